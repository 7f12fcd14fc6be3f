"""A notebook in a reader's hands: with slips in its parameters, and stepping on past an error."""

import shutil
from contextlib import contextmanager

import nbformat
import pytest
from nbclient import NotebookClient

from varipop import InputError
from varipop._core.options.studies import KINDS
from varipop.compendium.build import notebooks
from varipop.studies import counts, notebook


@pytest.fixture
def compendium(root, tmp_path, monkeypatch):
    """The parts of the compendium that a study's notebook needs, with its folder as the current."""
    shutil.copytree(root / "data/examples", tmp_path / "data/examples")
    (tmp_path / "Snakefile").touch()
    (tmp_path / "notebooks/studies").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "notebooks/studies")
    return tmp_path


@contextmanager
def opened(path, scratch):
    """Yield a function that adds to a notebook's parameters, runs every cell and lists outputs."""
    cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    client = NotebookClient(
        nbformat.v4.new_notebook(),
        allow_errors=True,
        kernel_name="python3",
        kernel_manager_class=notebooks._kernel(scratch),
    )

    def run_all(changes=""):
        sources = [f"{cells[0]}\n{changes}", *cells[1:]]
        client.nb.cells = list(map(nbformat.v4.new_code_cell, sources))
        for index, cell in enumerate(client.nb.cells):
            client.execute_cell(cell, index)
        return [output for cell in client.nb.cells for output in cell.outputs]

    with client.setup_kernel():
        yield run_all


def only_sentences(outputs):
    """Return what the errors say, once sure that nothing else is shown and each is one line."""
    errors = [output for output in outputs if output.output_type == "error"]
    assert not any({"text/html", "image/png"} & out.get("data", {}).keys() for out in outputs)
    assert errors and all(len("\n".join(error.traceback).splitlines()) == 1 for error in errors)
    return [error.traceback[0] for error in errors]


@pytest.mark.lengthy
@pytest.mark.parametrize("name", [*(f"studies/{kind}" for kind in KINDS), "database"])
def test_after_a_failed_load_nothing_is_shown_or_saved(root, compendium, name):
    absent = "files = ['absent.csv']" if name == "database" else "file = 'absent.csv'"
    with opened(root / "notebooks" / f"{name}.ipynb", compendium) as run_all:
        first = run_all("output = 'results/first'")
        second = run_all(f"{absent}; output = 'results/second'")
    assert [output for output in first if output.output_type == "error"] == []
    assert any(str(compendium / "results" / "first") in out.get("text", "") for out in first)
    assert all("absent.csv: no such file" in sentence for sentence in only_sentences(second))
    assert [path.name for path in compendium.glob("**/results/*")] == ["first"]


@pytest.mark.lengthy
def test_a_papers_notebook_says_what_is_wrong_with_a_parameter(root, tmp_path, monkeypatch):
    monkeypatch.chdir(root / "notebooks/papers")
    with opened(root / "notebooks/papers/peacor2007.ipynb", tmp_path) as run_all:
        narrow = run_all("parameters = {'initial_variance': 0.04}")
        misspelt = run_all("parameters = {'initial_varience': 0.04}")
        impossible = run_all("parameters = {'initial_variance': -1}")
    prose = " ".join(output.get("data", {}).get("text/markdown", "") for output in narrow)
    assert "puts the peak" in prose and "0.0% of the cohort" not in prose
    assert all("Did you mean `initial_variance`?" in text for text in only_sentences(misspelt))
    assert all("{'initial_variance': -1.0}" in text for text in only_sentences(impossible))


@pytest.mark.lengthy
def test_progress_leaves_nothing_behind(tmp_path):
    code = """
from varipop._core import progress
import time
progress._PATIENCE = 0
for _ in progress.track(range(3), "Simulating"):
    pass
with progress.waiting("Compiling"):
    time.sleep(0.5)
"""
    cells = list(map(nbformat.v4.new_code_cell, ["", code]))
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "a.ipynb")
    with opened(tmp_path / "a.ipynb", tmp_path) as run_all:
        assert [output.get("data") for output in run_all()] == [{"text/plain": ""}] * 2


def test_the_home_folder_is_expanded_and_a_folder_is_named_as_one(compendium, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(compendium / "data"))
    at_home = "~/examples/counts_simulated.csv"
    result = notebook.run(counts.study, at_home, {})
    assert result["mu"] == counts.study(at_home)["mu"]
    assert notebook.output_folder(at_home, "~/out") == compendium / "data/out"
    with pytest.raises(InputError, match="it is a folder"):
        notebook.run(counts.study, "data/examples", {})


@pytest.mark.parametrize(
    ("slip", "meant"), [("threshhold", "threshold"), ("--observation-error", "observation_error")]
)
def test_a_misspelt_option_gets_the_right_name(compendium, slip, meant):
    with pytest.raises(InputError, match=f"Write `{meant}`"):
        notebook.run(counts.study, "data/examples/counts_simulated.csv", {slip: 1})


def test_the_output_starts_where_the_file_does(compendium):
    here = compendium / "notebooks/studies"
    (here / "beside.csv").touch()
    assert notebook.output_folder("beside.csv", "out") == here / "out"
    assert notebook.output_folder("data/examples/counts_simulated.csv", "out") == compendium / "out"
    assert notebook.output_folder(str(here / "beside.csv"), "out") == compendium / "out"
