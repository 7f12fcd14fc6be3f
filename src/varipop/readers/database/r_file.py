"""Read a database from one of R's files. The file is only parsed: none of its code can run."""

import bz2
import gc
import gzip
import io
import lzma
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from varipop._core.errors import InputError
from varipop._core.progress import waiting
from varipop.inference.database.records import PARTS, Entry, Records
from varipop.readers import limits
from varipop.readers.database.entries import LABELS, entry

_OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
# Those, and .RData and .rds that are not compressed.
MARKS = (*_OPENERS, b"RDX", b"RDA2\n", b"RDA3\n", b"X\n\x00")
_LATIN_1 = 4  # among the flags of a string
_CURE = "Download a release from compadre-db.org, or save a CompadreDB from R"


def read(name: str, content: bytes) -> list[Records]:
    """Return each database that the file holds."""
    message = f"Reading {Path(name).name}, which takes up to a minute the first time"
    try:
        with waiting(message), _uncollected(), warnings.catch_warnings(action="ignore"):
            held = _plain(_parsed(name, _expanded(name, content)))
    except InputError:
        raise
    except Exception as error:  # rdata has no error of its own, and may raise any
        cause = "it is cut short or damaged, or is not one of R's files that can be read"
        raise InputError(name, cause, _CURE) from error
    # An .rds file is one object, and an .RData file holds several by name.
    objects = [held, *(held.values() if isinstance(held, dict) else ())]
    found = [_records(name, own) for own in objects if _is_database(own)]
    if not found:
        raise InputError(
            name, "it holds no release of COMPADRE or COMADRE, and no CompadreDB", _CURE
        )
    return found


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
    cure = "Save the database alone in a file, with nothing else of R's workspace"
    return InputError(name, f"once expanded, it is past the limit of {limit}", cure)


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


def _plain(node: Any) -> Any:
    """Turn R's data into lists, dictionaries and arrays, and anything else into None.

    rdata's own converter makes an xarray of each matrix, which takes as long again as parsing.
    """
    node = node.referenced_object or node
    kind = node.info.type.name
    if kind == "CHAR":
        return _text(node)
    if kind == "SYM":
        return _plain(node.value)
    if kind == "LIST":
        named = {}
        while node.info.type.name == "LIST":
            named[node.tag and _plain(node.tag)], node = _plain(node.value[0]), node.value[1]
        return named
    if kind not in ("S4", "STR", "VEC", "REAL", "INT", "LGL"):
        return None
    attributes = (node.attributes and _plain(node.attributes)) or {}
    if kind == "S4":
        return attributes
    if kind in ("STR", "VEC"):
        items, names = list(map(_plain, node.value)), attributes.get("names")
        return dict(zip(names, items, strict=True)) if kind == "VEC" and names else items
    numbers = np.ma.filled(node.value.astype(float), np.nan)
    if "levels" in attributes:
        return list(map(dict(enumerate(attributes["levels"], 1)).get, numbers.tolist()))
    return (
        numbers.reshape(attributes["dim"].astype(int), order="F")
        if "dim" in attributes
        else numbers
    )


def _text(node: Any) -> str | None:
    if node.value is None:
        return None
    try:
        return str(node.value.decode("cp1252" if node.info.gp & _LATIN_1 else "utf-8"))
    except UnicodeDecodeError:  # older files do not say that they are from Windows
        return str(node.value.decode("cp1252", "replace"))


def _is_database(held: Any) -> bool:
    if not isinstance(held, dict):
        return False
    if isinstance(held.get("data"), dict):
        return isinstance(held["data"].get("mat"), list | dict)
    return isinstance(held.get("metadata"), dict) and isinstance(held.get("mat"), list | dict)


def _records(name: str, held: dict[str, Any]) -> Records:
    columns = dict(held["data"] if isinstance(held.get("data"), dict) else held["metadata"])
    matrices = _listed(columns.pop("mat") if "mat" in columns else held["mat"])
    classes = _listed(held.get("matrixClass")) or [_field(m, "matrixClass") for m in matrices]
    columns = {
        str(key).replace("DOI.ISBN", "DOI_ISBN"): column
        for key, column in columns.items()
        if _is_column(column)
    }
    if len(lengths := {len(part) for part in (matrices, classes, *columns.values())}) > 1:
        cause = (
            f"its metadata and matrices differ in number ({min(lengths):,} and {max(lengths):,})"
        )
        raise InputError(name, cause, "Choose the same rows of metadata, mat and matrixClass")
    if not matrices:
        raise InputError(name, "its database has no matrices", _CURE)
    metadata = pd.DataFrame(columns, range(len(matrices)))
    return Records(metadata, list(map(_entry, matrices, classes)), [_release(held.get("version"))])


def _entry(matrices: Any, classes: Any) -> Entry:
    parts = (_field(matrices, part) for part in PARTS)
    labels = (_field(classes, name) for name in LABELS)
    return entry(
        [part if isinstance(part, np.ndarray) else None for part in parts],
        [own if isinstance(own, list) and _is_column(own) else [] for own in labels],
    )


def _release(version: Any) -> str:
    database, number, date = (
        str(own[0]) if isinstance(own := _field(version, key), list) and own else ""
        for key in ("Database", "Version", "DateCreated")
    )
    made = f" of {date.replace('_', ' ')}" if date else ""
    return f"{database} {number}{made}" if database else ""


def _is_column(values: Any) -> bool:
    if isinstance(values, list):
        return all(isinstance(value, str | None) for value in values)
    return isinstance(values, np.ndarray) and values.ndim == 1


def _field(held: Any, name: str) -> Any:
    return held.get(name) if isinstance(held, dict) else None


def _listed(held: Any) -> list[Any]:
    return list(held.values()) if isinstance(held, dict) else held if isinstance(held, list) else []
