"""What the site and the PDFs all say about a run, as plain data for their templates."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime
from typing import Any

from varipop._core.words import count
from varipop.compendium import catalogue
from varipop.compendium.build import provenance
from varipop.compendium.build.plan import PaperPlan
from varipop.compendium.publish import citation, life_cycles, selection, verdict_counts, words
from varipop.compendium.publish.plan import ReportPlan
from varipop.compendium.publish.selection import Selection
from varipop.compendium.publish.verdict_counts import Link, unlinked
from varipop.compendium.standard import RULES
from varipop.compendium.verdict import TESTED

Row = dict[str, Any]

_FEW = 5  # cells of one table that are still listed one by one among the differences


def describe(plan: ReportPlan, link: Link = unlinked) -> dict[str, Any]:
    """Gather what is said of a run. `link` writes each count, and may tie it to its rows."""
    ledger = selection.of_ledger(selection.read(plan.ledger))
    conclusions = selection.of_conclusions(selection.read(plan.conclusions))
    record = provenance.read(plan.provenance)
    cited = citation.read(plan.citation)
    # A link to a file of the repository must show the code that ran.
    commit = "" if record["uncommitted_changes"] else record["commit"] or ""
    return {
        "words": words.WORDS | {"about": words.about([part.paper for part in plan.papers])},
        "concluded": verdict_counts.concluded(conclusions, link),
        "agreeing": verdict_counts.agreeing(ledger, link),
        "notices": notices(record),
        "reconstructed": " ".join(filter(None, (part.paper.reconstructed for part in plan.papers))),
        "titles": words.TITLES,
        "verdicts": words.MEANINGS,
        "outcomes": words.CONCLUSIONS,
        "models": words.MODELS,
        "exclusions": words.EXCLUSIONS,
        "rules": [(name, *rule) for name, rule in RULES.items()],
        "kinds": selection.KINDS,
        "scored": [name for name, group in selection.scored(ledger).items() if group],
        "papers": [_paper(part, ledger, conclusions, link) for part in plan.papers],
        "life_cycles": life_cycles.finding(plan.life_cycles, is_stored=not plan.database),
        "citation": asdict(cited) | {"text": cited.text} | cited.addresses_at(commit),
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


def ours(row: selection.Row) -> str:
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


def _paper(plan: PaperPlan, ledger: Selection, conclusions: Selection, link: Link) -> Row:
    paper = plan.paper
    results = ledger.where("paper", paper.key)
    rows = [_result(row, [*paper.figures, *paper.tables]) for row in results.rows]
    sound = _where(rows, misprint="no")
    by_id = {row["id"]: row for row in rows}
    return {
        "key": paper.key,
        "short": paper.short,
        "question": paper.question,
        "illustrated": paper.illustrated,
        "conclusions": [
            _conclusion(conclusion, by_id)
            for conclusion in conclusions.where("paper", paper.key).rows
        ],
        "holding": verdict_counts.holding_by_model(conclusions.where("paper", paper.key), link),
        "errata": [
            {**erratum, "evidence": _by_outcome(by_id[id_] for id_ in erratum["rows"].split())}
            for erratum in selection.read(plan.published / "errata.csv")
        ],
        "experiments": {
            name: f"{experiment.module}.{name}" for name, experiment in paper.experiments.items()
        },
        "rows": rows,
        "agreeing": verdict_counts.agreeing(results, link),
        "agreeing_briefly": verdict_counts.agreeing(results, link, briefly=True),
        "scores": {
            name: {
                "words": verdict_counts.score(group, link),
                "counts": {verdict: len(group.where("verdict", verdict)) for verdict in TESTED},
            }
            for name, group in selection.scored(results).items()
            if group
        },
        "misprints": _groups(_where(rows, misprint="yes")),
        "differences": _groups(_where(sound, verdict="differs")),
        "untestable": _groups(_where(sound, verdict="untestable")),
    }


def _result(row: selection.Row, drawn: list[str]) -> Row:
    cause = row["cause"] or ("misprint" if row["misprint"] == "yes" else "")
    standing = row["counted"] if row["counted"] in words.EXCLUSIONS else ""
    if row["verdict"] == "differs" and row["used_to_choose"] == "yes":
        standing = "although used to choose"
    return {
        **row,
        "anchor": f"{row['paper']}-{row['id']}",
        "ours": ours(row),
        "shown_in": _shown_in(row["where"], drawn),
        "reason": words.CAUSES.get(cause, ""),
        "standing": standing,
    }


def _conclusion(conclusion: selection.Row, by_id: dict[str, Row]) -> Row:
    changes = "A rival reading changes this." if conclusion["rival_readings"] == "changes" else ""
    deciding, bearing = (
        [by_id[id_] for id_ in conclusion[column].split()] for column in ("rows", "bearing")
    )
    roles = {"Decided by": deciding, "Also bearing on it:": bearing}
    return {
        **conclusion,
        "evidence": {role: _by_outcome(rows) for role, rows in roles.items() if rows},
        "deciding": deciding,
        "evidence_in_brief": _in_brief(deciding, bearing),
        "under_rivals": verdict_counts.rival_words(conclusion),
        "remarks": f"{conclusion['caveat']} {changes}".strip(),
    }


def _in_brief(deciding: list[Row], bearing: list[Row]) -> str:
    words = f"{count(len(deciding), 'result decides', 'results decide')} it"
    if bearing:
        words += f"; {count(len(bearing), 'more bears', 'more bear')} on it"
    if misses := _where(bearing, verdict="differs"):
        words += f", of which {count(len(misses), 'differs', 'differ')}"
    return words


def _by_outcome(rows: Iterable[Row]) -> dict[str, list[str]]:
    """Gather the ids of rows under such words as "agrees, used to choose"."""
    ids: dict[str, list[str]] = {}
    for row in rows:
        outcome = ", ".join(filter(None, [row["verdict"], row["standing"]]))
        ids.setdefault(outcome, []).append(row["id"])
    return ids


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
