"""Estimate an integral projection model from regressions on size, pooled over the years."""

from dataclasses import replace

import numpy as np
from scipy import sparse, special

from varipop._core.arrays import FloatArray, ratio
from varipop.models.ipm import IPM
from varipop.models.life_cycle import Rates
from varipop.studies import _options
from varipop.studies._census import rates as batch
from varipop.studies._census.parents import Births
from varipop.studies._census.records import Records
from varipop.studies._census.regressions import predict, regress
from varipop.studies.errors import InputError

FEWEST_PAIRS = 5
_CLASSES, _PER_CLASS = 8, 30  # size classes within which contributions are compared


class SizeFit:
    """Survival is logistic, growth normal and linear, and offspring log-linear in size.

    Where recruits are shared, a parent's claim is the chance of having any times the amount.
    """

    def __init__(
        self,
        records: Records,
        births: Births,
        groups: sparse.csr_array,
        bounds: list[float] | None = None,
        points: int | None = None,
    ) -> None:
        x, b = records.state, records.output
        self._shared, self._recruits = births.shared, records.recruit_step.size
        self._seen = x.min(), x.max()
        some = np.where(np.isnan(b), np.nan, b > 0) if births.shared else np.ones(x.size)
        self.regressions = {
            "survival": regress("logit", x, records.alive),
            "growth": regress("identity", x, records.after),
            "breeding": regress("logit", x, some),
            "output": regress("log", x, np.where(some == 1, b, np.nan)),
        }
        growth, claim = self.regressions["growth"], self._claim(self._coefficients()[None], x)[0]
        everything = np.concatenate([x, growth.response, births.entry])
        self.sd = max(float(growth.residuals.std(ddof=1)), np.ptp(everything) / 300)
        claims = np.where(np.isnan(b), claim, b)[births.exposed].sum()
        self.per_claim = float(ratio(self._recruits, claims)) if births.shared else 1.0
        self.dispersion = float(ratio(np.nansum((b - claim) ** 2), claim[~np.isnan(b)].sum()))

        influence = [fit.influence for fit in self.regressions.values()] + [
            _on_log((records.after - growth(x)) ** 2, 0 * records.after + 1) / 2,
            _on_log((b - claim) ** 2, 0 * b + claim),
            _on_log(b, 0 * b + 1),
        ]
        self._influence = np.column_stack([groups @ part for part in influence])

        entry = births.entry
        self._entries = entry.size
        self.recruit_mean = float(entry.mean() if entry.size else np.quantile(x, 0.05))
        self.recruit_sd = float(entry.std(ddof=1)) if entry.size > 1 and np.ptp(entry) else self.sd
        low, high = bounds or (everything.min() - 2 * self.sd, everything.max() + 2 * self.sd)
        points = points or int(np.clip(np.ceil(1.25 * (high - low) / self.sd), 40, 200))
        self.ipm = self._ipm(float(low), float(high), points)
        self.states, self.cycle = self.ipm.states, self.ipm.life_cycle
        levels = np.linspace(0, 1, int(np.clip(x.size // _PER_CLASS, 1, _CLASSES)) + 1)[1:-1]
        inner = np.unique(np.quantile(x, levels))
        self.edges = np.concatenate([[min(low, x.min()) - 1], inner, [max(high, x.max()) + 1]])

    def draw_recruits(self, rng: np.random.Generator, replicates: int) -> FloatArray:
        n, total = self._entries, self._recruits
        sd = self.recruit_sd * np.sqrt(max(n - 1, 2) / rng.chisquare(max(n - 1, 2), replicates))
        mean = rng.normal(self.recruit_mean, sd / np.sqrt(max(n, 1)))
        return np.column_stack([rng.gamma(total + 0.5, size=replicates) / max(total, 1), mean, sd])

    def rates(self, weights: FloatArray, recruits: FloatArray) -> Rates:
        """Refit by one Newton step from the estimate, which needs only sums by group."""
        change = (weights - 1) @ self._influence
        coefficients, (sd, dispersion, claims) = (
            self._coefficients() + change[:, :8],
            np.exp(change[:, 8:].T),
        )
        each = self.per_claim * (recruits[:, 0] / claims if self._shared else np.ones(len(change)))
        p, f, spread = self._vital(coefficients, each, self.dispersion * dispersion, self.states)
        mean = predict("identity", coefficients[:, 2:4], self.states)
        moves = self._on_mesh(mean, self.sd * sd)
        placement = np.broadcast_to(self._on_mesh(recruits[:, 1:2], recruits[:, 2]), moves.shape)
        return Rates(p, f, spread, 0 * f, moves, placement)

    def _coefficients(self) -> FloatArray:
        return np.concatenate([fit.coefficients for fit in self.regressions.values()])

    def _claim(self, coefficients: FloatArray, x: FloatArray) -> FloatArray:
        return predict("logit", coefficients[:, 4:6], x) * predict("log", coefficients[:, 6:8], x)

    def _vital(
        self, coefficients: FloatArray, each: FloatArray, dispersion: FloatArray, x: FloatArray
    ) -> tuple[FloatArray, ...]:
        """Return survival, fecundity and its variance, which are level beyond the sizes seen."""
        x = np.clip(x, *self._seen)
        p = predict("logit", coefficients[:, :2], x)
        f = each[:, None] * self._claim(coefficients, x)
        f = np.where(f > 1e-200, f, 0)
        spread = f * (self._shared + each * dispersion)[:, None]
        return batch.possible(Rates(p, f, spread, 0 * f, f, f))[:3]

    def _on_mesh(self, mean: FloatArray, sd: FloatArray) -> FloatArray:
        distance = (self.states[:, None] - mean[:, None]) / sd[:, None, None]
        return np.asarray(special.softmax(np.maximum(-(distance**2) / 2, -1e300), axis=1))

    def _ipm(self, low: float, high: float, points: int) -> IPM:
        from scipy import stats

        fixed = self._coefficients()[None], np.array([self.per_claim]), np.array([self.dispersion])
        return IPM(
            survival=lambda x: self._vital(*fixed, x)[0][0],
            fecundity=lambda x: self._vital(*fixed, x)[1][0],
            offspring_variance=lambda x: self._vital(*fixed, x)[2][0],
            growth=lambda x: stats.norm(self.regressions["growth"](x), self.sd),
            recruits=lambda x: stats.norm(self.recruit_mean, self.recruit_sd),
            bounds=(low, high),
            points=points,
        )


def fittable(records: Records) -> bool:
    first = records.state[records.moved]
    return bool(first.size >= FEWEST_PAIRS and np.ptp(first) > 0)


def limits(bounds: _options.Names | None) -> list[float] | None:
    ends = None if bounds is None else _options.numbers("bounds", bounds, -1e30, 1e30)
    if ends is not None and (len(ends) != 2 or ends[0] >= ends[1]):
        raise InputError("--bounds", "it is not two sizes in order", "Give LOW,HIGH")
    return ends


def on_scale(ends: list[float] | None, logged: bool) -> list[float] | None:
    if ends and logged and ends[0] <= 0:
        cause = f"the model is of log size, and {ends[0]:g} has no logarithm"
        raise InputError("--bounds", cause, "Give a lower bound above 0, or --scale linear")
    return np.log(ends).tolist() if ends and logged else ends


def rescaled(records: Records, births: Births, scale: str | None) -> tuple[Records, Births, bool]:
    """Take logarithms of size if asked, or if growth is clearly more nearly normal that way."""
    sizes = np.concatenate([records.state, records.after, records.recruit_state])
    if (least := np.nanmin(sizes)) <= 0 and scale == "log":
        cause = f"a size of {least:g} has no logarithm"
        raise InputError("--scale", cause, "Give --scale linear, or write NA if it means unseen")
    if scale is None and least > 0:
        x, y = records.state[records.moved], records.after[records.moved]
        plain, logged = (
            max(b.var() * (1 - np.corrcoef(a, b)[0, 1] ** 2), 1e-300) if np.ptp(b) else 1e-300
            for a, b in ((x, y), (np.log(x), np.log(y)))
        )
        gain = x.size / 2 * (np.log(plain) - np.log(logged)) - np.log(y).sum()  # in log likelihood
        scale = "log" if gain > 2 else "linear"
    if scale != "log":
        return records, births, False
    state, after, new = map(np.log, (records.state, records.after, records.recruit_state))
    records = replace(records, state=state, after=after, recruit_state=new)
    return records, replace(births, entry=np.log(births.entry)), True


def _on_log(top: FloatArray, bottom: FloatArray) -> FloatArray:
    """Return each record's influence on the log of the ratio of two sums."""
    top, bottom = np.nan_to_num(top), np.nan_to_num(bottom)
    return ratio(top, top.sum()) - ratio(bottom, bottom.sum() * (top.sum() > 0))
