"""Life tables and lifetime totals, against formulas and against lives simulated one by one."""

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from varipop.models import life_history, life_table
from varipop.models.errors import UndeterminedError
from varipop.models.ipm import IPM
from varipop.models.life_cycle import LifeCycle

U = np.array([[0.2, 0.1, 0], [0.3, 0.4, 0.1], [0.05, 0.3, 0.7]])
F = np.array([[0, 0.6, 1.5], [0, 0.1, 0.3], [0, 0, 0]])
BIRTHS = {
    "poisson": {},
    "overdispersed": {"offspring_variance": [0, 2.0, 6.0]},
    "regular": {"offspring_variance": [0, 0.3, 0.5]},
    "linked": {"offspring_variance": [0, 1.0, 3.0], "covariance": [0, 0.1, -0.2]},
}


def lives(start, seed, size=200_000):
    """Return the lifespans and offspring of individuals with Poisson births."""
    rng = np.random.default_rng(seed)
    stage, span, offspring = rng.choice(3, size, p=start), np.zeros(size), np.zeros(size)
    who = np.arange(size)
    while who.size:
        span[who] += 1
        offspring[who] += rng.poisson(F.sum(axis=0)[stage])
        stage = (rng.random(who.size) > U.cumsum(axis=0)[:, stage]).sum(axis=0)
        who, stage = who[stage < 3], stage[stage < 3]
    return span, offspring


def test_the_moments_are_those_of_simulated_lives():
    cycle, start = LifeCycle(U, F), [0.6, 0.3, 0.1]
    exact = life_history.lifespan(cycle, start), life_history.lifetime_reproduction(cycle, start)
    for moments, drawn in zip(exact, lives(start, seed=1), strict=True):
        centred = drawn - moments.mean
        third = moments.skewness * moments.variance**1.5
        for power, expected in enumerate([0, moments.variance, third], 1):
            assert abs((centred**power).mean() - expected) < 4 * stats.sem(centred**power)


def test_the_distribution_is_that_of_simulated_lives():
    chances = life_history.offspring_distribution(LifeCycle(U, F), [0.6, 0.3, 0.1], most=15)
    counts = np.bincount(np.minimum(lives([0.6, 0.3, 0.1], seed=2)[1], 16).astype(int))
    assert (
        stats.chisquare(counts, counts.sum() * np.append(chances, 1 - chances.sum())).pvalue > 1e-3
    )


@pytest.mark.parametrize("births", BIRTHS)
def test_the_distribution_has_the_moments_under_every_law_of_births(births):
    cycle = LifeCycle(U, F, **BIRTHS[births])
    chances, life = (
        life_history.offspring_distribution(cycle, most=400),
        life_history.lifetime_reproduction(cycle),
    )
    assert chances.sum() == approx(1)
    law = stats.rv_discrete(values=(range(401), chances / chances.sum()))
    assert law.stats(moments="mvs") == approx(life[:3])
    assert sum(life_history.luck(cycle)) == approx(life.variance)


def test_constant_mortality_has_a_geometric_life_however_long():
    cycle, law = LifeCycle([[0.9999]], [[0.0002]]), stats.geom(0.0001)
    assert life_history.lifespan(cycle)[:3] == approx(law.stats("mvs"))
    table, entropy = life_table.life_table(cycle), life_table.entropy(cycle)
    assert table.age[-1] == 1_000 and table.lx[-1] == approx(0.9999**1_000)
    assert (table.lx * table.mx)[:-1].sum() + table.offspring_to_come[-1] == approx(2)
    assert table.ex == approx(10_000) and table.qx == approx(0.0001)
    assert entropy.keyfitz == approx(1) and entropy.demetrius == approx(law.entropy())
    assert entropy.demetrius_scaled == approx(stats.geom(1 - 0.9999 / 1.0001).entropy())


def test_a_leslie_matrix_gives_its_life_table_back():
    cycle = LifeCycle(np.diag([0.5, 0.8], -1), [[0, 0, 3], [0, 0, 0], [0, 0, 0]])
    table = life_table.life_table(cycle)
    assert (table.lx.tolist(), table.mx.tolist()) == ([1, 0.5, 0.4], [0, 0, 3])
    assert life_table.maturity(cycle) == approx((0.4, 3))
    assert life_table.entropy(cycle).demetrius == 0
    longer = life_table.life_table(cycle, last_age=4)
    assert longer.lx[3:].tolist() == [0, 0] and np.isnan(longer.mx[3:]).all()


def test_a_fixed_lifespan_has_no_variance_and_no_skewness():
    life = life_history.lifespan(
        LifeCycle(np.diag([1.0, 1.0], -1), np.eye(3)[[2]] * [[1], [0], [0]])
    )
    assert life[:2] == (3, 0) and np.isnan(life.skewness)


def test_lasting_differences_are_those_between_groups_that_nobody_leaves():
    frail, robust = 0.5, 0.9
    cycle = LifeCycle(np.diag([frail, robust]), np.full((2, 2), 0.15))
    parts, means = life_history.luck(cycle), 0.3 / (1 - np.array([frail, robust]))
    assert parts.lasting == approx(means.var()) and parts.birth_stage == parts.moves == 0
    assert parts.births == approx(means.mean())
    assert parts.survival == approx(0.09 * stats.geom([1 - frail, 1 - robust]).var().mean())
    assert parts.share == approx(1 - means.var() / sum(parts))
    as_one = life_history.luck(cycle, groups="aa")
    assert (as_one.lasting, as_one.birth_stage) == approx((0, parts.lasting))


def test_a_start_in_one_of_several_linked_stages_is_luck():
    parts = life_history.luck(LifeCycle(U, F))
    assert parts.lasting == approx(0, abs=1e-20) and parts.birth_stage > 0


def test_a_stage_that_never_dies_makes_infinite_only_what_it_should():
    ghosts = LifeCycle([[0.5, 0], [0.1, 1]], [[0.8, 0], [0, 0]])
    assert life_history.lifespan(ghosts)[:2] == (np.inf, np.inf)
    assert life_history.lifetime_reproduction(ghosts).mean == approx(1.6)
    assert life_history.offspring_distribution(ghosts, most=200).sum() == approx(1)
    assert life_table.life_table(ghosts).lx[-1] == approx(0.2)
    with pytest.raises(UndeterminedError, match="never die"):
        life_table.entropy(ghosts)

    breeders = LifeCycle([[0.5, 0], [0.1, 1]], [[0, 0.3], [0, 0]])
    assert life_history.lifetime_reproduction(breeders).mean == np.inf
    assert life_table.maturity(breeders) == approx((0.2, 3))
    assert life_history.offspring_distribution(breeders).sum() == approx(0.8)
    with pytest.raises(UndeterminedError, match="for ever"):
        life_history.luck(breeders)


def test_a_long_old_age_does_not_upset_the_entropy_of_a_declining_population():
    young = LifeCycle([[0.3, 0], [0, 0]], [[0.2, 0], [0, 0]])
    aged = LifeCycle([[0.3, 0], [0.3, 0.95]], young.fertility)
    assert life_table.entropy(aged)[2:] == approx(life_table.entropy(young)[2:])


def test_an_ipm_gives_the_same_on_a_finer_mesh():
    def findings(points):
        cycle = IPM(
            survival=lambda x: special.expit(x - 3),
            growth=lambda x: stats.norm(1.5 + 0.7 * x, 0.7),
            fecundity=lambda x: 0.02 * x**2,
            recruits=lambda x: stats.norm(2, 0.5),
            bounds=(0, 10),
            points=points,
        ).life_cycle
        life = life_history.lifetime_reproduction(cycle)
        assert life.mean == approx(cycle.net_reproductive_rate)
        return [*life[:3], *life_history.luck(cycle), *life_table.entropy(cycle)]

    assert findings(100) == approx(findings(200), rel=1e-3, abs=1e-12)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        (1, "a label such as '1'"),
        ("egg", "not 'egg'"),
        ([1, 2], "2 values for 3 stages"),
        ([0, 0, 0], "somebody"),
        ([1, -1, 1], "below 0"),
    ],
)
def test_a_bad_start_is_named(start, message):
    with pytest.raises(ValueError, match=message):
        life_table.life_table(LifeCycle(U, F), start)


def test_a_cohort_is_not_guessed_where_nobody_is_born():
    with pytest.raises(UndeterminedError, match="needs a start"):
        life_history.lifespan(LifeCycle(U, 0 * F))
    assert life_table.maturity(LifeCycle(U, 0 * F), "1").probability == 0
