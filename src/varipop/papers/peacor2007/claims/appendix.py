"""Claims of the appendices: the logistic example and the numerical method."""

from collections.abc import Iterator

import numpy as np

from varipop.compendium import standard as rule
from varipop.compendium.results import Results
from varipop.compendium.verdict import Finding, Number, Statement
from varipop.models.putter import approximate_cv
from varipop.papers.peacor2007.experiments.summaries import DOWN, UP, check, moves
from varipop.papers.peacor2007.model import logistic
from varipop.papers.peacor2007.model.cases import LOGISTIC, LOGISTIC_TIME
from varipop.papers.peacor2007.model.distribution import density_sum
from varipop.papers.peacor2007.model.logistic import EXACT, START


def moments(results: Results) -> Iterator[Finding]:
    table = logistic.moments()
    mean, cv = table.loc[EXACT]
    typical = logistic.final_size(np.array(START.centre)).item()
    mode = logistic.mode()
    _, approximate, at_mode = approximate_cv(LOGISTIC, [START.centre, typical, mode], START.cv)
    yield Number("PE28", mean)
    yield Number(
        "PE29",
        cv,
        evidence=f"Appendix B's own sum gives {density_sum(LOGISTIC, START, LOGISTIC_TIME)[1]:.4f} "
        "too. With the variance taken about the approximate mean, the CV is "
        f"{np.hypot(cv, typical / mean - 1):.4f}.",
    )
    yield Number(
        "PE30",
        typical,
        cause="misprint",
        evidence="Eq. A.8 gives ours in closed form. The printed value lies at the mode of the "
        f"exact density, {mode:.2f}.",
    )
    yield Number(
        "PE31",
        approximate,
        cause="misprint",
        evidence=f"At that mode, in place of the approximate mean, eq. 4 gives {at_mode:.4f}.",
    )
    ratio = 100 * mean / START.mean
    yield Number(
        "PE32",
        ratio - 100,
        cause="misprint",
        evidence=f"The final mean is {ratio:.0f}% of the initial one: the ratio is printed.",
    )
    yield Statement(
        "PE33",
        rule.always(rule.greater([typical, cv, START.cv], [mean, approximate, cv])),
        "the approximate mean is above the exact one; its CV is below, and both CVs have fallen",
        f"{typical:.2f} against {mean:.2f}; {approximate:.3f} against {cv:.3f}",
    )


def densities() -> Iterator[Finding]:
    table = logistic.densities()
    ends = table.loc[[2.0, 8.0]]
    small, large = ends["exact_density"] / ends["initial_density"]
    yield Statement(
        "PE34",
        rule.always(moves(1, [small, large], [DOWN, UP]) & ~rule.little([small, large], 1)),
        "the density falls by over 10% at initial size 2, and rises by over 10% at 8",
        f"by factors of {small:.2f} and {large:.2f}",
    )
    small, large = ends["linear_density"] / ends["initial_density"].iloc[0]
    yield Statement(
        "PE35",
        rule.equal(small, large) & rule.greater(1, small) & rule.little(small, 1),
        "the two densities are equal to 0.01%, and have fallen by at most 10%",
        f"by factors of {small:.2f} and {large:.2f}",
    )
    small, _, large = np.diff(table.loc[[1.8, 2.2, 7.8, 8.2], "exact_size"])
    yield Statement(
        "PE36",
        rule.greater(small, 0.4) & rule.greater(0.4, large),
        "a range of 0.4 widens around initial size 2 and narrows around 8",
        f"to {small:.2f} and {large:.2f}",
    )
    exact, linear = np.diff(table.loc[[2.0, 5.0, 8.0], ["exact_size", "linear_size"]].T)
    yield Statement(
        "PE37",
        rule.greater(exact[0], linear[0]) & rule.greater(linear[1], exact[1]),
        "the linear gap is below the exact one from 2 to 5, and above it from 5 to 8",
        f"{linear[0]:.2f} against {exact[0]:.2f}; {linear[1]:.2f} against {exact[1]:.2f}",
    )


def method(results: Results) -> Iterator[Finding]:
    ratios = check(results, "sd_over_linear")
    foreseen = ((check(results, "completed_sd_over_linear") > 1) == (ratios > 1)).sum()
    yield Statement(
        "PE38",
        rule.generally(rule.greater(ratios, 1)),
        "from a symmetric start, the exact SD exceeds eq. 3's in most of Fig. 1's curved cases",
        f"in {(ratios > 1).sum()} of {len(ratios)}, by factors of {ratios.min():.3f} to "
        f"{ratios.max():.3f}",
        note="It is always true of eq. A.7, but that omits a term of the same order and of either "
        f"sign. With the term, the series gets the direction right in {foreseen} of {len(ratios)}.",
    )
    gap = (check(results, "linear_model_sd_over_linear") - 1).abs().max()
    yield Statement(
        "PE39",
        rule.equal(gap),
        "eq. 3 is within 0.01% of the exact SD for both models",
        f"within {100 * gap:.4f}%",
    )
    finer, wider, summed = (
        (check(results, name) / check(results, "fig1") - 1).abs().max()
        for name in ("finer", "wider", "density_sum")
    )
    yield Statement(
        "PE40",
        rule.very_little(max(finer, wider)),
        "twice the increments, or a range of 0 to 6, moves no final CV of Fig. 1 by over 5%",
        f"by at most {finer:.4%} and {wider:.4%}",
        note="We weight each increment by its initial share. The paper's sum of density times "
        f"width gives the same CVs to within {summed:.2%}.",
    )
