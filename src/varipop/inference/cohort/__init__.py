"""Fit growth that depends on size and on previous growth, from repeated sizes."""

from functools import cached_property, partial

import numpy as np
import pandas as pd

from varipop._core.display import Axes, draw
from varipop._core.features import Feature
from varipop._core.options import takes
from varipop._core.options.cohort import GrowthModel, Projection
from varipop._core.words import count
from varipop.inference.candidates import Candidate, Support, chosen_outright
from varipop.inference.cohort import checks, comparison, projection, variation
from varipop.inference.cohort.comparison import ModelComparison
from varipop.inference.cohort.error_likelihood import ErrorFit
from varipop.inference.cohort.measurements import Measurements, Steps, steps_of
from varipop.inference.cohort.regression import GrowthRegression
from varipop.inference.cohort.variation import Variation
from varipop.inference.fit import Check, Fit, attempt, estimates
from varipop.inference.intervals import mixed
from varipop.inference.records import refusal
from varipop.models.errors import UndeterminedError

__all__ = ["GrowthFit", "Measurements", "ModelComparison", "Variation", "fit"]


@takes(GrowthModel)
def fit(measurements: Measurements, options: GrowthModel) -> "GrowthFit":
    """Fit growth = intercept + α size + β previous growth + noise (Pfister and Stevens 2003).

    Parameters
    ----------
    measurements : Measurements
        The sizes. `varipop.fit_growth` makes these from a table.

    Returns
    -------
    GrowthFit
        The estimates, with intervals from a jackknife over individuals.

    Raises
    ------
    InputError
        If too few individuals were followed, or size and growth vary too little.

    Examples
    --------
    These 200 individuals grow by chance alone, so β is near 0.

    >>> sizes = np.random.default_rng(1).normal(2, 1, (200, 6)).cumsum(axis=1)
    >>> individual, time = np.indices(sizes.shape).reshape(2, -1)
    >>> growth = fit(Measurements(individual=individual, time=time, size=sizes.ravel()))
    >>> low, high = growth.intervals["beta"]
    >>> low < 0 < high
    True
    """
    steps = steps_of(measurements, by_interval=options.intercepts == "interval")
    needed = 5 if options.instruments else 3
    if (followed := np.unique(measurements.individual[steps.with_history(needed - 2)]).size) < 4:
        raise refusal(
            f"{count(followed, 'individual')} can be followed through {needed} censuses in a row, "
            "and 4 are needed",
            "Give `error_sd` in place of `instruments`" if needed == 5 else "Check `id` and `time`",
        )
    try:
        return GrowthFit(steps, options)
    except UndeterminedError:
        cause = "size and growth vary too little, or too much alike, to estimate α and β"
        cure = "Check `size`, or add individuals"
        if options.error_sd and attempt(lambda: GrowthRegression(steps)):
            cause = (
                f"an error SD of {options.error_sd:g} would explain more variation than there is"
            )
            cure = "Give a smaller `error_sd`, in the units of size"
        raise refusal(cause, cure) from None


class GrowthFit(GrowthRegression, Fit):
    """How growth depends on size and on previous growth.

    `varipop.fit_growth` and `fit` make these.

    Attributes
    ----------
    alpha : float
        α, the extra growth per unit of time for each unit of size.
    beta : float
        β, the share of a lead in growth that carries over to the next step.
    residual_sd : float
        The SD of the noise in growth, per unit of time.
    error_sd : float
        The SD of measurement error that was corrected for: stated or estimated, or else 0.
    individuals : int
        The number of individuals that the fit rests on.
    measurements : Measurements
        The data.
    """

    def __init__(self, steps: Steps, options: GrowthModel) -> None:
        self.measurements, self._seed = steps.data, options.seed
        self._rivals: list[GrowthRegression] = []
        self._error_fit: ErrorFit | None = None
        is_stated = options.instruments or options.error_sd is not None
        if options.instruments or options.error_sd:
            self.support = chosen_outright(Feature.MEASUREMENT_ERROR)
        elif not (is_stated or options.is_plain):
            self._compare_errors(steps)
        super().__init__(
            steps,
            options.error_sd or 0.0,
            instruments=options.instruments,
            error_fitted=bool(self._rivals and self.support.supported),
        )

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """The 95% intervals. Unless the error was stated, they allow for it and for none."""
        intervals = super().intervals
        keys = ("alpha", "beta", "residual_sd")
        if self._rivals:
            for key in keys:
                ends = np.array([rival.intervals[key] for rival in self._rivals])
                low, high = mixed(ends, self.support.weights)
                low = max(low, ends.min())
                intervals[key] = (min(intervals[key][0], low), max(intervals[key][1], high))
        for end, direction in zip(intervals["beta"], (-1, 1), strict=True):
            farthest = self._error_fit.farthest(end, direction) if self._error_fit else None
            if farthest is not None:
                alpha, beta, noise, _ = farthest.tolist()
                for key, value in zip(keys, (alpha, beta, noise**0.5), strict=True):
                    intervals[key] = (min(intervals[key][0], value), max(intervals[key][1], value))
        return intervals

    @cached_property
    def diagnostics(self) -> dict[str, Check]:
        """The checks, each a dictionary of statistics with an attribute `passed`."""
        return checks.of_growth(self, self._seed)

    @cached_property
    def fitted_steps(self) -> int:
        """The steps that can be projected before the data run out. Later ones are average steps."""
        return projection.set_up(self, None).observed

    def summary(self) -> pd.DataFrame:
        """Tabulate the estimates.

        Returns
        -------
        DataFrame
            The columns are `estimate`, and the `low` and `high` ends of its 95% interval.
        """
        return estimates({key: getattr(self, key) for key in self.intervals}, self.intervals)

    def error_sensitivity(self) -> pd.DataFrame:
        """Fit again as if sizes had been measured with errors of up to half the growth noise.

        Returns
        -------
        DataFrame
            The `alpha`, `beta` and `residual_sd` that each `error_sd` gives, starting from 0.
        """
        plain = attempt(lambda: GrowthRegression(self.steps)) or self
        noise = plain.residual_sd * float(np.median(self.steps.duration[plain.rows]))
        levels = {float(f"{share * noise:.2g}") for share in (0.1, 0.2, 0.3, 0.4, 0.5)} - {0}
        others = [attempt(partial(GrowthRegression, self.steps, sd)) for sd in sorted(levels)]
        fits = [plain, *(other for other in others if other and other.residual_sd)]
        keys = ("error_sd", "alpha", "beta", "residual_sd")
        return pd.DataFrame({key: [getattr(each, key) for each in fits] for key in keys})

    @takes(Projection)
    def compare_models(self, options: Projection) -> ModelComparison:
        """Find how wrong a size matrix, and other simple models, would be about the survivors.

        Parameters
        ----------

        Returns
        -------
        ModelComparison
            Each model's error, with the fitted model as the truth.
        """
        return comparison.compare(self, options)

    def variation(self) -> Variation:
        """Compare the change in the CV of size with what size alone predicts (Peacor et al. 2007).

        Returns
        -------
        Variation
            The CV at each census, and two estimates of the exponent of growth.
        """
        return variation.estimate(self.steps, self.error_sd)

    def plot_sizes(self, ax: Axes = None) -> Axes:
        """Draw the sizes of up to 60 individuals against time.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("cohort.sizes", self.measurements, ax)

    def plot_memory(self, ax: Axes = None) -> Axes:
        """Draw growth against previous growth, with the effects of size and season taken out.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("cohort.memory", self, ax)

    def _compare_errors(self, steps: Steps) -> None:
        exact = GrowthRegression(steps)
        self._error_fit = attempt(lambda: ErrorFit(steps, exact.rows))
        with_error = attempt(lambda: GrowthRegression(steps, error_fitted=True))
        if self._error_fit and with_error:
            self._rivals = [exact, with_error]
            # Akaike's weights. BIC would charge as if exact measurements were likely, and none are.
            evidence = self._error_fit.log_likelihood_ratio
            error = Candidate((Feature.MEASUREMENT_ERROR,), evidence, 1 / np.e)
            self.support = Support([Candidate(), error])

    def _heading(self) -> str:
        data = self.measurements
        return (
            f"Growth in {data.size_name} per {data.unit}: {count(self.rows.size, 'step')} of "
            f"{count(self.individuals, 'individual')}"
        )
