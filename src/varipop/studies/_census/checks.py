"""Report the years, and test what the model takes for granted about years and individuals."""

import numpy as np
import pandas as pd
from scipy import special

from varipop._core.arrays import FloatArray, ratio
from varipop.studies._census import figures
from varipop.studies._census.contributions import Contributions, Years
from varipop.studies._census.records import Records
from varipop.studies._population.subject import Subject
from varipop.studies._population.variances import ENOUGH_YEARS
from varipop.studies._report.draft import Draft
from varipop.studies._statistics import centred
from varipop.studies._words import count, number

LEVEL = 0.01  # of each test, since several are made
_ENOUGH_FATES, _ENOUGH_STEPS = 200, 5  # see the coverage in docs/study-census.md


def trend(residuals: FloatArray, direction: FloatArray) -> float:
    """Return the P value of a trend in `residuals`, whatever their variance."""
    terms = residuals * direction
    spread = np.linalg.norm(terms)
    return float(2 * special.ndtr(-abs(terms.sum()) / spread)) if spread > 1e-9 else 1.0


def written(p: float) -> str:
    return "P < 0.001" if p < 0.001 else f"P = {p:.2g}"


def tell(draft: Draft, records: Records, found: Contributions, subject: Subject) -> None:
    section, years, kind = draft.section("variance", ""), found.years, subject.kind
    section.say(
        "Here σd² is measured, as the variance of individuals' contributions to the next "
        f"reproductive value, among those of like {kind} in the same year."
    )
    _check_individuals(draft, records, found, kind)
    fates, steps = int(records.known.sum()), years.steps.size
    if fates < _ENOUGH_FATES or 1 < steps < _ENOUGH_STEPS:
        draft.warn(
            f"With {count(fates, 'fate')} and {count(steps, 'complete step')} the study is small. "
            f"Below {_ENOUGH_FATES} fates or {_ENOUGH_STEPS} steps the 95% intervals may cover the "
            "truth less than 92% of the time."
        )
    draft.check(
        "There are enough years to stand for the future",
        steps >= ENOUGH_YEARS,
        f"The census has {count(steps, 'step')} with both fates and births. Fewer than "
        f"{ENOUGH_YEARS} often miss the rare bad years that decide extinction.",
    )
    if steps > 1:
        _years(draft, records, years)
    if subject.varies:
        _check_environment(draft, subject)


def _check_environment(draft: Draft, subject: Subject) -> None:
    """Notice swings too wide for the pooled rates, which cannot fall below zero to balance them."""
    fitted, simulated = subject.cycle, subject.environment.mean
    u = fitted.stable_structure
    pairs = zip(fitted.rates[:2], simulated.rates[:2], strict=True)
    moved = max(float(ratio(abs(u @ (b - a)), u @ a)) for a, b in pairs)
    draft.check(
        "The simulated years keep the fitted rates",
        moved < 0.1,
        f"Mean survival and fecundity are within {moved:.0%} of them; under 10% passes.",
    )
    if moved >= 0.1:
        draft.warn(
            "Some years are too extreme for the pooled rates, as when many recruits follow few "
            "parents. The environmental variance, stochastic growth and risk are then rough."
        )


def _years(draft: Draft, records: Records, years: Years) -> None:
    section, rate = draft.section("variance", ""), draft.values["lambda"]
    raw, corrected = float(years.effects.var(ddof=1)), years.variance()
    draft.value("uncorrected_environmental_variance", raw)
    labels, growth = [records.labels[t] for t in years.steps], rate + years.effects
    table = pd.DataFrame({"step": labels, "growth": growth, "se": np.sqrt(years.sampling)})
    draft.value("yearly_growth", table)
    section.say(
        f"Yearly growth has variance {number(raw)} as it was seen. Allowing for the sampling error "
        f"of each year, and trusting well-sampled years more, gives σe² = {number(corrected)}."
    )
    section.figure(
        lambda: figures.years(labels, growth, np.sqrt(years.sampling), rate),
        "Growth in reproductive value from each census to the next, with two standard errors of "
        "sampling. Only scatter beyond the bars is environmental.",
    )
    if corrected == 0:
        draft.warn(
            "The years differ no more than sampling error explains, so the environmental variance "
            "was cut off at zero. The intervals still allow for some."
        )
    draft.assume(
        "Future years resemble those seen, scaled to the corrected environmental variance. A good "
        "year raises survival, or fecundity, in all classes together."
    )
    numbers = np.bincount(records.step)[years.steps]
    for name, x in (("shows no trend in time", years.steps), ("is unrelated to numbers", numbers)):
        if years.steps.size < 6 or np.ptp(x) == 0 or raw < 1e-20:
            draft.check(f"Growth {name}", None, "That needs six or more steps that differ.")
            continue
        weights = 1 / (corrected + years.sampling)
        moments = np.cov(x, years.effects, aweights=weights)
        r = np.clip(moments[0, 1] / np.sqrt(moments.diagonal().prod()), -0.999999, 0.999999)
        freedom = years.steps.size - 2
        p = 2 * special.stdtr(freedom, -abs(r) * np.sqrt(freedom / (1 - r**2)))
        draft.check(f"Growth {name}", p >= LEVEL, f"The correlation is {r:.2f} ({written(p)}).")


def _check_individuals(draft: Draft, records: Records, found: Contributions, kind: str) -> None:
    """Test whether an individual that did well one step, for its class, does well the next."""
    name = f"{kind.capitalize()} is all that sets individuals apart"
    residuals, step = found.residuals, records.step
    linked = (np.diff(records.who) == 0) & (np.diff(step) == 1)
    first = np.flatnonzero(linked & ~np.isnan(residuals[:-1] + residuals[1:]))
    # Comparing like with like, in one year, keeps a run of good years out of it.
    cell = step[first] * (found.kind.max() + 1) + found.kind[first + 1]
    before, after = centred(residuals[first], cell), centred(residuals[first + 1], cell)
    if first.size < 30 or min(before.std(), after.std()) < 1e-9:
        draft.check(name, None, "Too few individuals were followed through two steps to tell.")
        return
    p, r = trend(before, after), np.corrcoef(before, after)[0, 1]
    passed = p >= LEVEL or abs(r) < 0.05
    draft.check(
        name,
        passed,
        f"An individual's luck in one step has correlation {r:.2f} with its luck in the next "
        f"({written(p)})."
        + " The model leaves out such lasting differences, or errors of measurement."
        * (not passed),
    )
