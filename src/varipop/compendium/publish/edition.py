"""What the site and the supplement both say about a run, as plain data for their templates."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from varipop._core.words import count, listed
from varipop.compendium import catalogue
from varipop.compendium.build import provenance
from varipop.compendium.build.plan import PaperPlan
from varipop.compendium.publish import verdict_counts
from varipop.compendium.publish.plan import ReportPlan
from varipop.compendium.publish.words import CAUSES, CONCLUSIONS, MEANINGS, WORDS
from varipop.compendium.standard import RULES
from varipop.compendium.verdict import COUNTED, counted

Row = dict[str, Any]

_FEW = 5  # cells of one table that are still listed one by one among the differences


def describe(plan: ReportPlan) -> dict[str, Any]:
    claims, recorded = plan.ledger
    blank = {"cause": "", "rule": ""}  # a stored ledger may lack these columns
    rows = [
        blank | row | {"ours": ours(row), "counted": counted(row)}
        for row in verdict_counts.read(claims)
    ]
    conclusions = verdict_counts.read(plan.conclusions)
    record = provenance.read(recorded)
    software = catalogue.read_yaml(plan.citation)
    names = ("name", "given-names", "family-names")
    authors = listed(" ".join(a[name] for name in names if name in a) for a in software["authors"])
    return {
        "words": WORDS | _summary(len(plan.papers), rows, conclusions),
        "notices": notices(record),
        "reconstructed": " ".join(filter(None, (part.paper.reconstructed for part in plan.papers))),
        "verdicts": MEANINGS,
        "outcomes": CONCLUSIONS,
        "rules": [(name, *rule) for name, rule in RULES.items()],
        "kinds": {
            kind: name for kind, name in verdict_counts.KINDS.items() if _where(rows, kind=kind)
        },
        "papers": [
            _paper(paper, _where(rows, paper=paper.key), _where(conclusions, paper=paper.key))
            for paper in plan.papers
        ],
        "citation": f"{authors}. {software['title']}. Version {software['version']}.",
        "version": str(software["version"]),
        "date": f"{(day := datetime.fromisoformat(record['finished'])).day} {day:%B %Y}",
        "provenance": record,
        "facts": _facts(record),
    }


def notices(record: dict[str, Any]) -> list[dict[str, str]]:
    """Say how a run, as its provenance records it, is not the reproduction proper."""
    notices = []
    if record["scale"] == "quick":
        text = "This run has few replicates. Do not quote its numbers or verdicts."
        notices.append({"title": "Quick scale", "text": text})
    if changed := record["changed_parameters"]:
        papers = "; ".join(f"{catalogue.paper(k).short}: {_pairs(v)}" for k, v in changed.items())
        text = f"{papers}. These verdicts say nothing about the published results."
        notices.append({"title": "Not the paper’s setting", "text": text})
    return notices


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


def _paper(plan: PaperPlan, rows: list[Row], conclusions: list[Row]) -> dict[str, Any]:
    paper = plan.paper
    for row in rows:
        row["shown_in"] = _shown_in(row["where"], [*paper.figures, *paper.tables])
        row["reason"] = CAUSES.get(
            row["cause"] or ("misprint" if row["misprint"] == "yes" else ""), ""
        )
        row["marked"] = row["counted"] not in ("yes", "untestable")
    sound, by_id = _where(rows, misprint="no"), {row["id"]: row for row in rows}
    return {
        "key": paper.key,
        "short": paper.short,
        "question": paper.question,
        "conclusions": [_conclusion(conclusion, by_id) for conclusion in conclusions],
        "errata": verdict_counts.read(plan.published / "errata.csv"),
        "rows": rows,
        "counts": {
            kind: {verdict: tally[verdict] for verdict in COUNTED}
            for (_, kind), tally in verdict_counts.counts(rows).items()
        },
        "uncounted": Counter(row["kind"] for row in rows if row["counted"] != "yes"),
        "misprints": _groups(_where(rows, misprint="yes")),
        "differences": _groups(_where(sound, verdict="differs")),
        "untestable": _groups(_where(sound, verdict="untestable")),
    }


def _conclusion(conclusion: Row, by_id: dict[str, Row]) -> Row:
    rows = [by_id[id_] for id_ in conclusion["rows"].split()]
    changes = "A rival reading changes this." if conclusion["rival_readings"] == "changes" else ""
    return conclusion | {
        "rows": rows,
        "marked": any(row["marked"] for row in rows),
        "under_rivals": verdict_counts.rival_words(conclusion),
        "remarks": f"{conclusion['caveat']} {changes}".strip(),
    }


def _where(rows: Iterable[Row], **values: str) -> list[Row]:
    return [row for row in rows if all(row[column] == v for column, v in values.items())]


def _groups(rows: list[Row]) -> list[dict[str, Any]]:
    """Group results by their cause and note. Many cells of one table form a group without one."""
    cells = Counter(row["where"] for row in _where(rows, kind="cell"))
    groups: dict[tuple[str, str, str], list[Row]] = {}
    for row in rows:
        many = row["kind"] == "cell" and cells[row["where"]] > _FEW
        key = (row["where"], "", "") if many else ("", row["reason"], row["note"])
        groups.setdefault(key, []).append(row)
    return [
        {"table": table, "reason": reason, "note": note, "rows": members}
        for (table, reason, note), members in groups.items()
    ]


def _shown_in(where: str, drawn: list[str]) -> str:
    """Return the name of our figure or table that a place such as "Fig. 2b" stands for."""
    place = re.search(r"\b(fig|table)[a-z.]* *([A-Z]?\d+)", where, re.IGNORECASE)
    name = f"{place[1].lower()}{place[2]}" if place else ""
    return name if name in drawn else ""


def _summary(papers: int, rows: list[Row], conclusions: list[Row]) -> dict[str, str]:
    return {
        "about": f"This compendium rebuilds the models of {count(papers, 'paper')} in "
        "population ecology, redraws the figures and tables, and checks each printed result "
        "against its own.",
        "holding": verdict_counts.concluded(conclusions),
        "headline": verdict_counts.agreeing(rows),
        "uncounted": verdict_counts.left_out(rows),
    }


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
