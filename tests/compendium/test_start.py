"""A job gets its arguments whole through any shell, and runs the package that started it."""

import json
import re
import shutil
import subprocess
import sys

import nbformat

from varipop._core import sources
from varipop.compendium.build import start

AWKWARD = ['{"file": "R&D/100%PATH%.csv"}', "a|b <c> ^d !e $f `g` é🐟", "", "\\"]


def test_arguments_arrive_whole_in_a_word_that_no_shell_acts_on(tmp_path):
    (script := tmp_path / "echo.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    command = start.command(sys.executable, script, *AWKWARD)
    assert re.fullmatch(r"[\w=-]+", command[-1], re.ASCII)
    assert json.loads(subprocess.check_output(command)) == AWKWARD


def test_a_century_of_matrices_fits_on_a_line_of_windows_shell(tmp_path):
    files = [rf"C:\Users\ecologist\Documents\field work\matrix {n}.csv" for n in range(1925, 2025)]
    assert len(" ".join(start.command("python", tmp_path, json.dumps([files, files])))) < 8191


def test_a_job_and_its_kernel_import_the_starters_package_and_not_its_neighbours(tmp_path):
    package = shutil.copytree(sources.PACKAGE, tmp_path / "other site" / "varipop")
    (package.parent / "json.py").write_text("raise SystemExit('a neighbour was imported')")
    cell = nbformat.v4.new_code_cell("import varipop; print(varipop.__file__)")
    cell.metadata["tags"] = ["parameters"]
    notebook = nbformat.v4.new_notebook(
        cells=[cell], metadata={"language_info": {"name": "python"}}
    )
    nbformat.write(notebook, tmp_path / "a.ipynb")
    (script := tmp_path / "job.py").write_text(
        "from pathlib import Path; from varipop.compendium.build import notebooks\n"
        "notebooks.execute(Path('a.ipynb'), Path('b.ipynb'), {})"
    )
    command = start.command(sys.executable, script)
    command[command.index(start.__file__)] = package / "compendium" / "build" / "start.py"

    subprocess.run(command, cwd=tmp_path, check=True)

    shown = nbformat.read(tmp_path / "b.ipynb", 4).cells[0].outputs[0].text
    assert shown.strip() == str(package / "__init__.py")
