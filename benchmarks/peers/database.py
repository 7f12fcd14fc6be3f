"""λ, R0, two generation times and life expectancy, one matrix at a time."""

import numpy as np


def analyse(transitions, fertility):
    """Return those five values, the last from stage 1. A singular I − U leaves only λ."""
    values, right = np.linalg.eig(transitions + fertility)
    leading = values.real.argmax()
    rate, u = values[leading].real, np.abs(right[:, leading])
    values, left = np.linalg.eig((transitions + fertility).T)
    v = np.abs(left[:, values.real.argmax()])
    try:
        visits = np.linalg.inv(np.eye(u.size) - transitions)
    except np.linalg.LinAlgError:
        return rate, *[np.nan] * 4
    r0 = np.abs(np.linalg.eigvals(fertility @ visits)).max()
    with np.errstate(all="ignore"):
        times = np.log(r0) / np.log(rate), rate * (v @ u) / (v @ fertility @ u)
    return rate, r0, *times, visits[:, 0].sum()
