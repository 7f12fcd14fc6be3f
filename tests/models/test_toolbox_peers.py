"""The matrix toolbox, against popbio, popdemo, Rage, exactLTRE and luckieR on real matrices."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from varipop.models import life_history, life_table, ltre, transients, vital_rates
from varipop.models.environment import Environment
from varipop.models.life_cycle import LifeCycle
from varipop.models.stochastic_sensitivity import along_sequence, stochastic_sensitivity

BIRTHS = {"loggerhead": "first-row", "teasel": "last-column", "whale": "first-row"}
# What a peer gives when it cuts a life table short.
TRUNCATED = {
    "life_table_default_rows",
    "life_table_default_R0",
    "generation_time_cohort_default",
    "entropy_keyfitz_lx_default",
    "entropy_demetrius_default",
}
# The peers' own errors: finite differences of 1e-6, and a search that stops at r = 1.000001.
TOLERANCES = {"vital_rate": 3e-5, "transition": 3e-5, "kreiss": 4e-4, "entropy_demetrius": 1e-6}


def read(field, name, fertility=None):
    table = pd.read_csv(field / f"matrix_{name}.csv", index_col=0)
    return LifeCycle.from_matrix(table, fertility, stages=table.columns)


def reference(field, dataset):
    """Return each quantity as a number, vector or matrix."""
    table = pd.read_csv(field / "reference_more.csv").query("dataset == @dataset")
    values = {}
    for name, rows in table.groupby(table.quantity.str.partition("[")[0]):
        cells = rows.quantity.str.findall(r"(?<=[\[;])\d+").map(lambda c: [int(i) - 1 for i in c])
        values[name] = np.empty(np.max(list(cells), axis=0).astype(int) + 1)
        for cell, value in zip(cells, rows.value, strict=True):
            values[name][tuple(cell)] = value
    return values


def assert_match(ours, theirs):
    assert ours.keys() == theirs.keys()
    for name, value in theirs.items():
        rel = next((rel for start, rel in TOLERANCES.items() if name.startswith(start)), 1e-7)
        assert np.asarray(ours[name], float) == approx(value, rel=rel, abs=1e-12), name


def transient_values(cycle):
    limits, even = transients.bounds(cycle), transients.indices(cycle, np.ones(len(cycle.stages)))
    each = [transients.indices(cycle, stage) for stage in cycle.stages]
    values = limits._asdict() | {
        "max_amplification_stage": cycle.stages.index(limits.max_amplification_stage) + 1,
        "max_attenuation_stage": cycle.stages.index(limits.max_attenuation_stage) + 1,
        "max_amplification_n0_time": even.max_amplification_time,
        "keyfitz_delta_from_stage": [own.keyfitz_delta for own in each],
        "convergence_time_from_stage": [own.convergence_time for own in each],
    }
    values["reactivity_upper"] = values.pop("reactivity")
    values["first_step_attenuation_lower"] = values.pop("first_step_attenuation")
    names = ("reactivity", "inertia", "max_amplification", "keyfitz_delta", "cohen_distance")
    return values | {f"{name}_n0": getattr(even, name) for name in names}


def life_table_values(cycle):
    first = cycle.stages[0]
    table, whole = (
        life_table.life_table(cycle, first, last_age=60),
        life_table.life_table(cycle, first),
    )
    long = life_table.life_table(cycle, first, last_age=400)
    span, entropy = life_history.lifespan(cycle), life_table.entropy(cycle, first)
    maturity = life_table.maturity(cycle, first)
    return {
        "lx": table.lx,
        "mx": table.mx,
        "life_table_R0": whole.offspring_to_come[0],
        "life_table_e0": whole.ex[0] - 0.5,
        "life_expectancy": span.mean_by_stage,
        "life_expectancy_variance": span.variance_by_stage,
        "longevity_1pct": whole.age[whole.lx <= 0.01][0],
        "probability_of_maturing": maturity.probability,
        "age_at_maturity": maturity.age,
        "generation_time_cohort": long.offspring_to_come.sum() / long.offspring_to_come[0],
        "entropy_keyfitz_stage": entropy.keyfitz,
        "entropy_keyfitz_lx": entropy.keyfitz_lx,
        "entropy_demetrius_unscaled": entropy.demetrius,
        "entropy_demetrius_scaled": entropy.demetrius_scaled,
    }


def rate_values(cycle):
    by = vital_rates.vital_rate_sensitivity(cycle, births_need_survival=True)
    elasticity = vital_rates.vital_rate_elasticity(cycle, births_need_survival=True)._asdict()
    sensitivity = [by.survival, np.tril(by.moves), np.triu(by.moves), by.fertility]
    kinds = vital_rates.transition_elasticity(cycle)
    values = {f"vital_rate_elasticity_{name}": x.sum() for name, x in elasticity.items()}
    for name, x in zip(elasticity, sensitivity, strict=True):
        values[f"vital_rate_sensitivity_{name}"] = x.sum()
    return values | {
        "transition_elasticity_stasis": kinds.stasis,
        "transition_elasticity_progr": kinds.progression,
        "transition_elasticity_fecundity": kinds.fertility,
    }


def reproduction_values(cycle):
    life = life_history.lifetime_reproduction(cycle)
    fixed = LifeCycle(cycle.transitions, cycle.fertility, offspring_variance=0)
    none = [life_history.offspring_distribution(cycle, stage, most=0)[0] for stage in cycle.stages]
    return {
        "lro_mean": life.mean_by_stage,
        "lro_variance_poisson": life.variance_by_stage,
        "lro_variance_fixed": life_history.lifetime_reproduction(fixed).variance_by_stage,
        "lro_skewness_poisson": life.skewness_by_stage,
        "probability_of_any_offspring": 1 - np.array(none),
    }


def vitalsens_values(cycle):
    by, to = vital_rates.vital_rate_sensitivity(cycle), vital_rates.vital_rate_elasticity(cycle)
    kinds = {
        "s": (range(7), by.survival, to.survival),
        "g": (range(1, 4), by.moves.sum(axis=0), to.growth),
        "f": (range(4, 7), by.fertility[0], to.fecundity),
    }
    return {
        f"vitalsens_{measure}_{letter}{j + 1}": values[j]
        for letter, (stages, *both) in kinds.items()
        for measure, values in zip(("sensitivity", "elasticity"), both, strict=True)
        for j in stages
    }


@pytest.mark.parametrize("name", ["loggerhead", "teasel"])
def test_every_value_for_one_matrix_is_that_of_its_peer(field, name):
    cycle, theirs = read(field, name, BIRTHS[name]), reference(field, f"matrix_{name}")
    ours = transient_values(cycle) | life_table_values(cycle)
    ours |= rate_values(cycle) | reproduction_values(cycle)
    if name == "loggerhead":
        ours |= vitalsens_values(cycle)
        ours["entropy_keyfitz_stage_default"] = life_table.entropy(cycle, np.ones(7)).keyfitz
    assert_match(ours, {k: v for k, v in theirs.items() if k not in TRUNCATED})


def test_the_whales_offspring_are_those_of_luckier(field):
    cycle = read(field, "whale", "first-row")
    single = LifeCycle(cycle.transitions, cycle.fertility, offspring="bernoulli")
    ours = {
        "lro_mean": life_history.lifetime_reproduction(cycle).mean_by_stage,
        "lro_variance_poisson": life_history.lifetime_reproduction(cycle).variance_by_stage,
        "lro_variance_bernoulli": life_history.lifetime_reproduction(single).variance_by_stage,
        "lro_distribution_poisson": life_history.offspring_distribution(cycle, most=10),
    }
    assert_match(ours, reference(field, "matrix_whale"))


@pytest.fixture(scope="module")
def hudsonia(field):
    years = Environment(read(field, f"hudsonia_{year}") for year in range(1985, 1989))
    return years, reference(field, "matrix_hudsonia_1985..1988")


def test_the_ltres_of_hudsonia_are_those_of_popbio_and_exactltre(hudsonia):
    years, theirs = hudsonia
    fixed, random = ltre.fixed_design(*years.cycles[2:]), ltre.random_design(years)
    ours = {
        "ltre_fixed_1988_vs_1987": fixed.contributions,
        "ltre_fixed_1988_vs_1987_sum": fixed.total - fixed.remainder,
        "ltre_fixed_1988_vs_1987_sum_exactltre": fixed.contributions.sum(),
        "lambda_difference_1988_vs_1987": fixed.total,
        "ltre_year_effect": [
            ltre.fixed_design(years.mean, year).contributions.sum() for year in years.cycles
        ],
        "ltre_random_total": random.total - random.remainder,
        "ltre_random_by_entry": random.contributions,
        "ltre_random_variance_terms": random.variances,
        "variance_of_lambda": random.total,
    }
    pair = years.cycles[2:]
    for name, exact in {
        "fixed_1988_vs_1987_directional": ltre.exact_fixed_design(*pair),
        "fixed_1988_vs_1987_symmetric": ltre.exact_fixed_design(*pair, directional=False),
        "random": ltre.exact_random_design(years),
    }.items():
        ours[f"exact_ltre_{name}_main"] = exact.main
        ours[f"exact_ltre_{name}_main_sum"] = exact.main.sum()
        ours[f"exact_ltre_{name}_pairs_sum"] = sum(exact.pairs.values())
        ours[f"exact_ltre_{name}_total"] = exact.total - exact.remainder
    assert_match(
        ours,
        {k: v for k, v in theirs.items() if "ltre" in k or "of_lambda" in k or "difference" in k},
    )


def test_a_given_sequence_has_the_sensitivities_of_popbio_and_rage(field, hudsonia):
    years, theirs = hudsonia
    exact = along_sequence(years, pd.read_csv(field / "sequence_hudsonia.csv").year - 1985)
    ours = {
        "sequence_sensitivity_of_log_lambda": exact.sensitivity,
        "sequence_elasticity": exact.elasticity,
        "sequence_elasticity_rage": exact.elasticity,
        "sequence_elasticity_to_mean": exact.elasticity_to_mean,
        "sequence_elasticity_to_sd": exact.elasticity_to_sd,
    }
    assert_match(ours, {k: v for k, v in theirs.items() if k.startswith("sequence")})


def test_long_run_sensitivities_agree_with_a_longer_simulation(hudsonia):
    years, theirs = hudsonia
    ours = stochastic_sensitivity(years, seed=1)
    for name, key in (("sensitivity", "sensitivity_of_log_lambda"), ("elasticity", "elasticity")):
        # Theirs is ten times as long. With 20 batches, t passes 5 once in 10,000 times.
        allowed = 5 * np.sqrt(1.1) * ours.se[name] + 1e-12
        assert (abs(getattr(ours, name) - theirs[f"stochastic_{key}_long_run"]) < allowed).all()


def test_runs_that_keep_their_ends_have_popbios_bias(hudsonia):
    years, theirs = hudsonia
    runs = [
        along_sequence(years, x) for x in np.random.default_rng(1).integers(4, size=(10, 3_000))
    ]
    for name, key in (("sensitivity", "sensitivity_of_log_lambda"), ("elasticity", "elasticity")):
        ours = np.array([getattr(run, name) for run in runs])
        se = np.hypot(ours.std(axis=0, ddof=1) / np.sqrt(10), theirs[f"stochastic_{key}_se"])
        assert (abs(ours.mean(axis=0) - theirs[f"stochastic_{key}"]) <= 5 * se + 1e-12).all()


@pytest.mark.parametrize("rho", [0, 0.5, -0.25])
def test_growth_in_autocorrelated_years_is_that_of_popdemo(hudsonia, rho):
    (years, theirs), key = hudsonia, f"log_lambda_s_markov_rho{rho}"
    ours = Environment(years.cycles, autocorrelation=rho).log_stochastic_growth(seed=1)
    assert abs(ours.value - theirs[key]) < 4 * np.hypot(ours.se, theirs[f"{key}_se"])
