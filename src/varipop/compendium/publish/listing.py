"""Show the code behind a run as HTML, in which each name links to where it is defined.

The site carries this copy of its own, so its links work offline and show the code that ran.
"""

import ast
import html
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from pygments.lexers.python import PythonLexer
from pygments.token import Token

from varipop._core import sources
from varipop.compendium import catalogue
from varipop.compendium.publish.plan import LIBRARY

# What the library's page shows of all that the chapters use. The rest is plumbing.
_IN_THE_LIBRARY = (
    "models", "inference", "plots", "compendium.thesis_diagrams", "compendium.verdict",
    "compendium.standard", "compendium.estimate", "compendium.build.conclusions",
)  # fmt: skip
_CLASSES = {
    Token.Keyword: "keyword",
    Token.Operator.Word: "keyword",
    Token.Literal.String.Doc: "comment",
    Token.Literal.String: "string",
    Token.Literal.Number: "number",
    Token.Comment: "comment",
}
_IMPORT = re.compile(r"^from varipop\S* import (?:\([^)]*\)|.*)", re.MULTILINE)

Links = Mapping[str, str]  # from a name in some code, or a string, to a full dotted name


@dataclass(frozen=True)
class Module:
    name: str  # such as varipop.models.cohort
    file: Path
    page: str  # the key of a chapter, or LIBRARY

    @cached_property
    def path(self) -> str:
        """Its file, from the compendium's top folder."""
        return f"src/varipop/{self.file.relative_to(sources.PACKAGE).as_posix()}"

    @cached_property
    def text(self) -> str:
        return self.file.read_text(encoding="utf-8")

    @property
    def anchor(self) -> str:
        return self.name.removeprefix("varipop.").removeprefix(f"papers.{self.page}.")

    @cached_property
    def definitions(self) -> dict[str, range]:
        """The lines of each function, class and constant."""
        lines: dict[str, range] = {}
        for node in ast.parse(self.text).body:
            names = [node.name] if isinstance(node, ast.FunctionDef | ast.ClassDef) else []
            if isinstance(node, ast.Assign):
                names = [target.id for target in node.targets if isinstance(target, ast.Name)]
            lines |= dict.fromkeys(names, range(node.lineno, (node.end_lineno or 0) + 1))
        return lines

    def address(self, line: int | None = None) -> str:
        return f"code-{self.page}.html#{self.anchor}" + (f"-{line}" if line else "")


class Listing:
    """The modules that the site shows: those of the package that `used` leads to."""

    def __init__(self, used: Iterable[str], chapters: Iterable[str]) -> None:
        pages = {f"{parent}.{key}": key for key in chapters for parent in ("papers", "chapters")}
        pages |= dict.fromkeys(_IN_THE_LIBRARY, LIBRARY)
        self.modules = {
            name: Module(name, file, page)
            for name in sorted(sources.closure(used))
            for package, page in pages.items()
            if f"{name}.".startswith(f"varipop.{package}.") and (file := sources.file_of(name))
        }

    def on(self, page: str) -> list[Module]:
        """Return the modules of one page, without those that only mark a folder as a package."""
        return [
            module for module in self.modules.values() if module.page == page and _has_code(module)
        ]

    def address(self, name: str, text: str = "") -> str:
        """Return where a module or a definition is shown, or nothing if it is not.

        Within a definition, go to the line that has the string `text`, if one does.
        """
        if module := self.modules.get(name):
            return module.address() if _has_code(module) else ""
        parent, _, member = name.rpartition(".")
        module = self.modules.get(parent)
        if not module or member not in module.definitions:
            return ""
        lines, numbers = module.text.splitlines(), module.definitions[member]
        having_it = (number for number in numbers if text and f'"{text}"' in lines[number - 1])
        return module.address(next(having_it, numbers[0]))

    def numbered(self, module: Module) -> str:
        """Return a module's HTML, with an anchor on each line."""
        defined_here = {name: f"{module.name}.{name}" for name in module.definitions}
        lines = self.highlighted(module.text, imports_of(module.text) | defined_here).split("\n")
        return "".join(
            f'<span id="{module.anchor}-{number}">{line}\n</span>'
            for number, line in enumerate(lines, 1)
        )

    def highlighted(self, code: str, links: Links) -> str:
        """Return code as HTML. No element spans two lines."""
        pieces = []
        for kind, text, name in _tokens(code, links):
            style = next((style for parent, style in _CLASSES.items() if kind in parent), "")
            escaped = html.escape(text, quote=False)
            if address := name and self.address(name):
                escaped = f'<a href="{address}">{escaped}</a>'
            lines = escaped.split("\n")
            if style:
                lines = [line and f'<span class="{style}">{line}</span>' for line in lines]
            pieces.append("\n".join(lines))
        return "".join(pieces).rstrip("\n")


def imports_of(code: str) -> dict[str, str]:
    """Return the full name of all that `code` imports from the package."""
    statements = ast.parse("\n".join(_IMPORT.findall(code))).body
    return {
        alias.asname or alias.name: f"{statement.module}.{alias.name}"
        for statement in statements
        if isinstance(statement, ast.ImportFrom)
        for alias in statement.names
    }


def experiments_in(code: str, chapter: str) -> dict[str, str]:
    """Return the function of each experiment that a cell reads, by the string that names it.

    A paper's notebook writes `paper["name"]`, and the overview's `papers["key"]["name"]`.
    """
    functions = {}
    for key, name in re.findall(r'\bpapers?(?:\["(\w+)"\])?\["(\w+)"\]', code):
        key = key or chapter
        if key in catalogue.keys() and (experiment := catalogue.paper(key).experiments.get(name)):
            functions[f'"{name}"'] = f"{experiment.module}.{name}"
    return functions


def _has_code(module: Module) -> bool:
    return len(module.text.splitlines()) > 1


def _tokens(code: str, links: Links) -> Iterator[tuple[Any, str, str]]:
    """Yield each token's kind and text, and the full name that it stands for, if it is known."""
    before, owner = "", ""  # the token before, and what the last name stood for
    for kind, text in PythonLexer(stripnl=False).get_tokens(code):
        name = ""
        if kind in Token.Literal.String:
            name = links.get(f'"{text}"', "")
        elif kind in Token.Name and kind not in (Token.Name.Function, Token.Name.Class):
            name = (owner and f"{owner}.{text}") if before == "." else links.get(text, "")
        if text != ".":
            owner = name
        before = text
        yield kind, text, name
