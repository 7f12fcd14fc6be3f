"""Put a forecast's risk beside those of simpler models. Each is exact where it can be."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from varipop._core.options.extinction import ForecastScenario
from varipop.inference import extinction
from varipop.inference.extinction import Extinction, Risk
from varipop.inference.forecast import Forecast, planning
from varipop.inference.forecast.alike import all_alike
from varipop.models import branching, variance
from varipop.models.diffusion import Diffusion
from varipop.models.environment import Environment, Estimate
from varipop.models.errors import UndeterminedError


@dataclass(frozen=True, kw_only=True)
class Comparison:
    forecast: Forecast
    scenario: ForecastScenario
    environment: Environment  # at the estimates, in the stages that `scenario` names
    demographic_variance: float
    environmental_variance: float
    unlike: str = ""  # why the forecast is not of `environment` alone, if it is not

    def extinction(self) -> Extinction:
        result = Extinction(
            start=self._start,
            counted=self._counted,
            threshold=self.forecast.threshold,
            risks={"structured": self._structured()},
            forecast=self.forecast,
        )
        if not self.forecast.simulation.population.exact:
            result.risks["at_estimate"] = extinction.at_estimate(self.forecast)
        if not self._start.any():  # no simpler model could differ
            return result
        try:
            result.risks["diffusion"] = self._diffusion()
        except UndeterminedError as error:
            result.undetermined["diffusion"] = error
        try:
            result.risks["unstructured"], result.cost_of_ignoring = self._unstructured(result)
        except UndeterminedError as error:
            result.undetermined["unstructured"] = error
        return result

    @cached_property
    def _start(self) -> np.ndarray:
        return planning.founders(self.environment.mean, self.scenario)

    @cached_property
    def _counted(self) -> np.ndarray:
        return planning.counted(self.environment.stages, self.scenario)

    @property
    def _counted_share(self) -> float:
        """Of a settled population."""
        if self._counted.all():
            return 1.0
        share = float(self._counted @ self.environment.mean.stable_structure)
        if share == 0:
            raise UndeterminedError("the counted stages are empty in a settled population")
        return share

    @property
    def _constant(self) -> bool:
        """Whether the rates are exact, and the same in every step of every run."""
        changing = self.environment.varies or self.unlike or self.scenario.crowding
        return self.forecast.simulation.population.exact and not changing

    @property
    def _branching(self) -> bool:
        """Whether the question is that of a branching process: is anyone left?"""
        scenario = self.scenario
        nobody_left = scenario.threshold <= 1 and self._counted.all()
        unlimited = scenario.demographic_noise and not scenario.ceiling
        return bool(self._constant and nobody_left and unlimited and self._start.any())

    def _sum_up(self, risk: Risk) -> Risk:
        certain = self._constant and not self.scenario.demographic_noise
        return Risk(risk.curve) if certain else risk

    def _structured(self) -> Risk:
        if self._branching:
            steps = self.forecast.horizon.steps
            return Risk(branching.extinction_curve(self.environment.mean, self._start, years=steps))
        return self._sum_up(extinction.simulated(self.forecast.risk_by_draw()))

    def _diffusion(self) -> Risk:
        """Follow total reproductive value, given σd² and σe² (Vindenes et al. 2011)."""
        lacks = {
            "a ceiling": self.scenario.ceiling,
            "crowding": self.scenario.crowding,
            "autocorrelation among years": self.environment.autocorrelation,
        }
        for feature, present in lacks.items():
            if present:
                raise UndeterminedError(
                    f"the diffusion cannot have {feature}, so it is not compared"
                )
        if self.unlike:
            raise UndeterminedError(f"{self.unlike}, so the diffusion is not compared")
        cycle = self.environment.mean
        value = float(cycle.reproductive_value @ self._start)
        if not 1e-6 < cycle.growth_rate < 1e6:
            raise UndeterminedError("λ is too far from 1 for a diffusion")
        noisy = self.scenario.demographic_noise and self.demographic_variance > 1e-12
        process = Diffusion(
            cycle.growth_rate,
            self.demographic_variance if noisy else 0.0,
            self.environmental_variance,
        )
        steps = np.arange(self.forecast.horizon.steps + 1)
        threshold = self.scenario.threshold / self._counted_share
        return Risk(process.extinction_probability(value, steps, threshold=threshold))

    def _unstructured(self, result: Extinction) -> tuple[Risk, Estimate]:
        """Return the risk if all were alike, and what that adds to the answer."""
        _ = self.environment.mean.stable_structure  # without it, there is no average individual
        if self._branching:
            everyone = variance.pooled(self.environment.mean)
            steps = self.forecast.horizon.steps
            risk = Risk(branching.extinction_curve(everyone, [self._start.sum()], years=steps))
            return risk, Estimate(risk.probability - result.probability, 0.0)
        subject = self.forecast.subject
        assert subject.undivided
        assert subject.classes
        structure = subject.classes.structure
        simulation, share = all_alike(self.forecast.simulation, subject.undivided, structure)
        by_draw = extinction.risk_by_draw(simulation, self.scenario.threshold / share)
        cost = extinction.difference(by_draw, self.forecast.risk_by_draw())
        return self._sum_up(extinction.simulated(by_draw)), cost
