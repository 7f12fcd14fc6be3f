"""Decide which of a survey's columns are its states, sites, times and clusters."""

from dataclasses import dataclass

import pyarrow as pa

from varipop._core.errors import InputError
from varipop._core.options import Names, as_names, is_given
from varipop._core.options.survey import MAX_STATES, SurveyReading
from varipop._core.words import listed, quoted
from varipop.readers import names, times, wide
from varipop.readers.opening import without_unseen
from varipop.readers.table import Table

_STATES = ("density state", "score", "density class", "class", "from", "from state", "before")
_NEXT = ("state next", "next", "to", "to state", "after", "next score", "state t+1", "next count")
_COUNTS = ("abundance", "density", "number", "n", "individuals", "plants")
_TIMES = (*names.TIME, "survey", "season", "visit")
DENSITY_WORDS = {"state", "score", "class", "count", "abundance", "density", "cover", "domin"}
_MIN_CLUSTERS = 5


@dataclass(frozen=True)
class Columns:
    table: Table
    values: list[str]  # one column, or two for ready-made transitions
    counted: bool
    site: list[str]
    time: list[str]


def choose(table: Table, asked: SurveyReading) -> Columns:
    option, log = asked.only_one("count", "state"), table.log
    given, following = option and getattr(asked, option), asked.next_state
    if not (is_given(asked.time) or given):
        table = wide.unnamed_as_times(table)
    scores = not table.lacks(asked.state) and table.has("state", *_STATES)
    # Beside a state and a next state, a count is the number of such transitions.
    counts = table.has("count", *_COUNTS) and not (scores and table.has("next state", *_NEXT))
    counts &= not table.lacks(asked.count)
    counted = bool(asked.breaks and option != "state" and (option or counts or not scores))
    role, synonyms = ("count", _COUNTS) if counted else ("state", _STATES)
    timed = is_given(asked.time) or table.has("time", *names.TIME) or bool(times.candidates(table))
    stem = _stem(table, given, (role, *synonyms), timed)
    series = {} if stem is None else wide.time_columns(table)[stem]
    columns, long = list(series.values()), True
    if len(series) == 2 and following is None and not (given and columns[1] in table.named(given)):
        given, following = columns
        usual = str(stem).lower() in ("", "census", role, *synonyms, *_TIMES) or option
        (log.note if usual else log.warn)(
            f"Each row was read as one step, from {quoted(given)} to {quoted(following)}."
        )
    elif stem is not None and series and not (is_given(asked.time) or is_given(following)):
        given = stem or given or role
        table, long = wide.lengthen(table, stem, given), False
    if not counted and not given and counts and not scores:
        raise table.error(
            "it has counts but no states",
            "Give `breaks`, the lowest count of each state but the first (as in 1,5,20,100), "
            "or name the states with `state`",
        )
    if not given and not table.has(role, *synonyms):
        raise _unknown_state(table, role)
    values = [table.need(role, given, synonyms)]
    if table.blank(values[0]).all():
        raise table.error("no row has a state", "Check the column", column=values[0])
    if following := table.find("next_state", following, _NEXT):
        if following == values[0]:
            cause = f"{quoted(following)} is both the state and the next state"
            raise table.error(cause, "Set `next_state` to another column")
        values.append(following)
    time = times.find(table, asked.time if long else wide.TIME, _TIMES, needed=not following)
    log.layout = f"A row for each {'transition' if following else 'site and census'}."
    site = _sites(table, asked.site)
    if not long:
        log.layout, log.stated["time"] = "A row for each site, and a column for each census.", None
    if not (site or following):
        log.stated["site"] = "none"
        if long and asked.site is None:
            log.warn("No column names the site, so all rows were taken to be of one site.")
        table = table.with_column(wide.ROW, pa.repeat("the site", len(table))) if long else table
        site = table.need_all("site", wide.ROW)
    table = without_unseen(table, values, as_names(asked.unseen))
    return Columns(table, values, counted, site, time)


def _stem(table: Table, given: str | None, usual: tuple[str, ...], timed: bool) -> str | None:
    """Return the stem of the numbered columns that hold the states, if any do."""
    stems = wide.time_columns(table)
    for name in [given] if given else usual:
        if (stem := wide.stem_of(table, stems, name)) is not None:
            return None if timed and table.named(name) and not wide.is_dated(stems[stem]) else stem
    if table.has(*([given] if given else usual)) or (stem := wide.only_stem(stems)) is None:
        return None
    evident = wide.is_calendar(stems[stem]) or not timed or stem.lower() in _TIMES
    rivals = set(_possible_states(table, "state")) - {stem}
    evident |= len(stems[stem]) == 2 and not (rivals or given)
    return stem if not stem or evident else None


def _possible_states(table: Table, role: str) -> list[str]:
    """Return the unused columns, and stems of columns, that could hold densities."""
    stems = {stem: next(iter(own.values())) for stem, own in wide.time_columns(table).items()}
    numbered = {c for own in wide.time_columns(table).values() for c in own.values()}
    columns = stems | {column: column for column in table.free if column not in numbered}
    other = {*names.ID_WORDS, *names.PLACE_WORDS, *names.TIME_WORDS, *names.SPECIES_WORDS, "column"}
    return [
        name
        for name, column in columns.items()
        if names.words(column).isdisjoint(other)
        and len(table.sample(column)) > 1
        and (role == "count" or len(table.sample(column)) <= MAX_STATES)
    ]


def _unknown_state(table: Table, role: str) -> InputError:
    possible = _possible_states(table, role)
    likely = [name for name in possible if names.hints(name, DENSITY_WORDS)] or possible
    return table.unknown(role, [(f"if {quoted(c)} is the {role}", {role: c}) for c in likely[:6]])


def _sites(table: Table, given: Names | None) -> list[str]:
    if given is not None:
        return [] if table.lacks(given) else table.need_all("site", given)
    if places := [column for column in _places(table) if column in table.free]:
        # An id may number the sites within a place, or only the rows.
        ids = [c for c in table.named("id") if table.blank(c).mean() < 0.5]
        rows = [c for c in ids if table.codes(c).max() + 1 == len(table)]
        ready = "next_state" in table.log.columns
        return table.need_all("site", places + [c for c in ids if ready or c not in rows])
    return [own] if (own := table.find("site", None, ("id", *names.ID))) else []


def clusters(table: Table, site: list[str], given: Names | None) -> list[str]:
    """Return the columns whose combinations are independent: the largest places, if enough."""
    if given is not None:
        return site if table.lacks(given) else table.need_all("cluster", given)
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
    usual = (place + end for place in names.PLACES for end in ("", " id", " number"))
    return list(dict.fromkeys(column for name in usual for column in table.named(name)))
