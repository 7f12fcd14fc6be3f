"""Regress the vital rates on size x, with a weight for each year.

    logit survival = f(x)        next size ~ Normal(f(x), SD)        ln SD² = f(x)
    ln offspring   = f(x)        recruit's size ~ Normal(mean, SD)

With straight lines and one SD, this is the model of Ellner, Childs and Rees (2016, chapter 2).
Where recruits are shared, a parent's output is a logistic chance of breeding times a log-linear
amount. So it is where breeding is fatal, and `survival` is then that of those that do not breed.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from varipop._core.arrays import FloatArray, ratio
from varipop._core.features import Feature
from varipop.inference import candidates
from varipop.inference.candidates import Support
from varipop.inference.census import curves, regressions
from varipop.inference.census.curves import Curve
from varipop.inference.census.formulas import Formulas
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.regressions import Link, Sample
from varipop.inference.census.vital_rates import draw_total
from varipop.models.draws import Draws

_FATAL = 0.1  # breeders survive less than this share as often as others
_CHANCE = 1e-3  # that so few breeders would survive, if breeding were harmless


@dataclass(frozen=True)
class SizeCurves:
    """The fitted parameters, and the change in each that counting a group twice would make.

    Each curve's parameter has its name. `dispersion` is the variance of output over its mean, and
    `total_output` is that of all parents as a multiple of what was seen.
    """

    curves: dict[str, Curve]
    estimate: Draws
    influence: dict[str, FloatArray]  # by group, on the logarithms of those last two
    growth_sd: float  # over all sizes
    least_sd: float  # that growth is given at any
    recruits: FloatArray  # the weight of each; empty unless they are shared
    measured_recruits: int
    shared: bool

    @property
    def is_fatal(self) -> bool:
        """Whether those that breed nearly always die."""
        return "breeders_survival" in self.curves

    @property
    def support(self) -> Support:
        fatal = [candidates.chosen_outright(Feature.FATAL_BREEDING)] if self.is_fatal else []
        return candidates.combined([*fatal, *(curve.support for curve in self.curves.values())])

    def at(self, name: str, draws: Mapping[str, FloatArray], size: FloatArray) -> FloatArray:
        return self.curves[name].at(draws[name], size)

    def mean_output(self, draws: Mapping[str, FloatArray], size: FloatArray) -> FloatArray:
        """Return a parent's offspring, or its output if recruits are shared, [draw, size]."""
        return self.at("breeding", draws, size) * self.at("output", draws, size)

    def draw(self, rng: np.random.Generator, weights: FloatArray) -> Draws:
        count = len(weights)
        parameters = {name: curve.draw(rng, weights) for name, curve in self.curves.items()}
        for name, influence in self.influence.items():
            parameters[name] = self.estimate[name] * np.exp((weights - 1) @ influence)

        freedom = max(self.measured_recruits - 1, 2)
        sd = self.estimate["recruit_sd"] * np.sqrt(freedom / rng.chisquare(freedom, count))
        error = sd / np.sqrt(max(self.measured_recruits, 1))
        recruits = np.ones(count)
        if self.shared:
            recruits = ratio(draw_total(rng, self.recruits, count), self.recruits.sum())
        return Draws(
            **parameters,
            recruit_sd=sd,
            recruit_mean=rng.normal(self.estimate["recruit_mean"], error),
            recruits_per_unit=self.estimate["recruits_per_unit"] * recruits,
        )


def fit(
    records: CensusRecords,
    groups: sparse.csr_array,
    step_weights: FloatArray,
    formulas: Formulas,
    detection: FloatArray | None = None,
) -> SizeCurves:
    """`detection` is each record's chance of being found at its next size, if some were missed."""
    size, output, entry = records.state, records.offspring, records.entry
    weight = step_weights[records.step]
    stands_for = np.ones(size.size) if detection is None else 1 / detection

    def sample(link: Link, response: FloatArray, weights: FloatArray = weight) -> Sample:
        return Sample(link, size, response, weights, groups)

    counted = ~np.isnan(output)
    is_fatal = detection is None and not formulas.plain and _breeding_is_fatal(records)
    has_hurdle = records.shared or is_fatal
    breeds = np.where(counted, output > 0, np.nan) if has_hurdle else np.ones(size.size)
    survived = np.where(breeds == 0, records.survived, np.nan) if is_fatal else records.survived
    samples = {
        "survival": sample("logit", survived),
        "growth": sample("identity", records.next_state, weight * stands_for),
        "breeding": sample("logit", breeds),
        "output": sample("log", np.where(breeds == 1, output, np.nan)),
    }
    fitted = {rate: curves.fit(rate, values, formulas) for rate, values in samples.items()}
    if is_fatal:
        of_breeders = sample("logit", np.where(breeds == 1, records.survived, np.nan))
        fitted["breeders_survival"] = curves.only(regressions.constant(of_breeders))

    residuals, moved = fitted["growth"].best.residuals, records.moved
    least_sd = float(np.ptp(every_size(records)) / 300)
    growth_sd = max(float(np.sqrt(np.cov(residuals, aweights=stands_for[moved]))), least_sd)
    squares = np.full(size.size, np.nan)
    squares[moved] = np.maximum(residuals**2, 1e-6 * growth_sd**2)
    squares *= growth_sd**2 / np.average(squares[moved], weights=stands_for[moved])
    fitted["scatter"] = curves.fit("scatter", sample("log variance", squares, stands_for), formulas)

    sizes, place = np.unique(size, return_inverse=True)
    expected = (fitted["breeding"].best(sizes) * fitted["output"].best(sizes))[place]
    recruits = step_weights[records.recruit_step]
    total_output = (weight * np.where(counted, output, expected))[records.exposed].sum()
    varied = entry.size > 1 and np.ptp(entry) > 0
    estimate = Draws.single(
        **{name: curve.estimate for name, curve in fitted.items()},
        dispersion=ratio(np.nansum((output - expected) ** 2), expected[counted].sum()),
        total_output=1.0,
        recruits_per_unit=ratio(recruits.sum(), total_output) if records.shared else 1.0,
        recruit_mean=entry.mean() if entry.size else np.quantile(size, 0.05),
        recruit_sd=entry.std(ddof=1) if varied else growth_sd,
    )
    return SizeCurves(
        curves=fitted,
        estimate=estimate,
        influence={
            "dispersion": groups @ _on_log((output - expected) ** 2, counted * expected),
            "total_output": groups @ _on_log(weight * output, weight * counted),
        },
        growth_sd=growth_sd,
        least_sd=least_sd,
        recruits=recruits,
        measured_recruits=entry.size,
        shared=records.shared,
    )


def every_size(records: CensusRecords) -> FloatArray:
    return np.concatenate([records.state, records.next_state[records.moved], records.entry])


def _breeding_is_fatal(records: CensusRecords) -> bool:
    breeders = records.survived[records.known & (records.offspring > 0)]
    others = records.survived[records.known & (records.offspring == 0)]
    if not (breeders.size and others.size) or records.shared_equally:
        return False
    by_chance = special.bdtr(breeders.sum(), breeders.size, others.mean())
    return bool(breeders.mean() < _FATAL * others.mean() and by_chance < _CHANCE)


def _on_log(top: FloatArray, bottom: np.ndarray) -> FloatArray:
    """Return each record's influence on the log of the ratio of two sums."""
    top = np.nan_to_num(top)
    return ratio(top, top.sum()) - ratio(bottom, bottom.sum() * (top.sum() > 0))
