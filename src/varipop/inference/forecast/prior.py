"""What is known of populations in general: few keep up a fast rise or fall for long.

A short study leaves growth far less certain than it is among real populations. Among such studies,
those that look worst were mostly unlucky, and those that look best were lucky. So a forecast weighs
the draws by a prior on log stochastic growth, or it would state too many risks near 0 and 1.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray
from varipop.inference.candidates import evenly_sampled
from varipop.models.population import Population

# Student's t, about 0. The mean yearly changes of 318 series in the Global Population Dynamics
# Database fit 3 degrees of freedom and a scale of 0.04. Long series favour populations that lasted,
# so ours is half as wide again.
DEGREES_OF_FREEDOM, SCALE = 3, 0.06


def log_density(score: FloatArray) -> FloatArray:
    """Return that of Student's t, up to a constant."""
    return -(DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(score**2 / DEGREES_OF_FREEDOM)


def weighed(population: Population, step_years: float | None) -> Population:
    """Resample the draws by their `log_stochastic_growth`. Their number and order are kept.

    The scale grows with a step of over a year. It does not shrink with a shorter one, since species
    that are counted often tend to change fast.
    """
    draws = population.draws
    score = draws["log_stochastic_growth"] / (SCALE * max(step_years or 1, 1))
    rows = evenly_sampled(special.softmax(log_density(score)), draws.count)
    return replace(population, draws=draws.take(rows))
