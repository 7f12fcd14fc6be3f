"""The walk up a binomial or Poisson distribution, in single precision and for `LANES` at once.

Both laws obey p(k) = p(k - 1) (a + b / k). A lane takes p(0), p(1), … from its uniform draw until
nothing is left, and the number of steps is its count. No lane's count depends on its neighbours.
"""

import numpy as np

from varipop._core.draws import Scalar, f32, u32
from varipop._core.jit import inline

LANES = 64
LONGEST = 128
_STRIDE = 8  # steps between looks at whether every lane has finished
_RECIPROCALS = (1 / np.arange(1, LONGEST + 1)).astype(np.float32)

# Fields of one record lie at fixed offsets, so the compiler can see that they do not overlap.
WALK = [
    *((name, np.float32, LANES) for name in ("a", "b", "term", "left")),
    ("steps", np.uint32, LANES),
    ("least", np.uint32, LANES),  # the bits of the least that was left before the last step
]


@inline
def walk_up(walk: Scalar) -> None:
    """Count `steps` from `left`, the uniform, and `term`, p(0). One that never ends has LONGEST."""
    for lane in range(LANES):
        walk.steps[lane], walk.least[lane] = 0, 0xFFFFFFFF
    for first in range(0, LONGEST, _STRIDE):
        busy = u32(0)
        for lane in range(LANES):
            left, term = walk.left[lane], walk.term[lane]
            steps, least = np.add(walk.steps[lane], u32(_STRIDE)), walk.least[lane]
            for step in range(_STRIDE):
                left -= term
                # As unsigned integers, floats keep their order, but the negative ones come last.
                pattern = f32(left).view(np.uint32)
                least = np.minimum(least, pattern)
                steps = np.subtract(steps, u32(pattern >> u32(31)))
                term *= max(walk.a[lane] + walk.b[lane] * _RECIPROCALS[first + step], f32(0))
            going = left >= f32(0)
            # A finished lane's terms would sink into subnormal numbers, which are slow.
            walk.left[lane], walk.term[lane] = left, term if going else f32(0)
            walk.steps[lane], walk.least[lane] = steps, least
            busy = np.bitwise_or(busy, u32(going))
        if not busy:
            break
