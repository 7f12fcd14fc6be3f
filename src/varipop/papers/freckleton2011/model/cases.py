"""The paper's 120 models, and where we put the bounds of their states."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from varipop._core import checks
from varipop._core.arrays import FloatArray
from varipop.models.hassell import Hassell, Stationary

# The seed bank's gamma and the exponent b of each group of columns in Tables 1 and 2.
SCENARIOS = {"none": (0.0, 1), "moderate": (0.2, 1), "persistent": (0.8, 1), "over": (0.0, 4)}
TITLES = {
    "none": "No seed bank",
    "moderate": "Moderate seed bank",
    "persistent": "Persistent seed bank",
    "over": "Overcompensating",
}
LAMBDAS = (1.5, 5.0, 10.0, 20.0, 100.0)
SIGMAS = (0.1, 0.2, 0.3, 0.4, 0.5, 1.0)
STATES = (3, 5, 10)
NOTABLE = 0.1  # the bias, or coefficient of variation, that the paper sets in bold

# The paper does not give its bounds. These quantiles are about the range of 10,000 generations.
TAIL = 1e-4


OURS = "As configured"


class Reading(NamedTuple):
    """What the paper leaves open about Tables 1 and 2."""

    factor: float  # times the stated equilibrium
    nelder_mead: bool


def readings(parameters: Mapping[str, Any]) -> dict[str, Reading]:
    """Return the configured reading, and its rivals."""
    factor = checks.positive("table_factor", parameters["table_factor"])
    simplex = parameters["nelder_mead"]
    return {
        OURS: Reading(factor, simplex),
        "table_factor 1": Reading(1.0, simplex),
        f"nelder_mead {'off' if simplex else 'on'}": Reading(factor, not simplex),
    }


class Case(NamedTuple):
    lam: float
    sigma: float
    scenario: str

    def model(self, parameters: Mapping[str, Any]) -> Hassell:
        gamma, b = SCENARIOS[self.scenario]
        return Hassell(
            lam=self.lam,
            sigma=self.sigma,
            equilibrium=parameters["equilibrium"],
            b=b,
            gamma=gamma,
            gamma_sd=parameters["gamma_sd"],
        )


CASES = [Case(*values) for values in product(LAMBDAS, SIGMAS, SCENARIOS)]
CASE = list(Case._fields)


def span(exact: Stationary, tail: float = TAIL) -> tuple[float, float]:
    """Return the densities that leave `tail` of the sites below, and as many above."""
    low, high = exact.quantile([tail, 1 - tail])
    return float(low), float(high)


def even_edges(bounds: Sequence[float], states: int) -> FloatArray:
    """Return the edges of states that are equally wide in ln N."""
    return np.geomspace(bounds[0], bounds[1], states + 1)


def open_ends(edges: FloatArray) -> FloatArray:
    return np.array([0, *edges[1:-1], np.inf])
