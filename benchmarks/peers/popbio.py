"""R's popbio, where it is installed."""

from functools import partial

import numpy as np

from benchmarks.peers import r

MISSING = "R with popbio is not installed"
installed, timed = partial(r.installed, "popbio"), partial(r.timed, "popbio")


def literal(values: np.ndarray) -> str:
    """Write a vector or a square matrix in R."""
    numbers = f"c({', '.join(map(str, values.ravel(order='F').tolist()))})"
    return numbers if values.ndim == 1 else f"matrix({numbers}, {len(values)})"


def hudsonia() -> np.ndarray:
    """The four yearly matrices that popbio ships, [year, to, from]."""
    numbers = r.run("cat(unlist(popbio::hudsonia))").split()
    return np.array(numbers, dtype=float).reshape(4, 6, 6).transpose(0, 2, 1)
