"""Bias (Tables 1 and A1-A4) and precision (Tables 2 and A5-A7) of the fitted SD of ln N."""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
import pandas as pd

from varipop._core.arrays import IntArray
from varipop.compendium.experiment import Run
from varipop.models.density_states import count_transitions, stationary_distributions
from varipop.models.hassell import Stationary, simulate
from varipop.papers.freckleton2011.model.cases import CASE, CASES, OURS, STATES, Case, readings
from varipop.papers.freckleton2011.model.fitting import Surveys, fit_all, summarise

BURN_IN = 1_000
TRANSITIONS = (200, 500, 1_000)


def bias(run: Run) -> pd.DataFrame:
    return summarise(_fits(run, _long_series), [*CASE, "reading", "states"])


def precision(run: Run) -> pd.DataFrame:
    fits = _fits(run, _short_surveys)
    design = [*CASE, "reading", "transitions", "states"]
    fits["periodic"] = fits.groupby(design)["periodic"].transform("mean")
    return summarise(fits, [*design, "periodic"])


def _fits(run: Run, surveys: Callable[[Run, Case, int], Iterator[Surveys]]) -> pd.DataFrame:
    # Cases are sorted as `summarise` sorts its rows, so that chunks always join in one order.
    work = product(run.share(sorted(CASES)), run.batches)
    return fit_all(s for case, batch in work for s in surveys(run, case, run.seed(*case, *batch)))


def _long_series(run: Run, case: Case, seed: int) -> Iterator[Surveys]:
    """Bin long series directly: eq. 9's stable vector is exactly the binned distribution."""
    series = simulate(
        case.model(run.parameters),
        sites=run.scaled(full=100, quick=3),
        years=run.parameters["generations"] - 1,
        seed=seed,
        burn_in=BURN_IN,
    )
    x = np.sort(np.log(series))
    mean, sd, generations = x.mean(axis=1), x.std(axis=1, ddof=1), x.shape[1]
    for states in range(2, 11):
        edges = np.linspace(x[:, 0], x[:, -1], states + 1, axis=1)
        below = [row.searchsorted(cuts) for row, cuts in zip(x, edges[:, :-1], strict=True)]
        shares = np.diff(below, append=generations) / generations
        surveys = Surveys(case._asdict(), shares, edges, mean, sd)
        yield from _as_read(run, surveys, with_rivals=states in STATES)


def _short_surveys(run: Run, case: Case, seed: int) -> Iterator[Surveys]:
    """Count independent transitions. Each smaller survey is the first part of the largest."""
    exact = Stationary(case.model(run.parameters))
    surveys = run.scaled(full=200, quick=5)
    pairs = exact.simulate(sites=surveys * max(TRANSITIONS), years=1, seed=seed)
    logs = np.log(pairs.T).reshape(2, surveys, -1)
    for transitions in TRANSITIONS:
        x = logs[:, :, :transitions]
        low, high = x.min(axis=(0, 2)), x.max(axis=(0, 2))
        position = (x - low[:, None]) / (high - low)[:, None] * (1 - 1e-12)
        for states in range(2, 7):
            before, after = (position * states).astype(np.int64)
            counts = count_transitions(before, after, states)
            shares = stationary_distributions(counts)
            shares[(shares == 0).any(axis=1)] = np.nan  # reducible, with one closed class
            labels = {"transitions": transitions, "periodic": _share_periodic(counts)}
            edges = np.linspace(low, high, states + 1, axis=1)
            short = Surveys(case._asdict() | labels, shares, edges, exact.mean_log, exact.sd_log)
            yield from _as_read(run, short, with_rivals=transitions == 500 and states in STATES)


def _as_read(run: Run, surveys: Surveys, with_rivals: bool) -> Iterator[Surveys]:
    """A larger equilibrium only shifts ln N, so the same surveys serve for each reading.

    Where b = 1 the sum of squares has one minimum, which the faster solver finds too.
    """
    for name, reading in readings(run.parameters).items():
        if with_rivals or name == OURS:
            shift, labels = np.log(reading.factor), surveys.labels | {"reading": name}
            simplex = reading.nelder_mead and labels["scenario"] == "over"
            moved = surveys.log_edges + shift, surveys.mean + shift
            yield Surveys(labels, surveys.shares, *moved, surveys.sd, simplex)


def _share_periodic(counts: IntArray) -> float:
    """Return the share of matrices that cycle for ever if iterated, as the paper's were."""
    # Only a matrix in which no site stays put can be periodic and irreducible.
    moving = counts[np.trace(counts, axis1=1, axis2=2) == 0]
    sizes = abs(np.linalg.eigvals(moving / moving.sum(axis=1, keepdims=True).clip(1)))
    return float(((sizes > 1 - 1e-9).sum(axis=1) > 1).sum() / len(counts))
