"""Read columns of scores or counts as ordered density states."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.errors import OptionError
from varipop._core.labels import label_key, merged
from varipop._core.options.survey import SurveyReading
from varipop._core.words import count, quoted
from varipop.models.density_states import classify
from varipop.readers.cells.table import Table
from varipop.readers.notices import Code

_MISSING, _STRANGE = -1, -2


@dataclass(frozen=True)
class States:
    names: list[str]
    codes: list[IntArray]  # for each column; -1 for missing
    densities: FloatArray | None = None  # every one that is known, if they were counted


def read(table: Table, reading: SurveyReading) -> States:
    columns = [column for column in (reading.measured, reading.next_state) if column]
    return (_from_counts if reading.count else _from_scores)(table, columns, reading)


def _from_counts(table: Table, columns: list[str], reading: SurveyReading) -> States:
    breaks = reading.breaks or []
    counts = [table.numbers(column, low=0) for column in columns]
    codes = [np.where(np.isnan(n), _MISSING, classify(np.nan_to_num(n), breaks)) for n in counts]
    known = np.concatenate([n[~np.isnan(n)] for n in counts])
    names = [f"under {breaks[0]:.10g}"]
    names += [f"{low:.10g} to <{high:.10g}" for low, high in pairwise(breaks)]
    names += [f"{breaks[-1]:.10g} or more"]
    if breaks[0] <= 1 and not (known % 1).any():
        names[0] = "0"
    table.log.notice(Code.BREAKS_BELONG_ABOVE)
    return States(reading.states or names, codes, known)


def _from_scores(table: Table, columns: list[str], reading: SurveyReading) -> States:
    if not reading.states:
        cure = "List them from lowest to highest with `states`"
        raise table.error("the order of its states is not known", cure, column=columns[0])
    labelled = table.labels(*columns)
    groups = merged(reading.states, labelled[0].names)
    place = {label_key(name): i for i, group in enumerate(groups) for name in group}
    if len(place) < sum(map(len, groups)):
        raise OptionError("states", "a state is named twice", "Name each once; join some with +")
    recode = np.array(
        [*(place.get(label_key(name), _STRANGE) for name in labelled[0].names), _MISSING]
    )
    codes = [recode[labels.codes] for labels in labelled]
    for column, labels, states in zip(columns, labelled, codes, strict=True):
        strange = states == _STRANGE
        if strange.any():
            cause = f"{quoted(labels.name(strange.argmax()))} is not one of the states"
            raise table.error(cause, "Correct it, or add it to `states`", strange, column)
    if reading.breaks and len(groups) != len(reading.breaks) + 1:
        cause = (
            f"it has {count(len(groups), 'state')}, but `breaks` makes {len(reading.breaks) + 1}"
        )
        raise table.error(cause, "List every state with `states`, or name the counts with `count`")
    table.log.codes.setdefault(columns[0], {}).update(dict.fromkeys(reading.states, "state"))
    return States(reading.states, codes)
