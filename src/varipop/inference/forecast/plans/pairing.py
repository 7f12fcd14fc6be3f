"""Compare two forecasts draw by draw: how far their difference ranges, and how often it is a gain.

Both meet the same draws and years, so most of their chance cancels. What is left would still pass
for doubt about the difference. So some of the draws are run many times each, and the noise that
remains is taken out by constrained Bayes shrinkage (Louis 1984).
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, special

from varipop._core.arrays import FloatArray, ratio
from varipop.inference.forecast import statistics, tally
from varipop.inference.intervals import Z_95
from varipop.models.forecasting import Simulation

_CLEAR = 2.0  # standard errors, beyond which a difference in a draw is not taken for noise
_NEIGHBOURS = 0.1  # the share of the draws, in order of growth, towards whose mean each is shrunk


@dataclass(frozen=True)
class Fates:
    """What became of each run, [draw, run]. Exact rates are one draw."""

    fell: FloatArray
    minimum: FloatArray
    log_size: FloatArray  # the mean over the steps

    @staticmethod
    def of(simulation: Simulation, threshold: float, founded: int | None) -> "Fates":
        fallen = statistics.FallenByEachStep(threshold, founded)
        minimum = statistics.Minimum(founded)

        def fates(sizes: FloatArray) -> FloatArray:
            return np.array([fallen(sizes)[-1], minimum(sizes), np.log1p(sizes).mean(axis=0)])

        return Fates(*tally.by_run(simulation, fates))

    def __sub__(self, other: "Fates") -> "Fates":
        return Fates(
            self.fell - other.fell, self.minimum - other.minimum, self.log_size - other.log_size
        )


def interval(differences: FloatArray, mean: float) -> tuple[float, float]:
    """Return the ends that hold the difference in 95% of the draws, and its overall `mean` too.

    With one draw, they are the simulation's 95% interval.
    """
    draws = _Shrunk.of(differences)
    if len(differences) == 1:
        reach = Z_95 * float(draws.se[0])
        return mean - reach, mean + reach
    # Shrinking by the root leaves the draws as far apart as they really are.
    spread = draws.usual + np.sqrt(draws.real_share) * draws.departure
    low, high = np.quantile(spread, [0.025, 0.975])
    return min(float(low), mean), max(float(high), mean)


def chance_better(differences: Fates) -> float:
    """Return the share of the draws in which the first of a pair does better.

    The lower risk is better. Where the runs show no clear difference in that, as when none dies
    out, the higher minimum is; and failing that, the higher numbers. A tie is not better.
    """
    numbers = _Shrunk.of(differences.log_size).scores
    better = np.where(differences.log_size.any(axis=1), special.ndtr(numbers), 0)
    for gains in (differences.minimum, -differences.fell):
        scores = _Shrunk.of(gains).scores
        better = np.where(np.abs(scores) > _CLEAR, scores > 0, better)
    return round(float(better.mean()), 6)


@dataclass(frozen=True)
class _Shrunk:
    """Each draw's mean difference, as that of its neighbours and its own departure from them."""

    usual: FloatArray
    departure: FloatArray
    real_share: FloatArray  # of the departures' variance; the rest is the runs' noise
    se: FloatArray  # of the best estimate for each draw

    @staticmethod
    def of(differences: FloatArray) -> "_Shrunk":
        window = 2 * round(_NEIGHBOURS * len(differences) / 2) + 1

        def locally(values: FloatArray) -> FloatArray:
            return np.asarray(ndimage.convolve(values, np.full(window, 1 / window)))

        by_draw = differences.mean(axis=1)
        noise = locally(differences.var(axis=1, ddof=1) / differences.shape[1])
        usual = locally(by_draw)
        scatter = locally((by_draw - usual) ** 2)
        real_share = ratio(scatter - noise, scatter).clip(0)
        se = np.sqrt(noise * (real_share + (1 - real_share) / window))
        return _Shrunk(usual, by_draw - usual, real_share, se)

    @property
    def scores(self) -> FloatArray:
        """Each best estimate, in its standard errors."""
        return (self.usual + self.real_share * self.departure) / (self.se + 1e-12)
