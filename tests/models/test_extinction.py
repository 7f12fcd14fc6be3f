"""Simulation, generating functions and the diffusion, each against the others."""

import numba
import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from benchmarks.peers import stages as peer
from varipop.models import branching, variance
from varipop.models.diffusion import Diffusion
from varipop.models.environment import Environment
from varipop.models.life_cycle import LifeCycle
from varipop.models.simulation import founders, simulate

U = np.array([[0.1, 0, 0.05], [0.3, 0.4, 0], [0.1, 0.3, 0.7]])
F = np.array([[0, 0.2, 0.5], [0, 0, 0], [0, 0.05, 0.1]])
CYCLE = LifeCycle(U, F, stages=["seed", "young", "adult"])
BIRTHS = [
    {},
    {"offspring": "bernoulli"},
    {"offspring": "bernoulli", "covariance": [0, -0.1, 0.1]},
    {"offspring_variance": [0, 1, 3], "covariance": [0, 0.05, -0.3]},
    {"offspring_variance": [0, 0.22, 0.4], "covariance": [0, 0, 0.1]},
]
YEARS = Environment([LifeCycle(0.95 * U, 0.7 * F), LifeCycle(U, 0.9 * F)], [0.3, 0.7])


def assert_share(found, expected, runs, slack=0.0):
    limit = 4 * np.sqrt(expected * (1 - expected) / runs) + slack
    assert (np.abs(found - expected) <= limit).all(), (found, expected)


@pytest.mark.parametrize("births", BIRTHS)
def test_simulated_extinction_is_the_exact_one(births):
    cycle, years = LifeCycle(U, F, **births), [0, 1, 2, 5, 30]
    runs = simulate(cycle, [1, 1, 1], years=30, runs=30_000, seed=1)
    exact = branching.extinction_curve(cycle, [1, 1, 1], years=30)
    assert_share(runs.extinction_curve[years], exact[years], 30_000)


@pytest.mark.parametrize("births", BIRTHS)
@pytest.mark.parametrize("size", [1e3, 1e13])
def test_next_years_value_has_the_demographic_variance(births, size):
    cycle, runs = LifeCycle(U, F, **births), 20_000
    count = "reproductive_value"
    now, then = simulate(
        cycle, size, years=1, runs=runs, seed=2, count=count, record=[0, 1]
    ).sizes.T
    parts = np.sum(variance.demographic_parts(cycle), axis=0)
    expected = founders(cycle, size) @ (parts / cycle.stable_structure)
    noise = then - cycle.growth_rate * now
    assert abs(noise.mean()) < 4 * np.sqrt(expected / runs)
    assert noise.var() == approx(expected, rel=4 * np.sqrt(2 / runs))


@pytest.mark.parametrize("births", BIRTHS)
def test_establishment_is_the_limit_of_the_curve(births):
    cycle = LifeCycle(U, 1.2 * F, **births)
    limit = branching.extinction_curve(cycle, [0, 1, 0], years=1_000)[-1]
    assert branching.establishment_probability(cycle)[1] == approx(1 - limit)


@pytest.mark.parametrize("mean", [0.9, 1, 1.0001, 3])
def test_establishment_with_geometric_offspring(mean):
    cycle = LifeCycle(0, mean, offspring_variance=mean * (1 + mean))
    assert branching.establishment_probability(cycle) == approx([max(0, 1 - 1 / mean)])


def test_sizes_are_distributed_as_in_the_numpy_peer():
    fertility = np.outer([1, 0, 0], F.sum(axis=0))
    cycle, start = LifeCycle(U, fertility, offspring="bernoulli"), np.array([50, 5, 20])
    rng = np.random.default_rng(1)
    theirs = peer.sizes_with_bernoulli_births(U, fertility[0], start, 10, 5_000, rng)[-1]
    ours = simulate(cycle, start, years=10, runs=5_000, seed=1).sizes[:, 0]
    assert stats.ks_2samp(ours, theirs).pvalue > 1e-3


@pytest.mark.parametrize("stages", [1, 3, 30])
def test_without_noise_a_constant_environment_is_the_matrix_power(stages):
    matrix = np.random.default_rng(1).random((stages, stages))
    start, cycle = np.arange(stages) + 1.5, LifeCycle.from_matrix(matrix)
    runs = simulate(cycle, start, years=5, runs=2, seed=1, threshold=0, demographic_noise=False)
    assert runs.sizes[:, 0] == approx((np.linalg.matrix_power(matrix, 5) @ start).sum())


@pytest.mark.parametrize("stages", [5, 30])
def test_without_noise_each_run_is_the_product_of_its_own_matrices(stages):
    matrices = np.random.default_rng(1).random((3, stages, stages)) * 2 / stages
    given = {"years": 4, "runs": 999, "seed": 1, "demographic_noise": False, "threshold": 0}
    # The same seed gives any model the same kinds of year, and this one shows them.
    shown = Environment(LifeCycle.from_matrix([[rate]]) for rate in (1, 2, 4))
    kinds = np.diff(np.log2(simulate(shown, 1, record=range(5), **given).sizes)).round().astype(int)
    expected = [np.linalg.multi_dot(matrices[own[::-1]]).sum() for own in kinds]
    years = Environment(map(LifeCycle.from_matrix, matrices))
    assert simulate(years, np.ones(stages), **given).sizes[:, 0] == approx(expected)


def test_environments_are_drawn_by_their_probabilities_and_noise_fades_with_size():
    options = {"years": 20, "runs": 4_000, "seed": 1, "count": "reproductive_value"}
    smooth = simulate(YEARS, 1e14, demographic_noise=False, **options).sizes
    assert simulate(YEARS, 1e14, **options).sizes == approx(smooth, rel=1e-4)
    expected = 1e14 * YEARS.mean.growth_rate**20
    assert abs(smooth.mean() - expected) < 4 * smooth.std() / np.sqrt(smooth.size)


@pytest.mark.parametrize("noise", [True, False])
def test_runs_do_not_depend_on_threads_or_chunks(noise, monkeypatch):
    options = {"years": 30, "seed": 1, "demographic_noise": noise}
    whole = simulate(YEARS, 50, runs=1_200, **options)
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 3)
    part = simulate(YEARS, 50, runs=700, first_run=500, **options)
    assert np.array_equal(whole.sizes[500:], part.sizes)
    assert np.array_equal(whole.extinction_time[500:], part.extinction_time)


@pytest.mark.parametrize("noise", [True, False])
def test_a_growing_population_never_wraps_round(noise):
    options = {"years": 400, "runs": 3, "seed": 1, "demographic_noise": noise}
    runs = simulate(LifeCycle(0.5, 9.5), 1e6, record=[100, 400], **options)
    assert runs.sizes[:, 0] == approx(1e106, rel=0.01)
    assert np.isinf(runs.quantiles([0.1, 0.5])[1]).all()
    assert runs.extinction_curve[-1] == 0
    assert (simulate(LifeCycle(0.5, 9.5), 1e6, stop_above=5e8, **options).escape_time == 3).all()


def test_a_total_start_is_of_the_counted_stages():
    assert founders(CYCLE, 101, count=["young", "adult"])[1:].sum() == 101
    runs = simulate(CYCLE, [9, 1, 1], years=3, runs=2, seed=1, count=["adult"], threshold=2)
    assert runs.extinction_curve.tolist() == [1, 1, 1, 1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"start": [1, 2]}, "2 values for 3 stages"),
        ({"start": [1, 2.5, 1]}, "young.* not a whole number"),
        ({"count": ["egg"]}, "cannot count 'egg'"),
        ({"record": [11]}, "from 0 to 10"),
        ({"stop_above": 0.5}, "stop_above"),
        ({"runs": 10**7, "record": range(11)}, "record fewer years"),
        ({"model": LifeCycle.from_matrix(1)}, "give fertility"),
        ({"model": LifeCycle(0.5, 0.5, offspring_variance=0.1)}, "at least 0.25"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        simulate(**{"model": CYCLE, "start": 5, "years": 10, "runs": 5, "seed": 1} | change)


def test_the_diffusion_does_not_overflow():
    found = Diffusion.from_log_scale(-0.1, 0.001).extinction_probability(1_000, [0, 50, 69, 100])
    assert found == approx([0, 8.378e-18, 0.495807, 1], rel=1e-4, abs=0)


@pytest.mark.parametrize(("growth", "spread"), [(0.9, 0.001), (0.98, 0.05), (1.05, 0.08)])
def test_numerical_diffusion_meets_the_inverse_gaussian(growth, spread):
    exact, levels = Diffusion(growth, 0, spread), [0.05, 0.3, 0.6]
    times = exact.extinction_time(30, levels)
    reached = np.isfinite(times)
    found = Diffusion(growth, 1e-9, spread).extinction_probability(30, times[reached])
    assert found == approx(np.array(levels)[reached], abs=0.001)
    assert (reached == (exact.ultimate_extinction(30) > np.array(levels))).all()


@pytest.mark.parametrize(("growth", "start"), [(0.95, 1e6), (0.99, 50), (1.02, 20)])
def test_numerical_diffusion_meets_fellers(growth, start):
    times, rate, spread = np.arange(1, 400), np.log(growth), 0.8 / growth**2
    exact = np.exp(2 * rate * start / (spread * np.expm1(-rate * times)))
    found = Diffusion(growth, 0.8).extinction_probability(start, times, threshold=1e-5)
    assert found == approx(exact, abs=0.001)


def test_ultimate_extinction_is_the_limit_of_the_curve():
    diffusion = Diffusion(1.03, 0.6, 0.02)
    limit = diffusion.extinction_probability(20, 5_000, threshold=3)
    assert limit == approx([diffusion.ultimate_extinction(20, threshold=3)], abs=0.001)


def test_diffusion_quantiles():
    levels = np.array([0.05, 0.5, 0.95])
    found = Diffusion.from_log_scale(0.01, 0.02).quantiles(1e6, [20, 0], levels)
    assert special.ndtr((np.log(found[0] / 1e6) - 0.2) / np.sqrt(0.4)) == approx(levels, abs=0.005)
    assert found[1] == approx(1e6)
    assert Diffusion(1.1).quantiles(10, 20, 0.5)[0] == approx([10 * 1.1**20], rel=1e-3)
    both = Diffusion(0.99, 0.8, 0.01)
    extinct = both.extinction_probability(10, 20)[0]
    below, above = both.quantiles(10, 20, [extinct - 0.005, extinct + 0.005])[0]
    assert below == 0 and above > 1


def test_the_diffusion_approximates_the_structured_model():
    rule = {"count": "reproductive_value", "threshold": 50}
    runs = simulate(YEARS, 1_000, years=100, runs=4_000, seed=1, **rule)
    diffusion, start = Diffusion.of(YEARS), YEARS.mean.reproductive_value @ founders(YEARS, 1_000)
    # A yearly census misses brief dips, as if the threshold were 0.5826 SD lower (Siegmund).
    yearly = diffusion.environmental_variance + diffusion.demographic_variance / 50
    lowered = 50 * np.exp(-0.5826 * np.sqrt(variance.on_log_scale(yearly, YEARS)))
    curve = diffusion.extinction_probability(start, range(101), threshold=lowered)
    assert curve[-1] > 0.5
    assert_share(runs.extinction_curve, curve, 4_000, slack=0.01)


def test_log_size_has_no_drift_at_the_critical_size():
    growing, runs = LifeCycle.from_rates([0.5], [0.502]), 200_000
    size = Diffusion.of(growing).critical_size
    ratio = simulate(growing, round(size), years=1, runs=runs, seed=1).sizes[:, -1] / round(size)
    change = np.log(ratio) - (ratio / 1.002 - 1)
    # The formula is of second order: it leaves out terms in 1/size².
    assert abs(change.mean()) < 4 * change.std() / np.sqrt(runs) + 1 / size**2
    assert Diffusion(1.01, 0.5, 0.1).critical_size == np.inf
