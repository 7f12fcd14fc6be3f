"""One census, however it is written, gives the same fit or a question that leads to it."""

import warnings

import numpy as np
import pytest

import varipop as vp
from data.examples.make_census import birds, follow
from studies import census_writing
from varipop._core.errors import AmbiguousError

STAGES = ["yearling", "subadult", "adult"]


def fit(data, **options):
    with warnings.catch_warnings(action="ignore"):
        return vp.fit_census(data, **options)


def findings(fitted):
    counts = [fitted.records.counts[key] for key in ("steps", "fates", "survivors", "recruits")]
    return [fitted.life_cycle.growth_rate, fitted.demographic_variance, *counts]


@pytest.fixture(scope="module", params=["stage", "size"])
def census(request):
    rows = follow(birds(), 60, 5, seed=3)
    if request.param == "stage":
        state = np.take(STAGES, rows.stage)
    else:
        state = (10 + 4 * rows.stage + np.random.default_rng(1).normal(size=len(rows))).round(2)
    rows = rows[["id"]].assign(year=rows.year + census_writing.YEARS[0], state=state)
    return rows, request.param, findings(fit(rows.rename(columns={"state": request.param})))


def check(census, layout, seeds, folder):
    rows, kind, expected = census
    # Without the last census's rows, sizes are classed and the mesh is bounded a little otherwise.
    stepwise = layout in (census_writing.transitions, census_writing.frequencies)
    expected = pytest.approx(expected, rel=0.02 if stepwise and kind == "size" else 1e-9)
    for seed in seeds:
        path = census_writing.save(rows, kind, layout, np.random.default_rng(seed), folder)
        try:
            assert findings(fit(path)) == expected, f"seed {seed}"
        except AmbiguousError as question:
            answers = []
            for _, options in question.readings:
                try:
                    answers.append(findings(fit(path, **options)))
                except vp.UndeterminedError:
                    continue
            assert expected in answers, f"seed {seed}: {question}"


@pytest.mark.parametrize("layout", census_writing.LAYOUTS)
def test_the_same_fit_or_a_question(census, layout, tmp_path):
    check(census, layout, range(2), tmp_path)


@pytest.mark.lengthy
@pytest.mark.parametrize("layout", census_writing.LAYOUTS)
def test_the_same_fit_or_a_question_more_times(census, layout, tmp_path):
    check(census, layout, range(2, 12), tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("layout", census_writing.LAYOUTS)
def test_the_same_fit_or_a_question_many_times(census, layout, tmp_path):
    check(census, layout, range(12, 200), tmp_path)
