"""What the paper measures: year by year, and over a whole run."""

from typing import Any

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop.papers.gonzalezsuarez2011.model.lizard import SEASON
from varipop.papers.gonzalezsuarez2011.model.population import History

AGES = (200, 400, 600, 800)  # days, as in Fig. 4B
CLASSES = {"juveniles": "0+", "yearlings": "1+", "adults": "Older"}
LONGEST_PERIOD = 12  # years
_OF_A_LIFE = ("year", "born", "age", "gaunt", "matured")

Rows = dict[str, Any]  # of the diary, as `History.columns` gives them


def yearly(history: History) -> pd.DataFrame:
    """One row per watched year. Maturation belongs to that year's newborns."""
    census, deaths = history.columns("census"), history.columns("death")
    last = census["year"] == history.years[-1]
    lives = {name: np.append(deaths[name], census[name][last]) for name in _OF_A_LIFE}
    ends = _Years(history, lives)
    columns = {
        "year": history.years,
        "births": history.births,
        "census": history.census,
        "density": history.density.mean(axis=1, dtype=float),
        "lowest_density": history.density.min(axis=1),
        "oldest": ends.highest("age"),
        "lowest_condition": 1 / ends.highest("gaunt"),
    }
    columns |= _classes(history, census) | _litters(history) | _maturation(history, lives)
    columns |= _lengths(history, census)
    return pd.DataFrame(np.column_stack(list(columns.values())), columns=list(columns))


def overall(table: pd.DataFrame) -> dict[str, float]:
    """Summarise one run's `yearly` table: means over years, but for the columns named here.

    Each column also has its `.mean`, `.median`, `.sd` and `.n` among years.
    """
    years = dict(zip(table.columns.tolist(), table.to_numpy().T, strict=True))
    del years["year"]
    summary: dict[str, float] = {}
    for suffix, values in _among_years(np.array(list(years.values()))).items():
        summary |= {name + suffix: x for name, x in zip(years, values.tolist(), strict=True)}
    counts, means = years["matured"], years["maturation"]
    total = counts.sum() or np.nan
    mean = np.nansum(counts * means) / total
    squares = np.nansum(counts * (means - mean) ** 2) + years["maturation_squares"].sum()
    births, alive = years["births"], years["census"][-1] > 0
    ages = years["maturation_of_yearlings"]
    yearlings = years["yearlings"][~np.isnan(ages)].sum() or np.nan
    return summary | {
        "persists": float(alive),
        "median": summary["census.median"],
        "oldest": np.fmax.reduce(years["oldest"]),
        "lowest_condition": np.fmin.reduce(years["lowest_condition"]),
        "fewest_cohorts": years["cohorts"].min(),
        "maturation": mean,
        "maturation_of_yearlings": np.nansum(ages * years["yearlings"]) / yearlings,
        "maturation_sd": np.sqrt(squares / total),
        "earliest": np.fmin.reduce(years["earliest"]),
        "latest": np.fmax.reduce(years["latest"]),
        "swing": np.ptp(births) / births.mean() if alive else np.nan,
        "period": period(births) if alive else np.nan,
        "births_cv": births.std() / births.mean() if alive else np.nan,
    }


def _among_years(values: FloatArray) -> dict[str, Any]:
    """Summarise each row without its NaNs. NumPy's own functions would warn of an empty one."""
    n = np.count_nonzero(~np.isnan(values), axis=1)
    mean = _ratio(np.nansum(values, axis=1), n)
    middle = np.take_along_axis(np.sort(values), np.column_stack([(n - 1) // 2, n // 2]), axis=1)
    sd = np.sqrt(_ratio(np.nansum((values - mean[:, None]) ** 2, axis=1), n - 1))
    return {"": mean, ".mean": mean, ".median": middle.mean(axis=1), ".sd": sd, ".n": n}


def period(series: Any) -> float:
    """The fewest years after which a series repeats to 1% of its mean, or infinity."""
    for lag in range(1, min(LONGEST_PERIOD, len(series) // 2) + 1):
        if np.abs(series[lag:] - series[:-lag]).max() <= 0.01 * series.mean():
            return lag
    return np.inf


class _Years:
    """Rows of the diary, grouped by year. A year without any gives NaN, or a total of zero."""

    def __init__(self, history: History, rows: Rows, by: str = "year", only: Any = True):
        self._rows, self._years = rows, len(history.years)
        years = rows[by]
        self._kept = np.flatnonzero((years >= history.years[0]) & np.asarray(only))
        self._index = years.take(self._kept).astype(int) - history.years[0]
        self.count = self._add(None)

    def _add(self, values: Any) -> Any:
        return np.bincount(self._index, values, self._years).astype(float)

    def _values(self, column: str) -> Any:
        return self._rows[column].take(self._kept).astype(float, copy=False)

    def total(self, column: str) -> Any:
        return self._add(self._values(column))

    def mean(self, column: str) -> Any:
        return _ratio(self.total(column), self.count)

    def squares(self, column: str) -> Any:
        return self._add((self._values(column) - self.mean(column)[self._index]) ** 2)

    def highest(self, column: str, sign: int = 1) -> Any:
        highest = np.full(self._years, -np.inf)
        np.maximum.at(highest, self._index, sign * self._values(column))
        return np.where(self.count > 0, sign * highest, np.nan)

    def lowest(self, column: str) -> Any:
        return self.highest(column, -1)


def _ratio(top: Any, bottom: Any) -> Any:
    return top / np.where(bottom > 0, bottom, np.nan)


def _classes(history: History, census: Rows) -> dict[str, Any]:
    classes = np.minimum(census["age"], 2)
    young, yearlings, adults = (
        _Years(history, census, only=classes == age).total("number") for age in range(3)
    )
    present = np.zeros((history.years.size, census["age"].max(initial=0) + 1), bool)
    present[census["year"].astype(int) - history.years[0], census["age"]] = True
    return {
        "juveniles": young,
        "yearlings": yearlings,
        "adults": adults,
        "juveniles_survival": _ratio(young, history.births),
        "yearlings_survival": _ratio(yearlings, np.r_[0, young[:-1]]),
        "adults_survival": _ratio(adults, np.r_[0, (yearlings + adults)[:-1]]),
        "maturation_of_yearlings": _Years(
            history, census, only=(classes == 1) & ~np.isnan(census["matured"])
        ).mean("matured"),
        "cohorts": present.sum(axis=1),
    }


def _litters(history: History) -> dict[str, Any]:
    rows = history.columns("litter")
    litters = _Years(history, rows)
    mothers = litters.total("number")
    barren = _Years(history, history.columns("barren")).total("number")
    return {
        "mothers": mothers,
        "barren": barren,
        "overdue": _Years(history, rows, only=rows["day"] != rows["due"]).total("number"),
        "fecundity": _ratio(history.births, mothers + barren),
        "smallest_litter": litters.lowest("daughters"),
        "largest_litter": litters.highest("daughters"),
    }


def _maturation(history: History, lives: Rows) -> dict[str, Any]:
    """Over every lizard that matured, or in Det every cohort."""
    ages = lives["matured"]
    grown = _Years(history, lives, "born", ~np.isnan(ages))
    return {
        "matured": grown.count,
        "maturation": grown.mean("matured"),
        "maturation_squares": grown.squares("matured"),
        "earliest": grown.lowest("matured"),
        "latest": grown.highest("matured"),
        "in_second_year": _Years(history, lives, "born", ages // SEASON == 1).count,
    }


def _lengths(history: History, census: Rows) -> dict[str, Any]:
    """Early and late are the first and last thirds of the birthing period."""
    third, birthdays = history.lizard.birth_period / 3, history.columns("birthday")
    lengths = {}

    def by_birth_date(rows: Rows, only: Any) -> dict[str, _Years]:
        dates = rows["birthday"]
        groups = {"early": dates < third, "late": dates > 2 * third}
        return {name: _Years(history, rows, only=only & born) for name, born in groups.items()}

    for days in AGES:
        of_age = birthdays["age"] == days // SEASON
        cohort = _Years(history, birthdays, only=of_age)
        squares, count = cohort.squares("length"), cohort.count
        lengths[f"length{days}"] = cohort.mean("length")
        lengths[f"spread_by_n{days}"] = np.sqrt(_ratio(squares, count * (count > 1)))
        lengths[f"longest{days}"] = cohort.highest("length")
        lengths[f"spread{days}"] = np.sqrt(_ratio(squares, count - 1))
        lengths[f"condition{days}"] = cohort.mean("condition")
        at_census = census["age"] + 1 == days // SEASON
        for name, rows, only in (("age", birthdays, of_age), ("date", census, at_census)):
            for group, years in by_birth_date(rows, only).items():
                lengths[f"{group}_{name}{days}"] = years.mean("length")
    for group, years in by_birth_date(census, True).items():
        lengths[f"{group}_longest"] = years.highest("length")
    return lengths
