"""Cut what each of the workflow's own processes spends on collecting garbage."""

import atexit
import gc


def collect_rarely() -> None:
    """Stop searching, time after time, the objects that imports, numba and matplotlib keep.

    Arrays and tables are freed by their reference counts, so memory hardly grows.
    """
    gc.freeze()
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
