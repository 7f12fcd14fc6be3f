"""Read COMPADRE or COMADRE: a release, a CompadreDB or the flat CSV."""

import os
from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

import pandas as pd

from varipop._core.errors import InputError
from varipop.inference.database.records import OURS, Records
from varipop.readers.database import copies, flat, r_file
from varipop.readers.execute.opening import Data
from varipop.readers.files import contents, grid, r_data
from varipop.readers.log import FileNames, ReadLog
from varipop.readers.notices import Code

File = str | os.PathLike[str]


def read(files: File | Sequence[File], encoding: str | None = None) -> tuple[Records, ReadLog]:
    """Return the matrices of all the files, one after another, and the log."""
    files = files if isinstance(files, list | tuple) else [files]  # type: ignore[list-item]
    if not files or not all(isinstance(file, str | os.PathLike) for file in files):
        raise InputError("the data", "a database is read from files", "Give a path, or a list")
    log = ReadLog()
    seen: dict[str, str] = {}  # the names of the files, by content
    parts = []
    file_names = FileNames()
    for file in files:
        name, content = file_names.of(file), contents(file)
        if (key := sha256(content).hexdigest()) in seen:
            raise InputError(name, f"it is a copy of {seen[key]}", "Give each database once")
        seen[key] = name
        if not content.startswith(r_data.MARKS):
            data = Data(file)
            data.file_names = file_names
            parts.append(flat.read(data, log, encoding))
            continue
        log.opened(name)
        if (records := copies.load(key)) is None:
            records = joined(r_file.read(name, content))
            copies.save(key, records)
        releases = [release or Path(name).name for release in records.releases]
        parts.append(replace(records, releases=releases))

    records = joined(parts)
    if clashing := [name for name in records.metadata if name in OURS]:
        renamed = records.metadata.rename(columns={c: f"{c}_in_file" for c in clashing})
        records = replace(records, metadata=renamed)
        log.notice(Code.COLUMNS_RENAMED, columns=clashing)
    if repeats := int(records.label("MatrixID").dropna().duplicated().sum()):
        log.notice(Code.MATRICES_REPEATED, rows=repeats)
    return records, log


def joined(parts: list[Records]) -> Records:
    tables = [part.metadata for part in parts]
    # A column of numbers in one file may be text in another, or be absent.
    metadata = pd.concat([table.astype(object) for table in tables], ignore_index=True)
    for name, column in metadata.items():
        kinds = [table[name].dtype for table in tables if name in table]
        if all(map(pd.api.types.is_numeric_dtype, kinds)):
            metadata[name] = _numbers(column)
        else:
            metadata[name] = column.map(grid.text_of, na_action="ignore").astype("string")
    metadata.index = pd.RangeIndex(1, len(metadata) + 1, name="row")
    entries = [entry for part in parts for entry in part.entries]
    return Records(metadata, entries, [release for part in parts for release in part.releases])


def _numbers(column: pd.Series) -> pd.Series:
    numbers = pd.to_numeric(column).astype(float)
    whole = (numbers.isna() | ((numbers % 1 == 0) & (numbers.abs() < 2**53))).all()
    return numbers.astype("Int64") if whole else numbers
