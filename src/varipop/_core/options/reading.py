"""How to read a file that does not say so itself. Every study takes these options."""

from dataclasses import dataclass

from varipop._core.options import Options, choice, declare


@dataclass(kw_only=True)
class Reading(Options):
    sheet: str | None = declare("The sheet of a workbook, if several hold data.", "NAME")
    encoding: str | None = declare("The text encoding, such as cp1250, if it was misread.", "NAME")
    decimal: str | None = choice("The decimal mark, if 1.234 could be either.", "point|comma")
    dates: str | None = choice("The order of dates such as 04/03/2021.", "day-first|month-first")
