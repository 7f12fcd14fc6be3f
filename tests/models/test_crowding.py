"""Capacity, autocorrelated years and density dependence, against theory and ipmr."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special, stats

import varipop as vp
from studies.population_helpers import answer, refusal
from varipop.models import variance
from varipop.models.individuals import simulate_individuals

RUNS = 20_000


def one_stage(births, survival=0.5):
    return vp.LifeCycle([[survival]], [[births]])


def plant(survival=0.5, births=0.5):
    return vp.IPM(
        survival=lambda x: survival,
        fecundity=lambda x: births,
        growth=unit_normal,
        recruits=unit_normal,
        bounds=(-6, 6),
        points=12,
    )


def unit_normal(x):
    return stats.norm(0, 1)


def exact_risk(births, start, years, most):
    """Follow the chance of every number up to `most`, into which all larger ones are put."""
    n, chain = np.arange(most + 1), np.zeros((most + 1, most + 1))
    for size in n:
        step = np.convolve(stats.binom.pmf(n, size, 0.5), stats.poisson.pmf(n, size * births(size)))
        chain[:, size] = np.append(step[:most], 1 - step[:most].sum())
    return np.linalg.matrix_power(chain, years)[0, start]


def within_error(risk):
    return approx(risk, abs=4 * np.sqrt(risk * (1 - risk) / RUNS))


@pytest.mark.parametrize("individuals", [False, True])
def test_a_capacity_gives_the_risk_of_the_exact_chain(individuals):
    simulate, model = (
        (simulate_individuals, plant(births=0.7)) if individuals else (vp.simulate, one_stage(0.7))
    )
    runs = simulate(model, 8, years=30, runs=RUNS, seed=1, capacity=8, record=range(31))
    assert runs.extinction_curve[-1] == within_error(exact_risk(lambda n: 0.7, 8, 30, 8))
    assert runs.sizes.max() == 8


@pytest.mark.parametrize("individuals", [False, True])
def test_crowding_gives_the_risk_of_the_exact_chain(individuals):
    def births(n):
        return np.exp(-n / 12)

    make = (lambda n: plant(births=births(n))) if individuals else lambda n: one_stage(births(n))
    simulate = simulate_individuals if individuals else vp.simulate
    runs = simulate(vp.DensityDependent(make), 8, years=30, runs=RUNS, seed=1)
    assert runs.extinction_curve[-1] == within_error(exact_risk(births, 8, 30, 80))


@pytest.mark.parametrize("noise", [True, False])
def test_a_capacity_spares_those_who_are_not_counted(noise):
    # The bank never changes, and each of its members adds one adult a step.
    cycle = vp.LifeCycle([[1, 0], [0, 0]], [[0, 0], [1, 0]], offspring="bernoulli")
    given = {"years": 9, "runs": 5, "seed": 1, "count": [0, 1], "demographic_noise": noise}
    assert (vp.simulate(cycle, [90, 1], capacity=50, **given).sizes == 50).all()


def test_beverton_and_holts_model_follows_its_solution_however_runs_are_split():
    model = vp.DensityDependent(lambda n: one_stage(2 / (1 + n / 5_000), survival=0))
    exact = 5_000 / (1 + (5_000 / 3 - 1) / 2.0 ** np.arange(21))
    assert model.project(3, 20)[:, 0] == approx(exact)
    given = {"years": 20, "seed": 1, "record": range(21)}
    tabulated = vp.simulate(model, 3, runs=1, demographic_noise=False, **given)
    assert tabulated.sizes[0] == approx(exact, rel=5e-4)
    whole, part = (vp.simulate(model, 3, runs=n, first_run=9 - n, **given) for n in (9, 1))
    assert (whole.sizes[-1] == part.sizes[0]).all()


@pytest.mark.parametrize(("stages", "founders"), [(4, 1_000), (40, 3), (40, 1_000)])
def test_crowding_changes_where_survivors_go_however_runs_are_split(stages, founders):
    def make(n):
        moves = np.eye(stages)
        moves[:, 0] = np.exp(-np.arange(stages) * n / founders / stages)
        return vp.LifeCycle(moves / moves.sum(axis=0), np.zeros((stages, stages)))

    model, start = vp.DensityDependent(make), founders * np.eye(stages)[0]
    given = {"years": 1, "seed": 1, "count": np.arange(stages) + 1.0}
    sizes = vp.simulate(model, start, runs=RUNS, **given).sizes[:, 0]
    law = stats.rv_discrete(values=(given["count"], make(founders).matrix[:, 0]))
    assert sizes.mean() == approx(founders * law.mean(), abs=4 * stats.sem(sizes))
    assert sizes.var() == approx(founders * law.var(), rel=4 * np.sqrt(2 / RUNS))
    assert vp.simulate(model, start, runs=1, first_run=70, **given).sizes[0, 0] == sizes[70]


def test_the_equilibrium_is_the_upper_one_and_counts_only_those_who_crowd():
    allee = vp.DensityDependent(lambda n: one_stage(0.5 * np.exp(-(n - 10) * (n - 90) / 1e3)))
    assert allee.equilibrium() == approx([90])
    staged = vp.DensityDependent(
        lambda n: vp.LifeCycle([[0, 0], [0.5, 0.5]], [[0, 2 / (1 + n / 30)], [0, 0]]), count=[0, 1]
    )
    assert staged.equilibrium() == approx([30, 30])
    for births, fate in ((0.4, "shrinks"), (0.6, "grows")):
        with pytest.raises(vp.UndeterminedError, match=fate):
            vp.DensityDependent(lambda n, births=births: one_stage(births)).equilibrium()
    with pytest.raises(ValueError, match="does not stop"):
        vp.simulate(vp.DensityDependent(lambda n: one_stage(9)), 5, years=99, runs=1, seed=1)


def test_ipmrs_equilibrium_and_path(field):
    c = pd.read_csv(field / "ipm_density_parameters.csv", index_col=0)["contained"]
    model = vp.DensityDependent(
        lambda n: vp.IPM(
            survival=lambda z: special.expit(c.s_int + c.s_slope * z + c.dd_slope * n),
            growth=lambda z: stats.norm(c.g_int + c.g_slope * z, c.sd_g),
            fecundity=lambda z: (
                special.expit(c.f_r_int + c.f_r_slope * z)
                * np.exp(c.f_s_int + c.f_s_slope * z + c.dd_slope * n)
            ),
            recruits=lambda z: stats.norm(c.mu_fd, c.sd_fd),
            bounds=(c.lower, c.upper),
        )
    )
    assert model.equilibrium().sum() == approx(124.21888, abs=1e-5)
    theirs = pd.read_csv(field / "reference_more.csv", index_col="quantity")["value"]
    path = model.project(np.full(100, c.start_per_bin), 10).sum(axis=1)
    for year in (1, 2, 5, 10):
        assert path[year] == approx(float(theirs[f"contained_total_t{year}"]), rel=1e-5)


@pytest.mark.parametrize("rho", [-0.2, 0.6])
def test_years_have_their_chances_and_their_autocorrelation(rho):
    chances, rates = np.array([0.2, 0.5, 0.3]), np.array([0.7, 1.0, 1.4])
    years = vp.Environment([one_stage(r, 0) for r in rates], chances, autocorrelation=rho)
    given = {"years": 6, "runs": RUNS, "seed": 1, "record": range(7)}
    sizes = vp.simulate(years, 1e6, demographic_noise=False, **given).sizes
    growth = sizes[:, 1:] / sizes[:, :-1]
    assert [np.isclose(growth[:, 5], r).mean() for r in rates] == approx(chances, abs=0.015)
    lagged = np.corrcoef(growth[:, 3:].T)[0, 1:]
    assert lagged == approx([rho, rho**2], abs=4 / np.sqrt(RUNS))
    assert vp.simulate(years, 1e6, **given).sizes == approx(sizes, rel=0.03)
    assert variance.pooled(years).autocorrelation == rho


@pytest.mark.parametrize("rho", [-0.8, 0, 0.8])
def test_stochastic_growth_feels_the_order_of_years(rho):
    # Each matrix is an outer product a bᵀ, so growth depends on pairs of years alone.
    a, b = np.array([[0.9, 0.1], [0.2, 0.8]]), np.array([[1.5, 0.4], [0.5, 1.3]])
    cycles = [vp.LifeCycle.from_matrix(np.outer(*pair)) for pair in zip(a, b, strict=True)]
    exact = ((rho * np.eye(2) + (1 - rho) / 2) / 2 * np.log(b @ a.T)).sum()
    found = vp.Environment(cycles, autocorrelation=rho).log_stochastic_growth(seed=1)
    assert found.value == approx(exact, abs=4 * found.se)


def test_the_matrix_study_takes_both_and_refuses_what_cannot_be(tmp_path):
    files = [tmp_path / f"{name}.csv" for name in ("bad", "good")]
    for file, births in zip(files, (0.4, 2.4), strict=True):
        file.write_text(f"0,{births}\n0.4,0.5\n")
    study = "matrix", *files, "--fertility", "first-row", "--start", 30, "--runs", 2_000
    plain, capped, linked = (
        answer(*study, *more) for more in ([], ["--ceiling", 30], ["--autocorrelation", 0.8])
    )
    for found in (capped, linked):
        assert found["extinction_probability"] > plain["extinction_probability"] + 0.06
        assert "diffusion" not in found["extinction_curves"]
    assert "under a ceiling of 30" in capped["answer"][0]
    assert "below --threshold" in refusal(*study, "--ceiling", 5, "--threshold", 9)
    assert "one matrix" in refusal("matrix", files[0], "--autocorrelation", 0.5)
    assert "at least -0.5" in refusal("matrix", *files, files[0], "--autocorrelation", -0.9)
