"""A multistate model with standard errors, for a simulated study as large as Hestbeck's of geese.

That had 21,435 birds at three sites on six occasions.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.peers import captures, r
from benchmarks.race import Race
from varipop.inference import capture

MOVES = np.array([[0.73, 0.11, 0.05], [0.26, 0.87, 0.25], [0.01, 0.02, 0.70]])
IN_MARKED = (
    "p = process.data(d, model = 'hmmMSCJS', strata.labels = c('A', 'B', 'C')); "
    "by = list(formula = ~-1 + stratum); moves = list(formula = ~-1 + stratum:tostratum); "
    "crm(p, make.design.data(p), model.parameters = list(S = by, p = by, Psi = moves), "
    "method = 'nlminb', hessian = TRUE)"
)


def races() -> Iterator[Race]:
    rates = np.array([0.65, 0.68, 0.67]), np.array([0.47, 0.41, 0.34])
    histories, numbers = captures.simulate(np.full((6, 3), 1_191), *rates, MOVES, seed=0)
    note = f"{numbers.sum()} animals in {numbers.size} histories"

    def ours() -> object:
        data = capture.CaptureHistories(captures=histories, frequency=numbers)
        return capture.fit(data, survival="state", detection="state").summary()

    def in_marked() -> object:
        strings = map("".join, np.array(list("0ABC"))[histories])
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "d.csv")
            file.write_text("ch,freq\n" + "".join(map("{},{}\n".format, strings, numbers)))
            return r.timed("marked", f"d = read.csv('{file.as_posix()}')", IN_MARKED)

    if r.installed("marked"):
        yield Race("captures", "marked", ours, in_marked, rounds=2, note=note)
    else:
        yield Race("captures", "marked", ours, None, note="R with marked is not installed")
    yield Race("captures", "NumPy", ours, lambda: captures.fit(histories, numbers), note=note)
