"""Each count must be the quantile of its uniform, so SciPy can check it draw by draw."""

import numba
import numpy as np
import pytest
from scipy import stats

from varipop._core.count_walk import LANES
from varipop.papers.vandepol2010.model.count_walk import (
    WALK,
    invert,
    set_binomial,
    set_poisson,
)

DRAWS = 300 * LANES
SHIFT = 2e-5  # the most that single precision may move a cumulative probability


@numba.njit
def _fill(counts, walks, uniform, trials, rate):
    walk = walks[0]
    for first in range(0, uniform.size, LANES):
        for lane in range(LANES):
            i = first + lane
            if trials[i] < 0:
                set_poisson(walk, lane, uniform[i], rate[i])
            else:
                set_binomial(walk, lane, uniform[i], trials[i], rate[i])
        invert(walk)
        for lane in range(LANES):
            counts[first + lane] = walk.count[lane]


def counts(uniform, trials, rate):
    """Binomial counts at odds `rate`, or Poisson counts of mean `rate` where `trials` is -1."""
    arrays = [np.array(a, np.float32) for a in np.broadcast_arrays(uniform, trials, rate)]
    found = np.empty_like(arrays[0])
    _fill(found, np.zeros(1, WALK), *arrays)
    return found


def uniforms(rng):
    """Multiples of 2**-24, a fifth of them from the very ends."""
    steps = rng.integers(0, 2**24, DRAWS)
    steps[::10], steps[1::10] = rng.integers(0, 4, (2, DRAWS // 10))
    steps[1::10] = 2**24 - 1 - steps[1::10]
    return steps / 2**24


def assert_quantiles(found, uniform, law):
    assert (law.cdf(found - 1) - uniform).max() < SHIFT
    assert (uniform - law.cdf(found)).max() < SHIFT
    # Rounding must never throw a count far into a tail: that could end a population.
    assert min(law.cdf(found).min(), law.sf(found - 1).min()) > 1e-12


@pytest.mark.parametrize("most", [3, 60, 150, 3_000])
def test_binomial_counts_are_quantiles(most):
    rng = np.random.default_rng(most)
    uniform, trials = uniforms(rng), rng.integers(0, most + 1, DRAWS)
    odds = np.exp(rng.normal(-2, 3, DRAWS)).astype(np.float32).astype(float)
    assert_quantiles(counts(uniform, trials, odds), uniform, stats.binom(trials, odds / (1 + odds)))


@pytest.mark.parametrize("typical", [0.01, 5, 80, 700])
def test_poisson_counts_are_quantiles(typical):
    rng = np.random.default_rng(1)
    uniform, mean = uniforms(rng), rng.lognormal(np.log(typical), 1, DRAWS).astype(np.float32)
    assert_quantiles(counts(uniform, -1, mean), uniform, stats.poisson(mean.astype(float)))


@pytest.mark.parametrize(
    ("trials", "rate", "expected"),
    [(0, 1, 0), (150, 0, 0), (150, 1e-38, 0), (1, 1e38, 1), (150, 1e38, 150), (-1, 0, 0)],
)
def test_certain_outcomes(trials, rate, expected):
    assert (counts(uniforms(np.random.default_rng(2)), trials, rate) == expected).all()


def test_a_count_does_not_depend_on_the_other_lanes():
    rng = np.random.default_rng(3)
    uniform, mean, order = uniforms(rng), rng.lognormal(2, 2, DRAWS), rng.permutation(DRAWS)
    assert (counts(uniform, -1, mean)[order] == counts(uniform[order], -1, mean[order])).all()
