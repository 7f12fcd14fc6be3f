"""Sites that were visited more than once a year."""

from dataclasses import replace

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import InputError
from varipop._core.options.survey import SurveyReading
from varipop.readers.log import ADDED, OTHER_VISIT, ReadLog
from varipop.readers.panel import Panel, arranged, by_individual, censuses, repeated
from varipop.readers.survey import states
from varipop.readers.survey.columns import Columns
from varipop.readers.table import Table
from varipop.readers.times import Times

_WHICH = {"max": "highest", "first": "first", "last": "last"}
_READINGS = [
    (f"if a site's {which} state of the year stands for it", {"repeat_visits": option})
    for option, which in _WHICH.items()
]
_BREAK = 30  # days around the new year with no visit, which keep a season within one year


def by_site(table: Table, chosen: Columns, options: SurveyReading) -> Panel:
    """Return one row for each site and census."""
    if options.repeat_visits is None:
        panel = by_individual(table, chosen.site, chosen.time, "site", _READINGS)
        _ask_if_bunched(panel)
        return panel
    panel = arranged(table, chosen.site, chosen.time, "site")
    table, years = panel.table, _years(panel.times)
    state = states.read(table, chosen, options).codes[0]
    highest = np.nan_to_num(table.numbers(chosen.values[0])) if chosen.counted else state
    rank = {"max": -highest, "first": np.arange(state.size), "last": -np.arange(state.size)}
    order = np.lexsort(
        (rank[options.repeat_visits], table.rows == ADDED, state < 0, years, panel.individual)
    )
    spare = np.zeros(state.size, bool)
    spare[order] = repeated(panel.individual[order], years[order])
    table.log.note(f"Of a site's visits in a year, the {_WHICH[options.repeat_visits]} was used.")
    yearly = Times(years, "year") if panel.times.dated or panel.times.monthly else panel.times
    return replace(panel, times=yearly).without(spare, OTHER_VISIT)


def _years(times: Times) -> FloatArray:
    """Return the year in which each visit's season began. Seasons part at the longest break."""
    if not (times.dated or times.monthly):
        return times.values
    unit, start = ("D", 0) if times.dated else ("M", 12 * 1970)
    days = (times.values - start).astype(f"datetime64[{unit}]").astype("datetime64[D]")
    year = days.astype("datetime64[Y]")
    day = (days - year).astype(float)
    seen = np.unique(day)
    breaks = np.diff(seen, prepend=seen[-1] - 365)
    first = seen[breaks.argmax()] if breaks[0] < _BREAK + 2 * times.monthly <= breaks.max() else 0
    return np.asarray(year.astype(float) + 1970 - (day < first))


def _ask_if_bunched(panel: Panel) -> None:
    """Visits that are not evenly spaced through the years are not steps of one length."""
    years = _years(panel.times)
    if not (again := repeated(panel.individual, years)).any() or np.ptp(years) == 0:
        return
    waits = np.diff(panel.times.values)[panel.followed[:-1]]
    even = np.mean(np.abs(np.log(waits / np.median(waits))) < 0.5) >= 0.7
    try:
        censuses(replace(panel, table=replace(panel.table, log=ReadLog())))
    except InputError:
        even = np.False_
    if not even:
        at = int(again.argmax())
        cause = f"{panel.name(at)} was visited more than once in {years[at]:.0f}"
        raise panel.table.error(
            cause,
            _READINGS,
            at,
            otherwise="Or number the censuses in a column, and name it with `time`",
        )
