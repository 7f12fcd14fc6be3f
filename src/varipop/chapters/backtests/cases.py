"""The papers' own cases, by the strength and the persistence of their differences in births."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from varipop.compendium import catalogue
from varipop.models.life_cycle import LifeCycle
from varipop.papers.pfister2003.model import variants
from varipop.papers.vindenes2008.model.examples import EXAMPLES
from varipop.papers.vindenes2010.model.cases import SIRES
from varipop.papers.vindenes2010.model.histories import HISTORIES, polygynous
from varipop.papers.vindenes2011.model.examples import examples


@dataclass(frozen=True)
class Place:
    strength: float
    persistence: float


def of_life_cycle(cycle: LifeCycle) -> Place:
    """Measure a settled population: the CV of expected births, and its correlation in survivors."""
    shares, births = cycle.stable_structure, cycle.rates.fecundity
    mean = shares @ births
    survivors = cycle.transitions * shares
    after, before = np.meshgrid(births, births, indexing="ij")
    covariance = np.cov(before.ravel(), after.ravel(), aweights=survivors.ravel(), ddof=0)
    return Place(
        strength=float(np.sqrt(shares @ (births - mean) ** 2) / mean),
        persistence=float(covariance[0, 1] / np.sqrt(covariance.diagonal().prod())),
    )


def of_cohort(alpha: float, beta: float, steps: int) -> Place:
    """Measure Pfister and Stevens's cohort by its last sizes, taking births to follow size.

    Size and growth change linearly, so their means and covariance can be followed exactly.
    """
    sizes = variants.starting_sizes("normal")
    change = np.array([[1 + alpha, beta], [alpha, beta]])
    mean, covariance = np.array([sizes.mean(), variants.MEAN_GROWTH]), np.diag([sizes.var(), 0])
    for _ in range(steps):
        earlier = covariance
        mean = change @ mean + variants.growth_intercept(alpha, beta)
        covariance = change @ earlier @ change.T + variants.Variant.noise**2
    correlation = (change @ earlier)[0, 0] / np.sqrt(earlier[0, 0] * covariance[0, 0])
    return Place(float(np.sqrt(covariance[0, 0]) / mean[0]), float(correlation))


def places() -> pd.DataFrame:
    """Tabulate each `paper` and `case`, at the papers' own settings."""
    steps = catalogue.paper("pfister2003").parameters["steps"]
    ipm = examples(catalogue.paper("vindenes2011").parameters)[1].ipm(0)
    sires = min(SIRES)
    cases = {
        ("pfister2003", "The fast stay fast (we take births to follow size)"): of_cohort(
            *variants.EXTREME, steps
        ),
        ("vindenes2008", EXAMPLES["A"].title): of_life_cycle(EXAMPLES["A"].cycle),
        ("vindenes2008", EXAMPLES["B"].title): of_life_cycle(EXAMPLES["B"].cycle),
        ("vindenes2010", "Yearly harems (our illustration)"): of_life_cycle(
            polygynous(HISTORIES["slow"], sires, lifelong=False).cycle
        ),
        ("vindenes2010", "Lifelong harems (our illustration)"): of_life_cycle(
            polygynous(HISTORIES["slow"], sires, lifelong=True).cycle
        ),
        ("vindenes2011", "Births depend on body mass"): of_life_cycle(ipm.life_cycle),
    }
    return pd.DataFrame(
        {"paper": catalogue.paper(key).short, "case": case, **vars(place)}
        for (key, case), place in cases.items()
    )
