"""The chapter on back-tests is in every whole run, and follows any real data that it is given."""

import pandas as pd
import pytest

from studies import backtest_worlds
from workbench import pending, snakemake

pytestmark = pytest.mark.xdist_group("dag")


def test_without_the_data_its_scores_are_labelled_as_stored(built):
    results = built / "results" / "quick"
    page = (results / "site/backtests.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("our own extension", "Stored scores", "Heliconia"))
    assert page.count("<img") == 3 and not (results / "logs/backtests.log").read_text()


@pytest.mark.parametrize(
    ("files", "words"),
    [("{helconia: README.md}", "mean `heliconia`"), ("{gpdd_main: README.md}", "needs both")],
)
def test_a_bad_input_stops_the_run_at_once(built, files, words):
    inputs = f"{{backtests: {files}}}"
    assert words in snakemake(built, "--dry-run", check=False, inputs=inputs).stdout


def test_a_file_replaces_its_own_stored_scores_and_no_others(copy):
    rows = backtest_worlds.alike(7, seed=1).drop(columns="offspring")
    stages = rows.stage.replace({"yearling": "recruit", "adult": "flower"})
    rows.assign(status=stages).drop(columns="stage").to_csv(copy / "mine.csv", index=False)
    named = {"inputs": "{backtests: {columbine: mine.csv}}"}
    simulated, rules = pending(copy, **named)
    assert not simulated and {"draw_backtests", "write_site"} <= rules
    snakemake(copy, "backtests", **named)

    chapter = copy / "results/quick/backtests"
    forecasts = pd.read_csv(chapter / "tables/tableext2.csv").groupby("Data")["Forecasts"].first()
    assert (forecasts["Columbine"], forecasts["Heliconia"]) == (10, 213)
    assert "Columbine were computed in this run" in (chapter / "notebook.ipynb").read_text("utf-8")
