"""All that a study has to say. Every text is plain: none is markup."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from string import Formatter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from varipop import __version__
from varipop._core import words
from varipop._core.words import from_to
from varipop.inference.fit import Check
from varipop.models.errors import NoFertilityError, UndeterminedError
from varipop.readers.log import ReadLog
from varipop.reports.notices import Level, Message, worded
from varipop.reports.references import cited_in

_NO_FERTILITY = (
    "The matrix alone does not say which entries are births, so R0, generation time, the life "
    "table, the demographic variance and extinction with demographic noise are not given. "
    "Say where the births are with `fertility` or `fertility_cells`."
)


class Wording(NamedTuple):
    """How to put one of a fit's checks into words. Its statistics go in the braces.

    `{x:2}` rounds to two significant digits, and `{p:p}` writes a P value.
    """

    name: str = ""  # without one, the check is not listed
    fault: str = ""  # what was found, if it failed
    detail: str = ""
    if_failed: str = ""  # follows the detail
    untested: str = "There are too few records to tell."
    warning: str = ""  # if it failed
    if_passed: str = ""
    undermines: str = ""  # a clause, if a failure is so grave that the study asks before it answers


class Headline(NamedTuple):
    label: str
    value: str
    interval: str
    section: str = ""  # where a page shows it, if not beside the answer


class Verdict(NamedTuple):
    name: str
    passed: bool | None  # None where the check could not be made
    detail: str
    finding: str  # the name, or what was found if it failed
    code: str


class Tabulated(NamedTuple):
    frame: pd.DataFrame
    caption: str
    digits: int
    leads: bool = False  # a whole page shows it beside the answer


@dataclass
class Drawing:
    draw: Callable[..., object]
    caption: str
    height: float
    leads: bool = False  # likewise
    images: dict[str, str] = field(default_factory=dict)  # by format; filled when first shown


@dataclass
class Section:
    heading: str
    gist: str = ""  # with one, the section is folded away behind it
    blocks: list[str | Tabulated | Drawing] = field(default_factory=list)

    def say(self, paragraph: str) -> None:
        self.blocks.append(paragraph)

    def table(
        self, frame: pd.DataFrame, caption: str, digits: int = 3, *, leads: bool = False
    ) -> None:
        """Add a table, with a link to it as CSV. The index is left out."""
        self.blocks.append(Tabulated(frame, caption, digits, leads))

    def figure(
        self, plot: Callable[..., object], caption: str, height: float = 2.9, *, leads: bool = False
    ) -> None:
        """Add a figure, which `plot(ax=...)` draws only if a page is made. Height is in inches."""
        self.blocks.append(Drawing(plot, caption, height, leads))


@dataclass
class Report(ReadLog):
    """It starts as a copy of the log, and puts the reader's notices into words."""

    study: str
    title: str
    options: dict[str, Any] = field(default_factory=dict)  # those that decide the numbers
    method_sentences: list[str] = field(default_factory=list)
    answer: list[str] = field(default_factory=list)  # paragraphs; the first is the verdict
    leading_paragraphs: int = 1  # that come before the leading figure and table
    closing_table: pd.DataFrame | None = None  # a terminal shows it before the last paragraph
    values: dict[str, Any] = field(default_factory=dict)
    intervals: dict[str, Any] = field(default_factory=dict)
    headlines: list[Headline] = field(default_factory=list)
    sections: dict[str, Section] = field(default_factory=dict)
    checks: list[Verdict] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list)
    layout: str = ""  # what the rows are
    death: str = ""  # what one is

    @staticmethod
    def begin(log: ReadLog, study: str, title: str) -> "Report":
        report = Report(study, title, **deepcopy(vars(log)))
        report.messages = list(dict.fromkeys(map(worded, log.notices)))
        report.layout = " ".join(report.texts(Level.LAYOUT))
        deaths = report.texts(Level.DEATH)
        report.death = words.sentence("; or ".join(deaths)) if deaths else ""
        return report

    @property
    def unit(self) -> str:
        """What to call a step: a year, if that is what it is."""
        return self.step.noun

    def describe(self, *sentences: str) -> None:
        """Add to the methods. A work is cited by its name in `references`."""
        self.method_sentences += filter(None, sentences)

    @property
    def methods(self) -> str:
        seed = f", with the seed {self.options['seed']}" if "seed" in self.options else ""
        software = f"The analysis was made with varipop {__version__}{seed}."
        return " ".join([*self.method_sentences, software])

    @property
    def references(self) -> list[str]:
        return cited_in(self.methods)

    def texts(self, level: Level) -> list[str]:
        return [message.text for message in self.messages if message.level is level]

    @property
    def warnings(self) -> list[str]:
        return self.texts(Level.WARNING)

    @property
    def notes(self) -> list[str]:
        return self.texts(Level.NOTE)

    @property
    def assumptions(self) -> list[str]:
        return self.texts(Level.ASSUMPTION)

    def warn(self, code: str, text: str, doubt: str = "") -> None:
        """Add a warning. With a `doubt`, which is a short clause, the study stops to ask."""
        self._add(Message(code, Level.WARNING, text, doubt))

    def note(self, code: str, text: str) -> None:
        self._add(Message(code, Level.NOTE, text))

    def assume(self, *sentences: str) -> None:
        for text in sentences:
            self._add(Message("model_assumption", Level.ASSUMPTION, text))

    def lead_with(self, message: Message) -> None:
        """Put first the reason why most of the findings are null."""
        self.messages.insert(0, message)

    def _add(self, message: Message) -> None:
        if message.text not in self.texts(message.level):
            self.messages.append(message)

    def value(
        self,
        key: str,
        value: Any,
        interval: Any = None,
        *,
        label: str = "",
        section: str = "",
        why: str | None = "",
        write: Callable[[float], str] = words.number,
    ) -> None:
        """Record a number, array, list or dictionary under its JSON key.

        `interval` is (low, high), each shaped like `value`. A `label` makes a number a headline,
        written by `write`, beside the answer or in a `section`. Whatever is None, NaN or infinite
        becomes null, and `why` is then the warning that says why. It is None if that has been said
        already.
        """
        self.values[key] = value
        if interval is not None:
            self.intervals[key] = interval
        if has_null(to_jsonable(value)):
            if why is not None:
                self.warn(
                    f"no_{key}",
                    why or f"Some or all of {key} is infinite or could not be estimated.",
                )
        elif interval is not None and has_null(to_jsonable(interval)):
            self.warn(
                f"no_interval_of_{key}",
                why or f"The interval of {key} is unbounded or could not be estimated.",
            )
        if label:

            def written(x: float | None) -> str:
                return words.number(x) if x is None or not np.isfinite(x) else write(x)

            has_ends = interval is not None and to_jsonable(interval) != [None, None]
            ends = from_to(map(written, interval)) if has_ends else ""
            self.headlines.append(Headline(label, written(value), ends, section))

    def attempt(self, compute: Callable[[], Any], otherwise: Any = np.nan) -> Any:
        """Return a part of a fit. If it is undetermined, warn why and return `otherwise`."""
        try:
            return compute()
        except UndeterminedError as error:
            self.warn(code_of(error), why_not(error))
            return otherwise

    def undetermined(self, why: str, *keys: str, value: float | None = None) -> None:
        self.values |= dict.fromkeys(keys, value)
        self.warn(f"no_{keys[0]}", why)

    def section(self, key: str, heading: str = "", gist: str = "") -> Section:
        """Start a part of the report, or return to it. `result.show(key)` shows it alone."""
        return self.sections.setdefault(key, Section(heading, gist))

    def put_first(self, *keys: str) -> None:
        self.sections = {k: self.sections[k] for k in keys if k in self.sections} | self.sections

    def add_checks(
        self, checks: Mapping[str, Check], wordings: Mapping[str, Wording], **names: str
    ) -> None:
        for key, wording in wordings.items():
            if (check := checks.get(key)) is None:
                continue
            outcome = wording.if_passed if check.passed else wording.if_failed
            detail = wording.untested if check.passed is None else f"{wording.detail} {outcome}"
            failed = check.passed is False
            texts = [wording.name, wording.fault if failed else wording.name, detail.strip()]
            texts += [wording.warning, wording.undermines] if failed else ["", ""]
            place = {"row": self.place(check["row"])} if "row" in check else {}
            name, finding, detail, warning, clause = (
                _Statistics().format(text, **{"step": self.unit} | check | names | place)
                for text in texts
            )
            if name:
                name, finding = (
                    words.capitalised(text) if text[0].isascii() else text
                    for text in (name, finding)
                )
                self.checks.append(Verdict(name, check.passed, detail, finding, key))
            if clause or warning:
                self.warn(f"check_{key}", warning or f"{finding}. {detail}", clause)

    def add_step(self, **per_year: float) -> None:
        """Record the length of a step and, if the times say what a year is, results per year."""
        self.values["step"] = self.step.length
        if self.step.years is not None:
            self.values["per_year"] = {"steps": 1 / self.step.years} | per_year

    @property
    def doubts(self) -> dict[str, Message]:
        """What must be confirmed before there is an answer, by the code that confirms it."""
        return {m.code.removeprefix("check_"): m for m in self.messages if m.doubt}

    def say_confirmed(self) -> None:
        """Turn the doubts into assumptions, and name them in the answer."""
        if clauses := list(dict.fromkeys(message.doubt for message in self.doubts.values())):
            self.answer[0] += f" This rests on what you confirmed: {'; '.join(clauses)}."
        self.messages = [
            replace(message, level=Level.ASSUMPTION) if message.doubt else message
            for message in self.messages
        ]

    @property
    def problems(self) -> list[tuple[str, str]]:
        """Every warning and failed check, with the gravest first."""
        warned = {message.code for message in self.messages}
        failed = [c for c in self.checks if c.passed is False and f"check_{c.code}" not in warned]
        return [("Warning", text) for text in self.warnings] + [
            ("Failed", f"{check.finding}. {check.detail}") for check in failed
        ]

    def reword(self, change: Callable[[str], str]) -> None:
        """Apply `change` to every sentence that may name an option."""
        self.answer = list(map(change, self.answer))
        self.messages = [replace(message, text=change(message.text)) for message in self.messages]
        self.checks = [check._replace(detail=change(check.detail)) for check in self.checks]
        if red_list := self.sections.get("red_list"):
            red_list.blocks = [change(b) if isinstance(b, str) else b for b in red_list.blocks]


class _Statistics(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec == "p":
            return "P < 0.001" if value < 0.001 else f"P = {value:.2g}"
        if format_spec.isdigit() or not format_spec:
            return words.written(value, int(format_spec or 3))
        return format(value, format_spec)


def code_of(error: UndeterminedError) -> str:
    return "no_fertility" if isinstance(error, NoFertilityError) else "undetermined"


def why_not(error: UndeterminedError) -> str:
    return _NO_FERTILITY if isinstance(error, NoFertilityError) else words.sentence(error)


def to_jsonable(value: Any) -> Any:
    """Return `value` in JSON's own types, with None for whatever is not finite."""
    if isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index):
        value = value.tolist()
    if isinstance(value, pd.DataFrame):
        value = value.to_dict("records")
    if isinstance(value, dict):
        return {str(key): to_jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_jsonable(item) for item in value]
    if isinstance(value, float):
        return value if np.isfinite(value) else None
    return value if value is None or isinstance(value, int) else str(value)


def has_null(value: Any) -> bool:
    if isinstance(value, dict | list):
        return any(map(has_null, value.values() if isinstance(value, dict) else value))
    return value is None


def runs_of(rows: Any) -> list[list[int]]:
    """Shorten sorted row numbers to the first and last of each unbroken run."""
    breaks = np.flatnonzero(np.diff(rows) > 1)
    firsts, lasts = rows[np.append(0, breaks + 1)], rows[np.append(breaks, -1)]
    return [[int(a), int(b)] for a, b in zip(firsts, lasts, strict=True)]


def written_rows(rows: Any, most: int) -> str:
    return words.listed((a if a == b else f"{a}–{b}" for a, b in runs_of(rows)), most)
