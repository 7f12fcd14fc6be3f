"""The paper's parameter values and the variants of its model (Table 1 and Methods)."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from scipy import special

from varipop._core import checks
from varipop._core.arrays import FloatArray
from varipop.models.cohort import Cohort, Outcome, follow, simulate
from varipop.papers.pfister2003.model import matrices, sampling
from varipop.papers.pfister2003.model.sampling import Records

ALPHAS = (-0.03, -0.005, 0.005, 0.03)
BETAS = (0.0, 0.4, 0.8)
NOISES = (0.5, 1.0, 2.0)  # SD of growth; Fig. 3 adds 3
STARTS = ("normal", "lognormal")
EXCLUDED = (-0.03, 0.8)  # individuals shrink
EXTREME = (0.03, 0.8)
PAIRS = [pair for pair in product(ALPHAS, BETAS) if pair != EXCLUDED]
# Where the captions call the error greater than any difference among the IBM's runs.
BEYOND_THE_RUNS = {
    "fig1": [(a, b) for a, b in PAIRS if a == 0.03 or (a, b) == (0.005, 0.8)],
    "fig4": [pair for pair in PAIRS if pair not in ((-0.005, 0.8), (0.03, 0.0))],
    "fig7a": [(a, b) for a, b in PAIRS if a == 0.03 or b == 0.8],
    "fig7b": PAIRS,
}

RUNS = 50
MEAN_GROWTH = 2.0  # eq. 2
SMALLEST = 11.3  # eq. 2; not printed. 50 - 2.58 x 15 gives Table 1's range of Cg
SURVIVAL_WITH_RISING_SLOPE = 0.95  # Table 1 lists it; we infer that it goes with delta > 0
DENSITY_SURVIVAL = -5e-6  # sigma
DENSITY_GROWTH = -5e-5  # gamma, added: eq. 6 subtracts it, against the paper's own prose
DENSITIES = range(6_000, 22_001, 1_000)  # for 10,000 founders


def growth_intercept(alpha: float, beta: float) -> float:
    """Cg, by eq. 2."""
    return MEAN_GROWTH * (1 - beta) - alpha * SMALLEST


@cache
def starting_sizes(start: str) -> FloatArray:
    """Return evenly spaced quantiles of the founders' sizes, with 0.5% cut from each tail."""
    z = special.ndtri(0.005 + 0.99 * (np.arange(4096) + 0.5) / 4096)
    if start == "normal":
        return np.asarray(50 + 15 * z)
    variance = np.log1p((25 / 50) ** 2)
    return np.asarray(50 * np.exp(np.sqrt(variance) * z - variance / 2))


@dataclass(frozen=True)
class Reading:
    """What the paper leaves open about its matrix."""

    net_flow: bool  # growth out of a class is those that moved up less those that shrank into it
    midpoints: bool  # a bounded class survives as its midpoint does, not as its median
    final_size: bool = True  # the top class breeds at its final mean size, not at the sampled one

    @classmethod
    def of(cls, setting: Mapping[str, Any]) -> "Reading":
        return cls(**{field.name: setting[field.name] for field in fields(cls)})

    def rivals(self) -> dict[str, "Reading"]:
        """Return the readings with each switch changed, and with all of them."""
        others = {name: not on for name, on in asdict(self).items()}
        single = {
            f"{k} {'on' if on else 'off'}": replace(self, **{k: on}) for k, on in others.items()
        }
        return single | {"all three changed": Reading(**others)}

    @property
    def lowest(self) -> float | None:
        return SMALLEST if self.midpoints else None

    @property
    def columns(self) -> dict[str, bool]:
        return {"net_flow": self.net_flow, "midpoints": self.midpoints}


# The experiments estimate each of these matrices from the same records.
MATRICES = [Reading(*switches) for switches in product((True, False), repeat=2)]


@dataclass(frozen=True, kw_only=True)
class Variant:
    alpha: float
    beta: float
    noise: float = 1.0
    start: str = "normal"
    crowding: str = "none"  # or what density acts on: "survival", "survival and growth"
    quality_sd: float = 0.0
    founders: int
    steps: int
    survival: float
    delta: float

    @classmethod
    def of(cls, setting: Mapping[str, Any], pair: tuple[float, float], **changes: Any) -> "Variant":
        checks.whole("founders", setting["founders"], 1_000)  # enough to sample 15 classes
        checks.whole("steps", setting["steps"], 4, 40)
        stated = {name: setting[name] for name in ("founders", "steps", "survival", "delta")}
        return cls(alpha=pair[0], beta=pair[1], **stated | changes)

    def sloped(self, sign: int) -> "Variant":
        """Return this variant with survival falling (-1), level (0) or rising (1) with size."""
        survival = SURVIVAL_WITH_RISING_SLOPE if sign > 0 else self.survival
        return replace(self, delta=sign * abs(self.delta), survival=survival)

    @property
    def cohort(self) -> Cohort:
        return Cohort(
            intercept=growth_intercept(self.alpha, self.beta),
            alpha=self.alpha,
            beta=self.beta,
            growth_sd=self.noise,
            survival=self.survival,
            delta=self.delta,
            density_survival=DENSITY_SURVIVAL if "survival" in self.crowding else 0.0,
            density_growth=DENSITY_GROWTH if "growth" in self.crowding else 0.0,
            first_growth=MEAN_GROWTH,
            quality_sd=self.quality_sd,
        )

    @property
    def sizes(self) -> FloatArray:
        return starting_sizes(self.start)

    @property
    def columns(self) -> dict[str, Any]:
        return asdict(self)

    def follow(self, seed: int, run: int = 0, founders: int | None = None) -> FloatArray:
        founders = founders or self.founders
        return follow(
            self.cohort, self.sizes, founders=founders, steps=self.steps, seed=seed, run=run
        )

    def simulate(
        self, seed: int, runs: int, breaks: Any = (), cohort: Cohort | None = None
    ) -> Outcome:
        """Run this variant, or a `cohort` fitted to it, from the variant's founders."""
        design = {"founders": self.founders, "steps": self.steps, "runs": runs, "seed": seed}
        return simulate(cohort or self.cohort, self.sizes, breaks=breaks, **design)

    def project(self, lived: Records, breaks: FloatArray, reading: Reading) -> FloatArray:
        """Project the founders with the paper's matrix: counts by step and class."""
        return np.asarray(self.project_each(lived, breaks, [reading])[0])

    def project_each(
        self, lived: Records, breaks: FloatArray, readings: list[Reading]
    ) -> FloatArray:
        counts = self.founders * matrices.shares(self.sizes, breaks)
        switches = [(reading.net_flow, reading.lowest) for reading in readings]
        return matrices.project_stepwise(self.cohort, lived, breaks, counts, self.steps, switches)

    def project_any_move(self, lived: Records, classes: int, reading: Reading) -> FloatArray:
        """Return the final counts by a matrix that allows every transition."""
        given = (self.cohort, lived, self.sizes, self.steps, classes)
        return self.founders * matrices.project_by_size(*given, lowest=reading.lowest)


def sample(sizes: FloatArray) -> Records:
    return sampling.sample(sizes, MEAN_GROWTH)
