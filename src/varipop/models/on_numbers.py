"""What is done to the numbers, after survival and births and before the count.

`weights` say how much of each stage is concerned: 1, 0, or the part of a size class that is within
a range. Each change returns a new array, [class, run].
"""

import math
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from varipop._core.arrays import FloatArray, ratio
from varipop.models.population import ALWAYS, Step, by_class

_CEILING_STREAM = 0  # of `Step.uniform`


class OnNumbers(Protocol):
    def __call__(self, numbers: FloatArray, step: Step) -> FloatArray: ...

    def pooled(self, structure: FloatArray) -> "OnNumbers":
        """Return the same change for a model whose one class stands for this mix of stages."""


@dataclass(frozen=True, kw_only=True)
class TakingNumber:
    """Takes from each class in proportion to those that it holds."""

    number: float
    weights: FloatArray
    steps: range
    stream: int

    def __call__(self, numbers: FloatArray, step: Step) -> FloatArray:
        if step.number not in self.steps:
            return numbers
        available = by_class(self.weights, numbers) * numbers
        taken = available * np.minimum(ratio(self.number, available.sum(axis=0)), 1)
        if step.whole:
            taken = _rounded(taken, step.uniform(self.stream))
        return np.maximum(numbers - taken, 0)

    def pooled(self, structure: FloatArray) -> "TakingNumber":
        return replace(self, weights=np.ones(1))


@dataclass(frozen=True, kw_only=True)
class TakingShare:
    chances: FloatArray  # by stage, of being taken
    steps: range
    stream: int

    def __call__(self, numbers: FloatArray, step: Step) -> FloatArray:
        if step.number not in self.steps:
            return numbers
        spared = 1 - by_class(self.chances, numbers)
        if step.whole and step.binomial:
            return step.binomial(self.stream, numbers, spared.ravel())
        return spared * numbers

    def pooled(self, structure: FloatArray) -> "TakingShare":
        return replace(self, chances=structure @ by_class(self.chances, structure))


@dataclass(frozen=True, kw_only=True)
class Adding:
    added: FloatArray  # the mean number, by class
    steps: range
    stream: int

    def __call__(self, numbers: FloatArray, step: Step) -> FloatArray:
        if step.number not in self.steps:
            return numbers
        added = self.added[:, None]
        return numbers + (_rounded(added, step.uniform(self.stream)) if step.whole else added)

    def pooled(self, structure: FloatArray) -> "Adding":
        return replace(self, added=self.added.sum(keepdims=True))


@dataclass(frozen=True, kw_only=True)
class Capping:
    """Removes those beyond `most`, from every class concerned in proportion."""

    most: float
    weights: FloatArray
    steps: range = ALWAYS
    unless: tuple[range, ...] = ()  # the steps in which another takes its place

    def __call__(self, numbers: FloatArray, step: Step) -> FloatArray:
        if step.number not in self.steps or any(step.number in steps for steps in self.unless):
            return numbers
        weights = by_class(self.weights, numbers)
        size = weights.ravel() @ numbers
        crowded = np.flatnonzero(size > self.most)
        if not crowded.size:
            return numbers
        concerned = np.flatnonzero(weights)
        cells, weights = (concerned[:, None], crowded), weights[concerned]
        left = numbers[cells] * (1 - weights + weights * (self.most / size[crowded]))
        if step.whole:
            left = _rounded(left, step.uniform(_CEILING_STREAM)[crowded])
        numbers = numbers.copy()
        numbers[cells] = left
        return numbers

    def pooled(self, structure: FloatArray) -> "Capping":
        share = (structure @ by_class(self.weights, structure)).item()
        most = math.ceil(round(self.most / share, 6)) if share > 1e-200 else math.inf
        return replace(self, most=most, weights=np.ones(1))


def _rounded(amounts: FloatArray, uniform: FloatArray) -> FloatArray:
    """Round the running totals over the classes by chance, which keeps each mean and their sum."""
    running = np.floor(amounts.cumsum(axis=0) + uniform)
    return np.asarray(np.diff(running, axis=0, prepend=0))
