"""Tables that list only what was found: an absent row is a zero, or a site that was not visited."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.words import count, listed, percent, quoted
from varipop.readers import limits, times
from varipop.readers.grid import Source
from varipop.readers.log import ADDED
from varipop.readers.opening import read_table
from varipop.readers.panel import Panel, by_individual, identify
from varipop.readers.table import Table

_FLAGS = ("censused", "surveyed", "visited", "sampled", "searched", "checked")


def refuse_if_doubtful(panel: Panel, step: IntArray, counts: FloatArray, lowest: float) -> None:
    """Refuse counts that reach down to a few, yet have holes where the zeros would be."""
    holes = 1 - step.size / ((panel.individual.max() + 1) * np.unique(step).size)
    if counts.size and counts.min() > 0 and min(counts.min(), lowest) <= 2 and holes > 0.02:
        raise panel.table.error(
            f"no count is 0, and {percent(holes)} of its sites’ censuses have no row, so an absent "
            "row may be a zero or a site that was not visited",
            "Give `censused`, a table of what was visited; or `unlisted='zero'` if every site was "
            "visited every time; or `unlisted='missing'` if no zero was left out",
        )


def with_every_visit(
    panel: Panel, site: list[str], time: list[str], value: str, zero: str
) -> Table:
    """Add a zero for every listed site at every listed time that has no row."""
    table, log = panel.table, panel.table.log
    sites = np.unique(panel.individual, return_index=True)[1]
    moments = np.unique(panel.times.values, return_index=True)[1]
    if sites.size * moments.size > limits.MAX_ROWS:
        cause = f"with its zeros it is past the limit of {limits.MAX_ROWS:,} records"
        raise table.error(cause, "Give `censused` in place of `unlisted`")
    cells = [table.text(column).take(np.repeat(sites, moments.size)) for column in site]
    cells += [table.text(column).take(np.tile(moments, sites.size)) for column in time]
    rows = np.full(sites.size * moments.size, ADDED)
    log.warn(
        "Every listed site was taken to have been visited at every listed time. A site or a census "
        "with nothing but zeros is still unseen, so density is overstated; `censused` mends that."
    )
    visits = replace(table, columns=[*site, *time], cells=cells, rows=rows)
    return _filled(table, visits, site, time, value, zero)


def with_visits(
    panel: Panel, censused: Source, site: list[str], time: list[str], value: str, zero: str
) -> Table:
    """Add a zero for every visit in `censused` that has no row."""
    table, log = panel.table, panel.table.log
    stated = dict(log.stated)  # the options are for the survey's own file
    visits = read_table(censused, log, replace(table.reading, sheet=None, where=None))
    log.stated = stated
    if lacking := [column for column in (*site, *time) if not visits.named(column)]:
        cause = f"it has no column {listed(map(quoted, lacking), last='or')}"
        raise visits.error(cause, "Name the sites and times as the table of counts does")
    same = {visits.named(column)[0]: column for column in table.columns if visits.named(column)}
    visits = replace(visits, columns=[same.get(column, column) for column in visits.columns])
    visits = by_individual(visits, site, time, "site").table
    if flag := visits.find("censused", None, _FLAGS):
        visits = visits.without(visits.flags(flag) != 1, "of the list of visits, not censused")
    else:
        log.assume(f"Every row of {visits.name} is a site that was visited.")
    return _filled(table, visits, site, time, value, zero)


def _filled(
    table: Table, visits: Table, site: list[str], time: list[str], value: str, zero: str
) -> Table:
    def joined(first: Table, second: Table) -> Table:
        def more(column: str) -> pa.Array:
            if column != value and column in second.columns:
                return second.text(column).cast(first.text(column).type)
            return pa.repeat(zero if column == value else "", len(second))

        cells = [pa.concat_arrays([first.text(column), more(column)]) for column in first.columns]
        return replace(first, cells=cells, rows=np.append(first.rows, np.full(len(second), ADDED)))

    both, log = joined(table, visits), table.log
    moments = times.read(both, time)
    when, step = np.unique(moments.values, return_inverse=True)
    own, visited = np.split(identify(both, site) * when.size + step, [len(table)])
    unvisited, empty = ~np.isin(own, visited), ~np.isin(visited, own)
    if unvisited.mean() > 0.5:
        cause = f"most of its rows are not among the visits in {visits.name}"
        raise table.error(cause, "Write sites and times alike in both files", unvisited)
    if unvisited.any():
        log.warn(
            "Rows of the survey that the list of visits lacks, or marks as not censused, were "
            f"left out ({count(int(unvisited.sum()), 'row')})."
        )
    log.note(f"{count(int(empty.sum()), 'visit')} without a row counted as {quoted(zero)}.")
    if (blank := np.setdiff1d(step[len(table) :], step[: len(table)])).size:
        log.warn(
            f"Nothing at all is listed for {listed(map(moments.label, when[blank]), 12)}, so every "
            "site visited then counts as zero. Check that those records are not simply missing."
        )
    kept = table.without(unvisited, "counted, yet not among the visits")
    return joined(kept, visits.take(np.flatnonzero(empty)))


def carried(values: FloatArray, added: np.ndarray, *keys: IntArray) -> FloatArray:
    """Give added rows a value that never varies within a site, or else within a census."""
    known = ~np.isnan(values)
    for key in keys:
        typical = np.full(key.max() + 1, np.nan)
        typical[key[known]] = values[known]
        if (typical[key[known]] == values[known]).all():
            return np.where(added & ~known, typical[key], values)
    return values
