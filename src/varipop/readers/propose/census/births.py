"""Propose who the recruits are, whose offspring they are, and who else is new or missing."""

from dataclasses import replace

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop._core.errors import Answer
from varipop._core.labels import label_key
from varipop._core.options.census import CensusReading
from varipop._core.words import count, listed, number, quoted
from varipop.inference.census.records import CensusRecords
from varipop.readers.cells import names, values
from varipop.readers.execute.census import records_of, sexes
from varipop.readers.execute.census.rows import Rows
from varipop.readers.notices import Code
from varipop.readers.propose import evidence, odd_values, vocabulary
from varipop.readers.propose.census import lives
from varipop.readers.propose.census.lives import Lives
from varipop.readers.propose.draft import Draft, no_bearing

_MOST_BREEDING = 4  # answers
_MANY_RETURNED = 10


def propose(draft: Draft[CensusReading], rows: Rows) -> None:
    reading = draft.reading
    followed = lives.of(rows, reading)
    if draft.is_open("recruit", "recruit_stages", "recruit_size"):
        _unnamed_recruits(draft, followed)
    _blanks_and_codes(draft, followed)
    records = records_of(draft.table, reading)
    _missing(draft, records)
    if not reading.recruit and draft.is_open("recruit_stages", "recruit_size"):
        (_stages_of_recruits if records.stages else _sizes_of_recruits)(draft, records)
        records = records_of(draft.table, reading)
    if reading.offspring:
        _young_that_die(draft, records)
    elif draft.is_open("offspring", "fecundity", "breeding"):
        _unnamed_births(draft, followed, records)
        _blanks_and_codes(draft, followed)
    if not (reading.offspring or reading.fecundity) and draft.is_open("breeding"):
        _breeding(draft, records)


def _missing(draft: Draft[CensusReading], records: CensusRecords) -> None:
    """Where deaths are recorded, those that only vanish may be alive.

    If many of the missing turn up again, the searches are what fails, and the rest have died.
    """
    reading = draft.reading
    is_modelled = getattr(reading, "detection", "auto") not in ("auto", "none")
    if is_modelled or not (draft.is_open("missing") and reading.dead):
        return
    if records.fates_stated or records.often_missed:
        return
    if_unknown = records_of(draft.table, replace(reading, missing="unknown"))
    vanished = records.known.sum() - if_unknown.known.sum()
    returned = ((records.survived == 1) & ~records.seen_next).sum()
    if returned >= max(vanished / 2, _MANY_RETURNED):
        return
    answers = [
        Answer("if those that went missing had died", {"missing": "dead"}),
        Answer("if their fates are unknown, as when a radio fails", {"missing": "unknown"}),
    ]
    column = (reading.fate_columns or [reading.measured])[0]
    draft.ask("missing", column, "it records deaths, yet others go missing for good", answers)


def _unnamed_recruits(draft: Draft[CensusReading], followed: Lives) -> None:
    """Look for a column of yes and no whose yes is only ever said of newcomers."""
    table = followed.rows.table
    new = followed.first & ((followed.rows.linked & (followed.rows.step > 0)) | ~followed.present)
    established = ~followed.first if followed.rows.linked else ~new
    for name in draft.free():
        is_flag = table[name].is_yes_or_no and not vocabulary.is_aside(name)
        if is_flag and evidence.lie_among(table[name].says(*values.YES), new, established):
            answers = [
                Answer(f"if {quoted(name)} marks the recruits", {"recruit": name}),
                no_bearing(name),
            ]
            draft.ask("recruit", name, "it marks some of the newcomers, and nobody else", answers)
            return


def _blanks_and_codes(draft: Draft[CensusReading], followed: Lives) -> None:
    """A blank is unknown in a column that has zeros too. In one that has none, it is likely a 0."""
    reading = draft.reading
    name = reading.offspring or reading.fecundity
    if not name or not draft.is_open("missing_births"):
        return
    for code in odd_values.apart(draft, name):
        if values.number(code) != 0:
            odd_values.ask_if_missing(draft, name, code, "number of offspring")
    column = followed.rows.table[name]
    counted = followed.present & (followed.goes_on | followed.ends)
    blanks, written = (column.blank & counted).sum(), (~column.blank & counted).sum()
    if (draft.numbers(name, draft.whole) == 0).any():
        meanings = ["unknown", "zero"] if blanks > written else ["unknown"]
    else:
        only_some_marked = (column.blank & ~column.empty & counted).any() and blanks < written
        meanings = ["zero", "unknown"] if only_some_marked else ["zero"]
    phrases = {
        "zero": "if those had no offspring",
        "unknown": "if their offspring were not counted",
    }
    answers = [Answer(phrases[meaning], {"missing_births": meaning}) for meaning in meanings]
    if draft.whole[name].blank.any():
        where = draft.where(name, lambda table: table[name].blank)
        draft.ask("missing_births", name, "it is blank, which may mean none", answers, where=where)


def _stages_of_recruits(draft: Draft[CensusReading], records: CensusRecords) -> None:
    """Newcomers in later stages may be recruits, or else immigrants or overlooked before."""
    stages = np.array(records.stages)
    arrivals = np.bincount(
        records.recruit_state[~np.isnan(records.recruit_state)].astype(int), minlength=stages.size
    )
    young = np.array([bool(vocabulary.NEWBORN.match(label_key(stage))) for stage in stages])
    young[0] |= records.kind == "age"
    is_named = bool(young.any())
    if not is_named and arrivals.any():
        ranks = np.where(_breeds_by_name(records) & (arrivals > 0), 0.5, arrivals)
        young[ranks.argmax()] = True
    late = arrivals * ~young
    only_young = Answer(
        f"if only new individuals in {_named(stages[young])} are recruits",
        {"recruit_stages": stages[young].tolist()},
    )
    is_said = any("recruit" in names.words(stage) for stage in stages)
    if is_said or not late.any() or records.often_missed:  # detection explains the late ones
        if is_named:
            draft.state(**only_young.options)
        return
    every = Answer(
        f"if those in {_named(stages[late > 0])} are offspring too",
        {"recruit_stages": stages[young | (late > 0)].tolist()},
    )
    cause = (
        f"{late.sum():,} of the newcomers first appeared in {_named(stages[late > 0])}. They may "
        "be immigrants or overlooked before, or else offspring such as ramets"
    )
    draft.ask(
        "newcomers",
        draft.reading.measured,
        cause,
        [only_young, every] if is_named else [every, only_young],
    )


def _sizes_of_recruits(draft: Draft[CensusReading], records: CensusRecords) -> None:
    """Ask about newcomers that are far larger than the rest, and than most residents."""
    sizes = records.recruit_state[~np.isnan(records.recruit_state)]
    if sizes.size < 10 or records.often_missed:
        return
    scaled = np.log(sizes) if sizes.min() > 0 else sizes
    low, middle = np.quantile(scaled, [0.05, 0.3])
    large = (scaled > middle + 5 * (middle - low)) & (sizes > np.median(records.state))
    if large.sum() >= max(3, sizes.size / 50):
        limit = float(sizes[~large].max())
        columns = filter(None, (draft.reading.size, draft.reading.next_size))
        largest = float(max(np.nanmax(draft.numbers(column, draft.whole)) for column in columns))
        answers = [
            Answer("if all the newcomers are recruits", {"recruit_size": largest}),
            Answer(
                f"if those above {number(limit)} are immigrants, or were overlooked",
                {"recruit_size": limit},
            ),
        ]
        cause = f"{count(int(large.sum()), 'newcomer')} are far larger than the others"
        draft.ask("newcomers", draft.reading.measured, cause, answers)


def _young_that_die(draft: Draft[CensusReading], records: CensusRecords) -> None:
    """More offspring than recruits may be young that were counted at birth, or seeds."""
    name, recruits = str(draft.reading.offspring), records.recruit_step.size
    if recruits and names.bare(name) in map(names.bare, vocabulary.PROPAGULES):
        draft.notice(Code.READ_AS_FECUNDITY, column=name)
        draft.state(offspring=None, fecundity=name)
        return
    counted = records.searched[records.step] & records.watched
    born = float(np.nansum(records.frequency * records.offspring * counted))
    # Where many are missed, so are recruits, and the two cannot be compared.
    too_few = not records.often_missed and evidence.are_too_few(recruits, 0.95 * born)
    if records.females_only and not (recruits and too_few):
        _daughters(draft, name, are_recruited=recruits > 0)
        return
    if draft.stated.offspring or not recruits or not too_few:
        return
    answers = [
        Answer("if it counts young that may die before the next census", {"fecundity": name}),
        Answer(
            "if they were all alive then, and the others left or went unmarked", {"offspring": name}
        ),
    ]
    draft.state(offspring=None)
    draft.ask(
        "offspring",
        name,
        f"it adds up to {number(born / recruits, 2)} times the recruits that appear",
        answers,
    )


def _daughters(draft: Draft[CensusReading], name: str, *, are_recruited: bool) -> None:
    """Sons may be among the offspring. If the recruits were seen, they settle that."""
    if are_recruited:
        draft.notice(Code.DAUGHTERS_RECRUITED, column=name)
        draft.state(offspring=None, fecundity=name)
    elif draft.stated.sex is None:
        sex = str(draft.reading.sex)
        codes = draft.reading.female or [
            text for text in draft.whole[sex].sample if label_key(text) in sexes.FEMALE
        ]
        only_females = {"sex": "", "where": [f"{sex}={','.join(codes)}"]}
        answers = [
            Answer("if it counts sons and daughters", {"sex": sex}),
            Answer("if it counts daughters alone", only_females),
        ]
        draft.ask("daughters", name, "the model is of females, and it may count sons too", answers)


def _unnamed_births(draft: Draft[CensusReading], followed: Lives, records: CensusRecords) -> None:
    """Look for a count that adds up to the recruits, or that the young hardly ever have."""
    rows, young = followed.rows, _young(followed, records)
    recruits = np.bincount(records.recruit_step, minlength=len(rows.labels))
    counted = rows.frequency * (followed.present & records.searched[rows.step])
    hinted, evident = [], []
    for name in draft.free():
        births = draft.numbers(name, rows.table)
        if not _could_be_births(name, births, rows):
            continue
        by_step = np.bincount(rows.step, np.nan_to_num(births) * counted, recruits.size)
        if recruits.sum() >= 5 and (by_step == recruits).all():
            draft.state(offspring=name)
            return
        is_count = 0 in births or not np.nansum(births % 1)  # as a kid's weight is not
        if vocabulary.is_about_births(name) and is_count:
            hinted.append(name)
        elif _are_rare_in(births, young, rows.frequency * followed.present):
            evident.append(name)
    columns = [*hinted, *evident][:3]
    if not columns:
        return
    answers = [
        Answer(f"if recruits come in proportion to {quoted(name)}", {"fecundity": name})
        for name in (columns if recruits.any() else ())
    ]
    when = f"if {quoted(columns[0])} counts offspring alive at the next census"
    answers.append(Answer(when, {"offspring": columns[0]}))
    answers.append(Answer("if no column counts births", {"offspring": "", "fecundity": ""}))
    cause = f"{listed(map(quoted, columns), last='or')} may count each parent's births"
    draft.ask_among("births", columns, cause, answers)


def _could_be_births(name: str, numbers: FloatArray, rows: Rows) -> bool:
    """Births are 0 or more, often none, and do not go up with time as an age does."""
    if not rows.table[name].holds_numbers or vocabulary.is_aside(name):
        return False
    none = ~(numbers > 0)
    gains = np.diff(numbers)[rows.panel.followed[:-1]]
    ageing = gains.size and np.mean(gains == rows.panel.waits) > 0.9
    varies = not gains.size or np.nan_to_num(np.abs(gains), nan=1).any()
    is_size = vocabulary.hints(name, vocabulary.SIZE_WORDS | vocabulary.TIME_WORDS | {"age"})
    return bool(
        np.nanmin(numbers, initial=0) == 0
        and 0.1 < none.mean() < 1
        and varies
        and not (ageing or is_size)
    )


def _young(followed: Lives, records: CensusRecords) -> Mask:
    """Return the rows in the stage that most recruits enter, or of the smallest third."""
    state = followed.state.now.value
    if records.kind != "stage":
        return np.asarray(state <= np.nanquantile(state, 1 / 3))
    return np.asarray(state == np.bincount(records.entry.astype(int), minlength=1).argmax())


def _are_rare_in(births: FloatArray, young: Mask, individuals: IntArray) -> bool:
    """Say whether the young have births far less often than the rest."""
    row = np.repeat(np.arange(births.size), np.minimum(individuals, 20))
    has_some, is_young = births[row] > 0, young[row]
    if is_young.all() or not is_young.any():
        return False
    is_rare = has_some[is_young].mean() <= has_some[~is_young].mean() / 3
    return bool(is_rare and evidence.are_associated(1 * has_some, 1 * is_young))


def _breeds_by_name(records: CensusRecords) -> Mask:
    return np.array([bool(vocabulary.BREEDING.match(label_key(stage))) for stage in records.stages])


def _breeding(draft: Draft[CensusReading], records: CensusRecords) -> None:
    """Take the stages that are named for breeding. If none is, any but the recruits' may breed."""
    stages = np.array(records.stages)
    if stages.size < 2 or not records.recruit_step.size:
        return
    if _breeds_by_name(records).any():
        draft.state(breeding=stages[_breeds_by_name(records)].tolist())
        return
    older = np.delete(stages, np.bincount(records.entry.astype(int), minlength=1).argmax()).tolist()
    are_ordered = all(
        vocabulary.place_in_life(stage) is not None or values.is_number(stage) for stage in older
    )
    fewer = (
        [older[i:] for i in range(1, len(older))]
        if are_ordered
        else [[stage] for stage in older[1:] + older[:1]]
    )
    sets = [older, *fewer[:_MOST_BREEDING]] if len(older) > 1 else [older]
    answers = [
        Answer(f"if those in {_named(breeding)} breed", {"breeding": breeding}) for breeding in sets
    ]
    otherwise = "Or name the stages with `breeding`, or a column such as fruits with `fecundity`"
    cause = f"nothing says which of its {records.kind}s breed"
    draft.ask("breeding", draft.reading.measured, cause, answers, otherwise=otherwise)


def _named(stages: object) -> str:
    return listed(map(quoted, np.asarray(stages).tolist()), 4)
