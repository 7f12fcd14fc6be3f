"""Claims about birth dates and the age at maturation, where the paper reports tests."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from varipop.compendium import standard as rule
from varipop.compendium.estimate import Estimate
from varipop.compendium.results import Results
from varipop.compendium.standard import in_studies
from varipop.compendium.verdict import Finding, Number, Statement, Untestable
from varipop.papers.gonzalezsuarez2011.experiments.stochastic import PAPERS_RUNS, STOCHASTIC
from varipop.papers.gonzalezsuarez2011.experiments.summaries import (
    early_against_late,
    years_of_studies,
)
from varipop.papers.gonzalezsuarez2011.model.measures import AGES

_SAMPLES = "The paper does not say what its samples were; ours are the years of ten runs."


def _shown(gaps: np.ndarray, p: np.ndarray | None = None) -> str:
    words = ", ".join(f"{gap:+.2f}" for gap in gaps.mean(axis=0)) + " mm"
    if p is None:
        return words
    return f"{words}; median P = " + ", ".join(f"{value:.2g}" for value in np.median(p, axis=0))


def early_and_late(runs: pd.DataFrame) -> Iterator[Finding]:
    dates, ages = ([f"{measure}{days}" for days in AGES] for measure in ("date", "age"))
    gaps, p = early_against_late(runs, "Birth", dates)
    yield in_studies(
        "GS31.size",
        rule.always(rule.greater(gaps), axis=1) & rule.generally(rule.below(gaps, 1), axis=1),
        "the early-born lead at each of the first four censuses, and at most of them by under 1 mm",
        _shown(gaps),
        note="We compare on the same date. At the same age the gaps are "
        f"{_shown(early_against_late(runs, 'Birth', ages)[0])}.",
    )
    yield in_studies(
        "GS31.P",
        rule.always(rule.below(p, 0.031), axis=1),
        "P < 0.031 at each of the first four censuses",
        _shown(gaps, p),
        note=_SAMPLES,
    )
    gaps, p = early_against_late(runs, "Birth", ["longest"])
    yield in_studies(
        "GS32",
        (rule.greater(gaps) & rule.below(p, 0.031))[:, 0],
        "the longest early-born at a census is longer than the longest late-born, with P < 0.031",
        _shown(gaps, p),
        note=f"Fig. 4 defines maximum length as the mean of yearly maxima. {_SAMPLES}",
    )
    gaps, p = early_against_late(runs, "F&B", dates)
    yield in_studies(
        "GS33",
        rule.always(rule.above(p, 0.1), axis=1),
        "P > 0.10 at each of the first four censuses",
        _shown(gaps, p),
        note=_SAMPLES,
        evidence=f"At equal ages the gaps are {_shown(*early_against_late(runs, 'F&B', ages))}.",
    )


def maturation(results: Results, runs: pd.DataFrame) -> Iterator[Finding]:
    for claim, variant in zip(("GS34", "GS35", "GS36", "GS37"), STOCHASTIC, strict=True):
        seen = runs.loc[[variant], "maturation_of_yearlings"].mean()
        counted = f"Over all that matured; over yearlings at the census, {seen:.1f}."
        for part, column, note in (("mean", "maturation", counted), ("sd", "maturation_sd", "")):
            values = runs.loc[[variant], column]
            printed_se = values.std() / np.sqrt(PAPERS_RUNS)
            yield Number(f"{claim}.{part}", values.mean(), values.sem(), printed_se, note=note)
    dis, food = (runs.loc[[variant], "maturation"] for variant in ("Dis", "Food"))
    yield Number(
        "GS38",
        dis.mean() - food.mean(),
        np.hypot(dis.sem(), food.sem()),
        np.hypot(dis.std(), food.std()) / np.sqrt(PAPERS_RUNS),
    )

    means, sds = (
        np.array([results.printed(f"GS{claim}.{part}") for claim in range(34, 38)])
        for part in ("mean", "sd")
    )
    implied = results.printed("GS39.F") * np.mean(sds**2) / means.var(ddof=1)
    yield Untestable(
        "GS39.F",
        note=f"Needs the sample size. The printed means and SDs imply about "
        f"{round(implied, -2):,.0f} per variant: near the number of cohorts, not of lizards.",
    )
    f, p = _anova(*np.stack([years_of_studies(runs, v, "maturation") for v in STOCHASTIC], axis=1))
    yield in_studies(
        "GS39.P", rule.below(p, 0.001), "P < 0.001 on cohort means", f"F = {f.mean():.0f}"
    )
    every = runs.loc[list(STOCHASTIC)]
    share = Estimate.ratio(every["in_second_year"], every["matured"])
    yield Statement(
        "GS40",
        rule.always(share),
        "99% of the lizards that mature do so at 200 to 400 days",
        f"{share.value:.2%}; at {every['earliest'].min():.0f} to {every['latest'].max():.0f} days",
    )


def _anova(mean: np.ndarray, sd: np.ndarray, n: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return F and P for each column of group summaries."""
    among, within = len(n) - 1, n.sum(axis=0) - len(n)
    squares = np.sum(n * (mean - np.average(mean, axis=0, weights=n)) ** 2, axis=0)
    f = squares / among / (np.sum((n - 1) * sd**2, axis=0) / within)
    return f, stats.f.sf(f, among, within)
