"""Choose between a stage and a size, or two sizes, by how well each predicts fates and births."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from varipop._core.arrays import FloatArray
from varipop.inference.census.records import CensusRecords
from varipop.readers.execute.census.captured import SurvivalOnly
from varipop.readers.notices import Code, Notice
from varipop.readers.propose import evidence
from varipop.readers.propose.search import Choice

_CLEAR_LEAD = 4  # in Akaike's criterion


def chosen(readings: Sequence[CensusRecords | SurvivalOnly]) -> Choice | None:
    """Return the best reading, or None if the records do not tell."""
    rivals = [records for records in readings if isinstance(records, CensusRecords)]
    if len(rivals) < len(readings) or any(len(records.stages) == 1 for records in rivals):
        return None
    gains = _gains(rivals, "survived")
    if not any(records.shared_equally for records in rivals):
        gains += _gains(rivals, "offspring")
    best, second = np.argsort(-gains)[:2].tolist()
    if gains[best] - max(gains[second], 0) < _CLEAR_LEAD:
        return None
    names = [records.state_name for records in rivals]
    column = names.pop(best)
    return Choice(best, Notice(Code.STATE_BY_FIT, {"column": column, "rivals": names}))


def _gains(rivals: Sequence[CensusRecords], outcome: str) -> FloatArray:
    """Return each state's gain in AIC over a constant, as if all had as few records as any has."""
    known = [~np.isnan(getattr(records, outcome)) for records in rivals]
    fewest = min(records.total(mask) for records, mask in zip(rivals, known, strict=True))
    gains = np.zeros(len(rivals))
    for place, (records, mask) in enumerate(zip(rivals, known, strict=True)):
        # The root keeps a few huge broods from deciding.
        values, root = np.sqrt(getattr(records, outcome)[mask]), np.sqrt(records.frequency[mask])
        if not fewest or not np.ptp(values):
            continue
        values = root * (values - np.average(values, weights=root**2))
        for design in _designs(records.state[mask], by_class=bool(records.stages)):
            weighted = root[:, None] * design
            explained = values @ weighted @ np.linalg.lstsq(weighted, values)[0] / (values @ values)
            gains[place] = max(gains[place], fewest * explained - 2 * (design.shape[1] - 1))
    return gains


def _designs(states: FloatArray, *, by_class: bool) -> list[FloatArray]:
    """Sizes count by their ranks, so that no scale is favoured: in a line, or in a curve."""
    if by_class:
        return [evidence.indicators(states.astype(np.int64))]
    scores = special.ndtri(evidence.ranks(states) / states.size)
    return [np.vander(scores, columns) for columns in (2, 3, 4)]
