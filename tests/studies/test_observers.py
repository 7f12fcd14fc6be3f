"""What the observer adds: a response to traps, errors of measurement, and misscored states."""

from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

import varipop as vp
from studies import cohort_coverage, known_worlds
from varipop.inference import capture
from varipop.inference.survey import misscoring

pytestmark = pytest.mark.filterwarnings("ignore::varipop.DataWarning")


def steady(table, features=None):
    """Fit constant rates. Unless they are given, the recaptures choose the features."""
    histories = capture.CaptureHistories(captures=[list(map(int, text)) for text in table["ch"]])
    return capture.CaptureFit(histories, [("constant", "constant")], {}, features)


def chance_of(history, survival, detection, after_capture):
    """Sum over the occasions at which the animal may last have been alive."""
    history = history[history.index("1") :]
    total, seen_so_far = 0, 1
    for t in range(len(history)):
        if "1" not in history[t + 1 :]:
            total += seen_so_far * (1 if t == len(history) - 1 else 1 - survival)
        if t + 1 < len(history):
            p = after_capture if history[t] == "1" else detection
            seen_so_far *= survival * (p if history[t + 1] == "1" else 1 - p)
    return total


def test_a_trap_response_maximises_the_likelihood_of_the_histories_one_by_one():
    table = known_worlds.captures(np.random.default_rng(1), lure=1.5).table
    histories = table["ch"].value_counts()

    def misfit(logits):
        return -histories @ np.log([chance_of(h, *special.expit(logits)) for h in histories.index])

    best = optimize.minimize(misfit, [1, 0, 0]).x
    fit = steady(table)
    estimates = fit.summary()["estimate"]
    assert [estimates["survival"], estimates["detection"]] == approx(
        special.expit(best[:2]), abs=1e-4
    )
    assert fit.behaviour == {"trap_response": approx(best[2] - best[1], abs=1e-3)}


def test_transients_do_not_lower_the_residents_survival():
    table = known_worlds.captures(np.random.default_rng(1), transients=80).table
    default, plain = steady(table), steady(table, features=())
    _, low, high = default.summary().loc["survival"]
    assert plain.summary()["high"]["survival"] < 0.8 and low < 0.8 < high
    # Half of the 80 are caught each year, beside about 800 residents in all.
    assert default.behaviour["transients"] == approx(400 / 1_150, abs=0.1)


@pytest.mark.lengthy
def test_growth_with_no_memory_and_much_error_has_an_interval_that_holds_zero():
    """The curvature at the best fit gives intervals that hold it in two studies of three."""
    seeds = range(40)
    held = cohort_coverage.by_memory(0, 1, seeds)["coverage"] * len(seeds)
    assert held >= stats.binom.ppf(0.001, len(seeds), 0.95)


def test_animals_that_behave_alike_get_the_plain_estimates():
    table = known_worlds.captures(np.random.default_rng(1)).table
    default, plain = (vp.fit_captures(table, model=name).summary() for name in ("auto", "plain"))
    assert default.equals(plain)


@pytest.mark.parametrize("error", [0, 1])
def test_a_cohorts_error_is_fitted_without_bias(error):
    tables = (known_worlds.cohort(np.random.default_rng(s), 0.6, error).table for s in range(12))
    fits = [vp.fit_growth(table.drop(columns="tank")) for table in tables]
    for estimates, truth in (([f.beta for f in fits], 0.6), ([f.error_sd for f in fits], error)):
        assert np.mean(estimates) == approx(truth, abs=3.5 * stats.sem(estimates) + 1e-12)


def test_the_hidden_chain_sums_over_every_path_and_knows_its_slopes():
    rng = np.random.default_rng(1)
    states = np.array([[0, 2, 1], [1, 2, 1], [0, 1, -1]])  # [place, run]
    years = np.array([[0, 1, 0], [1, 2, 1]])
    chain = misscoring._HiddenChain(states, years, 3)
    parameters = rng.normal(size=chain.start.size)
    logits, tilts = parameters[:12].reshape(3, 4), parameters[12:15]
    scoring = misscoring.scores_given(special.expit(parameters[-1]) / 2, 3)

    def chance(path, run):
        total = special.softmax(logits[:, 3])[path[0]]
        for t, year in enumerate(years[:, run]):
            tilted = logits[:, path[t]] + tilts[year] * np.array([-1, 0, 1])
            total *= special.softmax(tilted)[path[t + 1]]
        scores = zip(states[:, run], path, strict=True)
        return total * np.prod([scoring[score, state] for score, state in scores if score >= 0])

    by_run = [sum(chance(path, run) for path in product(range(3), repeat=3)) for run in range(3)]
    log_likelihood, slopes = chain.scores(parameters)
    assert log_likelihood == approx(np.log(by_run).sum())
    numerical = optimize.approx_fprime(parameters, lambda x: chain.scores(x)[0])
    assert slopes.sum(axis=0) == approx(numerical, abs=1e-5)


@pytest.mark.parametrize("slips", [0, 0.2])
def test_slips_are_told_from_years_that_sites_share(slips):
    surveys = (known_worlds.survey(np.random.default_rng(s), 10, 0.25, slips) for s in range(6))
    estimates = [vp.fit_transitions(survey.table).misscored for survey in surveys]
    assert np.mean(estimates) == approx(slips, abs=4 * stats.sem(estimates) + 1e-12)


def test_the_intervals_of_a_misscored_survey_also_hold_the_matrix_as_scored():
    table = known_worlds.survey(np.random.default_rng(1), 5, slips=0.2).table
    fit = vp.fit_transitions(table)
    as_scored = fit.counts / fit.counts.sum(axis=0)
    matrix, (low, high) = fit.matrix
    assert matrix.trace() > as_scored.trace() + 0.3
    assert ((low <= as_scored) & (as_scored <= high)).all()
