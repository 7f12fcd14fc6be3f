"""Read columns of scores or counts as ordered density states."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop.models.density_states import classify
from varipop.studies import _options
from varipop.studies._reading import values
from varipop.studies._reading.table import Table
from varipop.studies._words import count, listed, quoted
from varipop.studies.errors import InputError

MOST_STATES = 30
_SCALES = (
    "absent,none,zero,very low,low,medium,med,mid,moderate,high,very high",
    "absent,none,rare,occasional,frequent,common,abundant,dominant",
    "absent,present",
    "empty,unoccupied,occupied",
    "no,yes",
    "false,true",
    "0,l,m,h,vh",
)
_UNKNOWN = (values.NO_NUMBER - {"none"}) | {"-999", "-9999", "-99999"}


@dataclass(frozen=True)
class Scale:
    """What the user said of the states."""

    names: list[str]
    breaks: list[float]

    @classmethod
    def given(cls, states: _options.Names | None, breaks: _options.Names | None) -> "Scale":
        names = [] if states is None else _options.names(states)
        if len(names) == 1 and (ends := re.fullmatch(r"(\d{1,3})[-–:](\d{1,3})", names[0])):
            names = [str(n) for n in range(int(ends[1]), int(ends[2]) + 1)]
        cuts = [] if breaks is None else _options.numbers("breaks", breaks, 0, 1e30)
        if max(len(names), len(cuts) + 1) > MOST_STATES:
            cause = f"there are more states than the limit of {MOST_STATES}"
            raise InputError("--states" if names else "--breaks", cause, "Merge some")
        if states is not None and len({*map(values.key, names)}) < max(2, len(names)):
            cause = "two or more different states are needed, each named once"
            raise InputError("--states", cause, "List them from lowest to highest")
        if breaks is not None and (not cuts or any(a >= b for a, b in pairwise([0, *cuts]))):
            cure = "Give the lowest density of each state but the first, as in 1,5,20"
            raise InputError("--breaks", "they must be above 0 and increasing", cure)
        if names and cuts and len(names) != len(cuts) + 1:
            cause = f"{count(len(names), 'state')} need {count(len(names) - 1, 'break')}"
            raise InputError("--breaks", cause, "Give the densities between the states")
        return cls(names, cuts)


@dataclass(frozen=True)
class States:
    names: list[str]
    codes: list[IntArray]  # for each column; -1 for missing
    densities: FloatArray | None = None  # every one that is known, if they were counted


def from_counts(table: Table, columns: list[str], scale: Scale) -> States:
    counts = [table.numbers(column, low=0) for column in columns]
    codes = [np.where(np.isnan(n), -1, classify(np.nan_to_num(n), scale.breaks)) for n in counts]
    known = np.concatenate([n[~np.isnan(n)] for n in counts])
    names = [f"under {scale.breaks[0]:.10g}"]
    names += [f"{low:.10g} to <{high:.10g}" for low, high in pairwise(scale.breaks)]
    names += [f"{scale.breaks[-1]:.10g} or more"]
    if scale.breaks[0] <= 1 and not (known % 1).any():
        names[0] = "0"
    table.draft.assume("A count equal to a break is in the state above it.")
    return States(scale.names or names, codes, known)


def from_scores(table: Table, columns: list[str], scale: Scale) -> States:
    labels = table.labels(*columns)
    keys = {values.key(name): name for name in labels[0].names}
    declared = [values.key(name) for name in scale.names]
    if unknown := [keys[key] for key in keys if key in _UNKNOWN and key not in declared]:
        table.draft.warn(f"The state {listed(map(quoted, unknown))} was taken to mean missing.")
    seen = [name for name in keys.values() if name not in unknown]
    if not seen:
        raise table.error("no row has a state", "Check the column", column=columns[0])
    names = scale.names or _ordered(table, columns[0], seen)
    place = {values.key(name): i for i, name in enumerate(names)}
    recode = np.array([*(place.get(k, -1 if k in _UNKNOWN else -2) for k in keys), -1])
    codes = [recode[column.codes] for column in labels]
    for column, read, code in zip(columns, labels, codes, strict=True):
        if (strange := code == -2).any():
            cause = f"{quoted(read.name(strange.argmax()))} is not one of the states"
            raise table.error(cause, "Correct it, or add it to --states", strange, column)
    if scale.breaks and len(names) != len(scale.breaks) + 1:
        raise table.error(
            f"it has {count(len(names), 'state')}, but --breaks makes {len(scale.breaks) + 1}",
            "List every state with --states, or name a column of counts with --count",
        )
    return States(names, codes)


def _ordered(table: Table, column: str, seen: list[str]) -> list[str]:
    if len(seen) > MOST_STATES:
        raise table.error(
            f"its {len(seen):,} different values are past the limit of {MOST_STATES} states",
            "If they are counts, give --count and --breaks",
            column=column,
        )
    if all(map(values.is_number, seen)):
        return sorted(seen, key=lambda name: values.natural(name.replace(",", ".")))
    for words in (scale.split(",") for scale in _SCALES):
        rank = {name: re.sub(r"[_-]", " ", values.key(name)) for name in seen}
        if set(rank.values()) <= set(words):
            return sorted(seen, key=lambda name: words.index(rank[name]))
    lettered = all(len(name) == 1 and name.isalpha() for name in seen)
    if lettered or len({re.sub(r"\d+", "#", values.key(name)) for name in seen}) == 1:
        table.draft.warn(
            f"The states were taken to rise in the order {listed(map(quoted, seen), MOST_STATES)}. "
            "If they do not, give --states."
        )
        return seen
    raise table.error(
        f"the order of the states {listed(map(quoted, seen), MOST_STATES)} is not known",
        "Correct any that is mistyped, or list them from lowest to highest with --states",
        column=column,
    )
