from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from benchmarks.peers import individuals as peer
from benchmarks.tasks import individuals as task
from varipop.models import branching, variance
from varipop.models.environment import Environment
from varipop.models.individuals import simulate_individuals
from varipop.models.ipm import IPM
from varipop.models.life_cycle import LifeCycleWarning
from varipop.models.simulation import simulate

PLANT = IPM(
    survival=lambda x: special.expit(x - 3),
    growth=lambda x: stats.norm(1.5 + 0.7 * x, 0.7),
    fecundity=lambda x: 0.02 * x**2,
    recruits=lambda x: stats.gamma(8, scale=0.2 + 0.01 * x),
    bounds=(0, 10),
    points=60,
)
ESCAPING = replace(
    PLANT,
    survival=lambda x: 0.9,
    growth=lambda x: stats.norm(x + 1, 1),
    fecundity=lambda x: 0,
    points=100,
)


@pytest.mark.parametrize(
    ("eviction", "expected"), [("truncate", 0.9), ("clamp", 0.9), ("ignore", 0.5247)]
)
def test_eviction(eviction, expected):
    with pytest.warns(LifeCycleWarning, match="evicted"):
        cycle = replace(ESCAPING, eviction=eviction).life_cycle
    assert cycle.growth_rate == approx(expected, abs=5e-5)


def test_example_1_of_vindenes_2011():
    model = IPM(
        survival=lambda x: np.minimum(0.99, 4.4 * stats.nct.pdf(16 - x, 2, 4)),
        growth=lambda x: stats.norm(x + 5 * np.exp(-0.2 * x), 1),
        fecundity=lambda x: 5.1 * stats.nct.pdf(15 - x, 2, 2),
        recruits=lambda x: stats.norm(10, 1),
        bounds=(0, 20),
        points=200,
        mesh="ends",
    )
    assert model.states == approx(np.linspace(0, 20, 200))
    assert model.warnings == ()
    assert model.life_cycle.growth_rate == approx(1.007, abs=5e-4)
    assert variance.demographic_variance(model.life_cycle) == approx(0.82, abs=5e-3)


def test_a_coarse_mesh_is_noticed():
    assert PLANT.check_mesh().fine
    assert not replace(PLANT, points=5).check_mesh().fine


def test_growth_narrower_than_the_mesh_loses_nobody():
    narrow = replace(PLANT, growth=lambda x: stats.norm(0.51 + 0.9 * x, 1e-4), eviction="ignore")
    assert narrow.life_cycle.rates.survival == approx(PLANT.survival(PLANT.states))


@pytest.mark.filterwarnings("ignore:Each step")
@pytest.mark.parametrize(
    "change",
    [
        {},
        {"recruits": lambda x: stats.gamma(8, scale=0.25)},  # one draw then serves all parents
        {"offspring_variance": lambda x: 0.06 * x**2, "covariance": lambda x: -1e-4 * x**2},
        *({"bounds": (2, 5), "eviction": way} for way in ("truncate", "clamp", "ignore")),
    ],
)
def test_individuals_and_counts_meet_the_exact_extinction(change):
    model, start, runs = replace(PLANT, **change), np.zeros(60), 20_000
    start[[10, 30]] = 1
    exact = branching.extinction_curve(model.life_cycle, start, years=20)[[2, 6, 20]]
    for result in (
        simulate_individuals(model, model.states[[10, 30]], years=20, runs=runs, seed=1),
        simulate(model.life_cycle, start, years=20, runs=runs, seed=1),
    ):
        error = result.extinction_curve[[2, 6, 20]] - exact
        assert (np.abs(error) < 4 * np.sqrt(exact * (1 - exact) / runs)).all()


def test_individuals_and_counts_agree_in_a_random_environment():
    models = [PLANT, replace(PLANT, growth=lambda x: stats.norm(1 + 0.7 * x, 0.5))]
    years = Environment([model.life_cycle for model in models], [0.8, 0.2])
    options = {"years": 10, "runs": 3_000, "count": "reproductive_value"}
    one = simulate_individuals(models, 100, seed=1, probabilities=[0.8, 0.2], **options)
    other = simulate(years, 100, seed=2, **options)
    assert stats.ks_2samp(one.sizes[:, 0], other.sizes[:, 0]).pvalue > 1e-3
    options |= {"runs": 5, "first_run": 100, "probabilities": [0.8, 0.2]}
    part = simulate_individuals(models, 100, seed=1, **options)
    assert np.array_equal(part.sizes, one.sizes[100:105])


def test_numbers_of_individuals_are_distributed_as_in_the_numpy_peer():
    given, rng = (task.FOUNDERS, 15, 2_000), np.random.default_rng(1)
    theirs = peer.final_numbers(task.PLANT, task.growth, task.RECRUITS, *given, rng)
    ours = simulate_individuals(task.PLANT, task.FOUNDERS, years=15, runs=2_000, seed=1)
    assert stats.ks_2samp(ours.sizes[:, 0], theirs).pvalue > 1e-3


def test_too_many_individuals_are_refused():
    with pytest.raises(ValueError, match="stop_above"):
        simulate_individuals(replace(PLANT, fecundity=lambda x: 1e4), 9, years=9, runs=1, seed=1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bounds": (3, 1)}, "bounds"),
        ({"survival": lambda x: x}, "survival cannot be 1.08"),
        ({"growth": lambda x: x + 1}, "must return a distribution"),
        ({"growth": lambda x: stats.norm(x, 5 - x)}, "not a valid distribution at state 5.08"),
        ({"fecundity": 2}, "function"),
    ],
)
def test_bad_models_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        _ = replace(PLANT, **change).life_cycle
