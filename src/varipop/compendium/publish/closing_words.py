"""What the workflow prints when it has finished."""

from varipop.compendium.publish import selection, verdict_counts
from varipop.compendium.publish.plan import ReportPlan
from varipop.compendium.publish.selection import Selection
from varipop.compendium.verdict import TESTED

NO_DATABASE = (
    "For the chapter on real life cycles, download COMPADRE or COMADRE from compadre-db.org, and "
    "add --config database=FILE"
)


def closing_words(report: ReportPlan) -> str:
    """Return the counts of the papers that are up to date, and where to look."""
    folder = report.settings.folder
    fresh = [plan for plan in report.papers if plan.stamp.exists()]

    def rows_of(name: str) -> list[dict[str, str]]:
        return [row for plan in fresh for row in selection.read(plan.folder / name)]

    ledger = selection.of_ledger(rows_of("claims.csv"))
    hint = [] if report.database else [NO_DATABASE]
    if not ledger:
        return "\n".join([f"Results are in {folder}", *hint])

    keys = [plan.key for plan in fresh]
    lines = _conclusions(selection.of_conclusions(rows_of("conclusions.csv")), keys)
    lines += ["", *_scores(ledger, keys), *verdict_counts.agreeing(ledger)]
    lines += [
        f"{plan.key} did not run at the paper's setting: {changed}"
        for plan in report.papers
        if (changed := plan.settings.departures(plan.key))
    ]
    lines += ["", f"Figures, tables and notebooks: {folder / '<paper>'}"]
    if report.ledger_stamp.exists():
        lines.append(f"The conclusions and the ledger: {report.conclusions}, {report.ledger}")
    lines += hint
    if report.stamps["article"].exists():
        lines.append(f"The article: {report.pdfs('article')[0]}")
    if report.stamps["site"].exists():
        lines.append(f"Start reading at {(report.site / 'index.html').absolute()}")
    return "\n".join(["", *lines, ""])


def _conclusions(conclusions: Selection, keys: list[str]) -> list[str]:
    lines = [f"{'paper':<20}{'model':<10}conclusions"]
    for key in keys:
        by_model = verdict_counts.holding_by_model(conclusions.where("paper", key))
        lines += [f"{key:<20}{model:<10}{words}" for model, words in by_model.items()]
    return lines


def _scores(ledger: Selection, keys: list[str]) -> list[str]:
    lines = [f"{'paper':<20}{'results':<22}" + "  ".join(TESTED)]
    for key in keys:
        for name, group in selection.scored(ledger.where("paper", key)).items():
            if group:
                cells = (f"{len(group.where('verdict', v)):>{len(v)}}" for v in TESTED)
                lines.append(f"{key:<20}{name.lower():<22}" + "  ".join(cells))
    return lines
