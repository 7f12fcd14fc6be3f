"""The basis for a forecast of one site, from the model that was fitted to them all."""

from dataclasses import dataclass, replace
from functools import cached_property

from varipop.inference.census.basis import Basis
from varipop.inference.census.living import Living
from varipop.models.feedback import crowded_as
from varipop.models.population import Population


@dataclass(frozen=True, kw_only=True)
class SiteBasis(Basis):
    whole: Basis
    local: Population  # as `with_local_years` gives it
    site: int

    @staticmethod
    def of(whole: Basis, local: Population, site: int) -> "SiteBasis":
        return SiteBasis(
            estimation=whole.estimation,
            census=whole.census,
            groups=whole.groups,
            replicates=whole.replicates,
            seed=whole.seed,
            whole=whole,
            local=local,
            site=site,
        )

    @cached_property
    def living(self) -> Living:
        return self.whole.living.at_site(self.site)

    @cached_property
    def population(self) -> Population:
        """Crowding was fitted to the numbers at all sites, for which this one's then stand."""
        share = self.living.stands_for.sum() / self.whole.living.stands_for.sum()
        return crowded_as(self.local, 1 / share)


def with_local_years(whole: Basis) -> Population:
    """Add to the years' variance what is a site's own, and has averaged out among the sites."""
    population = whole.population
    sites = whole.census.contributions.sites if whole.census.contributions else None
    if sites is None or not sites.yearly_variance:
        return population
    local = sites.yearly_variance * (1 - sites.weights @ sites.weights)
    variance = population.draws["environmental_variance"] + local
    draws = whole.census.completed(population.draws | {"environmental_variance": variance})
    return replace(population, draws=draws)
