import numpy as np
import pytest
from numpy.testing import assert_allclose

from varipop.compendium import experiment
from varipop.compendium.build import ledger
from varipop.compendium.settings import Settings
from varipop.models import branching, variance
from varipop.models.life_cycle import LifeCycle
from varipop.papers.vindenes2008 import drawing
from varipop.papers.vindenes2008.claims import examples, special_cases
from varipop.papers.vindenes2008.experiments import extensions
from varipop.papers.vindenes2008.experiments.two_groups import FIGURES, Curve
from varipop.papers.vindenes2008.model.comparison import (
    compare,
    compare_all,
    demographic_variance,
    with_growth_rate,
)
from varipop.papers.vindenes2008.model.examples import EXAMPLES


def computed(name, **parameters):
    settings = Settings("quick", 1, parameters={"vindenes2008": parameters})
    return experiment.compute(experiment.Run(settings, "vindenes2008", name))


def test_all_thirty_printed_numbers_agree(root):
    printed = ledger.read(root / "data/published/vindenes2008/claims.csv").query("kind == 'number'")
    verdicts = ledger.compare(printed, examples.numbers())["verdict"]
    assert list(verdicts) == ["agrees"] * 30


@pytest.mark.parametrize("name", EXAMPLES)
def test_eq_5_is_the_variance_of_one_year_drawn_by_numpy(name):
    cycle, rng, size = EXAMPLES[name].cycle, np.random.default_rng(1), 100_000
    (p, f, _, _, moves, placement), v = cycle.rates, cycle.reproductive_value
    group = rng.choice(3, size, p=cycle.stable_structure)
    following = rng.multinomial(rng.binomial(1, p[group]), moves.T[group])
    following += rng.multinomial(rng.poisson(f[group]), placement.T[group])
    squares = (following @ v / cycle.growth_rate - v[group]) ** 2
    assert abs(squares.mean() - demographic_variance(cycle)) < 4 * squares.std() / np.sqrt(size)


@pytest.mark.parametrize("varied", ["survival", "fecundity"])
@pytest.mark.parametrize("figure", FIGURES)
def test_curves_keep_lambda_at_one_and_run_to_a_limit(figure, varied):
    field, values = FIGURES[figure]
    for value in values:
        cycles = Curve(**{field: value}).cycles(varied, 3)
        assert_allclose([cycle.growth_rate for cycle in cycles], 1, atol=1e-12)
        first, second = getattr(cycles[-1].rates, varied)
        assert first == pytest.approx(0) or (varied == "survival" and second == pytest.approx(1))


def test_the_end_of_curve_c_in_fig_1b_matches_a_calculation_by_hand():
    # f = (0, 1) gives u = (1/2, 1/2) and v = (0, 2). A breeder's variance is 1 + 1 + 1.
    found = compare(Curve().cycles("fecundity", 2)[-1])
    expected = {"fitness_variance": 0.25, "heterogeneous": 1.5, "homogeneous": 1, "beta": 0.5}
    assert found == pytest.approx(expected)
    # With exactly one offspring a year, the middle term goes: 1 against 1/2.
    assert special_cases.at_most_one_offspring("fecundity")[-1] == pytest.approx(1)


@pytest.mark.parametrize("mixed", [False, True])
def test_medians_found_together_match_the_librarys_extinction_curves(mixed):
    rng = np.random.default_rng(1)
    cycles = [with_growth_rate(extensions.random_cycle(rng, k, 3), 0.95) for k in extensions.KINDS]
    medians = extensions.median_extinction_times(cycles, 20, mixed)
    for cycle, median in zip(cycles, medians, strict=True):
        assert cycle.growth_rate == pytest.approx(0.95)
        u, model = cycle.stable_structure, cycle
        if mixed:
            afresh = np.outer(u, np.ones(3))
            model = LifeCycle.from_rates(*cycle.rates[:2], moves=afresh, placement=afresh)
        years = int(median) + 1
        lines = [branching.extinction_curve(model, one, years=years) for one in np.eye(3)]
        assert np.interp(median, range(years + 1), (u @ lines) ** 20) == pytest.approx(0.5)


def test_at_lambda_one_both_medians_approach_kolmogorovs_limit():
    cycle, founders = with_growth_rate(EXAMPLES["A"].cycle, 1), 2_000
    variances = variance.demographic_variance(cycle), variance.homogeneous_variance(cycle)
    medians = [extensions.median_extinction_times([cycle], founders, m)[0] for m in (False, True)]
    assert_allclose(medians, 2 * founders / np.log(2) / np.array(variances), rtol=0.01)


@pytest.mark.slow
def test_fig_b2_follows_the_exact_risk_of_extinction():
    table = computed("simulations").query("year in (100, 200, 300)")
    exact = table["extinct_exact"]
    assert (
        (table["extinct"] - exact).abs() < 4 * np.sqrt(exact * (1 - exact) / table["runs"])
    ).all()


def test_the_diagram_has_an_arrow_for_each_move_that_can_happen():
    arrows = drawing.arrows(EXAMPLES["B"]).groupby(["kind", "source"])["probability"].sum()
    sources = [("adult", 1), ("adult", 2), ("adult", 3), ("offspring", 2), ("offspring", 3)]
    assert arrows.to_dict() == pytest.approx(dict.fromkeys(sources, 1))


@pytest.mark.parametrize(
    ("name", "change"), [("simulations", {"years": 0}), ("random_cycles", {"groups": 1})]
)
def test_an_impossible_parameter_is_named(name, change):
    with pytest.raises(ValueError, match=next(iter(change))):
        computed(name, **change)


@pytest.mark.parametrize("kind", extensions.KINDS)
def test_many_life_cycles_are_compared_as_each_would_be_alone(kind):
    rng = np.random.default_rng(1)
    cycles = [extensions.random_cycle(rng, kind, 3) for _ in range(5)]
    for cycle, row in zip(cycles, compare_all(cycles).to_dict("records"), strict=True):
        assert row == pytest.approx(compare(cycle))
