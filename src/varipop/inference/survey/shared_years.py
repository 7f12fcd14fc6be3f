"""Good and bad years that all sites share, which no number of sites averages away.

A transition's *surprise* is how far its next state is from the usual for its present one, in SDs. A
year moves the surprises of all its sites alike. A few years say little of how much, so that has a
prior. The error of a mean over so few years then widens every interval.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, IntArray, cell_means, centred, ratio
from varipop._core.features import Feature
from varipop.inference.candidates import Candidate, Support, evenly_sampled
from varipop.inference.meta_regression import restricted_fit
from varipop.inference.survey.transitions import Transitions

# The SD of the years' shifts has an exponential prior. In two real surveys it is 0.2 and 0.7.
_CHANCE_OF_NONE, _MEAN_SD = 0.2, 0.4
_SDS = -_MEAN_SD * np.log1p(-(np.arange(200) + 0.5) / 200)
_DRAWS = 40


@dataclass(frozen=True)
class SharedYears:
    support: Support
    surprises: FloatArray  # by transition
    variances: FloatArray  # equally likely ones, of the mean shift of the years that were seen

    @staticmethod
    def of(moves: Transitions) -> "SharedYears":
        step = np.unique(moves.step, return_inverse=True)[1]
        departures = centred(moves.after, moves.before)
        sds = np.sqrt(cell_means(departures**2, moves.before))[moves.before]
        surprises = ratio(departures, sds)
        sites, shifts = np.bincount(step), cell_means(surprises, step)

        variances = np.append(0, _SDS**2)
        clustering = _design_effect(centred(surprises, step), moves.cluster, step)
        heights = restricted_fit(shifts, clustering / sites, variances).log_likelihood
        heights[1:] -= np.log(_SDS.size)
        of_shared = float(special.logsumexp(heights[1:]))
        alike = Candidate((), heights[0], _CHANCE_OF_NONE)
        shared = Candidate((Feature.SHARED_YEARS,), of_shared, 1 - _CHANCE_OF_NONE)
        priors = np.where(variances > 0, shared.prior, alike.prior)
        drawn = variances[evenly_sampled(special.softmax(heights + np.log(priors)), _DRAWS)]
        shares = sites / sites.sum()
        return SharedYears(Support([alike, shared]), surprises, drawn * (shares @ shares))

    def reach(self, se: FloatArray, response: FloatArray) -> FloatArray:
        """Return half of each 95% interval, for estimates that a shift of 1 moves by `response`."""
        sds = np.sqrt(se[:, None] ** 2 + np.outer(response**2, self.variances)).clip(1e-300)
        low, high = np.zeros(se.size), 2 * sds.max(axis=1)
        for _ in range(20):
            middle = (low + high) / 2
            too_short = special.ndtr(middle[:, None] / sds).mean(axis=1) < 0.975
            low, high = np.where(too_short, middle, low), np.where(too_short, high, middle)
        return np.asarray(high)


def _design_effect(departures: FloatArray, cluster: IntArray, step: IntArray) -> float:
    """Return how many transitions of a cluster and year count as one (Kish 1965)."""
    cell = np.unique(cluster * (step.max() + 1) + step, return_inverse=True)[1]
    totals = np.bincount(cell, departures)
    return max(float(ratio(totals @ totals, departures @ departures)), 1)
