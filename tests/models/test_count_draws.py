"""Each count must be the quantile of its uniform, so SciPy can check it draw by draw."""

import numba
import numpy as np
import pytest
from scipy import special, stats

from varipop._core import lane_draws
from varipop._core.count_draws import FARTHEST, RARE, binomial, expansion, normal_score, offspring
from varipop._core.count_walk import LANES
from varipop._core.draws import bits, root_key, substream, uniform64
from varipop._core.lane_draws import COUNTS, draw, set_key

KEY, DRAWS = root_key(1), 3_000 * LANES


@numba.njit
def singly(key, trials, chance):
    uniform, count = np.empty((2, trials.size))
    for i in range(trials.size):
        own = substream(key, i)
        uniform[i] = (bits(own, 7) + uniform64(own, 7)) / 2**32
        count[i] = binomial(own, 7, trials[i], chance[i])
    return uniform, count


@numba.njit
def in_lanes(key, trials, chance, lanes):
    count = np.empty(trials.size)
    for first in range(0, trials.size, LANES):
        for i in range(LANES):
            set_key(lanes, i, substream(key, first + i))
            lanes.trials[i], lanes.chance[i] = trials[first + i], chance[first + i]
        draw(lanes, 7)
        for i in range(LANES):
            count[first + i] = lanes.count[i]
    return count


def counts(trials, chance, draws=DRAWS):
    """Return the uniforms and their counts, which the lanes and the single draws must share."""
    given = [np.array(np.broadcast_to(x, draws), float) for x in (trials, chance)]
    uniform, count = singly(KEY, *given)
    assert (in_lanes(KEY, *given, np.zeros(1, COUNTS)[0]) == count).all()
    return uniform, count


def assert_quantiles(uniform, count, law):
    assert (count == np.floor(count)).all()
    assert (law.cdf(count - 1) - uniform).max() < 1e-10
    assert (uniform - law.cdf(count)).max() < 1e-10


@pytest.mark.parametrize("most", [3, 30, 200, 5_000, 10**7])
def test_binomial_counts_are_quantiles(most):
    rng = np.random.default_rng(most)
    trials, chance = rng.integers(0, most + 1, DRAWS), special.expit(rng.normal(0, 3, DRAWS))
    assert_quantiles(*counts(trials, chance), stats.binom(trials, chance))


@pytest.mark.parametrize("typical", [0.01, 5, 80, 5_000])
def test_poisson_counts_are_quantiles(typical):
    mean = np.random.default_rng(1).lognormal(np.log(typical), 1, DRAWS)
    assert_quantiles(*counts(mean / RARE, RARE), stats.poisson(mean))


def test_a_tiny_chance_in_very_many_trials_is_poisson():
    assert_quantiles(*counts(1e30, 5e-29), stats.poisson(50))
    assert_quantiles(*counts(1e15, 3e-15), stats.poisson(3))


def test_a_huge_count_keeps_its_shape():
    uniform, count = counts(1e15, 0.3)
    assert (count - 0.3e15) / np.sqrt(0.21e15) == pytest.approx(special.ndtri(uniform), abs=1e-5)


@pytest.mark.parametrize(
    ("trials", "chance", "expected"),
    [(0, 0.5, 0), (150, 0, 0), (150, 1e-300, 0), (150, 1, 150), (1e100, 0.25, 2.5e99)],
)
def test_certain_outcomes(trials, chance, expected):
    assert (counts(trials, chance, 50 * LANES)[1] == expected).all()


def test_the_normal_score_is_accurate_as_far_as_it_is_used():
    depth = np.linspace(0, FARTHEST, 1_000)
    x = np.sqrt(-np.expm1(-depth))
    assert normal_score(x, depth) == pytest.approx(special.ndtri((1 + x) / 2), abs=2e-6)


@pytest.mark.parametrize("p", [1e-9, 0.02, 0.1, 0.2, 0.3, 0.4, 0.45, 0.5])
def test_the_expansion_is_within_its_bound_at_every_step_of_the_distribution(p):
    for n in np.unique(np.ceil(np.append(np.linspace(6, 40, 137), np.geomspace(40, 1e4, 30)) / p)):
        mean, sd = n * p, np.sqrt(n * p * (1 - p))
        count = np.arange(max(np.floor(mean - 4 * sd), 1), min(mean + 4 * sd + 9, n + 1))
        z = special.ndtri(stats.binom.cdf(count - 1, n, p))
        count, z = count[abs(z) < 3.3], z[abs(z) < 3.3]
        error = abs(mean + expansion(p, sd, z) - count)
        assert (error < lane_draws.expansion_error(sd, z)).all()


@numba.njit
def broods(key, mean, regular, excess):
    return np.array([offspring(substream(key, i), mean, regular, excess) for i in range(DRAWS)])


@pytest.mark.parametrize(
    ("mean", "regular", "excess"),
    [(0.01, 0, 0), (0.9, 0, 0), (45, 0, 0), (0.5, 0, 2), (3, 0, 1), (500, 0, 4), (2.3, 0.6, 0)],
)
def test_one_parents_offspring_follow_their_law(mean, regular, excess):
    drawn = broods(KEY, float(mean), float(regular), float(excess)).astype(int)
    law = stats.nbinom(mean / excess, 1 / (1 + excess)) if excess else stats.poisson(mean)
    number = np.arange(drawn.max() + 1)
    expected = DRAWS * (
        (1 - regular) * law.pmf(number) + regular * (1 - abs(number - mean)).clip(0)
    )
    common = expected > 20
    cells = [np.append(x[common], DRAWS - x[common].sum()) for x in (np.bincount(drawn), expected)]
    assert stats.chisquare(*cells).pvalue > 1e-4
