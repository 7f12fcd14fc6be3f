"""The calendar of one run: birth dates, litters, the census, and a diary of what happened."""

from typing import Any, NamedTuple

import numpy as np

from varipop._core.draws import Scalar, exp, f32, normal_pair, substream, uniform64
from varipop._core.jit import abreast, inline, kernel
from varipop.papers.gonzalezsuarez2011.model import day_kernel as daily
from varipop.papers.gonzalezsuarez2011.model.day_kernel import (
    BIRTHDAY,
    BORN,
    BRED,
    DUE,
    FOOD,
    GAUNT,
    LIFE,
    YOUTH,
    Rates,
    X,
    Y,
)
from varipop.papers.gonzalezsuarez2011.model.lizard import SEASON

EVENTS = ("census", "birthday", "litter", "barren", "death", "day")
# As NumPy integers: numba would compile `_note` afresh for each Python constant.
CENSUS, ANNIVERSARY, LITTER, BARREN, DEATH, DAY = np.arange(len(EVENTS))
COLUMNS = (
    *("x", "y", "born", "birthday", "due", "youth", "gaunt"),
    *("event", "year", "day", "number", "daughters"),
)
FULL = -1  # returned when the population outgrows its table
_SWEEP = 10  # days between clearances of the dead


class Rules(NamedTuple):
    smallest_cohort: float  # 0 where lizards are followed singly
    delta: float
    inverse: bool
    q_r: float
    newborn_x: float
    newborn_y: float
    daughters_per_gram: float
    birth_period: int  # 0 for a pulse
    birth_sd: float
    food_sd: float
    food_interval: int
    shared_food: bool
    steps_per_day: int
    stages: int  # 1 for Euler's scheme, 2 for the midpoint's
    first_watched: int  # the year in which the diary opens
    every_day: bool


@kernel
@abreast(daily.LANES)
def live(
    state: Any,
    count: int,
    rates: Rates,
    rules: Rules,
    key: Scalar,
    density: Any,
    totals: Any,
    diary: Any,
) -> int:
    """Run from the first `count` columns of `state`, and return the number of diary entries.

    Fills `density[year, day]`, and `totals[year]` with births and the census. Entries beyond the
    end of `diary` are counted but not written.
    """
    entries, factor, step = 0, f32(1), f32(1 / rules.steps_per_day)
    for year in range(len(totals)):
        watched, year_key = year >= rules.first_watched, substream(key, year)
        _draw_dates(state, count, rules, substream(year_key, 2 * SEASON))
        for day in range(SEASON):
            birthing = day <= rules.birth_period
            if birthing:
                day_key = substream(year_key, SEASON + day)
                count, entries = _give_birth(
                    state, count, rates, rules, day_key, year, day, totals, diary, entries
                )
                if count == FULL:
                    return FULL
            if rules.food_sd > 0 and (year * SEASON + day) % rules.food_interval == 0:
                drawn = 1 if rules.shared_food else count
                daily.draw_food(state[FOOD], drawn, f32(rules.food_sd), substream(year_key, day))
                for i in range(drawn, count):
                    state[FOOD, i] = state[FOOD, 0]

            # Stage 0 spans no time: it only brings the rates up to date with the day's births.
            width = daily.padded(count)
            for stage in range(0 if birthing else 1, rules.stages * rules.steps_per_day + 1):
                ends = stage % rules.stages == 0
                span = f32(0) if stage == 0 else step if ends else step / f32(2)
                if stage == 1:
                    density[year, day] = factor
                daily.probe(state, width, rates, factor, span)
                if ends:
                    daily.settle(state, width, rates, span)
                if ends and stage > 0 and rules.stages == 2:
                    continue  # this midpoint's rates serve to reach the next, with no loss of order
                daily.take_rates(state, width, rates)
                load = daily.crowding(state, width, rates, f32(rules.smallest_cohort))
                factor = _density_factor(load, rules)
                if stage == 1 and rules.stages == 2 and not birthing:  # between two midpoints
                    density[year, day] = (density[year, day] + factor) / f32(2)

            last = day == SEASON - 1
            if last or day % _SWEEP == _SWEEP - 1 or (watched and rules.every_day):
                i = 0
                while i < count:
                    if state[LIFE, i] > 0:
                        if last:
                            totals[year, 1] += _number(state, i, rules)
                            entries = _note(diary, entries, state, i, rules, CENSUS, year, day, 0.0)
                        if rules.every_day:
                            entries = _note(diary, entries, state, i, rules, DAY, year, day, 0.0)
                        i += 1
                    else:
                        entries = _note(diary, entries, state, i, rules, DEATH, year, day, 0.0)
                        count -= 1
                        for row in range(daily.ROWS):
                            state[row, i] = state[row, count]
                        state[LIFE, count] = 0
                if count == 0:
                    return entries
    return entries


@inline
def _density_factor(load: float, rules: Rules) -> Scalar:
    if rules.inverse:
        return f32((rules.delta / max(load, 1 / daily.UNITS)) ** rules.delta)
    return exp(rules.delta - load)


@inline
def _draw_dates(state: Any, count: int, rules: Rules, key: Scalar) -> None:
    """Printed: each year a mother's date is normal about mid-period, truncated to the period."""
    counter = 0
    for i in range(count):
        date = -1.0 if rules.birth_period else 0.0
        while not 0 <= date <= rules.birth_period:
            date = rules.birth_period / 2 + rules.birth_sd * normal_pair(key, counter)[0]
            counter += 2
        state[DUE, i] = np.floor(date + 0.5)


@inline
def _give_birth(
    state: Any,
    count: int,
    rates: Rates,
    rules: Rules,
    key: Scalar,
    year: int,
    day: int,
    totals: Any,
    diary: Any,
    entries: int,
) -> tuple[int, int]:
    """Add the day's newborns. BRED holds one more than the year of a mother's latest litter."""
    mothers, pooled, closing = count, 0.0, day == rules.birth_period
    today = f32(day)
    for i in range(mothers):
        if state[BIRTHDAY, i] == today and state[LIFE, i] > 0:
            entries = _note(diary, entries, state, i, rules, ANNIVERSARY, year, day, 0.0)
        if not (closing or state[DUE, i] == today):
            continue
        if state[LIFE, i] <= 0 or state[X, i] <= rates.x_mat or state[BRED, i] > year:
            continue
        spare = state[Y, i] - rules.q_r * state[X, i]
        daughters = max(spare, 0.0) * rules.daughters_per_gram
        if not rules.smallest_cohort:
            # Printed: rounding keeps the mean, and the mother pays for the unrounded litter.
            daughters = np.floor(daughters + uniform64(key, i))
        if spare > 0 or closing:
            event = LITTER if spare > 0 else BARREN
            entries = _note(diary, entries, state, i, rules, event, year, day, daughters)
        if spare <= 0:
            continue
        state[Y, i], state[BRED, i] = rules.q_r * state[X, i], year + 1
        if rules.smallest_cohort:
            pooled += daughters * _number(state, i, rules)
            continue
        for _ in range(int(daughters)):
            if count + 2 * daily.LANES >= state.shape[1]:
                return FULL, entries
            state[LIFE, count] = -np.log(uniform64(key, count))
            state[FOOD, count] = state[FOOD, i]
            count += 1
    totals[year, 0] += pooled + count - mothers
    if pooled > rules.smallest_cohort:
        if count + 2 * daily.LANES >= state.shape[1]:
            return FULL, entries
        state[LIFE, count] = np.log(pooled / rules.smallest_cohort)
        count += 1
    for i in range(mothers, count):
        state[X, i], state[Y, i] = rules.newborn_x, rules.newborn_y
        state[BORN, i], state[BIRTHDAY, i], state[DUE, i] = year, day, -1
        state[YOUTH, i] = state[GAUNT, i] = state[BRED, i] = 0
    return count, entries


@inline
def _number(state: Any, i: int, rules: Rules) -> Scalar:
    return rules.smallest_cohort * exp(state[LIFE, i]) if rules.smallest_cohort else 1.0


@inline
def _note(
    diary: Any,
    entry: int,
    state: Any,
    i: int,
    rules: Rules,
    event: Scalar,
    year: int,
    day: int,
    daughters: float,
) -> int:
    if year < rules.first_watched:
        return entry
    if entry < len(diary):
        for row in range(LIFE):
            diary[entry, row] = state[row, i]
        diary[entry, LIFE], diary[entry, LIFE + 1], diary[entry, LIFE + 2] = event, year, day
        diary[entry, LIFE + 3], diary[entry, LIFE + 4] = _number(state, i, rules), daughters
    return entry + 1
