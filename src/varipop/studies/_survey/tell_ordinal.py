"""Regress the next state on the present one and on the covariates."""

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop.models.errors import UndeterminedError
from varipop.studies._report.draft import Draft
from varipop.studies._survey import ordinal
from varipop.studies._survey.reading import Survey, leave_out
from varipop.studies._survey.transitions import Transitions
from varipop.studies._words import listed, number, quoted

MOST_TERMS = 50  # of the covariates
_MOST_CELLS = 50_000_000  # transitions times parameters


def refuse_past_limits(survey: Survey) -> None:
    terms = sum(max(1, len(variable.levels) - 1) for variable in survey.covariates)
    if terms > MOST_TERMS:
        cause = f"the covariates make {terms:,} terms, past the limit of {MOST_TERMS}"
        raise survey.table.error(cause, "Give --covariates fewer columns, or merge their levels")


def tell(draft: Draft, survey: Survey) -> None:
    known = np.ones(survey.rows.size, bool)
    for variable in survey.covariates:
        known &= ~np.isnan(variable.values)
    leave_out(survey.table, survey.rows[~known], "no covariate (left out of the regression only)")
    moves = survey.moves.take(known)
    try:
        terms = _terms(survey, moves, known)
        fit = ordinal.fit(
            np.column_stack([*terms.values()]), moves.after, moves.cluster, moves.step
        )
    except UndeterminedError as reason:
        draft.value("ordinal", None, why=f"There is no ordinal regression: {reason}.")
        return
    names = list(terms)
    found = {"terms": names, "slopes": fit.slopes, "thresholds": fit.thresholds}
    found |= {"log_likelihood": fit.log_likelihood, "transitions": moves.before.size}
    draft.value("ordinal", found, {"slopes": fit.interval})

    section = draft.section("ordinal", "Ordinal regression")
    section.say(
        "The next state was regressed on the present one"
        + (", and on the covariates in the row where each step starts" if survey.covariates else "")
        + ", with proportional odds. A positive slope raises the odds of a denser state."
    )
    odds = np.exp(np.array([fit.slopes, *fit.interval]).clip(-700, 700))
    table = {"Term": names, "Slope": fit.slopes, "95% from": fit.interval[0]}
    table |= {"95% to": fit.interval[1], "Odds ratio": odds[0]}
    section.table(pd.DataFrame(table), "The slopes, on the logit scale.")
    first = np.unique(moves.before).size - 1
    if survey.covariates:
        draft.answer.append(_effects(names[first:], odds[:, first:]))
    _check(draft, moves, fit.probabilities(np.column_stack([*terms.values()])))


def _terms(survey: Survey, moves: Transitions, known: np.ndarray) -> dict[str, FloatArray]:
    width = 2 * len(moves.states) + sum(max(1, len(v.levels)) for v in survey.covariates)
    if moves.before.size * width > _MOST_CELLS:
        raise UndeterminedError(f"transitions times terms are past its limit of {_MOST_CELLS:,}")
    if not known.any():
        raise UndeterminedError("no transition has every covariate")

    def contrasts(name: str, codes: np.ndarray, levels: list[str]) -> dict[str, FloatArray]:
        base, *others = np.unique(codes).astype(int)
        return {
            f"{name} {quoted(levels[i])}, against {quoted(levels[base])}": 1.0 * (codes == i)
            for i in others
        }

    terms = contrasts("starting in", moves.before, moves.states)
    for variable in survey.covariates:
        values = variable.values[known]
        if np.ptp(values) == 0:
            raise UndeterminedError(f"{quoted(variable.name)} does not vary")
        if variable.levels:
            terms |= contrasts(variable.name, values, variable.levels)
        else:
            terms[f"{variable.name}, per unit"] = values
    if not terms:
        raise UndeterminedError("every transition starts in the same state")
    return terms


def _effects(names: list[str], odds: FloatArray) -> str:
    clear = [
        f"{number(ratio)} for {name} ({number(low)} to {number(high)})"
        for name, (ratio, low, high) in zip(names, odds.T, strict=True)
        if not low <= 1 <= high
    ]
    if not clear:
        return "No covariate has a clear effect on the next state."
    rest = " The other terms have no clear effect." if len(clear) < len(names) else ""
    return f"The odds of a denser state are multiplied by {listed(clear, 4)}.{rest}"


def _check(draft: Draft, moves: Transitions, fitted: FloatArray) -> None:
    """Compare the regression's matrix with the observed one, beyond three binomial errors."""
    reached, worst, where = np.unique(moves.after), 0.0, ""
    for origin in np.unique(moves.before):
        own = moves.before == origin
        expected = fitted[own].mean(axis=0)
        miss = np.abs(moves.chain.matrix[reached, origin] - expected)
        miss *= miss > 3 * np.sqrt(expected * (1 - expected) / own.sum())
        if miss.max() > worst:
            to = moves.states[reached[miss.argmax()]]
            worst, where = miss.max(), f"from {quoted(moves.states[origin])} to {quoted(to)}"
    detail = "No move’s chance clearly differs from the regression’s by more than 0.05."
    if worst > 0.05:
        detail = f"The regression misses the chance of moving {where} by {number(worst, 2)}."
    draft.check("The odds are proportional", worst <= 0.05, detail)
