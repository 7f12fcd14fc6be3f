"""Read R's data files, .RData and .rds. A file is only parsed: none of its code can run."""

import bz2
import gc
import gzip
import io
import lzma
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import IO, Any, TypeVar

import numpy as np
import pandas as pd

from varipop._core.errors import InputError
from varipop._core.words import quoted
from varipop.readers import limits
from varipop.readers.files.grid import Grid, from_memory

T = TypeVar("T")
_OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
# Those, and .RData and .rds that are not compressed.
MARKS = (*_OPENERS, b"RDX", b"RDA2\n", b"RDA3\n", b"X\n\x00")
_LATIN_1 = 4  # among the flags of a string
_ALONE = "Save the data alone in a file, with nothing else of R's workspace"
_TIME_UNITS = {"Date": "D", "POSIXct": "s"}


def converted(name: str, content: bytes, convert: Callable[[Any], T]) -> T:
    """Parse a file, and `convert` the node at its top."""
    try:
        with _uncollected(), warnings.catch_warnings(action="ignore"):
            return convert(_parsed(name, _expanded(name, content)))
    except InputError:
        raise
    except Exception as error:  # rdata has no error of its own, and may raise any
        if isinstance(error, NotImplementedError) and str(error).startswith("Type "):
            cause = "it holds a kind of object, such as a raw vector, that cannot be read outside R"
            raise InputError(name, cause, _ALONE) from error
        cause = "it is cut short or damaged, or is not one of R's files that can be read"
        raise InputError(name, cause, "Save or download it again") from error


def grids(name: str, content: bytes) -> list[Grid]:
    """Return a grid for each data frame, matrix and time series, titled by its name in R."""
    tables = converted(name, content, lambda node: dict(_tables(node, "")))
    if not tables:
        raise InputError(name, "it holds no data frame, matrix or time series", _ALONE)
    return [
        replace(
            from_memory(table),
            name=f"{name}, object {quoted(title)}" if len(tables) > 1 else name,
            title=title,
        )
        for title, table in tables.items()
    ]


def plain(node: Any) -> Any:
    """Turn R's data into lists, dictionaries and arrays, and anything else into None.

    rdata's own converter makes an xarray of each matrix, which takes as long again as parsing.
    """
    node = node.referenced_object or node
    kind = node.info.type.name
    if kind == "CHAR":
        return _text(node)
    if kind == "SYM":
        return plain(node.value)
    if kind == "LIST":
        named = {}
        while node.info.type.name == "LIST":
            named[node.tag and plain(node.tag)], node = plain(node.value[0]), node.value[1]
        return named
    if kind not in ("S4", "STR", "VEC", "REAL", "INT", "LGL"):
        return None
    attributes = _attributes(node)
    if kind == "S4":
        return attributes
    if kind in ("STR", "VEC"):
        items, names = list(map(plain, node.value)), attributes.get("names")
        return dict(zip(names, items, strict=True)) if kind == "VEC" and names else items
    numbers = np.ma.filled(node.value.astype(float), np.nan)
    if "levels" in attributes:
        return list(map(dict(enumerate(attributes["levels"], 1)).get, numbers.tolist()))
    return (
        numbers.reshape(attributes["dim"].astype(int), order="F")
        if "dim" in attributes
        else numbers
    )


def _attributes(node: Any) -> dict[str, Any]:
    return (node.attributes and plain(node.attributes)) or {}


def _tables(node: Any, title: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the tables in an object, and in any lists within it."""
    node = node.referenced_object or node
    while node.info.type.name == "LIST":  # the objects of a workspace
        yield from _tables(node.value[0], plain(node.tag) if node.tag else "")
        node = node.value[1]
    if node.info.type.name not in ("VEC", "STR", "REAL", "INT", "LGL"):
        return
    attributes = _attributes(node)
    if "data.frame" in attributes.get("class", []):
        yield title, _data_frame(node, attributes)
    elif node.info.type.name == "VEC":
        names = attributes.get("names") or range(1, len(node.value) + 1)
        for name, item in zip(names, node.value, strict=True):
            yield from _tables(item, f"{title}${name}".lstrip("$"))
    elif len(attributes.get("dim", ())) == 2 or "tsp" in attributes:
        yield title, _matrix(node, attributes)


def _data_frame(node: Any, attributes: dict[str, Any]) -> pd.DataFrame:
    columns = []
    for column in node.value:
        classes = _attributes(column).get("class", [])
        units = [unit for name, unit in _TIME_UNITS.items() if name in classes]
        columns.append(pd.to_datetime(plain(column), unit=units[0]) if units else plain(column))
    frame = pd.DataFrame(dict(enumerate(columns))).set_axis(attributes["names"], axis=1)
    row_names = attributes.get("row.names")
    return frame.set_axis(row_names) if isinstance(row_names, list) else frame


def _matrix(node: Any, attributes: dict[str, Any]) -> pd.DataFrame:
    shape = np.asarray(attributes.get("dim", (-1, 1)), int)
    labels = attributes.get("dimnames") or [None, None]
    down, across = labels.values() if isinstance(labels, dict) and len(labels) == 2 else labels
    frame = pd.DataFrame(np.reshape(plain(node), tuple(shape), order="F"), down, across)
    if "tsp" not in attributes:
        return frame
    start, end, _ = attributes["tsp"]
    frame = frame if across else frame.set_axis(["count"], axis=1)
    return frame.set_axis(pd.Index(np.linspace(start, end, len(frame)), name="time"))


def _text(node: Any) -> str | None:
    if node.value is None:
        return None
    try:
        return str(node.value.decode("cp1252" if node.info.gp & _LATIN_1 else "utf-8"))
    except UnicodeDecodeError:  # older files do not say that they are from Windows
        return str(node.value.decode("cp1252", "replace"))


def _expanded(name: str, content: bytes) -> bytes:
    """Decompress, but no further than the limit."""
    for mark, opener in _OPENERS.items():
        if content.startswith(mark):
            with opener(io.BytesIO(content)) as file:
                content = file.read(limits.MAX_R_BYTES + 1)
            if len(content) > limits.MAX_R_BYTES:
                raise _too_large(name, f"{limits.MAX_R_BYTES:,} bytes")
            if content.startswith(tuple(_OPENERS)):  # rdata would expand it again, without limit
                raise InputError(name, "it has been compressed twice", "Unpack it once")
    return content


def _parsed(name: str, content: bytes) -> Any:
    """Parse the file. R stores 1:1e9 in a few bytes, so such sequences count towards a limit."""
    from rdata import parser

    numbers = 0

    def limited(expand: Callable[[Any], Any], state: Any) -> Any:
        nonlocal numbers
        numbers += abs(state.value[0])
        if numbers > limits.MAX_ROWS:
            raise _too_large(name, f"{limits.MAX_ROWS:,} numbers in sequences")
        return expand(state)

    constructors = dict(parser.DEFAULT_ALTREP_MAP)
    for kind in (b"compact_intseq", b"compact_realseq"):
        constructors[kind] = partial(limited, constructors[kind])
    return parser.parse_data(content, altrep_constructor_dict=constructors).object


def _too_large(name: str, limit: str) -> InputError:
    return InputError(name, f"once expanded, it is past the limit of {limit}", _ALONE)


@contextmanager
def _uncollected() -> Iterator[None]:
    """Millions of objects are made and none is dropped, so collecting would only cost time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
