"""From states back to densities: the log-gamma, its test, and the recovered model."""

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop.models import log_gamma
from varipop.models.errors import UndeterminedError
from varipop.studies._report.draft import Draft, Section
from varipop.studies._survey import density, figures
from varipop.studies._survey.reading import Survey
from varipop.studies._words import count, listed, number, percent, span

_SHAPE_BIAS = 0.03  # of the mean of ln N, in SDs, on the model in the manual's coverage table
_MISFIT = 0.05  # in probability


def tell(draft: Draft, survey: Survey, breaks: list[float], seed: int) -> None:
    moves, counts = survey.moves, survey.densities
    edges = np.array([0, *breaks, np.inf])
    if counts is not None and not (counts % 1).any():
        # A whole count of 5 stands for the densities from 4.5 up.
        halfway = np.where(edges > 1, np.ceil(edges) - 0.5, edges)
        edges = halfway if (np.diff(halfway) > 0).all() else edges
    try:
        if counts is not None and breaks[0] > 1 and (counts == 0).any():
            raise UndeterminedError("zeros share a state with low counts, so add a break at 1")
        shares = moves.chain.stationary()
        fit = log_gamma.fit(shares, edges)
    except UndeterminedError as reason:
        why = f"Density and the continuous model were not estimated ({reason})."
        draft.value("log_gamma", None, why=why)
        draft.value("recovered", None, why=why)
        return
    draft.assume(
        "Density is at its long-run distribution, with ln N gamma distributed above N = 1."
    )
    section = draft.section("density", "From states to densities")
    ends, empty = density.moments_interval(moves, edges), int((edges[1:] <= 1).sum())
    p_value, verdict = _test(draft, survey, edges, empty, seed)
    reasons = {
        "its tail is too heavy for N to have a finite variance": np.isinf(fit.variance),
        "too few sites or states are occupied to test it": p_value is None,
        "it is too near failing to have intervals": not np.isfinite(ends).all(),
    }
    why = f"The log-gamma is incomplete: {listed(text for text, so in reasons.items() if so)}."
    found = {"mean_log": fit.mean_log, "sd_log": fit.sd_log, "occupancy": fit.occupancy}
    draft.value(
        "log_gamma",
        found | {"mean": fit.mean, "variance": fit.variance, "p_value": p_value},
        {"mean_log": ends[:, 0], "sd_log": ends[:, 1]},
        why=why,
    )
    draft.answer.append(
        f"An occupied site’s typical density, its geometric mean, is {number(np.exp(fit.mean_log))}"
        f" ({span(np.exp(ends[:, 0].clip(max=700)))}) by the log-gamma fit. {verdict}"
    )
    table = pd.DataFrame(
        {"Of occupied sites": ["Mean of ln N", "SD of ln N"], "Fitted": [fit.mean_log, fit.sd_log]}
        | {"95% from": ends[0], "95% to": ends[1]}
    )
    if counts is not None and (logs := np.log(counts[counts >= 1])).size:
        table["From the counts"] = [logs.mean(), logs.std()]
    section.say(
        "A gamma distribution of ln N was fitted to the stationary distribution, in which "
        f"{percent(fit.occupancy)} of sites are occupied. {verdict}"
    )
    section.table(table, "Density, from the states alone.")
    section.figure(
        lambda: figures.fit(
            moves.states[empty:], shares[empty:] / fit.occupancy, fit.shares(edges)[empty:]
        ),
        "The fit to the occupied states.",
    )
    if np.ptp(ends[:, 0]) < 8 * _SHAPE_BIAS * fit.sd_log:
        draft.warn(
            "The intervals of density and of the continuous model cover sampling error only. In a "
            "survey this large, the log-gamma’s error of shape can matter as much."
        )
    _recover(draft, section, survey, edges, rejected=p_value is not None and p_value <= 0.05)


def _test(
    draft: Draft, survey: Survey, edges: FloatArray, empty: int, seed: int
) -> tuple[float | None, str]:
    """Test one census, since the test needs each site to be counted once."""
    occupied, name = survey.tallies[:, empty:].sum(axis=1), "The log-gamma fits"
    census = np.flatnonzero(occupied == occupied.max())[-1]
    try:
        test = log_gamma.goodness_of_fit(survey.tallies[census], edges, seed=seed)
    except UndeterminedError as reason:
        draft.check(name, None, f"It was not tested ({reason}).")
        return None, "Its shape could not be tested."
    result = f"χ² = {number(test.statistic)}, p = {number(test.p_value, 2)}"
    draft.check(
        name,
        test.p_value > 0.05,
        f"{result}, on the {count(int(occupied[census]), 'occupied site')} of "
        f"{survey.censuses[census]}, the fullest census. The test takes sites to be independent, "
        "and rejects too often if they are clustered.",
    )
    if test.p_value > 0.05:
        return test.p_value, f"The data do not reject that shape ({result})."
    return test.p_value, f"The data reject that shape ({result}), so take its estimates as rough."


def _recover(
    draft: Draft, section: Section, survey: Survey, edges: FloatArray, *, rejected: bool
) -> None:
    try:
        found = density.recover(survey.moves, edges)
    except UndeterminedError as reason:
        draft.value("recovered", None, why=f"No continuous model was recovered ({reason}).")
        return
    keys, (lam, _, equilibrium) = ("lambda", "sigma", "equilibrium"), found.estimates
    draft.value(
        "recovered",
        dict(zip(keys, found.estimates, strict=True)) | {"residual_sd": found.residual_sd},
        dict(zip(keys, found.interval.T, strict=True)),
        why="The survey does not bound every parameter of the continuous model.",
    )
    draft.assume(
        "The continuous model has exact compensation (b = 1), no seed bank and no error of "
        "observation, which would inflate λ and σ. It uses only moves between occupied states."
    )
    fits = found.residual_sd <= _MISFIT
    detail = f"Its chances differ from those observed with an SD of {number(found.residual_sd, 2)}"
    draft.check("The continuous model matches the matrix", fits, f"{detail}; {_MISFIT} passes.")
    doubt = "" if fits else " It matches the observed moves poorly."
    doubt += " It rests on the rejected shape." if rejected else ""
    draft.answer.append(
        f"The continuous model behind the states multiplies a sparse population by {number(lam)} "
        f"a step ({span(found.interval[:, 0])}), and levels off at {number(equilibrium)}.{doubt}"
    )
    names = ["λ, median growth when sparse", "σ, SD of ln λ", "Equilibrium density"]
    table = {"Parameter": names, "Estimate": found.estimates}
    section.say(
        "The model next N = λ N / (1 + a N), with λ lognormal among sites and years, was then "
        f"fitted to the transition matrix.{doubt}"
    )
    section.table(
        pd.DataFrame(table | {"95% from": found.interval[0], "95% to": found.interval[1]}),
        "The recovered continuous model.",
    )
