"""Many life cycles of one size at once: every array has a leading axis, as in [cycle, to, from].

This gives what `LifeCycle` and `variance` give for one, with NaN for what is undetermined.
"""

from functools import cached_property

import numpy as np

from varipop._core.arrays import FloatArray, Mask, ratio

_TIE = 1e-9  # as in `Spectrum`


def reach(matrices: FloatArray) -> Mask:
    """Mark whether each stage leads to each, [cycle, to, from]. Every stage leads to itself."""
    size = matrices.shape[1]
    paths = (matrices > 0) | np.eye(size, dtype=bool)
    for _ in range((size - 1).bit_length()):
        steps = paths.astype(np.float32)
        paths = steps @ steps > 0
    return paths


def applied(matrices: FloatArray, vectors: FloatArray) -> FloatArray:
    return np.asarray((matrices @ vectors[..., None])[..., 0])


def summed(vectors: FloatArray, matrices: FloatArray) -> FloatArray:
    """Return each column's sum, with its rows weighted by `vectors`."""
    return np.asarray((vectors[:, None] @ matrices)[:, 0])


class Spectra:
    def __init__(self, matrices: FloatArray) -> None:
        self.matrices, self.paths = matrices, reach(matrices)
        # With the links between classes cut, a tie between them is seen as one.
        values = np.linalg.eigvals(matrices * (self.paths & self.paths.mT))
        self.radius = np.abs(values).max(axis=1)
        radius = self.radius[:, None]
        leading = (np.abs(values - radius) <= _TIE * radius).sum(axis=1)
        self.determined = (self.radius > 0) & (leading == 1)
        rivals = (np.abs(values) >= (1 - _TIE) * radius).sum(axis=1)
        self.periodic = (self.radius > 0) & (rivals > leading)
        self.irreducible = self.paths.all(axis=(1, 2))

    @cached_property
    def vectors(self) -> tuple[FloatArray, FloatArray]:
        """Right and left eigenvectors, with sum(u) = v·u = 1."""
        count, size, _ = self.matrices.shape
        scaled = ratio(self.matrices, (self.radius * self.determined)[:, None, None])
        # Inverse iteration keeps every entry positive, however small.
        inverse = np.abs(np.linalg.inv((1 + 1e-11) * np.eye(size) - scaled))
        u = v = np.ones((count, size))
        for _ in range(6):
            u = applied(inverse, u / u.sum(axis=1, keepdims=True))
            v = summed(v / v.sum(axis=1, keepdims=True), inverse)
        each, leader = np.arange(count), (u * v).argmax(axis=1)
        u, v = u * self.paths[each, :, leader], v * self.paths[each, leader]
        u = np.where(self.determined[:, None], u / u.sum(axis=1, keepdims=True), np.nan)
        return u, v / (u * v).sum(axis=1, keepdims=True)


class Stack:
    """Life cycles whose births are independent of survival."""

    def __init__(self, transitions: FloatArray, fertility: FloatArray) -> None:
        self.transitions, self.fertility = transitions, fertility
        self.survival, self.fecundity = transitions.sum(axis=1), fertility.sum(axis=1)
        self.spectra = Spectra(transitions + fertility)
        self.growth_rate = self.spectra.radius

    @cached_property
    def _fates(self) -> Mask:
        return reach(self.transitions)

    @cached_property
    def immortal(self) -> Mask:
        """The stages from which no path leads to death."""
        return np.asarray(~(self._fates & (self.survival < 1 - 1e-12)[..., None]).any(axis=1))

    @cached_property
    def _visits(self) -> FloatArray:
        mortal = ~self.immortal[..., None]
        among_mortal = self.transitions * (mortal & mortal.mT)
        visits = np.linalg.inv(np.eye(mortal.shape[1]) - among_mortal)
        return np.asarray(np.maximum(visits, 0) * (mortal.mT & self._fates))

    @property
    def life_expectancy(self) -> FloatArray:
        endless = (self._fates & self.immortal[..., None]).any(axis=1)
        return np.where(endless, np.inf, self._visits.sum(axis=1))

    @cached_property
    def net_reproductive_rate(self) -> FloatArray:
        returns = ((self.fertility > 0) & self.spectra.paths.mT).any(axis=1)
        endless = (returns & self.immortal).any(axis=1)
        return np.where(endless, np.inf, Spectra(self.fertility @ self._visits).radius)

    def generation_times(self) -> dict[str, FloatArray]:
        """Return the time by each definition of `LifeCycle.generation_time`."""
        (u, v), rate, f = self.spectra.vectors, self.growth_rate, self.fecundity
        newborns = applied(self.fertility, u)
        renewal = (v * newborns).sum(axis=1)
        lived = applied(self._visits, newborns)
        met = ((newborns > 0)[:, None] & self._fates).any(axis=2)
        endless = (met & self.immortal & (f > 0)).any(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            parent_age = rate / renewal
            by_r0 = np.log(self.net_reproductive_rate) / np.log(rate)
            cohort = (f * applied(self._visits, lived)).sum(axis=1) / (f * lived).sum(axis=1)
        times = {
            "R0": np.where(np.abs(rate - 1) < 1e-8, parent_age, by_r0),
            "parent_age": parent_age,
            "cohort": np.where(endless, np.inf, cohort),
        }
        return {name: np.where(renewal > 0, time, np.nan) for name, time in times.items()}

    def variance(self, value: FloatArray, offspring_variance: FloatArray) -> FloatArray:
        """Return the variance of an individual's contribution, if stages are worth `value`.

        Reproductive value gives σd². A value that is equal within groups of stages gives the σd²
        that a census of those groups would find: differences within one then look like chance.
        """
        survivor, born = summed(value, self.transitions), summed(value, self.fertility)
        excess = ratio(offspring_variance - self.fecundity, self.fecundity**2)
        within = summed(value**2, self.spectra.matrices) - survivor**2 + excess * born**2
        between = (survivor + born - self.growth_rate[:, None] * value) ** 2
        return np.asarray((self.spectra.vectors[0] * (np.maximum(within, 0) + between)).sum(axis=1))
