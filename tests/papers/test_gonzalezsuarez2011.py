import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.peers import lizard as peer
from varipop.compendium import catalogue
from varipop.papers.gonzalezsuarez2011.claims import birth
from varipop.papers.gonzalezsuarez2011.experiments import summaries
from varipop.papers.gonzalezsuarez2011.model import measures
from varipop.papers.gonzalezsuarez2011.model.lizard import SEASON, Lizard
from varipop.papers.gonzalezsuarez2011.model.population import simulate
from varipop.papers.gonzalezsuarez2011.model.readings import EQUATIONS

STATED = catalogue.paper("gonzalezsuarez2011").parameters
RIVAL = {name: value for changes in EQUATIONS.values() for name, value in changes.items()}


def lizard(variant="Det", **changes):
    return Lizard.of(STATED, variant, **changes)


def summary(model, years=150, watched=40, **options):
    return measures.overall(measures.yearly(simulate(model, years, watched, **options)))


def test_the_parameters_are_those_of_table_1(root):
    printed = pd.read_csv(root / "data/published/gonzalezsuarez2011/table1.csv")
    assert [STATED[name] for name in printed["parameter"]] == printed["printed"].tolist()


def test_energy_balances_over_each_cohorts_season():
    model = lizard()
    history = simulate(model, 60, 1, every_day=True)
    for _, days in history.events("day").groupby("born"):
        # A row closes its day, so it meets the density that opens the next.
        days = days[days["day"] < SEASON - 1]
        x, y = days["x"].to_numpy(), days["y"].to_numpy()
        eaten = (
            model.energy_per_appetite * model.appetite(x, y) * history.density[0, 1 : len(x) + 1]
        )
        built = (x[-1] - x[0]) / model.phi + (y[-1] - y[0]) / model.psi
        spent = np.trapezoid(model.maintenance(x, y))
        # One cohort's removal moves D by 1% for part of one day in 200.
        assert built + spent == pytest.approx(np.trapezoid(eaten), rel=2e-4)


def test_newborns_hold_their_share_of_what_mothers_lose():
    model = lizard()
    history = simulate(model, 60, 1, every_day=True)
    mothers = history.events("litter").set_index("born")
    lost = mothers["y"] - model.q_r * mothers["x"]
    assert history.births[0] * model.m0 == pytest.approx(
        0.5 * model.omega * (lost * mothers["number"]).sum(), rel=1e-5
    )
    # By nightfall a mother has regained only a day's growth.
    evening = history.events("day").query("day == 0").set_index("born").loc[mothers.index]
    assert evening["condition"].between(model.q_r, model.q_r + 0.01).all()


def test_halving_the_step_changes_nothing_that_matters():
    whole, half = summary(lizard()), summary(lizard(steps_per_day=2))
    for name in ("census", "fecundity", "density", "maturation", "length800", "condition800"):
        assert whole[name] == pytest.approx(half[name], rel=1e-3), name
    assert summary(lizard(kappa_p=0.32, steps_per_day=2))["period"] == 3


def test_eulers_error_halves_with_the_step():
    limit = summary(lizard(steps_per_day=4))["maturation"]
    errors = [
        summary(lizard(scheme="euler", steps_per_day=n))["maturation"] - limit for n in (1, 2)
    ]
    assert errors[0] / errors[1] == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize(
    "changes", [{}, RIVAL, {"q_s": 0.22, "sun": 6.0}], ids=["default", "rival", "starving"]
)
def test_det_matches_numpy_in_double_precision(changes):
    model, years = lizard(**changes), 14
    ours = simulate(model, years, years)
    theirs = peer.simulate(model, years, 1, np.random.default_rng(0))
    assert ours.census.min() > 0
    np.testing.assert_allclose(ours.census, theirs.census[:, 0], rtol=1e-4)
    np.testing.assert_allclose(ours.births, theirs.births[:, 0], rtol=1e-4)
    census = ours.events("census").query("born >= 0").dropna(subset="matured")
    first_seen = census.drop_duplicates("born").groupby("year")["matured"]
    alone = first_seen.mean()[first_seen.size() == 1]
    assert len(alone) > 5
    gaps = np.abs(alone - theirs.maturation[alone.index.astype(int), 0])
    # Rounding can drop an old cohort a step sooner, which is worth a tenth of a day's growth.
    assert gaps.median() < 0.01
    assert gaps.max() < 0.2


@pytest.mark.parametrize(
    ("variant", "runs"),
    [
        ("F&B", 30),
        *(pytest.param(v, 200, marks=pytest.mark.slow) for v in ("Dis", "Food", "Birth")),
    ],
)
def test_stochastic_variants_match_numpy(variant, runs):
    model, years, watched = lizard(variant), 24, 16
    theirs = peer.simulate(model, years, runs, np.random.default_rng(1))
    histories = [simulate(model, years, watched, seed) for seed in range(4 * runs)]
    ours = {
        "census": [h.census for h in histories],
        "births": [h.births for h in histories],
        "length": [h.events("census").groupby("year")["length"].mean() for h in histories],
    }
    for name, values in ours.items():
        a, b = np.array(values), getattr(theirs, name)[-watched:].T
        for statistic in (np.mean, np.std):
            z = stats.ttest_ind(statistic(a, axis=1), statistic(b, axis=1), equal_var=False)
            assert abs(z.statistic) < 4, (name, statistic)


def test_dis_approaches_det_in_a_large_population():
    habitat = {"b0": 30 * STATED["b0"]}
    det = summary(lizard(**habitat), founders=1500)
    runs = pd.DataFrame(
        summary(lizard("Dis", **habitat), 40, 20, seed=seed, founders=1500) for seed in range(6)
    )
    for name in ("census", "births", "fecundity", "density", "length400"):
        # Student's t on five degrees of freedom exceeds 7 once in a thousand times.
        assert abs(runs[name].mean() - det[name]) < 7 * runs[name].sem(), name
    small = [simulate(lizard("Dis"), 40, 20, seed).census for seed in range(6)]
    large = simulate(lizard("Dis", **habitat), 40, 20, 0, 1500).census
    assert stats.variation(large) < stats.variation(small, axis=1).mean() / 2


@pytest.fixture(scope="module")
def born_apart():
    return simulate(lizard("Birth", birth_spread="sd"), 220, 200, seed=3)


def test_birth_dates_are_a_truncated_normal(born_apart):
    days = born_apart.events("litter")["due"].astype(int)
    edges = np.r_[0, np.arange(0.5, 30), 30]
    expected = np.diff(stats.truncnorm(-2, 2, 15, 7.5).cdf(edges)) * len(days)
    assert stats.chisquare(np.bincount(days), expected).pvalue > 1e-4
    assert lizard("Birth").birth_sd ** 2 == pytest.approx(7.5)


def test_rounding_a_litter_keeps_its_mean(born_apart):
    model, litters = born_apart.lizard, born_apart.events("litter")
    exact = model.daughters_per_gram * (litters["y"] - model.q_r * litters["x"])
    errors = litters["daughters"] - exact
    assert errors.abs().max() < 1
    assert abs(errors.mean()) < 4 * errors.sem()
    assert litters["daughters"].sum() == born_apart.births.sum()


def test_adults_die_at_the_background_rate(born_apart):
    years = measures.yearly(born_apart)
    at_risk = int((years["yearlings"] + years["adults"])[:-1].sum())
    lived = stats.binomtest(
        int(years["adults"][1:].sum()), at_risk, np.exp(-SEASON * STATED["mu0"])
    )
    assert lived.pvalue > 1e-4


@pytest.mark.parametrize(("interval", "shared"), [(1, False), (5, False), (1, True)])
def test_food_factors_can_be_read_back_from_growth(interval, shared):
    model = lizard("Food", scheme="euler", food_interval=interval, shared_food=shared)
    history = simulate(model, 6, 1, seed=2, every_day=True)
    # Lizards keep their order from one day to the next unless somebody dies.
    days = [rows for _, rows in history.events("day").groupby("day")]
    factors = {}
    for day in range(1, SEASON):
        if len(days[day]) == len(days[day - 1]):
            (x, y), (x2, y2) = (days[d][["x", "y"]].to_numpy().T for d in (day - 1, day))
            eaten = (x2 - x) / model.phi + (y2 - y) / model.psi + model.maintenance(x, y)
            usual = model.energy_per_appetite * model.appetite(x, y) * history.density[0, day]
            factors[day] = eaten / usual
    fresh = [f[:1] if shared else f for day, f in factors.items() if day % interval == 0]
    assert stats.kstest(np.concatenate(fresh), stats.norm(1, model.food_sd).cdf).pvalue > 1e-4
    assert all(np.ptp(f) < 1e-3 for f in factors.values()) == shared
    kept = [
        np.allclose(f, factors[d - 1], atol=1e-3) for d, f in factors.items() if d - 1 in factors
    ]
    assert np.mean(kept) == pytest.approx(1 - 1 / interval, abs=0.2)


def test_collapse_comes_where_juveniles_cannot_reach_breeding_condition():
    edge = lizard().highest_kappa_p
    assert simulate(lizard(kappa_p=edge - 0.002), 100, 1).census[0] > 0
    collapsed = summary(lizard(kappa_p=edge + 0.002))
    assert collapsed["persists"] == collapsed["census"] == 0


def test_a_run_that_outgrows_its_tables_has_the_same_draws():
    crowded = lizard("F&B", delta=0.05)
    history = simulate(crowded, 20, 20, seed=5)
    assert history.census.max() > 1.2 * STATED["b0"] / 2
    assert len(history.events("census")) == history.census.sum()
    np.testing.assert_array_equal(simulate(crowded, 2, 2, seed=5).census, history.census[:2])
    assert (simulate(crowded, 20, 20, seed=6).census != history.census).any()


def test_yearly_maturation_pools_to_that_of_individuals(born_apart):
    last = born_apart.events("census").query("year == year.max()")
    lives = pd.concat([born_apart.events("death"), last]).query("born >= 20")
    found = measures.overall(measures.yearly(born_apart))
    assert found["maturation"] == pytest.approx(lives["matured"].mean())
    assert found["maturation_sd"] == pytest.approx(lives["matured"].std(ddof=0))


def test_the_period_tells_a_cycle_from_noise():
    cycle, noise = np.tile([1.0, 2, 4], 50), np.random.default_rng(0).normal(10, 1, 150)
    assert [measures.period(s) for s in (np.ones(30), cycle, noise)] == [1, 3, np.inf]


def test_tests_from_summaries_of_runs_equal_those_on_their_years():
    tables = {
        variant: [measures.yearly(simulate(lizard(variant), 30, 20, seed)) for seed in range(3)]
        for variant in ("Birth", "F&B")
    }
    rows = [measures.overall(t) | {"variant": v, "study": 0} for v in tables for t in tables[v]]
    runs = pd.DataFrame(rows).set_index("variant")
    born, both = map(pd.concat, tables.values())

    early, late = born["early_longest"].dropna(), born["late_longest"].dropna()
    gap, p = summaries.early_against_late(runs, "Birth", ["longest"])
    assert gap.item() == pytest.approx(early.mean() - late.mean())
    assert p.item() == pytest.approx(stats.ttest_ind(early, late).pvalue)
    groups = np.stack([summaries.years_of_studies(runs, v, "maturation") for v in tables], axis=1)
    expected = stats.f_oneway(born["maturation"].dropna(), both["maturation"].dropna())
    assert np.ravel(birth._anova(*groups)) == pytest.approx(tuple(expected))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"kappa_p": 1.2}, "kappa_p must be at most 1"),
        ({"b0": 0.0}, "b0 must be above 0"),
        ({"sun": float("nan")}, "sun must be a finite number"),
        ({"birth_period": 200}, "birth_period must be at most 199"),
        ({"birth_spread": "range"}, "birth_spread must be one of"),
        ({"b0": 1.0}, "founders would find no food"),
        ({"variant": "Dis", "b0": 1e9}, "too many lizards"),
    ],
)
def test_bad_parameters_are_named(changes, message):
    with pytest.raises(ValueError, match=message):
        simulate(lizard(**changes), 5, 5)
