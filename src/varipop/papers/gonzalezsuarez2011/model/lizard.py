"""The lizard's parameters and energy budget: a reconstruction.

The paper keeps its equations in an appendix that we do not have. "Printed" marks what its main
text states; "inferred" marks a form that we chose. Masses are dry grams: `x` is structure and `y`
is reserves. The values are in paper.yaml.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from varipop._core import checks

SEASON = 200  # days in a model year (printed); winter is left out
VARIANTS = ("Det", "Dis", "Food", "Birth", "F&B")
_CHOICES = {
    "variant": VARIANTS,
    "intake_mass": ("structure", "total"),
    "density_form": ("exponential", "inverse"),
    "litter_share": ("omega", "one_minus_omega"),
    "birth_spread": ("variance", "sd"),
    "scheme": ("midpoint", "euler"),
}
_SHARES = ("omega", "epsilon", "kappa_p", "kappa_a")
_MAY_BE_ZERO = ("sun", "q_s", "mu0", "alpha", "beta", "l_min", "food_sd")


@dataclass(frozen=True)
class Lizard:
    """One variant of the model, with every parameter and switch."""

    variant: str
    lambda1: float
    lambda2: float
    wet_mass: float
    gamma1: float
    gamma2: float
    sun: float
    b0: float
    delta: float
    x_mat: float
    m0: float
    omega: float
    q_n: float
    q_r: float
    q_s: float
    tau: float
    epsilon: float
    sigma0: float
    m_sun: float
    rho1: float
    rho2: float
    kappa_p: float
    kappa_a: float
    phi: float
    psi: float
    mu0: float
    alpha: float
    beta: float
    l_min: float
    food_sd: float
    food_interval: int
    shared_food: bool
    birth_period: int
    intake_mass: str
    density_form: str
    activity_cost: bool
    litter_share: str
    smallest_cohort: float
    birth_spread: str
    scheme: str
    steps_per_day: int

    @classmethod
    def of(cls, parameters: Mapping[str, Any], variant: str = "Det", **changes: Any) -> "Lizard":
        return cls(variant, **{**parameters, **changes})

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if name in _CHOICES and value not in _CHOICES[name]:
                raise ValueError(f"{name} must be one of {_CHOICES[name]}, not {value!r}")
            if name in _SHARES + _MAY_BE_ZERO:
                checks.number(name, value, 0, 1 if name in _SHARES else np.inf)
            elif field.type is float:
                checks.positive(name, value)
            elif field.type is int:
                checks.whole(name, value, 1, SEASON - 1)

    @property
    def varies_food(self) -> bool:
        return self.variant in ("Food", "F&B")

    @property
    def varies_birth(self) -> bool:
        return self.variant in ("Birth", "F&B")

    @property
    def birth_sd(self) -> float:
        """The SD of birth dates before truncation; as printed, the variance is half the mean."""
        half_mean = self.birth_period / 4
        return half_mean if self.birth_spread == "sd" else float(np.sqrt(half_mean))

    @property
    def newborn_structure(self) -> float:
        """Inferred: a newborn has mass M0 and condition y/x = qN."""
        return self.m0 / (1 + self.q_n)

    @property
    def daughters_per_gram(self) -> float:
        """Inferred: a share of the reserves spent becomes young, half of them female."""
        return 0.5 * (self.omega if self.litter_share == "omega" else 1 - self.omega) / self.m0

    @property
    def energy_per_appetite(self) -> float:
        """Inferred: γ1 is a rate per hour of sunshine."""
        return self.epsilon * self.tau * self.sun

    @property
    def maintenance_scalar(self) -> float:
        """Inferred: activity adds to the basal scope in proportion to sunshine."""
        return (self.sigma0 + self.activity_cost * self.sun / self.m_sun) * self.rho1

    @property
    def highest_kappa_p(self) -> float:
        """The κP above which a growing juvenile's condition tends to less than qR."""
        return 1 / (1 + self.q_r * self.phi / self.psi)

    def length(self, x: Any) -> Any:
        """Snout-vent length in mm. Inferred: it follows structure alone."""
        return self.lambda1 * x**self.lambda2

    def appetite(self, x: Any, y: Any) -> Any:
        """An animal's weight in the abundance B, to which its intake is proportional (inferred)."""
        return self.gamma1 * (x if self.intake_mass == "structure" else x + y) ** self.gamma2

    def density_factor(self, abundance: Any) -> Any:
        """D(B). Printed: it falls with B, and is 1 at B0. Its form is inferred."""
        if self.density_form == "inverse":
            return (self.b0 / abundance) ** self.delta
        return np.exp(self.delta * (1 - abundance / self.b0))

    def maintenance(self, x: Any, y: Any) -> Any:
        """In kJ a day. Inferred: it follows total mass."""
        return self.maintenance_scalar * (x + y) ** self.rho2

    def growth(self, assimilated: Any, maintenance: Any, has_bred: Any) -> tuple[Any, Any]:
        """Return dx/dt and dy/dt.

        Printed: net production is shared before the first litter, and gross production after it;
        structure never shrinks, and reserves cover any deficit. The algebra is inferred.
        """
        net = assimilated - maintenance
        claim = np.where(has_bred, self.kappa_a * assimilated - maintenance, self.kappa_p * net)
        to_structure = np.maximum(claim, 0)
        return self.phi * to_structure, self.psi * (net - to_structure)

    def mortality(self, x: Any, y: Any) -> Any:
        """Per day. Printed: background, length and starvation terms add. Two forms are inferred."""
        small = self.alpha * np.exp(-self.beta * (self.length(x) - self.l_min))
        starving = np.maximum(self.q_s * x / np.maximum(y, 1e-9) - 1, 0)
        return self.mu0 + small + starving
