"""One model of recaptures at its maximum likelihood: its rates, and which are determined."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from varipop._core.arrays import FloatArray, Mask
from varipop.inference.capture.likelihood import Model, Releases
from varipop.inference.intervals import Z_95
from varipop.inference.optimum import maximise

_BOUNDARY = 1e-3  # a rate this near to 0 or 1, and with no information, has run to its limit
_FLAT = 2e-3  # information below this is none: a standard error of over 20 on the logit scale
_NUDGE = 1e-6


class Estimate:
    def __init__(self, model: Model, releases: Releases) -> None:
        self.model = model
        best = maximise(partial(model.score, releases=releases), np.zeros(model.ends[-1]))
        self.values = best.parameters
        self.neg2lnl = -2 * best.value
        values, vectors = np.linalg.eigh(best.information)
        informed = values > _FLAT + 1e-6 * values[-1]
        self._root = vectors[:, informed] / np.sqrt(values[informed])  # of the covariance

        self._rates = [rate[0] for rate in model.rates(best.parameters[None])]
        nudged = model.rates(best.parameters + _NUDGE * np.eye(values.size))
        self._slopes = [  # of each rate's logit, by each parameter
            np.moveaxis(_logit(more) - _logit(rate), 0, -1) / _NUDGE
            for rate, more in zip(self._rates, nudged, strict=True)
        ]
        self._slopes[:2] = self._exact_slopes()
        # A rate at its limit has no information, but it was estimated, and counts as a parameter.
        flat = vectors[:, ~informed]
        limits = [s[self._at_limit(i)] @ flat for i, s in enumerate(self._slopes)]
        _, sizes, directions = np.linalg.svd(np.vstack([*limits, flat[:0]]))
        self._open = flat @ directions[(sizes > 0.01).sum() :].T
        self.parameters = values.size - self._open.shape[1]

    @property
    def aic(self) -> float:
        return float(self.neg2lnl + 2 * self.parameters)

    def table(self, which: int, labels: dict[str, Sequence[str]], by: set[str]) -> pd.DataFrame:
        """Tabulate survival (0), detection (1) or the moves (2), along the axes named in `by`."""
        rate, slopes = self._rates[which], self._slopes[which]
        error = np.linalg.norm(slopes @ self._root, axis=-1)
        limit = self._at_limit(which)
        rate = np.where(limit, rate.round(), rate)
        rate[np.linalg.norm(slopes @ self._open, axis=-1) > 0.01] = np.nan
        error[limit | np.isnan(rate)] = np.nan
        low, high = (special.expit(_logit(rate) + z * error) for z in (-Z_95, Z_95))
        columns = {"estimate": rate, "se": error * rate * (1 - rate), "low": low, "high": high}
        index = pd.MultiIndex.from_product(list(labels.values()), names=list(labels))
        table = pd.DataFrame({name: x.ravel() for name, x in columns.items()}, index)
        if which == 1:
            table = table[np.broadcast_to(self.model.held[:, None], rate.shape).ravel()]
        kept = [name for name in labels if name in by and len(labels[name]) > 1]
        table = table.reset_index()[[*kept, *columns]]
        return (table.drop_duplicates(kept) if kept else table[:1]).reset_index(drop=True)

    def _exact_slopes(self) -> list[FloatArray]:
        first, second, last = self.model.ends
        return [
            np.pad(design, [(0, 0)] * 3 + [padding])
            for design, padding in (
                (self.model.survival, (0, last - first)),
                (self.model.detection, (first, last - second)),
            )
        ]

    def _at_limit(self, which: int) -> Mask:
        rate, slopes = self._rates[which], self._slopes[which]
        directions = np.linalg.qr(self._root)[0]
        loose = np.linalg.norm(slopes - slopes @ directions @ directions.T, axis=-1) > 0.01
        extreme = np.minimum(rate, 1 - rate)
        unheld = (rate == 0) & (which == 1)
        return np.asarray((((extreme < _BOUNDARY) & loose) | (extreme < 1e-8)) & ~unheld)


def _logit(chance: FloatArray) -> FloatArray:
    return np.asarray(special.logit(chance.clip(1e-15, 1 - 1e-9)))
