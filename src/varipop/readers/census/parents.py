"""Decide who the recruits are, and whose offspring they are."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from re import Pattern

import numpy as np

from varipop._core.arrays import FloatArray, Mask
from varipop._core.errors import OptionError
from varipop._core.labels import chosen, label_key, names_of
from varipop._core.options import Names, as_names, as_number
from varipop._core.options.census import CensusReading
from varipop._core.words import count, listed, number, quoted
from varipop.inference.census.records import CensusRecords
from varipop.readers.census import vocabulary
from varipop.readers.census.columns import Columns
from varipop.readers.log import ReadLog
from varipop.readers.table import Table


def assign(
    table: Table, columns: Columns, records: CensusRecords, options: CensusReading, *, traced: bool
) -> CensusRecords:
    """Return the records with their births. Unless `traced`, as without ids, everyone looks new."""
    log, breeding = table.log, options.breeding
    records, entering = _recruits(log, columns, records, options.recruit_stages, traced)
    recruits, column = records.recruit_step.size, columns.offspring or columns.fecundity
    if breeding is not None and column:
        raise OptionError("breeding", f"{quoted(column)} already says who breeds", "Omit it")
    propagules = any(column in table.named(name) for name in vocabulary.PROPAGULES)
    if columns.offspring and not (propagules and recruits):
        _say_known(log, columns.offspring, records)
        if records.entry.size or not records.stages:
            return records
        return replace(records, assumed_entry=_assumed_entry(log, records, entering))

    if columns.offspring:
        log.warn(f"{quoted(column)} does not count individuals, so it was read as `fecundity`.")
    rule, offspring = f"in proportion to {quoted(column)}", records.offspring
    if not column:
        offspring, rule = _breeders(log, records, breeding)
    offspring = np.where(records.searched[records.step], offspring, np.nan)
    records = replace(records, offspring=offspring, shared=True)
    claims = np.bincount(records.step, np.nan_to_num(records.offspring), len(records.labels))
    if not recruits:
        log.doubt(
            "no recruits were found, so it reflects survival alone",
            "No recruits were found, so fecundity is 0 and λ reflects survival alone. If each "
            "parent's recruits are known, name their column with `offspring`.",
        )
        return records
    if not claims.any():
        cause = f"no parent has a claim on its {count(recruits, 'recruit')}, shared {rule}"
        raise table.error(cause, "Check `fecundity` or `breeding`")
    log.assume(
        f"The {count(recruits, 'recruit')} had no known parents. They were shared {rule}, at one "
        "rate for all years, and each parent's number is Poisson with its share as the mean. Real "
        "parents probably differ more, which would raise the demographic variance."
    )
    log.note(f"The parents of {count(recruits, 'recruit')} are unknown. They were shared {rule}.")
    if (orphans := records.recruit_step[claims[records.recruit_step] == 0]).size:
        log.warn(
            f"{count(orphans.size, 'recruit')} followed a census with no possible parent "
            f"({listed(records.labels[t] for t in np.unique(orphans))}), and were credited to the "
            "parents of other years. That points to a seed bank, immigrants or unseen breeding."
        )
    return records


def _state(log: ReadLog, option: str, classes: Sequence[str], marked: Mask) -> None:
    log.state_labels(option, list(compress(classes, marked)))


def _matching(pattern: Pattern[str], classes: Sequence[str]) -> Mask:
    return np.array([bool(pattern.match(label_key(label))) for label in classes], bool)


def _recruits(
    log: ReadLog, columns: Columns, records: CensusRecords, stages: Names | None, traced: bool
) -> tuple[CensusRecords, Mask]:
    """Keep the new individuals that can be recruits. Also return the stages named as theirs."""
    classes = records.stages
    entering = _matching(vocabulary.NEWBORN, classes) & (columns.recruit is None)
    if stages is not None:
        if not classes:
            raise OptionError(
                "recruit_stages", "sizes have no stages", "Name a column with `recruit`"
            )
        entering = chosen("recruit_stages", as_names(stages), classes)
    elif columns.kind == "age":
        entering = np.arange(len(classes)) == 0
    kept = np.full(records.recruit_step.size, traced)
    if entering.any():
        places = np.flatnonzero(entering)
        _state(log, "recruit_stages", classes, entering)
        kept = np.isin(records.recruit_state, places) | np.isnan(records.recruit_state)
        if not traced:
            kept &= not np.isin(records.next_state, places).any()
        elif late := int((~kept).sum()):
            log.warn(
                f"{count(late, 'new individual')} first appeared in another {columns.kind} than "
                f"{names_of(classes, entering)}, and counted as overlooked earlier, not as "
                "recruits. If they are recruits, name their stages with `recruit_stages`."
            )
    elif traced and kept.any() and not columns.recruit:
        log.assume(said := "Every individual that is new after the first census is a recruit.")
        log.if_all_found.append(said)
    step, state = records.recruit_step[kept], records.recruit_state[kept]
    named = bool(entering.any() or columns.recruit)
    return replace(records, recruit_step=step, recruit_state=state, recruits_named=named), entering


def _assumed_entry(log: ReadLog, records: CensusRecords, entering: Mask) -> FloatArray:
    places = np.arange(len(records.stages))
    if not entering.any():
        unreached = ~np.isin(places, records.next_state)
        entering = unreached if unreached.sum() == 1 else places == 0
        log.warn(
            "No new individual shows where offspring enter, so "
            f"{names_of(records.stages, entering)} was assumed. If that is wrong, give "
            "`recruit_stages`."
        )
    _state(log, "recruit_stages", records.stages, entering)
    return places[entering].astype(float)


def _say_known(log: ReadLog, column: str, records: CensusRecords) -> None:
    log.assume(
        f"{quoted(column)} counts the parent's offspring that are alive at the next census, and "
        "credits each to one parent."
    )
    born = np.nansum(records.offspring[records.searched[records.step]])
    new = records.recruit_step.size
    # Where many are missed, so are parents, and the two cannot be compared.
    if new and abs(new - born) > 0.2 * max(new, born) + 2 and not records.often_missed:
        log.warn(
            f"{quoted(column)} adds up to {number(born)}, but {count(new, 'recruit')} appeared in "
            "those steps. The column was used, as is right if the difference is migration. If it "
            "counts eggs, seeds or young that may die before the census, name it with `fecundity`."
        )


def _breeders(
    log: ReadLog, records: CensusRecords, breeding: Names | float | None
) -> tuple[FloatArray, str]:
    classes, entry = records.stages, records.entry
    if not classes:
        least = -np.inf if breeding is None else as_number("breeding", breeding)
        breeds = records.state >= least
        rule = "everyone" if breeding is None else f"those of size {least:g} or more"
    else:
        if breeding is not None:
            mask = chosen("breeding", as_names(breeding), classes)
        elif not (mask := _matching(vocabulary.BREEDING, classes)).any():
            usual = np.bincount(entry.astype(int), minlength=1).argmax()
            mask = (np.arange(len(classes)) != usual) | (len(classes) == 1)
        _state(log, "breeding", classes, mask)
        breeds = mask[records.state.astype(int)]
        rule = f"the individuals in {names_of(classes, mask)}" if classes[1:] else "everyone"
    if breeding is None and entry.size and len(classes) != 1:
        log.warn(
            f"Nothing says who breeds, so recruits were shared equally among {rule}. If that is "
            "wrong, give `breeding` or `fecundity`."
        )
    return np.asarray(breeds, float), f"equally among {rule}"
