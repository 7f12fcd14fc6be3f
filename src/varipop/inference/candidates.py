"""A few candidate models, and how well the data support each (Bayesian model averaging).

Forecasts and intervals mix all the candidates by their weights. Point estimates are those of one:
the candidate that is best when each feature must make the data five times as likely to earn its
place. So the textbook's estimates stand until the data speak clearly against them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd
from scipy import special

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.features import Feature

__all__ = ["Support"]

CLEAR_FACTOR = 5.0
LIKELY = 0.5  # a feature's total weight
_LEAST_LISTED = 1e-6  # weight


@dataclass(frozen=True)
class Candidate:
    features: tuple[Feature, ...] = ()
    log_evidence: float = 0.0  # of the data, up to a constant that all the candidates share
    prior: float = 1.0

    @property
    def name(self) -> str:
        return " + ".join(self.features) or "plain"


class Support:
    """The models that a fit compared, as its `support` gives them.

    Attributes
    ----------
    supported : list of str
        The features that the data clearly show, or that you stated. The estimates have them.
    """

    def __init__(self, candidates: Sequence[Candidate] = (Candidate(),)) -> None:
        self.candidates = tuple(candidates)
        self._evidence = np.array([candidate.log_evidence for candidate in candidates])
        costs = np.log(CLEAR_FACTOR) * np.array([len(c.features) for c in candidates])
        self.best = int(np.argmax(self._evidence - costs))
        self.supported = list(self.candidates[self.best].features)

    def __repr__(self) -> str:
        return str(self.summary().to_string(index=False, float_format="{:.3f}".format))

    @cached_property
    def weights(self) -> FloatArray:
        """The chance of each candidate, given the data."""
        priors = np.log([candidate.prior for candidate in self.candidates])
        return np.asarray(special.softmax(self._evidence + priors))

    @property
    def chances(self) -> dict[Feature, float]:
        """For each feature, the total weight of the candidates that have it."""
        chances: dict[Feature, float] = {}
        for candidate, weight in zip(self.candidates, self.weights.tolist(), strict=True):
            for feature in candidate.features:
                chances[feature] = min(chances.get(feature, 0) + weight, 1)
        return chances

    @property
    def likely(self) -> list[Feature]:
        """The features that are not `supported`, and yet have most of the weight."""
        chances = self.chances.items()
        return [name for name, chance in chances if chance > LIKELY and name not in self.supported]

    def summary(self) -> pd.DataFrame:
        """Tabulate the candidates, best supported first.

        Returns
        -------
        DataFrame
            Each `candidate`, named by its features, and its `weight`. The weights add up to 1.
        """
        names = [candidate.name for candidate in self.candidates]
        weights = pd.Series(self.weights).groupby(names, sort=False).sum()
        weights = weights[weights >= _LEAST_LISTED].sort_values(ascending=False, kind="stable")
        shares = (weights / weights.sum()).to_numpy()
        return pd.DataFrame({"candidate": weights.index, "weight": shares})


def dealt(support: Support, count: int, without: Iterable[str] = ()) -> IntArray:
    """Give each of `count` draws a candidate, in proportion to the weights and in their order.

    Candidates with a feature that is in `without` get none, unless all of them have it.
    """
    chances = np.array([c.log_evidence + np.log(c.prior) for c in support.candidates])
    for feature in without:
        has_it = np.array([feature in candidate.features for candidate in support.candidates])
        if np.isfinite(chances[~has_it]).any():
            chances[has_it] = -np.inf
    return evenly_sampled(special.softmax(chances), count)


def evenly_sampled(weights: FloatArray, count: int) -> IntArray:
    """Return `count` places, in order, each about as often as its weight says."""
    totals = weights.cumsum()
    return np.asarray(np.searchsorted(totals, totals[-1] * (np.arange(count) + 0.5) / count))


def chosen_outright(*features: Feature) -> Support:
    """Return the support of a model that was chosen, and is not mixed with any other."""
    return Support([Candidate(features)])


def combined(parts: Iterable[Support]) -> Support:
    """Join choices that were made apart, such as the shape of each of several rates."""
    return Support(
        [
            Candidate(
                tuple(feature for choice in choices for feature in choice.features),
                sum(choice.log_evidence for choice in choices),
                float(np.prod([choice.prior for choice in choices])),
            )
            for choices in product(*(part.candidates for part in parts))
        ]
    )
