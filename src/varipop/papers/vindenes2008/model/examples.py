"""Appendix B: two stages, one of which hides two groups. Transitions are given survival."""

from dataclasses import dataclass

import numpy as np

from varipop.models import variance
from varipop.models.life_cycle import LifeCycle
from varipop.papers.vindenes2008.model.comparison import demographic_variance

POOLINGS = ("by u, Poisson births", "by u, births as mixed", "equally, Poisson births")


@dataclass(frozen=True)
class Example:
    title: str
    cycle: LifeCycle
    stages: tuple[str, ...]  # the stage that each group belongs to

    @property
    def homogeneous(self) -> LifeCycle:
        """The model that gives the printed numbers: pooled by u, with Poisson births."""
        return variance.pooled(self.cycle, self.stages, poisson=True)

    @property
    def models(self) -> dict[str, LifeCycle]:
        return {"heterogeneous": self.cycle, "homogeneous": self.homogeneous}

    def poolings(self) -> dict[str, LifeCycle]:
        """The homogeneous model, under each reading of how it was made."""
        member = np.array([np.array(self.stages) == stage for stage in dict.fromkeys(self.stages)])
        equal = member.T / member.sum(axis=1)
        cycles = (
            self.homogeneous,
            variance.pooled(self.cycle, self.stages),
            LifeCycle(
                member @ self.cycle.transitions @ equal, member @ self.cycle.fertility @ equal
            ),
        )
        return dict(zip(POOLINGS, cycles, strict=True))

    def numbers(self) -> dict[str, float]:
        """Everything that the appendix reports, by its symbol; * marks the homogeneous model."""
        numbers: dict[str, float] = {}
        for star, cycle in (("", self.cycle), ("*", self.homogeneous)):
            numbers |= {f"λ{star}": cycle.growth_rate, f"σd²{star}": demographic_variance(cycle)}
            vectors = (*cycle.rates[:2], cycle.stable_structure, cycle.reproductive_value)
            for symbol, vector in zip("pfuv", vectors, strict=True):
                numbers |= {f"{symbol}{i}{star}": float(x) for i, x in enumerate(vector, 1)}
        return numbers


EXAMPLES = {
    "A": Example(
        "Heterogeneity increases with age",
        LifeCycle.from_rates(
            survival=[0.3, 0.3, 0.6],
            fecundity=[0, 0.5, 6.5],
            moves=[[0.7, 0, 0], [0.15, 1, 0], [0.15, 0, 1]],
        ),
        ("young", "old", "old"),
    ),
    "B": Example(
        "Heterogeneity decreases with age",
        LifeCycle.from_rates(
            survival=[0.9, 0.18, 0.15],
            fecundity=[0, 0.4, 1.6],
            moves=[[0.7, 0, 0], [0, 0.7, 0], [0.3, 0.3, 1]],
            placement=[[0.5, 0.5, 0.5], [0.5, 0.5, 0.5], [0.0, 0.0, 0.0]],
        ),
        ("young", "young", "old"),
    ),
}
