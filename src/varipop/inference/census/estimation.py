"""Go from records to vital rates: choose the scale, allow for detection, and weigh the years."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from varipop._core.arrays import FloatArray
from varipop._core.errors import OptionError
from varipop._core.labels import names_of
from varipop._core.options.census import CensusModel
from varipop._core.words import count, percent, sentence, span
from varipop.inference.census import contributions, formulas, size_curves, size_scale
from varipop.inference.census.by_size import Grid, SizeRates
from varipop.inference.census.by_stage import StageRates
from varipop.inference.census.detection import years
from varipop.inference.census.detection.detected import Detected
from varipop.inference.census.detection.rates import with_detection
from varipop.inference.census.formulas import Formulas
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.survival_intervals import survival_intervals
from varipop.inference.census.terms import LINE
from varipop.inference.census.vital_rates import IncompleteError, stage_table
from varipop.inference.fit import attempt
from varipop.models.errors import UndeterminedError

ENOUGH_FATES = 200  # see the coverage in docs/validation.md
_MIN_PAIRS = 5  # of sizes, to fit growth
_FULL_STEP = 30  # records
_FEW_IMMIGRANTS = 0.02  # of the numbers, in a step


@dataclass(frozen=True)
class Estimation:
    """The vital rates of a census, with what was chosen on the way to them."""

    records: CensusRecords  # on the scale that was chosen
    rates: StageRates | SizeRates
    scale: str | None
    formulas: Formulas
    detection: Detected | None = None
    undetected: str = ""  # why detection was not fitted, although many were missed

    @cached_property
    def immigrants(self) -> FloatArray:
        """By step. Where some are missed, an older newcomer need not be one."""
        return np.zeros(len(self.records.labels)) if self.detection else self.records.immigrants

    @property
    def is_open(self) -> bool:
        """Whether immigrants keep the numbers up, so that λ is not the growth of the numbers.

        The priors that were learnt from series of counts then say nothing of it.
        """
        return bool(self.immigrants.sum() > _FEW_IMMIGRANTS * self.records.frequency.sum())

    @cached_property
    def contributions(self) -> contributions.Contributions:
        if self.detection:
            return years.measure(self.records, self.rates, self.detection)
        return contributions.measure(self.records, self.rates)


def estimate(records: CensusRecords, groups: sparse.csr_array, options: CensusModel) -> Estimation:
    """Fit with the years pooled, see from that how to weigh them, and fit again."""
    pooled = as_seen(records, groups, options, np.ones(len(records.labels)))
    is_automatic = options.detection == "auto"
    fits_detection = records.often_missed if is_automatic else options.detection != "none"
    if fits_detection:
        try:
            detection = Detected(pooled.records, pooled.rates, options)
        except UndeterminedError as error:
            if records.histories or not is_automatic:
                why = f"{sentence(error)} To take everyone alive as found, give `detection='none'`."
                raise IncompleteError(why) from None
            pooled = replace(pooled, undetected=str(error))
        else:
            _refuse_curved_survival(pooled.formulas)
            weights = pooled.rates.step_weights
            rates = with_detection(detection, groups, weights, pooled.rates, pooled.formulas)
            pooled = replace(pooled, rates=rates, detection=detection)
    weights = pooled.rates.step_weights if options.pool_years else _step_weights(pooled)
    if pooled.detection:  # again, now that reproductive values are known
        rates = with_detection(pooled.detection, groups, weights, pooled.rates, pooled.formulas)
        return replace(pooled, rates=rates)
    if (weights == 1).all():
        return pooled
    weighted = as_seen(records, groups, replace(options, scale=pooled.scale), weights)
    return replace(weighted, undetected=pooled.undetected)


def _refuse_curved_survival(stated: Formulas) -> None:
    if "survival" in stated.stated and stated.stated["survival"].of_size != LINE:
        cause = "where detection is fitted, survival is a straight line in size"
        raise OptionError("formula", cause, "Write size alone, or give `detection='none'`")


def _step_weights(pooled: Estimation) -> FloatArray:
    """Return the weight of a record in each step.

    A good year fills the years after it. So if every fate counted alike, each good year would
    lessen its own weight, and λ would be too low by about half the variance of yearly growth.
    Where years differ, each counts alike, unless it has very few records. A small study is pooled:
    its bias is slight beside its error.
    """
    records, size = pooled.records, len(pooled.records.labels)
    parts = attempt(lambda: pooled.contributions)
    # Where many are missed, real differences among years are often too blurred to be seen.
    differ = parts and (parts.years.variance() > 0 or pooled.detection)
    if not differ or records.total(records.known) < ENOUGH_FATES:
        return np.ones(size)
    numbers = np.bincount(records.step, records.frequency, size) * 1.0
    if pooled.detection:
        numbers = pooled.detection.point.alive[0, :size].sum(axis=1)
    weights = 1 / np.maximum(numbers, min(np.median(numbers[numbers > 0]) / 2, _FULL_STEP))
    return np.asarray(weights / np.average(weights, weights=numbers))


def as_seen(
    records: CensusRecords, groups: sparse.csr_array, options: CensusModel, weights: FloatArray
) -> Estimation:
    """Estimate the rates as if everyone alive was found."""
    born = records.recruit_step.size if records.shared else np.nansum(records.offspring)
    if 0 not in records.survived and not born:
        raise IncompleteError(
            "Nobody dies and nobody is born in these records, so they say nothing of survival or "
            "of births. If the dead were left out of the file, add them; if they have a code, name "
            "it with `dead`. For growth alone, use the cohort study."
        )
    if records.stages:
        rates = StageRates(records, groups, weights)
        if rates.unestimated.any():
            raise IncompleteError(
                "Nothing shows what becomes of individuals in "
                f"{names_of(records.stages, rates.unestimated)}, so that part of the matrix is not "
                "estimable, and nor are λ, the stable structure or the risk. To assume that such a "
                "class behaves like another, merge the two with `stages='A+B,...'` or `last_age`. "
                "If it is a code for dead, name it with `dead`.",
                stage_table(records, rates, survival_intervals(records, weights, options.seed)),
                np.where(rates.unestimated, np.nan, rates.cycle.matrix),
            )
        stated = formulas.read(options.formula, records, plain=options.is_plain, logged=False)
        return Estimation(records, rates, None, stated)
    return _by_size(records, groups, options, weights)


def _by_size(
    records: CensusRecords, groups: sparse.csr_array, options: CensusModel, weights: FloatArray
) -> Estimation:
    first_sizes = records.state[records.moved]
    if first_sizes.size < _MIN_PAIRS or np.ptp(first_sizes) == 0:
        raise IncompleteError(
            f"Growth cannot be fitted from {count(first_sizes.size, 'pair')} of sizes. It needs "
            f"{_MIN_PAIRS} pairs, which do not all start from the same size."
        )
    if (
        options.bounds
        and (outside := size_scale.share_outside(records.state, options.bounds)) > 0.5
    ):
        cause = f"{percent(outside)} of the sizes lie outside them"
        seen = span(np.quantile(records.state, [0, 1]))
        cure = f"Give sizes as they were measured: these run from {seen}"
        raise OptionError("bounds", cause, cure)
    scale = options.scale or size_scale.better_scale(records, options.bounds)
    stated = formulas.read(options.formula, records, plain=options.is_plain, logged=scale == "log")
    bounds = options.bounds
    never_negative = scale != "log" and size_curves.every_size(records).min() >= 0
    least = 0.0 if never_negative and not options.is_plain else -np.inf
    if scale == "log":
        records, bounds = size_scale.on_log_scale(records, bounds)
    curves = size_curves.fit(records, groups, weights, stated)
    rates = SizeRates(records, curves, Grid(bounds, options.mesh, least), weights)
    return Estimation(records, rates, scale, stated)
