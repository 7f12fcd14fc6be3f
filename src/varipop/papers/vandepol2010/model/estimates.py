"""The estimates of Appendix A, exactly as printed, and their standard errors."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from varipop._core.arrays import FloatArray

STAGES = ("0", "1", "2", "N", "L", "H")
RATES = ("f_L", "f_H", *(f"s_{stage}" for stage in STAGES))  # log fecundity, logit survival
RESIDUAL_OF = (0, 1, 2, 3, 3, 3, 4, 5)  # stages 1, 2 and N share a residual
WARMEST = 10.0  # °C: winter temperature is this less a lognormal
STUDY_MEAN, STUDY_SD = 3.67, 1.71  # °C, 1983-2007; the regressions stay centred on this mean
STUDY_MEAN_SE, STUDY_SD_SE = 0.44, 0.49


@dataclass(frozen=True)
class Estimates:
    """Each vector has one entry per rate, in the order of `RATES`."""

    intercept: FloatArray
    temperature: FloatArray  # per °C; for fecundity, through ragworms
    ragworm: FloatArray  # per ragworm per m²
    flood: FloatArray
    covariance: FloatArray  # of the six residuals
    ragworm_noise: float  # about the regression of ragworms on temperature
    flood_probability: float

    def with_fecundities_exchanged(self) -> Self:
        rates, residuals = [1, 0, *range(2, 8)], [1, 0, *range(2, 6)]
        return replace(
            self,
            intercept=self.intercept[rates],
            temperature=self.temperature[rates],
            ragworm=self.ragworm[rates],
            flood=self.flood[rates],
            covariance=self.covariance[np.ix_(residuals, residuals)],
        )


def _symmetric(*rows: list[float]) -> FloatArray:
    lower = np.array([row + [0.0] * (len(rows) - len(row)) for row in rows])
    return np.asarray(lower + np.tril(lower, -1).T)


ESTIMATES = Estimates(
    intercept=np.array([-1.821, -2.712, 0.126, 1.203, 3.358, 2.830, 3.057, 3.213]),
    temperature=np.array([-0.182, -0.169, 0.190, 0.182, 0.200, 0.195, 0.235, 0.344]),
    ragworm=np.array([0.0142, 0.0132, 0, 0, 0, 0, 0, 0]),
    flood=np.array([-1.318, -1.229, 0, 0, 0, 0, 0, 0]),
    covariance=_symmetric(
        [0.617],
        [0.021, 0.300],
        [0.114, -0.114, 0.513],
        [-0.078, -0.116, 0.143, 0.216],
        [0.010, -0.163, 0.221, 0.147, 0.295],
        [-0.030, -0.119, 0.239, 0.124, 0.108, 0.674],
    ),
    ragworm_noise=31.5,
    flood_probability=0.375,
)
STANDARD_ERRORS = Estimates(
    intercept=np.array([0.156, 0.146, 0.153, 0.136, 0.165, 0.099, 0.116, 0.175]),
    temperature=np.array([0.076, 0.060, 0.081, 0.067, 0.095, 0.053, 0.061, 0.093]),
    ragworm=np.array([0.0044, 0.0028, 0, 0, 0, 0, 0, 0]),
    flood=np.array([0.388, 0.404, 0, 0, 0, 0, 0, 0]),
    covariance=_symmetric(
        [0.178],
        [0.088, 0.087],
        [0.117, 0.083, 0.148],
        [0.076, 0.057, 0.074, 0.062],
        [0.0087, 0.069, 0.091, 0.060, 0.085],
        [0.132, 0.095, 0.130, 0.082, 0.094, 0.195],
    ),
    ragworm_noise=9.1,
    flood_probability=0.049,
)
STUDY_YEARS = 24
RAGWORM_MEAN, RAGWORM_INTERCEPT = 107.2, 153.04  # per m²
RAGWORM_SLOPE, RAGWORM_SLOPE_SE = -12.8, 3.6  # per m² and °C

# The climate scenarios' changes by 2100, least and most (Results).
WARMING, STEADYING = (1.5, 4.4), (-0.1, -0.3)  # °C, in the mean and in the SD
