"""The short form of a report, for a terminal."""

import pandas as pd
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from varipop._core.words import SPELL_OUT, count, printable
from varipop.reports import reading
from varipop.reports.report import Report, Tabulated

_MOST_PROBLEMS, _MOST_NOTES = 3, 5
_LABELS = 8  # characters


def show(report: Report) -> None:
    console = Console(highlight=False)
    console.width = min(console.width, 100)

    def plain(text: str, style: str = "") -> Text:
        # Spelt out here, so that columns are measured as they will be printed.
        encoded = printable(text).encode(console.encoding, SPELL_OUT)
        return Text(encoded.decode(console.encoding), style)

    def labelled(lines: list[tuple[str, str]], style: str) -> None:
        table = Table.grid(padding=(0, 2))
        table.add_column(no_wrap=True, min_width=_LABELS)
        table.add_column(overflow="fold")
        for label, text in lines:
            table.add_row(plain(label, style), plain(text))
        console.print(table)

    notes = [("Note", note) for note in report.notes[:_MOST_NOTES]]
    labelled([*reading.lines(report), *notes], "dim")
    if rows := reading.tally(report):
        tally = Table.grid(padding=(0, 2))
        tally.add_column(min_width=_LABELS)
        for _ in rows[0][1:]:
            tally.add_column(justify="right")
        for label, *cells in rows:
            tally.add_row(plain(label, "dim"), *map(plain, cells))
        console.print(tally)
    console.print()

    def tabulate(frame: pd.DataFrame) -> None:
        table = Table(*(Column(plain(name)) for name in frame.columns), box=None, pad_edge=False)
        for row in frame.fillna("–").itertuples(index=False):
            table.add_row(*map(plain, row))
        console.print(table, "")

    for i, paragraph in enumerate(report.answer):
        if i + 1 == len(report.answer) and report.closing_table is not None:
            tabulate(report.closing_table)
        console.print(plain(paragraph, "" if i else "bold"), end="\n\n")
        if i + 1 == report.leading_paragraphs:
            for frame in _leading_tables(report):
                tabulate(frame)
    numbers = Table.grid(padding=(0, 2))
    for line in report.headlines:
        interval = f"95% interval {line.interval}" if line.interval else ""
        numbers.add_row(plain(line.label), plain(line.value, "bold cyan"), plain(interval, "dim"))
    if report.headlines:
        console.print(numbers)
        console.print()

    if problems := report.problems:
        labelled(problems[:_MOST_PROBLEMS], "yellow")
        if more := len(problems[_MOST_PROBLEMS:]):
            labelled([("", f"The report has {count(more, 'lesser problem')} too.")], "")
        console.print()
    console.print(
        plain(f"To repeat this{', with nothing guessed' if report.reading else ''}:", "dim")
    )
    console.print(
        plain(f"  {report.command}"), soft_wrap=True
    )  # one line, so that it can be pasted


def _leading_tables(report: Report) -> list[pd.DataFrame]:
    blocks = (block for section in report.sections.values() for block in section.blocks)
    return [block.frame for block in blocks if isinstance(block, Tabulated) and block.leads]
