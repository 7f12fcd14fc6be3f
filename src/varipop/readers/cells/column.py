"""One column of text, with what is worked out from it kept for the next to ask."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.labels import label_key
from varipop.readers.cells import values

_SAMPLE = 2_000  # distinct texts, by which a column's kind is judged
_PLAIN_NUMBER = r"^-?\d{1,15}(\.\d+)?$"
_WORD = re.compile(r"(?:[^\W\d]|[† +])+\.?")


@dataclass(frozen=True, eq=False)
class Column:
    cells: Any  # an Arrow array of text
    _parsed: dict[str | None, values.Numbers] = field(default_factory=dict)

    @cached_property
    def _encoded(self) -> Any:
        return self.cells.dictionary_encode()

    @cached_property
    def texts(self) -> list[str]:
        """The distinct texts, in the order in which they first appear."""
        return list(self._encoded.dictionary.to_pylist())

    @cached_property
    def codes(self) -> IntArray:
        """Each row's place among the `texts`."""
        return np.asarray(self._encoded.indices, np.int64)

    @property
    def levels(self) -> int:
        return len(self._encoded.dictionary)

    @cached_property
    def sample(self) -> list[str]:
        """The first of the distinct texts, other than those for missing."""
        texts = self._encoded.dictionary[:_SAMPLE].to_pylist()
        return [text for text in texts if label_key(text) not in values.NO_LABEL]

    @cached_property
    def sample_numbers(self) -> FloatArray:
        return np.array(list(map(values.number, self.sample)))

    @cached_property
    def keys(self) -> set[str]:
        """The `sample`, as codes are compared."""
        return set(map(values.flag_key, self.sample))

    @cached_property
    def blank(self) -> Mask:
        """Which rows hold nothing, or a mark for missing."""
        text = pc.utf8_rtrim(pc.utf8_lower(self._encoded.dictionary), ".")
        return np.asarray(np.asarray(pc.is_in(text, pa.array(sorted(values.NO_LABEL))))[self.codes])

    @property
    def empty(self) -> Mask:
        """Which rows hold nothing or a dash. Unlike NA, that can be a way to write none."""
        return np.asarray(pc.is_in(self.cells, pa.array(sorted(values.EMPTY))))

    @cached_property
    def holds_numbers(self) -> bool:
        """Whether most of the texts are numbers, with or without a unit beside them."""
        texts, _ = values.without_unit(self.sample[:200])
        return sum(map(values.is_word, texts)) < sum(map(values.is_number, texts))

    @cached_property
    def words(self) -> list[str]:
        """The distinct texts that have no digit, such as the codes among a column's numbers."""
        distinct = self._encoded.dictionary
        texts = distinct.filter(pc.invert(pc.match_substring_regex(distinct, r"\d"))).to_pylist()
        return [
            text
            for text in texts
            if _WORD.fullmatch(text) and label_key(text) not in values.NO_LABEL
        ]

    @property
    def is_yes_or_no(self) -> bool:
        return bool(self.keys) and self.keys <= values.YES | values.NO

    def says(self, *codes: str) -> Mask:
        """Return which rows hold one of these codes, however it is spelt. "" stands for a blank."""
        keys = set(map(values.flag_key, codes))
        if not keys:
            return np.zeros(len(self.cells), bool)
        matching = np.array([values.flag_key(text) in keys for text in self.texts])[self.codes]
        return np.asarray(matching | self.blank if "" in keys else matching)

    def parsed(self, mark: str | None) -> values.Numbers:
        """Read the distinct texts as numbers, or raise `CellError`."""
        if mark not in self._parsed:
            distinct = self._encoded.dictionary
            plain = pc.match_substring_regex(distinct, _PLAIN_NUMBER)
            others = set(distinct.filter(pc.invert(plain))[:3].to_pylist())
            if mark != "comma" and others <= {"", "NA"}:  # as most are, and much faster
                numbers = pc.if_else(plain, distinct, None).cast(pa.float64())
                self._parsed[mark] = values.Numbers(numbers.to_numpy(zero_copy_only=False))
            else:
                self._parsed[mark] = values.numbers(self.texts, mark)
        return self._parsed[mark]

    def loosely(self, mark: str | None) -> FloatArray:
        """Return each row's number, with NaN for anything else."""
        try:
            numbers = self.parsed(mark).values
        except values.CellError:
            texts, _ = values.without_unit(self.texts)
            numbers = np.array([values.number(text, mark) for text in texts])
        return np.asarray(np.where(values.is_missing_code(numbers), np.nan, numbers)[self.codes])
