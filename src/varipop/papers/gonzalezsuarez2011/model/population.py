"""Run a population of lizards, and read what happened."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from varipop._core import checks
from varipop._core.arrays import FloatArray, IntArray
from varipop._core.draws import root_key
from varipop._core.jit import workspace
from varipop.papers.gonzalezsuarez2011.model import day_kernel, year_kernel
from varipop.papers.gonzalezsuarez2011.model.lizard import SEASON, Lizard

# The paper's start is in its appendix. Ours is a group of two-year-olds about to breed.
FOUNDERS = 50
FOUNDER_SIZE = 1.2  # times the structure at maturation
FOUNDER_CONDITION = 0.7
_MAX_LIZARDS = 2**20
_MAX_CROWDING = 100  # of δB/B0 at the start, where the kernel's sum holds 512


@dataclass(frozen=True)
class History:
    """The watched years of one run. After an extinction everything is zero or empty."""

    lizard: Lizard
    years: IntArray
    births: FloatArray
    census: FloatArray  # on each year's last day
    density: Any  # D(B) at the start of each [year, day]
    diary: Any

    def events(self, event: str) -> pd.DataFrame:
        """Return one row per lizard (in Det, per cohort of `number`) each time that it met `event`.

        "census" and "day" are taken as a day ends; "birthday", "litter" and "barren" (mature, but
        too thin to breed) as it begins. A "death" is dated to the next clearance of the dead.
        """
        return pd.DataFrame(self.columns(event), copy=False)

    def columns(self, event: str) -> dict[str, Any]:
        """Return `events` as plain arrays, which are quicker to work with."""
        chosen = self.diary[:, year_kernel.COLUMNS.index("event")]
        rows = self.diary.take(np.flatnonzero(chosen == year_kernel.EVENTS.index(event)), axis=0)
        table = dict(zip(year_kernel.COLUMNS, rows.T.astype(float, order="C"), strict=True))
        table["age"] = (table["year"] - table["born"]).astype(int)
        table["length"] = self.lizard.length(table["x"])
        table["condition"] = table["y"] / table["x"]
        table["matured"] = np.where(table["x"] > self.lizard.x_mat, table["youth"], np.nan)
        return table


def simulate(
    lizard: Lizard,
    years: int,
    watched: int,
    seed: int = 0,
    founders: int = FOUNDERS,
    every_day: bool = False,
) -> History:
    """Run for `years` and keep the last `watched`. Det ignores the seed."""
    years = checks.whole("years", years, 1)
    first = years - checks.whole("watched", watched, 1, years)
    founders = checks.whole("founders", founders, 1)
    rates, rules = _rates(lizard), _rules(lizard, first, every_day)
    # First guesses at the room needed. A run that outgrows them is repeated, with the same draws.
    columns = 64 if lizard.variant == "Det" else max(8 * founders, int(lizard.b0 / 2))
    entries = watched * columns * (SEASON // 4 if every_day else 1)
    while columns <= _MAX_LIZARDS:
        state, count = _found(lizard, founders, columns, seed)
        density, totals = np.zeros((years, SEASON), np.float32), np.zeros((years, 2))
        diary = np.empty((entries, len(year_kernel.COLUMNS)), np.float32)
        used = year_kernel.live(state, count, rates, rules, root_key(seed), density, totals, diary)
        if used == year_kernel.FULL:
            columns *= 4
        elif used > entries:
            entries = used
        else:
            births, census = totals[first:].T
            kept = np.arange(first, years)
            return History(lizard, kept, births, census, density[first:], diary[:used])
    raise ValueError("too many lizards to follow one by one: lower b0 or founders, or raise delta")


def _found(lizard: Lizard, founders: int, columns: int, seed: int) -> tuple[Any, int]:
    x = FOUNDER_SIZE * lizard.x_mat
    y = FOUNDER_CONDITION * x
    if lizard.delta * founders * lizard.appetite(x, y) / lizard.b0 > _MAX_CROWDING:
        raise ValueError(f"{founders} founders would find no food: raise b0 or lower delta")
    # Rows start on cache lines, and an odd number of lines apart so as not to evict each other.
    lanes = day_kernel.LANES
    state = workspace((day_kernel.ROWS, lanes * ((columns // lanes + 2) | 1)), np.float32)
    state[day_kernel.X], state[day_kernel.Y] = x, y
    state[day_kernel.BORN], state[day_kernel.FOOD] = -2, 1
    state[day_kernel.YOUTH] = np.nan  # the founders' youth was not seen
    if lizard.variant == "Det":
        state[day_kernel.LIFE, 0] = np.log(founders / lizard.smallest_cohort)
        return state, 1
    state[day_kernel.LIFE, :founders] = np.random.default_rng(seed).exponential(size=founders)
    return state, founders


def _rates(lizard: Lizard) -> day_kernel.Rates:
    derived = {
        "reserves_eat": lizard.intake_mass == "total",
        "intake": lizard.energy_per_appetite * lizard.gamma1,
        "upkeep": lizard.maintenance_scalar,
        "crowding": day_kernel.UNITS * lizard.delta * lizard.gamma1 / lizard.b0,
    }
    values = vars(lizard) | derived
    return day_kernel.Rates(*(np.float32(values[name]) for name in day_kernel.Rates._fields))


def _rules(lizard: Lizard, first_watched: int, every_day: bool) -> year_kernel.Rules:
    return year_kernel.Rules(
        smallest_cohort=float(lizard.smallest_cohort * (lizard.variant == "Det")),
        delta=float(lizard.delta),
        inverse=lizard.density_form == "inverse",
        q_r=float(lizard.q_r),
        newborn_x=float(lizard.newborn_structure),
        newborn_y=float(lizard.m0 - lizard.newborn_structure),
        daughters_per_gram=float(lizard.daughters_per_gram),
        birth_period=int(lizard.birth_period * lizard.varies_birth),
        birth_sd=lizard.birth_sd,
        food_sd=float(lizard.food_sd * lizard.varies_food),
        food_interval=int(lizard.food_interval),
        shared_food=bool(lizard.shared_food),
        steps_per_day=int(lizard.steps_per_day),
        stages=2 if lizard.scheme == "midpoint" else 1,
        first_watched=first_watched,
        every_day=bool(every_day),
    )
