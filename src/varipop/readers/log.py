"""How the data were read: each choice, each doubt and each row that was left out."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from varipop._core.arrays import IntArray


@dataclass(kw_only=True)
class ReadLog:
    """Every sentence is plain text, and is kept once."""

    sources: list[str] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)  # by role
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    left_out: dict[tuple[str, str], IntArray] = field(default_factory=dict)  # by source and reason

    def opened(self, source: str, warnings: list[str]) -> None:
        _add(self.sources, source)
        self.warn(*warnings)

    def note(self, sentence: str) -> None:
        _add(self.notes, sentence)

    def warn(self, *sentences: str) -> None:
        _add(self.warnings, *sentences)

    def assume(self, *sentences: str) -> None:
        _add(self.assumptions, *sentences)

    def leave_out(self, source: str, rows: ArrayLike, why: str) -> None:
        """Record the file's own numbers of rows that were not used; `why` is a short phrase."""
        if np.size(rows):
            known = self.left_out.get((source, why), np.empty(0, np.int64))
            self.left_out[source, why] = np.union1d(known, rows)


def _add(kept: list[str], *new: str) -> None:
    kept.extend(text for text in new if text not in kept)
