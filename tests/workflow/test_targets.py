"""A result that is asked for by its path is as fresh as one asked for by its rule."""

import pytest

from workbench import edit, pending, snakemake

pytestmark = pytest.mark.xdist_group("dag")

FIGURE = "results/quick/peacor2007/figures/fig2.png"
OUTPUTS = {
    "draw_peacor2007": [
        *[f"peacor2007/figures/fig2.{suffix}" for suffix in ("png", "pdf", "csv")],
        *["peacor2007/tables/*.csv", "peacor2007/notebook.ipynb", "peacor2007/claims.csv"],
    ],
    "write_ledger": ["claims.csv", "provenance.json"],
    "draw_overview": ["overview/figures/fig1.png", "overview/notebook.ipynb"],
    "draw_backtests": ["backtests/figures/ext1.png", "backtests/tables/tableext2.csv"],
    "write_site": ["site/index.html", "site/peacor2007/figures/fig2.png"],
    "write_article": ["article.pdf", "site/article.pdf"],
    "write_supplement": ["supplement.pdf", "site/supplement.pdf"],
    "study_example_cohort": [
        f"studies/example_cohort/{name}"
        for name in ("report.html", "summary.json", "notebook.ipynb")
    ],
}


def target(folder, pattern):
    return min(folder.glob(f"results/quick/{pattern}")).relative_to(folder).as_posix()


@pytest.mark.parametrize("rule, pattern", [(r, p) for r in OUTPUTS for p in OUTPUTS[r]])
def test_each_kind_of_output_is_made_again_for_another_seed(built, rule, pattern):
    assert rule in pending(built, target(built, pattern), seed=2)[1]


def test_none_is_made_again_without_a_change(built):
    targets = [target(built, pattern) for patterns in OUTPUTS.values() for pattern in patterns]
    assert pending(built, *targets) == (set(), set())


def test_a_figure_follows_an_edit_to_its_model_without_snakemakes_records(copy):
    assert not (copy / ".snakemake").exists()
    edit(copy / "src/varipop/models/putter.py", "\nimport ", "\n# edited\nimport ")
    assert pending(copy, FIGURE) == ({"peacor2007"}, {"draw_peacor2007"})


def test_a_figure_follows_a_parameter_and_leaves_other_results_alone(copy):
    before = (copy / FIGURE).read_bytes()
    said = snakemake(
        copy, FIGURE, cores=2, parameters="{peacor2007: {initial_variance: 0.05}}"
    ).stdout
    assert (copy / FIGURE).read_bytes() != before
    assert "Start reading at" not in said  # the site is of the old setting
    assert (copy / "results/quick/site/index.html").exists()
    assert pending(copy, FIGURE)[1] == {"draw_peacor2007"}


def test_a_cached_table_of_other_settings_is_refused(built):
    done = snakemake(built, target(built, "peacor2007/cache/*.done"), check=False, seed=2)
    assert done.returncode != 0
    assert "belongs to other code or settings" in done.stdout
    assert "Traceback" not in done.stdout


def test_snakemakes_report_refuses_figures_of_other_settings(built, tmp_path):
    done = snakemake(built, "--report", tmp_path / "report.html", check=False, seed=2)
    assert done.returncode != 0
    assert "older than its code or settings" in done.stdout
    assert not (tmp_path / "report.html").exists()
