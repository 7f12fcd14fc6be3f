"""Run one chunk of an experiment and cache its table."""

import hashlib
import importlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from varipop._core.files import atomic
from varipop.compendium import catalogue
from varipop.compendium.settings import Settings

T = TypeVar("T")


class _NoWorkError(Exception):
    """A chunk has no cases, as happens when quick scale has fewer than there are jobs."""


@dataclass(frozen=True)
class Run:
    """All that an experiment may know. An experiment is a function from a `Run` to a table."""

    settings: Settings
    key: str
    experiment: str
    chunk: int = 0
    chunks: int = 1

    @property
    def parameters(self) -> Mapping[str, Any]:
        """The `parameters` of paper.yaml, with the reader's changes."""
        return self.settings.parameters_of(self.key)

    def scaled(self, full: T, quick: T) -> T:
        """Choose by scale, such as between a fine and a coarse grid."""
        return full if self.settings.scale == "full" else quick

    def replicates(self, full: int, quick: int) -> int:
        """Choose a number of replicates by scale, and apply the configured multiplier."""
        return self.scaled(full, quick) * self.settings.replicates

    @property
    def batches(self) -> list[tuple[str, ...]]:
        """Labels for the seeds of the multiplier's repeats, where all would not fit in memory."""
        return [(), *((f"batch {i}",) for i in range(1, self.settings.replicates))]

    def seed(self, *labels: object) -> int:
        """Return a seed that depends on the root seed, this experiment and `labels` alone."""
        name = "/".join(map(str, (self.settings.seed, self.key, self.experiment, *labels)))
        return int.from_bytes(hashlib.sha256(name.encode()).digest()[:8]) >> 1

    def share(self, work: Sequence[T]) -> Sequence[T]:
        """Return this chunk's consecutive part of `work`. If that is empty, so is its table."""
        start, stop = (len(work) * edge // self.chunks for edge in (self.chunk, self.chunk + 1))
        if start == stop:
            raise _NoWorkError
        return work[start:stop]


def compute(run: Run) -> pd.DataFrame:
    module = importlib.import_module(catalogue.paper(run.key).experiments[run.experiment].module)
    try:
        return getattr(module, run.experiment)(run)
    except _NoWorkError:
        return pd.DataFrame()


def store(table: pd.DataFrame, path: Path) -> None:
    with atomic(path) as scratch:
        table.to_parquet(scratch, index=False, write_page_checksum=True)


def load(chunks: Sequence[Path]) -> pd.DataFrame:
    tables = []
    for path in chunks:
        try:
            tables.append(pd.read_parquet(path, page_checksum_verification=True))
        except (OSError, ValueError) as error:
            raise OSError(f"cannot read the cached {path}; delete it and run again") from error
    return pd.concat([t for t in tables if len(t)] or tables, ignore_index=True)
