"""Read a census as it stood at an earlier time, before anything is worked out from its rows.

Who died, who was only missed, each one's sex and the oldest age all rest on later rows. So it is
the table that is cut, and not the records.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from varipop._core.errors import OptionError
from varipop._core.labels import chosen, counterpart
from varipop._core.options.census import CensusReading
from varipop.inference.capture.histories import CaptureHistories
from varipop.inference.census.captured import records_of as records_of_captures
from varipop.inference.census.captured import steps_of
from varipop.inference.census.records import CensusRecords
from varipop.models.errors import UndeterminedError
from varipop.readers.cells.table import Table
from varipop.readers.execute import captures, opening, panel
from varipop.readers.execute.census import births, records_of
from varipop.readers.execute.opening import Data
from varipop.readers.log import ReadLog


@dataclass(frozen=True)
class CensusTable:
    """The columns that one reading uses."""

    table: Table
    reading: CensusReading

    @staticmethod
    def of(data: Data, reading: CensusReading) -> "CensusTable":
        table = data.table(reading)
        reading = opening.with_spellings(table, reading)
        return CensusTable(opening.only_used(table, reading), reading)

    @cached_property
    def whole(self) -> CensusRecords:
        if self._of_captures:
            histories, _ = captures.histories_of(self._afresh(), self.reading)
            return self._with_parents(self._of_histories(histories), self.reading)
        return records_of(self._afresh(), self.reading)

    def up_to(self, census: int) -> CensusRecords:
        """Return the records of the censuses from 0 to this one."""
        records = self._captures_up_to(census) if self._of_captures else self._rows_up_to(census)
        if len(records.labels) != census + 1:
            raise self.table.error("the censuses are not a step apart", "Give their `step`")
        return records

    @property
    def _of_captures(self) -> bool:
        return self.reading.layout not in (None, "records")

    def _afresh(self) -> Table:
        return replace(self.table, log=ReadLog())

    def _rows_up_to(self, census: int) -> CensusRecords:
        """The last census's rows lose whatever they say of the next."""
        reading = self.reading
        ordered = panel.arranged(self._afresh(), reading)
        steps = panel.censuses(ordered, reading.step, once=False).index
        table = ordered.table.take(np.flatnonzero(steps <= census))
        is_last = steps[steps <= census] == census
        looking_ahead = filter(reading.looks_ahead, reading.fate_columns)
        for column in filter(None, [*looking_ahead, reading.next_state, reading.offspring]):
            table = table.blanked(column, is_last)
        reading = replace(reading, last_fates="unknown")
        if self.whole.stages:
            unnamed = replace(reading, breeding=None, recruit_stages=None)
            reading = self._among(records_of(table, unnamed, last_births_known=False), reading)
        return records_of(table, reading, last_births_known=False)

    def _among(self, earlier: CensusRecords, reading: CensusReading) -> CensusReading:
        """Rename the stages that breed and that are born, since some may not have been seen yet."""
        stages = list(earlier.stages)
        renamed: dict[str, Any] = {}
        for option in ("breeding", "recruit_stages"):
            if not (names := getattr(reading, option)):
                continue
            named = compress(self.whole.stages, chosen(option, names, self.whole.stages))
            places = {counterpart(stage, stages, of_ages=earlier.kind == "age") for stage in named}
            renamed[option] = [stage for place, stage in enumerate(stages) if place in places]
            if not renamed[option]:
                raise OptionError(option, f"nobody is in a stage of `{option}`", "Name others")
        return replace(reading, **renamed)

    def _captures_up_to(self, census: int) -> CensusRecords:
        """Histories that have become alike are merged, or their order would tell what came next."""
        histories, _ = captures.histories_of(self._afresh(), self.reading)
        steps = steps_of(histories)
        occasions = int(np.searchsorted(steps, steps[histories.held][0] + census, "right"))
        caught, later = np.hsplit(histories.captures, [occasions])
        is_removed = (histories.frequency < 0) & ~later.any(axis=1)
        is_marked = caught.any(axis=1)
        lives = np.column_stack([caught, is_removed])[is_marked]
        lives, which = np.unique(lives, axis=0, return_inverse=True)
        animals = np.bincount(which, np.abs(histories.frequency[is_marked]))
        states = np.unique(np.append(0, caught))
        earlier = CaptureHistories(
            captures=np.searchsorted(states, lives[:, :-1]),
            frequency=np.where(lives[:, -1], -animals, animals),
            intervals=histories.intervals[: occasions - 1],
            held=histories.held[:occasions],
            states=[histories.states[state - 1] for state in states[1:]],
            labels=histories.labels[:occasions],
        )
        records = self._of_histories(earlier)
        return self._with_parents(records, self._among(records, self.reading))

    def _of_histories(self, histories: CaptureHistories) -> CensusRecords:
        try:
            return records_of_captures(histories, np.zeros(len(histories.captures), np.int64))
        except UndeterminedError:
            raise self.table.error("no two occasions in a row were held", "Add some") from None

    def _with_parents(self, records: CensusRecords, reading: CensusReading) -> CensusRecords:
        return births.with_parents(self._afresh(), records, reading, traced=True)
