"""The multistate model of recaptures, one history at a time, by the forward algorithm."""

import numpy as np
from scipy import optimize, special


def simulate(released, survival, detection, moves, seed):
    """Return distinct histories and their numbers. `released` is new animals, [occasion, state]."""
    rng, (occasions, states) = np.random.default_rng(seed), released.shape
    first, state = np.divmod(np.repeat(np.arange(released.size), released.ravel()), states)
    alive, histories = np.ones(first.size, bool), np.zeros((first.size, occasions), int)
    for t in range(occasions):
        old = first < t
        alive &= ~old | (rng.random(first.size) < survival[state])
        moved = (rng.random(first.size) > moves.cumsum(axis=0)[:-1, state]).sum(axis=0)
        state = np.where(old, moved, state)
        caught = (first == t) | (old & alive & (rng.random(first.size) < detection[state]))
        histories[:, t] = caught * (state + 1)
    return np.unique(histories, axis=0, return_counts=True)


def neg2lnl(histories, numbers, survival, detection, moves):
    """Survival and detection are [step, state], or the same in every step."""
    states, steps = len(moves), histories.shape[1] - 1
    survival, detection = (np.broadcast_to(x, (steps, states)) for x in (survival, detection))
    first, seen = (histories > 0).argmax(axis=1), np.eye(states + 1)[histories][..., 1:]
    alive, dead = seen[:, 0], np.zeros(len(histories))
    for t in range(steps):
        missed = histories[:, t + 1] == 0
        dead = (dead + alive @ (1 - survival[t])) * missed
        found = np.where(missed[:, None], 1 - detection[t], seen[:, t + 1] * detection[t])
        alive = (alive * survival[t]) @ moves.T * found
        alive = np.where((first == t + 1)[:, None], seen[:, t + 1], alive)
    return -2 * numbers @ np.log(alive.sum(axis=1) + dead)


def fit(histories, numbers):
    """Return −2 ln L, and survival with its SE, when every rate depends on the state."""
    states = histories.max()

    def deviance(x):
        odds = np.zeros((states, states))
        odds[~np.eye(states, dtype=bool)] = x[2 * states :]
        rates = special.expit(x[: 2 * states]).reshape(2, -1)
        return neg2lnl(histories, numbers, *rates, special.softmax(odds, axis=0))

    best = optimize.minimize(deviance, np.zeros(states * (states + 1)), method="BFGS", tol=1e-2)
    curvature = optimize.approx_fprime(
        best.x, lambda x: optimize.approx_fprime(x, deviance, 1e-4), 1e-4
    )
    survival = special.expit(best.x[:states])
    se = np.sqrt(2 * np.linalg.inv(curvature).diagonal()[:states]) * survival * (1 - survival)
    return best.fun, survival, se
