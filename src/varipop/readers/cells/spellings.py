"""Read a column as labels, taking those that are spelt nearly alike for one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from varipop._core.arrays import IntArray
from varipop._core.labels import spelling
from varipop.readers.cells import values


@dataclass(frozen=True)
class Labels:
    codes: IntArray  # for each row, its place in `names`; -1 for missing
    names: list[str]  # in natural order, each in its commonest spelling
    merged: list[list[str]]  # the spellings of each label that has several

    def name(self, position: int) -> str:
        """Return the label in a row, or "" if it is missing."""
        return self.names[code] if (code := self.codes[position]) >= 0 else ""


def read(cells: Any, reduce: Callable[[str], str] = str.casefold) -> Labels:
    """Number the labels. Two spellings are one label if `reduce` makes them equal."""
    encoded = cells.dictionary_encode()
    spelt, codes = list(map(spelling, encoded.dictionary.to_pylist())), encoded.indices.to_numpy()
    keys = ["" if text.casefold() in values.NO_LABEL else reduce(text) for text in spelt]
    uses = np.bincount(codes, minlength=len(spelt)).tolist()
    best: dict[str, int] = {}
    merged: dict[str, set[str]] = {}
    for i, key in enumerate(keys):
        if key and (j := best.setdefault(key, i)) != i:
            merged.setdefault(key, {spelt[j]}).add(spelt[i])
            best[key] = max(i, j, key=lambda n: (uses[n], spelt[n]))
    ordered = sorted(best, key=lambda key: (values.natural(key), key))
    place = {key: i for i, key in enumerate(ordered)}
    recoded = np.array([place.get(key, -1) for key in keys], np.int64)[codes]
    several = [sorted(forms) for forms in merged.values() if len(forms) > 1]
    return Labels(recoded, [spelt[best[key]] for key in ordered], several)
