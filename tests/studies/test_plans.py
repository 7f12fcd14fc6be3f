"""Comparing plans, solving for an amount, what to measure next, and the file of plans."""

import base64
import json
import pickle
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special

import varipop as vp
from studies.population_helpers import answer, invoke, notice_text, refusal
from varipop.inference.forecast import learning
from varipop.inference.forecast.by_draw import ByDraw
from varipop.inference.forecast.plans import pairing
from varipop.inference.forecast.subject import Uncertain
from varipop.models import branching
from varipop.studies import census, cohort, counts, matrix, survey

EXAMPLES = "data/examples/"
CENSUS, COUNTS = f"{EXAMPLES}census_simulated.csv", f"{EXAMPLES}counts_simulated.csv"
BIRD = [[0, 1.2], [0.4, 0.5]]
STEADY = vp.PopulationModel(vp.LifeCycle([[0.5]], [[0.5]]))
QUICK = {"years": 20, "runs": 1_000}
STUDIES = {
    "census": (census, CENSUS, QUICK | {"threshold": 50, "replicates": 200}),
    "counts": (counts, COUNTS, QUICK | {"threshold": 50}),
    "matrix, exactly": (matrix, BIRD, QUICK | {"start": 10, "fertility": "first-row"}),
    "matrices": (matrix, [BIRD, 0.9 * np.array(BIRD)], QUICK | {"fertility": "first-row"}),
}
PLANS = """version: 1
plans:
  protect:
    - {scale: mortality, by: 0.8, stages: [adult]}    # a comment
  cull:
    - {harvest: 10, stages: [adult]}
  restock:
    - {release: 20, stages: [yearling], years: [1, 5]}
  drought:
    - {catastrophe: 0.1, survival: 0.6}
  as now: []
"""


@pytest.fixture(autouse=True)
def _at_the_top(root, monkeypatch):
    monkeypatch.chdir(root)


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "plans.yaml").write_bytes(text.encode(encoding))
        return tmp_path / "plans.yaml"

    return save


@pytest.mark.parametrize("name", STUDIES)
def test_an_empty_plan_changes_no_number(name):
    study, data, options = STUDIES[name]
    without = study.study(data, **options).summary()
    plans = {"as now": [], "no change": [vp.Harvest(0), vp.Release(0), vp.Scale("survival", 1)]}
    planned = study.study(data, plans=plans, **options).summary()
    words = {"answer", "assumptions", "notices", "command", "methods", "references"}
    for key in without.keys() - words - {"what_to_measure"}:
        assert planned[key] == without[key], key
    for plan in planned["plans"].values():
        assert plan["extinction_probability"] == without["extinction_probability"]
        assert plan["lambda"] == approx(without["lambda"], rel=1e-12)
        assert plan["forecast"]["median"] == without["forecast"]["median"]
        assert (plan["risk_difference"], plan["chance_better"]) == (0, 0)
        assert plan["risk_difference_interval"] == [0, 0]
    assert planned["best_plan"] is None


def test_risks_whose_intervals_overlap_can_differ_surely():
    plans = {"protect": vp.Scale("mortality", 0.95)}
    forecast = vp.fit_census(CENSUS).forecast(years=30, threshold=50, plans=plans)
    protect = forecast.plans["protect"]
    alone, protected = (each.risk_by_time().iloc[-1] for each in (forecast, protect.forecast))
    assert protected["high"] - alone["low"] > 0.75 * (alone["high"] - protected["low"])
    low, high = protect.difference.risk_interval
    assert low < protect.difference.risk < high <= 0
    assert high - low < (alone["high"] - alone["low"]) / 2
    assert protect.difference.chance_better > 0.99
    assert protect.difference.minimum_interval[0] > 0
    assert forecast.plans.nothing.against(protect).chance_better < 0.01


def test_a_difference_under_exact_rates_is_that_of_theory():
    bird = vp.LifeCycle.from_matrix(BIRD, "first-row")
    risk = vp.PopulationModel(bird).extinction(
        start=[5, 5], plans={"a": vp.Scale("survival", 1.05)}
    )
    better = vp.LifeCycle(1.05 * bird.transitions, bird.fertility)
    exact = branching.extinction_curve(better, [5, 5], years=50)[-1] - risk.probability
    difference = risk.plans["a"].difference
    low, high = difference.risk_interval
    assert abs(difference.risk - exact) < high - low < 0.03
    assert risk.plans["a"].probability == approx(risk.probability + difference.risk)


def paired_runs(base, planned, rng, runs=100):
    """Runs with these true risks by draw, of which a fifth have come uncoupled."""
    luck = rng.random((base.size, runs))
    own_luck = np.where(rng.random(luck.shape) < 0.2, rng.random(luck.shape), luck)
    return 1.0 * (own_luck < planned[:, None]) - (luck < base[:, None])


@pytest.mark.parametrize(("effect", "spread"), [(-0.6, 0.1), (-0.2, 0.0), (-0.2, 0.4)])
def test_the_interval_holds_95_percent_of_the_true_differences(effect, spread):
    rng, held, better = np.random.default_rng(3), [], []
    for _ in range(40):
        score = -1.2 * special.ndtri((np.arange(200) + 0.5) / 200) + rng.normal(0, 0.3, 200)
        base, planned = special.ndtr([score, score + rng.normal(effect, spread, 200)])
        fell = paired_runs(base, planned, rng)
        low, high = pairing.interval(fell, fell.mean())
        held.append(np.mean((planned - base >= low - 0.002) & (planned - base <= high + 0.002)))
        numbers = (base - planned)[:, None] + rng.normal(0, 0.01, fell.shape)
        stated = pairing.chance_better(pairing.Fates(fell, numbers, numbers))
        better.append(stated - np.mean(planned < base))
    assert 0.92 < np.mean(held) < 0.99 and abs(np.mean(better)) < 0.05


# Solving.


def test_the_amounts_are_those_of_arithmetic():
    halving = vp.PopulationModel(vp.LifeCycle([[0.25]], [[0.25]]))
    question = {"start": 100, "years": 8, "runs": 100, "no_demographic_noise": True}
    forecast = halving.forecast(threshold=41, **question)
    assert forecast.solve(vp.Release("solve", risk=0)).solution.amount == 21
    assert forecast.solve(vp.Harvest("solve", risk=0.5)).solution.amount is None
    assert forecast.solve([vp.Release("solve", risk=0.5), vp.Ceiling(40)]).solution.amount is None
    forecast = STEADY.forecast(threshold=50, **question)
    assert forecast.solve(vp.Release("solve", risk=0)).solution.amount == 0
    share = forecast.solve(vp.Harvest(share="solve", risk=0)).solution.amount
    assert share == approx(1 - 0.5 ** (1 / 8), abs=1e-3)


def test_the_smallest_release_is_that_of_the_branching_process():
    forecast = STEADY.forecast(start=0, years=21, plans={"any": vp.Release(1)})
    one_fails = branching.extinction_curve(STEADY.life_cycle, [1], years=20)[-1]
    outcome = forecast.solve(vp.Release("solve", risk=0.2, years=(1, 1)))
    assert abs(outcome.solution.amount - np.log(0.2) / np.log(one_fails)) <= 1
    assert outcome.probability <= 0.2 and outcome.actions[0].number == outcome.solution.amount


def test_a_release_is_found_although_a_huge_one_would_crash():
    crowding = vp.Crowding(at=1_000, survival=-0.002, fecundity=-0.002)
    question = {"start": 0, "years": 3, "threshold": 100, "no_demographic_noise": True}
    plans = {"huge": vp.Release(10**9, years=(1, 1))}
    forecast = STEADY.forecast(crowding=crowding, runs=100, plans=plans, **question)
    assert forecast.plans["huge"].probability == 1
    assert 1 < forecast.solve(vp.Release("solve", risk=0, years=(1, 1))).solution.amount < 100


def test_a_harvest_that_cannot_matter_has_no_limit():
    old_age = vp.LifeCycle([[0.5, 0], [0.1, 0.5]], [[0.8, 0], [0, 0]], stages=["adult", "old"])
    forecast = vp.PopulationModel(old_age).forecast(years=5, runs=100)
    assert forecast.solve(vp.Harvest("solve", risk=0.1, stages="old")).solution.amount == np.inf


def test_the_command_solves_or_says_that_nothing_does(saved):
    plans = saved(
        "version: 1\nplans:\n  stock: {release: solve, risk: 0.1, years: [1, 10]}\n"
        "  hunt: {harvest: solve, risk: 0.001}\n"
    )
    summary = answer("counts", COUNTS, "--threshold", 50, "--years", 20, "--plans", plans)
    stock, hunt = summary["plans"].values()
    assert 0.08 < stock["extinction_probability"] <= 0.1 and stock["solution"]["met"]
    assert hunt["solution"]["amount"] is None and not hunt["solution"]["met"]
    assert "In “hunt”, no harvest keeps the risk to 0.1% or less" in " ".join(summary["answer"])


# From nobody.


def test_a_reintroduction_is_judged_from_its_last_release():
    def outcome(growth, *plan):
        model = vp.PopulationModel(vp.LifeCycle([[growth / 2]], [[growth / 2]]))
        question = {"start": 0, "years": 10, "threshold": 25, "no_demographic_noise": True}
        return model.forecast(plans={"plan": plan}, runs=100, **question).plans["plan"]

    built_up = outcome(1, vp.Release(10, years=(2, 4)))
    assert (built_up.probability, built_up.forecast.expected_minimum) == (0, 30)
    assert built_up.difference.risk == -1
    assert outcome(1.2, vp.Release(10, years=(1, 1))).probability == 0  # it gets there later
    assert outcome(1, vp.Release(10, years=(1, 2))).probability == 1  # it never does
    dipping = [vp.Release(30, years=(1, 1)), vp.Harvest(20, years=(2, 2))]
    assert outcome(1.2, *dipping).probability == 1


@pytest.mark.parametrize("name", STUDIES)
def test_every_study_can_start_from_nobody(name):
    study, data, options = STUDIES[name]
    options = options | {"start": 0, "threshold": 5}
    result = study.study(data, plans={"found": vp.Release(40, years=(1, 3))}, **options)
    assert result["extinction_probability"] == 1 and result["best_plan"] == "found"
    assert result["plans"]["found"]["forecast"]["median"][:2].tolist() == [0, 40]
    assert result["plans"]["found"]["extinction_probability"] < 0.5
    json.loads(result.to_json())
    for plans in (None, {"cull": vp.Harvest(1)}):
        with pytest.raises(vp.InputError, match=r"^start: "):
            study.study(data, plans=plans, **options)


# What to measure, and what ignoring differences would do.


def test_the_shares_of_doubt_and_the_value_of_knowing_are_those_of_theory():
    rng = np.random.default_rng(2)
    large, small, idle = rng.uniform(-1, 1, (3, 8_000))
    base = 0.5 + 0.3 * large + 0.15 * small

    def simulated(risks):
        fell = np.random.default_rng(4).random((risks.size, 10)) < risks[:, None]
        return ByDraw(fell.mean(axis=1)[:, None], np.full(risks.size, 10.0), risks.size)

    values = {Uncertain("large"): large, Uncertain("small"): small, Uncertain("idle"): idle}
    choices = [simulated(base), simulated(base + 0.04 * idle)]
    table = learning.worth_of_knowing(values, simulated(base), choices).droplevel("of")
    assert table["share_of_doubt"].tolist() == approx([0.8, 0.2, 0], abs=0.04)
    assert table["risk_avoided"].tolist() == approx([0, 0, 0.01], abs=0.0015)


@pytest.mark.parametrize("scarce", ["young", "adult"])
def test_the_stage_that_was_least_followed_is_named(scarce):
    rng, tables = np.random.default_rng(5), []
    for stage, survival, births in (("young", 0.5, 0.0), ("adult", 0.6, 0.8)):
        size = 30 if stage == scarce else 3_000
        alive = np.arange(size) < survival * size
        columns = {"stage": stage, "next_stage": np.where(alive, "adult", None)}
        offspring = rng.permutation(np.arange(size) < births * size).astype(int)
        tables.append(pd.DataFrame(columns | {"survived": 1 * alive, "offspring": offspring}))
    with pytest.warns(vp.DataWarning, match="where offspring enter"):
        fit = vp.fit_census(pd.concat(tables), stages="young,adult")
    table = fit.forecast(start=200, years=20, threshold=100).what_to_measure()
    assert table.index[0] == ("survival", scarce) and table["share_of_doubt"].iloc[0] > 0.5
    with pytest.raises(vp.UndeterminedError):
        STEADY.forecast().what_to_measure()


@pytest.fixture(scope="module")
def turtles(root):
    return matrix.study(
        root / EXAMPLES / "rates_loggerhead.csv",
        census="pre-breeding",
        counted="5,6,7",
        start=500,
        threshold=100,
        runs=500,
        plans=root / EXAMPLES / "plans_loggerhead.yaml",
    )


def test_excluders_save_the_loggerhead_and_a_model_of_like_individuals_would_guard_eggs(turtles):
    eggs, excluders = (turtles["plans"][name] for name in ("protect all eggs", "excluder devices"))
    assert turtles["lambda"] < eggs["lambda"] < 1 < excluders["lambda"]
    assert turtles["best_plan"] == "excluder devices"
    assert turtles["best_plan_if_alike"] == "protect all eggs"
    assert "would have changed the choice, to “protect all eggs”" in " ".join(turtles["answer"])


def test_where_stages_do_not_differ_the_choice_is_the_same():
    same = vp.LifeCycle.from_rates([0.5, 0.5], [0.48, 0.48], moves=[[0, 0], [1, 1]])
    plans = {
        "few": vp.Release(1, stages=1),
        "many": vp.Release(2, stages=2),
        "cull": vp.Harvest(share=0.05, stages=2),
    }
    plans = vp.PopulationModel(same).forecast(threshold=30, runs=2_000, plans=plans).plans
    assert [outcome.name for outcome in plans.ranked] == ["many", "few", "(do nothing)", "cull"]
    assert plans.best_if_alike is plans.best


# The file.


def test_a_file_gives_what_python_does(saved):
    in_python = {
        "protect": [vp.Scale("mortality", by=0.8, stages=["adult"])],
        "cull": [vp.Harvest(10, stages="adult")],
        "restock": [vp.Release(20, stages="yearling", years=(1, 5))],
        "drought": [vp.Catastrophe(0.1, survival=0.6)],
        "as now": [],
    }
    assert vp.read_plans(saved(PLANS)) == in_python
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        text = PLANS.replace("\n", "\r\n").replace("a comment", "déjà vu")
        assert vp.read_plans(saved(text, encoding)) == in_python
    options = ["--replicates", 200, "--runs", 1_000, "--years", 20, "--threshold", 50]
    summary = answer("census", CENSUS, "--plans", saved(PLANS), *options)
    study, data, options = STUDIES["census"]
    assert summary["plans"] == study.study(data, plans=in_python, **options).summary()["plans"]
    stored = {name: plan["actions"] for name, plan in summary["plans"].items()}
    assert summary["plans"] == study.study(data, plans=stored, **options).summary()["plans"]


def test_labels_stay_as_they_were_typed(saved):
    plans = vp.read_plans(saved("version: 1\nplans:\n  no: {harvest: 1, stages: [no, 01, 1.10]}"))
    assert plans["no"][0].stages == ("no", "01", "1.10")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[yearling]", "[juvenile]", "line 8, “stages”: there is no stage “juvenile”. Give “year"),
        ("stages: [yearling]", "sizes: [1, 2]", "line 8, “sizes”: the model is by stage.*“adult”"),
        ("scale: mortality", "scale: death", "line 4, “scale”: “death” is not a rate"),
        ("by: 0.8, ", "", "line 4, “scale”: it does not say by how much"),
        ("by: 0.8", "by: 0,8", "line 4, “8”: .*decimal point"),
        ("by: 0.8", "by: -1", "line 4, “by”: -1 is out of range"),
        ("by: 0.8", "by: .nan", "line 4, “by”: .* not a finite number"),
        ("harvest: 10", "harvets: 10", "line 6, “harvets”: there is no such action"),
        ("harvest: 10", "harvest: 10, release: 3", "line 6, “release”: harvest is here too"),
        ("harvest: 10", "harvest_share: 10", "line 6, “harvest_share”: 10 is out of range"),
        ("harvest: 10", "harvest: solve", "line 6, “harvest”: there is no risk to solve for"),
        ("harvest: 10", "harvest: 10, risk: 0.1", "line 6, “risk”: the amount is stated"),
        ("10, stages", "10, stage", "line 6, “stage”: harvest has no such key. Write stages"),
        ("[1, 5]", "5", "line 8, “years”: it is not two numbers"),
        ("[1, 5]", "[5, 1]", "line 8, “years”: the first is after the last"),
        ("[1, 5]", "[0, 5]", "line 8, “years”: 0 is out of range"),
        ("[1, 5]", "[60, 70]", "line 8, “years”: they start after the forecast's 50 years"),
        (", survival: 0.6", "", "line 10, “catastrophe”: it does not say what changes"),
        ("catastrophe: 0.1, survival", "climate: rain, shift", "line 10, .*has no drivers"),
        ("cull:", "protect:", "line 5: “protect” is here a second time"),
        ("  cull:", "cull:", "line \\d+: "),
        ("  cull:", "\tcull:", "line 5: it is not YAML"),
        ("{harvest: 10, stages: [adult]}", "harvest 10", "line 6: this is not an action"),
        ("[yearling]", "[[yearling]]", "line 8: this is not a value or a list"),
        ("version: 1\n", "", "it has no version"),
        ("version: 1", "version: 2", "line 1: it is of version “2”"),
        (PLANS, "version: 1\nplans:\n", "line 2: it has no plans"),
        (PLANS, "", "it is not a file of plans"),
        (PLANS, "[" * 5_000, "it is not YAML"),
        ("as now: []", f"many: [{'{harvest: 1},' * 51}]", "line 11: there are 51 actions"),
    ],
    ids=range(30),
)
def test_a_bad_plan_is_refused_with_its_line(saved, old, new, message):
    plans = saved(PLANS.replace(old, new))
    refused = refusal("census", CENSUS, "--plans", plans, "--replicates", 200)
    assert re.search(f"plans.yaml(, |: ){message}", refused), refused


def test_what_a_model_cannot_show_is_refused():
    fit = vp.fit_counts(COUNTS)
    for action in (vp.Scale("fecundity", 2), vp.Catastrophe(0.1, fecundity=0)):
        with pytest.raises(vp.InputError, match=r"plan “a”, action 1.* births from deaths"):
            fit.forecast(plans={"a": action})
    with pytest.raises(vp.InputError, match="neither stages nor sizes"):
        fit.forecast(plans={"a": vp.Harvest(1, stages="adult")})
    with pytest.raises(vp.InputError, match="an index"):
        vp.fit_counts(COUNTS, measure="index").forecast(plans={"a": vp.Release(1)})
    with pytest.raises(vp.InputError, match="read_plans"):
        fit.forecast(plans="plans.yaml")
    whole = vp.PopulationModel(vp.LifeCycle.from_matrix(BIRD))
    with pytest.raises(vp.InputError, match="which entries are births"):
        whole.forecast(no_demographic_noise=True, plans={"a": vp.Scale("survival", 2)})
    sought = vp.Release("solve", risk=0.1)
    with pytest.raises(vp.InputError, match="second amount"):
        fit.forecast(plans={"a": [sought, replace(sought, risk=0.2)]})


def test_plans_are_withheld_with_the_risk():
    result = counts.study(COUNTS, measure="index", plans={"a": vp.Harvest(share=0.1)}, **QUICK)
    assert result["plans"] is None and "not compared" in notice_text(result, "no_plans")


# The report.


def test_a_plans_climate_is_called_an_extrapolation_if_it_is_one():
    options = {"drivers": f"{EXAMPLES}weather_simulated.csv", "replicates": 200, "runs": 200}
    plans = {"hot": vp.Climate("warmth", shift=6), "calm": vp.Climate("warmth", sd_factor=0.5)}
    result = census.study(f"{EXAMPLES}waders_simulated.csv", plans=plans, years=5, **options)
    text = notice_text(result, "extrapolation")
    assert "“hot”" in text and "“calm”" not in text


def test_a_cap_is_said_and_a_name_stays_text(saved):
    name = "<b>=$x$ `seed`"
    plans = saved(f"version: 1\nplans:\n  '{name}': {{scale: survival, by: 2.2}}")
    options = ["--fertility", "first-row", "--runs", 100, "--plans", plans]
    np.savetxt(plans.with_name("a.csv"), BIRD, delimiter=",")
    done = invoke("matrix", plans.with_name("a.csv"), *options, "--report", plans.parent)
    summary = json.loads((plans.parent / "summary.json").read_text())
    assert f"In “{name}”, survival in “2” would at times pass 1" in notice_text(summary, "capped")
    assert summary["plans"][name]["lambda"] == approx(max(np.linalg.eigvals([[0, 1.2], [0.88, 1]])))
    assert f"{name}  " in done.stdout and "Do nothing" in done.stdout
    assert done.exit_code == 0 and "<b>=" not in (plans.parent / "report.html").read_text()
    assert str(plans.parent) not in json.dumps(summary)


def test_the_page_opens_with_the_answer_and_ends_with_the_methods(turtles):
    page = pickle.loads(pickle.dumps(turtles)).to_html()
    body = page[page.index("<body") :]
    marks = ["shrinks by 5.5% a year", "With “excluder devices”", "<table", "<img", "σd²"]
    marks += ['id="checks"', 'id="methods"', "Crouse, D. T."]
    assert sorted(marks, key=body.index) == marks and body.index("<img") < body.index("<h2")
    assert not re.search(r"\b(a|each|per) step\b(?! *<)", re.sub(r"<pre>.*", "", body, flags=re.S))
    for kind, opening in (("png", b"\x89PNG"), ("pdf", b"%PDF")):
        links = re.findall(rf'download="([\w-]+\.{kind})" href="data:[^,]+,([^"]+)"', body)
        assert len(dict(links)) == body.count("<img")
        assert all(base64.b64decode(content).startswith(opening) for _, content in links)


@pytest.mark.parametrize(
    ("options", "fate", "label"),
    [
        ({"counted": "adult", "threshold": 20}, "falling below 20 adults", "Below 20 adults"),
        ({"counted": "adult"}, "having no adults left", "No adults left"),
        ({"threshold": 20}, "falling below 20", "Below 20"),
        ({}, "dying out", "Extinct"),
    ],
)
def test_the_risk_is_called_what_it_is(options, fate, label):
    result = census.study(CENSUS, replicates=200, runs=100, years=5, **options)
    assert f"chance of {fate} within 5 years" in result["answer"][0]
    assert result._report.headlines[-1].label == f"{label} within 5 years"


def test_the_methods_say_what_was_done_and_no_more(turtles):
    study, data, options = STUDIES["census"]
    default, plain = (
        study.study(data, model=how, **options).methods() for how in ("auto", "plain")
    )
    assert "Candidate models" in default and "Candidate models" not in plain
    for phrase in ("200 Bayesian bootstrap", "1,000 populations for 20 years", "falling below 50"):
        assert phrase in default
    assert not any(word in default for word in ("plan", "IUCN", "detection", "ceiling"))
    assert "mortality is multiplied by 0.75 in “large juveniles”" in turtles.methods()
    assert "bootstrap" not in turtles.methods() and "draws" not in turtles.methods()


@pytest.mark.parametrize(
    ("study", "file", "options"),
    [
        (census, "captures_simulated.inp", QUICK | {"replicates": 200}),
        (census, "plants_simulated.csv", QUICK | {"replicates": 200}),
        (counts, "counts_simulated.csv", QUICK | {"red_list": True, "generation_length": 4}),
        (matrix, "matrix_loggerhead.csv", QUICK),
        (cohort, "cohort_simulated.csv", {}),
        (survey, "survey_simulated.csv", {"breaks": [60, 85, 120, 170]}),
    ],
)
def test_every_work_that_is_cited_is_listed(study, file, options):
    paragraph, _, *listed = study.study(EXAMPLES + file, **options).methods().splitlines()
    cited = set(
        re.findall(r"[A-Z][a-zA-Z]+(?: et al\.| and \w+)? (?:19|20)\d\d(?=[;)])", paragraph)
    )
    assert len(cited) == len(listed) > 0


@pytest.mark.parametrize("file", ["census_simulated.csv", "plants_simulated.csv"])
def test_a_census_has_the_matrix_studys_keys(file):
    result = census.study(EXAMPLES + file, replicates=200, runs=100, years=5)
    cycle = result.fit.life_cycle
    of_matrix = matrix.study(cycle.matrix, fertility=cycle.fertility, runs=100, years=5, start=50)
    assert of_matrix.keys() - result.keys() <= {"risk_if_years_varied"}
    for key, part in (("vital_rate_elasticity", "survival"), ("life_table", "lx")):
        assert result[key][part] == approx(of_matrix[key][part])
    assert result["projection"][1] == approx(cycle.matrix @ result["start"])
