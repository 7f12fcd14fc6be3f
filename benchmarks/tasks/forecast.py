"""The example waders in a warmer climate, with crowding: 500 draws of 200 runs, for 50 years."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import varipop as vp
from benchmarks.peers import forecast as peer
from benchmarks.race import Race
from varipop.inference.census import CensusFit
from varipop.inference.forecast import Forecast
from varipop.models._numerics import offspring_law

EXAMPLES = Path(__file__).parents[2] / "data" / "examples"
DRAWS, RUNS_PER_DRAW, YEARS, THRESHOLD, WARMING = 500, 200, 50, 50, 0.5
CROWDING = vp.Crowding(at=150, survival=-0.002, fecundity=-0.002)


def waders() -> CensusFit:
    weather = EXAMPLES / "weather_simulated.csv"
    census = EXAMPLES / "waders_simulated.csv"
    return vp.fit_census(census, drivers=weather, replicates=DRAWS, model="plain")  # as the peer's


def our_forecast(fit: CensusFit, runs_per_draw: int = RUNS_PER_DRAW) -> Forecast:
    return fit.forecast(
        years=YEARS,
        threshold=THRESHOLD,
        shift={"warmth": WARMING},
        crowding=CROWDING,
        runs=DRAWS * runs_per_draw,
        draws=DRAWS,
    )


def for_the_peer(fit: CensusFit) -> tuple[peer.Draws, peer.World]:
    """Give the peer the same draws of the rates, ready made."""
    population = our_forecast(fit).simulation.population
    draws = population.draws
    rates = population.average_year(draws).rates
    law = offspring_law.nearest(*rates[:4])
    link = (law.if_alive - law.if_dead) / np.maximum(rates.fecundity, 1e-300)
    climate = population.years
    return peer.Draws(
        survival=rates.survival,
        fecundity=rates.fecundity,
        link=link,
        regular=law.regular * (rates.fecundity > 0),
        excess=law.excess,
        moves=rates.moves,
        slopes=draws["driver_slopes"][..., 0],
        residual_sd=draws["residual_sd"],
    ), peer.World(
        drivers=climate.present[:, 0],
        shift=WARMING / fit.drivers.values["warmth"].std(),
        correlation=climate.correlation,
        crowding=(CROWDING.survival, CROWDING.fecundity, CROWDING.at),
    )


def races() -> Iterator[Race]:
    fit, rng = waders(), np.random.default_rng(0)
    draws, world = for_the_peer(fit)
    start = our_forecast(fit).start

    def in_numpy() -> object:
        lowest, means = peer.lowest_and_mean_sizes(
            draws, world, start, years=YEARS, runs_per_draw=RUNS_PER_DRAW, rng=rng
        )
        by_draw = (lowest < THRESHOLD).reshape(YEARS + 1, DRAWS, -1).mean(axis=2)
        return by_draw, lowest[-1].mean(), means

    note = f"{DRAWS} draws of {RUNS_PER_DRAW} runs of {YEARS} years, with a driver and crowding"
    yield Race("forecast", "NumPy", lambda: our_forecast(fit).risk(), in_numpy, rounds=3, note=note)
