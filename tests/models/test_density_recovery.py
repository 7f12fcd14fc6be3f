import numpy as np
import pytest
from scipy import stats

from docs import examples
from varipop.models.density_recovery import growth_rate, recover
from varipop.models.density_states import Chain, classify, count_transitions
from varipop.models.errors import UndeterminedError
from varipop.models.hassell import Hassell, Stationary

# So far above 1 the log-gamma is all but lognormal, and little approximation is left.
MODEL = Hassell(lam=3, sigma=0.1, equilibrium=1e4)
EDGES = np.array([0, 8800, 9600, 10400, 11400, np.inf])


@pytest.mark.parametrize("weighted", [True, False])
def test_an_exact_matrix_gives_back_its_model(weighted):
    matrix = Stationary(MODEL).transition_matrix(EDGES)
    found = recover(Chain(matrix), EDGES, weighted=weighted)
    model = found.model

    assert (model.lam, model.sigma, model.equilibrium) == pytest.approx((3, 0.1, 1e4), rel=0.01)
    assert found.matrix == pytest.approx(matrix, abs=0.005)


def test_empty_sites_are_left_out():
    exact = Stationary(MODEL)
    matrix, edges = exact.transition_matrix(EDGES), [0, 1, *EDGES[1:]]
    with_zeros = np.block(
        [[0.5, np.full(5, 0.2)], [0.5 * exact.shares(EDGES)[:, None], 0.8 * matrix]]
    )
    expected = recover(Chain(matrix), EDGES).model.lam
    assert recover(Chain(with_zeros), edges).model.lam == pytest.approx(expected, rel=1e-4)


def test_overcompensation_is_refused_and_not_forced():
    exact = Stationary(Hassell(lam=10, sigma=0.3, b=4))
    edges = [0, *exact.quantile([0.2, 0.5, 0.8]), np.inf]
    with pytest.raises(UndeterminedError, match="lam is unbounded"):
        recover(Chain(exact.transition_matrix(edges)), edges)


@pytest.mark.parametrize("lam", [0.7, 1.0, 1.5])
def test_growth_is_unbiased_when_the_start_is_log_gamma(lam):
    generator, breaks = np.random.default_rng(1), [20, 40, 80, 160]
    before = np.exp(generator.gamma(25, 4 / 25, (12, 5000)))
    after = before * generator.lognormal(np.log(lam), 0.4, before.shape)
    surveys = count_transitions(classify(before, breaks), classify(after, breaks), 5)
    fits = [growth_rate(Chain(counts), [0, *breaks, np.inf]) for counts in surveys]
    estimates = np.array([(fit.lam, fit.sigma) for fit in fits])

    assert (abs(estimates.mean(axis=0) - (lam, 0.4)) < 5 * stats.sem(estimates)).all()


def test_growth_needs_counts_and_some_movement():
    with pytest.raises(ValueError, match="needs counts"):
        growth_rate(Chain(np.full((5, 5), 0.2)), EDGES)
    with pytest.raises(UndeterminedError):
        growth_rate(Chain(np.diag([10, 30, 40, 30, 10])), EDGES)
    all_to_the_top = np.zeros((5, 5))
    all_to_the_top[-1] = [10, 30, 40, 30, 10]
    with pytest.raises(UndeterminedError):
        growth_rate(Chain(all_to_the_top), EDGES)


def test_the_documented_examples_run_and_recover_their_model(root):
    names = {}
    examples.run(root / "docs" / "library-density.md", names)
    assert names["recovered"].model.sigma == pytest.approx(names["model"].sigma, rel=0.1)
