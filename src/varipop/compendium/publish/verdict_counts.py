"""The headline counts of a run, in words. The Snakefile prints them, so this imports no pandas."""

import csv
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from varipop._core.words import listed
from varipop.compendium.publish.plan import ReportPlan
from varipop.compendium.verdict import COUNTED, counted

Row = Mapping[str, str]

KINDS = {"number": "Numbers", "statement": "Statements", "cell": "Table cells"}
# What is said of one conclusion, and of several.
_CONCLUSIONS = {
    "holds": ("holds", "hold"),
    "partly": ("holds in part", "hold in part"),
    "fails": ("fails", "fail"),
    "untestable": ("cannot be tested", "cannot be tested"),
}


def read(path: Path) -> list[dict[str, str]]:
    """Return the rows of a CSV file, or none if it is not there."""
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def counts(rows: Iterable[Row]) -> dict[tuple[str, str], Counter[str]]:
    """Count verdicts by paper and kind, without the rows that are no evidence."""
    tallies: dict[tuple[str, str], Counter[str]] = {}
    for row in rows:
        if counted(row) == "yes":
            tallies.setdefault((row["paper"], row["kind"]), Counter())[row["verdict"]] += 1
    return tallies


def holding(conclusions: Sequence[Row]) -> str:
    """Say how many conclusions have each verdict: "3 hold and 1 fails"."""
    tally = Counter(row["verdict"] for row in conclusions)
    return listed(
        [f"{tally[v]} {say[tally[v] > 1]}" for v, say in _CONCLUSIONS.items() if tally[v]]
    )


def concluded(conclusions: Sequence[Row]) -> str:
    if not conclusions:
        return "No conclusions are listed."
    words = f"Of the {len(conclusions)} conclusions in the abstracts, {holding(conclusions)}."
    # A tally gives, in brackets, the reason why a row is not counted.
    weak = sum(row["verdict"] == "holds" and "(" in row["tally"] for row in conclusions)
    if not weak:
        return words
    return (
        f"{words} For {weak} of those that hold, the evidence is weaker: it includes a result that "
        "we also used to interpret the paper, or that follows from another."
    )


def rival_words(conclusion: Row) -> str:
    """Say whether a verdict survives the rival readings, and name those that it does not."""
    rivals = [rival.rpartition(": ") for rival in conclusion["rivals"].split("; ") if rival]
    others = [f"{name}: {v}" for name, _, v in rivals if v != conclusion["verdict"]]
    if others:
        return f"{conclusion['rival_readings']} ({'; '.join(others)})"
    return conclusion["rival_readings"] + (f" ({len(rivals)} tried)" if rivals else "")


def agreeing(rows: Sequence[Row]) -> str:
    """Say how many of the counted results agree, and what became of the rest."""
    totals: dict[str, Counter[str]] = {kind: Counter() for kind in KINDS}
    for (_, kind), tally in counts(rows).items():
        totals[kind] += tally
    shares = [
        f"{n['agrees']:,} of {n.total():,} {KINDS[k].lower()}" for k, n in totals.items() if n
    ]
    if not shares:
        return "No printed result is counted."
    whole: Counter[str] = sum(totals.values(), Counter())
    rest = listed([f"{whole[v]:,} {v}" for v in COUNTED[1:] if whole[v]])
    rest = rest.replace("differs", "different")
    return f"{listed(shares)} agree with ours" + (f", leaving {rest}." if rest else ".")


def left_out(rows: Sequence[Row]) -> str:
    reasons = Counter(why for row in rows if (why := counted(row)) != "yes")
    if not reasons:
        return ""
    words = listed([f"{count:,} {why}" for why, count in reasons.most_common()])
    words = words.replace("used to choose", "used to choose a reading")
    return f"Of {len(rows):,} printed results, these are no evidence and are not counted: {words}."


NO_DATABASE = (
    "For the chapter on real life cycles, download COMPADRE or COMADRE from compadre-db.org, and "
    "add --config database=FILE"
)


def closing_words(report: ReportPlan) -> str:
    """Return the counts of the papers that are up to date, and where to look."""
    plans, folder = report.papers, report.settings.folder
    fresh = [plan for plan in plans if plan.stamp.exists()]
    rows = [row for plan in fresh for row in read(plan.folder / "claims.csv")]
    hint = [] if report.database else [NO_DATABASE]
    if not rows:
        return "\n".join([f"Results are in {folder}", *hint])

    lines = [f"{'paper':<20}conclusions"]
    for plan in fresh:
        lines.append(f"{plan.key:<20}{holding(read(plan.folder / 'conclusions.csv')) or 'none'}")
    lines += ["", f"{'paper':<20}{'kind':<11}" + "  ".join(COUNTED)]
    for (paper, kind), tallies in counts(rows).items():
        cells = (f"{tallies[verdict]:>{len(verdict)}}" for verdict in COUNTED)
        lines.append(f"{paper:<20}{kind + 's':<11}" + "  ".join(cells))
    lines.append(left_out(rows))
    lines += [
        f"{plan.key} did not run at the paper's setting: {changed}"
        for plan in plans
        if (changed := plan.settings.departures(plan.key))
    ]
    lines += ["", f"Figures, tables and notebooks: {folder / '<paper>'}"]
    if report.ledger_stamp.exists():
        lines.append(f"The conclusions and the ledger: {report.conclusions}, {report.ledger[0]}")
    lines += hint
    if report.site_stamp.exists():
        lines.append(f"Start reading at {(report.site / 'index.html').absolute()}")
    return "\n".join(["", *lines, ""])
