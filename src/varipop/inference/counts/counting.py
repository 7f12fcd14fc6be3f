"""What a count would find, of a population whose size is known."""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop.models.draws import Draws

_MOST_SAMPLED = 1e9  # individuals, beyond which a Poisson error is nothing


@dataclass(frozen=True)
class Miscounted:
    """Each draw has a lognormal error with its `error_sd`. If `sampled`, it has a Poisson too."""

    draws: Draws
    resolution: float  # what one individual adds to a count; 0 if that is unknown

    def __call__(self, sizes: FloatArray, draw: IntArray, rng: np.random.Generator) -> FloatArray:
        errors = self.draws["error_sd"][draw, None] * rng.standard_normal(sizes.shape)
        counts = np.asarray(sizes * np.exp(errors))
        if self.resolution and "sampled" in self.draws:
            individuals = counts / self.resolution
            sampled = (self.draws["sampled"][draw, None] > 0) & (individuals < _MOST_SAMPLED)
            counts[sampled] = self.resolution * rng.poisson(individuals[sampled])
        return counts
