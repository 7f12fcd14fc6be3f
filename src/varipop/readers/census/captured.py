"""Turn capture histories into a census's records, if they can give a population's growth."""

from typing import NamedTuple

import numpy as np

from varipop._core.arrays import IntArray
from varipop._core.options.census import CensusReading
from varipop.inference.capture.histories import CaptureHistories
from varipop.inference.census.records import CensusRecords
from varipop.readers import limits
from varipop.readers.census import parents
from varipop.readers.census.columns import Columns
from varipop.readers.log import Step
from varipop.readers.table import Table

_UNEVEN = 0.15  # of a step, by which an interval may differ from a whole number of them


class CapturesOnly(NamedTuple):
    histories: CaptureHistories
    why: str  # they give no life cycle


def as_records(
    table: Table, histories: CaptureHistories, rows: IntArray, options: CensusReading
) -> CensusRecords | CapturesOnly:
    log, caught, number = table.log, histories.captures > 0, np.abs(histories.frequency).astype(int)
    new = caught & (caught.cumsum(axis=1) == 1)
    log.tally = {
        "census": list(histories.labels),
        "caught": (number @ caught).tolist(),
        "new": (number @ new).tolist(),
    }
    lengths = histories.intervals / histories.intervals.min()
    if np.abs(lengths - lengths.round()).max() > _UNEVEN or lengths.sum() > 10 * lengths.size:
        log.step = Step()
        why = "The intervals are not whole numbers of one step, so there is no λ and no risk."
        return CapturesOnly(histories, why)
    if histories.states[1:] and options.breeding is None:
        return CapturesOnly(
            histories,
            "The states may be sites or stages, and nothing says which breed, so there is no λ and "
            "no risk. If the unmarked were caught as readily as the marked, name those that breed "
            "with `breeding`.",
        )

    census = np.append(0, lengths.round().cumsum()).astype(np.int64)
    if census[-1] > limits.MAX_YEARS:
        cause = f"its occasions span more than the limit of {limits.MAX_YEARS:,} steps"
        raise table.error(cause, "Check `intervals`, or merge occasions")
    labels, held = np.full(census[-1] + 1, "(none)", object), np.zeros(census[-1] + 2, bool)
    labels[census], held[census] = histories.labels, histories.held
    start = held.argmax()  # the first occasion on which any was caught
    census, labels, held = census - start, labels[start:], held[start:]
    history, occasion = np.nonzero(caught)
    step, state = census[occasion], histories.captures[history, occasion] - 1.0
    again = np.append(np.diff(history) == 0, False)
    unknown = ~held[step + 1] | (~again & (histories.frequency[history] < 0))
    born = number[history] * (new[history, occasion] & (step > 0) & held[step - 1])
    records = CensusRecords(
        individual=history,
        frequency=number[history],
        step=step,
        state=state,
        survived=np.where(unknown, np.nan, again),
        next_state=np.where(again & (np.roll(step, -1) == step + 1), np.roll(state, -1), np.nan),
        offspring=np.nan,
        stages=histories.states,
        recruit_step=np.repeat(step - 1, born),
        recruit_state=np.repeat(state, born),
        searched=held[:-1] & held[1:],
        labels=labels.tolist(),
        row=rows[history],
        fates_stated=False,
        histories=histories,
    )
    if not records.known.any():
        return CapturesOnly(
            histories, "No two occasions in a row were held, so there is no λ and no risk."
        )
    if histories.groups[1:]:
        log.assume(
            "λ and the risk are of all groups together, and take each animal to breed alike."
        )
    columns = Columns([], [], "stage", "state", None, [], None, None, None, None, wide=True)
    records = parents.assign(table, columns, records, options, traced=True)
    if not histories.states[1:]:
        log.stated["breeding"] = None
    return records
