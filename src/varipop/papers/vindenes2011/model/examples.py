"""The three examples: survival and fecundity by body mass x and environment z.

The paper draws these functions without giving them. Those of examples 1 and 2 are from the authors'
supplement (Ecological Archives E092-093-S1), as distributed with Ellner, Childs and Rees (2016).
That copy lacks example 3, whose functions are ours, calibrated to its three printed numbers.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from scipy import stats

from varipop._core.arrays import FloatArray
from varipop.models import variance
from varipop.models.diffusion import Diffusion
from varipop.models.environment import Environment
from varipop.models.ipm import IPM

BOUNDS = (0.0, 20.0)
ENVIRONMENTS = tuple(np.linspace(-0.5, 0.5, 100).tolist())
HIGHEST_SURVIVAL = 0.99
_NEWBORN_MASS = stats.norm(10, 1)


def growth(x: FloatArray) -> Any:
    return stats.norm(x + 5 * np.exp(-0.2 * x), 1)


def recruits(x: FloatArray) -> Any:
    return _NEWBORN_MASS


@dataclass(frozen=True)
class VitalRates:
    """Humps in the shape of a noncentral t density. The defaults are the supplement's."""

    survival_scale: float = 4.4
    fecundity_scale: float = 5.1
    strength: float = 1.0  # of the environment's effect on the height of the humps
    reshaping: float = 1.0  # of its effect on their shape, which makes the curves cross

    def survival(self, x: FloatArray, z: float) -> FloatArray:
        hump = stats.nct.pdf(16 - x, 2 + self.reshaping * z, 4)
        rate = self.survival_scale * hump * np.exp(4 * self.strength * z / (x + 5))
        return np.asarray(np.minimum(rate, HIGHEST_SURVIVAL))

    def fecundity(self, x: FloatArray, z: float) -> FloatArray:
        hump = stats.nct.pdf(15 - x, 2 + self.reshaping * z, 2)
        return np.asarray(self.fecundity_scale * hump * np.exp(18 * self.strength * z / (x + 7)))


@dataclass(frozen=True)
class Example:
    rates: VitalRates
    environments: tuple[float, ...]  # the values of z, equally likely
    points: int
    demographic_noise: bool = True

    def ipm(self, z: float) -> IPM:
        return IPM(
            survival=partial(self.rates.survival, z=z),
            fecundity=partial(self.rates.fecundity, z=z),
            growth=growth,
            recruits=recruits,
            bounds=BOUNDS,
            points=self.points,
            mesh="ends",
            eviction="clamp",
        )

    @cached_property
    def ipms(self) -> list[IPM]:
        return [self.ipm(z) for z in self.environments]

    @cached_property
    def environment(self) -> Environment:
        return Environment(ipm.life_cycle for ipm in self.ipms)

    @cached_property
    def diffusion(self) -> Diffusion:
        """The paper's three numbers. As there, σd² is that of the mean rates."""
        mean = self.environment.mean
        return Diffusion(
            mean.growth_rate,
            variance.demographic_variance(mean) if self.demographic_noise else 0.0,
            variance.environmental_variance(self.environment),
        )


# Building 100 kernels takes most of a second, so equal examples share them.
_shared: Callable[[Example], Example] = cache(lambda example: example)


def examples(parameters: Mapping[str, Any]) -> dict[int, Example]:
    """Return the examples by number: demographic noise, environmental noise, and both."""
    names = "survival_scale", "fecundity_scale", "environment_strength"
    scale_s, scale_b, strength = (parameters[name] for name in names)
    # Figure 6A has its curves in order of z, so theirs cannot change shape.
    calibrated, points = VitalRates(scale_s, scale_b, strength, reshaping=0), parameters["points"]
    return {
        1: _shared(Example(VitalRates(), (0.0,), points)),
        2: _shared(Example(VitalRates(), ENVIRONMENTS, points, demographic_noise=False)),
        3: _shared(Example(calibrated, ENVIRONMENTS, points)),
    }
