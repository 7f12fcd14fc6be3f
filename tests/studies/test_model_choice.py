"""The means by which models are compared and mixed, and the worlds in which that matters."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from studies import worlds_coverage
from studies.known_worlds import RISK, WORLDS, make
from studies.population_helpers import answer, refusal
from varipop._core.features import Feature
from varipop.inference import candidates, importance
from varipop.inference.candidates import Candidate, Support


@pytest.mark.parametrize("observed", [[0.5, -1, 0], [3, -3, 2]])
def test_importance_sampling_finds_a_normal_posterior_and_its_evidence(observed):
    sd = 0.2

    def log_likelihood(scores):
        return stats.norm.logpdf(observed, scores, sd).sum(axis=1)

    fits = [importance.posterior(log_likelihood, 3, np.random.default_rng(s)) for s in range(20)]
    draws = [posterior.sample(500) for posterior in fits]
    evidence = stats.norm.logpdf(observed, 0, np.hypot(1, sd)).sum()
    for estimates, truth in (
        ([np.exp(posterior.log_evidence - evidence) for posterior in fits], 1),
        ([scores[:, 0].mean() for scores in draws], observed[0] / (1 + sd**2)),
        ([scores[:, 0].var() for scores in draws], sd**2 / (1 + sd**2)),
    ):
        assert np.mean(estimates) == approx(truth, abs=4 * stats.sem(estimates))


def test_a_feature_enters_the_estimates_at_a_factor_of_five_and_the_draws_by_its_weight():
    def support(factor):
        return Support([Candidate(), Candidate((Feature.TREND,), np.log(factor))])

    assert (support(4.9).supported, support(5.1).supported) == ([], ["trend"])
    assert support(4).chances == {"trend": approx(0.8)}
    assert np.bincount(candidates.dealt(support(4), 100)).tolist() == [20, 80]
    assert not candidates.dealt(support(4), 100, without=["trend"]).any()


def test_choices_that_were_made_apart_multiply():
    trend = Support([Candidate(prior=0.9), Candidate((Feature.TREND,), np.log(9), 0.1)])
    sites = Support([Candidate(), Candidate((Feature.SITES,), np.log(3))])
    both = candidates.combined([trend, sites])
    assert both.chances == approx({"trend": 0.5, "sites": 0.75})
    assert both.summary().set_index("candidate")["weight"]["trend + sites"] == approx(0.375)


@pytest.mark.parametrize(
    ("name", "feature", "effect"),
    [
        ("counts_turned_to_decline", "trend", "without which the risk would be"),
        ("census_regulated", "density", "without which the risk would be"),
        ("census_worsening", "trend", "the forecast keeps those of the last year"),
        ("size_monocarpic", "curved_survival", "without which λ would be"),
        ("captures_transients", "transients", "of the newly marked"),
        ("captures_trap_happy", "trap_response", "odds of capture"),
        ("cohort_measured_with_error", "measurement_error", "without which β would be"),
        ("survey_misscored", "misscoring", "truly kept their state"),
    ],
)
def test_the_answer_names_a_feature_and_its_effect(name, feature, effect, tmp_path):
    arguments = make(name, 1, tmp_path / "study.csv")["arguments"]
    if arguments[0] == "census":
        arguments += ["--replicates", 200, "--runs", 400]
    default, plain = answer(*arguments), answer(*arguments, "--model", "plain")
    assert feature in default["features"] and effect in " ".join(default["answer"])
    assert sum(row["weight"] for row in default["model"]) == approx(1)
    assert (plain["features"], plain["model"]) == ([], [{"candidate": "plain", "weight": 1}])


def test_an_unknown_model_is_refused(root):
    message = refusal("counts", root / "data/examples/counts_simulated.csv", "--model", "best")
    assert "auto" in message and "plain" in message


# How far off an estimate may be on average, beyond its sampling error. A risk is drawn towards the
# middle where the data say little, so in one world it is judged loosely: see `calibration.py`.
ALLOWED = {"lambda": 0.015, "mu": 0.02, "sigma2": 0.015, "survival": 0.02, "alpha": 0.015}
ALLOWED |= {"beta": 0.08, "transition_matrix": 0.03, RISK: 0.25}
QUICKEST = ("counts_regulated", "counts_with_error", "cohort_measured", "captures_tra", "survey_m")


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(
            name, marks=pytest.mark.lengthy if name.startswith(QUICKEST) else pytest.mark.slow
        )
        for name in WORLDS
        if not name.startswith("matrix")  # their questions are tested with the readers
    ],
)
def test_the_default_answer_is_right_in_a_known_world(name):
    seeds = range(1, 9)
    table = worlds_coverage.findings(name, seeds)
    for key, rows in table.groupby("finding"):
        errors = rows["estimate"] - rows["truth"]
        allowed = ALLOWED[key.removeprefix("per_year.").partition(".")[0]]
        assert errors.count() >= len(seeds) - 1
        assert abs(errors.mean()) < allowed + 3 * errors.sem()
        missed = (rows["truth"] < rows["low"]) | (rows["truth"] > rows["high"])
        assert key == RISK or missed.sum() <= stats.binom.ppf(0.999, len(seeds), 0.05)
    assert len(table)
