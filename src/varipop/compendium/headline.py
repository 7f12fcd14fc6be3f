"""The headline counts of a ledger. The Snakefile prints them, so this imports no pandas."""

import csv
from collections import Counter
from collections.abc import Iterable, Mapping

from varipop.compendium.report.plan import ReportPlan
from varipop.compendium.verdict import VERDICTS


def counts(rows: Iterable[Mapping[str, str]]) -> dict[tuple[str, str], Counter[str]]:
    """Count verdicts by paper and kind, without the rows that were used to choose a reading."""
    found: dict[tuple[str, str], Counter[str]] = {}
    for row in rows:
        if row["used_to_choose"] == "no":
            found.setdefault((row["paper"], row["kind"]), Counter())[row["verdict"]] += 1
    return found


def closing_words(report: ReportPlan) -> str:
    """Return the counts of the papers that are up to date, and where to look."""
    plans, folder = report.papers, report.settings.folder
    rows: list[dict[str, str]] = []
    for plan in plans:
        claims = plan.folder / "claims.csv"
        if plan.stamp.exists() and claims.exists():
            with claims.open(encoding="utf-8", newline="") as file:
                rows += csv.DictReader(file)
    if not rows:
        return f"Results are in {folder}"

    lines = [f"{'paper':<20}{'kind':<11}" + "  ".join(VERDICTS)]
    for (paper, kind), found in counts(rows).items():
        cells = (f"{found[verdict]:>{len(verdict)}}" for verdict in VERDICTS)
        lines.append(f"{paper:<20}{kind + 's':<11}" + "  ".join(cells))
    chosen = sum(row["used_to_choose"] == "yes" for row in rows)
    lines.append(f"Left out: {chosen} results that were used to choose a reading.")
    lines += [
        f"{plan.key} did not run at the paper's setting: {changed}"
        for plan in plans
        if (changed := plan.settings.departures(plan.key))
    ]
    lines += ["", f"Figures, tables and notebooks: {folder / '<paper>'}"]
    if report.ledger_stamp.exists():
        lines.append(f"The ledger: {folder / 'claims.csv'}")
    if report.site_stamp.exists():
        lines.append(f"Start reading at {(report.site / 'index.html').absolute()}")
    return "\n".join(["", *lines, ""])
