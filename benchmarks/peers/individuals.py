"""An integral projection model's individuals in NumPy, with all runs in one array."""

import numpy as np


def final_numbers(ipm, growth, recruits, states, years, runs, rng):
    """Return each run's number of individuals. Births are Poisson, and states stay in bounds.

    `growth` and `recruits` give the mean and SD of a normal next state. Calling them directly
    spares the peer the making of SciPy's distributions.
    """
    state, run = np.tile(states, runs), np.repeat(np.arange(runs), len(states))
    for _ in range(years):
        # A sum of Poisson numbers is one draw, as it is in our simulator.
        born = rng.poisson(np.bincount(run, ipm.fecundity(state), runs))
        alive = np.flatnonzero(rng.random(state.size) < ipm.survival(state))
        grown = rng.normal(*growth(state[alive]), alive.size)
        state = np.concatenate([grown, rng.normal(*recruits, born.sum())]).clip(*ipm.bounds)
        run = np.concatenate([run[alive], np.repeat(np.arange(runs), born)])
    return np.bincount(run, minlength=runs)
