"""How kernels are compiled, cached and spread over threads."""

import pickle
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import platformdirs

from varipop._core import sources

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

# No check for division by zero, which would stop vectorising. Fused multiply-add is the one
# liberty taken: reassociation would make sums depend on the vector width.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: F) -> F:
    """Compile a loop that Python calls, and keep the machine code on disk.

    numba's own cache misses edits to helpers in other files, so each module's kernels go in a
    folder named after the hash of all the source that the module imports.
    """
    uncached = cast(F, numba.njit(function, nogil=True, **_OPTIONS))
    if sources.edited([function.__module__]):  # in a live session: the hash is of other code
        return uncached
    configured = numba.config.CACHE_DIR
    try:
        folder = _folder(configured, function.__module__)
        numba.config.CACHE_DIR = str(folder)
        cached = numba.njit(function, cache=True, nogil=True, **_OPTIONS)
    except (OSError, RuntimeError):  # numba's error when it can write nowhere
        return uncached
    finally:
        numba.config.CACHE_DIR = configured
    # If it cannot write to that folder, numba silently takes one that has no hash in its name.
    hashed = not numba.config.DISABLE_JIT and Path(cached.stats.cache_path).is_relative_to(folder)
    return cast(F, cached) if hashed else uncached


def _folder(configured: str, module: str) -> Path:
    """Return the folder for a module's machine code, cleared of files that were cut short."""
    # Different processors on one disk would race for numba's files, and load each other's code.
    processor = numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    root = Path(configured or platformdirs.user_cache_path("varipop") / "kernels")
    folder = root / sources.digest(sources.fingerprint([module]), processor)
    for path in folder.glob("*/*.nb[ci]"):
        with suppress(OSError):
            if not path.read_bytes().endswith(pickle.STOP):
                path.unlink()
    return folder


def inline(function: F) -> F:
    """Compile a helper of kernels. LLVM inlines it, so a loop that calls it can vectorise.

    It may not allocate: it is compiled without counting references, which costs each call dearly.
    """
    options = {"forceinline": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(F, numba.njit(function, **options, **_OPTIONS))


def in_threads(work: Callable[[int, int], T], count: int) -> list[T]:
    """Call `work(start, stop)` on consecutive blocks of `range(count)`, one per thread.

    NUMBA_NUM_THREADS sets the number of threads; the default is one per core.
    """
    threads = max(1, min(numba.config.NUMBA_NUM_THREADS, count))
    if threads == 1:
        return [work(0, count)]
    edges = [count * block // threads for block in range(threads + 1)]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(lambda block: work(*block), pairwise(edges)))
