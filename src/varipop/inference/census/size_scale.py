"""Choose whether size is modelled as it was measured, or as its logarithm."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from varipop._core.arrays import FloatArray
from varipop._core.errors import OptionError
from varipop.inference.census.records import CensusRecords


def better_scale(records: CensusRecords, bounds: list[float] | None) -> str:
    """Choose "log" if that raises the log likelihood of growth by more than 2."""
    if _least(records) <= 0 or (bounds and bounds[0] <= 0):
        return "linear"
    x, y = records.state[records.moved], records.next_state[records.moved]
    plain, logged = (
        max(b.var() * (1 - np.corrcoef(a, b)[0, 1] ** 2), 1e-300) if np.ptp(b) else 1e-300
        for a, b in ((x, y), (np.log(x), np.log(y)))
    )
    gain = x.size / 2 * (np.log(plain) - np.log(logged)) - np.log(y).sum()
    return "log" if gain > 2 else "linear"


def on_log_scale(
    records: CensusRecords, bounds: list[float] | None
) -> tuple[CensusRecords, list[float] | None]:
    if (least := _least(records)) <= 0:
        cure = "Give `scale='linear'`, or write NA if it means unseen"
        raise OptionError("scale", f"a size of {least:g} has no logarithm", cure)
    if bounds and bounds[0] <= 0:
        cause = f"the model is of log size, and {bounds[0]:g} has no logarithm"
        raise OptionError("bounds", cause, "Give a lower bound above 0, or `scale='linear'`")
    names = ("state", "next_state", "recruit_state", "assumed_entry")
    logs = {name: np.log(getattr(records, name)) for name in names}
    logged = replace(records, **logs, state_name=f"ln {records.state_name}")
    return logged, bounds and np.log(bounds).tolist()


def _least(records: CensusRecords) -> float:
    return float(np.nanmin(np.concatenate([records.state, records.next_state, records.entry])))


def share_outside(sizes: FloatArray, bounds: Sequence[float]) -> float:
    return float(np.mean((sizes < bounds[0]) | (sizes > bounds[1])))
