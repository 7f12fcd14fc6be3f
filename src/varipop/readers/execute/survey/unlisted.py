"""Tables that list only what was found: an absent row is a zero, or a site that was not visited."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.options.reading import Reading
from varipop._core.options.survey import SurveyReading
from varipop._core.words import listed, quoted
from varipop.readers import limits
from varipop.readers.cells.column import Column
from varipop.readers.cells.table import Table
from varipop.readers.execute import panel
from varipop.readers.execute.opening import Data, format_beside
from varipop.readers.execute.panel import Panel
from varipop.readers.log import ADDED
from varipop.readers.notices import Code, Why


def table_of_visits(data: Data, reading: SurveyReading) -> Table:
    return data.beside("censused", reading.censused).table(Reading(**format_beside(reading)))


def with_zeros(data: Data, listed_rows: Panel, reading: SurveyReading) -> Table:
    """Add a zero for every visit that has no row."""
    table, log = listed_rows.table, listed_rows.table.log
    zero = "0" if reading.count else (reading.states or [""])[0]
    if reading.censused is None:
        visits = _every_visit(listed_rows, reading)
    else:
        visits = _stated_visits(data, table, reading)
    both = _joined(table, visits, reading.measured, zero)
    moments = panel.times_of(both, reading)
    when, step = np.unique(moments.values, return_inverse=True)
    visit = panel.identify(both, panel.id_columns(reading)) * when.size + step
    with_rows, visited = np.split(visit, [len(table)])
    unvisited, empty = ~np.isin(with_rows, visited), ~np.isin(visited, with_rows)
    if unvisited.mean() > 0.5:
        cause = f"most of its rows are not among the visits in {visits.name}"
        raise table.error(cause, "Write sites and times alike in both files", unvisited)
    if unvisited.any():
        log.notice(Code.ROWS_NOT_VISITED, rows=int(unvisited.sum()))
    log.notice(Code.ZEROS_ADDED, visits=int(empty.sum()), zero=zero)
    all_zeros = np.setdiff1d(step[len(table) :], step[: len(table)])
    if all_zeros.size:
        log.notice(Code.NOTHING_LISTED, censuses=list(map(moments.label, when[all_zeros])))
    kept = table.without(unvisited, Why.NOT_AMONG_VISITS)
    return _joined(kept, visits.take(np.flatnonzero(empty)), reading.measured, zero)


def _every_visit(listed_rows: Panel, reading: SurveyReading) -> Table:
    """Pair every listed site with every listed time."""
    table = listed_rows.table
    sites = np.unique(listed_rows.individual, return_index=True)[1]
    moments = np.unique(listed_rows.times.values, return_index=True)[1]
    if sites.size * moments.size > limits.MAX_ROWS:
        cause = f"with its zeros it is past the limit of {limits.MAX_ROWS:,} records"
        raise table.error(cause, "Give `censused` in place of `unlisted`")
    rows = dict.fromkeys(panel.id_columns(reading), np.repeat(sites, moments.size))
    rows |= dict.fromkeys(panel.time_columns(reading), np.tile(moments, sites.size))
    columns = {name: Column(table[name].cells.take(positions)) for name, positions in rows.items()}
    table.log.notice(Code.ALL_VISITED)
    return replace(table, columns=columns, rows=np.full(sites.size * moments.size, ADDED))


def _stated_visits(data: Data, table: Table, reading: SurveyReading) -> Table:
    """Read the table of visits, with its columns named as the survey's are."""
    visits, log = table_of_visits(data, reading), table.log
    log.opened(visits.name)
    log.add(*visits.log.notices)
    keys = [*panel.id_columns(reading), *panel.time_columns(reading)]
    lacking = [column for column in keys if not visits.named(column)]
    if lacking:
        cause = f"it has no column {listed(map(quoted, lacking), last='or')}"
        raise visits.error(cause, "Name the sites and times as the table of counts does")
    shared = {name: visits[visits.named(name)[0]] for name in table.columns if visits.named(name)}
    visits = replace(visits, columns=visits.columns | shared, log=log)
    visits = panel.one_row_each(panel.arranged(visits, reading, Why.NO_SITE), "Keep one").table
    if not reading.visited:
        log.notice(Code.EVERY_ROW_A_VISIT, source=visits.name)
        return visits
    (flag,) = visits.spelt("visited", [reading.visited])
    log.columns["censused"] = [flag]
    return visits.without(visits.flags(flag) != 1, Why.NOT_VISITED)


def _joined(table: Table, visits: Table, measured: str, zero: str) -> Table:
    """Add a row for each visit, in which the `measured` column holds `zero`."""
    columns = {}
    for name, column in table.columns.items():
        more = pa.repeat(zero if name == measured else "", len(visits))
        if name != measured and name in visits.columns:
            more = visits[name].cells.cast(column.cells.type)
        columns[name] = Column(pa.concat_arrays([column.cells, more]))
    return replace(table, columns=columns, rows=np.append(table.rows, np.full(len(visits), ADDED)))


def carried(values: FloatArray, added: Mask, *keys: IntArray) -> FloatArray:
    """Give added rows a value that never varies within a site, or else within a census."""
    known = ~np.isnan(values)
    for key in keys:
        typical = np.full(key.max() + 1, np.nan)
        typical[key[known]] = values[known]
        if (typical[key[known]] == values[known]).all():
            return np.where(added & ~known, typical[key], values)
    return values
