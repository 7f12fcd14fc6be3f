import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import quad, trapezoid
from scipy.optimize import brentq

from varipop.models.putter import Growth, grow
from varipop.papers.peacor2007.experiments import summaries
from varipop.papers.peacor2007.model import cases, logistic, taylor
from varipop.papers.peacor2007.model.distribution import Start, compete, density_sum, follow, reach

SD = np.sqrt(0.1)
START = Start(SD)
NORMAL = stats.truncnorm(-1 / SD, 4 / SD, loc=1, scale=SD)
HEAVY_LOSS = cases.FIG2[cases.LOSS]


def by_quadrature(final_size):
    def moment(order):
        return quad(lambda w: final_size(w) ** order * np.exp(-((w - 1) ** 2) / 0.2), 0, 5)[0]

    mean, square = moment(1) / moment(0), moment(2) / moment(0)
    return mean, np.sqrt(square / mean**2 - 1)


def test_the_grid_has_the_moments_of_a_truncated_normal():
    mean, variance, skew, kurtosis = NORMAL.stats("mvsk")
    expected = [mean, variance, skew * variance**1.5, (kurtosis + 3) * variance**2]
    assert_allclose([START.mean, *map(START.moment, (2, 3, 4))], expected, rtol=1e-3)


def test_gain_alone_matches_quadrature_of_the_closed_form():
    time, cv = reach(Growth(b1=0.7), START, 10)
    expected = by_quadrature(lambda w: (w**0.3 + 0.3 * time) ** (1 / 0.3))
    assert_allclose([10, cv], expected, rtol=1e-4)
    assert_allclose(density_sum(Growth(b1=0.7), START, time), expected, rtol=5e-3)


def test_a_cohort_that_loses_its_smallest_matches_euler_steps_of_a_sample():
    sizes = NORMAL.ppf((np.arange(4000) + 0.5) / 4000)
    for _ in range(2000):
        sizes = np.maximum(sizes + 0.004 * (sizes**0.8 - 0.8 * sizes**0.6), 0)
    living = sizes[sizes > 0]

    found = follow(HEAVY_LOSS, START, [8.0]).iloc[0]
    assert found["wasted"] == pytest.approx(np.mean(sizes == 0), abs=1 / 4000)
    # Euler's error is of the order of its step. Keeping the wasted would add 2% to the CV.
    assert_allclose(found[["mean", "cv"]], [living.mean(), stats.variation(living)], rtol=0.004)


@pytest.mark.parametrize("supply", [1.0, 7.0])
def test_competitors_follow_the_power_law_on_another_clock(supply):
    found = compete(0.75, supply, START, np.array([0, 19 / supply])).iloc[-1]
    assert found["mean"] == pytest.approx(START.mean + 19)

    shift = brentq(lambda s: START.weights @ (START.sizes**0.25 + s) ** 4 - found["mean"], 0, 2)
    assert found["cv"] == pytest.approx(by_quadrature(lambda w: (w**0.25 + shift) ** 4)[1], 1e-4)
    assert found["larger"] == pytest.approx(((1 + SD) ** 0.25 + shift) ** 4, 1e-6)


@pytest.mark.parametrize("growth", [HEAVY_LOSS, Growth(b1=1.2), cases.LOGISTIC])
def test_the_derivatives_match_a_polynomial_through_neighbours(growth):
    offsets = np.linspace(-0.1, 0.1, 9)
    last = grow(growth, 1.5 + offsets, [2])[0]
    expected = np.polynomial.polynomial.polyfit(offsets, last, 5)[1:4] * [1, 2, 6]
    assert_allclose(taylor.derivatives(growth, 1.5, last[4]), expected, rtol=1e-3)


def test_only_the_cubic_term_raises_the_order_of_the_error():
    growth, errors = Growth(b1=0.5), []
    for cv in (0.1, 0.05):
        exact = follow(growth, Start(cv), [4.0]).iloc[0]
        series = taylor.expand(growth, Start(cv), exact["typical"])
        errors.append([series[order][1] / exact["cv"] - 1 for order in taylor.ORDERS])
    assert_allclose(np.log2(np.divide(*errors)), [2, 2, 4], atol=0.2)


def test_the_logistic_densities_hold_the_cohort_and_its_mean():
    table, means = logistic.densities(), logistic.moments()["mean"]
    solved = grow(cases.LOGISTIC, table.index, [cases.LOGISTIC_TIME])[0]
    assert_allclose(table["exact_size"], solved, rtol=1e-7)
    for kind, mean in (("exact", means[logistic.EXACT]), ("linear", means[taylor.FIRST])):
        size, density = table[f"{kind}_size"], table[f"{kind}_density"]
        moments = [trapezoid(density, size), trapezoid(size * density, size)]
        assert_allclose(moments, [1, mean], rtol=1e-3)


def test_eq_10_is_the_peak_of_growth_per_unit_size():
    sizes = np.linspace(5, 20, 1501)
    peak = sizes[HEAVY_LOSS.relative_rate(sizes).argmax()]
    assert summaries.peak_size(HEAVY_LOSS) == pytest.approx(peak, abs=0.01)


@pytest.mark.parametrize("change", [{"initial_variance": 0}, {"increments": 3}])
def test_an_impossible_parameter_is_named(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        Start.of({"initial_variance": 0.1, "increments": 1000} | change)


def test_the_mode_is_the_peak_of_a_sampled_cohort():
    first = logistic.START.centre * stats.norm.ppf(np.linspace(0.01, 0.99, 200_001), 1, 0.316)
    last = logistic.final_size(first)
    assert logistic.mode() == pytest.approx(last[np.diff(last).argmin()], abs=0.005)
