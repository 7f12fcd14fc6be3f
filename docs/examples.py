"""Run the examples on a page of the manual. The tests and the site both do it this way."""

import contextlib
import doctest
import io
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib import pyplot
from matplotlib.figure import Figure

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```\n", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(
    r"^(?:python run.py )?varipop ((?:census|cohort|counts|matrix|survey) .*)", re.M
)


class Example(NamedTuple):
    block: str  # as it stands on the page
    printed: str
    figures: list[Figure]


def run(page: Path, names: dict[str, Any]) -> list[Example]:
    """Run a page from top to bottom, in a scratch folder that holds the example data."""
    pyplot.switch_backend("agg")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(ROOT / "data" / "examples", "data/examples")
        return list(_examples(page, names))


def _examples(page: Path, names: dict[str, Any]) -> Iterator[Example]:
    """A block of `>>>` lines must print what it shows. Any other block must simply run."""
    text = page.read_text(encoding="utf-8")
    for block in BLOCK.finditer(text):
        code, line, printed = block[2], text.count("\n", 0, block.start(2)), io.StringIO()
        if block[1] == "sh":
            if not (commands := COMMAND.findall(code)):
                continue
            for command in commands:
                arguments = [sys.executable, "-m", "varipop.cli", *shlex.split(command, True)]
                subprocess.run(arguments, stdout=subprocess.DEVNULL, check=True)
        elif code.startswith(">>>"):
            test = doctest.DocTestParser().get_doctest(code, names, page.name, str(page), line)
            runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
            if runner.run(test, out=printed.write, clear_globs=False).failed:
                raise AssertionError(printed.getvalue())
            names |= test.globs
        else:
            with contextlib.redirect_stdout(printed):
                exec(compile("\n" * line + code, str(page), "exec"), names)
        yield Example(block[0], printed.getvalue(), list(map(pyplot.figure, pyplot.get_fignums())))
        pyplot.close("all")
