"""How the file was read, in the few lines that come before the answer."""

from typing import Any

from varipop._core.words import count, listed, quoted, sentence
from varipop.reports.report import Report, written_rows

_MOST_CENSUSES = 12


def lines(report: Report) -> list[tuple[str, str]]:
    """Return each line that has something to say, with its label."""
    roles = (
        f"{role.replace('_', ' ')} = {_span_of(columns)}"
        for role, columns in report.columns.items()
    )
    unused = [listed(map(quoted, report.unused_columns))] if report.unused_columns else []
    unused += [f"{quoted(title)} ({why})" for title, why in report.unused_sheets.items()]
    left_out: dict[str, list[Any]] = {}
    for (_, why), rows in report.left_out.items():
        left_out.setdefault(why, []).append(rows)
    labelled = [
        ("Layout", report.layout),
        ("Columns", "; ".join(roles)),
        *(("Codes", _codes(column, codes)) for column, codes in report.codes.items() if codes),
        ("A death", report.death),
        ("A step", sentence(report.step)),
        ("Unused", "; ".join(unused)),
        *(("Left out", _left_out(why, rows)) for why, rows in left_out.items()),
    ]
    return [(label, text) for label, text in labelled if text]


def tally(report: Report) -> list[list[str]]:
    """Return the numbers at each census as rows of text, without the middle of a long study."""
    rows = []
    for label, numbers in report.tally.items():
        cells = [n if isinstance(n, str) else f"{n:,}" for n in numbers]
        if label in ("dead", "born"):
            cells[0] = "–"
        most = _MOST_CENSUSES if max(map(len, report.tally["census"])) < 6 else _MOST_CENSUSES // 2
        if len(cells) > most:
            cells[most // 2 : 1 - most // 2] = ["…"]
        rows.append([label.capitalize(), *cells])
    return rows


def summary(report: Report) -> dict[str, Any]:
    parts = ("layout", "codes", "death", "tally", "unused_columns", "unused_sheets")
    return {part: getattr(report, part) for part in parts} | {
        "step_unit": report.step.unit,
        "saved": report.reading or None,
    }


def _span_of(columns: list[str]) -> str:
    return ", ".join(columns) if len(columns) < 6 else f"{columns[0]} to {columns[-1]}"


def _codes(column: str, meanings: dict[str, str]) -> str:
    groups = {
        meaning: [c for c in meanings if meanings[c] == meaning] for meaning in meanings.values()
    }
    each = (f"{listed(map(quoted, codes), 12)} = {meaning}" for meaning, codes in groups.items())
    return f"In {column}: {'; '.join(each)}."


def _left_out(why: str, sheets: list[Any]) -> str:
    numbers = "" if len(sheets) > 1 else f": {written_rows(sheets[0], 4)}"
    return f"{count(sum(rows.size for rows in sheets), 'row')}, {why}{numbers}"
