import numba
import numpy as np
import pytest
from scipy import stats

from varipop._core.count_draws import offspring
from varipop._core.draws import root_key, substream

DRAWS = 200_000


@numba.njit
def sample(key, draws, parents, mean, regular, excess):
    # Regular parents give a binomial, the others a Poisson, and an excess goes through a gamma.
    values = np.empty(draws)
    for i in range(draws):
        values[i] = offspring(substream(key, i), parents, mean, regular, excess)
    return values


def assert_follows(law, *arguments):
    values = sample(root_key(1), DRAWS, *map(float, arguments))
    assert (values == np.floor(values)).all()
    cuts = np.unique(np.floor(law.mean() + law.std() * np.linspace(-4, 4, 41)))
    cuts = cuts[(law.cdf(cuts) > 1e-4) & (law.sf(cuts) > 1e-4)]
    expected = np.diff(law.cdf(cuts), prepend=0, append=1) * DRAWS
    observed = np.bincount(np.searchsorted(cuts, values), minlength=expected.size)
    assert stats.chisquare(observed, expected).pvalue > 1e-4


@pytest.mark.parametrize(
    ("n", "p"),
    [(1, 0.3), (7, 0.9), (31, 0.5), (32, 0.5), (300, 0.01), (100, 0.8), (5e3, 0.2), (1e12, 3e-12)],
)
def test_binomial(n, p):
    assert_follows(stats.binom(int(n), p), n, p, 1, 0)


@pytest.mark.parametrize("mean", [0.01, 0.9, 15.9, 16, 40.5, 1e5])
def test_poisson(mean):
    assert_follows(stats.poisson(mean), 1, mean, 0, 0)


@pytest.mark.parametrize(("mean", "excess"), [(0.5, 2), (3, 1), (500, 4)])
def test_negative_binomial(mean, excess):
    assert_follows(stats.nbinom(mean / excess, 1 / (1 + excess)), 1, mean, 0, excess)


@pytest.mark.parametrize(("regular", "excess", "spread"), [(1, 0, 0.21), (0, 0, 0.3), (0, 1, 0.6)])
def test_huge_draws_keep_their_shape(regular, excess, spread):
    assert_follows(stats.norm(0.3e15, np.sqrt(spread * 1e15)), 1e15, 0.3, regular, excess)


def test_limits():
    assert_follows(stats.poisson(50), 1e30, 5e-29, 1, 0)
    assert sample(root_key(1), 1, 1e100, 0.25, 1.0, 0.0) == 2.5e99
    assert not sample(root_key(1), 100, 0.0, 0.5, 0.5, 0.0).any()
