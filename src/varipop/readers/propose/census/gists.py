"""Crude results of a census, by which two readings of it are compared."""

import numpy as np

from varipop._core.arrays import FloatArray, Mask, ratio
from varipop.inference.capture.histories import CaptureHistories
from varipop.inference.census.records import CensusRecords
from varipop.readers.execute.census.captured import SurvivalOnly
from varipop.readers.propose.search import Gist

_SIZE_CLASSES = 6


def of_census(census: CensusRecords | SurvivalOnly) -> Gist:
    """Survival, λ and generation time, from a matrix in which every record counts alike."""
    records = census.data if isinstance(census, SurvivalOnly) else census
    if isinstance(records, CaptureHistories):
        return of_histories(records)
    counts = records.counts
    survivors, newborns = _matrices(records)
    growth, structure = _dominant(survivors + newborns)
    _, value = _dominant((survivors + newborns).T)
    turnover = float(ratio(value @ newborns @ structure, value @ structure))
    births = records.offspring[~np.isnan(records.offspring)]
    unevenness = float(ratio(births.var(), births.mean() ** 2)) if births.size else 0.0
    mean_size = 0 if records.stages else records.state.mean()
    groups = records.histories.groups if records.histories else []
    return Gist(
        kind=(records.kind, records.state_name, records.stages, counts["steps"], len(groups)),
        rates=[counts["survivors"] / counts["fates"], growth],
        amounts=[counts["fates"], 1 + turnover, 1 + unevenness, mean_size],
    )


def of_histories(histories: CaptureHistories) -> Gist:
    animals = np.abs(histories.frequency)
    kind = histories.intervals.tolist(), len(histories.groups), list(histories.states)
    return Gist(kind, amounts=[animals.sum(), animals @ (histories.captures > 0).sum(axis=1)])


def _dominant(matrix: FloatArray) -> tuple[float, FloatArray]:
    values, vectors = np.linalg.eig(matrix)
    top = np.abs(values).argmax()
    return float(abs(values[top])), np.abs(vectors[:, top])


def _matrices(records: CensusRecords) -> tuple[FloatArray, FloatArray]:
    """Return U and F. Sizes are put in a few classes."""
    edges = np.arange(len(records.stages) - 1) + 0.5
    if not records.stages:
        edges = np.unique(np.quantile(records.state, np.arange(1, _SIZE_CLASSES) / _SIZE_CLASSES))
    classes = edges.size + 1
    now = np.searchsorted(edges, records.state)

    def totals(values: FloatArray | Mask) -> FloatArray:
        return np.asarray(
            np.bincount(now, records.frequency * np.nan_to_num(values), classes), float
        )

    moved = records.moved
    after = np.searchsorted(edges, records.next_state[moved])
    moves = np.zeros((classes, classes))
    np.add.at(moves, (after, now[moved]), records.frequency[moved])
    survival = ratio(totals(records.survived), totals(records.known))
    fecundity = ratio(totals(records.offspring), totals(~np.isnan(records.offspring)))
    if records.shared:
        claims = np.dot(fecundity, totals(records.exposed))
        fecundity *= ratio(records.recruit_step.size, claims)
    entering = np.searchsorted(edges, records.entry) if records.entry.size else [0]
    entries = np.bincount(entering, minlength=classes)
    survivors = np.multiply(ratio(moves, moves.sum(axis=0)), survival)
    return survivors, np.outer(entries / entries.sum(), fecundity)
