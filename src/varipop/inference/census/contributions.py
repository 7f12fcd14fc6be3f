"""Estimate the demographic and environmental variances from individuals' contributions.

An individual contributes W = J v(next state) + B v(offspring) to next year's reproductive value,
where J is 1 if it survives and B is its number of offspring. Then (Engen et al. 2009; Vindenes et
al. 2011, eqs. 7 and 8), with u the stable structure:

    σd² = Σ_j u_j Var(W | class j, year)        σe² = Var over years of Σ_j u_j E(W | class j, year)
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask, ratio
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.site_effects import SiteEffects
from varipop.inference.census.vital_rates import VitalRates, within_years
from varipop.inference.census.year_effects import YearEffects


@dataclass(frozen=True, kw_only=True)
class Contributions:
    demographic_variance: float
    years: YearEffects
    residuals: FloatArray  # of each record's contribution from its expectation; NaN if unknown
    classes: IntArray  # of each record
    numbers: FloatArray  # alive at the start of each of the years, over the last census's sites
    numbers_are_density: bool  # they follow the population, and not only a sample or a cohort
    shared_error: FloatArray  # the covariance of that number's error with each part of the year's
    sites: SiteEffects | None = None


@dataclass(frozen=True, kw_only=True)
class _Part:
    """One term of W: that of survival, or that of offspring."""

    expected: FloatArray  # by record
    residuals: FloatArray  # by record; NaN if unknown
    variance: FloatArray  # by class, within a year
    usual: float  # its mean in a settled population


@dataclass(frozen=True)
class _Cells:
    """A division of the records and of the recruits, as by year."""

    of_record: IntArray
    of_recruit: IntArray
    count: int


def measure(records: CensusRecords, model: VitalRates) -> Contributions:
    """Split each contribution into the parts of survival and offspring, and sum their variances."""
    census = _Census(records, model)
    survival = census.through_survival()
    offspring = census.through_offspring()
    limit = np.sqrt(np.maximum(survival.variance * offspring.variance, 0))
    covariance = census.covariance(survival.residuals, offspring.residuals).clip(-limit, limit)
    demographic = float(census.shares @ (survival.variance + offspring.variance + 2 * covariance))
    has_sites = len(records.sites) > 1
    years = census.year_effects(survival, offspring, covariance)
    numbers = on_last_sites(records, records.frequency.astype(float))[years.steps]
    return Contributions(
        demographic_variance=max(demographic, 0),
        years=years,
        residuals=survival.residuals + np.nan_to_num(offspring.residuals),
        classes=census.classes,
        numbers=numbers,
        numbers_are_density=bool(records.recruit_step.size or records.newcomers.any()),
        shared_error=np.zeros_like(years.parts),
        sites=census.site_effects(survival, offspring, covariance) if has_sites else None,
    )


def on_last_sites(records: CensusRecords, stands_for: FloatArray) -> FloatArray:
    """Return the number alive at each census, as if the last one's sites had always been searched.

    Where sites join or leave, each change is measured on those that both censuses share.
    """
    alive, stayed, returned = (
        np.bincount(records.step, stands_for * chosen, len(records.labels))
        for chosen in (True, records.watched, ~records.founder)
    )
    comparable = (stayed[:-1] > 0) & (returned[1:] > 0)
    widening = ratio(stayed[:-1] * alive[1:], alive[:-1] * returned[1:])
    since = np.append(np.where(comparable, widening, 1), 1)[::-1].cumprod()[::-1]
    return np.asarray(alive * since)


def _local_variance(departures: FloatArray, luck: FloatArray, shares: FloatArray) -> float:
    """Estimate the variance of growth that is one site's in one year, by the method of moments.

    Each is [site, year], in the units of the whole study's growth. So a visit counts by its
    numbers, and the smallest sites, which can seem to vary without limit, decide nothing.
    """
    of_site = ratio(shares, shares.sum(axis=1, keepdims=True))
    unfitted = (1 - of_site) * (1 - ratio(shares, shares.sum(axis=0)))
    excess = (departures**2 - unfitted * luck)[shares > 0].sum()
    return float(ratio(max(excess, 0), (unfitted * shares**2).sum()))


class _Census:
    """The records, with the value that the fitted model gives each of them."""

    def __init__(self, records: CensusRecords, model: VitalRates) -> None:
        self.records = records
        self.model = model
        self.rates = model.cycle.rates
        self.structure = model.cycle.stable_structure
        self.value = model.cycle.reproductive_value
        self.classes = np.searchsorted(model.edges, records.state) - 1
        half = (model.states[1] - model.states[0]) / 2 if model.states.size > 1 else 0.5
        borders = np.append(model.states[0] - half, model.states + half)
        below = np.append(0, self.structure.cumsum())
        self.shares = np.diff(np.interp(model.edges, borders, below))  # u, by class
        self.entry = self.rates.placement[:, self.rates.fecundity.argmax()]
        self.offspring_value = float(self.value @ self.entry)

    def through_survival(self) -> _Part:
        """J v(next state).

        A survivor of unknown state counts as an average one, and the variance that is lost so is
        put back.
        """
        records = self.records
        mean_value = self.value @ self.rates.moves  # of a survivor from each state
        value_variance = self.value**2 @ self.rates.moves - mean_value**2
        value_reached = np.where(
            records.moved,
            self._at(records.next_state, self.value),
            self._at(records.state, mean_value),
        )
        expected = self._at(records.state, self.rates.survival * mean_value)
        residuals = records.survived * value_reached - expected
        lost = np.where(
            records.moved, 0, records.survived * self._at(records.state, value_variance)
        )
        return _Part(
            expected=expected,
            residuals=residuals,
            variance=self.covariance(residuals, residuals) + self._class_means(lost, records.known),
            usual=float(self.structure @ (self.rates.survival * mean_value)),
        )

    def through_offspring(self) -> _Part:
        """B v(offspring). Where each offspring goes is unseen, as is B if recruits are shared."""
        records = self.records
        fecundity = self._at(records.state, self.rates.fecundity)
        births = self.model.recruits_per_unit * records.offspring
        residuals = (births - fecundity) * self.offspring_value
        square = float(self.value**2 @ self.entry)
        unseen = fecundity * (square if records.shared else square - self.offspring_value**2)
        return _Part(
            expected=fecundity * self.offspring_value,
            residuals=residuals,
            variance=self.covariance(residuals, residuals)
            + self._class_means(unseen, records.exposed),
            usual=float(self.structure @ self.rates.fecundity) * self.offspring_value,
        )

    def covariance(self, first: FloatArray, second: FloatArray) -> FloatArray:
        """Of two values of each record: by class, within a year."""
        return within_years(first, second, self.classes, self.records, self.shares.size)

    def year_effects(
        self, survival: _Part, offspring: _Part, covariance: FloatArray
    ) -> YearEffects:
        """A year's effect is its departure from expectation, in proportion, through each part."""
        records = self.records
        cells = _Cells(records.step, records.recruit_step, len(records.labels))
        expected, departure = self._totals(survival, offspring, cells)
        usual = np.array([[survival.usual], [offspring.usual]], np.float64)
        scale = ratio(usual, expected)
        errors = self._errors(survival, offspring, covariance, scale, cells)

        complete = ((expected > 1e-12) | (usual < 1e-12)).all(axis=0) & (scale > 0).any(axis=0)
        steps = np.flatnonzero(complete)
        weighted = expected * self.model.step_weights
        shares = (usual * ratio(weighted, weighted.sum(axis=1, keepdims=True))).sum(axis=0)[steps]
        return YearEffects(
            steps=steps,
            parts=(scale * departure).T[steps],
            errors=errors[steps],
            weights=ratio(shares, shares.sum()),
        )

    def site_effects(
        self, survival: _Part, offspring: _Part, covariance: FloatArray
    ) -> SiteEffects:
        """Likewise for each site, once the effects of the years in which it was seen are removed.

        Its error is widened by as much as sites differ from year to year beyond chance.
        """
        records = self.records
        sites, steps = len(records.sites) + 1, len(records.labels)  # the last is for no site
        site, recruit_site = records.site % sites, records.recruit_site % sites
        visits = _Cells(
            site * steps + records.step, recruit_site * steps + records.recruit_step, sites * steps
        )
        expected, departure = (
            total.reshape(2, sites, steps)[:, :-1]
            for total in self._totals(survival, offspring, visits)
        )
        of_year = ratio(departure.sum(axis=1), expected.sum(axis=1))[:, None]
        departure = departure - of_year * expected
        expected = expected * (1 + of_year)
        usual = np.array([[survival.usual], [offspring.usual]], np.float64)
        scale = ratio(usual, expected.sum(axis=2))
        of_site = ratio(departure.sum(axis=2), expected.sum(axis=2))[..., None]
        left = (scale[..., None] * (departure - of_site * expected)).sum(axis=0)

        places = _Cells(site, recruit_site, sites)
        with_no_site = np.pad(scale, [(0, 0), (0, 1)])
        errors = self._errors(survival, offspring, covariance, with_no_site, places)
        sampling = errors[:-1].sum(axis=(1, 2))
        seen = np.count_nonzero(expected[0], axis=1)
        by_chance = (1 - ratio(1, seen))[sampling > 0].sum() * (1 - 1 / seen.size)
        widening = ratio(ratio((left**2).sum(axis=1), sampling).sum(), by_chance)
        of_all = ratio(usual, expected.sum(axis=(1, 2))[:, None])
        luck = self._errors(survival, offspring, covariance, of_all.repeat(visits.count, 1), visits)
        return SiteEffects(
            parts=(usual * of_site[..., 0]).T,
            sampling=np.where(seen > 0, np.maximum(sampling, 1e-12) * max(widening, 1), np.inf),
            weights=ratio(expected[0].sum(axis=1), expected[0].sum()),
            yearly_variance=_local_variance(
                (of_all[..., None] * (departure - of_site * expected)).sum(axis=0),
                luck.sum(axis=(1, 2)).reshape(sites, steps)[:-1],
                ratio(expected[0], expected[0].sum()),
            ),
        )

    @cached_property
    def _record_weights(self) -> FloatArray:
        """Each record has the weight that it has in the pooled λ. The first axis is the part."""
        records = self.records
        of_parents = records.exposed if records.shared else self._weights(records.exposed)
        return np.array([self._weights(records.known), of_parents], np.float64)

    def _totals(
        self, survival: _Part, offspring: _Part, cells: _Cells
    ) -> tuple[FloatArray, FloatArray]:
        """Return what was expected of each cell, and its departure from that, [part, cell]."""
        records, weights = self.records, self._record_weights
        expected = self._sums(weights * [survival.expected, offspring.expected], cells)
        departure = self._sums(weights * [survival.residuals, offspring.residuals], cells)
        if records.shared:
            values = self._at(records.recruit_state, self.value)
            values = np.nan_to_num(values, nan=self.offspring_value)
            departure[1] = np.bincount(cells.of_recruit, values, cells.count) - expected[1]
        return expected, departure

    def _errors(
        self,
        survival: _Part,
        offspring: _Part,
        covariance: FloatArray,
        scale: FloatArray,
        cells: _Cells,
    ) -> FloatArray:
        """Return the covariance that chance gives each cell's scaled parts, [cell, part, part]."""
        on_survival, on_offspring = self._record_weights * scale[:, cells.of_record]
        of_survival = on_survival**2 * survival.variance[self.classes]
        of_offspring = on_offspring**2 * offspring.variance[self.classes]
        shared = on_survival * on_offspring * covariance[self.classes]
        sums = self._sums(np.array([of_survival, shared, shared, of_offspring]), cells)
        return sums.T.reshape(-1, 2, 2)

    def _weights(self, usable: Mask) -> FloatArray:
        """Divide each class's share of a settled population among its usable records."""
        return np.asarray(usable * ratio(self.shares, self._class_sums(usable))[self.classes])

    def _at(self, states: FloatArray, by_state: FloatArray) -> FloatArray:
        return np.where(np.isnan(states), np.nan, np.interp(states, self.model.states, by_state))

    def _class_sums(self, values: FloatArray | Mask) -> FloatArray:
        weighted = self.records.frequency * values
        return np.asarray(np.bincount(self.classes, weighted, self.shares.size), float)

    def _class_means(self, values: FloatArray, usable: Mask) -> FloatArray:
        return ratio(self._class_sums(np.where(usable, values, 0)), self._class_sums(usable))

    def _sums(self, rows: FloatArray, cells: _Cells) -> FloatArray:
        """Sum the known values of each row, from [row, record] to [row, cell]."""
        weighted = self.records.frequency * np.nan_to_num(rows)
        return np.array([np.bincount(cells.of_record, row, cells.count) for row in weighted], float)
