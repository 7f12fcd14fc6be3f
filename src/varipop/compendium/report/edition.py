"""What the site and the supplement both say about a run, as plain data for their templates."""

import csv
import json
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime
from typing import Any

from varipop.compendium import bibliography, catalogue, headline, provenance
from varipop.compendium.report.plan import ReportPlan
from varipop.compendium.verdict import VERDICTS

Row = dict[str, Any]

_FEW = 5  # cells of one table that are still listed one by one among the differences
_KINDS = {"number": "Numbers", "statement": "Statements", "cell": "Table cells"}
_MEANINGS = {
    "agrees": "Within half a unit of the last printed digit plus three standard errors of the "
    "difference. For a statement, its predicate holds.",
    "close": "Beyond that, but within 10% of the printed value or 1.5 units of its last digit.",
    "inconclusive": "It would agree, but our own sampling error is too large to earn the credit.",
    "differs": "Further off, or the predicate fails. The note gives the likely cause.",
    "untestable": "It needs data or text that we do not have.",
}
_WORDS = {
    "title": "Individual variation in population dynamics",
    "ledger": "One row for each result that a paper prints, with ours beside it. One rule gives "
    "every verdict, and no number has a tolerance of its own. Growth rates are compared as λ − 1. "
    "A statement is tested by a literal, model-written predicate, given with its row.",
    "chosen": "† The printed value helped to choose a reading or fit a constant. Matching it is no "
    "evidence, so the counts leave it out.",
    "differences": "A difference may come from the paper, from a detail that it leaves unstated, "
    "or from our reading of it. Results that share an explanation are listed together.",
    "cite": "For the science, cite the original papers. Cite this compendium for its code and its "
    "reproductions:",
}


def describe(plan: ReportPlan) -> dict[str, Any]:
    claims, recorded = plan.ledger
    with claims.open(encoding="utf-8", newline="") as file:
        rows = [row | {"ours": ours(row)} for row in csv.DictReader(file)]
    record = json.loads(provenance.published(recorded))
    software = catalogue.read_yaml(plan.citation)
    authors = bibliography.authors(software).rstrip(".")
    return {
        "words": _WORDS | _summary(len(plan.papers), rows),
        "notices": notices(record),
        "verdicts": {verdict: _MEANINGS[verdict] for verdict in VERDICTS},
        "kinds": {kind: name for kind, name in _KINDS.items() if _where(rows, kind=kind)},
        "papers": [_paper(paper.paper, _where(rows, paper=paper.key)) for paper in plan.papers],
        "references": [asdict(entry) for entry in bibliography.entries(plan.settings.papers)],
        "citation": f"{authors}. {software['title']}. Version {software['version']}.",
        "version": str(software["version"]),
        "date": f"{(day := datetime.fromisoformat(record['finished'])).day} {day:%B %Y}",
        "provenance": record,
        "facts": _facts(record),
    }


def notices(record: dict[str, Any]) -> list[dict[str, str]]:
    """Say how a run, as its provenance records it, is not the reproduction proper."""
    found = []
    if record["scale"] == "quick":
        text = "This run has few replicates. Do not quote its numbers or verdicts."
        found.append({"title": "Quick scale", "text": text})
    if changed := record["changed_parameters"]:
        papers = "; ".join(f"{catalogue.paper(k).short}: {_pairs(v)}" for k, v in changed.items())
        text = f"{papers}. These verdicts say nothing about the published results."
        found.append({"title": "Not the paper’s setting", "text": text})
    return found


def ours(row: Row) -> str:
    """Round our number to the second digit of its standard error, and give that error."""
    try:
        value, se = float(row["reproduced"]), float(row["se"])
    except ValueError:  # a statement, or no value
        return str(row["reproduced"])
    if not 1e-5 * abs(value) < se < float("inf"):
        return str(row["reproduced"])
    places = max(0, 1 - int(f"{se:.1e}".partition("e")[2]))
    if places > 6:
        return f"{value:.3g} ± {se:.2g}"
    return f"{value:z.{places}f} ± {se:.{places}f}"


def _paper(paper: catalogue.Paper, rows: list[Row]) -> dict[str, Any]:
    for row in rows:
        row["shown_in"] = _shown_in(row["where"], [*paper.figures, *paper.tables])
    sound = _where(rows, misprint="no")
    return {
        "key": paper.key,
        "short": paper.short,
        "question": paper.question,
        "rows": rows,
        "counts": {
            kind: {verdict: found[verdict] for verdict in VERDICTS}
            for (_, kind), found in headline.counts(rows).items()
        },
        "uncounted": Counter(row["kind"] for row in _where(rows, used_to_choose="yes")),
        "misprints": _groups(_where(rows, misprint="yes")),
        "differences": _groups(_where(sound, verdict="differs")),
        "untestable": _groups(_where(sound, verdict="untestable")),
    }


def _where(rows: Iterable[Row], **values: str) -> list[Row]:
    return [row for row in rows if all(row[column] == v for column, v in values.items())]


def _groups(rows: list[Row]) -> list[dict[str, Any]]:
    """Group results by their note. Many cells of one table form a group without one."""
    cells = Counter(row["where"] for row in _where(rows, kind="cell"))
    groups: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        many = row["kind"] == "cell" and cells[row["where"]] > _FEW
        groups.setdefault((row["where"], "") if many else ("", row["note"]), []).append(row)
    return [
        {"table": table, "note": note, "rows": found} for (table, note), found in groups.items()
    ]


def _shown_in(where: str, drawn: list[str]) -> str:
    """Return the name of our figure or table that a place such as "Fig. 2b" stands for."""
    place = re.search(r"\b(fig|table)[a-z.]* *([A-Z]?\d+)", where, re.IGNORECASE)
    name = f"{place[1].lower()}{place[2]}" if place else ""
    return name if name in drawn else ""


def _summary(papers: int, rows: list[Row]) -> dict[str, str]:
    chosen = len(_where(rows, used_to_choose="yes"))
    return {
        "about": f"This compendium rebuilds the models of {papers} paper{'s' * (papers > 1)} in "
        "population ecology, redraws the figures and tables, and checks each printed result "
        "against its own.",
        "headline": _headline(rows),
        "uncounted": f"The counts leave out {chosen:,} of the {len(rows):,} printed results: they "
        "helped to choose a reading, so matching them is no evidence." * (chosen > 0),
    }


def _headline(rows: list[Row]) -> str:
    totals: dict[str, Counter[str]] = {kind: Counter() for kind in _KINDS}
    for (_, kind), found in headline.counts(rows).items():
        totals[kind] += found
    shares = [
        f"{found['agrees']:,} of {found.total():,} {_KINDS[kind].lower()}"
        for kind, found in totals.items()
        if found
    ]
    if not shares:
        return "Every printed result was used to choose a reading, so none is counted."
    return " and ".join(filter(None, [", ".join(shares[:-1]), shares[-1]])) + " agree."


def _facts(record: dict[str, Any]) -> dict[str, str]:
    commit = record["commit"] or "none: not run in a git checkout"
    changed = "; ".join(f"{key}: {_pairs(v)}" for key, v in record["changed_parameters"].items())
    seconds = sum(job["seconds"] for job in record["jobs"].values())
    return {
        "Finished": record["finished"].replace("T", " ").replace("+00:00", " UTC"),
        "Commit": commit + (", with uncommitted changes" if record["uncommitted_changes"] else ""),
        "Scale": record["scale"],
        "Seed": str(record["seed"]),
        "Replicates": f"{record['replicates']} × those of this scale",
        "Changed parameters": changed or "none",
        "Python": record["python"],
        "Machine": f"{record['cpu']}, {record['cores']} cores, {record['system']}",
        "Time": f"{seconds:,.0f} s, summed over {len(record['jobs'])} jobs",
    }


def _pairs(values: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())
