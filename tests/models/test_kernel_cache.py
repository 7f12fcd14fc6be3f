"""The machine code on disk is always that of the source which names it."""

import shutil
import subprocess
import sys

import pytest

from varipop._core import sources
from workbench import edit, environment

pytestmark = pytest.mark.lengthy

DRAW = "from varipop._core.count_draws import binomial; print(binomial(1, 0, 99.0, 0.5))"


@pytest.fixture
def python(tmp_path):
    shutil.copytree(sources.PACKAGE, tmp_path / "src" / "varipop")
    env = environment(tmp_path) | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}

    def run(code, **changes):
        return subprocess.check_output(
            [sys.executable, "-c", code], cwd=tmp_path, env=env | changes
        )

    return run


@pytest.mark.parametrize("suffix", ["nbc", "nbi"])
def test_a_truncated_kernel_is_compiled_again(python, tmp_path, suffix):
    expected = python(DRAW)
    (path,) = tmp_path.glob(f"kernels/**/*.{suffix}")
    path.write_bytes(path.read_bytes()[:100].rstrip(b"."))
    assert python(DRAW) == expected
    assert path.stat().st_size > 100


def test_code_edited_after_it_was_hashed_is_not_cached(python, tmp_path):
    """A live notebook hashes at its start, and may import a kernel long after."""
    helper = "src/varipop/_core/draws.py"
    hashed = "from varipop._core import sources; sources.fingerprint(['varipop._core.count_draws'])"
    python(f"{hashed}; print('# x', file=open({helper!r}, 'a'), flush=True); {DRAW}")
    assert not list(tmp_path.glob("kernels/**/*.nbc"))


def test_each_source_and_processor_has_a_folder_of_its_own(python, tmp_path):
    python(DRAW)
    python(DRAW, NUMBA_CPU_NAME="generic")
    edit(tmp_path / "src/varipop/_core/draws.py", "0x31848BAB", "0x31848BAD")
    python(DRAW)
    assert len({path.parent for path in tmp_path.glob("kernels/**/*.nbc")}) == 3


def test_a_cache_that_cannot_be_written_never_serves_old_code(python, tmp_path):
    """numba falls back on __pycache__, where an edit to a helper goes unseen."""
    cohort = (
        "from varipop.models import cohort; "
        "print(cohort.simulate(cohort.Cohort(), [10], founders=999, steps=24, runs=3, seed=1))"
    )
    (tmp_path / "a file").touch()  # nobody, not even root, can make a folder in it
    unwritable = {"NUMBA_CACHE_DIR": str(tmp_path / "a file" / "kernels")}
    before = python(cohort, **unwritable)
    edit(tmp_path / "src/varipop/_core/draws.py", "0x31848BAB", "0x31848BAD")
    assert python(cohort, **unwritable) != before
    assert not list(tmp_path.glob("**/*.nbc"))
