"""Killer whales from one founder per stage, with Bernoulli births. matpopmod ships the matrix."""

from collections.abc import Iterator

import numpy as np

from benchmarks.floors import count_uniforms
from benchmarks.peers import popbio
from benchmarks.peers.stages import sizes_with_bernoulli_births
from benchmarks.race import Race
from varipop.models.life_cycle import LifeCycle
from varipop.models.simulation import Runs, simulate

YEARS, RUNS = 100, 500
MANY_RUNS = 100_000  # NumPy takes several seconds


def races() -> Iterator[Race]:
    try:
        from matpopmod.examples import orcinus_orca as peer
    except ImportError:
        note = "matpopmod, which also supplies the matrix, is not installed"
        yield Race("demographic", "matpopmod", lambda: None, None, note=note)
        return
    whale, start = LifeCycle(peer.S, peer.F, offspring="bernoulli"), np.ones(4, np.int64)
    note, rng = f"killer whale, {RUNS} runs of {YEARS} years", np.random.default_rng(0)

    def ours(founders: np.ndarray = start, runs: int = RUNS) -> Runs:
        return simulate(whale, founders, years=YEARS, runs=runs, seed=0, record=range(YEARS + 1))

    def in_matpopmod() -> object:
        return peer.stochastic_trajectories(start, YEARS, RUNS, reproduction="bernoulli")

    def in_popbio() -> object:
        return popbio.timed(
            f"U <- {popbio.literal(peer.S)}; B <- {popbio.literal(peer.F)}",
            f"for (run in 1:{RUNS}) {{n <- {popbio.literal(start)}; "
            f"for (year in 1:{YEARS}) n <- multiresultm(n, U, B)}}",
        )

    def in_numpy(founders: np.ndarray = start, runs: int = RUNS) -> object:
        return sizes_with_bernoulli_births(peer.S, peer.F[0], founders, YEARS, runs, rng)

    yield Race("demographic", "matpopmod", ours, in_matpopmod, rounds=3, note=note)
    if popbio.installed():
        yield Race("demographic", "popbio", ours, in_popbio, rounds=2, note=note)
    else:
        yield Race("demographic", "popbio", ours, None, note=popbio.MISSING)
    yield Race("demographic", "NumPy", ours, in_numpy, note=note)
    yield Race(
        "demographic",
        "NumPy, many runs",
        lambda: ours(runs=MANY_RUNS),
        lambda: in_numpy(runs=MANY_RUNS),
        rounds=2,
        note=f"killer whale, {MANY_RUNS} runs of {YEARS} years",
    )
    lived = np.count_nonzero(ours().sizes[:, :-1])
    draws = np.count_nonzero(peer.S) + np.count_nonzero(peer.F)
    yield Race(
        "demographic_floor",
        "draws alone",
        ours,
        lambda: count_uniforms(lived, draws),
        note=f"{draws} uniforms, not yet turned into counts, for each of {lived} years",
    )
    # The cost must not grow with the population.
    for power in (3, 12):
        many = start * 10**power
        yield Race(
            "demographic",
            f"NumPy, 1e{power} per stage",
            lambda many=many: ours(many),
            lambda many=many: in_numpy(many),
            note=note,
        )
