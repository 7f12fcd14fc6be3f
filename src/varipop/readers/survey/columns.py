"""Decide which of a survey's columns are its states, sites, times and clusters."""

from dataclasses import dataclass, replace

import pyarrow as pa

from varipop._core.options import Names
from varipop._core.options.survey import SurveyReading
from varipop._core.words import listed, quoted
from varipop.readers.panel import ID_NAMES, TIME_NAMES, lengthen, time_columns, unnamed_as_times
from varipop.readers.table import Table

_STATES = ("density state", "score", "density class", "class", "from", "from state", "before")
_NEXT = ("state next", "next", "to", "to state", "after", "next score", "state t+1", "next count")
_COUNTS = ("abundance", "density", "number", "n", "individuals", "plants")
_TIMES = (*TIME_NAMES, "survey", "season", "visit")
# From the largest to the smallest.
_PLACES = ("region", "farm", "site", "field", "block", "transect", "plot", "subplot", "quadrat")
_PLACES_TOO = ("quad", "cell", "patch", "point")
_MIN_CLUSTERS = 5


@dataclass(frozen=True)
class Columns:
    table: Table
    values: list[str]  # one column, or two for ready-made transitions
    counted: bool
    site: list[str]
    time: str | None


def choose(table: Table, asked: SurveyReading) -> Columns:
    def has(*names: str) -> bool:
        return any(map(table.named, names))

    if not (asked.time or asked.state or asked.count):
        table = unnamed_as_times(table)
    scores = has("state", *_STATES)
    # Beside a state and a next state, a count is the number of such transitions.
    counts = has("count", *_COUNTS) and not (scores and has("next state", *_NEXT))
    counted = bool(asked.breaks and not asked.state and (asked.count or counts or not scores))
    role, synonyms = ("count", _COUNTS) if counted else ("state", _STATES)
    given, following, time, site = asked.count or asked.state, asked.next_state, asked.time, None
    stems = time_columns(table)
    if not (has(given) if given else has(role, *synonyms)) and stems:
        pair = next(iter(stems.values()))
        if len(stems) == 1 and len(pair) == 2 and not (given or following):
            given, following = (pair[t] for t in sorted(pair, key=lambda t: (len(t), t)))
            usual = next(iter(stems)) in ("", "census", role, *synonyms, *_TIMES)
            (table.log.note if usual else table.log.warn)(
                f"Each row was read as one step, from {quoted(given)} to {quoted(following)}."
            )
        elif not (time or following or has("time", *TIME_NAMES)):
            table, time, site = lengthen(table, given or role) or table, "time", ["row"]
    if not counted and not given and counts and not scores:
        raise table.error(
            "it has counts but no states",
            "Give `breaks`, the lowest count of each state but the first (as in 1,5,20,100), "
            "or name the states with `state`",
        )
    values = [table.need(role, given, synonyms)]
    if following := table.find("next_state", following, _NEXT):
        if following == values[0]:
            cause = f"{quoted(following)} is both the state and the next state"
            raise table.error(cause, "Set `next_state` to another column")
        values.append(following)
    time = (table.find if following else table.need)("time", time, _TIMES)

    if asked.site is not None:
        site = table.need_all("site", asked.site)
    elif places := [column for column in _places(table) if column not in (*values, time)]:
        site = table.need_all("site", places + table.named("id"))
    elif own := table.find("site", None, ("id", *ID_NAMES)):
        site = [own]
    elif not (site or following):
        table.log.warn("No column names the site, so all rows were taken to be of one site.")
        cells = [*table.cells, pa.repeat("the site", len(table))]
        table, site = replace(table, columns=[*table.columns, "site"], cells=cells), ["site"]
    return Columns(table, values, counted, site or [], time)


def clusters(table: Table, site: list[str], given: Names | None) -> list[str]:
    """Return the columns whose combinations are independent: the largest places, if enough."""
    if given is not None:
        return table.need_all("cluster", given)
    places = [
        column for column in _places(table) if column not in table.log.columns.get("group", [])
    ]
    for depth in range(1, len(places) + 1):
        outer = places[:depth]
        texts = pa.table([table.text(column) for column in outer], names=outer)
        if set(site) <= set(outer):
            break
        if len(texts.group_by(outer).aggregate([])) >= _MIN_CLUSTERS:
            table.log.note(
                f"Sites with the same {listed(map(quoted, outer))} were not taken to be "
                "independent. To choose other columns, give `cluster`."
            )
            return table.need_all("cluster", outer)
    return site


def _places(table: Table) -> list[str]:
    names = (place + end for place in (*_PLACES, *_PLACES_TOO) for end in ("", " id", " number"))
    return list(dict.fromkeys(column for name in names for column in table.named(name)))
