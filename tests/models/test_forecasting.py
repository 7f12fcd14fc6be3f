"""The simulator of forecasts, against exact results, the papers' simulator and NumPy."""

import tracemalloc

import numba
import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import varipop as vp
from benchmarks.peers import forecast as peer
from benchmarks.tasks import forecast as task
from varipop._core import lane_draws, lane_gamma
from varipop._core.count_walk import LANES
from varipop._core.jit import workspace
from varipop.models import branching, exact, swings
from varipop.models.draws import Draws
from varipop.models.typical_years import TypicalYears

MOVES = [[0, 0, 0], [1, 0.45, 0], [0, 0.55, 1]]
RUNS = 20_000


def bird(births=1.0, **law):
    fecundity = births * np.array([0, 0.3, 0.8])
    return vp.LifeCycle.from_rates([0.4, 0.65, 0.8], fecundity, moves=MOVES, **law)


def plant():
    return vp.IPM(
        survival=lambda x: special.expit(x - 3),
        growth=lambda x: stats.norm(1.5 + 0.7 * x, 0.7),
        fecundity=lambda x: 0.025 * x**2,
        recruits=lambda x: stats.norm(2, 0.5),
        bounds=(0, 10),
        points=30,
    )


def forecast(model, **question):
    return vp.PopulationModel(model).forecast(**{"runs": RUNS, "years": 20} | question)


def assert_same_chances(ours, theirs, runs):
    error = np.sqrt(np.maximum(theirs * (1 - theirs), 1 / runs) / runs)
    assert (np.abs(ours - theirs) < 4 * error).all()


CYCLES = {
    "Poisson": bird,
    "one at most": lambda: bird(offspring="bernoulli"),
    "more even than Poisson": lambda: bird(1.5, offspring_variance=[0, 0.33, 0.5]),
    "a few have most": lambda: bird(offspring_variance=[0, 1.5, 6]),
    "survivors have more": lambda: bird(offspring_variance=[0, 0.5, 1], covariance=[0, 0.1, 0.15]),
    "breeding kills": lambda: bird(offspring_variance=[0, 0.5, 2], covariance=[0, -0.15, -0.4]),
    "offspring placed by parent": lambda: bird(
        placement=[[1, 0.5, 0.9], [0, 0.2, 0.1], [0, 0.3, 0]]
    ),
    "IPM": lambda: plant().life_cycle,
}


@pytest.mark.parametrize("name", CYCLES)
def test_extinction_is_that_of_the_branching_process_and_the_mean_that_of_the_matrix(name):
    cycle = CYCLES[name]()
    ours = forecast(cycle, start=4)
    theory = branching.extinction_curve(cycle, ours.start, years=20)
    assert_same_chances(ours.risk_by_time()["estimate"].to_numpy(), theory, RUNS)
    expected = (np.linalg.matrix_power(cycle.matrix, 20) @ ours.start).sum()
    assert abs(ours.sizes[:, -1].mean() - expected) < 4 * stats.sem(ours.sizes[:, -1])


@pytest.mark.parametrize("name", CYCLES)
def test_a_large_population_varies_in_a_step_as_its_demographic_parts_say(name):
    cycle = CYCLES[name]()
    ours = forecast(cycle, start=5_000, years=1)
    p, _, variance, covariance = cycle.rates[:4]
    expected = ours.start @ (p * (1 - p) + variance + 2 * covariance)
    assert ours.sizes[:, 1].var() == approx(expected, rel=4 * np.sqrt(2 / RUNS))


@pytest.mark.parametrize("shape", [0.05, 0.7, 1, 2.5, 40, 1e9])
def test_gammas_have_their_distribution(shape):
    lanes, gammas = workspace(1, lane_draws.COUNTS), workspace(1, lane_gamma.GAMMAS)
    lanes["key_low"], lanes["key_high"] = np.random.default_rng(1).integers(2**32, size=(2, LANES))
    gammas["shape"] = shape
    values = []
    for counter in range(0, 1_500 * lane_gamma.COUNTERS, lane_gamma.COUNTERS):
        lane_gamma.draw_gamma(gammas[0], lanes[0], counter)
        values.append(gammas["value"][0].copy())
    # Single precision holds nothing below 1e-38.
    chances = stats.gamma(shape).cdf(np.ravel(values))
    floor = stats.gamma(shape).cdf(1e-30)
    assert stats.kstest((chances[chances > floor] - floor) / (1 - floor), "uniform").pvalue > 1e-3


@pytest.mark.parametrize("births_known", [True, False])
def test_without_noise_each_run_is_that_of_the_papers_simulator(births_known):
    cycles = [bird(births) for births in (0.5, 1, 1.6)]
    if not births_known:
        cycles = [vp.LifeCycle.from_matrix(cycle.matrix) for cycle in cycles]
    years = vp.Environment(cycles, [0.2, 0.5, 0.3], autocorrelation=0.4)
    ours = forecast(years, start=[5, 0, 20], runs=130, no_demographic_noise=True, ceiling=40)
    theirs = vp.simulate(
        years, [5, 0, 20], years=20, runs=130, seed=1, record=range(21), threshold=0,
        demographic_noise=False, capacity=40,
    )  # fmt: skip
    assert ours.sizes == approx(theirs.sizes, rel=1e-12)


def crowded():
    def years(size):
        growth = 1 / (1 + size / 60)
        moves = [[0, 0, 0], [1, 1 - growth, 0], [0, growth, 1]]
        return vp.Environment(
            vp.LifeCycle.from_rates([0.4, 0.65, 0.8], [0, 0.3, births * growth], moves=moves)
            for births in (0.4, 2)
        )

    return vp.DensityDependent(years)


@pytest.mark.parametrize("model, ceiling", [(crowded, None), (lambda: bird(1.2), 14)])
def test_crowding_and_a_ceiling_give_the_risk_of_the_papers_simulator(model, ceiling):
    question = {"start": [2, 2, 6], "years": 30, "runs": RUNS, "threshold": 5}
    ours = forecast(model(), **question, ceiling=ceiling).risk_by_time()["estimate"].to_numpy()
    theirs = vp.simulate(model(), **question, seed=2, capacity=ceiling).extinction_curve
    assert 0.1 < theirs[-1] < 0.9
    assert_same_chances(ours, theirs, RUNS / 2)


def test_a_crowded_model_settles_at_its_equilibrium_from_far_below():
    model = vp.DensityDependent(lambda size: bird(3 * np.exp(-size / 2_000)))
    sizes = forecast(model, start=1, years=300, runs=100, no_demographic_noise=True).sizes
    assert sizes[:, -1] == approx(model.equilibrium().sum(), rel=1e-3)


def test_stated_crowding_acts_on_the_logit_and_the_log():
    crowding = vp.Crowding(at=10, survival=-0.02, fecundity=-0.01)
    ours = forecast(bird(), start=[0, 0, 60], years=1, crowding=crowding, no_demographic_noise=True)
    expected = 60 * (special.expit(special.logit(0.8) - 1) + 0.8 * np.exp(-0.5))
    assert ours.sizes[:, 1] == approx(expected, rel=1e-6)


def test_ordinary_years_have_the_stated_variance_and_keep_the_matrix():
    cycle = bird()
    population = swings.with_normal_years(exact.population_of(vp.Environment([cycle])), cycle, 0.01)
    years = TypicalYears.of(population, population.estimate).environment(cycle.stages)
    assert years.mean.matrix == approx(cycle.matrix)
    assert vp.environmental_variance(years) == approx(0.01)


def test_numbers_that_would_overflow_are_held():
    sizes = forecast(vp.LifeCycle([[0.5]], [[1e6]]), start=1, years=80, runs=100).sizes
    assert (sizes[:, -1] == 1e250).all()


def test_numbers_do_not_depend_on_the_cores(monkeypatch):
    fit = vp.fit_census(task.EXAMPLES / "census_simulated.csv", replicates=200)
    forecasts = []
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        forecasts.append(fit.forecast(years=5, runs=12_345))
        assert forecasts[-1].sizes.shape == (12_345, 6)
        assert forecasts[-1].numbers().equals(forecasts[0].numbers())
    assert (forecasts[0].sizes == forecasts[1].sizes).all()


def test_memory_does_not_grow_with_the_runs(monkeypatch):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 1)
    forecast(bird(), runs=100).summary()
    peaks = []
    for runs in (30_000, 300_000):
        tracemalloc.start()
        forecast(bird(), runs=runs, years=10).summary()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


def test_a_census_with_a_driver_and_crowding_meets_the_numpy_peer():
    fit, each = task.waders(), 40
    ours = task.our_forecast(fit, each)
    lowest, means = peer.lowest_and_mean_sizes(
        *task.for_the_peer(fit), ours.start, years=task.YEARS, runs_per_draw=each,
        rng=np.random.default_rng(1),
    )  # fmt: skip
    theirs = (lowest < task.THRESHOLD).mean(axis=1)
    assert_same_chances(ours.risk_by_time()["estimate"].to_numpy(), theirs, ours.runs / 2)
    errors = np.sqrt(2) * stats.sem(ours.sizes[:, 1:])
    assert (np.abs(ours.numbers()["mean"].to_numpy() - means)[1:] < 4 * errors).all()
    assert abs(ours.expected_minimum - lowest[-1].mean()) < 4 * np.sqrt(2) * stats.sem(lowest[-1])


def test_draws_must_have_one_length():
    draws = Draws(survival=np.arange(10.0))
    assert draws.take(draws.evenly_spaced(2))["survival"].tolist() == [2, 7]
    with pytest.raises(ValueError, match="draws"):
        draws | {"fecundity": np.ones(3)}
