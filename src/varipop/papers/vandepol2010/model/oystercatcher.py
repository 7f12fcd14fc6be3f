"""The oystercatcher model: females in six stages, under one reading of the paper."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from varipop._core import checks
from varipop._core.arrays import FloatArray
from varipop.papers.vandepol2010.model.estimates import (
    ESTIMATES,
    RATES,
    RESIDUAL_OF,
    STAGES,
    STUDY_MEAN,
    STUDY_SD,
    WARMEST,
    Estimates,
)

# What a sensitivity is taken to: each rate's mean, each rate's residual SD, and the climate.
LEVERS = (*(f"{what}_{rate}" for what in ("mean", "sd") for rate in RATES), "mean_w", "sd_w")
_WARMEST_MEAN, _LEAST_SD = WARMEST - 1, 0.1


@dataclass(frozen=True)
class Reading:
    """The points on which the paper can be read two ways. All off is Appendix A with Eq. 2."""

    exchange_rows: bool = False  # every estimate printed for f_L is f_H's, and the reverse
    swap_intercepts: bool = False  # the two intercepts alone change places
    uncentred_floods: bool = False  # the flood term is q, not q - 0.375
    move_before_breeding: bool = False  # as the text says; Eq. 2 has birds breed in their old stage
    recruit_at_three: bool = False  # birds may take a territory in the year they mature
    vacancies_from_deaths: bool = False  # a territory left empty for a year is lost
    halve_fecundity: bool = False  # the intercepts count fledglings of both sexes
    intercept_is_log_mean: bool = False  # fecundity's intercept is its log mean, not its mean log
    ragworm_noise_is_variance: bool = False  # 31.5 is a variance, as it is called, not an SD


SWITCHES = tuple(field.name for field in fields(Reading))


@dataclass(frozen=True)
class Model:
    """All that a simulation needs. Vectors follow `RATES`, on the log or logit scale."""

    reading: Reading
    intercept: FloatArray  # at the study's mean temperature, without a flood
    temperature: FloatArray
    ragworm_sd: FloatArray
    flood: FloatArray
    residual_sd: FloatArray
    correlation: FloatArray  # of the six residuals
    flood_probability: float
    mean_w: float
    sd_w: float
    high_territories: int
    low_territories: int
    start: tuple[int, ...]

    @classmethod
    def of(cls, parameters: Mapping[str, Any], estimates: Estimates = ESTIMATES) -> Self:
        """Build the model from the `parameters` of paper.yaml."""
        reading = Reading(**{name: parameters[name] for name in SWITCHES})
        mean_w = checks.number(
            "mean_temperature", parameters["mean_temperature"], -10, _WARMEST_MEAN
        )

        def count(name: str) -> int:
            return checks.whole(name, parameters[name], 0, 10_000)

        start = tuple(count(f"start_{stage}") for stage in STAGES)
        if not any(start):
            raise ValueError("the starting sizes, start_0 to start_H, are all 0")
        if reading.exchange_rows:
            estimates = estimates.with_fecundities_exchanged()
        noise = estimates.ragworm_noise ** (0.5 if reading.ragworm_noise_is_variance else 1)
        sd = np.sqrt(np.diag(estimates.covariance))
        model = cls(
            reading=reading,
            intercept=estimates.intercept,
            temperature=estimates.temperature,
            ragworm_sd=estimates.ragworm * noise,
            flood=estimates.flood,
            residual_sd=sd[list(RESIDUAL_OF)],
            correlation=estimates.covariance / np.outer(sd, sd),
            flood_probability=estimates.flood_probability,
            mean_w=mean_w,
            sd_w=checks.number("sd_temperature", parameters["sd_temperature"], _LEAST_SD, 10),
            high_territories=count("high_territories"),
            low_territories=count("low_territories"),
            start=start,
        )
        return replace(model, intercept=model._intercept_as_read())

    def _intercept_as_read(self) -> FloatArray:
        intercept = self.intercept.copy()
        if self.reading.swap_intercepts:
            intercept[:2] = intercept[1::-1]
        if not self.reading.uncentred_floods:
            intercept -= self.flood * self.flood_probability
        if self.reading.halve_fecundity:
            intercept[:2] -= np.log(2)
        if self.reading.intercept_is_log_mean:
            intercept[:2] -= np.diag(self.covariance(STUDY_SD))[:2] / 2
        return intercept

    def covariance(self, sd_w: float) -> FloatArray:
        """Return the covariance of the rates between years, when temperature has SD `sd_w`."""
        floods = self.flood * np.sqrt(self.flood_probability * (1 - self.flood_probability))
        shared = np.array([self.temperature * sd_w, self.ragworm_sd, floods])
        residual = self.correlation[np.ix_(RESIDUAL_OF, RESIDUAL_OF)]
        return np.asarray(shared.T @ shared + residual * np.outer(*[self.residual_sd] * 2))

    def rate(self, name: str, w: FloatArray, flood: float = 0.0) -> FloatArray:
        """Return a fecundity or a survival probability at temperature `w`, without noise."""
        i = RATES.index(name)
        x = self.intercept[i] + self.temperature[i] * (w - STUDY_MEAN) + self.flood[i] * flood
        return np.asarray(np.exp(x) if name.startswith("f") else 1 / (1 + np.exp(-x)))

    @property
    def cold(self) -> tuple[float, float]:
        """The mean and SD of log(10 - w)."""
        variance = np.log1p((self.sd_w / (WARMEST - self.mean_w)) ** 2)
        return float(np.log(WARMEST - self.mean_w) - variance / 2), float(np.sqrt(variance))

    def in_climate(self, warming: float, sd_change: float) -> Self:
        """Return the model in a changed climate, held to what a lognormal below 10 °C can be."""
        mean, sd = min(self.mean_w + warming, _WARMEST_MEAN), max(self.sd_w + sd_change, _LEAST_SD)
        return replace(self, mean_w=mean, sd_w=sd)

    def nudged(self, lever: str, step: float) -> Self:
        """Return the model with one of `LEVERS` raised by `step`."""
        if lever == "mean_w":
            return replace(self, mean_w=self.mean_w + step)
        if lever == "sd_w":
            return replace(self, sd_w=self.sd_w + step)
        mean, sd = step * np.eye(2 * len(RATES))[LEVERS.index(lever)].reshape(2, -1)
        return replace(self, intercept=self.intercept + mean, residual_sd=self.residual_sd + sd)
