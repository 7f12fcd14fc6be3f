"""Look for sites, which may join or leave the survey, and for seasons that alternate."""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray, Mask
from varipop._core.errors import Answer
from varipop._core.options.census import CensusReading
from varipop._core.words import count, listed, quoted
from varipop.readers import limits
from varipop.readers.cells import dates
from varipop.readers.execute import panel
from varipop.readers.execute.census import sites
from varipop.readers.execute.census.rows import Rows
from varipop.readers.propose import evidence, ids, times, vocabulary
from varipop.readers.propose.census import lives
from varipop.readers.propose.census.lives import Lives
from varipop.readers.propose.draft import Draft


@dataclass(frozen=True)
class _Absences:
    """The sites of one column whose individuals all stop, or all start, at once."""

    columns: list[str]
    evident: list[str]  # too many did so for chance
    by_chance: bool  # some other site is empty at some census
    individuals: int  # that stop or start so


def propose(draft: Draft[CensusReading], rows: Rows) -> None:
    reading = draft.reading
    if not panel.time_columns(reading):
        return
    followed = lives.of(rows, reading)
    if not followed.present.any():
        return
    if reading.site and draft.is_open("unvisited"):
        draft.state(**_options(_absences(followed, reading.site, is_site=True)))
    elif draft.is_open("site"):
        _unnamed(draft, followed)
    if not (reading.next_state or reading.survival or reading.offspring):
        _seasons(draft, followed)


def _seasons(draft: Draft[CensusReading], followed: Lives) -> None:
    present = np.flatnonzero(followed.present)
    _, first, alive = np.unique(followed.rows.step[present], return_index=True, return_counts=True)
    times.seasons(draft, followed.rows.panel.times.take(present[first]), np.log(alive))


def _unnamed(draft: Draft[CensusReading], followed: Lives) -> None:
    table, id_columns = followed.rows.table, panel.id_columns(draft.reading)
    lasting_labels = [
        name
        for name in (*id_columns[:-1], *draft.free())
        if 1 < table[name].levels <= min(limits.MAX_STAGES, len(table) / 5)
        and not vocabulary.hints(name, vocabulary.OTHER_WORDS | vocabulary.TIME_WORDS, ())
        and not dates.are_years(draft.numbers(name, table))  # as those of birth are
        and ids.is_lasting(table, id_columns, name)
    ]
    lasting_labels.sort(key=lambda name: not vocabulary.is_place(name))
    each = (_absences(followed, [n], is_site=vocabulary.is_place(n)) for n in lasting_labels)
    best = max(each, key=lambda absences: absences.individuals, default=None)
    if best is None or not best.evident:
        places = [name for name in lasting_labels if vocabulary.hints(name, vocabulary.PLACE_WORDS)]
        if places:
            draft.state(**_options(_absences(followed, places[:1], is_site=True)))
        return
    name, which = best.columns[0], listed(map(quoted, best.evident), 4)
    answers = [Answer(f"if {which} went unvisited", _options(best))]
    if not vocabulary.is_place(name):
        answers.append(Answer("if they really all died, or were all born", {"site": []}))
    individuals = count(best.individuals, "individual")
    cause = f"{individuals} of {which} vanish or appear all at once, as if it named sites"
    draft.ask("site", name, cause, answers)


def _options(absences: _Absences) -> dict[str, list[str]]:
    """Name the unvisited sites only if others are so small that they empty by chance."""
    unvisited = {"unvisited": absences.evident or ["none"]} if absences.by_chance else {}
    return {"site": absences.columns} | unvisited


def _absences(followed: Lives, columns: list[str], *, is_site: bool) -> _Absences:
    """Find where a site empties or fills, and the chance that its individuals all did so alike.

    Every table here is [site, census].
    """
    rows = followed.rows
    named = sites.named(rows.table, columns)

    def tally(chosen: Mask) -> FloatArray:
        counts = np.zeros((len(named.names) + 1, len(rows.labels) + 1))  # the last is for no site
        np.add.at(counts, (named.codes[chosen], rows.step[chosen]), rows.frequency[chosen])
        return counts[:-1]

    alive = tally(followed.present)
    is_empty: Mask = tally(followed.present | followed.dead) == 0
    is_held = np.asarray(alive.any(axis=0))
    by_next_row = rows.linked and not followed.state.after
    stays = rows.at_next_census(followed.present) >= 0 if by_next_row else followed.goes_on
    staying = tally(followed.present & stays)
    newcomers = tally(followed.present & followed.first) if rows.linked else alive

    has_next = np.append(is_held[1:], False) | (is_site & staying.any(axis=0))
    stops: Mask = (alive > 0) & (staying == 0) & np.roll(is_empty, -1, axis=1) & has_next
    starts = (alive > 0) & np.roll(is_empty, 1, axis=1) & np.roll(is_held, 1)
    carries_on = ~starts & (np.arange(alive.shape[1]) > 0)
    # Each year's cohort of births starts at once too, and then takes in nobody else.
    are_cohorts = not newcomers[carries_on].any() and starts.any(axis=0).sum() >= is_held.sum() / 2
    starts &= rows.linked and (is_site or not are_cohorts)

    vanishing = 1 - _share(staying, alive, ~stops & has_next)
    arriving = _share(newcomers, alive, carries_on)
    tests = 1 if is_site and alive.size < 100 else np.count_nonzero(alive)
    chance = np.select(
        [stops & starts, stops, starts], [min(vanishing, arriving), vanishing, arriving], 1
    )
    evident = np.power(chance, alive) < evidence.CHANCE / tests
    is_evident = np.asarray(evident.any(axis=1))
    return _Absences(
        columns,
        evident=np.array(named.names)[is_evident].tolist(),
        by_chance=bool(stops[~is_evident].any() or is_empty[~is_evident, :-1].any()),
        individuals=int(alive[evident].sum()),
    )


def _share(some: FloatArray, everyone: FloatArray, counted: Mask) -> float:
    """Pool the cells that are `counted`, so that the share is never quite 0 or 1."""
    return float((some[counted].sum() + 1) / (everyone[counted].sum() + 2))
