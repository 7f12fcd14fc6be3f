"""Counter-based random draws that the compiler can vectorise.

A draw is a pure function of a 64-bit stream key and a 32-bit counter, so iterations of a loop are
independent and no result depends on the order of work. A kernel takes a key per replicate with
`substream`, often another per time step, and counts individuals within it.

Everything is 32 bits wide and free of branches and library calls: AVX2 has no 64-bit multiply, and
a call to `log`, `exp`, `sin` or `cos` stops vectorising. numba's operators widen integers
to 64 bits, and its ufuncs do not, hence `np.add` for `+` in the hash.
"""

from typing import Any

import numpy as np

from varipop._core import checks
from varipop._core.jit import inline

# mypy cannot follow numba's scalar arithmetic, so kernels see these types as Any.
Scalar = Any
f32: Any = np.float32
i32: Any = np.int32
u32: Any = np.uint32
u64: Any = np.uint64


def root_key(seed: int) -> np.uint64:
    """Turn a user's seed into a stream key, unrelated to those of neighbouring seeds."""
    entropy = checks.whole("seed", seed)
    return np.uint64(np.random.SeedSequence(entropy).generate_state(1, np.uint64)[0])


@inline
def substream(key: Scalar, index: Scalar) -> Scalar:
    """Return the key of stream `index` under `key`: SplitMix64 (Steele et al. 2014)."""
    z = u64(key) + (u64(index) + u64(1)) * u64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> u64(30))) * u64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> u64(27))) * u64(0x94D049BB133111EB)
    return z ^ (z >> u64(31))


@inline
def bits(key: Scalar, counter: Scalar) -> Scalar:
    """Return 32 random bits: three rounds of xorshift and multiply (Wellons's triple32 constants).

    The key's upper half enters after the first round, so that two streams are never shifted
    copies of each other. A stream repeats no value: keep it well under 2**24 draws.
    """
    x = np.add(u32(counter), u32(key))
    x = np.multiply(_fold(x, 17), u32(0xED5AD4BB))
    x = np.bitwise_xor(x, u32(u64(key) >> u64(32)))
    x = np.multiply(_fold(x, 11), u32(0xAC4C1B51))
    x = np.multiply(_fold(x, 15), u32(0x31848BAB))
    return _fold(x, 14)


@inline
def _fold(x: Scalar, shift: int) -> Scalar:
    return np.bitwise_xor(x, np.right_shift(x, u32(shift)))


@inline
def uniform(key: Scalar, counter: Scalar) -> Scalar:
    """Return a single-precision draw from [0, 1), a multiple of 2**-24."""
    return f32(i32(bits(key, counter) >> u32(8))) * f32(2.0**-24)


@inline
def uniform64(key: Scalar, counter: Scalar) -> Scalar:
    """Return a double-precision draw from (0, 1), for rare events and long streams."""
    return (np.float64(np.int64(substream(key, counter) >> u64(12))) + 0.5) * 2.0**-52


@inline
def normal_pair(key: Scalar, counter: Scalar) -> tuple[Scalar, Scalar]:
    """Return two independent standard normals, using `counter` and `counter + 1`.

    Box-Muller in single precision; no draw exceeds 6.66 in size.
    """
    u = (f32(i32(bits(key, counter) >> u32(1))) + f32(0.5)) * f32(2.0**-31)
    radius = np.sqrt(abs(f32(-2) * log(u)))
    turn = bits(key, np.add(u32(counter), u32(1)))
    # An angle in [-pi/2, pi/2) and a random sign of the cosine cover the circle.
    angle = f32(i32(turn)) * f32(np.pi * 2.0**-32)
    a = angle * angle
    sin = f32(1 / 362880) - a * f32(1 / 39916800)
    sin = angle * (f32(1) - a * (f32(1 / 6) - a * (f32(1 / 120) - a * (f32(1 / 5040) - a * sin))))
    cos = f32(1 / 720) - a * (f32(1 / 40320) - a * f32(1 / 3628800))
    cos = f32(1) - a * (f32(1 / 2) - a * (f32(1 / 24) - a * cos))
    signed = radius if u32(turn & u32(1)) else -radius
    return radius * sin, signed * cos


@inline
def log(x: Scalar) -> Scalar:
    """Return the natural logarithm of a positive, normal, single-precision number."""
    # Split x into a power of two and a mantissa in [sqrt(1/2), sqrt(2)); then the atanh series.
    shifted = i32(f32(x).view(np.int32) - i32(0x3F3504F3))
    mantissa = i32((shifted & i32(0x7FFFFF)) + i32(0x3F3504F3)).view(np.float32)
    s = (mantissa - f32(1)) / (mantissa + f32(1))
    q = s * s
    series = s * (f32(2) + q * (f32(2 / 3) + q * (f32(2 / 5) + q * f32(2 / 7))))
    return f32(i32(shifted >> i32(23))) * f32(0.6931471805599453) + series


@inline
def exp(x: Scalar) -> Scalar:
    """Return e**x in single precision, with x held to [-87, 88]."""
    x = min(max(f32(x), f32(-87)), f32(88))
    # Adding 1.5 * 2**23 rounds to a whole number, and leaves that in the lowest bits.
    rounded = f32(x * f32(1.4426950408889634) + f32(12582912))
    twos = rounded - f32(12582912)
    # ln 2 in two parts, the first exact in few bits, keeps the remainder accurate.
    r = (x - twos * f32(0.693359375)) + twos * f32(2.12194440e-4)
    # A polynomial fitted to e**r, in pairs of terms so that the processor can overlap them.
    square = r * r
    high = (f32(0.49999231) + r * f32(0.16667115)) + square * (
        f32(0.04189017) + r * f32(0.0083125215)
    )
    power = f32(f32(1) + (r + square * high)).view(np.int32)
    return i32(power + i32(rounded.view(np.int32) << i32(23))).view(np.float32)
