"""Sensitivities, LTREs and transients, against finite differences and brute force."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

from varipop.models import branching, comparison, ltre, transients, variance, vital_rates
from varipop.models.environment import Environment
from varipop.models.errors import UndeterminedError
from varipop.models.ipm import IPM
from varipop.models.life_cycle import LifeCycle
from varipop.models.stochastic_sensitivity import along_sequence, stochastic_sensitivity

U = np.array([[0.2, 0.1, 0], [0.3, 0.4, 0.1], [0.05, 0.3, 0.7]])
F = np.array([[0, 0.2, 0.5], [0, 0.03, 0.1], [0, 0, 0]])
OTHER_U = np.array([[0.1, 0.1, 0], [0.2, 0.5, 0.2], [0.05, 0.1, 0.65]])
OTHER_F = np.array([[0, 0.4, 0.9], [0, 0.01, 0.05], [0, 0, 0]])
CYCLE, OTHER = LifeCycle(U, F), LifeCycle(OTHER_U, OTHER_F)
H = 1e-6


def radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


def ipm(shift):
    return IPM(
        survival=lambda x: special.expit(x - 3 + shift),
        growth=lambda x: stats.norm(1.5 + 0.7 * x, 0.7),
        fecundity=lambda x: 0.02 * x**2,
        recruits=lambda x: stats.norm(2 - shift, 0.5),
        bounds=(0, 10),
        points=40,
    ).life_cycle


def test_vital_rate_elasticities_match_finite_differences():
    found = vital_rates.vital_rate_elasticity(CYCLE)
    for j, column in enumerate(np.eye(3)):
        up, down = np.tril(U, -1) * column, np.triu(U, 1) * column
        changes = U * column, up - np.diag(up.sum(0)), down - np.diag(down.sum(0)), F * column
        expected = [np.log(radius(U + F + H * c) / radius(U + F)) / H for c in changes]
        assert np.array(found)[:, j] == approx(expected, abs=1e-6)
    assert sum(vital_rates.transition_elasticity(CYCLE)) == approx(1)


def test_the_derivatives_along_a_sequence_match_finite_differences():
    order = np.random.default_rng(0).integers(2, size=40)
    matrices = np.array([CYCLE.matrix, OTHER.matrix])[order]
    mean, sd = matrices.mean(axis=0), matrices.std(axis=0)

    def growth(change):
        return np.log(np.linalg.multi_dot(list(matrices + change)[::-1]).sum()) / 40

    found = along_sequence(Environment([CYCLE, OTHER]), order)
    for cell in [(0, 2), (1, 0), (2, 2)]:
        one = np.zeros((3, 3))
        one[cell] = H
        changes = 1, (matrices - mean) / sd[cell], matrices, mean, matrices - mean
        expected = [(growth(one * c) - growth(-one * c)) / (2 * H) for c in changes]
        assert [x[cell] for x in found[:5]] == approx(expected, rel=1e-5)


def test_one_stage_has_the_stochastic_sensitivities_of_theory_and_honest_errors():
    rates, chances = np.array([0.7, 1.0, 1.6]), np.array([0.2, 0.5, 0.3])
    years = Environment([LifeCycle.from_matrix([[rate]]) for rate in rates], chances)
    mean, by_mean = chances @ rates, chances @ (1 / rates)
    to_sd = 1 - mean * by_mean
    exact = by_mean, to_sd / np.sqrt(chances @ (rates - mean) ** 2), mean * by_mean, to_sd
    names = "sensitivity", "sensitivity_to_sd", "elasticity_to_mean", "elasticity_to_sd"
    runs = [stochastic_sensitivity(years, seed=seed, years=20_000) for seed in range(40)]
    for name, value in zip(names, exact, strict=True):
        t = np.array([((getattr(run, name) - value) / run.se[name]).item() for run in runs])
        assert stats.kstest(t, stats.t(19).cdf).pvalue > 1e-3, name


@pytest.mark.parametrize("autocorrelation", [0, 0.7])
def test_the_elasticity_to_all_the_sds_is_the_slope_of_stochastic_growth(autocorrelation):
    def years(spread):
        half = spread * (OTHER.matrix - CYCLE.matrix) / 2
        middle = (OTHER.matrix + CYCLE.matrix) / 2
        cycles = [LifeCycle.from_matrix(middle + sign * half) for sign in (1, -1)]
        return Environment(cycles, autocorrelation=autocorrelation)

    found = stochastic_sensitivity(years(1), seed=1)
    low, high = (years(x).log_stochastic_growth(seed=2, years=10**6) for x in (0.9, 1.1))
    se = np.hypot(found.se["elasticity_to_sd"].sum(), (low.se + high.se) / 0.2)
    assert abs(found.elasticity_to_sd.sum() - (high.value - low.value) / 0.2) < 4 * se
    assert 4 * se < abs(found.elasticity_to_sd.sum()) and found.elasticity.sum() == approx(1)


def test_years_that_do_not_vary_have_the_usual_elasticities_in_an_ipm_too():
    cycle = ipm(0)
    found = stochastic_sensitivity(Environment([cycle, cycle]), seed=1, years=1_000)
    assert found.elasticity == approx(cycle.elasticity) and not found.elasticity_to_sd.any()


@pytest.mark.parametrize(
    ("matrices", "message"),
    [([[[0.0]], [[2.0]]], "leaves nobody"), ([[[0, 2], [0.5, 0]], [[0, 3], [0.4, 0]]], "forgets")],
)
def test_no_stochastic_sensitivity_is_invented(matrices, message):
    with pytest.raises(UndeterminedError, match=message):
        stochastic_sensitivity(Environment(map(LifeCycle.from_matrix, matrices)), seed=1)


def test_the_exact_fixed_design_is_the_integral_of_the_sensitivity():
    change = OTHER.matrix - CYCLE.matrix
    mean = integrate.quad_vec(
        lambda x: LifeCycle.from_matrix(CYCLE.matrix + x * change).sensitivity, 0, 1
    )[0]
    exact = ltre.fixed_design(CYCLE, OTHER, exact=True)
    assert exact.contributions == approx(mean * change, abs=1e-6)
    assert abs(exact.remainder) < 1e-6 < abs(ltre.fixed_design(CYCLE, OTHER).remainder)


def test_the_random_design_sums_to_the_environmental_variance():
    years = Environment([CYCLE, OTHER, LifeCycle(U, OTHER_F)], [0.5, 0.3, 0.2])
    assert ltre.random_design(years).contributions.sum() == approx(
        variance.environmental_variance(years)
    )


def test_two_stages_leave_no_remainder_to_the_exact_designs():
    a, b = (LifeCycle.from_matrix(m) for m in ([[0, 1.2], [0.4, 0.5]], [[0, 2], [0.1, 0.7]]))
    fixed = ltre.exact_fixed_design(a, b, by="stage")
    assert fixed.main[0] == approx(radius([[0, 1.2], [0.1, 0.5]]) - a.growth_rate)
    assert (fixed.total, fixed.remainder) == approx((b.growth_rate - a.growth_rate, 0))
    random = ltre.exact_random_design(Environment([a, b]), by="stage")
    assert (random.total, random.remainder) == approx((fixed.total**2 / 4, 0))
    with pytest.raises(ValueError, match="give by='stage'"):
        ltre.exact_fixed_design(ipm(0), ipm(0.3))


MEASURES = {
    "growth_rate": (lambda c: c.growth_rate, {}),
    "demographic_variance": (variance.demographic_variance, {}),
    "extinction_probability": (
        lambda c: branching.extinction_curve(c, [4, 3, 2], years=15)[-1],
        {"start": [4, 3, 2], "years": 15},
    ),
}


@pytest.mark.parametrize("offspring", ["poisson", "bernoulli"])
@pytest.mark.parametrize("name", MEASURES)
def test_each_contribution_is_what_its_rate_does_in_small_steps(name, offspring):
    (measure, options), steps = MEASURES[name], 12
    a, b = LifeCycle(U, F, offspring=offspring), LifeCycle(OTHER_U, OTHER_F, offspring=offspring)
    found = getattr(comparison, name)(a, b, **options)

    def at(shares):
        kinds = zip(("survival", "moves", "fecundity", "placement"), shares, strict=True)
        rates = {k: (1 - x) * getattr(a.rates, k) + x * getattr(b.rates, k) for k, x in kinds}
        return measure(LifeCycle.from_rates(**rates, offspring=offspring))

    expected = np.zeros((4, 3))
    for middle, cell in itertools.product((np.arange(steps) + 0.5) / steps, np.ndindex(4, 3)):
        half = np.zeros((4, 3))
        half[cell] = 0.5 / steps
        expected[cell] += at(middle + half) - at(middle - half)
    # The midpoint rule's error goes with the square of the step.
    assert np.array(found[1:5]) == approx(expected, abs=abs(expected).max() / steps**2)
    assert found.total == approx(measure(b) - measure(a)) and not found.dispersion.any()
    assert abs(found.remainder) < 1e-4 * abs(expected).sum()


@pytest.mark.parametrize("name", MEASURES)
def test_a_change_in_the_spread_of_births_alone_is_credited_to_it(name):
    measure, options = MEASURES[name]
    uneven = LifeCycle(U, F, offspring_variance=[0, 0.23, 2], covariance=[0, 0, 0.05])
    found = getattr(comparison, name)(CYCLE, uneven, **options)
    assert found.dispersion == approx([0, 0, measure(uneven) - measure(CYCLE)], abs=1e-5)
    assert np.array(found[1:5]) == approx(0, abs=1e-9)


def test_a_risk_that_jumps_from_none_to_all_is_still_shared_out_whole():
    safe, doomed = LifeCycle(U, 3 * F), LifeCycle(0.3 * U, 0.2 * F)
    found = comparison.extinction_probability(safe, doomed, 100_000, years=200)
    assert found.total == approx(1) and abs(found.remainder) < 1e-4
    assert (found.survival > 0).all() and found.moves == approx(0, abs=1e-6)


def test_two_ipms_differ_only_in_the_rates_that_were_changed():
    found = comparison.demographic_variance(ipm(0), ipm(0.3))
    assert found.survival.sum() + found.placement.sum() == approx(found.total, rel=1e-4)


def test_life_cycles_with_other_stages_are_not_compared():
    with pytest.raises(ValueError, match="the treatment has stages a, b, c"):
        comparison.growth_rate(CYCLE, LifeCycle(U, F, stages="abc"))


MATRICES = {
    "primitive": U + 4 * F,
    "post-reproductive": [[0, 0.9, 0], [0.6, 0.7, 0], [0, 0.1, 0.9]],
    "a source that fades": [[0.5, 0, 0], [0.2, 0.3, 2], [0, 0.4, 0.3]],
    "periodic": [[0, 0, 9], [0.5, 0, 0], [0, 0.3, 0]],
}


@pytest.mark.filterwarnings("ignore:The life cycle has period")
@pytest.mark.parametrize("name", MATRICES)
def test_transients_are_those_of_a_long_projection(name):
    cycle, start = LifeCycle.from_matrix(MATRICES[name]), np.array([1.0, 0, 3])
    paths = [transients.project(cycle, x, years=599) for x in (start / 4, *np.eye(3))]
    relative = np.array(paths) / cycle.growth_rate ** np.arange(600)[:, None]
    own, each = relative[0].sum(axis=1), relative[1:].sum(axis=2)
    found, limits = transients.indices(cycle, start), transients.bounds(cycle)

    extremes = found.reactivity, found.max_amplification, found.max_attenuation, found.inertia
    assert extremes == approx((own[1], own.max(), own.min(), own[-3:].mean()))
    assert (limits.max_amplification, limits.max_attenuation) == approx((each.max(), each.min()))
    assert limits.inertia_lower == approx(each[:, -3:].mean(axis=1).min())
    assert limits.max_attenuation <= limits.kreiss_lower <= limits.inertia_lower
    assert limits.inertia_upper <= limits.kreiss_upper <= limits.max_amplification
    if name == "periodic":
        assert found.convergence_time == np.inf and limits.max_amplification_time < 3
    else:
        assert found.cohen_distance == approx(abs((relative[0] - relative[0, -1]).sum(0)).sum())
        strays = abs(own[1:] / own[:-1] - 1) >= 0.01
        assert found.convergence_time == np.flatnonzero(strays)[-1] + 2


def test_an_extreme_that_is_only_approached_has_no_time():
    limits = transients.bounds(LifeCycle.from_matrix(MATRICES["post-reproductive"]))
    assert (limits.max_attenuation, limits.max_attenuation_time) == (0, np.inf)
    assert limits.max_attenuation_stage == "3"


def test_a_settled_population_has_no_transients():
    found = transients.indices(CYCLE, CYCLE.stable_structure)
    assert found == approx((1, 1, 0, 1, 0, 1, 0, 0, 1), abs=1e-9)


def test_a_projection_past_the_largest_number_is_infinite_and_never_nan():
    path = transients.project(LifeCycle.from_matrix(np.diag([1e10, 0.5])), [1, 1], years=40)
    assert path[-1].tolist() == [np.inf, 0.5**40]
