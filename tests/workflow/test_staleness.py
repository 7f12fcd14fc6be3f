"""A change reruns all that depends on it and nothing else. Dry runs show what would happen."""

import os
import sys
import time

import pytest

from varipop._core.options.studies import KINDS
from varipop.compendium import catalogue
from workbench import add_cell, edit, numbers, pending, snakemake

pytestmark = pytest.mark.xdist_group("dag")
PAPERS = set(catalogue.keys())
EXAMPLES = {f"study_example_{name}" for name in (*KINDS, "waders", "turtles")}
PUBLISHING = {"write_site", "write_article", "write_supplement"}


def drawn(rules):
    return {key for key in PAPERS if f"draw_{key}" in rules}


def test_editing_a_model_reruns_the_papers_that_use_it(copy):
    edit(copy / "src/varipop/models/_kernels/cohort_loop.py", "_MAX_DEAD = 0.3", "_MAX_DEAD = 0.2")
    simulated, rules = pending(copy)
    assert simulated == drawn(rules) == {"pfister2003"}


def test_a_paper_that_only_shares_a_kernels_helpers_is_not_rerun_with_it(copy):
    edit(copy / "src/varipop/models/_kernels/count_loop.py", "_BLOCK = 100", "_BLOCK = 50")
    assert pending(copy)[0] == {"vindenes2008", "vindenes2010", "vindenes2011"}


def test_editing_a_studys_data_reruns_that_study_alone(copy):
    edit(copy / "data/examples/matrix_loggerhead.csv", "127", "128")
    assert pending(copy) == (set(), {"study_example_matrix"})


def test_editing_a_file_of_plans_reruns_its_study_alone(copy):
    edit(copy / "data/examples/plans_loggerhead.yaml", "by: 0.75", "by: 0.7")
    assert pending(copy) == (set(), {"study_example_turtles"})


def test_editing_a_studys_code_reruns_no_paper(copy):
    for part in (
        "studies/census",
        "readers/cells/table",
        "inference/cohort/checks",
        "plots/survey",
    ):
        edit(copy / f"src/varipop/{part}.py", "\nfrom ", "\n# edited\nfrom ")
    assert pending(copy) == (set(), EXAMPLES)


def test_editing_a_models_plot_reruns_no_simulation(copy):
    edit(copy / "src/varipop/plots/models.py", "\nimport ", "\n# edited\nimport ")
    simulated, rules = pending(copy)
    assert (simulated, drawn(rules)) == (set(), PAPERS)


def test_editing_a_model_that_a_paper_takes_by_its_short_name_reruns_that_paper(copy):
    path = copy / "src/varipop/papers/peacor2007/experiments/extensions.py"
    edit(path, "\nimport ", "\nfrom varipop import IPM\nimport ")
    snakemake(copy, "peacor2007")
    edit(copy / "src/varipop/models/diffusion.py", "\nimport ", "\n# edited\nimport ")
    assert "peacor2007" not in pending(copy)[0]
    edit(copy / "src/varipop/models/ipm.py", "\nimport ", "\n# edited\nimport ")
    assert "peacor2007" in pending(copy)[0]


def test_editing_a_notebook_or_a_printed_value_reruns_no_simulation(copy):
    add_cell(copy / "notebooks/papers/peacor2007.ipynb", "1 + 1")
    edit(copy / "data/published/pfister2003/claims.csv", ",497,", ",498,")
    simulated, rules = pending(copy)
    assert simulated == set()
    assert drawn(rules) == {"peacor2007", "pfister2003"}
    assert {"write_ledger", "write_site", "write_article", "write_supplement"} <= rules


def test_another_seed_reruns_everything(built):
    simulated, rules = pending(built, seed=2)
    assert simulated == drawn(rules) == PAPERS


def test_another_parameter_reruns_its_paper(built):
    simulated, rules = pending(built, parameters="{pfister2003: {founders: 2000}}")
    assert simulated == drawn(rules) == {"pfister2003"}


def test_another_lock_reruns_everything(copy):
    edit(copy / "requirements.lock", "numba==", "numba==1")
    assert pending(copy)[0] == PAPERS


@pytest.mark.parametrize(
    "script, first",
    [
        ("run_experiment", {f"draw_{key}" for key in PAPERS}),
        ("run_notebook", {f"draw_{key}" for key in PAPERS}),
        ("run_study", EXAMPLES),
        ("write_ledger", {"write_ledger"}),
        ("write_report", {"write_site", "write_article", "write_supplement"}),
    ],
)
def test_editing_a_script_reruns_its_jobs(copy, script, first):
    edit(copy / f"workflow/scripts/{script}.py", "import sys", "import sys  # edited")
    simulated, rules = pending(copy)
    assert simulated == (PAPERS if script == "run_experiment" else set())
    assert (
        first <= rules <= first | {"write_ledger", "draw_overview", "draw_backtests", *PUBLISHING}
    )


@pytest.mark.parametrize(
    "library, rule",
    [
        ("statsmodels", "study_example_census"),
        ("pypandoc_binary", "write_site"),
        ("typst", "write_supplement"),
    ],
)
def test_another_version_of_a_library_is_seen_without_the_lock(built, tmp_path, library, rule):
    (record := tmp_path / f"{library}-99.dist-info").mkdir()
    (record / "METADATA").write_text(f"Name: {library}\nVersion: 99\n")
    assert rule in pending(built, env={"PYTHONPATH": str(tmp_path)})[1]


def test_another_pandoc_is_seen(built):
    """Any program that gives another answer to --version will do."""
    assert pending(built, env={"PYPANDOC_PANDOC": sys.executable})[1] >= PUBLISHING


def test_an_edit_is_seen_even_if_the_file_looks_older(copy):
    path = copy / "src/varipop/papers/pfister2003/model/variants.py"
    edit(path, "SMALLEST = 11.3", "SMALLEST = 11.4")
    os.utime(path, (0, 0))
    assert pending(copy)[0] == {"pfister2003"}


def test_touching_every_source_file_reruns_nothing(copy):
    """A second checkout of the same commit does just this."""
    later = time.time() + 5
    for path in copy.rglob("*"):
        if path.relative_to(copy).parts[0] != "results":
            os.utime(path, (later, later))
    assert pending(copy) == (set(), set())


def test_deleted_and_truncated_files_come_back_with_the_same_numbers(copy):
    folder = copy / "results" / "quick" / "peacor2007"
    before = numbers(folder)
    (folder / "figures" / "fig1.csv").unlink()
    cached = next((folder / "cache").iterdir())
    whole = cached.read_bytes()
    cached.write_bytes(whole[: len(whole) // 2])

    snakemake(copy, "peacor2007")
    assert cached.read_bytes() == whole
    assert numbers(folder) == before


@pytest.mark.slow
@pytest.mark.parametrize(
    "pattern",
    [
        *["claims.csv", "provenance.json", "supplement.pdf", "site/index.html", "site/**/*.png"],
        *["studies/*/summary.json", "studies/*/report.html", "overview/figures/*.csv"],
        *["peacor2007/notebook.ipynb", "peacor2007/tables/*.csv", "pfister2003/cache/cohorts.*"],
    ],
)
def test_any_one_deleted_output_comes_back(copy, pattern):
    folder = copy / "results" / "quick"
    before, lost = numbers(folder), min(folder.glob(pattern))
    lost.unlink()
    snakemake(copy, cores=2)
    assert lost.exists()
    assert numbers(folder) == before


def test_an_edit_to_a_helper_of_a_cached_kernel_is_what_runs(copy):
    """numba's own cache would serve the old machine code here."""
    cache = copy / "results" / "quick" / "pfister2003" / "cache"
    old = next(cache.glob("cohorts.*"))
    before = old.read_bytes()
    edit(copy / "src/varipop/_core/draws.py", "0x31848BAB", "0x31848BAD")

    plan = snakemake(copy, "pfister2003", "--summary").stdout.splitlines()
    receipt = next(line.split("\t")[0] for line in plan if "/checks." in line)
    snakemake(copy, receipt)
    (new,) = cache.glob("cohorts.*")
    assert new.read_bytes() != before
    assert not old.exists()
