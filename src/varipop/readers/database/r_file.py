"""Read a database from one of R's files."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from varipop._core.errors import InputError
from varipop._core.progress import waiting
from varipop.inference.database.records import PARTS, Entry, Records
from varipop.readers.database.entries import LABELS, entry
from varipop.readers.files import r_data

_CURE = "Download a release from compadre-db.org, or save a CompadreDB from R"


def read(name: str, content: bytes) -> list[Records]:
    """Return each database that the file holds."""
    with waiting(f"Reading {Path(name).name}, which takes up to a minute the first time"):
        top = r_data.converted(name, content, r_data.plain)
    # An .rds file is one object, and an .RData file holds several by name.
    objects = [top, *(top.values() if isinstance(top, dict) else ())]
    databases = [_records(name, item) for item in objects if _is_database(item)]
    if not databases:
        cause = "it holds no release of COMPADRE or COMADRE, and no CompadreDB"
        raise InputError(name, cause, _CURE)
    return databases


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
        [column if isinstance(column, list) and _is_column(column) else [] for column in labels],
    )


def _release(version: Any) -> str:
    database, number, date = (
        str(field[0]) if isinstance(field := _field(version, key), list) and field else ""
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
    if isinstance(held, dict):
        return list(held.values())
    return held if isinstance(held, list) else []
