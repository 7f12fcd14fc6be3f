"""Decide who the recruits are, and whose offspring they are."""

from dataclasses import dataclass, replace
from re import Pattern

import numpy as np

from varipop._core.arrays import FloatArray, Mask
from varipop.studies import _options
from varipop.studies._census import words
from varipop.studies._census.columns import Columns
from varipop.studies._census.records import Records
from varipop.studies._population.question import chosen
from varipop.studies._reading import values
from varipop.studies._reading.table import Table
from varipop.studies._report.draft import Draft
from varipop.studies._words import count, listed, number, quoted
from varipop.studies.errors import InputError


@dataclass(frozen=True)
class Births:
    """`Records.output` is each parent's offspring or, if `shared`, its claim on the recruits."""

    shared: bool
    exposed: Mask  # the records whose births were looked for
    entry: FloatArray  # the states that show where offspring enter; perhaps none


def assign(
    table: Table,
    columns: Columns,
    records: Records,
    recruit_stages: _options.Names | None,
    breeding: _options.Names | float | None,
) -> tuple[Records, Births]:
    draft = table.draft
    records, entering = _recruits(draft, columns, records, recruit_stages)
    recruits, column = records.recruit_step.size, columns.offspring or columns.fecundity
    entry = records.recruit_state[~np.isnan(records.recruit_state)]
    if breeding is not None and column:
        raise InputError("--breeding", f"{quoted(column)} already says who breeds", "Omit it")
    propagules = any(column in table.named(name) for name in words.PROPAGULES)
    if columns.offspring and not (propagules and recruits):
        _say_known(draft, columns.offspring, records)
        if not entry.size and records.classes:
            entry = _assumed_entry(draft, columns, records, entering)
        return records, Births(False, np.asarray(~np.isnan(records.output)), entry)

    if columns.offspring:
        draft.warn(f"{quoted(column)} does not count individuals, so it was read as --fecundity.")
    exposed = records.searched[records.step]
    rule = f"in proportion to {quoted(column)}"
    if not column:
        breeds, rule = _breeders(draft, records, breeding, entry)
        records = replace(records, output=breeds.astype(float))
    records = replace(records, output=np.where(exposed, records.output, np.nan))
    claims = np.bincount(records.step, np.nan_to_num(records.output), len(records.labels))
    if not recruits:
        draft.warn(
            "No recruits were found, so fecundity is 0 and λ reflects survival alone. If each "
            "parent's recruits are known, name their column with --offspring."
        )
        return records, Births(True, exposed, entry)
    if not claims.any():
        cause = f"no parent has a claim on its {count(recruits, 'recruit')}, shared {rule}"
        raise table.error(cause, "Check --fecundity or --breeding")
    draft.assume(
        f"The {count(recruits, 'recruit')} had no known parents. They were shared {rule}, at one "
        f"rate for all years ({number(recruits / claims.sum())} for each "
        f"{'unit' if column else 'parent'}), and births are Poisson round each parent's share. "
        "Real parents probably differ more, which would raise the demographic variance."
    )
    draft.note(f"{count(recruits, 'recruit')} of unknown parents: shared {rule}, Poisson births.")
    if (orphans := records.recruit_step[claims[records.recruit_step] == 0]).size:
        draft.warn(
            f"{count(orphans.size, 'recruit')} followed a census with no possible parent "
            f"({listed(records.labels[t] for t in np.unique(orphans))}), and were credited to the "
            "parents of other years. That points to a seed bank, immigrants or unseen breeding."
        )
    return records, Births(True, exposed, entry)


def _matching(pattern: Pattern[str], classes: list[str]) -> Mask:
    return np.array([bool(pattern.match(values.key(label))) for label in classes], bool)


def _names(classes: list[str], mask: Mask) -> str:
    return listed(quoted(classes[j]) for j in np.flatnonzero(mask))


def _recruits(
    draft: Draft, columns: Columns, records: Records, stages: _options.Names | None
) -> tuple[Records, Mask]:
    """Keep the new individuals that can be recruits. Also return the stages named as theirs."""
    classes = records.classes
    entering = _matching(words.NEWBORN, classes) & (columns.recruit is None)
    if stages is not None:
        if not classes:
            raise InputError("--recruit-stages", "sizes have no stages", "Use --recruit COL")
        entering = chosen("recruit_stages", _options.names(stages), classes)
    elif columns.kind == "age":
        entering = np.arange(len(classes)) == 0
    kept = np.full(records.recruit_step.size, records.traced)
    if entering.any():
        places = np.flatnonzero(entering)
        kept = np.isin(records.recruit_state, places) | np.isnan(records.recruit_state)
        if not records.traced:
            kept &= not np.isin(records.after, places).any()
        elif late := int((~kept).sum()):
            draft.warn(
                f"{count(late, 'new individual')} first appeared in another {columns.kind} than "
                f"{_names(classes, entering)}, and counted as overlooked earlier, not as recruits. "
                "If they are recruits, name their stages with --recruit-stages."
            )
    elif records.traced and kept.any() and not columns.recruit:
        draft.assume("Every individual that is new after the first census is a recruit.")
    step, state = records.recruit_step[kept], records.recruit_state[kept]
    return replace(records, recruit_step=step, recruit_state=state), entering


def _assumed_entry(draft: Draft, columns: Columns, records: Records, entering: Mask) -> FloatArray:
    places = np.arange(len(records.classes))
    if not entering.any():
        unreached = ~np.isin(places, records.after)
        entering = unreached if unreached.sum() == 1 else places == 0
        draft.warn(
            f"No new individual shows where offspring enter, so {_names(records.classes, entering)}"
            " was assumed. If that is wrong, give --recruit-stages."
        )
    return places[entering].astype(float)


def _say_known(draft: Draft, column: str, records: Records) -> None:
    draft.assume(
        f"{quoted(column)} counts the parent's offspring that are alive at the next census, and "
        "credits each to one parent."
    )
    born = np.nansum(records.output[records.searched[records.step]])
    new = records.recruit_step.size
    if new and abs(new - born) > 0.2 * max(new, born) + 2:
        draft.warn(
            f"{quoted(column)} adds up to {number(born)}, but {count(new, 'recruit')} appeared in "
            "those steps. The column was used, as is right if the difference is migration. If it "
            "counts eggs, seeds or young that may die before the census, name it with --fecundity."
        )


def _breeders(
    draft: Draft, records: Records, breeding: _options.Names | float | None, entry: FloatArray
) -> tuple[Mask, str]:
    classes = records.classes
    if not classes:
        least = -np.inf if breeding is None else _options.number("breeding", breeding)
        breeds = records.state >= least
        rule = "everyone" if breeding is None else f"those of size {least:g} or more"
    else:
        if breeding is not None:
            mask = chosen("breeding", _options.names(breeding), classes)
        elif not (mask := _matching(words.BREEDING, classes)).any():
            usual = np.bincount(entry.astype(int), minlength=1).argmax()
            mask = (np.arange(len(classes)) != usual) | (len(classes) == 1)
        breeds = mask[records.state.astype(int)]
        rule = f"the individuals in {_names(classes, mask)}"
    if breeding is None and entry.size and len(classes) != 1:
        draft.warn(
            f"Nothing says who breeds, so recruits were shared equally among {rule}. If that is "
            "wrong, give --breeding or --fecundity."
        )
    return np.asarray(breeds), f"equally among {rule}"
