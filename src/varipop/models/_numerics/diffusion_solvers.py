"""Numerical solutions of dV = r V dt + sqrt(e V² + d V) dW, absorbed at V = 1.

Sizes are in units of the threshold, and `distance` is the logarithm of the starting size.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.linalg import lapack

from varipop._core.arrays import FloatArray


class Process(NamedTuple):
    r: float
    e: float
    d: float
    distance: float


def absorbed(process: Process, times: FloatArray) -> FloatArray:
    """Return the probability of absorption by each of the increasing `times`.

    The backward equation is solved in ln V, where its solution is smooth even for a large start.
    """
    r, e, d, _ = process
    x, start = _mesh(process, times[-1])
    below = np.diff(x)
    above = np.append(below[1:], below[-1])
    variance = e + d * np.exp(-x[1:])
    drift = r - variance / 2
    # Past the start the mesh is coarse: spread just enough to stop ripples coming back.
    variance[start:] = np.maximum(variance, np.abs(drift) * above)[start:]
    down = (variance - drift * above) / (below * (below + above))
    up = (variance + drift * below) / (above * (below + above))
    up[-1] = 0

    steps = _clock(process, start, 0.1 / (down + up).max(), times[-1])
    chance, curve = np.zeros(down.size), np.zeros(steps.size)
    for step, half in enumerate(np.diff(steps) / 2, 1):  # Crank-Nicolson
        known = chance.copy()
        known[0] += half * down[0]
        midway = lapack.dgtsv(-half * down[1:], 1 + half * (down + up), -half * up[:-1], known)[3]
        chance = 2 * midway - chance
        curve[step] = chance[start - 1]
    return np.asarray(np.interp(times, steps, np.maximum.accumulate(np.clip(curve, 0, 1))))


def _clock(process: Process, cells: int, shortest: float, horizon: float) -> FloatArray:
    """Return times that spread out as they go, but keep pace with the mesh during a decline."""
    arrival = process.distance / -process.r if process.r < 0 else 0.0
    steps = [0.0]
    while (now := steps[-1]) < horizon:
        pace = 2 * math.sqrt(now * arrival) / cells if now < 1.5 * arrival else math.inf
        steps.append(now + max(shortest, min(0.03 * now, pace)))
    return np.array(steps)


def _mesh(process: Process, horizon: float) -> tuple[FloatArray, int]:
    """Return points in ln V, closest near the threshold, and the index of the start."""
    r, e, d, distance = process
    sharpness = math.sqrt(abs(r) * distance * max(distance, 1) / (e + d))
    cells = int(min(200 + max(40 * sharpness, 60 * distance), 4_000))
    x = distance * np.linspace(0, 1, cells + 1) ** 2
    # Beyond this, chance could not carry a population up and back again in the time.
    scatter = d * math.exp(-distance) * horizon
    margin = math.log1p(8 * math.sqrt(scatter) + 16 * scatter) + 6 * math.sqrt(e * horizon)
    last = x[-1] - x[-2]
    steps = last * 1.03 ** np.arange(3 + math.log1p(0.03 * margin / last) / math.log(1.03))
    return np.append(x, distance + np.cumsum(steps)), cells


def log_quantiles(process: Process, times: FloatArray, levels: FloatArray) -> FloatArray:
    """Return quantiles of ln V, [time, level], at the increasing `times`; -inf once absorbed.

    Paths are kept in order of size and take their noise from a lattice, which is far more precise
    than random noise (array-RQMC: L'Ecuyer, Lécot and Tuffin 2008). They move in
    θ = asinh sqrt(e V / d), whose noise is the same at every size.
    """
    r, paths = process.r, 4_096
    e = max(process.e, 1e-30)
    d = max(process.d, 1e-12 * e)
    floor = math.asinh(math.sqrt(e / d))
    theta = np.full(paths, math.asinh(math.sqrt(e / d) * math.exp(process.distance / 2)))
    step = max(min(0.5, 0.1 / (e + d), 0.05 / (abs(r) + 1e-9)), times[-1] / 20_000)
    lattice = np.arange(paths) * np.array([[(math.sqrt(5) - 1) / 2], [math.sqrt(2) - 1]]) % 1
    shifts = np.random.default_rng(0)

    def drift(theta: FloatArray) -> FloatArray:
        slope = np.tanh(np.maximum(theta, floor))
        return np.asarray(r * slope / 2 - e * (slope + 1 / slope) / 8)

    result = np.full((times.size, levels.size), -np.inf)
    for row, interval in enumerate(np.diff(times, prepend=0)):
        for _ in range(count := math.ceil(interval / step)):
            dt = interval / count
            first, second = (lattice[:, : theta.size] + shifts.random((2, 1))) % 1
            noisy = theta + math.sqrt(e * dt) / 2 * special.ndtri(first)
            pull = drift(theta)
            moved = noisy + dt * (pull + drift(noisy + dt * pull)) / 2
            # A path may have touched the threshold between two steps.
            touched = np.exp(-8 * (theta - floor) * np.maximum(moved - floor, 0) / (e * dt))
            theta = np.sort(moved[second >= touched])
        rank = (levels * paths).astype(int) - (paths - theta.size)
        chosen = theta[rank[rank >= 0]]
        log_sinh = chosen + np.log(-np.expm1(-2 * chosen) / 2)
        result[row, rank >= 0] = math.log(d / e) + 2 * log_sinh
    return result
