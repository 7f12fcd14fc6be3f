"""The papers' references, from each `paper.yaml`: as BibTeX, and as pandoc sets that."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from varipop.compendium import catalogue
from varipop.compendium.publish.markup import pandoc
from varipop.compendium.publish.plan import DATABASE, TEMPLATES, ReportPlan

References = Mapping[str, Mapping[str, Any]]

# BibTeX's names for fields of the Citation File Format.
_FIELDS = {"journal": "journal", "year": "year", "volume": "volume", "issue": "number"}


def references(keys: Iterable[str]) -> References:
    """Return the papers' references, and those of their other sources."""
    papers = [catalogue.paper(key) for key in keys]
    return {
        k: r for paper in papers for k, r in ({paper.key: paper.reference} | paper.sources).items()
    }


def of_run(plan: ReportPlan) -> References:
    """Return the references of a run's papers, and of what our own findings rest on."""
    own_sources = catalogue.read_yaml(TEMPLATES / "own_sources.yaml")
    keys = [
        DATABASE,
        *([plan.backtests.key] if plan.backtests else []),
    ]  # the first has stored results
    ours = {name: reference for key in keys for name, reference in own_sources[key].items()}
    return {**references(plan.settings.papers), **ours}


def formatted(references: References, language: str) -> str:
    """Return the list of references in "html", "typst" or "plain" text."""
    style = ("--citeproc", f"--csl={TEMPLATES / 'references.csl'}")
    # With `useprefix`, van de Pol is listed under V.
    entries = bibtex(references).replace("  author =", "  options = {useprefix=true},\n  author =")
    return pandoc(entries, "The references", "--from=bibtex", f"--to={language}", *style)


def bibtex(references: References) -> str:
    """Return BibTeX entries under the keys of `references`. Pandoc's own would lose the DOIs."""
    return "\n".join(_entry(key, reference) for key, reference in references.items())


def _entry(key: str, reference: Mapping[str, Any]) -> str:
    thesis = reference.get("type") == "thesis"
    kind = "phdthesis" if thesis else "misc"
    if "journal" in reference:
        kind = "article"
    fields = {
        "author": " and ".join(map(_name, reference["authors"])),
        "title": f"{{{reference['title']}}}",  # the braces keep its capitals
        **{name: str(reference.get(field, "")) for field, name in _FIELDS.items()},
        "note": reference.get("notes", ""),
        "pages": "--".join(str(reference[end]) for end in ("start", "end") if end in reference),
        "school" if thesis else "howpublished": reference.get("institution", {}).get("name", ""),
    }
    fields = {name: re.sub(r"([&%$#_])", r"\\\1", text) for name, text in fields.items()}
    fields["doi"] = reference.get("doi", "")
    lines = [f"  {name} = {{{text}}},\n" for name, text in fields.items() if text]
    return f"@{kind}{{{key},\n{''.join(lines)}}}\n"


def _name(author: Mapping[str, str]) -> str:
    if "name" in author:
        return "others" if author["name"] == "others" else f"{{{author['name']}}}"
    surname = f"{author.get('name-particle', '')} {author['family-names']}".strip()
    return ", ".join(filter(None, [surname, author.get("given-names")]))
