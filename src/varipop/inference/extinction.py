"""The risk of extinction by three models: structured, diffusion, and all individuals alike."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop._core.display import Axes, draw
from varipop._core.errors import OptionError
from varipop._core.labels import chosen
from varipop._core.options.extinction import ExtinctionScenario
from varipop._core.progress import track
from varipop._core.words import count, listed
from varipop.inference.fit import Summarised, estimates
from varipop.models import branching, founding, variance
from varipop.models.diffusion import Diffusion
from varipop.models.environment import Environment
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle

__all__ = ["Extinction", "Risk"]

DEFAULT_START = 100.0
_BATCH_WORK = 3e7  # runs × years × entries of the matrix: about a second at most
_MAX_WORK = 10**10  # runs × years × stages


@dataclass(frozen=True)
class Risk:
    """One model's risk of extinction.

    Attributes
    ----------
    curve : ndarray
        The probability of extinction by each step, from step 0.
    runs : int
        The number of simulated populations; 0 if the curve is exact.
    """

    curve: FloatArray
    runs: int = 0

    @property
    def probability(self) -> float:
        """The probability of extinction by the last step."""
        return float(self.curve[-1])

    @property
    def se(self) -> float:
        """The simulation error of `probability`."""
        p = self.probability
        return math.sqrt(p * (1 - p) / self.runs) if self.runs else 0.0


@dataclass(repr=False)
class Extinction(Summarised):
    """The risk of extinction of a population, as its `extinction` method returns it.

    Attributes
    ----------
    start : ndarray
        The number in each stage at step 0.
    counted : ndarray of bool
        Which stages make up the count.
    threshold : float
        The count below which a population is extinct.
    risks : dict of Risk
        By model. "structured" follows the numbers in each stage, and is the answer. "diffusion"
        keeps only λ and the two variances. "unstructured" gives everyone the average rates.
    undetermined : dict of UndeterminedError
        Why either of the last two is missing from `risks`, if it is.
    interval : tuple of float, or None
        The 95% interval of `probability`. Only a fit to a census has one.
    """

    start: FloatArray
    counted: np.ndarray
    threshold: float
    risks: dict[str, Risk]
    undetermined: dict[str, UndeterminedError] = field(default_factory=dict)
    interval: tuple[float, float] | None = None

    @property
    def probability(self) -> float:
        """The structured model's probability of extinction by the last step."""
        return self.risks["structured"].probability

    def summary(self) -> pd.DataFrame:
        """Tabulate each model's probability of extinction by the last step.

        Returns
        -------
        DataFrame
            A row for each model, with the columns `estimate`, `low` and `high`.
        """
        values = {name: risk.probability for name, risk in self.risks.items()}
        return estimates(values, {"structured": self.interval} if self.interval else {})

    def plot(self, ax: Axes = None) -> Axes:
        """Draw each model's risk against time, with the interval at the last step.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return draw("population.extinction", self, ax)

    def _heading(self) -> str:
        steps = count(self.risks["structured"].curve.size - 1, "step")
        size = self.start @ self.counted
        return f"Chance of falling from {size:,.6g} to below {self.threshold:,.10g} within {steps}"


def counted(stages: tuple[str, ...], scenario: ExtinctionScenario) -> np.ndarray:
    if scenario.counted is None:
        return np.ones(len(stages), bool)
    return chosen("counted", scenario.counted, stages)


def founders(cycle: LifeCycle, scenario: ExtinctionScenario) -> FloatArray:
    """Return the number in each stage at the start, or refuse what does not suit the stages."""
    start, stages = scenario.start or [DEFAULT_START], cycle.stages
    weights = counted(stages, scenario).astype(float)
    if len(start) not in (1, len(stages)):
        cause = f"it has {len(start)} numbers for {count(len(stages), 'stage')}"
        cure = f"Give one total, without commas, or a number for each of {listed(stages)}"
        raise OptionError("start", cause, cure)
    if (scenario.runs or 0) * scenario.years * len(stages) > _MAX_WORK:
        cause = f"runs × years × stages is past the limit of {_MAX_WORK:,}"
        raise OptionError("runs", cause, "Ask for fewer runs or years")
    if len(start) == len(stages):
        return np.array(start)
    try:
        share = weights @ cycle.stable_structure
    except UndeterminedError as error:
        raise UndeterminedError(
            "a total cannot be spread over the stages, so the risk needs `start` for each stage"
        ) from error
    if share == 0:
        cause = "the counted stages are empty in a settled population"
        raise OptionError("counted", cause, "Count others, or give `start` for each stage")
    return founding.numbers(cycle, start[0], weights, whole=scenario.demographic_noise)


def default_runs(cycle: LifeCycle, years: int) -> int:
    """Choose as many runs as take a few seconds."""
    return int(np.clip(round(3 * _BATCH_WORK / _work(cycle, years), -2), 500, 10_000))


def structured(environment: Environment, start: FloatArray, scenario: ExtinctionScenario) -> Risk:
    """Follow the numbers in each stage: exactly where that is possible, or else by simulation."""
    first, weights = environment.cycles[0], counted(environment.stages, scenario)
    constant, noise = not environment.varies, scenario.demographic_noise
    if constant and noise and scenario.threshold <= 1 and weights.all() and not scenario.ceiling:
        return Risk(branching.extinction_curve(first, start, years=scenario.years))

    from varipop.models.simulation import simulate  # numba is slow to import

    certain = constant and not noise
    runs = 1 if certain else scenario.runs or default_runs(first, scenario.years)
    batch = max(int(_BATCH_WORK / _work(first, scenario.years)), 100)
    extinct = np.zeros(scenario.years + 1)
    for done in track(range(0, runs, batch), "Simulating"):
        size = min(batch, runs - done)
        outcome = simulate(
            environment,
            start,
            years=scenario.years,
            runs=size,
            seed=scenario.seed,
            count=weights.astype(float),
            threshold=scenario.threshold,
            demographic_noise=noise,
            rounded=scenario.rounded,
            first_run=done,
            capacity=scenario.ceiling,
        )
        extinct += np.rint(size * outcome.extinction_curve)
    return Risk(extinct / runs, 0 if certain else runs)


def threshold_of_all(cycle: LifeCycle, scenario: ExtinctionScenario) -> float:
    """Return the size, in all stages, of a settled population whose count is the threshold."""
    if (weights := counted(cycle.stages, scenario)).all():
        return scenario.threshold
    if (share := float(weights @ cycle.stable_structure)) == 0:
        raise UndeterminedError("the counted stages are empty in a settled population")
    return scenario.threshold / share


def diffusion(
    years: Environment, variances: list[float], start: FloatArray, scenario: ExtinctionScenario
) -> Risk:
    """Follow total reproductive value, given σd² and σe² (Vindenes et al. 2011)."""
    if scenario.ceiling or years.autocorrelation:
        lacking = "ceiling" if scenario.ceiling else "autocorrelation among years"
        raise UndeterminedError(f"the diffusion has no {lacking}, so it is not compared")
    cycle = years.mean
    value, (demographic, environmental) = float(cycle.reproductive_value @ start), variances
    if not 1e-6 < cycle.growth_rate < 1e6:
        raise UndeterminedError("λ is too far from 1 for a diffusion")
    noise = demographic if scenario.demographic_noise and demographic > 1e-12 else 0.0
    process = Diffusion(cycle.growth_rate, noise, environmental)
    times, threshold = np.arange(scenario.years + 1), threshold_of_all(cycle, scenario)
    return Risk(process.extinction_probability(value, times, threshold=threshold))


def unstructured(environment: Environment, start: FloatArray, scenario: ExtinctionScenario) -> Risk:
    """Follow as many individuals as are counted, all with the rates of the average one."""
    threshold = threshold_of_all(environment.mean, scenario)
    total = counted(environment.stages, scenario) @ start * threshold / scenario.threshold
    everyone = replace(scenario, counted=None)
    everyone.threshold = threshold  # it may be past the limit on what a user asks for
    if scenario.ceiling:
        everyone.ceiling = math.ceil(scenario.ceiling * threshold / scenario.threshold)
    alike = np.array([round(total) if scenario.demographic_noise else total], float)
    return structured(variance.pooled(environment), alike, everyone)


def _work(cycle: LifeCycle, years: int) -> int:
    return years * max(int((cycle.matrix > 1e-6).sum()), 1)
