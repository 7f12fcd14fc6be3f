"""Views of the cached experiments that the claims and the notebook share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from varipop._core.arrays import FloatArray
from varipop.compendium import standard as rule
from varipop.compendium.estimate import Estimate
from varipop.compendium.results import Results
from varipop.papers.gonzalezsuarez2011.experiments.stochastic import WEAK_FOOD
from varipop.papers.gonzalezsuarez2011.model.lizard import SEASON, VARIANTS, Lizard
from varipop.papers.gonzalezsuarez2011.model.readings import OURS

BUDGET_CONDITION = 0.6  # y/x in Fig. 5, which the paper does not give


def by_run(results: Results, reading: str = OURS) -> pd.DataFrame:
    """One summary per run, indexed by variant. A reading that leaves a variant alone takes ours."""
    rows = results["variants"].set_index("variant")
    own, ours = rows[rows["reading"] == reading], rows[rows["reading"] == OURS]
    runs = pd.concat([own, ours.drop(own.index.unique())]).drop(columns="reading")
    return runs.loc[[*VARIANTS, WEAK_FOOD]]


def expected(runs: pd.DataFrame, column: str, variants: Sequence[str]) -> Estimate:
    """Return a column's mean in each variant. Det's one run has no error."""
    moments = runs[column].groupby("variant").agg(["mean", "sem"]).loc[list(variants)]
    return Estimate(moments["mean"], moments["sem"].where(moments.index != "Det", 0))


def by_study(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    """Return a column's mean in each of our repeats of the paper's study, by variant."""
    table = runs.groupby(["study", "variant"])[column].mean().unstack().reindex(columns=VARIANTS)
    return table.assign(Det=table["Det"].iloc[0])


def years_of_studies(runs: pd.DataFrame, variant: str, column: str) -> FloatArray:
    """Return the mean, SD and number of a column's yearly values, pooled within each study."""
    rows = runs.loc[[variant]].set_index("study")
    mean, sd, n = (rows[f"{column}.{part}"].fillna(0) for part in ("mean", "sd", "n"))

    def total(values: pd.Series) -> pd.Series:
        return values.groupby("study").sum()

    centre = total(n * mean) / total(n)
    squares = total((n - 1) * sd**2 + n * mean**2) - total(n) * centre**2
    return np.array([centre, np.sqrt(squares.clip(0) / (total(n) - 1).clip(1)), total(n)])


def early_against_late(
    runs: pd.DataFrame, variant: str, lengths: Sequence[str]
) -> tuple[FloatArray, FloatArray]:
    """Return the lead of the early-born and the P of Student's test, by study and measure."""
    early, late = (
        np.stack([years_of_studies(runs, variant, f"{group}_{name}") for name in lengths], axis=-1)
        for group in ("early", "late")
    )
    with np.errstate(divide="ignore", invalid="ignore"):  # a short run may have no early-born
        return early[0] - late[0], stats.ttest_ind_from_stats(*early, *late).pvalue


def scatter(runs: pd.DataFrame, column: str, centre: str = "mean") -> pd.DataFrame:
    """Per variant: the centre of a yearly column, its SD among years, and its SD among runs."""
    own = f"{column}.{centre}"
    groups = runs.loc[list(VARIANTS)].groupby("variant", sort=False)
    return groups.agg(value=(own, "mean"), sd_years=(f"{column}.sd", "mean"), sd_runs=(own, "std"))


def attractors(results: Results, reading: str = OURS) -> pd.DataFrame:
    """One row per value in Fig. 1 at which the population persists."""
    values = results["bifurcation"].query("reading == @reading").groupby(["parameter", "value"])
    means = values[["census", "births", "earliest", "latest"]].mean()
    means["swing"] = (values["births"].max() - values["births"].min()) / means["births"]
    means["steady"] = rule.little(means["swing"]).surely
    means["matures_at"] = means["earliest"] // SEASON
    means["one_age"] = means["matures_at"] == means["latest"] // SEASON
    return means[values["census"].last() > 0].reset_index()


def budget(lizard: Lizard, wet_mass: float, has_bred: bool) -> pd.DataFrame:
    """Fig. 5: growth against intake, as a share of the measured rate. The kink is a row."""
    x = wet_mass / lizard.wet_mass / (1 + BUDGET_CONDITION)
    y = BUDGET_CONDITION * x
    full, upkeep = lizard.energy_per_appetite * lizard.appetite(x, y), lizard.maintenance(x, y)
    kink = upkeep / full / (lizard.kappa_a if has_bred else 1)
    intake: Any = np.union1d(np.linspace(0, 0.7, 15), [min(kink, 0.7)])
    structure, reserves = lizard.growth(intake * full, upkeep, has_bred)
    budget = {"intake": intake, "structure": 1000 * structure, "reserves": 1000 * reserves}
    return pd.DataFrame(budget).assign(wet_mass=wet_mass, kink=intake == kink, upkeep=upkeep / full)


def listing(values: pd.Series, form: str) -> str:
    return ", ".join(f"{name} {value:{form}}" for name, value in values.items())
