"""Allow for individuals that were alive but missed."""

import numpy as np
import pandas as pd

from varipop._core.display import Axes, draw
from varipop.inference.capture import behaviour
from varipop.inference.census.detection.detected import Detected

__all__ = ["Detection"]


class Detection:
    """The chance of finding a living individual, as a `CensusFit` estimated it.

    Attributes
    ----------
    kind : {"constant", "stage", "time", "stage + time"}
        What detection depends on in the model with the lowest AIC. "stage" stands for age or size
        too.
    models : DataFrame
        The models that converged, best first: what `survival` and `detection` depend on, the number
        of `parameters`, `neg2lnl` (−2 ln L), `aic` and `delta_aic`.
    fates_stated : bool
        Whether a column of fates was used. If not, survival is apparent: leaving counts as dying.
    """

    def __init__(self, model: Detected) -> None:
        self._model, self.kind, self.fates_stated = model, model.kind, model.fates_stated
        rows = [
            (
                "stage + time" if fit.year_variance else "stage",
                fit.kind,
                fit.size,
                fit.neg2lnl,
                fit.aic,
            )
            for fit in model.fits
        ]
        self.models = pd.DataFrame(
            rows, columns=["survival", "detection", "parameters", "neg2lnl", "aic"]
        )
        self.models["delta_aic"] = (self.models["aic"] - model.fit.aic).abs()

    def __repr__(self) -> str:
        return f"<Detection ({self.kind}) of {self.overall:.3g} overall>"

    @property
    def overall(self) -> float:
        """The share of all those alive, over all censuses, that were found."""
        return self._model.overall

    @property
    def behaviour(self) -> dict[str, float]:
        """As for a `CaptureFit`: the share of `transients`, and the `trap_response`, if fitted."""
        fit = self._model.fit
        return behaviour.sizes(fit.model, fit.parameters, self._model.captures.seen)

    @property
    def plain_survival(self) -> float:
        """The mean survival in the best model that has neither of those."""
        fit = self._model.plain_fit
        survival = fit.model.rates(fit.parameters)[0][0]
        return float(np.average(survival, weights=self._model.captures.caught[:-1]))

    def summary(self) -> pd.DataFrame:
        """Tabulate detection: by census if it depends on time alone, and otherwise by class.

        Returns
        -------
        DataFrame
            The columns are `estimate`, and the `low` and `high` ends of its 95% interval. A stage
            that nobody returns to has no interval: recaptures cannot show its detection.
        """
        fit, captures, held = self._model.fit, self._model.captures, self._model.fit.model.held
        changes = self._model.repeats.scores @ fit.covariance(fit.year_variance)
        p = fit.model.rates(np.vstack([fit.parameters, fit.parameters + changes]))[1][:, 0, held]
        index = list(self._model.records.stages) or [f"{size:.3g}" for size in captures.states]
        stretch, unseen = self._model.recruitment.stretch, captures.recaptured == 0
        if self.kind == "time":
            p = p[:, :, 0]
            index = [self._model.records.labels[t + 1] for t in np.flatnonzero(held).tolist()]
        elif self.kind == "constant" and captures.by_size:
            p, index = p[:, 0, :1], ["all"]
        else:
            p = p.mean(axis=1)
            p[0] = np.minimum(p[0] / stretch, 1)
            if not captures.by_size:
                p[1:, unseen & ((stretch != 1) | (self.kind != "constant"))] = np.nan
        low, high = np.quantile(p[1:], [0.025, 0.975], axis=0)
        return pd.DataFrame({"estimate": p[0], "low": low, "high": high}, index)

    def numbers(self) -> pd.DataFrame:
        """Tabulate the numbers at each census that was held.

        Returns
        -------
        DataFrame
            Those `caught`, and the estimate of those `alive` with its `low` and `high` ends.
        """
        alive, held = self._model.replicates.alive.sum(axis=-1), self._model.captures.held
        caught = self._model.captures.caught.sum(axis=1)
        least = np.minimum(caught, alive[0])  # transients are caught, but are not counted as alive
        low, high = np.maximum(np.quantile(alive[1:], [0.025, 0.975], axis=0), least)
        low[0], high[0] = (np.nan, np.nan) if "time" in self.kind else (low[0], high[0])
        table = pd.DataFrame({"caught": caught, "alive": alive[0], "low": low, "high": high})
        return table[held].set_axis(
            [self._model.records.labels[t] for t in np.flatnonzero(held).tolist()]
        )

    def plot(self, ax: Axes = None) -> Axes:
        """Draw the numbers found and the numbers alive.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("census.numbers", self.numbers(), ax)

    @property
    def unidentified(self) -> list[str]:
        """A sentence for each thing that the recaptures cannot show, and what stands in for it."""
        sentences, stages = [], self._model.records.stages
        if "time" in self.kind:
            sentences.append(
                "Detection at the first census is not identifiable, so the first step's recruits "
                "are left out."
            )
        if "time" in self.kind and not self.fates_stated:
            sentences.append(
                "Survival in the last step cannot be told from detection at the last census, and "
                "is taken to be like that of other years."
            )
        if not stages:
            return sentences
        for j in np.flatnonzero(self._model.captures.recaptured == 0).tolist():
            balanced = self._model.recruitment.stretch[j] != 1
            sentences.append(
                f"Nobody is caught again as “{stages[j]}”, so recaptures cannot show its "
                "detection. "
                + (
                    "It was set so that the missed account for those first caught at later stages."
                    if balanced
                    else "It was taken to be that of the others."
                )
            )
        return sentences
