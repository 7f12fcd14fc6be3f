"""The matrix study's further analyses, and its comparison with a reference."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from studies.population_helpers import answer, notice_text, noticed, refusal
from varipop.models import branching, life_history, ltre, transients, variance
from varipop.models.life_cycle import LifeCycle
from varipop.studies import matrix

NAMES = ["chick", "young", "adult"]
CONTROL = np.array([[0, 0.2, 0.6], [0.4, 0.3, 0], [0, 0.4, 0.7]])
HUNTED = CONTROL - np.diag([0, 0, 0.1])
FIRST_ROW = np.array([[1], [0], [0]])


def cycle(entries):
    return LifeCycle.from_matrix(entries, "first-row", stages=NAMES)


@pytest.fixture
def saved(tmp_path):
    def save(name, entries, order=NAMES):
        pd.DataFrame(entries, NAMES, NAMES).loc[order, order].to_csv(tmp_path / f"{name}.csv")
        return tmp_path / f"{name}.csv"

    return save


def test_the_json_has_the_toolbox_and_the_page_folds_it_away(saved):
    result = matrix.study(saved("a", CONTROL), fertility="first-row", start=[0, 0, 30], years=8)
    found, bird = result.summary(), cycle(CONTROL)
    assert found["life_table"]["lx"][:3] == approx([1, 0.4, 0.28])
    assert found["lifespan"]["mean"] == approx(found["life_expectancy"])
    assert found["lifetime_reproduction"]["cohort"]["mean"] == approx(found["R0"])
    life = life_history.lifetime_reproduction(bird)
    assert found["lifetime_reproduction"]["variance"] == approx(life.variance_by_stage)
    rates = found["vital_rate_elasticity"]
    assert sum(rates["survival"]) + sum(rates["fecundity"]) == approx(1)
    assert found["transients"]["reactivity"] == approx(1.3 / found["lambda"])
    assert found["transients"]["from_start"] == transients.indices(bird, "adult")._asdict()
    assert found["projection"][1] == approx([18, 0, 21]) and len(found["projection"]) == 9
    assert "ltre" not in found and not found["warnings"]

    folds = re.findall(r"(?s)<details>.*?</details>", result.to_html())
    assert len(folds) == 4 and all("<img" in fold for fold in folds)


def test_the_cohort_may_be_one_stage_or_a_mixture(saved):
    study = "matrix", saved("a", CONTROL), "--fertility", "first-row", "--cohort"
    assert answer(*study, "Adult")["life_table"]["lx"][:3] == approx([1, 0.7, 0.49])
    assert answer(*study, "1,0,3")["life_table"]["lx"][1] == approx(0.625)
    assert "no stage “egg”" in refusal(*study, "egg")
    assert "2 values for 3 stages" in refusal(*study, "1,2")
    assert "nobody" in refusal(*study, "0,0,0")


def test_no_age_at_maturity_is_told_where_newborns_breed_a_little():
    def page(chick):
        entries = CONTROL + np.diag([chick, 0, 0])
        return matrix.study(entries, fertility="first-row", runs=100).to_html()

    assert "reaching a stage that breeds is 0.4" in page(0)
    assert "maturity says nothing" in (early := page(1e-9)) and "reaching a stage" not in early


def test_years_give_stochastic_elasticities_and_a_random_design():
    found = matrix.study([CONTROL, HUNTED], fertility="first-row", runs=100)
    assert found["stochastic_elasticity"].sum() == approx(1)
    assert np.argwhere(found["stochastic_elasticity_to_sd"]).tolist() == [[2, 2]]
    random = found["ltre"]["random"]
    assert random["approximate"]["contributions"][2, 2] == approx(found["environmental_variance"])
    assert random["interactions"]["main"][2, 2] == approx(np.var(found["yearly_lambda"]))


def test_a_reference_in_another_order_is_compared_by_label(saved):
    files = saved("hunted", HUNTED), "--reference", saved("control", CONTROL, NAMES[::-1])
    found = answer("matrix", *files, "--fertility", "first-row", "--start", "5,5,5", "--years", 20)
    fixed, pair = found["ltre"]["fixed"], (cycle(CONTROL), cycle(HUNTED))
    assert fixed["approximate"]["contributions"] == approx(ltre.fixed_design(*pair).contributions)
    for key, measure in {
        "lambda": lambda c: c.growth_rate,
        "demographic_variance": variance.demographic_variance,
        "extinction_probability": lambda c: branching.extinction_curve(c, [5] * 3, years=20)[-1],
    }.items():
        change = measure(pair[1]) - measure(pair[0])
        assert fixed["by_rate"][key]["survival"] == approx([0, 0, change], rel=1e-4, abs=1e-9)
    assert "is from survival in “adult”" in found["answer"][-1]
    assert answer(*shlex.split(found["command"])[1:])["ltre"] == found["ltre"]


def test_a_rate_that_works_against_the_difference_is_not_named_as_its_cause():
    """Adults' deaths are the largest single part, but three smaller gains outweigh them."""
    better = HUNTED + np.array([[0, 0.1, 0.2], [0.1, 0, 0], [0, 0, -0.05]])
    found = matrix.study(better, reference=CONTROL, fertility="first-row", runs=100)
    parts = found["ltre"]["fixed"]["by_rate"]["lambda"]
    assert parts["total"] > 0 and -parts["survival"][2] > max(parts["fecundity"])
    cause, offset = found["answer"][-1].split("against it")
    assert "survival in “3”" in offset and "survival in “3”" not in cause


def test_a_file_of_births_is_not_taken_for_the_references(saved):
    more = CONTROL + CONTROL * FIRST_ROW
    study = "matrix", saved("a", CONTROL), "--fertility", saved("f", CONTROL * FIRST_ROW)
    doubtful = saved("doubtful", more + np.diag([0.1, 0, 0]))
    found = answer(*study, "--reference", doubtful)
    assert found["ltre"]["fixed"]["by_rate"]["lambda"] is None
    assert found["ltre"]["fixed"]["exact"]["total"] < 0 and "--reference-fertility" in notice_text(
        found, "undetermined"
    )

    own = "--reference", saved("b", more), "--reference-fertility", saved("g", more * FIRST_ROW)
    parts = answer(*study, *own)["ltre"]["fixed"]["by_rate"]["lambda"]
    assert sum(parts["fecundity"]) == approx(parts["total"], rel=1e-4)
    apart = "matrix", saved("u", CONTROL * (1 - FIRST_ROW)), *study[2:]
    assert "--reference-fertility" in refusal(*apart, "--add-fertility", "--reference", doubtful)


def test_a_difference_that_the_rates_cannot_explain_is_warned_of():
    """The lead passes from one stage to the other, and σd² jumps with it."""
    survival, before, after = np.diag([0.9, 0.2]), np.diag([0.2, 0.7]), np.diag([0.2, 1.31])
    births = {"fertility": after, "reference_fertility": before}
    found = matrix.study(survival + after, reference=survival + before, start=[5, 5], **births)
    remainder = notice_text(found, "ltre_remainder")
    assert "demographic variance" in remainder and "λ" not in remainder


def test_a_reference_with_other_stages_is_refused(saved, tmp_path):
    (tmp_path / "small.csv").write_text("0,1\n0.5,0.5\n")
    message = refusal("matrix", saved("a", CONTROL), "--reference", tmp_path / "small.csv")
    assert "small.csv" in message and "2 stages" in message


# The findings that are null, each with the words of the warning that must say why.
NO_COHORT = dict.fromkeys(("life_table", "entropy"), "undetermined")
OF_STRUCTURE = ("vital_rate_elasticity", "transients", "stochastic_elasticity")


@pytest.mark.parametrize(
    ("survival", "births", "nulls"),
    [
        ([[0.5]], [[0]], NO_COHORT),
        ([[0]], [[0]], NO_COHORT | dict.fromkeys(OF_STRUCTURE, "life_cycle")),
        ([[1.0]], [[0]], NO_COHORT),
        ([[0, 0], [0.5, 1]], [[0, 2], [0, 0]], {}),
        ([[0, 0], [0.5, 0]], [[0, 2], [0, 0]], {"stochastic_elasticity": "undetermined"}),
        (
            [[0.5, 0], [0, 0.5]],
            [[0.6, 0], [0, 0.6]],
            NO_COHORT | dict.fromkeys(OF_STRUCTURE, "life_cycle"),
        ),
        ([[0, 0], [0, 0.9]], [[0, 1], [0, 0]], {}),
    ],
    ids=["barren", "empty", "ageless", "immortal", "periodic", "tied", "nobody matures"],
)
@pytest.mark.lengthy
def test_an_odd_life_cycle_still_gives_a_page_and_says_why_a_result_is_null(
    survival, births, nulls
):
    whole = np.add(survival, births)
    result = matrix.study(
        [whole, whole / 2],
        fertility=[np.array(births), np.array(births) / 2],
        reference=whole,
        reference_fertility=births,
        start=[3] * len(whole),
        runs=100,
        years=5,
    )
    found = result.summary()
    assert "Further analyses" in result.to_html()
    assert {key for key in (*NO_COHORT, *OF_STRUCTURE) if found[key] is None} == nulls.keys()
    assert all(noticed(found, code) for code in nulls.values())
