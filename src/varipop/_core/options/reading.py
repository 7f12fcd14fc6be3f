"""How a file is read. With all of them stated, these options are a whole *reading* of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from varipop._core.errors import OptionError
from varipop._core.options import (
    Names,
    Options,
    as_names,
    as_whole,
    choice,
    columns,
    declare,
    labels,
    ranged,
    several,
    switch,
)

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}


def _conditions(name: str, value: Names) -> list[str]:
    return [value] if isinstance(value, str) else list(map(str, value))


@dataclass(kw_only=True)
class Reading(Options):
    """Every study takes these."""

    reading: Any = declare(
        "A reading that was saved earlier. The file is read just so, with nothing guessed.",
        "FILE",
        accepts="path or dict",
        file_unless=(),
    )
    no_guessing: bool = switch("Use no column and no code but those that the options name.")
    sheet: list[str] | None = labels(
        "The sheets of a workbook, or the objects in one of R's files, to read.", "NAME[,NAME]"
    )
    encoding: str | None = declare(
        "The text encoding, such as cp1250, if it is not UTF-8, UTF-16 or cp1252.", "NAME"
    )
    separator: str | None = choice("What stands between the cells.", "|".join(SEPARATORS))
    header_row: int | None = ranged(
        "The row that names the columns, or 0 if there is none.", int, 0, 10_000_000
    )
    decimal: str | None = choice("The decimal mark, if 1.234 could be either.", "point|comma")
    dates: str | None = choice("The order of dates such as 04/03/2021.", "day-first|month-first")
    fill_down: list[str] | None = columns(
        "The columns whose values are typed only where they change.", role=False, adds=True
    )
    where: list[str] | None = declare(
        "Keep only the rows that match, as in species=oak,ash or age>=0 or sex!=M. It may be "
        "given more than once.",
        "COL=VALUE",
        accepts="str or list",
        repeated=True,
        check=_conditions,
        adds=True,
    )
    unused: list[str] | None = columns(
        "The columns that have no bearing, whatever they look like.", role=False, adds=True
    )

    #: Options from outside the class that a saved reading holds too.
    also_saved: ClassVar[tuple[str, ...]] = ()

    @property
    def roles(self) -> dict[str, list[str]]:
        """The columns that have a role, by the option that gives it."""
        values = {name: getattr(self, name) for name, o in self.declared().items() if o.role}
        return {
            name: [value] if isinstance(value, str) else list(value)
            for name, value in values.items()
            if value
        }

    @property
    def individuals(self) -> list[str]:
        """The columns that name whatever is followed through time."""
        return []

    @property
    def measured(self) -> str:
        """The name of what was recorded at each census."""
        return ""

    def with_answer(self, answer: Mapping[str, Any]) -> dict[str, Any]:
        """Return the options that an answer changes, with those that it adds to in full."""
        changed = dict(answer)
        for name, value in answer.items():
            if self.declared()[name].adds:
                changed[name] = list(dict.fromkeys([*(getattr(self, name) or []), *value]))
        return changed


def codes(help: str) -> Any:
    return labels(help, "[COL=]CODE,...", adds=True)


def _months(name: str, value: Names) -> list[int]:
    return [as_whole(name, month, 1, 12) for month in as_names(value)]


@dataclass(kw_only=True)
class RecordReading(Reading):
    """The studies of records over time take these."""

    time: list[str] | None = columns("The column of times or dates; or those of year and month.")
    time_unit: str | None = choice(
        "What the numbers in the column of times count. serial is a spreadsheet's dates.",
        "year|month|week|day|hour|serial",
    )
    first_month: int | None = ranged("The month that starts a study of under a year.", int, 1, 12)
    months: list[int] | None = several(
        "Keep only the dates in these months.", "N,N,...", check=_months
    )
    censuses: list[str] | None = columns("If there is a column for each census: those, in order.")
    unseen: list[str] | None = codes("The codes, such as 0 or 999, for not seen.")
    real: list[str] | None = codes("The values that look like codes or slips, and are not.")


@dataclass(kw_only=True)
class PanelReading(RecordReading):
    """The studies that follow individuals or sites take these."""

    step: float | None = ranged(
        "The usual time between censuses, in the unit of the times. Dates count in days.",
        kind=float,
        low=0,
        high=1e30,
    )
    exact_ids: bool = switch("Ids that differ only in case or in leading zeros are different.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.step == 0:
            raise OptionError("step", "it has no length", "Give a number above 0")


@dataclass(kw_only=True)
class Confirming(Options):
    """A saved reading never holds this, since next year's file may have a new slip."""

    confirm: list[str] | None = labels(
        "The codes of findings that look like faults of the file, and that you know are not.",
        "CODE[,CODE]",
        adds=True,
    )
