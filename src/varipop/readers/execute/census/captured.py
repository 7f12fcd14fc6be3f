"""Turn captures, or known fates, into a census's records, and say if they give only survival."""

from dataclasses import dataclass

import numpy as np

from varipop._core.errors import OptionError
from varipop._core.options.census import CensusReading
from varipop.inference.capture.histories import CaptureHistories
from varipop.inference.census.captured import records_of, steps_of
from varipop.inference.census.records import CensusRecords
from varipop.models.errors import UndeterminedError
from varipop.readers import limits
from varipop.readers.cells.table import Table
from varipop.readers.execute import captures
from varipop.readers.execute.census import births
from varipop.readers.log import Step
from varipop.readers.notices import Code, Notice


@dataclass(frozen=True)
class SurvivalOnly:
    """Data that give no life cycle, and why: histories of captures, or records of known fates."""

    data: CaptureHistories | CensusRecords
    why: Notice


def read(table: Table, reading: CensusReading) -> CensusRecords | SurvivalOnly:
    if reading.layout == "known-fates":
        return SurvivalOnly(_known_fates(table, reading), Notice(Code.FATES_ALONE))
    histories, rows = captures.histories_of(table, reading)
    log = table.log
    caught = histories.captures > 0
    animals = np.abs(histories.frequency).astype(int)
    log.tally = {
        "census": list(histories.labels),
        "caught": (animals @ caught).tolist(),
        "new": (animals @ (caught & (caught.cumsum(axis=1) == 1))).tolist(),
    }
    if len(histories.states) > 1 and not reading.breeding:
        return SurvivalOnly(histories, Notice(Code.STATES_MAY_BE_SITES))
    try:
        if steps_of(histories)[-1] > limits.MAX_YEARS:
            cause = f"its occasions span more than the limit of {limits.MAX_YEARS:,} steps"
            raise table.error(cause, "Check `intervals`, or merge occasions")
        records = records_of(histories, rows)
    except UndeterminedError as reason:
        log.step = Step()
        return SurvivalOnly(histories, Notice(Code.NO_LIFE_CYCLE, {"reason": str(reason)}))
    if len(histories.groups) > 1:
        log.notice(Code.GROUPS_POOLED)
    return births.with_parents(table, records, reading, traced=True)


def _known_fates(table: Table, reading: CensusReading) -> CensusRecords:
    """Read MARK's pair of digits for each interval: 10 lived, 11 died, and 00 was not followed."""
    if reading.intervals is not None:
        raise OptionError("intervals", "known fates are taken to be one step each", "Omit it")
    letters = captures.letters_of(table, reading)
    if letters.shape[1] % 2:
        raise table.error("its histories are not pairs of digits", "Check `layout`")
    followed, died = letters[:, ::2] == "1", letters[:, 1::2] == "1"
    after_death = np.cumsum(died, axis=1) - died > 0
    wrong = (died & ~followed) | (followed & after_death)
    wrong_rows = wrong.any(axis=1) | ~np.isin(letters, ["0", "1"]).all(axis=1)
    if wrong_rows.any():
        cause = "it is not a history of known fates, which has only 10, 00 and a last 11"
        raise table.error(cause, "Correct it, or check `layout`", np.asarray(wrong_rows))
    animals = np.abs(captures.animals(table, reading)).sum(axis=1).astype(np.int64)
    if not 0 < animals @ followed.sum(axis=1) <= limits.MAX_ROWS:
        cause = f"it has no fate, or is past the limit of {limits.MAX_ROWS:,}"
        raise table.error(cause, "Check `frequency`")

    history, step = np.nonzero(followed & (animals > 0)[:, None])
    survived = ~died[history, step]
    labels = [str(t + 1) for t in range(followed.shape[1])]
    table.log.notice(Code.FATE_PAIRS)
    table.log.notice(Code.DEATH_AS_PAIR)
    table.log.tally = {
        "census": labels,
        "followed": (animals @ followed).tolist(),
        "died": (animals @ died).tolist(),
    }
    return CensusRecords(
        individual=history,
        frequency=animals[history],
        step=step,
        stages=["all"],
        state=0,
        survived=survived,
        next_state=np.where(survived, 0, np.nan),
        offspring=1,
        shared=True,
        labels=labels,
        row=table.rows[history],
    )
