import json
import sys

import nbformat
import pytest

from varipop.compendium.build import notebooks


def notebook(path, *code, tagged=True):
    cells = [nbformat.v4.new_code_cell(source) for source in ("scale = None", *code)]
    cells[0].metadata["tags"] = ["parameters"] if tagged else []
    kernel = {"name": "long-gone", "display_name": "Long gone", "language": "python"}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
    return path


def test_a_notebook_runs_in_this_interpreter_whatever_kernels_are_installed(tmp_path, monkeypatch):
    decoy = tmp_path / "kernels" / "python3" / "kernel.json"
    decoy.parent.mkdir(parents=True)
    decoy.write_text(json.dumps({"argv": ["false"], "display_name": "x", "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    source = notebook(tmp_path / "a.ipynb", "import sys; print(scale, sys.prefix)")

    notebooks.execute(source, tmp_path / "out.ipynb", {"scale": 'it\'s "quick" $HOME'})
    shown = nbformat.read(tmp_path / "out.ipynb", 4).cells[-1].outputs[0].text
    assert shown.strip() == f'it\'s "quick" $HOME {sys.prefix}'


def test_a_kernel_starts_with_its_collector_tuned_and_no_name_of_ours(tmp_path):
    code = "import gc; print(gc.get_freeze_count() > 0, 'overhead' in dir())"
    notebooks.execute(notebook(tmp_path / "a.ipynb", code), tmp_path / "out.ipynb", {})
    shown = nbformat.read(tmp_path / "out.ipynb", 4).cells[-1].outputs[0].text
    assert shown.split() == ["True", "False"]


@pytest.mark.parametrize(
    "tagged, message", [(True, "has no parameter sclae"), (False, "needs one cell tagged")]
)
def test_what_papermill_only_warns_of_is_an_error(tmp_path, tagged, message):
    with pytest.raises(notebooks.NotebookError, match=message):
        source = notebook(tmp_path / "a.ipynb", tagged=tagged)
        notebooks.execute(source, tmp_path / "out.ipynb", {"sclae": "quick"})


def test_a_crashed_kernel_leaves_no_result(tmp_path):
    source = notebook(tmp_path / "a.ipynb", "import os; os._exit(1)")
    with pytest.raises(notebooks.NotebookError, match="The notebook of a failed: DeadKernelError"):
        notebooks.execute(source, tmp_path / "out.ipynb", {})
    assert {path.name for path in tmp_path.iterdir()} == {"a.ipynb"}


def test_notebooks_are_committed_without_outputs(root):
    paths = [p for p in root.glob("notebooks/**/*.ipynb") if ".ipynb_checkpoints" not in p.parts]
    assert paths
    for path in paths:
        assert not any(cell.get("outputs") for cell in nbformat.read(path, 4).cells), path
