"""Build a matrix from a life table, or from a table of vital rates (Caswell 2001, 2.4 and 6.4)."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from varipop._core.arrays import FloatArray, Mask, ratio
from varipop._core.options.matrix import MatrixReading
from varipop._core.words import listed, quoted
from varipop.models.ties import Ties, moves_up, share_moving
from varipop.readers import limits
from varipop.readers.cells import names, values
from varipop.readers.cells.table import Fault, Table
from varipop.readers.execute import opening
from varipop.readers.execute.matrix.cells import Matrix
from varipop.readers.log import Step
from varipop.readers.notices import Code

OPEN_AGE = "+≥>= "  # the marks of a last class, as in 4+
CHANCES = ("survival", "mortality", "stasis", "growth")


@dataclass(frozen=True)
class _Rates:
    """The columns of a table that has a row for each age or stage."""

    table: Table
    reading: MatrixReading

    @property
    def stages(self) -> list[str]:
        if self.reading.stage:
            return list(self.table[self.reading.stage].cells.to_pylist())
        return [str(i + 1) for i in range(len(self.table))]

    @property
    def can_leave(self) -> Mask:
        """All stages but the last."""
        return np.arange(len(self.table)) < len(self.table) - 1

    def of(
        self, role: str, needed: Mask | bool = True, usual_zero: Mask | bool = False
    ) -> FloatArray:
        """Return a rate with no NaN, and refuse one that is missing where it is `needed`.

        An empty cell is 0 where that is a `usual_zero`.
        """
        table, column = self.table, getattr(self.reading, role)
        rate = table.numbers(column, 0)
        signed = any("%" in text for text in table[column].sample)
        stated = self.reading.percent == "all" or (
            self.reading.percent == "survival" and role in CHANCES
        )
        if (signed or stated) and role != "duration":
            rate = rate / 100
        if role in CHANCES and (rate > 1).any():
            cure = "Correct it, or name another column"
            raise table.error(
                f"the {role} is above 1", cure, rate > 1, column, fault=Fault.ABOVE_ONE
            )
        missing = np.isnan(rate) & needed
        none = missing & usual_zero & table[column].empty
        if none.any():
            table.log.notice(
                Code.EMPTY_RATE, column=column, stages=np.array(self.stages)[none].tolist()
            )
        if (missing & ~none).any():
            stages = listed(map(quoted, np.array(self.stages)[missing & ~none]), 4)
            cause = f"the {role} of {stages} is missing"
            raise table.error(cause, values.FILL_IT_IN, missing & ~none, column)
        return np.nan_to_num(rate)

    def survival(self) -> FloatArray:
        if self.reading.mortality and not self.reading.survival:
            return 1 - self.of("mortality")
        opening.require(self.table, self.reading, "survival")
        return self.of("survival")

    def fecundity(self, needed: Mask | bool = True) -> FloatArray:
        """In a column with no 0, those too young to breed may be left empty."""
        opening.require(self.table, self.reading, "fecundity")
        written = self.table.numbers(str(self.reading.fecundity))
        too_young = np.arange(written.size) < np.argmax(written > 0)
        return self.of("fecundity", needed, too_young & (written != 0).all())


def from_life_table(table: Table, reading: MatrixReading) -> list[Matrix]:
    """Return a Leslie matrix whose λ solves the Euler–Lotka equation, Σ lx mx λ^−x = 1."""
    rates, log = _checked(table, reading), table.log
    log.notice(Code.LIFE_TABLE)
    ages = _ages(table, reading)
    reached, to_first_age = np.ones(len(table), bool), 1.0
    if reading.survivorship:
        alive = _survivorship(rates)
        survival = np.append(ratio(alive[1:], alive[:-1]), 0)
        reached, to_first_age = alive > 0, min(alive[0], 1)
    else:
        survival = rates.survival()
    log.notice(Code.LAST_AGE_OPEN if survival[-1] else Code.LAST_AGE_FINAL)
    ages, survival, births = ages[reached], survival[reached], rates.fecundity(reached)[reached]
    if ages[0]:
        if to_first_age == 1:
            log.notice(Code.NO_AGE_ZERO)
        ages, survival, births = (
            np.append(0, ages),
            np.append(to_first_age, survival),
            np.append(0, births),
        )
    if births[0]:
        cause = "it has births at age 0, so its fecundity cannot be that on reaching each age"
        raise table.error(cause, "Give `layout='vital-rates'`, with `survival` and `census`")
    log.notice(Code.COUNTED_AFTER_BIRTHS)
    survivors = survival * moves_up(np.ones(ages.size))
    stages = [f"{age:g}" for age in ages]
    return [_matrix(table, stages, survivors, births @ survivors, Ties(newborns=births))]


def from_vital_rates(table: Table, reading: MatrixReading) -> list[Matrix]:
    rates = _checked(table, reading)
    table.log.notice(Code.VITAL_RATES)
    if len(set(rates.stages)) < len(table):
        cure = (
            "Keep one row for each stage with `where`. For single individuals, run varipop census"
        )
        raise table.error("a stage has more than one row", cure, None, reading.stage or "")
    births = rates.fecundity()
    if are_entries(reading):
        staying, moving = rates.of("stasis"), rates.of("growth", usual_zero=~rates.can_leave)
        survivors = (staying + moving) * moves_up(ratio(moving, staying + moving))
        return [_matrix(table, rates.stages, survivors, births, Ties())]
    survival = rates.survival()
    if reading.census is None:
        cause = "it is a table of survival and fecundity, and what fecundity counts changes λ"
        raise table.error(cause, "Give `census`")
    durations = _durations(rates)
    growth = _growth(rates) if durations is None else share_moving(survival, durations)
    survivors = survival * moves_up(growth)
    if reading.census == "pre-breeding":
        return [_matrix(table, rates.stages, survivors, births, Ties(durations))]
    return [_matrix(table, rates.stages, survivors, births @ survivors, Ties(durations, births))]


def are_entries(reading: MatrixReading) -> bool:
    """Say whether the rates are P, G and F, the entries of the matrix themselves."""
    return bool(reading.stasis and reading.growth and not (reading.survival or reading.mortality))


def _checked(table: Table, reading: MatrixReading) -> _Rates:
    if len(table) > limits.MAX_STAGES:
        raise table.error(f"it is past the limit of {limits.MAX_STAGES} stages", "Merge some")
    for role, (column, *_) in reading.roles.items():
        if table[column].blank.all():
            raise table.error(f"its {role} is empty", "Fill it in", None, column)
    return _Rates(table, reading)


def _ages(table: Table, reading: MatrixReading) -> FloatArray:
    """Return the age at which each class starts. The last may be open, as 4+ is."""
    column = reading.stage or ""
    ages = np.arange(len(table), dtype=float)
    if column:
        closed = table.with_column(column, pc.utf8_trim(table[column].cells, OPEN_AGE))
        if not closed[column].holds_numbers:
            cure = "Give the age at which each class starts"
            raise table.error("its ages are not plain numbers", cure, None, column)
        ages = closed.numbers(column, 0)
    width = ages[1] - ages[0] if len(table) > 1 else 0
    if not width > 0 or not np.allclose(np.diff(ages), width) or ages[0] not in (0, width):
        cure = "Give every age in order, from 0, in equal steps"
        raise table.error("its ages do not rise by one step from birth", cure, None, column)
    table.log.step = Step(float(width), names.unit_of_time(column))
    return ages


def _survivorship(rates: _Rates) -> FloatArray:
    table, alive = rates.table, rates.of("survivorship")
    rising = np.diff(alive, prepend=np.inf) > 0
    if rising.any() or not alive[0]:
        cause = "more are alive than at the age before"
        raise table.error(cause, "Correct it", rising | (alive[0] == 0))
    if alive[-1] and not values.is_number(rates.stages[-1]):
        cause = "its last age is open, and the numbers alive do not say how long those live"
        raise table.error(
            cause, "Give each age's survival, and name it with `survival`", len(table) - 1
        )
    return alive


def _durations(rates: _Rates) -> FloatArray | None:
    """Return the steps that each stage lasts, if those decide who moves up."""
    reading, log = rates.reading, rates.table.log
    if reading.growth or not reading.duration:
        return None
    log.notice(Code.FIXED_DURATIONS)
    if unit := names.unit_of_time(reading.duration):
        log.step = Step(1.0, unit)
    return np.maximum(rates.of("duration", rates.can_leave), 1)


def _growth(rates: _Rates) -> FloatArray:
    """Return the share of each stage's survivors that move up one."""
    reading, log, can_leave = rates.reading, rates.table.log, rates.can_leave
    if reading.growth:
        log.notice(Code.GROWTH_OF_SURVIVORS)
        growth = rates.of("growth", can_leave)
        if reading.stasis:  # then the two add up to survival, or to 1
            return ratio(growth, growth + rates.of("stasis", can_leave))
        return growth
    log.notice(Code.ALL_MOVE_UP)
    return np.ones(can_leave.size)


def _matrix(
    table: Table, stages: list[str], survivors: FloatArray, newborns: FloatArray, ties: Ties
) -> Matrix:
    births = np.zeros_like(survivors)
    births[0] = newborns
    rows = list(range(1, len(stages) + 1))
    return Matrix(table.name, survivors + births, stages, stages, rows, births=births, ties=ties)
