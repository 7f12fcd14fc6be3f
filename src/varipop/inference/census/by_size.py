"""Estimate an integral projection model from regressions on size x, with a weight for each year.

    logit survival = a + b x        next size ~ Normal(a + b x, SD)
    ln offspring   = a + b x        recruit's size ~ Normal(mean, SD)

This is the model of Ellner, Childs and Rees (2016, chapter 2). Where recruits are shared, a
parent's output is a logistic chance of breeding times a log-linear amount.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse, special

from varipop._core.arrays import FloatArray, ratio
from varipop._core.errors import OptionError
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.regressions import predict, regress
from varipop.inference.census.vital_rates import draw_total
from varipop.models.feasible import possible
from varipop.models.ipm import IPM
from varipop.models.life_cycle import Rates

_CLASSES, _PER_CLASS = 8, 30  # size classes within which contributions are compared


class SizeRates:
    def __init__(
        self,
        records: CensusRecords,
        groups: sparse.csr_array,
        bounds: list[float] | None,
        points: int | None,
        weights: FloatArray,
        found: FloatArray | float = 1.0,  # each record's chance of being found at its next size
    ) -> None:
        x, b, entry = records.state, records.offspring, records.entry
        self.step_weights, weight = weights, weights[records.step]
        self._shared, self._recruits = records.shared, weights[records.recruit_step]
        self._seen, self._entries, counted = (x.min(), x.max()), entry.size, ~np.isnan(b)
        breeds = np.where(counted, b > 0, np.nan) if records.shared else np.ones(x.size)
        self.regressions = {
            "survival": regress("logit", x, records.survived, weight),
            "growth": regress("identity", x, records.next_state, weight / found),
            "breeding": regress("logit", x, breeds, weight),
            "output": regress("log", x, np.where(breeds == 1, b, np.nan), weight),
        }
        self.titles = {"survival": "Survival", "growth": "Next size"}
        self.titles["breeding"] = "Chance of breeding"
        self.titles["output"] = "Output if breeding" if records.shared else "Offspring"
        self._coefficients = np.concatenate([r.coefficients for r in self.regressions.values()])
        growth, output = self.regressions["growth"], _output(self._coefficients[None], x)[0]
        sizes = np.concatenate([x, growth.response, entry])
        scatter = np.cov(growth.residuals, aweights=(np.ones(x.size) / found)[records.moved])
        self.growth_sd = max(float(scatter**0.5), np.ptp(sizes) / 300)
        total = (weight * np.where(counted, b, output))[records.exposed].sum()
        self.recruits_per_unit = (
            float(ratio(self._recruits.sum(), total)) if records.shared else 1.0
        )
        self._dispersion = float(ratio(np.nansum((b - output) ** 2), output[counted].sum()))

        influence = [regression.influence for regression in self.regressions.values()] + [
            _on_log((records.next_state - growth(x)) ** 2, records.moved) / 2,
            _on_log((b - output) ** 2, counted * output),
            _on_log(weight * b, weight * counted),
        ]
        self._influence = np.column_stack([groups @ part for part in influence])

        self.recruit_mean = float(entry.mean() if entry.size else np.quantile(x, 0.05))
        varied = entry.size > 1 and np.ptp(entry) > 0
        self.recruit_sd = float(entry.std(ddof=1)) if varied else self.growth_sd
        low, high = bounds or (sizes.min() - 2 * self.growth_sd, sizes.max() + 2 * self.growth_sd)
        self.ipm = IPM(  # of methods, since a lambda cannot be pickled
            survival=self.survival,
            fecundity=self.fecundity,
            offspring_variance=self.offspring_variance,
            growth=self.growth,
            recruits=self.recruits,
            bounds=(float(low), float(high)),
            points=points or int(np.clip(np.ceil(1.25 * (high - low) / self.growth_sd), 40, 200)),
        )
        self.states, self.cycle = self.ipm.states, self.ipm.life_cycle
        levels = np.linspace(0, 1, int(np.clip(x.size // _PER_CLASS, 1, _CLASSES)) + 1)[1:-1]
        inner = np.unique(np.quantile(x, levels))
        self.edges = np.concatenate([[min(low, x.min()) - 1], inner, [max(high, x.max()) + 1]])

    def survival(self, x: FloatArray) -> FloatArray:
        return self._estimated(x)[0]

    def fecundity(self, x: FloatArray) -> FloatArray:
        return self._estimated(x)[1]

    def offspring_variance(self, x: FloatArray) -> FloatArray:
        return self._estimated(x)[2]

    def growth(self, x: FloatArray) -> Any:
        return _normal(self.regressions["growth"](x), self.growth_sd)

    def recruits(self, x: FloatArray) -> Any:
        return _normal(self.recruit_mean, self.recruit_sd)

    def draw_recruits(self, rng: np.random.Generator, replicates: int) -> FloatArray:
        n, total = self._entries, self._recruits.sum()
        sd = self.recruit_sd * np.sqrt(max(n - 1, 2) / rng.chisquare(max(n - 1, 2), replicates))
        mean = rng.normal(self.recruit_mean, sd / np.sqrt(max(n, 1)))
        return np.column_stack(
            [draw_total(rng, self._recruits, replicates) / (total or 1), mean, sd]
        )

    def refit(self, weights: FloatArray, recruits: FloatArray) -> Rates:
        """Take one Newton step from the estimate, which needs only sums by group."""
        change = (weights - 1) @ self._influence
        coefficients = self._coefficients + change[:, :8]
        sd, dispersion, output = np.exp(change[:, 8:].T)  # as multiples of their estimates
        per_unit = recruits[:, 0] / output if self._shared else np.ones(len(change))
        p, f, variance = self._vital(coefficients, per_unit, dispersion, self.states)
        mean = predict("identity", coefficients[:, 2:4], self.states)
        moves = self._on_mesh(mean, self.growth_sd * sd)
        placement = np.broadcast_to(self._on_mesh(recruits[:, 1:2], recruits[:, 2]), moves.shape)
        return Rates(p, f, variance, np.zeros_like(f), moves, placement)

    def _estimated(self, x: FloatArray) -> list[FloatArray]:
        rates = self._vital(self._coefficients[None], np.ones(1), np.ones(1), x)
        return [rate[0] for rate in rates]

    def _vital(
        self, coefficients: FloatArray, per_unit: FloatArray, dispersion: FloatArray, x: FloatArray
    ) -> tuple[FloatArray, ...]:
        """Return survival, fecundity and its variance, which are level beyond the sizes seen."""
        x, per_unit = np.clip(x, *self._seen), self.recruits_per_unit * per_unit
        p = predict("logit", coefficients[:, :2], x)
        f = per_unit[:, None] * _output(coefficients, x)
        f = np.where(f > 1e-200, f, 0)
        variance = f * (self._shared + per_unit * (self._dispersion * dispersion))[:, None]
        return possible(Rates(p, f, variance, np.zeros_like(f), f, f))[:3]

    def _on_mesh(self, mean: FloatArray, sd: FloatArray) -> FloatArray:
        distance = (self.states[:, None] - mean[:, None]) / sd[:, None, None]
        return np.asarray(special.softmax(np.maximum(-(distance**2) / 2, -1e300), axis=1))


def better_scale(records: CensusRecords, bounds: list[float] | None) -> str:
    """Choose "log" if that raises the log likelihood of growth by more than 2."""
    if _least(records) <= 0 or (bounds and bounds[0] <= 0):
        return "linear"
    x, y = records.state[records.moved], records.next_state[records.moved]
    plain, logged = (
        max(b.var() * (1 - np.corrcoef(a, b)[0, 1] ** 2), 1e-300) if np.ptp(b) else 1e-300
        for a, b in ((x, y), (np.log(x), np.log(y)))
    )
    gain = x.size / 2 * (np.log(plain) - np.log(logged)) - np.log(y).sum()
    return "log" if gain > 2 else "linear"


def on_log_scale(
    records: CensusRecords, bounds: list[float] | None
) -> tuple[CensusRecords, list[float] | None]:
    if (least := _least(records)) <= 0:
        cure = "Give `scale='linear'`, or write NA if it means unseen"
        raise OptionError("scale", f"a size of {least:g} has no logarithm", cure)
    if bounds and bounds[0] <= 0:
        cause = f"the model is of log size, and {bounds[0]:g} has no logarithm"
        raise OptionError("bounds", cause, "Give a lower bound above 0, or `scale='linear'`")
    names = ("state", "next_state", "recruit_state", "assumed_entry")
    logs = {name: np.log(getattr(records, name)) for name in names}
    logged = replace(records, **logs, state_name=f"ln {records.state_name}")
    return logged, bounds and np.log(bounds).tolist()


def _least(records: CensusRecords) -> float:
    return float(np.nanmin(np.concatenate([records.state, records.next_state, records.entry])))


def _normal(mean: FloatArray | float, sd: float) -> Any:
    from scipy import stats  # slow to import

    return stats.norm(mean, sd)


def _output(coefficients: FloatArray, x: FloatArray) -> FloatArray:
    return predict("logit", coefficients[:, 4:6], x) * predict("log", coefficients[:, 6:8], x)


def _on_log(top: FloatArray, bottom: np.ndarray) -> FloatArray:
    """Return each record's influence on the log of the ratio of two sums."""
    top = np.nan_to_num(top)
    return ratio(top, top.sum()) - ratio(bottom, bottom.sum() * (top.sum() > 0))
