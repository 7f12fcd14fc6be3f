"""Fit Cormack–Jolly–Seber and multistate models to capture histories, and compare them by AIC."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from itertools import product
from typing import cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from varipop._core.arrays import FloatArray
from varipop._core.display import Axes, draw
from varipop._core.features import Feature
from varipop._core.options import Modelled, takes
from varipop._core.options.extinction import ForecastScenario
from varipop._core.progress import track
from varipop._core.words import count
from varipop.inference.candidates import chosen_outright
from varipop.inference.capture import behaviour, checks, formulas
from varipop.inference.capture.estimate import Estimate
from varipop.inference.capture.histories import CaptureHistories
from varipop.inference.capture.likelihood import Model, Sightings, count_releases, each_move
from varipop.inference.fit import Check, Fit, attempt
from varipop.inference.forecast import Forecast
from varipop.inference.population import PopulationModel
from varipop.inference.records import refusal
from varipop.models.errors import UndeterminedError

__all__ = ["CaptureFit", "CaptureHistories", "fit"]

_MOST_CELLS = 2_000_000  # groups × occasions² × states²
_RECAPTURES_PER_RATE = 10


def fit(
    histories: CaptureHistories,
    *,
    survival: str | Sequence[str] | None = None,
    detection: str | Sequence[str] | None = None,
    covariates: Mapping[str, ArrayLike] | None = None,
    model: str = "auto",
) -> "CaptureFit":
    """Estimate apparent survival, detection and moves between states, by maximum likelihood.

    Parameters
    ----------
    histories : CaptureHistories
        The captures. `varipop.fit_captures` makes these from a file.
    survival, detection : str or list of str, optional
        A formula, or several to compare. It is "constant", or joins "time", "group", "state" and
        covariates with + (effects that add on the logit scale) or * (each combination has its own).
        By default each rate is tried with and without time and group, and detection with and
        without state. Survival then always depends on state.
    covariates : dict of array_like, optional
        By name, a number for each interval between occasions.
    model : {"auto", "plain"}
        "auto" adds transients, or a response to being caught, if the recaptures clearly show them
        and you have not stated both formulas. "plain" never does.

    Returns
    -------
    CaptureFit
        The model with the lowest AIC, and a table of all that were tried.

    Raises
    ------
    UndeterminedError
        If nobody was caught twice, or no model converged.

    References
    ----------
    Lebreton, Burnham, Clobert and Anderson (1992), Ecological Monographs 62:67-118.

    Examples
    --------
    >>> birds = CaptureHistories(captures=["111", "110", "101", "100"], frequency=[16, 24, 16, 44])
    >>> fit(birds, survival="constant", detection="constant").summary()["estimate"].round(2)
    survival     0.8
    detection    0.5
    Name: estimate, dtype: float64
    """
    by_state = ["state"] if len(histories.states) > 1 else []
    extras = [[], ["time"]]
    if len(histories.groups) > 1:
        extras.append(["group"])
    usual = [" + ".join(by_state + more) or "constant" for more in extras]
    stateless = [" + ".join(more) or "constant" for more in extras]
    survivals = _formulas_to_try(survival, usual)
    detections = _formulas_to_try(detection, stateless + usual)
    is_plain = Modelled(model=model).is_plain or bool(survival and detection)
    pairs = list(product(survivals, detections))
    return CaptureFit(histories, pairs, dict(covariates or {}), () if is_plain else None)


def _formulas_to_try(stated: str | Sequence[str] | None, default: list[str]) -> list[str]:
    return [stated] if isinstance(stated, str) else list(dict.fromkeys(stated or default))


class CaptureFit(Fit):
    """The best of some models of recaptures. `varipop.fit_captures` and `fit` make these.

    Survival is apparent: an animal that leaves for good counts as dead. In the tables of rates,
    what the data cannot identify is NaN, and so is the interval of a rate that is estimated as 0 or
    1.

    Attributes
    ----------
    models : DataFrame
        A row for each model, best first: its formulas, the number of `parameters` that the data
        identify, `neg2lnl` (−2 ln L), `aic` and `delta_aic`. One that did not converge has NaN.
    histories : CaptureHistories
        The data.
    """

    def __init__(
        self,
        histories: CaptureHistories,
        pairs: list[tuple[str, str]],
        covariates: dict[str, ArrayLike],
        features: tuple[Feature, ...] | None = None,
    ) -> None:
        """With None for `features`, the recaptures choose them."""
        self.histories, self._covariates = histories, covariates
        self._pairs = pairs
        chooses = features is None
        self._seen = seen = _sightings(histories)
        if not seen.again.any():
            raise UndeterminedError("nobody was caught twice, so survival cannot be estimated")
        shape = len(histories.groups), histories.intervals.size, len(histories.states)
        if np.prod(shape) * shape[1] * shape[2] > _MOST_CELLS:
            cause = f"groups × occasions² × states² is past the limit of {_MOST_CELLS:,}"
            raise refusal(cause, "Merge states or occasions")
        moves = _observed_moves(count_releases(seen, shape).recaptured)
        models = {}
        for pair in pairs:  # all are made first, so that one past the limit is refused at once
            models[pair] = Model(
                formulas.design("survival", pair[0], shape, covariates),
                formulas.design("detection", pair[1], shape, covariates),
                each_move(moves),
                moves,
                histories.intervals,
                histories.held[1:],
            )
            formulas.check_size(models[pair].ends[-1])
        fits = self._fitted(models, features or ())
        if features is None:
            best = _best_of(fits)

            def aic_with(tried: tuple[Feature, ...]) -> float | None:
                estimate = self._fitted({best: models[best]}, tried)[best]
                return estimate.aic if estimate else None

            if features := behaviour.called_for(seen, aic_with(()) or 0.0, aic_with):
                fits = self._fitted(models, features)
        self._formulas = _best_of(fits)
        self._best = cast(Estimate, fits[self._formulas])
        self.support = chosen_outright(*features or ())
        self._model = "auto" if features or chooses else "plain"
        rows = [
            (*pair, fit.parameters, fit.neg2lnl, fit.aic) if fit else (*pair, *[np.nan] * 3)
            for pair, fit in fits.items()
        ]
        table = pd.DataFrame(
            rows, columns=["survival", "detection", "parameters", "neg2lnl", "aic"]
        )
        table["delta_aic"] = (table["aic"] - self._best.aic).round(3).abs()
        self.models = table.sort_values("delta_aic", kind="stable", ignore_index=True)

    @cached_property
    def survival(self) -> pd.DataFrame:
        """Survival per unit of time, with its `se` and interval. A time is a step's first."""
        return self._rate(0, self.histories.labels[:-1])

    @cached_property
    def detection(self) -> pd.DataFrame:
        """The chance that a living animal is caught, likewise."""
        return self._rate(1, self.histories.labels[1:])

    @cached_property
    def movement(self) -> pd.DataFrame:
        """The chance that a survivor moves `from` one state `to` another between occasions."""
        states = self.histories.states
        return self._best.table(2, {"to": states, "from": states}, {"to", "from"})

    @property
    def behaviour(self) -> dict[str, float]:
        """The share of the newly marked that are `transients`, and the logit of the
        `trap_response`, if either is in the model.
        """
        return behaviour.sizes(self._best.model, self._best.values, self._seen)

    @property
    def unidentified(self) -> list[str]:
        """The rates that the data cannot tell apart from others, named as in `summary`."""
        summary = self.summary()
        return list(summary.index[summary["estimate"].isna()])

    @cached_property
    def diagnostics(self) -> dict[str, Check]:
        """The checks, each a dictionary of statistics with an attribute `passed`."""
        again = int(self._seen.number @ self._seen.again)
        enough = again >= _RECAPTURES_PER_RATE * self._best.parameters
        checked = checks.of_sightings(
            self._seen, alike_by_state="state" not in self.detection, fitted=self.support.supported
        )
        return checked | {
            "enough_for_each_rate": Check(enough, recaptures=again, rates=self._best.parameters)
        }

    def summary(self) -> pd.DataFrame:
        """Tabulate the best model's rates.

        Returns
        -------
        DataFrame
            The columns are `estimate`, and the `low` and `high` ends of its 95% interval.
        """
        tables = {"survival": self.survival, "detection": self.detection}
        if len(self.histories.states) > 1:
            tables["movement"] = self.movement
        parts = []
        for name, table in tables.items():
            axes = table.iloc[:, :-4]
            named = axes.radd(axes.columns + " ") if axes.shape[1] > 1 else axes
            keys = (", ".join(row) for row in named.to_numpy())
            index = [f"{name}[{key}]" if key else name for key in keys]
            parts.append(table[["estimate", "low", "high"]].set_axis(index))
        return pd.concat(parts)

    @takes(ForecastScenario)
    def forecast(self, scenario: ForecastScenario) -> Forecast:
        """Forecast the numbers and the risk, from the census that these histories amount to.

        Recruits are estimated from the unmarked, who are taken to be caught as readily as the
        marked. It is the forecast of `varipop.fit_census` with its defaults, which chooses its own
        model of detection and pools any groups. The animals must all be in one state.

        Parameters
        ----------

        Returns
        -------
        Forecast
            The sizes by step, the chances of decline and extinction, and their plots.
        """
        self._census.step_years = self.step_years
        return self._census.forecast(**scenario.of(ForecastScenario))

    def with_steady_survival(self) -> "CaptureFit":
        """Fit again, with survival that depends on the state alone.

        Returns
        -------
        CaptureFit
            The best of the same models of detection, with the same features.
        """
        pairs = list(dict.fromkeys(("state", detection) for _, detection in self._pairs))
        steady = CaptureFit(self.histories, pairs, self._covariates, tuple(self.support.supported))
        steady.step_years, steady.warnings = self.step_years, self.warnings
        return steady

    def plot(self, ax: Axes = None) -> Axes:
        """Draw the best model's survival and detection, with their intervals.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("census.captures", self, ax)

    @cached_property
    def _census(self) -> PopulationModel:
        from varipop.inference import census  # which imports this package
        from varipop.inference.census import captured

        return census.fit(captured.with_all_breeding(self.histories), model=self._model)

    def _fitted(
        self, models: dict[tuple[str, str], Model], features: tuple[Feature, ...]
    ) -> dict[tuple[str, str], Estimate | None]:
        """Fit each model with these features. One that does not converge is None."""
        fits, releases = {}, None
        for pair, plain in track(models.items(), "Models of recaptures"):
            model = behaviour.with_features(plain, features, self._seen)
            releases = releases or model.releases(self._seen, len(self.histories.groups))
            fits[pair] = attempt(partial(Estimate, model, releases))
        return fits

    def _rate(self, which: int, times: Sequence[str]) -> pd.DataFrame:
        by = {name for term in formulas.names(self._formulas[which]) for name in term}
        by |= {"time"} if by & set(self._covariates) else set()
        axes = self.histories.groups, times, self.histories.states
        return self._best.table(which, dict(zip(formulas.FACTORS, axes, strict=True)), by)

    def _heading(self) -> str:
        animals = count(int(np.abs(self.histories.frequency).sum()), "animal")
        survival, detection = self._formulas
        return f"Captures of {animals}: survival ~ {survival}, detection ~ {detection}"


def _best_of(fits: dict[tuple[str, str], Estimate | None]) -> tuple[str, str]:
    """Of models that fit alike, as when a study is too short to tell them apart, take the first."""
    aics = {pair: round(estimate.aic, 3) for pair, estimate in fits.items() if estimate}
    if not aics:
        raise UndeterminedError("no model of the recaptures converged")
    return min(aics, key=aics.__getitem__)


def _sightings(histories: CaptureHistories) -> Sightings:
    row, occasion = np.nonzero(histories.captures)
    number, last = histories.frequency[row], np.append(np.diff(row) != 0, True)
    group = np.unique(histories.group, return_inverse=True)[1][row]
    state, fate = histories.captures[row, occasion] - 1, np.full(row.size, np.nan)
    return Sightings(row, occasion, state, group, np.abs(number), fate, ~(last & (number < 0)))


def _observed_moves(recaptured: FloatArray) -> FloatArray:
    """Return the share of recaptures in each state. A move that nobody made is held at 0."""
    counts = recaptured.sum(axis=(0, 1, 2))
    counts += np.diag(counts.sum(axis=0) == 0)
    return np.asarray(counts / counts.sum(axis=0))
