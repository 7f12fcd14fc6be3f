"""Final size as a Taylor series in initial size, and the mean and CV that follow (appendix A)."""

import numpy as np
from scipy.special import poch

from varipop._core.arrays import FloatArray
from varipop.models.putter import Growth
from varipop.papers.peacor2007.model.distribution import Start

ORDERS = FIRST, SECOND, COMPLETED = ("First order", "Second order", "With the cubic term")


def derivatives(growth: Growth, first: float, last: FloatArray) -> list[FloatArray]:
    """Return three derivatives of final size by initial size, on the path `first` to `last`.

    The first is g(last) / g(first), eq. 3, and the others follow by the chain rule.
    """

    def g(size: FloatArray | float, order: int) -> FloatArray:
        gain, loss = (
            a * poch(b - order + 1, order) * size ** (b - order)
            for a, b in ((growth.a1, growth.b1), (growth.a2, growth.b2))
        )
        return np.asarray(gain - loss)

    slope = g(last, 0) / g(first, 0)
    bend = (g(last, 1) - g(first, 1)) / g(first, 0)
    bend_slope = (g(last, 2) * slope - g(first, 2) - bend * g(first, 1)) / g(first, 0)
    return [slope, slope * bend, slope * (bend**2 + bend_slope)]


def expand(
    growth: Growth, start: Start, typical: FloatArray
) -> dict[str, tuple[FloatArray, FloatArray]]:
    """Return mean and CV to each order, when the individual of mean size has reached `typical`."""
    d1, d2, d3 = derivatives(growth, start.mean, typical)
    m2, m3, m4 = (start.moment(order) for order in (2, 3, 4))
    mean = typical + d2 * m2 / 2  # eq. A.5
    variance = d1**2 * m2 + d1 * d2 * m3 + (d2 / 2) ** 2 * (m4 - m2**2)  # eq. A.7
    # Ours: the product of the linear and cubic terms is of the same order as A.7's last term.
    completed = variance + d1 * d3 * m4 / 3
    return {
        FIRST: (typical, d1 * np.sqrt(m2) / typical),
        SECOND: (mean, np.sqrt(variance) / mean),
        COMPLETED: (mean, np.sqrt(np.maximum(completed, 0)) / mean),
    }
