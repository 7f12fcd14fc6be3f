"""Claims about the paper's methods and its own checks."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

from varipop.compendium import standard as rule
from varipop.compendium.estimate import Estimate
from varipop.compendium.results import Results
from varipop.compendium.standard import in_studies
from varipop.compendium.verdict import Finding, Number, Statement, Untestable
from varipop.papers.pfister2003.claims.single_draw import expected, single_draw
from varipop.papers.pfister2003.experiments.summaries import (
    PAIR,
    VARIANT,
    at,
    matrices,
    vandermeer_errors,
)
from varipop.papers.pfister2003.model.variants import (
    ALPHAS,
    BETAS,
    EXCLUDED,
    EXTREME,
    NOISES,
    PAIRS,
    STARTS,
    growth_intercept,
)

NO_FORMULA = "The paper prints no formula for Vandermeer's errors, and we could not consult his."


def methods(results: Results) -> Iterator[Finding]:
    intercepts = [growth_intercept(*pair) for pair in PAIRS]
    yield Number("PF01", min(intercepts))
    yield Number("PF02", max(intercepts))
    rows = matrices(results, "grid")
    yield Number("PF03.before", len(list(product(STARTS, ALPHAS, BETAS, NOISES))))
    for claim in ("PF03.after", "PF34.n", "PF35.n"):
        yield Number(claim, rows.groupby(VARIANT).ngroups)

    cohorts = results["cohorts"]
    left_out = at(cohorts, EXCLUDED).iloc[0]
    yield Statement(
        "PF04",
        rule.greater(left_out["first_size"], Estimate(*left_out[["final_size", "final_size_se"]]))
        & rule.generally(Estimate.share(left_out["shrinking"], left_out["founders"])),
        "mean size falls, and most increments are negative",
        f"mean size {left_out['first_size']:.0f} to {left_out['final_size']:.0f}; "
        f"{left_out['shrinking']:.0%} negative",
    )
    shrinking = expected(rows, "shrinking", ["start", "noise"])
    yield Statement(
        "PF05",
        rule.always(rule.always(-shrinking + 1)),
        "in every variant, 99% of the sampled increments are positive",
        f"up to {shrinking.value.max():.0%} negative",
        cause="misprint",
        evidence="Eq. 2 fixes only the smallest founder's expected growth. Noise, and a negative α "
        "in large individuals, make increments negative; the printed CV of growth near 100% "
        "needs them.",
    )
    by_founders, measures = (
        at(cohorts, EXTREME).set_index("founders"),
        ["share_alive", "final_size"],
    )
    usual, most = (
        Estimate(by_founders.loc[n, measures], by_founders.loc[n, [f"{m}_se" for m in measures]])
        for n in (10_000, 45_000)
    )
    yield Statement(
        "PF06",
        rule.always(rule.little(usual, most)),
        "in the extreme case, survival and final mean size are within 10% of those of 45,000",
        " and ".join(f"{gap:.1%}" for gap in abs((usual / most).value - 1)),
        note="Without density dependence, these means cannot depend on the number of founders.",
    )


def refit(results: Results) -> Iterator[Finding]:
    rows = results["refit"]
    rows["size"] = rows["error"].abs()
    studies = rows.groupby("run")
    note = "The paper does not say how it fitted survival; we regress each record's fate on size."
    yield single_draw("PF25", studies["ss"].mean(), note=note)
    yield single_draw("PF26", studies["size"].mean(), note=note)
    p = np.array([_plane_p(study) for _, study in studies])
    means = rows.groupby(PAIR)["size"].mean()
    yield in_studies(
        "PF27",
        rule.above(p, 0.05),
        f"with the paper's {len(PAIRS)} refits, regressing |error| on α and β gives P > 0.05",
        f"mean |error| from {means.min():.1f} to {means.max():.1f}%",
    )


def _plane_p(study: pd.DataFrame) -> float:
    """Return the P of the F test of a regression on α and β."""
    design = np.column_stack([np.ones(len(study)), study[PAIR]])
    residual = np.linalg.lstsq(design, study["size"])[1].item()
    total, spare = study["size"].var() * (len(study) - 1), len(study) - 3
    return float(stats.f.sf((total - residual) / 2 / (residual / spare), 2, spare))


def vandermeer(results: Results) -> Iterator[Finding]:
    pooled, by_census = (vandermeer_errors(results, way).median() for way in ("pooled", "census"))
    meanings = {
        "PF31": "a greatest error of ",
        "PF33": "a correlation with α of ",
        "PF36": "a correlation without it of ",
    }
    for claim in pooled.index:
        yield Untestable(
            claim,
            note=f"{NO_FORMULA} Our reconstruction gives {meanings.get(claim, '')}"
            f"{pooled[claim]:.3f} from pooled records, and {by_census[claim]:.3f} by census.",
        )
    yield from (Untestable(claim, note=NO_FORMULA) for claim in ("PF08", "PF34.P", "PF35.P"))


def growth_variation(results: Results) -> Iterator[Finding]:
    yield single_draw("PF54", matrices(results, "noise").query("noise == 2")["growth_cv"])
    extreme = at(matrices(results, "grid"), EXTREME).query("start == 'normal' and noise == 0.5")
    yield single_draw(
        "PF55",
        extreme["growth_cv"],
        evidence="Growth accelerates here, so the CV depends on just when it is sampled. We "
        "sample in steps 1, 8, 16 and 24.",
    )
