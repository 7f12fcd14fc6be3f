"""One exact binomial, Poisson or gamma draw, at a cost that does not grow with its size.

A count is the quantile of one uniform draw, in double precision. A small one is found by adding up
probabilities. A large one comes from the Cornish-Fisher expansion of the quantile, whose error has
a bound. Where that error could change the count, probabilities are added up after all.

Counts are floats, so they cannot wrap round. Floats skip whole numbers beyond 2**53: a draw with a
larger mean, whose CV is about 1e-8, is replaced by that mean.
"""

import math

import numpy as np

from varipop._core.draws import Scalar, bits, f32, i32, log, substream, u32, uniform64
from varipop._core.jit import inline, kernel

# A Poisson count is a binomial one whose chance is too small for any float to tell them apart.
RARE = 2.0**-80
FARTHEST = 6.0  # the greatest -ln(1 - x²) for `normal_score`, which then gives 3.23

_WHOLE = 2.0**53
_ADDED_UP = 40.0  # below this mean, adding up from 0 is quicker than the expansion
_SURE = 1e4  # beyond this SD, the expansion is off by no more than rounding
_POWERS = (  # a Chebyshev interpolant, in powers of -ln(1 - x²) - 3 from the highest
    4.947144313949781e-07, -2.781446946615688e-06, -1.718777181251526e-05, 0.0002771317793210634,
    -0.0011839701443927047, -0.008116920861722004, 0.3417173968642275, 2.2960356627557763,
)  # fmt: skip
_SCORE = np.array(_POWERS, np.float32)


@inline
def place(key: Scalar, counter: Scalar) -> Scalar:
    """Return the uniform behind a count, stretched to [-1, 1] and in single precision."""
    return f32(i32(np.bitwise_xor(bits(key, counter), u32(2**31)))) * f32(2.0**-31)


@inline
def normal_score(x: Scalar, depth: Scalar) -> Scalar:
    """Return the normal quantile of (1 + x) / 2, to 1e-5, given its `depth` -ln(1 - x²)."""
    t, total = depth - f32(3), f32(0)
    for power in range(8):
        total = total * t + _SCORE[power]
    return x * total


@inline
def expansion(p: Scalar, sd: Scalar, z: Scalar) -> Scalar:
    """Return how far above the mean a count's quantile lies, before it is rounded down.

    `z` is the normal quantile. The precision is that of the arguments.
    """
    skew, pq, zz, narrow = f32(1) - p - p, p - p * p, z * z, f32(1) / sd
    first = f32(540) * (f32(1) + p) + f32(270) * skew * zz
    second = z * (f32(315) * pq - f32(45) - zz * (f32(22.5) + f32(45) * pq))
    third = skew * (f32(2) + pq) * (zz * (f32(7) + f32(3) * zz) - f32(16))
    return sd * z + (first + narrow * (second + narrow * third)) / f32(1620)


@kernel
def binomial(key: Scalar, counter: Scalar, n: Scalar, chance: Scalar) -> Scalar:
    """Return the number of successes in `n` trials."""
    # `place` has the uniform's first 32 bits, and these are the next 52.
    first, rest = np.float64(bits(key, counter)) - 2.0**31, uniform64(key, counter)
    side = -1.0 if first < 0 else 1.0
    tail = (2.0**31 - side * first - side * rest) * 2.0**-32  # its distance from the nearer end
    p, side = (chance, side) if chance <= 0.5 else (1.0 - chance, -side)  # count what is rarer
    mean, odds = n * p, p / (1.0 - p)
    sd, count, mass = math.sqrt(mean * (1.0 - p)), 0.0, 0.0

    if mean < _ADDED_UP:
        mass = math.exp(n * math.log1p(-p))
    elif mean < _WHOLE:
        z, whole = _score_beyond(tail), np.floor(mean)
        above = mean - whole + expansion(p, sd, side * z)
        doubt = 0.04 * (1.0 + z * z * z * z) * (1.0 + z * z) / (sd * sd * sd)
        if sd > _SURE or np.floor(above - doubt) == np.floor(above + doubt):
            count = whole + np.floor(above)
        else:  # no uniform reaches 11 SDs; the chance of that count follows from the sum of all
            count = np.floor(mean - 11.0 * sd) if mean > 11.0 * sd else 0.0
            k, term, total = count, 1.0, 0.0
            while term > 1e-18 * total:
                total += term
                k += 1.0
                term *= odds * (n - k + 1.0) / k
            mass = 1.0 / total
    else:
        count = mean

    left = 1.0 - tail if side > 0 else tail
    while left > mass > (1e-18 if count > mean else 0.0) and count < n:
        left -= mass
        count += 1.0
        mass *= odds * (n - count + 1.0) / count
    return count if chance <= 0.5 else n - count


@inline
def _score_beyond(tail: Scalar) -> Scalar:
    """Return the score that a standard normal passes with chance `tail`, at most a half."""
    depth = -log(f32(4.0 * tail * (1.0 - tail)))
    z, step = np.float64(normal_score(f32(1.0 - 2.0 * tail), min(depth, f32(FARTHEST)))), 1.0
    while step * step > 1e-10:  # Halley's method, which then leaves an error of 1e-15
        excess = 0.5 * math.erfc(z * math.sqrt(0.5)) - tail
        step = excess * math.sqrt(2.0 * math.pi) * math.exp(0.5 * z * z)
        step /= 1.0 - 0.5 * z * step
        z += step
    return z


@inline
def offspring(key: Scalar, mean: Scalar, regular: Scalar, excess: Scalar) -> Scalar:
    """Return one parent's offspring, by the distribution that `offspring_law` describes."""
    if regular > 0 and uniform64(key, 0) < regular:
        return np.floor(mean + uniform64(key, 1))
    if excess > 0 and mean > 0:
        mean = excess * gamma(substream(key, 2), mean / excess)
    if mean >= _ADDED_UP:
        return binomial(key, 3, mean / RARE, RARE)
    left, count = uniform64(key, 3), 0.0
    if left > 1.0 - mean:  # which spares most parents of few offspring the exponential
        mass = math.exp(-mean)
        while left > mass > (1e-18 if count > mean else 0.0):
            left -= mass
            count += 1.0
            mass *= mean / count
    return count


@inline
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
