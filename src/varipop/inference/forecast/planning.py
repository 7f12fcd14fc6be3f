"""Turn what a user asks into a simulation: who starts, who is counted, and how much to simulate."""

import numpy as np

from varipop._core.arrays import FloatArray, Mask
from varipop._core.errors import OptionError
from varipop._core.labels import chosen
from varipop._core.options.extinction import (
    MOST_STEPS,
    USUAL_YEARS,
    ExtinctionScenario,
    ForecastScenario,
)
from varipop._core.words import count, listed
from varipop.inference.horizon import Horizon
from varipop.models import founding, layers
from varipop.models.errors import UndeterminedError
from varipop.models.forecasting import Simulation
from varipop.models.life_cycle import LifeCycle
from varipop.models.on_numbers import Capping
from varipop.models.population import Population

DEFAULT_START = 100.0
_USUAL_WORK = 1e8  # runs × steps × routes: a second or so
_MOST_WORK = 10**10  # runs × steps × stages
_RUNS_PER_DRAW = 10
_TABLE_CELLS = 2e7  # draws × classes²
_FEWEST_DRAWS = 40


def horizon(years: float | None, step_years: float | None) -> Horizon:
    return Horizon.of(years, step_years, USUAL_YEARS, MOST_STEPS)


def counted(stages: tuple[str, ...], scenario: ExtinctionScenario) -> Mask:
    if scenario.counted is None:
        return np.ones(len(stages), bool)
    return chosen("counted", scenario.counted, stages)


def founders(cycle: LifeCycle, scenario: ExtinctionScenario) -> FloatArray:
    """Return the number in each stage at the start, or refuse what does not suit the stages."""
    start = scenario.start or [DEFAULT_START]
    stages = cycle.stages
    weights = counted(stages, scenario).astype(float)
    if len(start) not in (1, len(stages)):
        cause = f"it has {len(start)} numbers for {count(len(stages), 'stage')}"
        cure = f"Give one total, without commas, or a number for each of {listed(stages)}"
        raise OptionError("start", cause, cure)
    if len(start) == len(stages) or not any(start):
        return np.resize(start, len(stages))
    try:
        share = weights @ cycle.stable_structure
    except UndeterminedError as error:
        raise UndeterminedError(
            "a total cannot be spread over the stages, so the risk needs `start` for each stage"
        ) from error
    if share == 0:
        cause = "the counted stages are empty in a settled population"
        raise OptionError("counted", cause, "Count others, or give `start` for each stage")
    return founding.numbers(cycle, start[0], weights, whole=scenario.demographic_noise)


def simulation(
    population: Population, start: FloatArray, scenario: ForecastScenario, steps: int
) -> Simulation:
    """Plan the simulation of a population, from the number in each of its stages."""
    if (scenario.runs or 0) * steps * start.size > _MOST_WORK:
        cause = f"runs × steps × stages is past the limit of {_MOST_WORK:,}"
        raise OptionError("runs", cause, "Ask for fewer runs or years")
    if not isinstance(scenario.crowding, layers.Crowding | None):
        raise OptionError("crowding", "it is not a Crowding", "Give `varipop.Crowding(...)`")
    runs = scenario.runs or _usual_runs(population, steps)
    if (scenario.draws or 0) > runs // 2:
        raise OptionError("draws", "each needs two runs or more", f"Give at most {runs // 2:,}")
    affordable = max(int(_TABLE_CELLS / len(population.classes) ** 2), _FEWEST_DRAWS)
    draws = scenario.draws or min(runs // _RUNS_PER_DRAW, affordable)
    weights = counted(population.stages, scenario).astype(float)
    return Simulation(
        population=layers.crowded(population, scenario.crowding),
        start=start,
        counted=weights,
        steps=steps,
        runs=runs,
        draws=min(draws, population.draws.count),
        seed=scenario.seed,
        noise=scenario.demographic_noise,
        rounded=scenario.rounded,
        on_numbers=(Capping(most=scenario.ceiling, weights=weights),) if scenario.ceiling else (),
    )


def _usual_runs(population: Population, steps: int) -> int:
    rates = population.average_year(population.estimate).rates
    likely = rates.moves * rates.survival[:, None] > 1e-6
    routes = likely.sum() + (rates.placement * rates.fecundity[:, None] > 1e-6).any(axis=2).sum()
    if not likely.any():  # a matrix that does not say which entries are births
        routes = (rates.placement > 1e-6).sum()
    fewest, most = (500, 10_000) if population.exact else (2_000, 20_000)
    return int(np.clip(round(_USUAL_WORK / (steps * max(routes, 1)), -2), fewest, most))
