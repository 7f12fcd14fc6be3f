import nbformat
import pytest

from varipop.compendium.build import notebooks

pytestmark = pytest.mark.lengthy

PROBE = """
import time
from varipop.compendium.sliders import Explorer

for name, explorer in list(globals().items()):
    if not isinstance(explorer, Explorer):
        continue
    seconds = []
    for control in explorer.controls.values():
        assert all(" " in label for label, _ in getattr(control, "options", ())), "only a code"
    for control in list(explorer.controls.values())[:CONTROLS]:
        usual = control.value
        choices = [value for _, value in getattr(control, "options", ())]
        for value in set(choices or (control.min, control.max)) - {usual}:
            before, began = explorer.image.value, time.process_time()
            control.value = value
            seconds.append(time.process_time() - began)
            assert not explorer.problem.value, (name, value, explorer.problem.value)
            assert explorer.image.value != before, (name, value)
        control.value = usual
    print(f"{name}: redrawn in at most {max(seconds):.2f} s")
"""


@pytest.mark.parametrize("controls", [1, pytest.param(None, marks=pytest.mark.slow)])
def test_a_slider_redraws_its_figure_at_both_its_ends(root, tmp_path, controls):
    notebook = nbformat.read(root / "notebooks" / "explore.ipynb", 4)
    models = sum("@explore" in cell.source for cell in notebook.cells)
    notebook.cells.append(nbformat.v4.new_code_cell(PROBE.replace("CONTROLS", str(controls))))
    nbformat.write(notebook, tmp_path / "explore.ipynb")

    notebooks.execute(tmp_path / "explore.ipynb", tmp_path / "ran.ipynb", {})
    said = "".join(out.text for out in nbformat.read(tmp_path / "ran.ipynb", 4).cells[-1].outputs)
    print(said)
    assert said.count("redrawn") == models > 0
