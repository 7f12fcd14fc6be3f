"""Typeset the supplement with Typst. The template lays out the data that is gathered here."""

import base64
import json
from dataclasses import asdict
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import typst

from varipop._core.files import atomic
from varipop.compendium.publish import bibliography, chapter, edition, markup
from varipop.compendium.publish.plan import TEMPLATES, ReportPlan

_LINE = 125  # characters that fit across the page in a table's smallest type
_GAP = 3  # characters between columns


def write(plan: ReportPlan) -> None:
    keys = [part.key for part in plan.chapters]
    about = edition.describe(plan)
    about["chapters"] = [
        _chapter(markup.typeset(chapter.read(part.folder), "typst", keys)) for part in plan.chapters
    ]
    references = bibliography.references(plan.settings.papers)
    about["references"] = bibliography.formatted(references, "typst")
    compiler = typst.Compiler(
        (TEMPLATES / "supplement.typ").read_bytes(),
        root=plan.settings.folder.resolve(),
        font_paths=typst.Fonts(include_system_fonts=False, font_paths=_fallback_fonts()),
        sys_inputs={"edition": json.dumps(about)},
    )
    finished = datetime.fromisoformat(about["provenance"]["finished"])
    try:
        pdf = compiler.compile(format="pdf", timestamp=finished)
    except typst.TypstError as error:
        raise ValueError(f"The supplement cannot be typeset:\n{error.diagnostic}") from None
    assert isinstance(pdf, bytes)
    for path in plan.supplements:
        with atomic(path) as scratch:
            scratch.write_bytes(pdf)


def panels(table: chapter.Table) -> list[chapter.Table]:
    """Split a table that is wider than the page. Each panel repeats the first column."""
    columns = list(zip(table.header, *table.rows, strict=True))
    # A column can wrap down to its longest word.
    widths = [max(map(len, " ".join(column).split()), default=0) + _GAP for column in columns]
    groups = [[0]]
    for i in range(1, len(columns)):
        if len(groups[-1]) > 1 and sum(widths[j] for j in (*groups[-1], i)) > _LINE:
            groups.append([0])
        groups[-1].append(i)
    return [
        chapter.Table(
            [table.header[i] for i in group],
            [[row[i] for i in group] for row in table.rows],
            [table.numeric[i] for i in group],
        )
        for group in groups
    ]


def _chapter(text: chapter.Chapter) -> dict[str, Any]:
    blocks = []
    for block in text.blocks:
        entry = vars(block) | {"table": block.table and list(map(asdict, panels(block.table)))}
        if block.role == "picture":
            entry["text"] = list(base64.b64decode(block.text))
        if block.role != "code":
            blocks.append(entry)
    return {"key": text.key, "title": text.title, "blocks": blocks}


def _fallback_fonts() -> list[Path]:
    """Matplotlib's fonts have the symbols that Typst's lack, and are the same on every machine."""
    spec = find_spec("matplotlib")
    return [Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"] if spec and spec.origin else []
