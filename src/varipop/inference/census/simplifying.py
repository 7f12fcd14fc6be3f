"""What a census's estimates would be without one of the features that its data support."""

from dataclasses import replace

from scipy import sparse

from varipop._core.features import Feature
from varipop.inference.census import curves, size_curves
from varipop.inference.census.by_size import Grid, SizeRates
from varipop.inference.census.estimation import Estimation
from varipop.models.draws import Draws


def growth_without(estimation: Estimation, groups: sparse.csr_array) -> dict[Feature, float]:
    """Return λ with each curved rate made as plain as it can be, and with harmless breeding."""
    rates, records = estimation.rates, estimation.records
    if not isinstance(rates, SizeRates):
        return {}
    fitted = rates.curves
    grid = Grid(list(rates.ipm.bounds), rates.ipm.points)
    simpler = {}
    for rate, feature in curves.FEATURES.items():
        if feature in fitted.curves[rate].support.supported:
            plain = curves.only(fitted.curves[rate].simplest)
            estimate = rates.estimate | Draws.single(**{rate: plain.estimate})
            simpler[feature] = replace(
                fitted, curves=fitted.curves | {rate: plain}, estimate=estimate
            )
    if fitted.is_fatal:
        lines = replace(estimation.formulas, plain=True)
        simpler[Feature.FATAL_BREEDING] = size_curves.fit(
            records, groups, rates.step_weights, lines
        )
    return {
        feature: SizeRates(records, shapes, grid, rates.step_weights).cycle.growth_rate
        for feature, shapes in simpler.items()
    }
