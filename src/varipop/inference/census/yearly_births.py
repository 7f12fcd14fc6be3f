"""Each step's births, beside the number that its parents would have in an average year."""

from typing import NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray, ratio
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.vital_rates import VitalRates


class Births(NamedTuple):
    observed: FloatArray
    expected: FloatArray  # 0 where births are unknown
    dispersion: FloatArray  # the variance of the observed number, over its mean


def of_records(records: CensusRecords, model: VitalRates, steps: int) -> Births:
    def sums(values: FloatArray) -> FloatArray:
        counted = np.where(records.exposed, records.frequency * values, 0)
        return np.asarray(np.bincount(records.step, counted, steps)[:steps], float)

    expected, variance = (
        sums(np.interp(records.state, model.states, x)) for x in model.cycle.rates[1:3]
    )
    shared = np.bincount(records.recruit_step, minlength=steps)[:steps].astype(float)
    observed = shared if records.shared else sums(records.offspring)
    return Births(observed, expected, ratio(variance, expected).clip(0.01))
