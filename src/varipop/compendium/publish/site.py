"""Write the site: plain pages that work from disk and ask nothing of the network."""

import html
import re
import shutil

import jinja2

from varipop._core.files import atomic, write_text
from varipop.compendium import catalogue
from varipop.compendium.build import provenance
from varipop.compendium.publish import bibliography, chapter, edition, markup
from varipop.compendium.publish.plan import OWN_CHAPTERS, PAGES, TEMPLATES, ReportPlan
from varipop.compendium.publish.selection import IN_THE_TEXT, Selection
from varipop.compendium.verdict import TESTED


def write(plan: ReportPlan) -> None:
    keys = [part.key for part in plan.chapters]
    chapters = {p.key: markup.typeset(chapter.read(p.folder), "html", keys) for p in plan.chapters}
    about = edition.describe(plan, _link)
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES / "site"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    copied = {copy.relative_to(plan.site).as_posix() for copy in plan.copies.values()}
    templates.globals |= about | {key: chapters.get(key) for key in OWN_CHAPTERS}
    templates.globals |= {"copied": copied, "tested": TESTED, "in_the_text": IN_THE_TEXT}

    # An earlier run may have had other papers or figures.
    for key in (*OWN_CHAPTERS, *catalogue.keys()):
        shutil.rmtree(plan.site / key, ignore_errors=True)
        (plan.site / f"{key}.html").unlink(missing_ok=True)
    for original, copy in plan.copies.items():
        with atomic(copy) as scratch:
            shutil.copyfile(original, scratch)
    write_text(plan.site / "provenance.json", provenance.as_text(about["provenance"]))
    references = bibliography.references(plan.settings.papers)
    write_text(plan.site / "references.bib", bibliography.bibtex(references))
    entry = r'(?s)<div id="ref-(\w+)"[^>]*>(.*?)</div>'
    templates.globals["references"] = re.findall(entry, bibliography.formatted(references, "html"))

    papers = {paper["key"]: paper for paper in about["papers"]}
    for key, text in chapters.items():
        written = templates.get_template("chapter.html").render(
            page=key, chapter=text, paper=papers.get(key), sections=_sections(text)
        )
        write_text(plan.site / f"{key}.html", written)
    for page in PAGES:
        written = templates.get_template(f"{page}.html").render(page=page)
        write_text(plan.site / f"{page}.html", written)


def _link(words: str, counted: Selection) -> str:
    """Make a count open the rows that it counts."""
    return f'<a class="count" href="{html.escape(counted.address)}">{words}</a>'


def _sections(text: chapter.Chapter) -> list[tuple[str, str, str]]:
    """Return the level, anchor and words of each heading."""
    prose = "".join(block.text for block in text.of("prose"))
    return re.findall(r'<h([23]) id="([^"]+)">(.*?)</h\1>', prose)
