"""Allow for sites that join or leave a study, whose individuals would seem to be born or to die."""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import IntArray, Mask
from varipop._core.errors import OptionError
from varipop._core.labels import label_key
from varipop._core.options.census import CensusReading
from varipop._core.words import quoted
from varipop.readers.cells.table import Table
from varipop.readers.execute import panel
from varipop.readers.execute.census.rows import Rows
from varipop.readers.notices import Code


@dataclass(frozen=True)
class Visits:
    """Each has an element for each row."""

    watched: Mask  # its site was searched at the next census, if any was
    fate_unknown: Mask  # nothing at all is known of its site then
    founder: Mask  # its site was not visited at the census before, though others were


@dataclass(frozen=True)
class Sites:
    codes: IntArray  # each row's place among the `names`; -1 if it has no site
    names: list[str]


def named(table: Table, columns: list[str]) -> Sites:
    """Number the sites. One that takes several columns is named by their labels, with spaces."""
    codes = panel.identify(table, columns) if columns else np.full(len(table), -1)
    sites, first_rows = np.unique(codes, return_index=True)
    names = [
        " ".join(table[column].cells[int(row)].as_py() for column in columns)
        for row in first_rows[sites >= 0]
    ]
    return Sites(codes, names)


def visits(rows: Rows, reading: CensusReading, recorded: Mask, lives_on: Mask) -> Visits:
    """Take a site to be unvisited whenever nobody was `recorded` there, alive or dead."""
    nobody = np.zeros(len(rows.table), bool)
    if not reading.site:
        return Visits(~nobody, nobody, nobody)
    sites = named(rows.table, reading.site)
    # The last row serves those with no site, and the last column the census before the first.
    shape = len(sites.names) + 1, len(rows.labels) + 2
    visited, survivors = np.zeros((2, *shape), bool)
    visited[sites.codes[recorded], rows.step[recorded]] = True
    survivors[sites.codes[lives_on], rows.step[lives_on] + 1] = True
    if reading.next_state:  # then a row holds the next census's visit too
        visited |= survivors
    absent = visited.any(axis=0) & ~visited & _may_be_unvisited(sites, reading)[:, None]

    unwatched = absent[sites.codes, rows.step + 1]
    founder = absent[sites.codes, rows.step - 1]
    for site in np.flatnonzero(absent.any(axis=1)):
        censuses = [[*rows.labels, "the next"][t] for t in np.flatnonzero(absent[site])]
        rows.table.log.notice(Code.SITE_UNVISITED, site=sites.names[site], censuses=censuses)
    return Visits(~unwatched, unwatched & ~survivors[sites.codes, rows.step + 1], founder)


def _may_be_unvisited(sites: Sites, reading: CensusReading) -> Mask:
    keys = list(map(label_key, sites.names))
    if reading.unvisited is None:
        return np.append(np.ones(len(keys), bool), False)
    wanted = [name for name in reading.unvisited if label_key(name) != "none"]
    unknown = [name for name in wanted if label_key(name) not in keys]
    if unknown:
        raise OptionError("unvisited", f"there is no site {quoted(unknown[0])}", "Check `site`")
    return np.append(np.isin(keys, list(map(label_key, wanted))), False)
