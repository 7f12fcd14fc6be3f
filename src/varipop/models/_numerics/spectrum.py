"""The dominant eigenvalue and eigenvectors of a non-negative matrix, reducible or not."""

from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.sparse import csgraph, csr_array

from varipop._core.arrays import FloatArray, Mask


def reached(matrix: FloatArray, origins: Mask) -> Mask:
    """Mark `origins` and every stage that they lead to. Transpose for those that lead to them."""
    reachable, newest = origins.copy(), origins
    while newest.any():
        newest = (matrix[:, newest] > 0).any(axis=1) & ~reachable
        reachable |= newest
    return reachable


def classes(matrix: FloatArray) -> list[Mask]:
    """Divide the stages into classes, within each of which every stage leads to every other."""
    first = np.arange(len(matrix)) == 0
    if (whole := reached(matrix, first) & reached(matrix.T, first)).all():
        return [whole]  # the usual case, and a graph takes far longer to make
    count, labels = csgraph.connected_components(csr_array(matrix > 0), connection="strong")
    return [labels == label for label in range(count)]


class Spectrum:
    """Eigenvalues are found class by class, so that a tie between classes is seen as one."""

    def __init__(self, matrix: FloatArray) -> None:
        self.matrix = matrix
        members = classes(matrix)
        moduli = [np.abs(np.linalg.eigvals(matrix[np.ix_(m, m)])) for m in members]
        self.moduli = np.sort(np.concatenate(moduli))[::-1]
        self.radius = float(self.moduli[0])
        least = self.radius * (1 - 1e-9)
        self.leading = [m for m, own in zip(members, moduli, strict=True) if own.max() >= least]

    @cached_property
    def vectors(self) -> tuple[FloatArray, FloatArray]:
        """Right and left eigenvectors, with sum(u) = v·u = 1. Needs one leading class."""
        # Inverse iteration keeps every entry positive, even in an IPM's far tails.
        size = len(self.matrix)
        factors = linalg.lu_factor((1 + 1e-11) * np.eye(size) - self.matrix / self.radius)
        u, v = np.ones(size), np.ones(size)
        for _ in range(6):
            u = np.abs(linalg.lu_solve(factors, u / u.sum(), check_finite=False))
            v = np.abs(linalg.lu_solve(factors, v / v.sum(), trans=1, check_finite=False))
        u *= reached(self.matrix, self.leading[0])
        v *= reached(self.matrix.T, self.leading[0])
        u /= u.sum()
        return u, v / (v @ u)

    @cached_property
    def period(self) -> int:
        """The greatest common divisor of the lengths of the loops in the leading class."""
        links = self.matrix[np.ix_(self.leading[0], self.leading[0])].T > 0
        if self.radius == 0 or links.diagonal().any():
            return 1
        depth, newest = np.zeros(len(links), int), np.arange(len(links)) == 0
        while newest.any():  # the fewest steps from the first stage to each, plus one
            depth[newest] = depth.max() + 1
            newest = links[newest].any(axis=0) & (depth == 0)
        origin, target = np.nonzero(links)
        return int(np.gcd.reduce(depth[origin] + 1 - depth[target]))
