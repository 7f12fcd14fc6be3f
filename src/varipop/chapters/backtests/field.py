"""The real censuses and counts of the chapter: how each is read, and how much is held out.

This design was fixed before any of them was back-tested. The models and scores are the defaults.
"""

import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from varipop._core.errors import DataWarning, InputError
from varipop._core.options.reading import Reading
from varipop._core.progress import track
from varipop.inference.backtest import Backtest
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycleWarning
from varipop.readers.cells.table import Table
from varipop.readers.execute.opening import Data
from varipop.studies.census import fit_census
from varipop.studies.counts import fit_counts

_AS_PUBLISHED = "Give the file as it was published"


@dataclass(frozen=True, kw_only=True)
class FieldCensus:
    title: str
    hold_out: int  # the later half
    reading: Mapping[str, Any]
    #: From the file's cells, as text, to the rows that are used. By default, all are.
    used: Callable[[pd.DataFrame], pd.Series] | None = None

    def backtest(self, file: Path, seed: int) -> Backtest:
        source: Path | pd.DataFrame = file
        if self.used:
            columns = _table(file).columns.items()
            rows = pd.DataFrame({name: column.cells.to_pylist() for name, column in columns})
            try:
                source = rows[self.used(rows)]
            except KeyError as column:
                raise InputError(file.name, f"it has no column {column}", _AS_PUBLISHED) from None
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            warnings.simplefilter("ignore", LifeCycleWarning)  # the scores say how well it does
            return fit_census(source, seed=seed, **self.reading).backtest(self.hold_out)


def _surveyed(rows: pd.DataFrame) -> pd.Series:
    """In 2000, only 2 of this plot's 235 plants were measured."""
    return (rows["plot_id"] != "CF-6") | (rows["year"] != "2000")


def _always_mapped(rows: pd.DataFrame) -> pd.Series:
    """The longest run of years is from 1932 to 1941, and five quadrats lack some of it."""
    is_in_the_run = rows["year"].isin([str(year) for year in range(32, 42)])
    return is_in_the_run & ~rows["quad"].isin(["Q12", "Q15", "Q16", "Q17", "Q18"])


def _on_the_steppe(title: str) -> FieldCensus:
    """The quadrats are small, so together they are one population."""
    reading = {
        "id": "quad,trackID",
        "site": "none",
        "size": "area",
        "survival": "survives",
        "recruit": "seedling",
        "as_recorded": True,
    }
    return FieldCensus(title=title, hold_out=5, reading=reading, used=_always_mapped)


CENSUSES = {
    "heliconia": FieldCensus(
        title="Heliconia",
        hold_out=6,
        reading={"size": "ht", "site": "plot_id"},
        used=_surveyed,
    ),
    "soay": FieldCensus(
        title="Soay sheep",
        hold_out=12,
        reading={
            "sheet": "demogData",
            "where": "ageY!=-1",
            "size": "capWgt",
            "fecundity": "isRepro",
            "as_recorded": True,
        },
    ),
    "columbine": FieldCensus(title="Columbine", hold_out=4, reading={"stage": "status"}),
    "sagebrush": _on_the_steppe("Sagebrush"),
    "needlegrass": _on_the_steppe("Needlegrass"),
    "wheatgrass": _on_the_steppe("Wheatgrass"),
}

_LEAST_YEARS, _HELD_OUT_YEARS = 20, 10
_LEAST_RELIABILITY = 2  # on the database's scale from 1 to 5


def gpdd_backtests(data: Path, main: Path, seed: int) -> list[Backtest | None]:
    """Back-test each of the `gpdd_series`. None stands for one that could not be."""

    def backtest(rows: pd.DataFrame) -> Backtest | None:
        reading = {"time": "year", "time_unit": "year", "count": "count", "measure": "index"}
        try:
            fit = fit_counts(rows, no_guessing=True, seed=seed, **reading)
            return fit.backtest(_HELD_OUT_YEARS)
        except (InputError, UndeterminedError):
            return None

    with warnings.catch_warnings(action="ignore", category=DataWarning):
        return [backtest(rows) for rows in track(list(gpdd_series(data, main)), "The GPDD")]


def gpdd_series(data: Path, main: Path) -> Iterator[pd.DataFrame]:
    """Yield the longest yearly count from each source, so that no two share a study.

    Records of harvests are no counts. Many counts are indices, so all are taken for such.
    """
    table = _table(main)
    about = _numbers(table, id="MainID", source="DataSourceID", reliability="Reliability")
    is_yearly = table[_column(table, "SamplingFrequency")].says("1")
    is_a_count = table[_column(table, "SamplingProtocol")].says("Count")
    is_reliable = about["reliability"] >= _LEAST_RELIABILITY
    about = about[is_yearly & is_a_count & is_reliable].set_index("id")

    table = _table(data)
    counts = _numbers(table, id="MainID", year="SampleYear", count="PopulationUntransformed")
    is_a_year = (counts["year"] > 0) & (counts["year"] % 1 == 0)
    is_sound = is_a_year & (counts["count"] >= 0) & ~counts.duplicated(["id", "year"])
    by_series = is_sound.groupby(counts["id"])
    years = by_series.size()[by_series.all()].reindex(about.index).sort_index()
    years = years[years >= _LEAST_YEARS]
    if years.empty:
        raise table.error(f"it has no count of {_LEAST_YEARS} years", _AS_PUBLISHED)
    for series in np.sort(years.groupby(about["source"]).idxmax()):
        yield counts.loc[counts["id"] == series, ["year", "count"]]


def _table(file: Path) -> Table:
    """Open any kind of file that a study takes."""
    return Data(file).table(Reading())


def _column(table: Table, name: str) -> str:
    if not table.named(name):
        raise table.error(f"it has no column {name}", _AS_PUBLISHED)
    return table.named(name)[0]


def _numbers(table: Table, **columns: str) -> pd.DataFrame:
    """Read these columns, under new names. `Table.numbers` would refuse a few huge values."""
    numbers = {}
    for name, wanted in columns.items():
        column = _column(table, wanted)
        with table.parsing(column):
            numbers[name] = table[column].parsed(table.decimal).values[table[column].codes]
    return pd.DataFrame(numbers)
