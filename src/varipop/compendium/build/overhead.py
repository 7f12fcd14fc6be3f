"""Cut what each of the workflow's own processes spends outside its work."""

import atexit
import gc
import importlib
import sys
from types import ModuleType

# jsonschema imports these if they are installed, which takes up to two seconds. No schema here,
# nor a notebook's, is checked with them.
_FORMAT_PARSERS = ("isoduration", "rfc3986_validator", "rfc3987_syntax")


def collect_rarely() -> None:
    """Stop searching, time after time, the objects that imports, numba and matplotlib keep.

    Arrays and tables are freed by their reference counts, so memory hardly grows.
    """
    gc.freeze()
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def bare_jsonschema() -> ModuleType:
    """Import jsonschema without its optional parsers."""
    hidden = [name for name in _FORMAT_PARSERS if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        return importlib.import_module("jsonschema")
    finally:
        for name in hidden:
            del sys.modules[name]


def sample_memory_rarely() -> None:
    """Have Snakemake look at a young job's memory every two seconds, not twice a second."""
    from snakemake import benchmark

    benchmark.BENCHMARK_INTERVAL_SHORT = 2


def embed_plain_fonts() -> None:
    """Leave out of a PDF's fonts their tables of layout, which are slow to cut and never read."""
    from fontTools.subset import Options

    dropped = getattr(Options, "_drop_tables_default", [])
    dropped += [table for table in ("GDEF", "GPOS", "GSUB", "MATH", "kern") if table not in dropped]
