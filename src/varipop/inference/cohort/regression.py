"""Estimate α, β and the growth noise of a cohort. `growth_regression` has the equations."""

import numpy as np

from varipop.inference.cohort.error_likelihood import ErrorFit
from varipop.inference.cohort.measurements import Steps, error_loads
from varipop.inference.growth_regression import regress


class GrowthRegression:
    """Least squares, corrected for a stated error or by two earlier sizes; or a fitted error."""

    def __init__(
        self,
        steps: Steps,
        error_sd: float = 0.0,
        *,
        instruments: bool = False,
        error_fitted: bool = False,
    ) -> None:
        self.steps, self.instruments, self.error_fitted = steps, instruments, error_fitted
        self._stated_error = error_sd
        self.rows = rows = steps.with_history(3 if instruments else 1)
        self.individuals, size = np.unique(steps.data.individual[rows]).size, steps.data.size
        # These were measured too early to share an error with size, growth or previous growth.
        earlier = [steps.before(size, 2), steps.before(steps.growth, 3)] if instruments else []
        self.jackknife, self.cragg_donald_f = regress(
            [size[rows], steps.before(steps.growth)[rows]],
            steps.growth[rows],
            steps.cell[rows],
            steps.data.individual[rows],
            error_loads(steps, rows),
            error_sd,
            [values[rows] for values in earlier],
        )
        if error_fitted:
            self.jackknife = ErrorFit(steps, rows).jackknife()
        self.alpha, self.beta = self.jackknife.estimate[:2].tolist()
        self.residual_sd, self.error_sd = np.sqrt(self.jackknife.estimate[2:].clip(0)).tolist()

    def refitted(self, steps: Steps) -> "GrowthRegression":
        """Fit other steps by the same method.

        Parameters
        ----------
        steps : Steps
            The data.

        Returns
        -------
        GrowthRegression
            Their estimates.
        """
        return GrowthRegression(
            steps, self._stated_error, instruments=self.instruments, error_fitted=self.error_fitted
        )

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """The 95% intervals of `alpha`, `beta`, `residual_sd` and, if estimated, `error_sd`."""

        def root(i: int, sd: float) -> tuple[float, float]:
            low, high = self.jackknife.interval(i)
            if low <= 0 or self.error_sd > 0:
                return float(np.sqrt(max(low, 0))), float(np.sqrt(max(high, 0)))
            # A plain variance is skewed, and its root less so; a corrected one is a difference.
            return sd - (high - low) / (4 * sd), sd + (high - low) / (4 * sd)

        slopes = {"alpha": self.jackknife.interval(0), "beta": self.jackknife.interval(1)}
        error = (
            {"error_sd": root(3, self.error_sd)} if self.instruments or self.error_fitted else {}
        )
        return slopes | {"residual_sd": root(2, self.residual_sd)} | error
