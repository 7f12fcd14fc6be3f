from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from varipop.compendium import catalogue
from varipop.models import variance
from varipop.models.diffusion import Diffusion
from varipop.papers.vindenes2011.experiments import dynamics, estimation, summaries
from varipop.papers.vindenes2011.model import sketches
from varipop.papers.vindenes2011.model.examples import Example, VitalRates, examples

# Example 2's rates in three environments, on a coarse mesh: the same mathematics, cheaply.
SMALL = Example(VitalRates(), (-0.5, 0.0, 0.5), points=60)


def appendix(example):
    """λ and both variances by the paper's sums, with none of the library's code."""
    x, dx = np.linspace(0, 20, example.points, retstep=True)
    grown = stats.norm.pdf(x[:, None], x + 5 * np.exp(-0.2 * x)) * dx
    born = stats.norm.pdf(x[:, None], 10 + 0 * x) * dx
    s = np.array([example.rates.survival(x, z) for z in example.environments])
    b = np.array([example.rates.fecundity(x, z) for z in example.environments])
    mean_s, mean_b = s.mean(axis=0), b.mean(axis=0)
    kernel = grown * mean_s + born * mean_b
    power = np.linalg.matrix_power(kernel, 64)
    u, v = power.sum(axis=1) / power.sum(), power.sum(axis=0)
    v /= v @ u
    survivor, offspring = v @ grown, v @ born
    each = mean_s * (v**2 @ grown) - (mean_s * survivor) ** 2 + mean_b * (v**2 @ born)
    return v @ kernel @ u, u @ each, np.var((s * survivor + b * offspring) @ u)


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_three_numbers_match_the_sums_of_the_appendix(number):
    example = examples(catalogue.paper("vindenes2011").parameters)[number]
    example = replace(example, environments=example.environments[::11], demographic_noise=True)
    found = example.diffusion
    numbers = found.growth_rate, found.demographic_variance, found.environmental_variance
    assert_allclose(numbers, appendix(example), rtol=1e-4, atol=1e-12)


def test_iteration_finds_each_years_eigenvalue():
    expected = [cycle.growth_rate for cycle in SMALL.environment.cycles]
    assert_allclose(summaries.growth_rates(SMALL.environment), expected, rtol=1e-9)


def test_the_variance_of_survival_is_the_whole_gap_left_by_mean_rates():
    years = SMALL.environment
    gap = variance.demographic_variance(years.mean) - variance.demographic_variance(years)
    assert gap > 0.01
    assert summaries.survival_counted_twice(years) == pytest.approx(gap, rel=1e-9)


def test_holding_one_rate_at_its_mean_splits_each_years_departure():
    split = estimation.one_rate_at_a_time(SMALL.environment)
    both, births, survival = (
        years.yearly_growth - SMALL.diffusion.growth_rate for years in split.values()
    )
    assert_allclose(births + survival, both, atol=1e-10)
    mean = SMALL.environment.mean
    lowest = (SMALL.environment.cycles[0].fertility - mean.fertility) @ mean.stable_structure
    assert births[0] == pytest.approx(mean.reproductive_value @ lowest)


def test_a_sketched_year_has_the_kernels_numbers_and_states():
    example, founders = replace(SMALL, environments=(0.3,)), 20_000
    cycle, x = example.environment.mean, example.ipms[0].states
    after = sketches.census(example, founders, 1, np.random.default_rng(1)).query("year == 1")
    se = np.sqrt(variance.homogeneous_variance(cycle) / founders)
    assert abs(len(after) / founders - cycle.growth_rate) < 4 * se
    assert abs(after["state"].mean() - x @ cycle.stable_structure) < 4 * after["state"].sem()


def test_the_estimator_recovers_the_variance_of_an_unstructured_population():
    rng, growth, found = np.random.default_rng(2), (0.8, 1.2), []
    for _ in range(100):
        sizes = [np.full(200, 12)]
        for _ in range(10):
            sizes.append(rng.poisson(rng.choice(growth, 200) * sizes[-1]))
        sizes = np.transpose(sizes).astype(float)
        found.append(estimation.estimate(sizes, sizes, growth_rate=1, demographic=1))
    values, errors = np.transpose(found)
    assert abs(values.mean() - np.var(growth)) < 4 * stats.sem(values)
    assert errors.mean() == pytest.approx(values.std(ddof=1), rel=4 / np.sqrt(2 * values.size))


def test_the_yearly_diffusion_has_fellers_first_year_and_outlasts_the_continuous_one():
    numbers, start, runs = Diffusion(0.95, 0.8), 2.0, 20_000
    curve = dynamics.yearly_diffusion(numbers, start, runs, np.random.default_rng(3))
    jump = 0.8 / (2 * 0.95)  # Feller's law is a noncentral chi-square without degrees of freedom
    expected = stats.ncx2.cdf(2 / jump, 1e-9, 2 * 0.95 * start / jump)
    assert abs(curve[1] - expected) < 4 * np.sqrt(expected * (1 - expected) / runs)
    assert (curve[1:10] < numbers.extinction_probability(start, range(1, 10))).all()


def test_a_time_is_interpolated_between_censuses_or_missing():
    curve = [0, 0.2, 0.2, 0.6]
    assert [summaries.time_to(curve, level) for level in (0.1, 0.2, 0.5)] == pytest.approx(
        [0.5, 1, 2.75]
    )
    assert np.isnan(summaries.time_to(curve, 0.7))


def test_quantile_errors_do_not_cancel_or_blow_up_at_zero():
    curves = {"full": [10, 10, 0, np.nan], "diffusion": [12, 7, 1, np.nan]}
    table = pd.concat(
        pd.DataFrame({"start": "usual", "example": 1, "model": model, "year": range(4)}).assign(
            **dict.fromkeys(summaries.LEVELS, curve)
        )
        for model, curve in curves.items()
    )
    table[[f"{level}_area_se" for level in summaries.LEVELS]] = 0.5
    errors = summaries.quantile_errors(table, 1)
    assert_allclose(errors.value, 6 / 20)
    assert_allclose(errors.se, 0.5 / 20)


@pytest.mark.slow
@pytest.mark.parametrize("noise", [True, False])
def test_a_year_of_the_full_model_has_the_mean_and_variance_of_equation_2(noise):
    example, years, runs = replace(SMALL, demographic_noise=noise), SMALL.environment, 40_000
    options = {"years": 1, "runs": runs, "seed": 4, "record": [0, 1], "threshold": 0}
    start, after = dynamics.full_model(example, 40, count="reproductive_value", **options).sizes.T
    assert abs(after.mean() - years.mean.growth_rate * start[0]) < 4 * stats.sem(after)
    expected = variance.environmental_variance(years) * start[0] ** 2
    expected += noise * variance.demographic_variance(years) * start[0]
    # Forty founders hold the stable structure to about 1%.
    allowed = 4 * stats.sem((after - after.mean()) ** 2) + 0.01 * noise * expected
    assert abs(after.var() - expected) < allowed
