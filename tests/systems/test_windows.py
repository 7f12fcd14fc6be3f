"""The README's commands with Windows' Python and wheels, under Wine. Wine is not Windows."""

import json
import shutil

import pytest

from systems import agreement, wine
from workbench import copy_compendium

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("dag")]


def test_wine_gives_the_numbers_of_linux(request, root, tmp_path):
    if not all(map(shutil.which, wine.NEEDS)):
        pytest.skip("needs micromamba and Debian's wine, wine64 and gcc-mingw-w64-x86-64-win32")
    built, windows = request.getfixturevalue("built"), wine.Windows(tmp_path, "3.11")
    folder = copy_compendium(root, tmp_path / "R&D é" / "my compendium")

    def run(*arguments, cwd=folder):
        return windows.run(windows.python, wine.path(folder / "run.py"), *arguments, cwd=cwd)

    assert "Building the environment" in run("--config", "scale=quick").stderr
    assert agreement.check(folder, built)["system"] == "Windows AMD64"

    again = run("--config", "scale=quick").stderr
    assert "Nothing to be done" in again and "Building the environment" not in again
    figure = r"results\quick\peacor2007\figures\fig2.png"
    assert "draw_peacor2007" in run(figure, "-n", "--config", "scale=quick", "seed=2").stdout
    assert "0 of " in run("verify", "results/quick", "--reference=results/quick/claims.csv").stdout
    run("archive", "results/quick")

    name, mine = "fish & chips [1] %OS%.csv", folder.parent
    shutil.copy(root / "data/examples/cohort_simulated.csv", mine / name)
    (mine / "mine.yaml").write_text(f"studies: {{fish: {{kind: cohort, file: '{name}'}}}}")
    run("study_fish", "--configfile", "mine.yaml", "--config", "output=a&b", cwd=mine)
    expected = json.loads((built / "results/quick/studies/example_cohort/summary.json").read_text())
    for text in (
        (folder / "a&b/full/studies/fish/summary.json").read_text(),
        run("varipop", "cohort", name, "--json", cwd=mine).stdout,
    ):
        agreement.same_summary(json.loads(text), expected)
