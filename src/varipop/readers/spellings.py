"""Read a column as labels, taking those that are spelt nearly alike for one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import IntArray
from varipop._core.labels import label_key, spelling
from varipop._core.words import listed, quoted
from varipop.readers import values
from varipop.readers.grid import Cells
from varipop.readers.log import ReadLog


@dataclass(frozen=True)
class Labels:
    codes: IntArray  # for each row, its place in `names`; -1 for missing
    names: list[str]  # in natural order, each in its commonest spelling
    merged: list[list[str]]  # the spellings of each label that has several

    def name(self, position: int) -> str:
        """Return the label in a row, or "" if it is missing."""
        return self.names[code] if (code := self.codes[position]) >= 0 else ""


def read(cells: Cells, reduce: Callable[[str], str] = str.casefold) -> Labels:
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


def written(merged: list[list[str]]) -> str:
    return listed((" = ".join(map(quoted, forms)) for forms in merged), 4)


def say_merged(log: ReadLog, labels: Labels) -> None:
    if labels.merged:
        log.note(f"Labels that differ only in spelling were read as one: {written(labels.merged)}.")


def mistyped(labels: list[str], uses: IntArray) -> list[tuple[str, str]]:
    """Pair each rare label with a common one that it misses by one letter."""
    rare = np.flatnonzero(uses <= max(2, uses.sum() / 200))
    return [
        (labels[i], labels[j])
        for i in rare
        for j in np.flatnonzero(uses >= 5 * max(uses[i], 1))
        if _one_slip(label_key(labels[i]), label_key(labels[j]))
    ]


def _one_slip(a: str, b: str) -> bool:
    """Say whether one letter was added, dropped, changed or swapped with its neighbour."""
    if min(len(a), len(b)) < 4:
        return False
    while a and a[:1] == b[:1]:
        a, b = a[1:], b[1:]
    while a and a[-1:] == b[-1:]:
        a, b = a[:-1], b[:-1]
    near = max(len(a), len(b)) == 1 or (len(a) == 2 and a == b[::-1])
    return near and not any(map(str.isdigit, a + b))
