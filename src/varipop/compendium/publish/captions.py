"""Hand the notebooks' captions to `snakemake --report`, which reads one file for each figure."""

import html
import json
from functools import cache
from pathlib import Path

from varipop._core.files import write_text


def file_of(figure: Path) -> Path:
    return figure.parents[1] / ".captions" / f"{figure.stem}.rst"


def prepare(figure: Path, stamp: Path) -> dict[str, str]:
    """Write a figure's caption file from the executed notebook, and return its labels.

    Snakemake asks for the labels only when it makes a report, just before it reads the caption.
    So captions cost an ordinary run nothing, and cannot be older than their figure.
    """
    if not stamp.exists():
        raise SystemExit(
            f"{figure} is missing, or older than its code or settings. Run the workflow first, "
            "and give --report the same --config."
        )
    title, caption = _captions(figure.parents[1])[figure.stem]
    raw = f"<p><strong>{html.escape(title)}.</strong> {caption}</p>"
    # Snakemake reads the file as a Jinja template of reStructuredText.
    literal = json.dumps(raw, ensure_ascii=False)
    write_text(file_of(figure), f".. raw:: html\n\n   {{{{ {literal} }}}}\n")
    return {"figure": title}


@cache
def _captions(folder: Path) -> dict[str, tuple[str, str]]:
    from varipop.compendium.publish import chapter, markup  # every run imports this module

    figures = chapter.Chapter(folder.name, "Figures", chapter.read(folder).of("figure"))
    blocks = markup.typeset(figures, "html").blocks
    return {block.name: (block.title, block.text) for block in blocks}
