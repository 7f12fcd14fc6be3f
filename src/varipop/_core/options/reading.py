"""How to read a file that does not say so itself. Every study takes these options."""

from dataclasses import dataclass

from varipop._core.options import Names, Options, choice, declare, several


@dataclass(kw_only=True)
class Reading(Options):
    sheet: Names | None = several("The sheet, or sheets, of a workbook to read.", "NAME[,NAME]")
    where: Names | None = declare(
        "Keep only the rows that match, as in species=oak,ash or age>=0 or sex!=M. It may be "
        "given more than once.",
        "COL=VALUE",
        accepts="str or list",
        repeated=True,
    )
    encoding: str | None = declare(
        "The text encoding, such as cp1250, if it is not UTF-8, UTF-16 or cp1252.", "NAME"
    )
    decimal: str | None = choice("The decimal mark, if 1.234 could be either.", "point|comma")
    dates: str | None = choice("The order of dates such as 04/03/2021.", "day-first|month-first")


@dataclass(kw_only=True)
class RecordReading(Reading):
    unseen: Names | None = several("The codes, such as 0 or 999, for not seen.", "CODE,...")
