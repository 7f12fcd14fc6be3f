import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from varipop.models import branching, variance
from varipop.models.environment import Environment
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle, LifeCycleWarning


@st.composite
def rates(draw):
    """Vital rates of a life cycle with one loop through all its stages, and other links."""
    size, rng = draw(st.integers(2, 6)), np.random.default_rng(draw(st.integers(0, 10**6)))
    links = rng.random((2, size, size)) * (rng.random((2, size, size)) < 0.4)
    links += [np.roll(np.eye(size), 1, axis=0), 0.1 * np.eye(size)]
    moves, placement = links / links.sum(axis=1, keepdims=True)
    p, f = rng.uniform(0.1, 0.9, size), rng.uniform(0.1, 1.5, size)
    return {
        "survival": p,
        "fecundity": f,
        "offspring_variance": f * rng.uniform(1, 3, size),
        "covariance": f * p * (1 - p) * rng.uniform(-0.5, 0.5, size),
        "moves": moves,
        "placement": placement,
    }


def summary(cycle):
    return [
        cycle.growth_rate,
        cycle.net_reproductive_rate,
        *(cycle.generation_time(name) for name in ("R0", "parent_age", "cohort")),
        variance.demographic_variance(cycle),
        variance.homogeneous_variance(cycle),
        cycle.stable_structure @ cycle.life_expectancy,
        cycle.stable_structure @ branching.establishment_probability(cycle),
    ]


@given(rates())
def test_eigenvectors_and_elasticities(rates):
    cycle = LifeCycle.from_rates(**rates)
    u, v, growth = cycle.stable_structure, cycle.reproductive_value, cycle.growth_rate
    assert cycle.matrix @ u == approx(growth * u)
    assert v @ cycle.matrix == approx(growth * v)
    assert [u.sum(), v @ u, cycle.elasticity.sum()] == approx([1, 1, 1])
    assert (cycle.net_reproductive_rate > 1) == (growth > 1)


@given(rates(), st.data())
def test_relabelling_and_splitting_stages_change_nothing(rates, data):
    size = rates["survival"].size
    order = data.draw(st.permutations([*range(size), 0]))  # stage 1 appears twice
    share = np.ones(size + 1)
    share[np.equal(order, 0)] = 0.3, 0.7
    changed = {
        name: value[order] if value.ndim == 1 else value[np.ix_(order, order)] * share[:, None]
        for name, value in rates.items()
    }
    expected = summary(LifeCycle.from_rates(**rates))
    assert summary(LifeCycle.from_rates(**changed)) == approx(expected)


@given(rates(), st.sampled_from(["stated", "poisson", "bernoulli"]))
def test_sensitivity_of_demographic_variance_matches_finite_differences(rates, births):
    fixed = {}
    if births != "stated":
        del rates["offspring_variance"]
        rates["fecundity"] /= 2
        rates["covariance"] /= 10
        fixed = {"offspring": births}
    slopes = variance.demographic_sensitivity(LifeCycle.from_rates(**rates, **fixed))
    for name, value in rates.items():
        direction = np.cos(np.arange(value.size)).reshape(value.shape) * (value > 0)
        ends = []
        for step in (1e-7, -1e-7):
            moved = value + step * direction
            moved /= moved.sum(axis=0) if value.ndim == 2 else 1
            cycle = LifeCycle.from_rates(**rates | {name: moved}, **fixed)
            ends.append(variance.demographic_variance(cycle))
        expected = (ends[0] - ends[1]) / 2e-7
        assert np.vdot(getattr(slopes, name), direction) == approx(expected, abs=1e-6), name


@given(rates())
def test_homogeneous_variance_is_equation_6(rates):
    cycle = LifeCycle.from_rates(**rates)
    p, _, spread, covariance = cycle.rates[:4]
    within = cycle.stable_structure @ (spread + p * (1 - p) + 2 * covariance)
    assert variance.homogeneous_variance(cycle) == approx(within + variance.fitness_variance(cycle))
    assert variance.pooled(cycle).growth_rate == approx(cycle.growth_rate)


def test_appendix_b_of_vindenes_2008():
    moves = [[0.7, 0, 0], [0.15, 1, 0], [0.15, 0, 1]]
    cycle = LifeCycle.from_rates([0.3, 0.3, 0.6], [0, 0.5, 6.5], moves=moves)
    alike = variance.pooled(cycle, ["young", "adult", "adult"], poisson=True)
    found = [variance.on_log_scale(variance.demographic_variance(c), c) for c in (cycle, alike)]
    assert found == approx([2.76, 1.86], abs=0.005)


def test_periodic_life_cycle():
    cycle = LifeCycle.from_matrix([[0, 0, 8], [0.5, 0, 0], [0, 0.25, 0]])
    with pytest.warns(LifeCycleWarning, match="period 3"):
        assert cycle.stable_structure == approx(np.array([8, 4, 1]) / 13)
    assert [cycle.growth_rate, cycle.damping_ratio] == approx([1, 1])
    assert cycle.elasticity[cycle.matrix > 0] == approx([1 / 3] * 3)
    assert "period 3" in cycle.warnings[0]


def test_immortal_stage():
    cycle = LifeCycle([[0, 0], [0.5, 1]], [[0, 2], [0, 0]])
    assert cycle.growth_rate == approx(1.618034)
    with pytest.warns(LifeCycleWarning, match="stage 2"):
        assert cycle.net_reproductive_rate == np.inf
        assert np.isinf(cycle.life_expectancy).all()
    assert cycle.generation_time("cohort") == np.inf
    assert branching.establishment_probability(cycle) == approx([0.5, 1])


def test_an_immortal_stage_that_does_not_breed_leaves_r0_finite():
    with pytest.warns(LifeCycleWarning):
        assert LifeCycle([[0.5, 0], [0.1, 1]], [[2, 0], [0, 0]]).net_reproductive_rate == approx(4)


def test_several_kinds_of_offspring():
    cycle = LifeCycle([[0, 0], [0.5, 0.5]], [[0, 1], [0, 1]])
    assert [cycle.net_reproductive_rate, cycle.growth_rate] == approx([3, 1.780776])


@pytest.mark.parametrize("definition", ["R0", "parent_age", "cohort"])
def test_generation_time_of_a_stationary_population(definition):
    assert LifeCycle([[0, 0], [0.5, 0.5]], [[0, 1], [0, 0]]).generation_time(definition) == approx(
        3
    )


def test_survival_may_exceed_1_by_rounding():
    assert LifeCycle([[0.5, 0], [0.5 + 1e-12, 0.5]], np.eye(2)).rates.survival[0] == 1


@pytest.mark.parametrize("matrix", [np.eye(2), [[0.5, 0], [0.2, 0.5]], [[0, 0], [0.5, 0]]])
def test_no_stable_structure_is_invented(matrix):
    cycle = LifeCycle.from_matrix(matrix)
    assert cycle.growth_rate == np.diag(matrix).max()
    with pytest.raises(UndeterminedError, match="stable structure"):
        _ = cycle.reproductive_value


def test_the_growth_of_the_mean_is_not_the_stochastic_growth():
    years = Environment([LifeCycle.from_matrix([[2]]), LifeCycle.from_matrix([[0.5]])])
    assert years.mean.growth_rate == 1.25
    assert years.log_stochastic_growth(seed=1, years=100) == approx((0, 0), abs=1e-12)
    assert variance.environmental_variance(years) == approx(0.75**2)


def test_demographic_variance_is_taken_within_years():
    years = Environment([LifeCycle(0.2, 1), LifeCycle(0.6, 0)], [0.25, 0.75])
    assert variance.demographic_variance(years) == approx(0.25 * 1.16 + 0.75 * 0.24)
    assert variance.demographic_variance(years.mean) == approx(0.25 + 0.25)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: LifeCycle([[0.6, 0], [0.6, 0.5]], np.eye(2)), "stage 1 has survival 1.2"),
        (lambda: LifeCycle(1.2, 0, stages=["egg"]), "stage 1 (egg) has survival 1.2"),
        *(
            (lambda cell=cell: LifeCycle.from_matrix([[0, cell], [0.5, 0.8]]), "row 1, column 2")
            for cell in (np.nan, None, "", "NA", -1, np.inf)
        ),
        (lambda: LifeCycle.from_matrix([[0, 1], [0.5]]), "rows of equal length"),
        (lambda: LifeCycle.from_matrix([[0, 1]]), "square"),
        (lambda: LifeCycle.from_matrix(1, [[2]]), "exceeds"),
        (lambda: LifeCycle.from_matrix(1, "top"), "'first-row'"),
        (lambda: LifeCycle.from_matrix(np.eye(2), stages="aa"), "'a' is repeated"),
        (lambda: LifeCycle.from_matrix(1).net_reproductive_rate, "give fertility"),
        (lambda: LifeCycle(0.5, 2, offspring="bernoulli"), "at most 1"),
        (lambda: LifeCycle(0.5, 1, covariance=0.6), "only -0.5 to 0.5"),
        (lambda: LifeCycle.from_rates([0.5], [1], moves=[[0.9]]), "sums to 0.9"),
        (lambda: LifeCycle(0.5, 0).generation_time("R0"), "no generation time"),
        (lambda: Environment([LifeCycle(0, 1), LifeCycle(0, 1, stages="a")]), "life cycle 2"),
        (lambda: Environment([LifeCycle(0, 1)], [0.5]), "sum to 1"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        build()


def test_the_analysis_does_not_import_numba():
    imports = "from varipop.models import branching, diffusion, ipm"
    code = f"{imports}; import sys; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
