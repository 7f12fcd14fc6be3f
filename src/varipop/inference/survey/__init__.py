"""Fit a density-structured model (Freckleton et al. 2011) to transitions between states."""

from functools import cached_property

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop._core.display import Axes, draw
from varipop._core.features import Feature
from varipop._core.options import takes
from varipop._core.options.survey import MOST_STEPS, USUAL_YEARS, ChainModel, Forecasting
from varipop._core.words import count
from varipop.inference.candidates import Support, chosen_outright, combined
from varipop.inference.fit import Check, Fit, attempt, estimates
from varipop.inference.horizon import Horizon
from varipop.inference.intervals import Estimated
from varipop.inference.survey import checks, density, ordinal, skill
from varipop.inference.survey.chain import estimate
from varipop.inference.survey.density import Density
from varipop.inference.survey.ordinal import OrdinalRegression
from varipop.inference.survey.skill import Skill
from varipop.inference.survey.transitions import Transitions, Variable, subset
from varipop.models.density_recovery import Recovery

__all__ = [
    "Density",
    "OrdinalRegression",
    "Skill",
    "TransitionFit",
    "Transitions",
    "Variable",
    "fit",
]


@takes(ChainModel)
def fit(transitions: Transitions, options: ChainModel) -> "TransitionFit":
    """Estimate the chance of each move between density states.

    Parameters
    ----------
    transitions : Transitions
        The survey. `varipop.fit_transitions` makes these from a table.

    Returns
    -------
    TransitionFit
        The matrix and all that follows from it, with intervals that allow for clusters and years.

    Examples
    --------
    >>> moves = Transitions(
    ...     states=["low", "high"], before=[0, 0, 0, 0, 1, 1], after=[0, 0, 0, 1, 0, 1],
    ...     cluster=range(6),
    ... )
    >>> fit(moves).stationary().value.round(2)
    array([0.67, 0.33])
    """
    return TransitionFit(transitions, options)


class TransitionFit(Fit):
    """How sites move between density states.

    `varipop.fit_transitions` and `fit` make these. Each part is estimated when it is first asked
    for, and raises `UndeterminedError` if the survey does not determine it.

    Attributes
    ----------
    chain : Chain
        The transition matrix: as it was counted, or of the true states if some were misscored.
    completed_chain : Chain
        The same, with the assumption of `never_left` if one was needed.
    counts : ndarray of int
        The number of transitions as they were scored, [to, from].
    misscored : float
        The chance that a score is one state out, if the survey clearly shows such slips; or else 0.
    transitions : Transitions
        The data.
    """

    def __init__(self, transitions: Transitions, options: ChainModel) -> None:
        self.transitions, self._options = transitions, options
        self._estimate = estimate(transitions, plain=options.is_plain)
        self.counts = self._estimate.as_scored
        years, slips = self._estimate.years, self._estimate.misscoring
        self.misscored = slips.slip if slips else 0.0
        of_scores = chosen_outright(Feature.MISSCORING) if slips else Support()
        self.support = combined([of_scores, years.support if years else Support()])
        self.chain = self.completed_chain = self._estimate.chain
        if options.never_left and self.chain.never_left:
            self.completed_chain = self.chain.assuming(options.never_left)

    @cached_property
    def matrix(self) -> Estimated:
        """The chance of each move, [to, from], with Wilson's intervals."""
        return Estimated(self.chain.matrix, self._estimate.matrix_interval())

    @property
    def last_shares(self) -> FloatArray:
        """The share of sites in each state at the last census."""
        tallies = self.transitions.tallies[self.transitions.tallies.any(axis=1)]
        sites = self._estimate.true(tallies[-1])
        return np.asarray(sites / sites.sum())

    def stationary(self) -> Estimated:
        """Find where the sites will settle.

        Returns
        -------
        Estimated
            The long-run share of each state. It has no interval if it rests on `never_left`.
        """
        shares = self.completed_chain.stationary()
        if self.completed_chain is not self.chain:
            return Estimated(shares, np.full((2, shares.size), np.nan))
        return Estimated(shares, self._estimate.stationary_interval())

    @takes(Forecasting)
    def forecast(self, options: Forecasting) -> Estimated:
        """Project the shares of the states from the last census.

        Parameters
        ----------

        Returns
        -------
        Estimated
            The expected shares, [step from 0, state]. One year can fall far outside their interval.
        """
        steps = self._horizon(options.years).steps
        shares = self.completed_chain.project(self.last_shares, steps)
        if self.completed_chain is not self.chain:
            return Estimated(shares, np.full((2, *shares.shape), np.nan))
        return Estimated(shares, self._estimate.forecast_interval(shares))

    @cached_property
    def skill(self) -> Skill:
        """How well the matrix forecasts steps that it has not seen."""
        return skill.held_out(self.transitions)

    @cached_property
    def groups(self) -> dict[str, "TransitionFit"]:
        """A fit to each group alone, by the group's name."""
        if (group := self.transitions.group) is None:
            return {}
        codes = np.unique(group.values[~np.isnan(group.values)]).astype(int)
        fits = {
            group.levels[i]: fit(
                subset(self.transitions, group.values == i), model=self._options.model
            )
            for i in codes
        }
        for of_group in fits.values():
            of_group.step_years = self.step_years
        return fits

    @cached_property
    def ordinal(self) -> OrdinalRegression:
        """The regression of the next state on the present one and on the covariates."""
        return ordinal.of_survey(self.transitions)

    @cached_property
    def density(self) -> Density:
        """The long-run distribution of density. It needs the breaks between the states."""
        edges = density.edges_of(self.transitions)
        sd_is_known = checks.spread_is_known(self._estimate)
        return density.estimate(self._estimate, edges, sd_is_known=sd_is_known)

    @cached_property
    def recovered(self) -> tuple[Recovery, Estimated]:
        """The continuous model behind the states, and its λ, σ and equilibrium with intervals."""
        return density.recover(self._estimate, self.density.edges)

    @cached_property
    def diagnostics(self) -> dict[str, Check]:
        """The checks, each a dictionary of statistics with an attribute `passed`."""
        checked = checks.of_chain(self._estimate)
        if regression := attempt(lambda: self.ordinal):
            miss, move = regression.worst_miss
            checked["odds_proportional"] = Check(miss <= checks.MISFIT, miss=miss, move=move)
        if fitted := attempt(lambda: self.density):
            seed = self._options.seed
            checked["log_gamma_fits"] = checks.log_gamma_fits(self.transitions, fitted, seed)
        if recovered := attempt(lambda: self.recovered):
            sd = recovered[0].residual_sd
            checked["continuous_model_fits"] = Check(sd <= checks.MISFIT, residual_sd=sd)
        return checked

    def summary(self) -> pd.DataFrame:
        """Tabulate the long-run shares, the forecast's skill and, given breaks, the densities.

        Returns
        -------
        DataFrame
            The columns are `estimate`, and the `low` and `high` ends of its 95% interval. What the
            data do not determine is NaN.
        """
        names = [f"stationary[{state}]" for state in self.transitions.states]
        parts = [(names, attempt(self.stationary))]
        if self.transitions.breaks:
            fitted = attempt(lambda: self.density)
            moments = fitted and ([fitted.model.mean_log, fitted.model.sd_log], fitted.interval)
            parts += [(["mean_log", "sd_log"], moments)]  # type: ignore[list-item]
            parts += [(["lambda", "sigma", "equilibrium"], attempt(lambda: self.recovered[1]))]
        values: dict[str, object] = {}
        intervals: dict[str, object] = {}
        for keys, part in parts:
            values |= dict(zip(keys, part[0], strict=True)) if part else dict.fromkeys(keys)
            intervals |= dict(zip(keys, part[1].T, strict=True)) if part else {}
        return estimates(values | {"skill": attempt(lambda: self.skill.gain())}, intervals)

    def plot_history(self, ax: Axes = None) -> Axes:
        """Draw the share of sites in each state at each census.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("survey.history", self.transitions, ax)

    def plot_forecast(self, years: float | None = None, ax: Axes = None) -> Axes:
        """Draw the forecast with its intervals.

        Parameters
        ----------
        years : float, optional
            How far to look ahead, as for `forecast`.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("survey.forecast", self.forecast(years=years), ax, states=self.chain.states)

    def plot_density(self, ax: Axes = None) -> Axes:
        """Draw the fitted log-gamma over the long-run shares of the occupied states.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("survey.density", self.density, ax, chain=self.chain)

    def _horizon(self, years: float | None) -> Horizon:
        return Horizon.of(years, self.step_years, USUAL_YEARS, MOST_STEPS)

    def _heading(self) -> str:
        moves = self.transitions
        return (
            f"Survey of {count(len(moves.states), 'state')}: "
            f"{count(moves.step.size, 'transition')} in {count(moves.clusters, 'cluster')}"
        )
