"""Exact binomial, Poisson and gamma draws, at a cost that does not grow with their size.

Each draw takes a stream key of its own, since rejection uses an unknown number of uniforms. Counts
are floats, so they cannot wrap round. Floats skip whole numbers beyond 2**53: a draw with a larger
mean, whose CV is about 1e-8, is replaced by that mean.
"""

import math

import numpy as np

from varipop._core.draws import Scalar, substream, uniform64
from varipop._core.jit import inline, kernel

_WHOLE = 2.0**53
_SEARCHED = 16.0  # below this mean, summing probabilities is quicker than rejection


@inline
def binomial(key: Scalar, n: Scalar, p: Scalar) -> Scalar:
    """Return the number of successes in `n` trials."""
    rare = min(p, 1.0 - p)
    mean = n * rare
    if mean <= 0:
        count = 0.0
    elif mean < _SEARCHED:
        u = uniform64(key, 0)
        count = 0.0 if u <= 1.0 - mean else _binomial_search(u, n, rare)
    else:
        count = _binomial_rejection(key, n, rare) if mean < _WHOLE else mean
    return count if p <= 0.5 else n - count


@inline
def poisson(key: Scalar, mean: Scalar) -> Scalar:
    if mean >= _SEARCHED:
        return _poisson_rejection(key, mean) if mean < _WHOLE else mean
    u = uniform64(key, 0)
    count = 0.0
    if u > 1.0 - mean:
        mass = math.exp(-mean)
        while u > mass > 1e-18:
            u -= mass
            count += 1.0
            mass *= mean / count
    return count


@inline
def offspring(
    key: Scalar, parents: Scalar, mean: Scalar, regular: Scalar, excess: Scalar
) -> Scalar:
    """Return all the offspring of `parents`, by the distribution that `_offspring` describes."""
    if regular == 1:
        whole = np.floor(mean)
        return parents * whole + binomial(key, parents, mean - whole)
    if regular == 0 and excess == 0:
        return poisson(key, parents * mean)
    return _mixed_offspring(key, parents, mean, regular, excess)


@kernel
def _mixed_offspring(
    key: Scalar, parents: Scalar, mean: Scalar, regular: Scalar, excess: Scalar
) -> Scalar:
    steady, whole = binomial(substream(key, 0), parents, regular), np.floor(mean)
    rate = (parents - steady) * mean
    if excess > 0 and rate > 0:
        rate = excess * gamma(substream(key, 1), rate / excess)
    extra = binomial(substream(key, 2), steady, mean - whole)
    return steady * whole + extra + poisson(substream(key, 3), rate)


@kernel
def gamma(key: Scalar, shape: Scalar) -> Scalar:
    """Return a gamma draw of unit scale (Marsaglia and Tsang 2000)."""
    if not shape < _WHOLE:
        return shape
    boost = uniform64(key, 0) ** (1 / shape) if shape < 1 else 1.0
    d = (shape + 1 if shape < 1 else shape) - 1 / 3
    used = 1
    while True:
        radius = math.sqrt(-2 * math.log(uniform64(key, used)))
        x = radius * math.cos(2 * math.pi * uniform64(key, used + 1))
        t, height = x / math.sqrt(9 * d), math.log(uniform64(key, used + 2))
        used += 3
        if t > -1 and height < x * x / 2 + d * (3 * math.log1p(t) - t * (3 + t * (3 + t))):
            return boost * d * (1 + t) * (1 + t) * (1 + t)


@inline
def _binomial_search(u: Scalar, n: Scalar, p: Scalar) -> Scalar:
    if n < 256:  # (1 - p)**n, by squaring
        mass, factor, power = 1.0, 1.0 - p, np.int64(n)
        while power:
            mass *= factor if power & 1 else 1.0
            factor *= factor
            power >>= 1
    else:
        mass = math.exp(n * math.log1p(-p))
    odds, count = p / (1.0 - p), 0.0
    while u > mass > 1e-18 and count < n:
        u -= mass
        mass *= odds * (n - count) / (count + 1.0)
        count += 1.0
    return count


@kernel
def _binomial_rejection(key: Scalar, n: Scalar, p: Scalar) -> Scalar:
    """Hörmann's (1993) BTRS, for p ≤ 1/2 and np ≥ 10."""
    mean = n * p
    sd = math.sqrt(mean * (1 - p))
    b = 1.15 + 2.53 * sd
    a = -0.0873 + 0.0248 * b + 0.01 * p
    used = 0
    while True:
        u, v = uniform64(key, used) - 0.5, uniform64(key, used + 1)
        used += 2
        edge = 0.5 - abs(u)
        count = np.floor((2 * a / edge + b) * u + mean + 0.5)
        if edge >= 0.07 and v <= 0.92 - 4.2 / b:
            return count
        if 0 <= count <= n:
            mode = np.floor(mean + p)
            # A binomial probability is proportional to a product of two Poisson ones.
            ratio = _log_poisson(count, count - mean) + _log_poisson(n - count, mean - count)
            ratio -= _log_poisson(mode, mode - mean) + _log_poisson(n - mode, mean - mode)
            if math.log(v * (2.83 + 5.1 / b) * sd / (a / (edge * edge) + b)) <= ratio:
                return count


@kernel
def _poisson_rejection(key: Scalar, mean: Scalar) -> Scalar:
    """Hörmann's (1993) PTRS, for a mean of 10 or more."""
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    used = 0
    while True:
        u, v = uniform64(key, used) - 0.5, uniform64(key, used + 1)
        used += 2
        edge = 0.5 - abs(u)
        count = np.floor((2 * a / edge + b) * u + mean + 0.43)
        if edge >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
            return count
        height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b)
        if count >= 0 and math.log(height) <= _log_poisson(count, count - mean):
            return count


@kernel
def _log_poisson(count: Scalar, above_mean: Scalar) -> Scalar:
    """Return a log Poisson probability, in a form that does not cancel for huge counts."""
    mean = count - above_mean
    if count < 16:
        return count * math.log(mean) - mean - math.lgamma(count + 1)
    s = 1 / (count * count)
    stirling = (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s / 1680))) / count
    deviance = count * math.log1p(above_mean / mean) - above_mean
    return -deviance - stirling - 0.5 * math.log(2 * math.pi * count)
