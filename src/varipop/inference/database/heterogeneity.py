"""Across real life cycles, what does treating individuals as alike do? This is our own analysis."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from varipop._core.display import Axes, draw
from varipop._core.progress import track
from varipop._core.words import count
from varipop.inference.database import variants
from varipop.inference.database.filters import filtered
from varipop.inference.database.ratios import RATIOS, LifeCycles, medians, offspring, ratios
from varipop.inference.database.records import Records
from varipop.inference.fit import Summarised
from varipop.models import starting
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle
from varipop.models.stack import Stack

TRAITS = ["offspring", "generation_time", "stages"]
_LEAST_SPECIES = 10  # for a kind of organism to be shown apart
CLOSE = 1.1  # a ratio is within 10% of 1 if it lies between this and its inverse


class Heterogeneity(Summarised):
    """The cost of ignoring stage across species, as `Database.heterogeneity` returns it.

    Each ratio is the answer with all individuals alike, over the answer with their stages.
    `variance_ratio` is that of σd², for the matrix as it was published. `time_ratio` is that of the
    median time until a settled population with 50 breeders is gone, with births scaled so that
    λ = 1. A species' value is the median of its matrices', and each species counts once.

    Attributes
    ----------
    filters : DataFrame
        Each filter in turn, with the matrices and species that it removed and left.
    species : DataFrame
        By species: its `kind`, whether it is an `animal`, its `matrices`, both ratios, the mean
        `offspring` of a breeder in a step, `generation_time` as the age of parents, and `stages`.
    untimed : int
        The matrices that passed, but have no `time_ratio` because a time is past a million steps.
    """

    def __init__(self, records: Records, analysis: pd.DataFrame, whole: Records | None) -> None:
        self.filters, kept = filtered(records, analysis, whole)
        if not kept.any():
            last = self.filters.query("matrices_removed > 0").index[-1]
            raise UndeterminedError(f"no matrix passes the filters. The last went because: {last}")
        self._cycles = LifeCycles(records.take(np.flatnonzero(kept)), analysis)
        matrices = self._cycles.described
        self.untimed = int(matrices["time_ratio"].isna().sum())
        groups = matrices.groupby("species")
        self.species = groups[["kind", "animal"]].first().assign(matrices=groups.size())
        self.species[RATIOS + TRAITS] = medians(matrices[RATIOS + TRAITS], matrices["species"])

    def summary(self) -> pd.DataFrame:
        """Describe both ratios across species.

        Returns
        -------
        DataFrame
            For each ratio: the number of `species`; the `median`, with the `low` and `high` ends of
            its 95% interval; the quantiles `q05`, `q25`, `q75` and `q95`; and the shares of species
            `below`, `within` and `above` 10% of 1. The interval takes species as independent.
        """
        return _table({name: _describe(self.species[name]) for name in RATIOS})

    def by_kind(self) -> pd.DataFrame:
        """Describe the ratios for each kind of organism that has ten species or more.

        Returns
        -------
        DataFrame
            The columns of `summary`, by kind and ratio. Rarer kinds are put together.
        """
        species = self.species
        common = species.groupby("kind")["kind"].transform("size") >= _LEAST_SPECIES
        others = np.where(species["animal"], "Other animals", "Other kinds")
        groups = species.groupby(species["kind"].where(common & (species["kind"] != ""), others))
        order = sorted(groups, key=lambda g: (g[1]["animal"].any(), g[1][RATIOS[0]].median()))
        return _described(dict(order), ["kind"])

    def correlations(self) -> pd.DataFrame:
        """Relate the ratios to life history.

        Returns
        -------
        DataFrame
            Spearman's correlation across species, of each ratio with each trait.
        """
        return self.species[RATIOS + TRAITS].corr("spearman").loc[TRAITS, RATIOS]

    def robustness(self) -> pd.DataFrame:
        """Repeat the analysis with other births, without seed stages, and with fewer classes.

        Returns
        -------
        DataFrame
            The columns of `summary`, by question, variant and ratio. A variant that no species
            fits is left out.
        """
        return self._robustness.copy()

    def place(self, cycle: LifeCycle) -> pd.DataFrame:
        """Find where a life cycle of your own falls. Like theirs, its births are taken as Poisson.

        Parameters
        ----------
        cycle : LifeCycle
            One whose survival and fertility are known apart, and whose step is a year.

        Returns
        -------
        DataFrame
            For each ratio and trait: its `value`, the species' `median`, and the share of species
            `below` it.
        """
        starting.require_life_cycle(cycle)
        age = cycle.generation_time("parent_age")
        stack = Stack(cycle.transitions[None], cycle.fertility[None])
        if stack.immortal.any():
            raise UndeterminedError("some individuals never die, so there is no time to extinction")
        of_cycle = [*ratios(stack)[0], offspring(stack)[0], age, len(cycle.stages)]
        values, of_species = pd.Series(of_cycle, RATIOS + TRAITS), self.species[RATIOS + TRAITS]
        below = ((of_species < values).sum() / of_species.count()).where(values.notna())
        return pd.DataFrame({"value": values, "median": of_species.median(), "below": below})

    def plot(
        self, ax: Axes = None, *, ratio: str = "variance_ratio", own: float | None = None
    ) -> Axes:
        """Draw how one ratio is spread over species.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.
        ratio : {"variance_ratio", "time_ratio"}
            Which.
        own : float, optional
            A value to mark.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        if ratio not in RATIOS:
            raise ValueError(f"ratio must be 'variance_ratio' or 'time_ratio', not {ratio!r}")
        marks = None if own is None else pd.Series({ratio: own}, name="Your matrix")
        return draw("database.spread", self.species, ax, ratio=ratio, marks=marks)

    def _heading(self) -> str:
        return f"All alike ÷ structured, across {count(len(self.species), 'species', 'species')}"

    @cached_property
    def _robustness(self) -> pd.DataFrame:
        computed = {
            key: compute()
            for key, compute in track(variants.of(self._cycles).items(), "Varying the assumptions")
        }
        return _described(computed, ["question", "variant"])


def _described(groups: Mapping[Any, pd.DataFrame], names: list[str]) -> pd.DataFrame:
    rows = {
        (*(key if isinstance(key, tuple) else [key]), ratio): _describe(species[ratio])
        for key, species in groups.items()
        for ratio in RATIOS
        if species[ratio].notna().any()
    }
    return _table(rows).rename_axis([*names, "ratio"])


def _table(rows: Mapping[Any, dict[str, float]]) -> pd.DataFrame:
    return pd.DataFrame(rows).T.astype({"species": int})


def _describe(ratio: pd.Series) -> dict[str, float]:
    """The interval lies between two of the values in order, and assumes no distribution."""
    ratio = ratio.dropna().sort_values()
    outside = int((special.bdtr(np.arange(ratio.size), ratio.size, 0.5) <= 0.025).sum())
    low, high = ratio.iloc[[outside - 1, -outside]] if outside else (np.nan, np.nan)
    return {
        "species": ratio.size,
        "median": ratio.median(),
        "low": low,
        "high": high,
        **{f"q{percent:02}": ratio.quantile(percent / 100) for percent in (5, 25, 75, 95)},
        "below": (ratio < 1 / CLOSE).mean(),
        "within": ratio.between(1 / CLOSE, CLOSE).mean(),
        "above": (ratio > CLOSE).mean(),
    }
