"""Propose the reading of captures: where the histories are, and which of MARK's kinds they are."""

import re

import numpy as np

from varipop._core.arrays import FloatArray, Mask
from varipop._core.errors import Answer
from varipop._core.options.census import CaptureReading
from varipop._core.words import count
from varipop.readers.cells import dates, values, wide
from varipop.readers.cells.column import Column
from varipop.readers.execute import captures, panel
from varipop.readers.execute.panel import Panel
from varipop.readers.files import mark
from varipop.readers.propose import evidence, formats, ids, times, vocabulary
from varipop.readers.propose.census import sessions
from varipop.readers.propose.draft import MOST_ANSWERS, Draft

_HISTORY = ("history", "ch", "capture history", "encounter history", "eh")
_MOST_GROUPS = 6


def histories(draft: Draft[CaptureReading]) -> None:
    """If the file holds capture histories, settle all about them. If not, change nothing."""
    reading = draft.reading
    is_mark = draft.data.file(reading).is_mark
    if reading.layout == "capture-list":
        return
    _headed_format(draft)
    if draft.is_open("history", "censuses"):
        draft.pick(
            "history", [mark.HISTORY] if is_mark else _strings(draft), "column of capture histories"
        )
    if not reading.history and not _occasions(draft):
        return
    formats.spell(draft)
    if draft.is_open("id"):
        draft.pick("id", draft.named(vocabulary.ID)[:1])
    if is_mark and draft.is_open("frequency"):
        _counts_of_groups(draft)
    elif not reading.id or draft.named(["freq", "frequency"]):
        ids.frequency(
            draft, draft.whole, [reading.history] if reading.history else reading.censuses or []
        )
    _group(draft)
    ids.one_species(draft)
    table = draft.table
    letters = captures.letters_of(table, reading)
    animals = np.abs(captures.animals(table, reading)).sum(axis=1)
    if draft.is_open("layout"):
        _kind(draft, letters, animals)
    in_doubt = any(question.code == "dead_recoveries" for question in draft.questions)
    if reading.layout == "histories" and draft.is_open("intervals") and not in_doubt:
        sessions.propose(
            draft, ~np.isin(letters, [captures.NOT_CAUGHT, captures.NOT_HELD]), animals
        )


def are_often_missed(rows: Panel) -> bool:
    """Say whether individuals often skip a census, or are recorded twice at one."""
    waits = rows.waits
    usual = times.usual_wait(rows) if waits.size else None
    return bool(usual and np.mean((waits > 1.5 * usual) | (waits < usual / 2)) > 0.03)


def as_list(draft: Draft[CaptureReading]) -> None:
    """Read a row for each capture. Dates that fall in one season each year may be one occasion."""
    draft.state(layout="capture-list")
    _group(draft)
    if not draft.is_open("step"):
        return
    rows = panel.arranged(draft.table, draft.reading)
    usual = times.usual_wait(rows)
    winters = np.count_nonzero(np.diff(np.unique(rows.times.values)) > times.YEAR / 2)
    if rows.times.dated and usual and usual < times.YEAR / 2 and winters >= 2:
        draft.state(step=times.YEAR)
    else:
        draft.state(step=usual)


def _headed_format(draft: Draft[CaptureReading]) -> None:
    """U-CARE and E-SURGE head the histories with H:, the counts with S:, and removals with RC:."""

    def headed(prefix: str) -> list[str]:
        return [name for name in draft.whole.columns if name.upper().startswith(prefix)]

    occasions = headed("H:")
    if not occasions:
        return
    if draft.is_open("history", "censuses") and len(occasions) > 1:
        draft.state(censuses=occasions, layout=draft.reading.layout or "histories")
    elif draft.is_open("history", "censuses"):
        draft.state(history=occasions[0])
    if draft.is_open("frequency") and headed("S:"):
        draft.state(frequency=headed("S:"))
    if draft.is_open("removed"):
        draft.pick("removed", headed("RC:")[:1])


def _strings(draft: Draft[CaptureReading]) -> list[str]:
    """Return the columns of strings such as 0110, which a height called ch is not."""
    table = draft.whole
    named = draft.named(_HISTORY)
    if not named and (times.has_column(draft) or wide.series_of(table.columns)):
        return []
    return [
        name for name in named or draft.free() if _are_histories(table[name], is_named=bool(named))
    ][:1]


def _are_histories(column: Column, *, is_named: bool) -> bool:
    texts = [text.strip("'") for text in column.sample if re.fullmatch(r"'?[0-9A-Za-z.]+", text)]
    if len(texts) <= len(column.sample) / 2:
        return False
    symbols, lengths = set("".join(texts)), set(map(len, texts))
    if "0" not in symbols or max(lengths) < (2 if is_named else 3):
        return False
    padded = len(lengths) == 1 and any(text[0] == "0" and text[1] != "." for text in texts)
    if is_named:
        return padded or len(symbols & set("0123456789")) < 6
    return symbols <= {"0", "1"} or (padded and len(symbols) <= 6)


def _occasions(draft: Draft[CaptureReading]) -> bool:
    """Look for a column of yes and no for each occasion."""
    table, reading = draft.whole, draft.reading

    def are_marks(columns: list[str]) -> bool:
        keys = set().union(*(table[name].keys for name in columns))
        if len(keys) > 10 or keys & values.DEAD or not (keys & values.YES and keys & values.NO):
            return False
        others = [table[name].says(*(keys - values.YES - values.NO)) for name in columns]
        return bool(np.mean(others) < 0.02 and len(columns) > 2)  # the executor names a slip

    if reading.censuses:
        return bool(reading.layout or are_marks(table.spelt("censuses", reading.censuses)))
    stems = wide.series_of(table.columns)
    flags = [
        name
        for name in draft.free()
        if len(table[name].keys) <= 3 and table[name].keys & (values.YES | values.NO)
    ]
    if flags and table[flags[-1]].keys == {"1"}:  # the count of each history
        del flags[-1]
    stem, columns = next(
        ((s, list(of.values())) for s, of in stems.items() if len(stems) == 1), ("", flags)
    )
    is_dated = len(stems) == 1 and wide.is_dated(stems[stem])
    has_states = times.has_column(draft) or draft.named(
        [*vocabulary.STAGE, *vocabulary.AGE, "size"]
    )
    if stems.keys() - {stem} or not are_marks(columns) or (has_states and not is_dated):
        return False
    formats.censuses(draft, stem, columns)
    labels = np.array(list(map(values.number, wide.by_time(reading.censuses or []))))
    if draft.is_open("time_unit") and dates.are_years(labels):
        draft.state(time_unit="year")
    return True


def _group(draft: Draft[CaptureReading]) -> None:
    table = draft.whole
    if draft.is_open("group"):
        groups = [
            *draft.named(["group", "sex"]),
            *(name for name in draft.free() if name.upper().startswith("$COV:")),
        ]
        draft.pick(
            "group", [name for name in groups if 1 < len(table[name].keys) <= _MOST_GROUPS][:1]
        )


def _counts_of_groups(draft: Draft[CaptureReading]) -> None:
    """An .inp file does not say where its groups' counts end and its covariates begin.

    The first few columns can be all the counts only if nearly every record has an animal in them.
    """
    table = draft.whole
    columns = list(table.columns)[1:]
    whole = [
        all(re.fullmatch(r"[-+]?\d+", text) for text in table[name].sample) for name in columns
    ]
    most = max([*whole, False].index(False), 1)
    in_groups = np.cumsum([draft.numbers(name, table) != 0 for name in columns[:most]], axis=0)
    one_each = [groups for groups in range(1, most + 1) if in_groups[groups - 1].max() <= 1]
    covered = (in_groups > 0).mean(axis=1) >= 0.9 * (in_groups[-1] > 0).mean()
    least = max(int(covered.argmax()) + 1, *one_each) if one_each else int(covered.argmax()) + 1
    if one_each and least in one_each and most < len(columns):
        most = least  # a measured covariate is one animal's, so each record is of one
    answers = [
        Answer(f"if it has {count(groups, 'group')}", {"frequency": columns[:groups]})
        for groups in range(least, most + 1)
    ]
    cause = "its last numbers may be the counts of groups, or covariates"
    draft.ask_among("groups", columns[least:most], cause, answers[:MOST_ANSWERS])


def _kind(draft: Draft[CaptureReading], letters: captures.Letters, animals: FloatArray) -> None:
    """MARK's known fates and recoveries have two digits for each occasion: alive, and dead."""
    live = Answer("if every digit is a capture of the living", {"layout": "histories"})
    caught = ~np.isin(letters, [captures.NOT_CAUGHT, captures.NOT_HELD])
    if (
        letters.shape[1] % 2
        or letters.shape[1] < 4
        or not _second_digits_end_lives(caught, animals)
    ):
        draft.state(**live.options)
        return
    column = draft.reading.history or ""
    if (caught[:, 1::2] <= caught[:, ::2]).all():
        draft.state(layout="known-fates")
        return
    cause = (
        "nobody is caught again after any second digit, so they seem to be pairs for alive and "
        "found dead. varipop does not fit recoveries of the dead"
    )
    otherwise = "For the live captures alone, keep the first digit of each pair"
    draft.ask("dead_recoveries", column, cause, [live], otherwise=otherwise, always=True)


def _second_digits_end_lives(caught: Mask, animals: FloatArray) -> bool:
    """Say whether none is caught after an even occasion, as many are after an odd one."""
    again = np.cumsum(caught[:, ::-1], axis=1)[:, ::-1] - caught > 0
    recaptures = animals @ (again & caught)
    after_odd, after_even = recaptures[::2].sum(), recaptures[1::2].sum()
    if after_even > after_odd / 100:  # a large file has a few slips
        return False
    # Had the digits been captures, half of the recaptures would follow an even occasion.
    return bool(caught[:, 1::2].any() and 0.6**after_odd < evidence.CHANCE)
