"""What the paper measures: year by year, and over a whole run."""

from typing import Any

import numpy as np
import pandas as pd

from varipop.papers.gonzalezsuarez2011.model.lizard import SEASON
from varipop.papers.gonzalezsuarez2011.model.population import History

AGES = (200, 400, 600, 800)  # days, as in Fig. 4B
CLASSES = {"juveniles": "0+", "yearlings": "1+", "adults": "Older"}
LONGEST_PERIOD = 12  # years


def yearly(history: History) -> pd.DataFrame:
    """One row per watched year. Maturation belongs to that year's newborns."""
    census = history.events("census")
    deaths = history.events("death")
    lives = pd.concat([deaths, census[census["year"] == history.years[-1]]], ignore_index=True)
    columns = {
        "year": history.years,
        "births": history.births,
        "census": history.census,
        "density": history.density.mean(axis=1, dtype=float),
        "lowest_density": history.density.min(axis=1).astype(float),
        "oldest": _Years(history, lives).highest("age"),
        "lowest_condition": 1 / _Years(history, lives).highest("gaunt"),
    }
    columns |= _classes(history, census) | _litters(history) | _maturation(history, lives)
    return pd.DataFrame(columns | _lengths(history, census))


def overall(years: pd.DataFrame) -> dict[str, float]:
    """Summarise one run's `yearly` table: means over years, but for the columns named here.

    Each column also has its `.mean`, `.median`, `.sd` and `.n` among years.
    """
    values = years.drop(columns="year")
    values = pd.DataFrame(values.to_numpy(float), columns=values.columns)  # one block is quicker
    summary = values.mean().to_dict()
    summary |= {f"{name}.mean": mean for name, mean in summary.items()}
    for name, how in {"median": "median", "sd": "std", "n": "count"}.items():
        summary |= getattr(values, how)().add_suffix(f".{name}").to_dict()
    counts, means = years["matured"], years["maturation"]
    total = counts.sum() or np.nan
    mean = (counts * means).sum() / total
    squares = (counts * (means - mean) ** 2).sum() + years["maturation_squares"].sum()
    births = years["births"].to_numpy()
    alive = years["census"].iloc[-1] > 0
    return dict(summary) | {
        "persists": float(alive),
        "median": years["census"].median(),
        "oldest": years["oldest"].max(),
        "lowest_condition": years["lowest_condition"].min(),
        "fewest_cohorts": years["cohorts"].min(),
        "maturation": mean,
        "maturation_of_yearlings": (years["maturation_of_yearlings"] * years["yearlings"]).sum()
        / (years["yearlings"][years["maturation_of_yearlings"].notna()].sum() or np.nan),
        "maturation_sd": np.sqrt(squares / total),
        "earliest": years["earliest"].min(),
        "latest": years["latest"].max(),
        "swing": np.ptp(births) / births.mean() if alive else np.nan,
        "period": period(births) if alive else np.nan,
        "births_cv": births.std() / births.mean() if alive else np.nan,
    }


def period(series: Any) -> float:
    """The fewest years after which a series repeats to 1% of its mean, or infinity."""
    for lag in range(1, min(LONGEST_PERIOD, len(series) // 2) + 1):
        if np.abs(series[lag:] - series[:-lag]).max() <= 0.01 * series.mean():
            return lag
    return np.inf


class _Years:
    """Rows of the diary, grouped by year. A year without any gives NaN, or a total of zero."""

    def __init__(self, history: History, rows: pd.DataFrame, by: str = "year", only: Any = True):
        self._rows, self._years = rows, len(history.years)
        years = rows[by].to_numpy()
        self._kept = np.flatnonzero((years >= history.years[0]) & np.asarray(only))
        self._index = years.take(self._kept).astype(int) - history.years[0]
        self.count = self._add(None)

    def _add(self, values: Any) -> Any:
        return np.bincount(self._index, values, self._years).astype(float)

    def _values(self, column: str) -> Any:
        return self._rows[column].to_numpy().take(self._kept).astype(float, copy=False)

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


def _classes(history: History, census: pd.DataFrame) -> dict[str, Any]:
    classes = np.minimum(census["age"].to_numpy(), 2)
    young, yearlings, adults = (
        _Years(history, census, only=classes == age).total("number") for age in range(3)
    )
    first_of_cohort = ~census.duplicated(["year", "age"])
    return {
        "juveniles": young,
        "yearlings": yearlings,
        "adults": adults,
        "juveniles_survival": _ratio(young, history.births),
        "yearlings_survival": _ratio(yearlings, np.r_[0, young[:-1]]),
        "adults_survival": _ratio(adults, np.r_[0, (yearlings + adults)[:-1]]),
        "maturation_of_yearlings": _Years(
            history, census, only=(classes == 1) & census["matured"].notna()
        ).mean("matured"),
        "cohorts": _Years(history, census, only=first_of_cohort).count,
    }


def _litters(history: History) -> dict[str, Any]:
    rows = history.events("litter")
    litters = _Years(history, rows)
    mothers = litters.total("number")
    barren = _Years(history, history.events("barren")).total("number")
    return {
        "mothers": mothers,
        "barren": barren,
        "overdue": _Years(history, rows, only=rows["day"] != rows["due"]).total("number"),
        "fecundity": _ratio(history.births, mothers + barren),
        "smallest_litter": litters.lowest("daughters"),
        "largest_litter": litters.highest("daughters"),
    }


def _maturation(history: History, lives: pd.DataFrame) -> dict[str, Any]:
    """Over every lizard that matured, or in Det every cohort."""
    ages = lives["matured"]
    grown = _Years(history, lives, "born", ages.notna())
    return {
        "matured": grown.count,
        "maturation": grown.mean("matured"),
        "maturation_squares": grown.squares("matured"),
        "earliest": grown.lowest("matured"),
        "latest": grown.highest("matured"),
        "in_second_year": _Years(history, lives, "born", ages // SEASON == 1).count,
    }


def _lengths(history: History, census: pd.DataFrame) -> dict[str, Any]:
    """Early and late are the first and last thirds of the birthing period."""
    third, birthdays = history.lizard.birth_period / 3, history.events("birthday")
    lengths = {}

    def by_birth_date(rows: pd.DataFrame, only: Any) -> dict[str, _Years]:
        dates = rows["birthday"].to_numpy()
        groups = {"early": dates < third, "late": dates > 2 * third}
        return {name: _Years(history, rows, only=only & born) for name, born in groups.items()}

    for days in AGES:
        of_age = birthdays["age"].to_numpy() == days // SEASON
        cohort = _Years(history, birthdays, only=of_age)
        lengths[f"length{days}"] = cohort.mean("length")
        lengths[f"spread_by_n{days}"] = np.sqrt(
            _ratio(cohort.squares("length"), cohort.count * (cohort.count > 1))
        )
        lengths[f"longest{days}"] = cohort.highest("length")
        lengths[f"spread{days}"] = np.sqrt(_ratio(cohort.squares("length"), cohort.count - 1))
        lengths[f"condition{days}"] = cohort.mean("condition")
        at_census = census["age"].to_numpy() + 1 == days // SEASON
        for name, rows, only in (("age", birthdays, of_age), ("date", census, at_census)):
            for group, years in by_birth_date(rows, only).items():
                lengths[f"{group}_{name}{days}"] = years.mean("length")
    for group, years in by_birth_date(census, True).items():
        lengths[f"{group}_longest"] = years.highest("length")
    return lengths
