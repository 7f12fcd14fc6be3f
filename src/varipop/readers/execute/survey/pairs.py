"""Make a survey's transitions: from the visits to each site, or from rows that hold one each."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.options.survey import SurveyReading
from varipop.inference.survey.transitions import tally
from varipop.readers import limits
from varipop.readers.cells import wide
from varipop.readers.cells.table import Table
from varipop.readers.cells.times import Times
from varipop.readers.execute import opening, panel
from varipop.readers.execute.opening import Data
from varipop.readers.execute.panel import Panel
from varipop.readers.execute.survey import states, unlisted
from varipop.readers.log import ADDED, Step
from varipop.readers.notices import Code, Why

_BREAK = 30  # days around the new year with no visit, which keep a season within one year


@dataclass(frozen=True, kw_only=True)
class Paired:
    table: Table
    states: states.States
    site: IntArray  # this and `step` are for each row of the table
    step: IntArray
    start: IntArray  # each transition's position in the table
    after: IntArray  # the state that it reaches
    earlier: IntArray  # the state a step before its start, or -1
    censuses: list[str]
    tallies: IntArray | None = None
    gaps: int = 0


def followed(data: Data, table: Table, reading: SurveyReading) -> Paired:
    """Link each site's censuses that are one step apart."""
    log = table.log
    if reading.frequency:
        raise table.error("`frequency` is for ready-made transitions", "Give `next_state` too")
    log.notice(Code.SITE_COLUMNS if reading.censuses else Code.SITE_ROWS)
    if not reading.censuses:
        opening.require(table, reading, "time")
    if not panel.id_columns(reading):
        log.notice(Code.ONE_SITE)
        table = table.with_column(wide.ROW, pa.repeat("the site", len(table)))
        reading = replace(reading, site=[wide.ROW])
    visits = by_site(table, reading)
    if reading.censused is not None or reading.unlisted == "zero":
        visits = by_site(unlisted.with_zeros(data, visits, reading), reading)
    table = visits.table
    steps = panel.censuses(visits, reading.step)
    panel.describe(visits, steps)
    scored = states.read(table, reading)
    state = scored.codes[0]

    known = np.flatnonzero(state >= 0)
    same_site = np.diff(visits.individual[known]) == 0
    start, end = known[:-1][same_site], known[1:][same_site]
    is_gap = steps.index[end] - steps.index[start] > 1
    if is_gap.any():
        first = int(start[is_gap][0])
        census = steps.labels[steps.index[first]]
        log.notice(
            Code.GAPS_IN_SURVEY, gaps=int(is_gap.sum()), site=visits.name(first), after=census
        )
    start, end = start[~is_gap], end[~is_gap]
    earlier = np.full(state.size, -1)
    earlier[end] = state[start]
    used = table.rows[np.append(start, end)]
    log.leave_out(table.name, table.rows[state >= 0], Why.NO_NEIGHBOUR, used)
    log.leave_out(table.name, table.rows[state < 0], Why.NO_STATE, used)
    return Paired(
        table=table,
        states=scored,
        site=visits.individual,
        step=steps.index,
        start=start,
        after=state[end],
        earlier=earlier[start],
        censuses=steps.labels,
        tallies=tally(steps.index, state, len(scored.names)),
        gaps=int(is_gap.sum()),
    )


def by_site(table: Table, reading: SurveyReading) -> Panel:
    """Return one row for each site and census."""
    visits = panel.arranged(table, reading, Why.NO_SITE)
    if reading.repeat_visits is None:
        cure = "If one is a mistake, remove it; or add a column that tells them apart to `site`"
        return panel.one_row_each(visits, cure)
    table, years = visits.table, seasons(visits.times)
    state = states.read(table, reading).codes[0]
    density = np.nan_to_num(table.numbers(reading.count)) if reading.count else state
    rank = {"max": -density, "first": np.arange(state.size), "last": -np.arange(state.size)}
    keys = (rank[reading.repeat_visits], table.rows == ADDED, state < 0, years, visits.individual)
    order = np.lexsort(keys)
    spare = np.zeros(state.size, bool)
    spare[order] = panel.repeated(visits.individual[order], years[order])
    table.log.notice(Code.ONE_VISIT_USED, which=reading.repeat_visits.replace("max", "highest"))
    yearly = Times(years, "year") if visits.times.dated or visits.times.monthly else visits.times
    return replace(visits, times=yearly).without(spare, Why.OTHER_VISIT)


def seasons(times: Times) -> FloatArray:
    """Return the year in which each visit's season began. Seasons part at the longest break."""
    if not (times.dated or times.monthly):
        return times.values
    unit, start = ("D", 0) if times.dated else ("M", 12 * 1970)
    days = (times.values - start).astype(f"datetime64[{unit}]").astype("datetime64[D]")
    year = days.astype("datetime64[Y]")
    day = (days - year).astype(float)
    distinct = np.unique(day)
    breaks = np.diff(distinct, prepend=distinct[-1] - 365)
    spans_new_year = breaks[0] < _BREAK + 2 * times.monthly <= breaks.max()
    first_day = distinct[breaks.argmax()] if spans_new_year else 0
    return np.asarray(year.astype(float) + 1970 - (day < first_day))


def ready_made(table: Table, reading: SurveyReading) -> Paired:
    """Take each row for a transition, or for as many as its frequency says."""
    log = table.log
    log.notice(Code.TRANSITION_ROWS)
    if reading.only_one("censused", "unlisted") or reading.repeat_visits:
        cause = "its rows are ready-made transitions, so no visit can be unlisted or repeated"
        raise table.error(cause, "Leave out `censused`, `unlisted` and `repeat_visits`")
    if reading.site:
        table = table.without(panel.identify(table, reading.site) < 0, Why.NO_SITE)
    table = table.without(np.isnan(panel.times_of(table, reading).values), Why.NO_TIME)
    step, censuses = _steps(table, reading)
    scored = states.read(table, reading)
    before, after = scored.codes
    known = (before >= 0) & (after >= 0)
    log.leave_out(table.name, table.rows[~known], Why.NO_NEXT_STATE)
    frequency = table.frequencies(reading.frequency[0], known) if reading.frequency else known
    log.leave_out(table.name, table.rows[frequency == 0], Why.NO_FREQUENCY)
    start = np.repeat(np.arange(len(table)), frequency)
    site = panel.identify(table, reading.site) if reading.site else np.arange(len(table))
    again = len(table) - np.unique(site * (step.max() + 1) + step).size
    if reading.time and not reading.frequency and again:
        log.notice(Code.SITES_RECUR, rows=again)
    last = int(step[start].max(initial=0))
    following = f"the census after {censuses[last]}" if reading.time else "census 2"
    return Paired(
        table=table,
        states=scored,
        site=site,
        step=step,
        start=start,
        after=after[start],
        earlier=np.full(start.size, -1),
        censuses=[*censuses[: last + 1], following],
    )


def _steps(table: Table, reading: SurveyReading) -> tuple[IntArray, list[str]]:
    """Return the step of each ready-made transition, and the census at which each step starts."""
    if not reading.time:
        return np.zeros(len(table), np.int64), ["census 1"]
    when = panel.times_of(table, reading)
    if when.dated:
        table.log.notice(Code.STEP_IS_CALENDAR_YEAR)
        years = when.values.astype("datetime64[D]").astype("datetime64[Y]")
        when = Times(years.astype(float) + 1970, "year")
    distinct, step = np.unique(when.values, return_inverse=True)
    if distinct.size > limits.MAX_YEARS:
        cause = f"it has more times than the limit of {limits.MAX_YEARS:,}"
        raise table.error(cause, "Set `time` to a column that numbers the censuses")
    if distinct.size > 1:
        table.log.step = Step(np.diff(distinct).min().item(), when.unit)
    return step, list(map(when.label, distinct))
