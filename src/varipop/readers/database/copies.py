"""Keep a Parquet copy of each of R's files that has been read, named after its content."""

import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import platformdirs
import pyarrow as pa
import pyarrow.parquet as pq

from varipop._core import sources
from varipop._core.files import atomic
from varipop.inference.database.records import PARTS, Entry, Records

_ENTRY_COLUMNS = ("varipop:entries", "varipop:stages", "varipop:kinds")


def load(key: str) -> Records | None:
    """Return the copy, unless there is none or it is damaged."""
    try:
        table = pq.ParquetFile(_path(key), page_checksum_verification=True).read()
        releases = json.loads(table.schema.metadata[b"releases"])
        numbers, stages, kinds = (table[name].combine_chunks() for name in _ENTRY_COLUMNS)
        metadata = table.drop_columns(list(_ENTRY_COLUMNS)).to_pandas()
    except (OSError, ValueError, KeyError, TypeError, pa.ArrowException):
        return None
    flat = np.split(numbers.values.to_numpy(), numbers.offsets.to_numpy()[1:-1])
    entries = [
        Entry(values.reshape(len(PARTS), len(labels), len(labels)), labels, of_stages)
        for values, labels, of_stages in zip(
            flat, stages.to_pylist(), kinds.to_pylist(), strict=True
        )
    ]
    return Records(metadata, entries, releases)


def save(key: str, records: Records) -> None:
    """Write the copy, in place of any by an earlier reader. Without it, reading is only slower."""
    table = pa.Table.from_pandas(records.metadata, preserve_index=True)
    parts, stages, kinds = zip(*records.entries, strict=True)
    columns = [values.ravel() for values in parts], stages, kinds
    types = pa.float64(), pa.string(), pa.string()
    for name, column, kind in zip(_ENTRY_COLUMNS, columns, types, strict=True):
        table = table.append_column(name, pa.array(column, pa.list_(kind)))
    described = table.schema.metadata | {b"releases": json.dumps(records.releases)}
    with suppress(OSError):
        for old in _path(key).parent.glob(f"{key}.*.parquet"):
            old.unlink()
        with atomic(_path(key)) as scratch:
            pq.write_table(
                table.replace_schema_metadata(described), scratch, write_page_checksum=True
            )


def _path(key: str) -> Path:
    """The name holds the reader's own code too, so that a mended reader reads the file again."""
    code = sources.digest(
        *(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))
    )
    return platformdirs.user_cache_path("varipop") / "databases" / f"{key}.{code}.parquet"
