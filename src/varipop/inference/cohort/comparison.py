"""Ask how wrong simpler models would be about a cohort's survivors.

This is the experiment of Pfister and Stevens (2003), with the cohort's own founders and seasons.
The simpler models see thousands of simulated lives, so their error is not sampling error.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop._core.display import Axes, draw
from varipop._core.options.cohort import Projection
from varipop._core.progress import track
from varipop._core.words import count
from varipop.inference.cohort import projection
from varipop.inference.cohort.projection import SurvivalCurve, by_matrix, follow
from varipop.inference.cohort.regression import GrowthRegression
from varipop.inference.fit import Summarised, estimates
from varipop.inference.growth_regression import Jackknife
from varipop.models.errors import UndeterminedError

ASSUMED = (0.95, 0.85)  # survival falls with size, as in Pfister and Stevens (2003)
TOLERANCE = 0.1
FINE = 5  # times as many classes
_GROWTH_CLASSES, _BLOCKS, _MIN_ALIVE = 3, 10, 1e-9


@dataclass(frozen=True, repr=False)
class ModelComparison(Summarised):
    """How far simpler models stray from a fitted cohort, as `GrowthFit.compare_models` returns it.

    Attributes
    ----------
    models : DataFrame
        A row for each `model`, simplest first: the share of `survivors` at the horizon, its
        relative `error`, and their `mean_size` and `sd_size`. The last is the fitted model.
    errors : DataFrame
        The relative error in the number alive, with a row for each step and a column for each
        model.
    interval : tuple of float
        The 95% interval of the first model's error at the horizon.
    reversed_error : float or None
        That error if the small and the large exchanged their survival, where it is a slope.
    founders : int
        The number of individuals that the projection starts from.
    """

    models: pd.DataFrame
    errors: pd.DataFrame
    interval: tuple[float, float]
    reversed_error: float | None
    founders: int

    @property
    def recommended(self) -> str:
        """The simplest model that stays within 10% of the number alive at every step."""
        return str((self.errors.abs().max() <= TOLERANCE).idxmax())

    def summary(self) -> pd.DataFrame:
        """Tabulate each model's relative error in the survivors at the horizon.

        Returns
        -------
        DataFrame
            A row for each model, with the columns `estimate`, `low` and `high`.
        """
        return estimates(self.errors.iloc[-1].to_dict(), {self.errors.columns[0]: self.interval})

    def plot(self, ax: Axes = None) -> Axes:
        """Draw each simpler model's error against time.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("cohort.errors", self, ax)

    def _heading(self) -> str:
        return f"Relative error in the survivors after {count(len(self.errors) - 1, 'step')}"


def survival_points(sizes: FloatArray, options: Projection) -> list[tuple[float, float]]:
    """Return sizes with their survival: as stated, or else the 10th and 90th percentiles."""
    if options.sizes:
        return sorted(zip(options.sizes, options.chances, strict=True))
    chances = options.chances or ASSUMED
    small, large = np.quantile(sizes, [0.1, 0.9]).tolist()
    return [(small, chances[0]), (large, chances[-1])]


def survival_curve(sizes: FloatArray, options: Projection, order: int = 1) -> SurvivalCurve:
    at, chances = zip(*survival_points(sizes, options), strict=True)
    return (
        SurvivalCurve(at, chances) if options.sizes else SurvivalCurve.line(*at, *chances[::order])
    )


def compare(fit: GrowthRegression, options: Projection) -> ModelComparison:
    setup, classes, seed = projection.set_up(fit, options.horizon), options.classes, options.seed
    curve, fine = survival_curve(fit.steps.data.size, options), FINE * classes
    lives = projection.simulate_growth(setup, fit, seed)
    if (truth := follow(lives, curve)).alive[-1] < _MIN_ALIVE:
        raise UndeterminedError("next to nobody survives to the horizon")
    both = by_matrix(lives, curve, fine, _GROWTH_CLASSES)
    forecasts = {
        f"Matrix, {classes} sizes": by_matrix(lives, curve, classes),
        f"Matrix, {fine} sizes": by_matrix(lives, curve, fine),
        "Size alone, continuous": follow(projection.simulate_without_memory(lives, seed), curve),
        f"Matrix, {fine} sizes × {_GROWTH_CLASSES} growths": both,
        "Size and growth, continuous": truth,
    }
    errors = pd.DataFrame({name: f.alive / truth.alive - 1 for name, f in forecasts.items()})
    models = pd.DataFrame(
        [(name, f.alive[-1], errors[name].iloc[-1], f.mean, f.sd) for name, f in forecasts.items()],
        columns=["model", "survivors", "error", "mean_size", "sd_size"],
    )
    mirror, reversed_error = survival_curve(fit.steps.data.size, options, order=-1), None
    if mirror != curve and (alive := follow(lives, mirror).alive[-1]) >= _MIN_ALIVE:
        reversed_error = float(by_matrix(lives, mirror, classes).alive[-1] / alive - 1)
    interval = matrix_error(fit, setup.horizon, curve, classes, seed)[1]
    return ModelComparison(models, errors, interval, reversed_error, setup.size.size)


def matrix_error(
    fit: GrowthRegression, horizon: int, survival: SurvivalCurve, classes: int, seed: int
) -> tuple[float, tuple[float, float]]:
    """Return a size matrix's relative error in survivors, and its 95% interval.

    The jackknife leaves out a tenth of the individuals at a time and repeats everything, so the
    founders and the seasons are as uncertain as α and β.
    """

    def log_ratio(fit: GrowthRegression) -> float:
        lives = projection.simulate_growth(projection.set_up(fit, horizon), fit, seed)
        alive = by_matrix(lives, survival, classes).alive[-1], follow(lives, survival).alive[-1]
        return float(np.log(alive[0] / alive[1])) if min(alive) > 0 else np.nan

    whole, individual, left_out = log_ratio(fit), fit.steps.data.individual, []
    block = np.unique(individual[fit.rows]).searchsorted(individual) % _BLOCKS
    for b in track(np.unique(block[fit.rows]), "Interval of the matrix’s error"):
        some = replace(fit.steps, growth=np.where(block == b, np.nan, fit.steps.growth))
        try:
            left_out.append([log_ratio(fit.refitted(some))])
        except UndeterminedError:
            left_out.append([np.nan])
    ends = Jackknife(np.array([whole]), np.array(left_out)).interval(0)
    low, high = np.expm1(np.minimum(ends, 700)).tolist()
    return float(np.expm1(whole)), (low, high)
