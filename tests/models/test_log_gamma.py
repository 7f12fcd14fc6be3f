import numpy as np
import pytest
from scipy import optimize, stats

from varipop.models import gamma_fit
from varipop.models.errors import UndeterminedError
from varipop.models.hassell import Hassell, Stationary
from varipop.models.log_gamma import LogGamma, fit, goodness_of_fit

EDGES = np.array([1, 8, 15, 30, 60, np.inf])
TRUTH = stats.gamma(16, scale=3 / 16)  # of ln N: mean 3, SD 0.75
SHARES = np.diff(TRUTH.cdf(np.log(EDGES)))


def test_exact_shares_give_back_the_distribution():
    found = fit(SHARES, EDGES)
    mean = TRUTH.expect(np.exp, ub=60)

    assert (found.mean_log, found.sd_log, found.occupancy) == pytest.approx((3, 0.75, 1), rel=1e-5)
    assert found.shares(EDGES) == pytest.approx(SHARES, abs=1e-6)
    assert found.mean == pytest.approx(mean, rel=1e-4)
    assert found.variance == pytest.approx(
        TRUTH.expect(lambda x: np.exp(2 * x), ub=60) - mean**2, rel=1e-4
    )


def test_zeros_change_the_occupancy_and_nothing_else():
    found = fit([300, *(100 * SHARES)], [0, *EDGES])
    assert (found.mean_log, found.sd_log, found.occupancy) == pytest.approx(
        (3, 0.75, 0.25), rel=1e-5
    )


def test_a_heavy_tail_has_no_finite_moments():
    assert LogGamma(1, 1.1).mean == LogGamma(1, 0.8).variance == np.inf


@pytest.mark.parametrize("top", [np.inf, 150])
def test_the_batched_solver_matches_scipy(top):
    x = np.log([*EDGES[:-1], top])
    surveys = np.random.default_rng(1).multinomial(60, SHARES, 15) / 60
    fits = gamma_fit.fit(surveys, x)

    def residuals(p, shares):
        return np.diff(stats.gamma.cdf(x, (p[0] / p[1]) ** 2, scale=p[1] ** 2 / p[0])) - shares

    for shares, mean, sd in zip(surveys, fits.mean, fits.sd, strict=True):
        best = optimize.least_squares(residuals, [3, 0.75], args=(shares,), ftol=1e-14, gtol=1e-14)
        assert (mean, sd) == pytest.approx(best.x, rel=1e-4)


def test_a_collapsing_fit_is_reported_and_has_no_value():
    fits = gamma_fit.fit(np.array([[0, 0.5, 0.5, 0, 0], SHARES]), np.log(EDGES))
    assert fits.failure.tolist() == [gamma_fit.FLAT, ""]
    assert np.isnan(fits.sd).tolist() == [True, False]


def test_p_values_are_uniform_when_the_log_gamma_is_true():
    surveys = np.random.default_rng(2).multinomial(150, SHARES, 200)
    p = np.array(
        [goodness_of_fit(c, EDGES, seed=i, replicates=39).p_value for i, c in enumerate(surveys)]
    )
    for level in (0.05, 0.25, 0.5):
        assert abs((p <= level).mean() - level) < 4 * np.sqrt(level * (1 - level) / len(p))


def test_two_humps_are_rejected():
    assert goodness_of_fit([10, 80, 10, 80, 10], EDGES, seed=1, replicates=199).p_value == 1 / 200


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: fit([4, 6], [1, 10, 100]), UndeterminedError, "cannot identify two parameters"),
        (
            lambda: fit([9, 4, 6], [0, 1, 10, 100]),
            UndeterminedError,
            "three occupied states, not 2",
        ),
        (lambda: fit([1, 2, 1], [0, 0.1, 0.5, 1]), UndeterminedError, "density of 1 or more"),
        (lambda: goodness_of_fit([4, 6, 5], EDGES[:4], seed=1), UndeterminedError, "needs four"),
        (lambda: goodness_of_fit(SHARES, EDGES, seed=1), ValueError, "whole numbers"),
        (lambda: fit([1, 2, 1], [5, 10]), ValueError, "3 states need 4 edges"),
        (lambda: fit([1, 2, 1], [1, 5, 5, 9]), ValueError, "increasing"),
        (lambda: fit([1, -2, 1], EDGES[:4]), ValueError, "at least 0"),
    ],
)
def test_what_cannot_be_answered_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_fit_to_two_humps_converges_despite_its_large_residual():
    exact = Stationary(Hassell(lam=100, sigma=0.1, b=4))
    edges = np.geomspace(*exact.quantile([1e-4, 1 - 1e-4]), 6)
    shares = exact.shares([0, *edges[1:-1], np.inf])
    start = (np.array([exact.mean_log]), np.array([exact.sd_log]))
    assert gamma_fit.fit(shares[None], np.log(edges), start).failure.tolist() == [""]
