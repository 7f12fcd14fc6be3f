"""Growth that remembers the last step, in an IPM over size and last growth.

    next size = a + b size + β last growth + noise          (Pfister and Stevens 2003)

Last growth is kept in a few classes, as its departure from the usual for the size. Recruits have
none, and a line of their own.
"""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from varipop._core.arrays import FloatArray, centred
from varipop.inference.census import batch
from varipop.inference.census.variant import Basis, Division, Variant, normal_scores
from varipop.inference.fit import Summarised, estimates
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle, Rates

__all__ = ["Memory"]

_LEAST_RUNS = 30  # of three sizes in a row
_SPACING, _NODES = 0.9, 7  # of the classes of last growth, in its SDs
_COARSEST = 1.7  # size classes, in SDs of growth


class Memory(Summarised):
    """How growth depends on the last step's, as a `CensusFit` by size estimated it.

    Errors of measurement pull the slope down, and can make it negative. The cohort study can allow
    for them.

    Attributes
    ----------
    runs : int
        The number of times that an individual was measured at three censuses in a row.
    """

    def __init__(self, basis: Basis) -> None:
        records, self._basis = basis.records, basis
        x, step, moved = records.state, records.step, records.moved
        same = np.append(False, np.diff(records.individual) == 0)
        known = same & np.append(False, np.diff(step) == 1) & moved
        self.runs = int(known.sum())
        if self.runs < _LEAST_RUNS:
            raise UndeterminedError(
                f"memory of growth needs {_LEAST_RUNS} runs of three sizes in a row, and there "
                f"are {self.runs}"
            )
        fine = basis.rates.states
        surprise = records.next_state - np.interp(x, fine, fine @ basis.rates.cycle.rates.moves)
        size, last = x[known], (x - np.roll(x, 1))[known]
        self._usual = np.polyfit(size, last, 1)
        last -= np.polyval(self._usual, size)
        self._last_sd = float(last.std())

        # Within years, since a good year to grow in is no evidence about any individual.
        terms = np.column_stack([centred(size, step[known]), centred(last, step[known])])
        if np.linalg.matrix_rank(terms, 1e-9 * np.ptp(x)) < 2:
            raise UndeterminedError("last growth does not vary among individuals of one size")
        weights, response = np.linalg.pinv(terms), centred(surprise[known], step[known])
        self._slope = float(weights[1] @ response)
        residuals = response - terms @ (weights @ response)
        self._df = max(self.runs - np.unique(step[known]).size - 2, 1)
        self._se = float(np.linalg.norm(weights[1] * residuals) * np.sqrt(self.runs / self._df))

        new = ~same & moved & (step > step.min())
        enough = new.sum() >= _LEAST_RUNS and np.ptp(x[new]) > 0
        self._shifts = (
            np.polyfit(x[new], surprise[new], 1) if enough else np.zeros(2),
            np.polyfit(size, surprise[known], 1),
        )
        first = surprise[new] - np.polyval(self._shifts[0], x[new]) if enough else surprise[moved]
        later = surprise[known] - np.polyval(self._shifts[1], size) - self._slope * last
        # Sharing last growth between two classes adds a sixth of their distance squared.
        blur = (self._slope * _SPACING * self._last_sd) ** 2 / 6
        self._sds = float(first.std()), float(np.sqrt(max(later.var() - blur, later.var() / 2)))

    def summary(self) -> pd.DataFrame:
        """Tabulate β, the slope of next size on last growth among individuals of one size.

        Returns
        -------
        DataFrame
            The columns are `estimate`, and the `low` and `high` ends of its 95% interval.
        """
        half = special.stdtrit(self._df, 0.975) * self._se
        return estimates({"beta": self._slope}, {"beta": (self._slope - half, self._slope + half)})

    @cached_property
    def model(self) -> Variant:
        """The population with each size class divided by last growth."""
        if np.diff(self._basis.states).max() > _COARSEST * min(self._sds):
            raise UndeterminedError(
                "growth varies too little, for the range of sizes, to be followed on a mesh that "
                "has last growth too"
            )
        draws = self._slope + self._se * normal_scores(self._basis.seed, 1)
        return Division(self._basis, self._divided, np.array([self._slope]), draws).variant()

    def _divided(self, cycle: LifeCycle, slope: FloatArray) -> LifeCycle:
        x, rates, fine = self._basis.states, cycle.rates, self._basis.rates
        nodes = _SPACING * self._last_sd * (np.arange(_NODES) - _NODES // 2)
        # A replicate of the census moves the mean of growth as it does in the plain model.
        usual = np.interp(x, fine.states, fine.states @ fine.cycle.rates.moves)
        usual += x @ (rates.moves - self._basis.cycle.rates.moves)
        shifts = [np.polyval(line, x) for line in self._shifts]
        means = usual + np.vstack([shifts[0], shifts[1] + slope * nodes[:, None]])
        sds = np.append(self._sds[0], np.full(_NODES, self._sds[1]))[:, None]
        widths = np.log(np.gradient(x))[:, None, None]
        sizes = special.softmax(widths - ((x[:, None, None] - means) / sds) ** 2 / 2, axis=0)

        last = (x[:, None] - x - np.polyval(self._usual, x)[:, None]).clip(nodes[0], nodes[-1])
        shares = (1 - np.abs(last - nodes[:, None, None]) / (nodes[1] - nodes[0])).clip(0)
        size = (_NODES + 1) * x.size
        moves = np.zeros((size, size))
        moves[x.size :] = (shares[:, :, None] * sizes).reshape(-1, size)
        moves[moves < 1e-9] = 0
        placement = np.zeros((size, size))
        placement[: x.size] = np.tile(rates.placement, _NODES + 1)
        columns = (np.tile(rate, (1, _NODES + 1)) for rate in rates[:4])
        whole = Rates(*columns, (moves / moves.sum(axis=0))[None], placement[None])  # type: ignore[call-arg]
        names = [f"{stage}, growth {k}" for k in range(_NODES + 1) for stage in cycle.stages]
        return batch.life_cycle(whole, 0, names)

    def _heading(self) -> str:
        return f"Memory of growth, from {self.runs:,} runs of three sizes"
