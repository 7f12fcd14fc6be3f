"""Propose what each of a census's columns is for: its ids, its times and its states."""

import re

import numpy as np

from varipop._core.options.census import CaptureReading, CensusReading
from varipop._core.words import listed, quoted
from varipop.readers.cells import names, values, wide
from varipop.readers.execute import panel
from varipop.readers.notices import Code
from varipop.readers.propose import formats, ids, times, vocabulary
from varipop.readers.propose.census import captures, states
from varipop.readers.propose.draft import Draft

_OF_A_STEP = (*vocabulary.SURVIVAL, *vocabulary.OFFSPRING, *vocabulary.FECUNDITY)


def propose(draft: Draft[CensusReading]) -> None:
    reading = draft.reading
    _columns_of_censuses(draft)
    formats.spell(draft)
    states.by_name(draft)
    states.next_by_its_name(draft)
    _fates_and_births(draft)
    keys(draft)
    ids.one_species(draft)
    if reading.layout != "capture-list":
        states.by_values(draft)
        states.next_state(draft)
        _fates_and_births(draft)
    if not (reading.id or reading.censuses or reading.fate_columns or draft.stated.measured):
        _refuse_other_studies(draft)
    if not reading.measured:
        _without_states(draft)
    if reading.layout == "capture-list":
        return
    draft.state(layout="records")
    states.rivals(draft)
    _survival_of_the_aged(draft)
    if _is_false_id(draft):
        draft.questions = [question for question in draft.questions if question.code != "id"]
        draft.state(id=[])
    elif reading.id and not _ids_follow_individuals(draft):
        draft.notice(Code.IDS_NOT_FOLLOWED, columns=reading.id)
        draft.state(id=[], unused=reading.id)
    if not reading.id:
        _frequency(draft)
    times.step(draft)


def keys(draft: Draft[CaptureReading]) -> None:
    """Settle the columns of times and of ids."""
    formats.spell(draft)
    times.column(draft)
    if not (draft.reading.frequency and draft.is_open("id")):
        ids.individuals(draft, "id", vocabulary.ID)
    times.notation(draft)


def rows_stand_alone(reading: CensusReading) -> bool:
    """Say whether each row says what became of its individual, with no need of another row."""
    return bool(reading.next_state or (reading.age and reading.survival)) and not reading.censuses


def _columns_of_censuses(draft: Draft[CensusReading]) -> None:
    """Look for a column of states for each census. Two numbered columns may be one step instead."""
    reading, table = draft.reading, draft.as_written
    if reading.censuses:
        if not reading.measured:
            kind = formats.kind_of(
                [table[name] for name in table.spelt("censuses", reading.censuses)]
            )
            draft.state(**{kind: kind})
        return
    stems = formats.series(draft)
    is_step = draft.named(_OF_A_STEP, table) or reading.survival or table.named(reading.measured)
    has_times = times.has_column(draft)

    def are_censuses(series: wide.Series) -> bool:
        if has_times:  # then kid1 to kid3 are not, though size2001 to size2003 are
            return wide.is_dated(series) and len(series) > 2
        return len(series) > 2 or (wide.is_calendar(series) and not is_step)

    stems = {stem: series for stem, series in stems.items() if are_censuses(series)}
    if reading.time or reading.next_state or not stems:
        return
    usual = [
        name
        for kind, of_kind in states.KINDS.items()
        if getattr(reading, kind) is None
        for name in of_kind
    ]
    wanted = [reading.measured] if reading.measured else usual
    stem = formats.stem_called(stems, table, wanted)
    if stem is None:
        if any(map(table.named, wanted)) and (reading.measured or has_times or "" not in stems):
            return
        stem = formats.one_of(draft, "size", stems)
    by_name = [
        kind
        for kind, of_kind in states.KINDS.items()
        if names.bare(stem) in map(names.bare, of_kind)
    ]
    by_values = formats.kind_of([table[name] for name in stems[stem].values()])
    likeliest = by_name[0] if by_name else by_values
    kind = reading.kind if reading.measured else likeliest
    formats.lengthen(draft, kind, stem, "" if table.named(reading.measured) else reading.measured)


def _fates_and_births(draft: Draft[CensusReading]) -> None:
    """Take the columns that are named for these. Beside Veg.2, Pod.2 is named for fecundity."""
    reading, table = draft.reading, draft.whole
    suffix = re.sub(r"^.*?(\d*)$", r"\1", reading.measured)

    def named(usual: tuple[str, ...]) -> list[str]:
        return draft.named([*usual, *(name + suffix for name in usual)])

    if draft.is_open("survival"):
        hinted = [
            name
            for name in draft.free()
            if vocabulary.hints(name, vocabulary.SURVIVAL_WORDS, ()) and len(table[name].keys) <= 3
        ]
        fates = [
            name for name in named(vocabulary.SURVIVAL) if not states.holds_stages(draft, name)
        ]
        draft.pick("survival", fates[:1] or hinted)
    if draft.is_open("status"):
        draft.pick(
            "status",
            [
                name
                for name in draft.named(vocabulary.STATUS)[:1]
                if reading.measured or not states.holds_stages(draft, name)
            ],
        )
    if not (reading.offspring or reading.fecundity or reading.breeding):
        for role, usual in (
            ("offspring", vocabulary.OFFSPRING),
            ("fecundity", vocabulary.FECUNDITY),
        ):
            numeric = [name for name in named(usual) if table[name].holds_numbers]
            if numeric and draft.is_open(role):
                draft.state(**{role: numeric[0]})
                break
    if draft.is_open("recruit"):
        flags = [
            name
            for name in named(vocabulary.RECRUIT)
            if table[name].holds_numbers or table[name].is_yes_or_no
        ]
        draft.pick("recruit", flags[:1])


def _survival_of_the_aged(draft: Draft[CensusReading]) -> None:
    """Rows with an age, and with no id or next state, can only have their fates in a column."""
    reading, table = draft.reading, draft.whole
    if reading.age and not (reading.id or reading.censuses or reading.fate_columns):
        draft.pick("survival", [name for name in draft.free() if table[name].is_yes_or_no])


def _without_states(draft: Draft[CensusReading]) -> None:
    """Take ids and times alone for a list of captures, or say what else the file seems to be."""
    reading, table = draft.reading, draft.whole
    if not (reading.id and reading.time):
        columns = listed(map(quoted, table.columns), 20)
        cause = f"none of its columns ({columns}) is known as a stage, an age or a size"
        cure = "Name one with `stage`, `age` or `size`, or capture histories with `history`"
        raise table.error(cause, cure)
    has_more = (
        reading.fate_columns
        or reading.offspring
        or reading.fecundity
        or reading.recruit
        or reading.site
    )
    missed = captures.are_often_missed(panel.arranged(draft.table, reading))
    marks_sightings = any(
        vocabulary.hints(name, vocabulary.DETECTION_WORDS) for name in draft.free()
    )
    only_captures = missed and not (has_more or marks_sightings or reading.layout)
    if reading.layout == "capture-list" or only_captures:
        captures.as_list(draft)


def _refuse_other_studies(draft: Draft[CensusReading]) -> None:
    """Say where a table belongs that has no individuals to follow."""
    reading, table = draft.reading, draft.whole
    first, *others = table.columns
    labels = set(map(names.plain, table[first].sample))
    if len(labels & set(map(names.plain, others))) > 1 or table.named("lx") or table.named("a11"):
        cure = "Give it to the matrix study: varipop matrix"
        raise table.error("it holds rates, and not the records of individuals", cure)
    count_words = {*vocabulary.FREQUENCY, "abundance", "density", "total"}
    is_counted = any(vocabulary.hints(name, count_words) for name in table.columns)
    if not reading.time or reading.next_state:
        return
    if is_counted or ids.distinct_share(table, reading.time) == 1:
        cure = "For one population, give it to varipop counts; for many sites, to varipop survey"
        raise table.error("it holds counts by time, and not the records of individuals", cure)


def _is_false_id(draft: Draft[CensusReading]) -> bool:
    """Say whether a column only recurs as ids do, while the next states belie it."""
    reading = draft.reading
    if draft.stated.id or not (reading.id and reading.measured and reading.next_state):
        return False
    is_named = vocabulary.hints(reading.id[-1], {*vocabulary.ID_WORDS, *vocabulary.ID})
    return not is_named and not states.matches_next_rows(draft, reading.next_state)


def _ids_follow_individuals(draft: Draft[CensusReading]) -> bool:
    """Rows that hold their own fates need no ids, which may only number the rows of one census."""
    reading = draft.reading
    if not rows_stand_alone(reading):
        return True
    if not reading.time:
        return False
    rows = panel.arranged(draft.table, reading)
    season = times.FIELD_SEASON if rows.times.dated else 0
    if draft.stated.id is None and np.ptp(rows.times.values) <= season:
        return False
    # Survivors come back in later rows. Where all die young, only the ids show who is new.
    early = rows.times.values < rows.times.values.max() - season
    after = rows.table[reading.next_state or str(reading.survival)]
    survivors = early & ~after.blank & ~after.says(*values.DEAD, *values.NO)
    return bool(rows.followed.any() or not survivors.any())


def _frequency(draft: Draft[CensusReading]) -> None:
    reading = draft.reading
    if reading.censuses:
        ids.frequency(draft, draft.as_written, reading.censuses)
        return
    roles = [
        column
        for role, columns in reading.roles.items()
        if role != "frequency"
        for column in columns
    ]
    ids.frequency(draft, draft.whole, [] if reading.size else roles)  # sizes seldom recur anyway
    if reading.frequency:
        formats.typed_once(draft, [reading.measured])
