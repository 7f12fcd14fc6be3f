"""Good and bad sites, each seen with sampling error."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray, ratio
from varipop._core.features import Feature
from varipop.inference import candidates
from varipop.inference.candidates import Candidate, Support
from varipop.inference.importance import LogNormal
from varipop.inference.intervals import normal_scores
from varipop.inference.meta_regression import restricted_fit

_SD = LogNormal(0.05, 0.8)  # the prior of the SD of growth among sites, as a share of λ
_SCORES = normal_scores(200)


@dataclass(frozen=True)
class SiteEffects:
    """How much each site's growth in reproductive value departed from the mean."""

    parts: FloatArray  # [site, through survivors or through offspring]
    sampling: FloatArray  # the variance of each departure; infinite if no fate there is known
    weights: FloatArray  # each site's share of the estimated rates
    yearly_variance: float = 0.0  # of a site's growth about that of all, beyond chance

    def support(self, growth_rate: float) -> Support:
        """Compare sites that are all alike with sites whose effects are normal."""
        alike = self._log_likelihoods(np.zeros(1))[0]
        heights = self._log_likelihoods(_variances(growth_rate))
        differing = float(special.logsumexp(heights) - np.log(heights.size))
        return Support([Candidate((), alike), Candidate((Feature.SITES,), differing)])

    def draws(self, rng: np.random.Generator, count: int, growth_rate: float) -> FloatArray:
        """Draw the true effects, [draw, site, part], if sites differ. They average 0.

        A site with few records is drawn towards the others.
        """
        variances = _variances(growth_rate)
        chances = special.softmax(self._log_likelihoods(variances))
        variance = rng.permutation(variances[candidates.evenly_sampled(chances, count)])[:, None]
        trust = variance / (variance + self.sampling)
        sizes = np.sqrt(self.weights @ self.parts**2)
        errors = np.sqrt(variance * (1 - trust)) * rng.standard_normal(trust.shape)
        effects = trust[..., None] * self.parts + errors[..., None] * ratio(sizes, sizes.sum())
        return np.asarray(effects - (self.weights @ effects)[:, None])

    def _log_likelihoods(self, variances: FloatArray) -> FloatArray:
        """Return the restricted likelihood of each variance among sites."""
        seen = np.isfinite(self.sampling)
        effects = self.parts.sum(axis=1)[seen]
        return restricted_fit(effects, self.sampling[seen], variances).log_likelihood


def _variances(growth_rate: float) -> FloatArray:
    return (growth_rate * _SD.at(_SCORES)) ** 2
