"""The papers' references, from each `paper.yaml`, as text and as BibTeX."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from varipop.compendium import catalogue

# BibTeX's names for fields of the Citation File Format.
_FIELDS = {
    "journal": "journal",
    "year": "year",
    "volume": "volume",
    "issue": "number",
    "notes": "note",
}


@dataclass(frozen=True)
class Entry:
    """A reference as text: `opening`, then `journal` in italics, then `rest`."""

    key: str
    opening: str
    journal: str
    rest: str
    doi: str


def references(keys: Iterable[str]) -> dict[str, Mapping[str, Any]]:
    """Return the papers' references, and those of their other sources."""
    papers = [catalogue.paper(key) for key in keys]
    return {
        k: r for paper in papers for k, r in ({paper.key: paper.reference} | paper.sources).items()
    }


def entries(keys: Iterable[str]) -> list[Entry]:
    """Return those references as text, by author and year."""
    found = [entry(key, reference) for key, reference in references(keys).items()]
    return sorted(found, key=lambda item: item.opening.casefold())


def entry(key: str, reference: Mapping[str, Any]) -> Entry:
    """Set a reference as the Ecological Society of America does, leaving out what is not known."""
    opening = " ".join(map(_sentence, (authors(reference), reference["year"], reference["title"])))
    place = ":".join(filter(None, [str(reference.get("volume", "")), _pages(reference, "–")]))
    journal = reference.get("journal", "")
    rest = f" {place}." if place else "." if journal else ""
    for remark in (reference.get("institution", {}).get("name"), reference.get("notes")):
        rest += f" {_sentence(remark)}" if remark else ""
    return Entry(key, opening, journal, rest, reference.get("doi", ""))


def authors(reference: Mapping[str, Any]) -> str:
    first, *others = reference["authors"]
    names = [_name(first, surname_first=True), *map(_name, others)]
    return ", and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def bibtex(references: Mapping[str, Mapping[str, Any]]) -> str:
    """Return BibTeX entries under the keys of `references`."""
    return "\n".join(_bibtex_entry(key, reference) for key, reference in references.items())


def _bibtex_entry(key: str, reference: Mapping[str, Any]) -> str:
    thesis = reference.get("type") == "thesis"
    kind = "article" if "journal" in reference else "phdthesis" if thesis else "misc"
    fields = {
        "author": " and ".join(map(_bibtex_name, reference["authors"])),
        "title": f"{{{reference['title']}}}",  # the braces keep its capitals
        **{name: str(reference.get(field, "")) for field, name in _FIELDS.items()},
        "pages": _pages(reference, "--"),
        "school" if thesis else "howpublished": reference.get("institution", {}).get("name", ""),
    }
    fields = {name: re.sub(r"([&%$#_])", r"\\\1", text) for name, text in fields.items()}
    fields["doi"] = reference.get("doi", "")
    lines = [f"  {name} = {{{text}}},\n" for name, text in fields.items() if text]
    return f"@{kind}{{{key},\n{''.join(lines)}}}\n"


def _bibtex_name(author: Mapping[str, str]) -> str:
    if "name" in author:
        return f"{{{author['name']}}}"
    return ", ".join(filter(None, [_surname(author), author.get("given-names")]))


def _surname(author: Mapping[str, str]) -> str:
    return f"{author.get('name-particle', '')} {author['family-names']}".strip()


def _name(author: Mapping[str, str], surname_first: bool = False) -> str:
    if "name" in author:
        return author["name"]
    surname = _surname(author)
    given = author.get("given-names", "").replace(".", ". ").replace(". -", ".-").split()
    initials = " ".join("-".join(f"{part[0]}." for part in name.split("-")) for name in given)
    if not initials:
        return surname
    return f"{surname}, {initials}" if surname_first else f"{initials} {surname}"


def _pages(reference: Mapping[str, Any], dash: str) -> str:
    return dash.join(str(reference[end]) for end in ("start", "end") if end in reference)


def _sentence(words: object) -> str:
    text = str(words).strip()
    return text if text.endswith((".", "?", "!")) else f"{text}."
