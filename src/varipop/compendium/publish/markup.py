"""Turn a chapter's Markdown into HTML or Typst with pandoc."""

import re
import subprocess
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from varipop.compendium.build import software
from varipop.compendium.publish.chapter import Block, Chapter
from varipop.compendium.publish.plan import TEMPLATES

Language = Literal["html", "typst"]

_BREAK, _CONVERTED_BREAK = "*blockbreak*", r"<p><em>blockbreak</em></p>|#emph\[blockbreak\]"
_MARKDOWN = "gfm+smart-emoji-yaml_metadata_block"  # what Jupyter reads


def typeset(
    chapter: Chapter,
    language: Language,
    addresses: Mapping[str, str] | None = None,
    source: str = "",
) -> Chapter:
    """Return `chapter` with its title, prose and captions in `language`.

    `addresses` say, by a file's name, where a link to it leads. Links to other files are dropped.
    An error names the `source`, which is by default the chapter's notebook.
    """
    source = source or f"The notebook of {chapter.key}"
    roles = ("prose", "figure", "table")
    links = " ".join(f"{name}={address}" for name, address in (addresses or {}).items())
    pieces = [chapter.title, *map(_markdown, chapter.of(*roles))]
    # One call for all, because pandoc takes longer to start than to convert.
    whole = pandoc(
        f"\n\n{_BREAK}\n\n".join(pieces),
        source,
        f"--from={_MARKDOWN}",
        f"--to={language}",
        "--mathml",
        f"--lua-filter={TEMPLATES / 'notebook.lua'}",
        f"--metadata=addresses:{links}",
    )
    parts = [part.strip() for part in re.split(_CONVERTED_BREAK, whole)]
    if len(parts) != len(pieces):
        raise ValueError(f"{source} leaves a code fence open.")

    done = iter(parts)
    title = _inline(next(done))
    blocks = []
    for block in chapter.blocks:
        if block.role in roles:
            block = replace(
                block, text=next(done) if block.role == "prose" else _inline(next(done))
            )
        blocks.append(block)
    return Chapter(chapter.key, title, blocks)


def _markdown(block: Block) -> str:
    # Within an equation, a line that starts with + or - must not start a list.
    return re.sub(r"(?s)\$\$.+?\$\$", lambda maths: maths[0].replace("\n", " "), block.text)


def _inline(paragraph: str) -> str:
    return paragraph.removeprefix("<p>").removesuffix("</p>")


def pandoc(text: str, subject: str, *options: str) -> str:
    # An equation that pandoc cannot read is only a warning, and would be shown as its source.
    command = [software.pandoc(), *options, "--wrap=none", "--eol=lf", "--fail-if-warnings"]
    try:
        done = subprocess.run(command, input=text, capture_output=True, encoding="utf-8")
    except OSError as error:
        raise ValueError(
            f"{command[0]} cannot be run: {error.strerror}. Install pandoc, and give its path in "
            "the variable PYPANDOC_PANDOC. On Apple silicon it is enough to install pandoc, or "
            "Rosetta (softwareupdate --install-rosetta). Then run again: finished jobs are kept."
        ) from None
    if done.returncode:
        raise ValueError(f"{subject} cannot be typeset:\n{done.stderr}")
    return done.stdout
