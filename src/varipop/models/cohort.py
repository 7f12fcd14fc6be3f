"""An individual-based cohort in which growth depends on size and on previous growth.

The model is that of Pfister and Stevens (2003, eqs. 1 and 3-6). Each step an individual of size S,
in a cohort of N, survives with probability

    survival + delta S + density_survival N + Normal(0, survival_sd),

held to [0, 1], and then grows by

    G = intercept + alpha S + beta G(previous) + density_growth N + Normal(0, growth_sd).
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from varipop._core import checks
from varipop._core.arrays import FloatArray, IntArray
from varipop._core.draws import root_key
from varipop._core.jit import in_threads
from varipop.models._kernels import cohort_loop

__all__ = ["Cohort", "Outcome", "follow", "simulate"]

_MAX_FOUNDERS = 100_000_000


@dataclass(frozen=True, kw_only=True)
class Cohort:
    """The rates of growth and survival of Pfister and Stevens (2003).

    The module's description has the equations. The defaults give steady growth of 2 a step.

    Parameters
    ----------
    intercept : float
        Growth per step, apart from the terms below. The paper's Cg.
    alpha : float
        The extra growth for each unit of size.
    beta : float
        The share of the previous growth that carries over.
    growth_sd : float
        The SD of the noise in growth.
    survival : float
        The chance of surviving a step, at size 0. The paper's Cp.
    delta : float
        The change in survival for each unit of size.
    survival_sd : float
        The SD of the noise in that chance.
    density_survival, density_growth : float
        The change in survival, and in growth, for each individual alive. They are negative if
        crowding does harm.
    first_growth : float
        The previous growth of a founder.
    quality_sd : float
        Our own extension: the SD of a lifelong difference in `intercept`.
    """

    intercept: float = 2.0
    alpha: float = 0.0
    beta: float = 0.0
    growth_sd: float = 1.0
    survival: float = 0.97
    delta: float = -0.0005
    survival_sd: float = 0.01
    density_survival: float = 0.0
    density_growth: float = 0.0
    first_growth: float = 2.0
    quality_sd: float = 0.0

    def __post_init__(self) -> None:
        for field in fields(self):
            lowest = 0 if field.name.endswith("_sd") else -np.inf
            checks.number(field.name, getattr(self, field.name), lowest)
        checks.number("survival", self.survival, 0, 1)
        checks.number("beta", self.beta, -1, 1)


@dataclass(frozen=True)
class Outcome:
    """What is left at the end of each run.

    Attributes
    ----------
    counts : ndarray of int
        The survivors, [run, size class].
    total_size : ndarray
        The sum of their sizes, likewise.
    """

    counts: IntArray
    total_size: FloatArray

    @property
    def survivors(self) -> IntArray:
        """The number alive at the end of each run."""
        return np.asarray(self.counts.sum(axis=1))


def simulate(
    cohort: Cohort,
    start: ArrayLike,
    *,
    founders: int,
    steps: int,
    runs: int,
    seed: int,
    breaks: ArrayLike = (),
) -> Outcome:
    """Run a cohort many times, and count the survivors by size.

    Run `i` depends on `seed` and `i` alone, whatever the number of threads.

    Parameters
    ----------
    cohort : Cohort
        The rates.
    start : array_like
        Sizes from which each founder's is drawn, with replacement.
    founders : int
        The number of individuals at the start.
    steps : int
        The number of steps.
    runs : int
        The number of runs.
    seed : int
        The seed of the random numbers.
    breaks : array_like, optional
        The sizes between the classes. A size equal to a break is in the class below it.

    Returns
    -------
    Outcome
        The survivors of each run.
    """
    arguments = _arguments(cohort, start, founders, steps, seed)
    runs = checks.whole("runs", runs, 1)
    edges = checks.vector("breaks", breaks)
    if (np.diff(edges) < 0).any():
        raise ValueError(f"breaks must be in increasing order, not {edges}")
    counts = np.zeros((runs, edges.size + 1), np.int64)
    total_size = np.zeros(counts.shape)
    unrecorded = np.empty((0, 0))

    def work(first: int, stop: int) -> None:
        block = counts[first:stop], total_size[first:stop]
        cohort_loop.run_cohorts(
            *arguments, first, edges, *block, unrecorded, *cohort_loop.space(founders)
        )

    in_threads(work, runs)
    _check_range(cohort, total_size)
    return Outcome(counts, total_size)


def follow(
    cohort: Cohort, start: ArrayLike, *, founders: int, steps: int, seed: int, run: int = 0
) -> FloatArray:
    """Record every individual's size in one run of `simulate`.

    Parameters
    ----------
    cohort : Cohort
        The rates.
    start : array_like
        Sizes from which each founder's is drawn, with replacement.
    founders : int
        The number of individuals at the start.
    steps : int
        The number of steps.
    seed : int
        The seed of the random numbers.
    run : int
        Which run to follow.

    Returns
    -------
    ndarray
        The sizes, [step from 0, founder], with NaN from an individual's death onwards.
    """
    arguments = _arguments(cohort, start, founders, steps, seed)
    sizes = np.empty((steps + 1, founders))
    counts, total_size = np.zeros((1, 1), np.int64), np.zeros((1, 1))
    first = checks.whole("run", run)
    cohort_loop.run_cohorts(
        *arguments, first, np.empty(0), counts, total_size, sizes, *cohort_loop.space(founders)
    )
    _check_range(cohort, total_size)
    return sizes


def _arguments(
    cohort: Cohort, start: ArrayLike, founders: int, steps: int, seed: int
) -> tuple[cohort_loop.Rates, np.ndarray, int, int, np.uint64]:
    sizes = checks.vector("start", start)
    if sizes.size == 0:
        raise ValueError("start must hold at least one size")
    return (
        cohort_loop.Rates(**{k: np.float32(v) for k, v in vars(cohort).items()}),
        sizes.astype(np.float32),
        checks.whole("founders", founders, 1, _MAX_FOUNDERS),
        checks.whole("steps", steps),
        root_key(seed),
    )


def _check_range(cohort: Cohort, total_size: FloatArray) -> None:
    if not np.isfinite(total_size).all():
        raise ValueError(
            f"sizes overflowed: alpha = {cohort.alpha:g} and beta = {cohort.beta:g} "
            "make growth explode over this many steps"
        )
