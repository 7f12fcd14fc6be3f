"""Claims about other horizons, slopes of survival and numbers of classes (Figs. 3, 5 and 6)."""

from collections.abc import Iterator

import numpy as np

from varipop.compendium import standard as rule
from varipop.compendium.estimate import Estimate
from varipop.compendium.results import Results
from varipop.compendium.standard import in_studies
from varipop.compendium.verdict import Finding, Number, Statement
from varipop.papers.pfister2003.claims.single_draw import expected, extreme_and_others
from varipop.papers.pfister2003.experiments.summaries import at, by_classes, class_errors, matrices
from varipop.papers.pfister2003.model.variants import EXTREME, Reading


def noise_alone(results: Results, reading: Reading) -> Iterator[Finding]:
    rows = matrices(results, "noise", reading)
    levels, ss = np.unique(rows["noise"]), expected(rows, "ss", ["noise"])[0]
    ours = ", ".join(f"{s:,.0f} at SD {sd:g}" for sd, s in zip(levels, ss.value, strict=True))
    yield Statement(
        "PF24",
        rule.level(levels, ss),
        "the line fitted to the sums of squares changes by at most 10% of their mean",
        ours,
        evidence="We see more pattern than the paper did, though none that harms the matrix.",
    )
    yield Statement(
        "PF56",
        rule.little(ss[-1], ss[0]) | rule.greater(ss[0], ss[-1]),
        "the sum of squares at the highest noise is at most 10% above that at the lowest",
        ours,
    )


def same_pattern(results: Results, reading: Reading) -> Iterator[Finding]:
    rows = matrices(results, "horizon", reading)
    extreme, others = extreme_and_others(rows, "error", "steps")
    yield in_studies(
        "PF07",
        rule.as_a_rule(rule.greater(extreme, others), axis=1),
        "at 12, 18, 32 and 40 steps the extreme case has the largest error, as in Fig. 1b",
        "it errs by " + ", ".join(f"{error:,.0f}%" for error in extreme.mean(axis=0)),
        note="The pattern is tested, not the size of the error, which grows steeply with time.",
    )
    rows = matrices(results, "rising", reading)
    errors, squares = (extreme_and_others(rows, column) for column in ("error", "ss"))
    yield in_studies(
        "PF39",
        (rule.greater(*errors) & rule.greater(*squares))[:, 0],
        "the extreme case has the largest |error| and sum of squares, as with δ < 0",
        f"it errs by {errors[0].mean():.0f}%, against {errors[1].mean():.0f}% for the next",
        note="The pattern is tested, not the size of the error, which is far smaller than with "
        "δ < 0: survival cannot rise above 1.",
    )


def trajectories(results: Results) -> Iterator[Finding]:
    paths = results["trajectories"]
    final = paths[paths["step"] == paths["step"].max()].set_index("slope")

    def excess(slope: int) -> tuple[Estimate, list[str]]:
        rows = final.loc[slope]
        words = [f"{row.matrix:.0f} against {row.ibm:.0f}" for row in rows.itertuples()]
        return Estimate(rows["matrix"] - rows["ibm"], rows["gap_se"]), words

    for claim, slope, side in (("PF37", -1, "more"), ("PF38", 1, "fewer")):
        gaps, words = excess(slope)
        criterion = f"the matrix ends with {side} in class 3"
        yield Statement(claim, rule.greater(-slope * gaps[2]), criterion, words[2])
    gaps, words = excess(0)
    yield Statement(
        "PF40",
        rule.always(rule.greater(gaps * [1, 1, -1])),
        "the matrix ends with more in classes 1 and 2 and fewer in class 3",
        "; ".join(words),
    )
    total = Estimate(gaps.value.sum(), final.loc[0, "total_gap_se"].iloc[0])
    gap = 100 * abs(total) / final.loc[0, "ibm"].sum()
    yield Statement("PF41", rule.below(gap, 1), "below 1%", f"{gap.value:.2f}%")


def more_classes(results: Results, reading: Reading) -> Iterator[Finding]:
    extreme = at(by_classes(results, reading), EXTREME).set_index("classes")
    last = extreme.loc[15]
    yield Number(
        "PF42",
        last["error"],
        np.hypot(last["error_sd"] / np.sqrt(last["matrices"]), last["shared_se"]),
        np.hypot(last["error_sd"], last["shared_se"]),
    )
    rows = class_errors(results, reading)
    errors = at(rows, EXTREME).pivot(index="run", columns="classes", values="error")
    yield in_studies(
        "PF43",
        rule.rises(errors.columns, -errors),
        "the error falls from 3 classes to 15",
        ", ".join(f"{extreme.at[k, 'error']:.0f}% with {k}" for k in (3, 6, 8, 15)),
    )
    mild = at(rows, (0.005, 0.0)).pivot(index="run", columns="classes", values="matrix")
    change = Estimate.mean(mild[15] / mild[3] - 1)
    yield Statement(
        "PF44", rule.little(change), "the forecast changes by at most 10%", f"{change.value:+.1%}"
    )
