"""A census's sites: the growth of each, and a forecast that keeps them apart if they differ."""

from functools import cached_property

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray, ratio
from varipop._core.features import Feature
from varipop.inference import candidates
from varipop.inference.candidates import Support
from varipop.inference.census.basis import Basis
from varipop.inference.census.mesh import Mesh
from varipop.inference.census.site_effects import SiteEffects
from varipop.inference.intervals import Z_95
from varipop.models import rates as tables
from varipop.models.draws import Draws
from varipop.models.sites import SiteLayer, at_sites
from varipop.models.spectrum import Spectra

SIZE_CLASSES = 20
_MOST_CLASSES = 64  # over all sites; beyond that, sites of like growth are followed as one


class Sites:
    """Each site shifts survival, and fecundity, in all classes together."""

    def __init__(self, effects: SiteEffects, basis: Basis) -> None:
        self._effects = effects
        self._basis = basis
        self._growth_rate = basis.estimation.rates.cycle.growth_rate

    @cached_property
    def support(self) -> Support:
        """Dividing a population costs time, so that is a candidate only if the data call for it."""
        formulas = self._basis.estimation.formulas
        if formulas.demands(Feature.SITES):
            return candidates.chosen_outright(Feature.SITES)
        support = self._effects.support(self._growth_rate)
        return support if support.supported and any(formulas.routes(Feature.SITES)) else Support()

    def growth(self) -> pd.DataFrame:
        """Each interval allows for the site's own records, and for the few years that all share."""
        records, effects = self._basis.estimation.records, self._effects
        population = self._basis.population
        rates = population.average_year(population.estimate).rates
        by_site = at_sites(rates, population.estimate["worth"], effects.parts[None])
        transitions, fertility = tables.matrices(by_site)
        growth = Spectra((transitions + fertility)[0]).radius
        growth = np.where(np.isfinite(effects.sampling), growth, np.nan)
        of_years = np.quantile(np.abs(population.draws["error_of_mean"].sum(axis=1)), 0.95)
        reach = np.sqrt(Z_95**2 * effects.sampling + of_years**2)
        known = records.known & (records.site >= 0)
        fates = np.bincount(records.site[known], records.frequency[known], growth.size)
        columns = {
            "fates": fates.astype(int),
            "estimate": growth,
            "low": (growth - reach).clip(0),
            "high": growth + reach,
        }
        return pd.DataFrame(columns, pd.Index(records.sites, name="site"))

    def layer(self, mesh: Mesh, alone: bool) -> SiteLayer:
        """Follow the sites of the last census. Beside other layers, only two kinds are afforded."""
        numbers = self._last_numbers(mesh)
        totals = numbers.sum(axis=1)
        estimate, effects = self._drawn
        present = np.flatnonzero(totals)
        in_order = present[np.argsort(estimate[0, present].sum(axis=1))]
        affordable = max(_MOST_CLASSES // numbers.shape[1], 2) if alone else 2
        kinds = np.array_split(in_order, min(affordable, present.size))
        member = np.array([np.isin(np.arange(totals.size), kind) for kind in kinds], float)
        mixing = ratio(member * totals, (member @ totals)[:, None])
        # A class that was empty everywhere is shared as the whole is.
        founders = member @ (numbers + 1e-9 * totals[:, None])
        return SiteLayer(
            estimate=Draws(site_effects=mixing @ estimate),
            draws=Draws(site_effects=mixing @ effects),
            shares=founders / founders.sum(axis=0),
        )

    def layer_of_one(self, site: int) -> SiteLayer:
        estimate, effects = self._drawn
        return SiteLayer(
            estimate=Draws(site_effects=estimate[:, [site]]),
            draws=Draws(site_effects=effects[:, [site]]),
            shares=np.ones((1, 1)),
        )

    @cached_property
    def _drawn(self) -> tuple[FloatArray, FloatArray]:
        """The effects at their estimate, and their draws. Each is [draw, site, part]."""
        rng = np.random.default_rng([self._basis.seed, 11])
        effects = self._effects.draws(rng, self._basis.replicates, self._growth_rate)
        estimate = effects.mean(axis=0, keepdims=True)
        if len(self.support.candidates) > 1:
            effects *= rng.permutation(candidates.dealt(self.support, len(effects)))[:, None, None]
        return estimate, effects

    def _last_numbers(self, mesh: Mesh) -> FloatArray:
        """Return the numbers at the last census that names any site, [site, class]."""
        records = self._basis.estimation.records
        placed = records.site >= 0
        last = placed & (records.step == records.step[placed].max())
        numbers = np.zeros((len(records.sites), mesh.states.size))
        cells = records.site[last], mesh.classes(records.state[last])
        np.add.at(numbers, cells, records.frequency[last])
        return numbers
