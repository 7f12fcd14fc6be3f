"""How kernels are compiled, cached and spread over threads."""

import gc
import pickle
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
import platformdirs
from numba.core import event
from numba.extending import register_jitable
from numpy.typing import DTypeLike

from varipop._core import sources
from varipop._core.progress import waiting

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
Job = TypeVar("Job")

# No check for division by zero, which would stop vectorising. No counting of references, which
# costs each call dearly: so compiled code may not allocate. Fused multiply-add is the one liberty
# taken, since reassociation would make sums depend on the vector width.
_OPTIONS = {
    "error_model": "numpy",
    "fastmath": {"contract"},
    "_nrt": False,
    "no_cfunc_wrapper": True,
}
_LINE = 64  # bytes
_ABREAST: dict[object, int] = {}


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


def abreast(count: int) -> Callable[[F], F]:
    """Have a kernel's loops take `count` single-precision numbers at a time. Put it under `kernel`.

    LLVM leaves a long loop at one vector, and the processor then waits for each result in turn.
    """

    def mark(function: F) -> F:
        _ABREAST[function] = count
        return function

    return mark


def inline(function: F) -> F:
    """Compile a helper of kernels. LLVM inlines it, so a loop that calls it can vectorise."""
    return cast(F, register_jitable(forceinline=True, **_OPTIONS)(function))


class _Wait(event.Listener):  # type: ignore[misc]
    """Show the wait for a kernel, and shorten it: numba makes many objects and little garbage."""

    def __init__(self) -> None:
        self._outermost: object = None
        self._undo = ExitStack()

    def on_start(self, compiling: Any) -> None:
        # numba holds a lock here, so no other thread is compiling.
        dispatcher = compiling.data["dispatcher"]
        if self._outermost is None and dispatcher.py_func.__module__.startswith("varipop."):
            self._outermost = compiling.data
            self._undo.enter_context(waiting("Compiling the simulator, which is done once"))
            if gc.isenabled():
                gc.disable()
                self._undo.callback(gc.enable)
            if count := _ABREAST.get(dispatcher.py_func):
                features = llvmlite.binding.get_host_cpu_features()
                width = 8 if features.get("avx2") else 4
                if features.get("avx512f"):
                    width = 16
                _interleave(min(count // width, 4))
                self._undo.callback(_interleave, 0)  # which leaves it to LLVM

    def on_end(self, compiling: Any) -> None:
        if compiling.data is self._outermost:
            self._outermost = None
            self._undo.close()


def _interleave(vectors: int) -> None:
    llvmlite.binding.set_option("", f"-force-vector-interleave={vectors}")


event.register("numba:compile", _Wait())


def workspace(shape: int | tuple[int, ...], dtype: DTypeLike = np.float64) -> Any:
    """Return zeros that start on a cache line. A vector that straddles two is slower to load."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    memory = np.zeros(size + _LINE, np.uint8)
    return memory[-memory.ctypes.data % _LINE :][:size].view(dtype).reshape(shape)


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


def in_order(work: Callable[[Job], T], jobs: Sequence[Job]) -> Iterator[T]:
    """Yield the result of each job. Threads take a job each, so few results wait in memory."""
    threads = numba.config.NUMBA_NUM_THREADS
    with ThreadPoolExecutor(threads) as pool:
        for first in range(0, len(jobs), threads):
            yield from pool.map(work, jobs[first : first + threads])
