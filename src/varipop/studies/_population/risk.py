"""The risk of extinction by three models: structured, diffusion, and all individuals alike."""

import math
from dataclasses import dataclass, replace

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.models import branching, founding, variance
from varipop.models.diffusion import Diffusion
from varipop.models.environment import Environment
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle
from varipop.studies._population.question import Question
from varipop.studies._progress import track
from varipop.studies.errors import InputError

DEFAULT_START = 100.0
_BATCH_WORK = 3e7  # runs × years × entries of the matrix: about a second at most


@dataclass(frozen=True)
class Risk:
    curve: FloatArray  # the probability of extinction by each year from 0
    runs: int = 0  # none, if it is exact

    @property
    def final(self) -> float:
        return float(self.curve[-1])

    @property
    def se(self) -> float:
        return math.sqrt(self.final * (1 - self.final) / self.runs) if self.runs else 0.0


def founders(cycle: LifeCycle, question: Question) -> FloatArray:
    """Return the number in each stage at the start."""
    start, weights = question.start or [DEFAULT_START], question.weights(cycle.stages)
    if len(start) == len(cycle.stages):
        return np.array(start)
    if weights @ cycle.stable_structure == 0:
        cause = "the counted stages are empty in a settled population"
        raise InputError("--counted", cause, "Count others, or give --start for each stage")
    return founding.numbers(cycle, start[0], weights, whole=question.noise)


def default_runs(cycle: LifeCycle, question: Question) -> int:
    """Choose as many runs as take a few seconds."""
    return int(np.clip(round(3 * _BATCH_WORK / _work(cycle, question), -2), 500, 10_000))


def structured(years: Environment, start: FloatArray, question: Question) -> Risk:
    first, weights = years.cycles[0], question.weights(years.stages)
    constant = len(years.cycles) == 1
    if constant and question.noise and question.threshold <= 1 and weights.all():
        return Risk(branching.extinction_curve(first, start, years=question.years))

    from varipop.models.simulation import simulate  # numba is slow to import

    certain = constant and not question.noise
    runs = 1 if certain else question.runs or default_runs(first, question)
    batch = max(int(_BATCH_WORK / _work(first, question)), 10)
    extinct = np.zeros(question.years + 1)
    for done in track(range(0, runs, batch), "Simulating"):
        size = min(batch, runs - done)
        outcome = simulate(
            years,
            start,
            years=question.years,
            runs=size,
            seed=question.seed,
            count=weights,
            threshold=question.threshold,
            demographic_noise=question.noise,
            rounded=question.rounded,
            first_run=done,
        )
        extinct += np.rint(size * outcome.extinction_curve)
    return Risk(extinct / runs, 0 if certain else runs)


def threshold_of_all(cycle: LifeCycle, question: Question) -> float:
    """Return the size, in all stages, of a settled population whose count is the threshold."""
    weights = question.weights(cycle.stages)
    if weights.all():
        return question.threshold
    if (share := float(weights @ cycle.stable_structure)) == 0:
        raise UndeterminedError("the counted stages are empty in a settled population")
    return question.threshold / share


def diffused(
    cycle: LifeCycle,
    demographic: float,
    environmental: float,
    start: FloatArray,
    question: Question,
) -> Risk:
    value = float(cycle.reproductive_value @ start)
    if not 1e-6 < cycle.growth_rate < 1e6:
        raise UndeterminedError("λ is too far from 1 for a diffusion")
    noise = demographic if question.noise and demographic > 1e-12 else 0.0
    process = Diffusion(cycle.growth_rate, noise, environmental)
    times, threshold = np.arange(question.years + 1), threshold_of_all(cycle, question)
    return Risk(process.extinction_probability(value, times, threshold=threshold))


def unstructured(years: Environment, start: FloatArray, question: Question) -> Risk:
    """Follow as many individuals as are counted, all with the rates of the average one."""
    counted = question.weights(years.stages) @ start
    everyone = replace(question, counted=None, threshold=threshold_of_all(years.mean, question))
    total = np.array([counted * everyone.threshold / question.threshold])
    return structured(variance.pooled(years), total.round() if question.noise else total, everyone)


def _work(cycle: LifeCycle, question: Question) -> int:
    return question.years * max(int((cycle.matrix > 1e-6).sum()), 1)
