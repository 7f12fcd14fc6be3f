"""Decide how many of those first caught were born in each step, and what they entered as.

If the records say which newcomers are recruits, those are scaled up by their detection. If not,
births are the reproductive value that arrived, over that of one recruit. Then λ hardly depends on
how well young animals are detected, which recaptures say least about.
"""

from dataclasses import dataclass, replace

import numpy as np

from varipop._core.arrays import FloatArray, Mask, ratio
from varipop.inference.census.detection import numbers
from varipop.inference.census.detection.captures import Captures
from varipop.inference.census.detection.numbers import Numbers
from varipop.inference.census.detection.recaptures import Recaptures
from varipop.inference.fit import Check

_CLEAR = 2.5  # standard errors
_MOST_STRETCH = 10


@dataclass(frozen=True)
class Recruitment:
    captures: Captures
    steps: Mask  # in which births can be estimated
    labelled: bool  # only the newcomers that the records call recruits count as born
    entered: Mask  # the classes that recruits enter
    stretch: FloatArray  # see `numbers.estimate`
    surplus: Check  # whether the other newcomers can be recruits that were missed

    def born(self, estimate: Numbers) -> FloatArray:
        """Return the recruits, [..., step, class]."""
        return np.where(self._by_arrival, estimate.arrived, estimate.recruits) * self.steps[:, None]

    def entry(self, estimate: Numbers) -> FloatArray:
        """Return the share of recruits that enters each class."""
        if self.captures.by_size and not self.labelled:
            return self.captures.shares(*self.sizes(estimate))
        total = self.born(estimate).sum(axis=-2).clip(0) * self.entered + 1e-9 * self.entered
        return np.asarray(total / total.sum(axis=-1, keepdims=True))

    def sizes(self, estimate: Numbers) -> tuple[FloatArray, FloatArray]:
        """Return the mean and SD of recruits' sizes. They vary no more than all newcomers do."""
        captures, born = self.captures, self.born(estimate).sum(axis=-2)
        weights = np.vstack([captures.new[1:].sum(axis=0), born])
        mean, square = (
            ratio(weights @ x, weights.sum(axis=1)) for x in (captures.states, captures.squares)
        )
        variance = (square - mean**2)[1:].clip((raw := square[0] - mean[0] ** 2) / 16, raw)
        return mean[1:].clip(captures.states[0], captures.states[-1]), np.sqrt(variance.clip(1e-12))

    def births(self, estimate: Numbers, value: FloatArray) -> FloatArray:
        """Return the number born, [..., step]."""
        if self.labelled:
            return np.asarray(self.born(estimate).sum(axis=-1))
        return ratio(self.born(estimate) @ value, (self.entry(estimate) @ value)[..., None])

    @property
    def _by_arrival(self) -> Mask | bool:
        """In a stage whose newcomers all count as recruits, some were only missed before."""
        new, recruits = (
            x[1:][self.steps].sum(axis=0) for x in (self.captures.new, self.captures.recruits)
        )
        return not self.labelled or (recruits >= new) & self.entered & (not self.captures.by_size)


def decide(captures: Captures, fit: Recaptures, value: FloatArray) -> Recruitment:
    steps = captures.held[:-1] & captures.held[1:]
    steps[0] &= "time" not in fit.kind  # nothing shows the first census's own detection
    counts, no_change = captures.counts, np.zeros_like(fit.parameters)
    new, recruits = (x[1:][steps].sum(axis=0) for x in (counts.new, counts.recruits))
    ones = np.ones(new.size)

    def arrived(stretch: FloatArray) -> FloatArray:
        return np.asarray(
            numbers.estimate(fit, counts, no_change, stretch).arrived[steps].sum(axis=0)
        )

    each, usual = numbers.per_capture(fit, no_change)[0], arrived(ones)
    variance = new * each**2 + 1  # of what arrived, roughly
    labelled = captures.recruits_named and bool(recruits.sum() < new.sum())
    hidden = (captures.recaptured == 0) & (new > 0) & (not captures.by_size)
    entered = (usual > _CLEAR * np.sqrt(variance)) | (usual == usual.max()) | captures.by_size
    if labelled and recruits.any():
        entered = recruits > 0
    elif hidden.any():
        entered = hidden
    plan = Recruitment(captures, steps, labelled, entered, ones, Check())
    estimate = numbers.estimate(fit, counts, no_change, ones)
    born = plan.born(estimate).sum(axis=0) * entered
    surplus, se = value @ (usual - born), np.sqrt(value**2 @ (variance * (recruits < new)) + 1)
    if labelled and surplus > -2 * se:
        excess = float(ratio(surplus, value @ born))
        return replace(plan, surplus=Check(surplus < _CLEAR * se or excess < 0.2, excess=excess))

    # Too few turn up later for so many recruits to have been missed, or nothing says who is one.
    plan = replace(plan, labelled=False)
    per_stretch = value @ ((arrived(ones + entered) - usual) * ~entered)
    if (entered & ~hidden).any() or not per_stretch < 0:
        return plan
    stretch = np.clip(1 - value @ (usual * ~entered) / per_stretch, 1 / each, _MOST_STRETCH)
    return replace(plan, stretch=np.where(entered, stretch, 1))
