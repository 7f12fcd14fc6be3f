"""The lizard model in NumPy, in double precision, on NumPy's own generator.

The lizards of all runs share each array, so that NumPy's cost per call is spread over them. The
scheme and the draws are the kernel's: steps of a day, each midpoint reached by the rates of the
last, and one death clock per lizard.
"""

from dataclasses import dataclass

import numpy as np

from varipop.papers.gonzalezsuarez2011.model.lizard import SEASON, Lizard
from varipop.papers.gonzalezsuarez2011.model.population import (
    FOUNDER_CONDITION,
    FOUNDER_SIZE,
    FOUNDERS,
)


@dataclass
class Outcome:
    births: np.ndarray  # [year, run]
    census: np.ndarray  # [year, run]
    maturation: np.ndarray  # [year, run]: mean age of those that matured in that year
    length: np.ndarray  # [year, run]: mean at the census


def simulate(lizard: Lizard, years: int, runs: int, rng: np.random.Generator) -> Outcome:
    cohorts = lizard.variant == "Det"
    size = FOUNDER_SIZE * lizard.x_mat

    def newcomers(run, number, x, y, time):
        """Det adds one cohort per run, and the other variants one column per lizard."""
        if cohorts:
            run, number = (a[number > lizard.smallest_cohort] for a in (run, number))
            life = np.log(number / lizard.smallest_cohort)
        else:
            run = run.repeat(number.astype(int))
            life = rng.exponential(size=run.size)
        start = (x, y, time, -1, False)
        return run, life, *(np.full(run.size, value) for value in start)

    def weight(life):
        return (life > 0) * (lizard.smallest_cohort * np.exp(life)) if cohorts else life > 0

    def allometries(x, y, life):
        appetite = lizard.appetite(x, y)
        abundance = np.bincount(run, appetite * weight(life), runs)
        appetite *= (lizard.energy_per_appetite * lizard.density_factor(abundance))[run]
        return appetite, lizard.maintenance(x, y), lizard.mortality(x, y)

    def rates(supply, upkeep, hazard):
        return *lizard.growth(supply * food if lizard.varies_food else supply, upkeep, bred), hazard

    run, life, x, y, born, due, bred = newcomers(
        np.arange(runs), np.full(runs, FOUNDERS), size, FOUNDER_CONDITION * size, -2 * SEASON
    )
    births, census, ages, matured, lengths = np.zeros((5, years, runs))
    closing = lizard.birth_period if lizard.varies_birth else 0
    for time in range(years * SEASON):
        year, day = divmod(time, SEASON)
        if day == 0:
            due = _dates(lizard, run.size, rng) if closing else np.zeros(run.size, int)
        if day <= closing:
            ready = (due == day) if day < closing else (due >= 0)
            mothers = np.flatnonzero(ready & (life > 0) & (x > lizard.x_mat) & (y > lizard.q_r * x))
            litter = lizard.daughters_per_gram * (y[mothers] - lizard.q_r * x[mothers])
            if not cohorts:
                litter = np.floor(litter + rng.random(litter.size))
            y[mothers], bred[mothers], due[mothers] = lizard.q_r * x[mothers], True, -1
            young = np.bincount(run[mothers], litter * weight(life[mothers]), runs)
            births[year] += young
            newborn = lizard.newborn_structure
            added = newcomers(np.arange(runs), young, newborn, lizard.m0 - newborn, time)
            joined = zip((run, life, x, y, born, due, bred), added, strict=True)
            run, life, x, y, born, due, bred = map(np.concatenate, joined)
            latest = allometries(x, y, life)
        if lizard.varies_food:
            food = np.maximum(rng.normal(1, lizard.food_sd, run.size), 0)

        dx, dy, hazard = rates(*latest)
        latest = allometries(x + dx / 2, y + dy / 2, life - hazard / 2)
        dx, dy, hazard = rates(*latest)
        immature = x <= lizard.x_mat
        x += dx
        y += dy
        life -= hazard

        grown = np.flatnonzero(immature & (x > lizard.x_mat))
        if grown.size:
            age = time + 1 - born[grown] - (x[grown] - lizard.x_mat) / dx[grown]
            ages[year] += np.bincount(run[grown], age * weight(life[grown]), runs)
            matured[year] += np.bincount(run[grown], weight(life[grown]), runs)
        if day % 10 == 9:
            alive = life > 0
            latest = [values[alive] for values in latest]
            run, life, x, y, born, due, bred = (
                a[alive] for a in (run, life, x, y, born, due, bred)
            )
        if day == SEASON - 1:
            census[year] = np.bincount(run, weight(life), runs)
            lengths[year] = np.bincount(run, weight(life) * lizard.length(x), runs)
    with np.errstate(invalid="ignore"):
        return Outcome(births, census, ages / matured, lengths / census)


def _dates(lizard: Lizard, count: int, rng: np.random.Generator) -> np.ndarray:
    dates = np.full(count, -1.0)
    while (outside := (dates < 0) | (dates > lizard.birth_period)).any():
        dates[outside] = rng.normal(lizard.birth_period / 2, lizard.birth_sd, outside.sum())
    return np.rint(dates).astype(int)
