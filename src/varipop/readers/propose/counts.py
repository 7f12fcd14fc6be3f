"""Propose the reading of a series of counts: which numbers they are, and what they count."""

import re
from collections.abc import Iterator

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import Answer
from varipop._core.options.counts import CountsReading
from varipop._core.words import listed, quoted
from varipop.inference.counts.series import CountSeries
from varipop.readers.cells import names, values
from varipop.readers.cells.table import Fault, ReadingError, Table
from varipop.readers.execute import counts, panel
from varipop.readers.execute.opening import columns_in_where
from varipop.readers.files import is_path
from varipop.readers.files.header import UNNAMED
from varipop.readers.propose import evidence, formats, ids, odd_values, times, vocabulary
from varipop.readers.propose.draft import Draft, no_bearing
from varipop.readers.propose.search import Gist, Rules
from varipop.readers.propose.vocabulary import hints

_COUNT = ("count", "counts", "abundance", "population size", "pop size", "population", "estimate")
_ANY_NUMBER = ("n", "number", "numbers", "total")  # which may as well be the size of a sample
_COUNT_WORDS = {"count", "abundance", "estimate", "density", "index", "cpue"}
_PART_WORDS = {"female", "male", "adult", "juvenile", "young", "calves", "pup", "pair", "total"}
_EFFORT_WORDS = {
    "effort", "hour", "observers", "transect", "trap", "night", "visit", "route", "haul", "survey",
    "km",
}  # fmt: skip
_SE = ("se", "standard error", "std error", "std err")
_INDEX = re.compile(r"ind(ex|ice|eks)|índice|relativ|dens|cpue|percent|%|\bper\b|rate")
_LOGARITHMS = {"ln": np.e, "log10": 10.0}
_FEW = 10  # individuals, of which a count may find none
_MOST_LABELS = 5  # of a column that may mark a change in the survey


def propose(draft: Draft[CountsReading]) -> None:
    formats.of_a_table(draft)
    _columns_of_years(draft)
    formats.spell(draft)
    times.column(draft)
    if draft.is_open("time", "censuses"):
        draft.pick("time", _evenly_rising(draft))
    times.notation(draft)
    _count(draft)
    if not (draft.reading.count and panel.time_columns(draft.reading)):
        return
    for code in odd_values.apart(draft, draft.reading.count):
        if values.number(code) != 0 or _is_never_scarce(draft):
            odd_values.ask_if_missing(draft, draft.reading.count, code, "count")
    _measure(draft)
    _errors(draft)
    _effort(draft)
    _changes_of_survey(draft)


def _is_never_scarce(draft: Draft[CountsReading]) -> bool:
    """Say whether every count but 0 is so high that finding none by chance is hard to believe."""
    numbers = draft.numbers(draft.reading.measured, draft.whole)
    positive = numbers[numbers > 0]
    are_few = not (positive % 1).any() and positive.min() <= _FEW
    return bool(positive.min() > np.median(positive) / 4 and not are_few)


def gist(series: CountSeries) -> Gist:
    drift = series.changes.sum() / series.intervals.sum()
    variance = np.mean((series.changes - drift * series.intervals) ** 2 / series.intervals)
    amounts = [variance, series.count[-1], series.time.size, series.error.mean()]
    return Gist(series.is_index, [drift], amounts, tolerance=0.002)


def remedies(draft: Draft[CountsReading], error: ReadingError) -> Iterator[Answer]:
    """Where a time has several counts, offer each population alone, or a finer time."""
    yield from odd_values.remedies(draft, error)
    if error.fault is not Fault.REPEATED:
        return
    table, time = draft.whole, panel.time_columns(draft.reading)
    labels = [name for name in draft.free() if 1 < table[name].levels <= len(table) / 2]
    apart = [name for name in labels if ids.distinct_share(table, [name, *time]) > 0.95]
    monthly = [name for name in apart if names.unit_of_time(name) == "month"]
    yield from ids.finer_times(table, time, monthly)
    words = [name for name in labels if vocabulary.is_place(name) or not table[name].holds_numbers]
    if apart or words:
        name = (apart or words)[0]
        yield from ids.each_alone(table[name], name, most=4)


def _columns_of_years(draft: Draft[CountsReading]) -> None:
    if draft.reading.censuses:
        draft.state(count=draft.reading.count or "count")
        return
    stems = {stem: series for stem, series in formats.series(draft).items() if len(series) > 2}
    stem = formats.stem_called(
        stems, draft.as_written, [draft.reading.count or "count", *_ANY_NUMBER]
    )
    if stems and not times.has_column(draft):
        formats.lengthen(draft, "count", next(iter(stems)) if stem is None else stem)


def _evenly_rising(draft: Draft[CountsReading]) -> list[str]:
    """With no years or dates, the times are numbers that only rise, mostly by one step."""
    rising = []
    for name in draft.free():
        steps = np.diff(draft.numbers(name, draft.whole))
        if steps.size and (steps > 0).all() and np.isclose(steps, steps.min()).mean() >= 0.5:
            rising.append(name)
    return rising


def _numeric(draft: Draft[CountsReading]) -> list[str]:
    """Return the free columns of numbers, without those that only count rows or years."""
    table = draft.whole
    when = panel.times_of(table, draft.reading).values
    return [
        name
        for name in draft.free()
        if table[name].holds_numbers
        and not (ids.numbers_the_rows(table[name]) and np.nanmin(draft.numbers(name, table)) <= 1)
        and np.unique(draft.numbers(name, table) - when).size > 1
    ]


def _count(draft: Draft[CountsReading]) -> None:
    """Take the column that is named for counts. One called n may be only a sample's size."""
    if not draft.is_open("count"):
        return
    table = draft.whole
    not_counts = vocabulary.ASIDE_WORDS | vocabulary.ERROR_WORDS | _EFFORT_WORDS | {"id"}
    numeric = [name for name in _numeric(draft) if not hints(name, not_counts, ())]
    named = [name for name in numeric if name in draft.named(_COUNT) or hints(name, _COUNT_WORDS)]
    vague = [name for name in draft.named(_ANY_NUMBER) if name in numeric]
    empty = [
        name
        for usual in (*_COUNT, *_ANY_NUMBER)
        for name in table.named(usual)
        if not table[name].sample
    ]
    if named or not vague:
        draft.pick(
            "count", [*named, *(name for name in vague if name not in named)] or empty or numeric
        )
        return
    others = [name for name in numeric if name not in vague and not hints(name, _PART_WORDS)]
    order = np.argsort(panel.times_of(table, draft.reading).values, kind="stable")
    first = draft.numbers(vague[0], table)[order]

    def is_rival(numbers: FloatArray) -> bool:
        larger = np.nanmedian(numbers) > np.nanmedian(first)
        return bool(larger and (_persists(numbers) or not _persists(first)))

    draft.pick("count", [*vague, *(n for n in others if is_rival(draft.numbers(n, table)[order]))])


def _persists(numbers: FloatArray) -> bool:
    """Say whether each number is like the one before, as a population's are."""
    return evidence.rise_together(numbers[:-1], numbers[1:])


def _measure(draft: Draft[CountsReading]) -> None:
    """Tell numbers of individuals from an index of them, and from their logarithms."""
    if not draft.is_open("measure"):
        return
    column = draft.reading.measured
    texts = [text for text in draft.whole[column].sample if values.is_number(text)]
    numbers = np.array([values.number(text, draft.reading.decimal) for text in texts])
    numbers = numbers[~values.is_missing_code(numbers)]
    phrases = {
        "numbers": "numbers of individuals",
        "index": "an index or a density",
        "ln": "natural logarithms of counts",
        "log10": "logarithms to base 10",
    }
    is_array = not is_path(draft.data.source) and column.startswith(UNNAMED)  # it holds counts
    measures = ["numbers"] if is_array or not numbers.size else _plausible_measures(column, numbers)
    answers = [
        Answer(f"if they are {phrases[measure]}", {"measure": measure}) for measure in measures
    ]
    kinds = "logarithms, or an index" if "ln" in measures else "an index"
    draft.ask("measure", column, f"its values are no plain counts, and may be {kinds}", answers)


def _plausible_measures(name: str, numbers: FloatArray) -> list[str]:
    lower = " ".join(
        re.findall(r"[a-z]+10|[^\W\d_]+|%", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    )
    if not (numbers % 1).any():
        return ["index" if _INDEX.search(lower) else "numbers"]
    logarithms = [
        measure for measure, base in _LOGARITHMS.items() if _are_logarithms(numbers, base)
    ]
    named = [measure for measure in _LOGARITHMS if measure in lower.split()]
    if logarithms or named:
        return (logarithms or named)[:1]
    if re.search(r"\blog|\bln", lower) or numbers.min() < 0:
        return list(_LOGARITHMS)
    has_base = np.isin(numbers, (1, 100)).any()
    if _INDEX.search(lower) or has_base or numbers.max() < 3:
        return ["index"]
    is_named = hints(name, _COUNT_WORDS | {*_COUNT, *_ANY_NUMBER})
    if numbers.max() < 21:  # ln of a billion
        return [*_LOGARITHMS, "index"]
    if numbers.min() < 1:
        return ["index"]
    return ["numbers"] if is_named else ["numbers", "index"]


def _are_logarithms(numbers: FloatArray, base: float) -> bool:
    """Say whether these are the logarithms of whole numbers, to more digits than chance allows."""
    if not 0 <= numbers.min() <= numbers.max() < 21:
        return False
    digits = next((d for d in range(1, 9) if np.allclose(numbers, numbers.round(d), 0, 1e-12)), 9)
    whole = base**numbers
    allowed = whole * np.log(base) * 0.6 * 10.0**-digits
    by_chance = np.minimum(2 * allowed, 1).prod()
    return bool((np.abs(whole - whole.round()) <= allowed).all() and by_chance < evidence.CHANCE)


def _errors(draft: Draft[CountsReading]) -> None:
    if draft.is_open("se") and getattr(draft.reading, "observation_error", None) is None:
        hinted = [name for name in _numeric(draft) if hints(name, {"se", "stderr"})]
        draft.pick("se", draft.named(_SE) or hinted, "standard error")


def _effort(draft: Draft[CountsReading]) -> None:
    """A column that rises and falls with the counts, or with time, may be the effort."""
    if not draft.is_open("effort"):
        return
    table = counts.in_order(draft.whole, draft.reading)
    count = draft.numbers(draft.reading.measured, table)
    possible = {name: draft.numbers(name, table) for name in _numeric(draft)}
    possible = {name: x for name, x in possible.items() if _could_be_effort(x)}
    named = [name for name in possible if hints(name, _EFFORT_WORDS)]
    not_effort = vocabulary.ASIDE_WORDS | vocabulary.ERROR_WORDS | _COUNT_WORDS | _PART_WORDS
    evident = [
        name
        for name, effort in possible.items()
        if not hints(name, not_effort, ()) and _follows(effort, count)
    ]
    columns = (named or (evident if draft.reading.measure not in _LOGARITHMS else []))[:3]
    if not columns:
        return
    answers = [Answer(f"if {quoted(name)} is the effort", {"effort": name}) for name in columns]
    first = columns[0]
    if not named and draft.is_open("se") and (possible[first] < count).all():
        options = {"se": first, "effort": ""}
        answers.append(Answer(f"if {quoted(first)} is the standard error", options))
    if names.bare(first) != "effort" or (count % 1).any():
        as_they_stand = Answer("if the counts are to be taken as they stand", {"effort": ""})
        are_other_series = not named and len(columns) > 1
        answers.insert(0 if are_other_series else len(answers), as_they_stand)
    which = listed(map(quoted, columns), last="or")
    cause = f"{which} may be the effort, whose changes would pass for the population's"
    draft.ask_among("effort", columns, cause, answers)


def _could_be_effort(numbers: FloatArray) -> bool:
    distinct = np.unique(numbers[~np.isnan(numbers)])
    return bool(np.count_nonzero(distinct) > 1 and distinct[0] >= 0)


def _follows(effort: FloatArray, count: FloatArray) -> bool:
    order = np.arange(count.size, dtype=float)
    pairs = (effort, count), (np.diff(effort), np.diff(count)), (effort, order), (effort, -order)
    return any(evidence.rise_together(*pair) for pair in pairs)


def _changes_of_survey(draft: Draft[CountsReading]) -> None:
    """Ask about counts that jump with a site, a method or the season."""
    table = counts.in_order(draft.whole, draft.reading)
    for name in draft.free():
        if _marks_a_change(draft, table, name):
            answers = [*ids.each_alone(table[name], name), no_bearing(name)]
            labels = listed(map(quoted, table[name].sample))
            cause = f"the counts are of {labels} in turn, so a change of survey may pass for growth"
            draft.ask("survey_changes", name, cause, answers)
            table = counts.in_order(draft.whole, draft.reading)
    times.seasons(draft, panel.times_of(table, draft.reading), _logarithms(draft, table))


def _marks_a_change(draft: Draft[CountsReading], table: Table, name: str) -> bool:
    column = table[name]
    few = 1 < len(column.sample) <= min(_MOST_LABELS, len(table) / 3)
    if not few or column.blank.mean() > 0.5 or name in columns_in_where(table, draft.reading):
        return False
    return vocabulary.is_place(name) or evidence.shifts_level(
        column.codes, _logarithms(draft, table)
    )


def _logarithms(draft: Draft[CountsReading], table: Table) -> FloatArray:
    numbers = draft.numbers(draft.reading.measured, table)
    if draft.reading.measure in _LOGARITHMS:
        return numbers
    effort = draft.numbers(draft.reading.effort, table) if draft.reading.effort else 1
    least = numbers[numbers > 0].min(initial=1e9)
    return np.asarray(np.log(np.maximum(numbers, least / 2) / effort))


RULES = Rules(CountsReading, propose, counts.read, gist, remedies)
