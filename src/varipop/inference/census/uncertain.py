"""Name what a census estimated, and give each thing's value in each draw."""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.inference.census.by_size import SizeRates
from varipop.inference.census.vital_rates import VitalRates
from varipop.inference.fit import attempt
from varipop.inference.forecast.subject import Uncertain
from varipop.models.draws import Draws, joined

# By their names among the draws. Those with a part for survivors and one for offspring are summed.
_OTHERS = {
    "error_of_mean": "average_year",
    "environmental_variance": "environmental_variance",
    "density_slope": "density",
    "trend_shift": "trend",
    "autocorrelation": "runs_of_years",
    "start_factor": "present_number",
    "survival_sd": "quality_in_survival",
    "fecundity_sd": "quality_in_fecundity",
    "memory_slope": "memory",
    "seeds_staying": "seed_bank",
}


@dataclass(frozen=True)
class CensusEstimates:
    """A vital rate is taken without the error of the average year, which only more years mend."""

    rates: VitalRates
    drivers: tuple[str, ...]

    def __call__(self, draws: Draws) -> dict[Uncertain, FloatArray]:
        batches = draws.batches(self.rates.cycle.matrix.size)
        by_stage = not isinstance(self.rates, SizeRates) and len(self.rates.cycle.stages) > 1
        values = {}
        for name, by_class in joined(list(map(self._worth_by_class, batches))).items():
            if name == "recruit_stage" or not by_stage:
                values[Uncertain(name)] = by_class.sum(axis=1)
                continue
            for stage, of_stage in zip(self.rates.cycle.stages, by_class.T, strict=True):
                values[Uncertain(name, stage)] = of_stage
        for key in _OTHERS.keys() & draws.keys():
            values[Uncertain(_OTHERS[key])] = draws[key].reshape(draws.count, -1).sum(axis=1)
        for place, driver in enumerate(self.drivers):
            for rate, slopes in zip(
                ("survival", "fecundity"), draws["driver_slopes"][:, :, place].T, strict=True
            ):
                values[Uncertain(f"slope_of_{rate}", driver)] = slopes
        return dict(sorted(values.items(), key=lambda item: item[0].name))

    def _worth_by_class(self, draws: Draws) -> Draws:
        """Return what each rate adds to λ, with the others at their estimates, [draw, class]."""
        cycle, drawn = self.rates.cycle, self.rates.rates(draws)
        ones = np.ones(len(cycle.stages))
        vectors = attempt(lambda: (cycle.stable_structure, cycle.reproductive_value))
        structure, value = vectors or (ones, ones.cumsum())
        fitted = cycle.rates
        return Draws(
            survival=structure * (value @ fitted.moves) * drawn.survival,
            growth=structure * fitted.survival * (value @ drawn.moves),
            fecundity=structure * (value @ fitted.placement) * drawn.fecundity,
            recruit_stage=structure * fitted.fecundity * (value @ drawn.placement),
        )
