"""Read columns of scores or counts as ordered density states."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.errors import OptionError
from varipop._core.labels import label_key, merged
from varipop._core.options.survey import MAX_STATES, SurveyReading
from varipop._core.words import count, listed, quoted
from varipop.models.density_states import classify
from varipop.readers import values
from varipop.readers.survey.columns import Columns
from varipop.readers.table import Table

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
class States:
    names: list[str]
    codes: list[IntArray]  # for each column; -1 for missing
    densities: FloatArray | None = None  # every one that is known, if they were counted


def read(table: Table, columns: Columns, options: SurveyReading) -> States:
    names, breaks = options.states or [], options.breaks or []
    if options.states is not None and len({*map(label_key, names)}) < max(2, len(names)):
        cause = "two or more different states are needed, each named once"
        raise OptionError("states", cause, "List them from lowest to highest")
    return (_from_counts if columns.counted else _from_scores)(table, columns.values, names, breaks)


def _from_counts(table: Table, columns: list[str], given: list[str], breaks: list[float]) -> States:
    counts = [table.numbers(column, low=0) for column in columns]
    codes = [np.where(np.isnan(n), -1, classify(np.nan_to_num(n), breaks)) for n in counts]
    known = np.concatenate([n[~np.isnan(n)] for n in counts])
    names = [f"under {breaks[0]:.10g}"]
    names += [f"{low:.10g} to <{high:.10g}" for low, high in pairwise(breaks)]
    names += [f"{breaks[-1]:.10g} or more"]
    if breaks[0] <= 1 and not (known % 1).any():
        names[0] = "0"
    table.log.assume("A count equal to a break is in the state above it.")
    return States(given or names, codes, known)


def _from_scores(table: Table, columns: list[str], given: list[str], breaks: list[float]) -> States:
    labels = table.labels(*columns)
    keys = {label_key(name): name for name in labels[0].names}
    groups = merged(given, labels[0].names)
    declared = [label_key(name) for group in groups for name in group]
    if len(set(declared)) < len(declared):
        raise OptionError("states", "a state is named twice", "Name each once; join some with +")
    if unknown := [keys[key] for key in keys if key in _UNKNOWN and key not in declared]:
        table.log.warn(f"The state {listed(map(quoted, unknown))} was taken to mean missing.")
    seen = [name for name in keys.values() if name not in unknown]
    if not seen:
        raise table.error("no row has a state", "Check the column", column=columns[0])
    names = given or _ordered(table, columns[0], seen)
    groups = groups or [[name] for name in names]
    place = {label_key(name): i for i, group in enumerate(groups) for name in group}
    table.log.codes.setdefault(columns[0], {}).update(dict.fromkeys(names, "state"))
    # With repeat visits this is read twice, and the visits that are kept may lack a state.
    if names[1:] and table.log.stated.get("states", names) == names:
        table.log.state_labels("states", names)
    else:
        table.log.stated["states"] = None
    recode = np.array([*(place.get(k, -1 if k in _UNKNOWN else -2) for k in keys), -1])
    codes = [recode[column.codes] for column in labels]
    for column, own, code in zip(columns, labels, codes, strict=True):
        if (strange := code == -2).any():
            cause = f"{quoted(own.name(strange.argmax()))} is not one of the states"
            raise table.error(cause, "Correct it, or add it to `states`", strange, column)
    if breaks and len(names) != len(breaks) + 1:
        raise table.error(
            f"it has {count(len(names), 'state')}, but `breaks` makes {len(breaks) + 1}",
            "List every state with `states`, or name a column of counts with `count`",
        )
    return States(names, codes)


def _ordered(table: Table, column: str, seen: list[str]) -> list[str]:
    if len(seen) > MAX_STATES:
        raise table.error(
            f"its {len(seen):,} different values are past the limit of {MAX_STATES} states",
            "If they are counts, give `count` and `breaks`",
            column=column,
        )
    if all(map(values.is_number, seen)):
        ordered = sorted(seen, key=lambda name: values.natural(name.replace(",", ".")))
        _ask_about_codes(table, column, ordered)
        return ordered
    for words in (scale.split(",") for scale in _SCALES):
        rank = {name: re.sub(r"[_-]", " ", label_key(name)) for name in seen}
        if set(rank.values()) <= set(words):
            return sorted(seen, key=lambda name: words.index(rank[name]))
    lettered = all(len(name) == 1 and name.isalpha() for name in seen)
    if lettered or len({re.sub(r"\d+", "#", label_key(name)) for name in seen}) == 1:
        table.log.warn(
            f"The states were taken to rise in the order {listed(map(quoted, seen), MAX_STATES)}. "
            "If they do not, give `states`."
        )
        return seen
    raise table.error(
        f"the order of the states {listed(map(quoted, seen), MAX_STATES)} is not known",
        "Correct any that is mistyped, or list them from lowest to highest with `states`",
        column=column,
    )


def _ask_about_codes(table: Table, column: str, ordered: list[str]) -> None:
    """A 9 among scores of 0 to 4, or a −1, is more often a code for missing than a state."""
    whole = [int(name) for name in ordered if re.fullmatch(r"-?\d+", name)]
    if len(whole) < max(3, len(ordered)):
        return
    low = whole[0] in (-1, -9, -99) and whole[1] >= 0
    if low or (
        whole[-1] in (9, 99, 999) and whole[-2] < 0.6 * whole[-1] and whole[-2] < len(whole)
    ):
        code = ordered[0 if low else -1]
        readings = [
            (f"if {quoted(code)} means not seen", {"unseen": code}),
            (f"if {quoted(code)} is a state", {"states": ",".join(ordered)}),
        ]
        raise table.error(
            f"{quoted(code)} stands apart from the other states",
            readings,
            table.says(column, [code]),
            column,
        )
