from dataclasses import replace

import numba
import numpy as np
import pytest
from scipy import stats

from benchmarks.peers.cohort import final_sizes
from varipop.models.cohort import Cohort, follow, simulate
from varipop.models.growth_projection import survivorship

START = np.linspace(20, 80, 601)
RUNAWAY = Cohort(intercept=0.061, alpha=0.03, beta=0.8, growth_sd=0.5)
DESIGN = {"founders": 1_000, "steps": 24, "seed": 1}


def test_survivors_are_binomial_when_size_has_no_effect():
    cohort = Cohort(survival=0.9, delta=0)
    survivors = simulate(cohort, START, founders=1_000, steps=10, runs=4_000, seed=1).survivors
    expected = stats.binom(1_000, 0.9**10)

    assert abs(survivors.mean() - expected.mean()) < 4 * expected.std() / np.sqrt(4_000)
    assert survivors.var(ddof=1) == pytest.approx(expected.var(), rel=4 * np.sqrt(2 / 4_000))


def test_noise_in_survival_is_cut_off_at_one():
    cohort = Cohort(survival=1, delta=0, survival_sd=0.1)
    dead = 1 - simulate(cohort, START, founders=10**6, steps=1, runs=1, seed=2).survivors[0] / 1e6
    expected = 0.1 / np.sqrt(2 * np.pi)
    assert abs(dead - expected) < 4 * np.sqrt(expected / 1e6)


def test_sizes_are_those_of_a_linear_gaussian_process():
    cohort = replace(RUNAWAY, survival=1, delta=0, survival_sd=0, quality_sd=0.3)
    a, b = cohort.alpha, cohort.beta
    step = np.array([[1 + a, b, 1], [a, b, 1], [0, 0, 1]])  # size, growth, intercept
    noise = cohort.growth_sd**2 * np.outer([1, 1, 0], [1, 1, 0])
    mean, covariance = np.array([50, 2, cohort.intercept]), np.diag([0, 0, 0.3**2])
    for _ in range(24):
        mean, covariance = step @ mean, step @ covariance @ step.T + noise

    sizes = follow(cohort, [50], founders=50_000, steps=24, seed=3)[-1]
    assert stats.kstest(sizes, stats.norm(mean[0], np.sqrt(covariance[0, 0])).cdf).pvalue > 1e-4


@pytest.mark.parametrize(
    "cohort",
    [
        RUNAWAY,
        replace(RUNAWAY, survival=0.95, delta=0.0005),
        Cohort(alpha=-0.03, beta=0.4, quality_sd=1, density_survival=-5e-5, density_growth=-5e-4),
    ],
)
def test_the_kernel_matches_numpy_in_distribution(cohort):
    rng = np.random.default_rng(4)
    theirs = [final_sizes(cohort, START, 1_000, 24, rng) for _ in range(300)]
    ours = [follow(cohort, START, run=run, **DESIGN)[-1] for run in range(300)]
    ours = [sizes[np.isfinite(sizes)] for sizes in ours]

    for summary in (len, np.mean, np.std):
        a, b = ([summary(sizes) for sizes in runs] for runs in (ours, theirs))
        assert stats.ttest_ind(a, b).pvalue > 1e-4
        assert stats.levene(a, b).pvalue > 1e-4
    assert stats.ks_2samp(np.concatenate(ours), np.concatenate(theirs)).pvalue > 1e-4


@pytest.mark.parametrize(
    "cohort", [RUNAWAY, replace(RUNAWAY, survival=0.95, delta=0.0005), Cohort()]
)
def test_the_kernel_and_the_integral_projection_agree(cohort):
    shares = simulate(cohort, START, runs=4_000, **DESIGN).survivors / 1_000
    assert abs(shares.mean() - survivorship(cohort, START, 24)[-1]) < 4 * stats.sem(shares)


def test_a_finer_mesh_changes_the_projection_by_under_a_thousandth():
    coarse, fine = (survivorship(RUNAWAY, START, 24, refine=k)[-1] for k in (1, 2))
    assert coarse == pytest.approx(fine, rel=1e-3)


def test_single_precision_costs_under_a_millionth_of_final_size():
    cohort = replace(RUNAWAY, growth_sd=0, survival=1, delta=0, survival_sd=0)
    sizes = follow(cohort, START, **DESIGN)
    size, growth = sizes[0], 2.0
    for _ in range(24):
        growth = cohort.intercept + cohort.alpha * size + cohort.beta * growth
        size = size + growth
    np.testing.assert_allclose(sizes[-1], size, rtol=1e-6)


def test_following_a_run_gives_the_individuals_that_simulate_counted():
    outcome = simulate(RUNAWAY, START, runs=3, breaks=[200, 400], **DESIGN)
    sizes = follow(RUNAWAY, START, run=2, **DESIGN)
    final = sizes[-1, np.isfinite(sizes[-1])]

    assert list(outcome.counts[2]) == list(np.histogram(final, [-np.inf, 200, 400, np.inf])[0])
    assert outcome.total_size[2].sum() == pytest.approx(final.sum())
    assert (np.diff(np.isnan(sizes).astype(int), axis=0) >= 0).all()  # the dead stay dead


def test_threads_do_not_change_the_numbers(monkeypatch):
    outcomes = []
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        outcomes.append(simulate(RUNAWAY, START, runs=7, **DESIGN).total_size)
    np.testing.assert_array_equal(*outcomes)


def test_a_cohort_can_die_out():
    assert simulate(Cohort(survival=0.1), START, runs=2, **DESIGN).survivors.tolist() == [0, 0]


@pytest.mark.parametrize(
    "name, value",
    [("growth_sd", -1), ("survival", 1.2), ("beta", 1.5), ("alpha", np.nan), ("delta", "steep")],
)
def test_impossible_rates_are_named(name, value):
    with pytest.raises(ValueError, match=name):
        Cohort(**{name: value})


@pytest.mark.parametrize(
    "name, value",
    [
        *[("founders", 0), ("founders", 10.5), ("steps", -1), ("runs", 0), ("seed", -1)],
        *[("breaks", [2, 1]), ("start", []), ("start", [np.nan]), ("start", [[1, 2]])],
    ],
)
def test_impossible_designs_are_named(name, value):
    with pytest.raises(ValueError, match=name):
        simulate(Cohort(), **(DESIGN | {"start": START, "runs": 1, name: value}))


def test_exploding_growth_is_refused():
    with pytest.raises(ValueError, match="overflowed"):
        simulate(Cohort(alpha=100, delta=0), START, runs=1, **DESIGN)
