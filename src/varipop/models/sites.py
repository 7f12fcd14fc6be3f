"""Divide a population among sites that differ for good, and between which nobody moves."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.models import rates as tables
from varipop.models import swings
from varipop.models.draws import Draws
from varipop.models.life_cycle import Rates
from varipop.models.population import AverageYear, Population


@dataclass(frozen=True)
class SiteLayer:
    """Its parameter is each site's extra growth, `site_effects`: [draw, site, part].

    The parts are those of `swings`, so the population's draws need their `worth`.
    """

    estimate: Draws
    draws: Draws
    shares: FloatArray  # of each stage's founders, [site, stage]

    def __call__(self, population: Population) -> Population:
        sites = range(1, len(self.shares) + 1)
        shares = np.broadcast_to(self.shares, (len(sites), len(population.stages)))
        return replace(
            population.with_parameters(self.estimate, self.draws),
            classes=tuple(f"{name}, site {site}" for site in sites for name in population.classes),
            average_year=_Divided(population.average_year, np.tile(shares, population.divisions)),
        )


def at_sites(rates: Rates, worth: FloatArray, effects: FloatArray) -> Rates:
    """Give survival and births an axis of sites, [draw, site, class]. Moves are as they were."""
    factors = swings.Worth(*worth.T[..., None]).factors(*np.moveaxis(effects, -1, 0))
    at_each = Rates._make(rate[:, None] for rate in rates)
    by_class = {name: factor[..., None] for name, factor in factors.items()}
    return tables.changed(at_each, *swings.swung(at_each.survival, at_each.fecundity, by_class))


@dataclass(frozen=True)
class _Divided:
    undivided: Callable[[Draws], AverageYear]
    shares: FloatArray  # [site, class]

    def __call__(self, draws: Draws) -> AverageYear:
        year = self.undivided(draws)
        by_site = at_sites(year.rates, draws["worth"], draws["site_effects"])
        apart = np.eye(len(self.shares))[None]
        rates = Rates(
            survival=by_site.survival.reshape(draws.count, -1),
            fecundity=by_site.fecundity.reshape(draws.count, -1),
            offspring_variance=by_site.offspring_variance.reshape(draws.count, -1),
            covariance=by_site.covariance.reshape(draws.count, -1),
            moves=np.asarray(np.kron(apart, year.rates.moves)),
            placement=np.asarray(np.kron(apart, year.rates.placement)),
        )
        earlier = np.broadcast_to(year.shares, year.rates.survival.shape)[:, None]
        return AverageYear(rates, (self.shares * earlier).reshape(draws.count, -1))
