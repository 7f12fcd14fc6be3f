"""Read each row's stage, age or size as a number."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from varipop._core.arrays import FloatArray, Mask
from varipop._core.errors import InputError, OptionError
from varipop._core.labels import label_key, merged
from varipop._core.options.census import CensusReading
from varipop._core.words import listed, quoted
from varipop.readers import limits
from varipop.readers.cells.table import Table
from varipop.readers.execute.census import codes
from varipop.readers.execute.census.codes import Marks


@dataclass(frozen=True)
class StateColumn:
    value: FloatArray  # a size, or the position of a class; NaN if there is none
    marks: Marks

    @property
    def known(self) -> Mask:
        return np.asarray(~np.isnan(self.value))


@dataclass(frozen=True)
class States:
    classes: list[str]  # none for sizes
    now: StateColumn
    after: StateColumn | None = None


def read(table: Table, reading: CensusReading) -> States:
    """Without a column of states, everyone is of one stage."""
    if not reading.measured:
        unmarked = Marks(*np.zeros((4, len(table)), bool))
        return States(["all"], StateColumn(np.zeros(len(table)), unmarked))
    columns = [column for column in (reading.measured, reading.next_state) if column]
    marks = [codes.in_states(table, column, reading) for column in columns]
    for column, coded in zip(columns, marks, strict=True):
        table = table.blanked(column, coded.dead | coded.alive | coded.unseen | coded.censored)
    if table[reading.measured].blank.all():
        raise table.error(
            f"no row has a {reading.kind}", "Check the column", None, reading.measured
        )
    if reading.stage:
        classes, positions = _stages(table, columns, reading.stages)
    elif reading.age:
        classes, positions = _ages(table, reading.age)
    else:
        classes, positions = [], [table.numbers(column) for column in columns]
    return States(classes, *map(StateColumn, positions, marks))


def _stages(
    table: Table, columns: list[str], order: list[str] | None
) -> tuple[list[str], list[FloatArray]]:
    """Return the stages in this `order`, in which + joins several, and each row's place in it."""
    if table[columns[0]].levels > 20 * limits.MAX_STAGES:
        raise _too_many(table, columns[0])
    labelled = table.labels(*columns)
    labels = {label_key(label): label for label in labelled[0].names}
    if len(labels) > limits.MAX_STAGES:
        raise _too_many(table, columns[0])
    names = list(labels.values())
    wanted = (map(label_key, group) for group in merged(order or names, names))
    groups = list(filter(None, ([key for key in group if key in labels] for group in wanted)))
    place = {key: j for j, group in enumerate(groups) for key in group}
    if len(place) < sum(map(len, groups)):
        raise OptionError("stages", "a stage is named twice", "Name each once; join some with +")
    lacking = [label for key, label in labels.items() if key not in place]
    if lacking:
        cure = "Name every stage of the file once; join some with +"
        raise OptionError("stages", f"it lacks {listed(map(quoted, lacking))}", cure)
    classes = ["+".join(labels[key] for key in group) for group in groups]
    table.log.codes.setdefault(columns[0], {}).update(dict.fromkeys(classes, "stage"))
    position = np.array([*(place[key] for key in labels), np.nan])  # the last serves a blank
    return classes, [position[column.codes] for column in labelled]


def _ages(table: Table, column: str) -> tuple[list[str], list[FloatArray]]:
    open_ended = table.with_column(column, pc.utf8_rtrim(table[column].cells, "+"))
    ages = open_ended.numbers(column, 0, 1e6)
    distinct = np.unique(ages[~np.isnan(ages)])
    if not distinct.size:
        raise table.error("no row has an age", "Check the column", None, column)
    width = np.diff(distinct).min() if distinct.size > 1 else 1.0
    position = (ages - distinct[0]) / width
    if np.nanmax(np.abs(position - position.round())) > 1e-6:
        cure = "Round them to whole steps, or treat them as sizes with `size`"
        raise table.error("the ages are not whole steps apart", cure, None, column)
    classes = round(np.nanmax(position)) + 1
    if classes > limits.MAX_STAGES:
        raise _too_many(table, column)
    return [f"{distinct[0] + i * width:g}" for i in range(classes)], [position.round()]


def _too_many(table: Table, column: str) -> InputError:
    cause = f"its classes are past the limit of {limits.MAX_STAGES}"
    return table.error(cause, "If it is a measurement, name it with `size`", None, column)
