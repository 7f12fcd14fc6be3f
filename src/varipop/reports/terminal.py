"""The short form of a report, for a terminal."""

from rich.console import Console
from rich.table import Table
from rich.text import Text

from varipop._core.words import SPELL_OUT, count, printable
from varipop.reports.report import Report, written_rows


def show(report: Report) -> None:
    console = Console(highlight=False)
    console.width = min(console.width, 100)

    def plain(text: str, style: str = "") -> Text:
        # Spelt out here, so that columns are measured as they will be printed.
        encoded = printable(text).encode(console.encoding, SPELL_OUT)
        return Text(encoded.decode(console.encoding), style)

    for i, paragraph in enumerate(report.answer):
        console.print(plain(paragraph, "" if i else "bold"), end="\n\n")
    numbers = Table.grid(padding=(0, 2))
    for line in report.headlines:
        interval = f"95% interval {line.interval}" if line.interval else ""
        numbers.add_row(plain(line.label), plain(line.value, "bold cyan"), plain(interval, "dim"))
    console.print(numbers, end="")
    console.print()

    rest = Table.grid(padding=(0, 2))
    rest.add_column(no_wrap=True)
    rest.add_column(overflow="fold")
    for warning in report.warnings:
        rest.add_row(plain("Warning", "yellow"), plain(warning))
    for check in report.checks:
        if check.passed is False:
            rest.add_row(plain("Failed", "yellow"), plain(f"{check.name}. {check.detail}"))
    if report.columns:
        roles = (f"{role} = {', '.join(names)}" for role, names in report.columns.items())
        rest.add_row(plain("Columns", "dim"), plain("; ".join(roles)))
    for note in report.notes:
        rest.add_row(plain("Data", "dim"), plain(note))
    for (_, why), rows in report.left_out.items():
        text = f"{count(rows.size, 'row')}, {why}: {written_rows(rows, 6)}"
        rest.add_row(plain("Left out", "dim"), plain(text))
    console.print(rest)
