"""Ours: how far ignoring heterogeneity misstates extinction time, over random life cycles."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from varipop._core import checks
from varipop._core.arrays import FloatArray
from varipop.compendium.experiment import Run
from varipop.models.life_cycle import LifeCycle
from varipop.models.spectrum import Spectra
from varipop.papers.vindenes2008.model.comparison import compare_all, with_growth_rate

KINDS = ("changing", "lifelong", "inherited", "stages")
GROWTH_RATES = (0.95, 0.99, 1.0)


def random_cycle(rng: np.random.Generator, kind: str, groups: int) -> LifeCycle:
    """Draw vital rates independently for each group, and transitions of one of the `KINDS`."""
    stay, anywhere = np.eye(groups), np.outer(rng.dirichlet([2] * groups), np.ones(groups))
    survival, fecundity = rng.uniform(0.1, 0.9, groups), rng.lognormal(0, 0.75, groups)
    memory = rng.uniform(0, 0.9)
    partly = memory * stay + (1 - memory) * anywhere
    onward = stay[:, np.minimum(np.arange(groups) + 1, groups - 1)]
    moves, placement = {
        "changing": (partly, anywhere),
        "lifelong": (stay, anywhere),
        "inherited": (stay, partly),
        "stages": (memory * stay + (1 - memory) * onward, None),
    }[kind]
    return LifeCycle.from_rates(survival, fecundity, moves=moves, placement=placement)


def median_extinction_times(cycles: Sequence[LifeCycle], founders: int, mixed: bool) -> FloatArray:
    """Return exact medians, interpolated between years, for founders drawn at random from u.

    This is `branching.extinction_curve` for Poisson births and λ ≤ 1, but for thousands of life
    cycles at once. If `mixed`, everyone's group is drawn afresh from u each year, which is the
    homogeneous model with the whole distribution of survival and births that a census would show.
    """
    p, f, _, _, moves, placement = map(np.array, zip(*(c.rates for c in cycles), strict=True))
    u = Spectra(np.array([cycle.matrix for cycle in cycles])).vectors[0]
    if mixed:
        moves = placement = np.broadcast_to(u[:, :, None], moves.shape)
    gone = np.zeros_like(p)  # the chance that one individual's line has ended
    before, medians = np.zeros(len(p)), np.zeros(len(p))
    left, year = np.arange(len(p)), 0
    while left.size:
        survivor, offspring = (np.einsum("ci,cij->cj", gone, to[left]) for to in (moves, placement))
        gone = (1 - p[left] * (1 - survivor)) * np.exp(f[left] * (offspring - 1))
        now = (gone * u[left]).sum(axis=1) ** founders
        done = now >= 0.5
        medians[left[done]] = year + (0.5 - before[done]) / (now - before)[done]
        left, gone, before, year = left[~done], gone[~done], now[~done], year + 1
    return medians


def random_cycles(run: Run) -> pd.DataFrame:
    """The same random life cycles at each growth rate, with the error in median extinction time."""
    groups = checks.whole("groups", run.parameters["groups"], 2, 50)
    founders = checks.whole("founders", run.parameters["founders"], 1)
    rows, cycles = [], []
    for kind in run.share(KINDS):
        for draw in range(run.replicates(full=500, quick=15)):
            drawn = random_cycle(np.random.default_rng(run.seed(kind, draw)), kind, groups)
            for growth_rate in GROWTH_RATES:
                cycles.append(with_growth_rate(drawn, growth_rate))
                rows.append({"kind": kind, "draw": draw, "growth_rate": growth_rate})
    true, assumed = (median_extinction_times(cycles, founders, mixed) for mixed in (False, True))
    table = pd.DataFrame(rows).join(compare_all(cycles))
    return table.assign(true_time=true, assumed_time=assumed, error=assumed / true - 1)
