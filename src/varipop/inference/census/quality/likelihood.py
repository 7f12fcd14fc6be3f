"""The likelihood of whole lives, when each individual has two lifelong normal scores a and b.

    logit survival = that of the class and year + σs a        Corr(a, b) = ρ
    ln offspring   = that of the class and year + σf b

Offspring are negative binomial about that mean, so that luck from year to year is not mistaken for
quality; or binomial, if they are more even than Poisson. The scores are summed over a grid. Those
alive at the first census have already been sifted by survival, so their scores are taken from the
settled population of their class, and not from newborns.
"""

import numpy as np
from scipy import sparse, special

from varipop._core.arrays import FloatArray, IntArray, Mask, ratio
from varipop.inference.census.drivers import regression
from varipop.inference.census.mesh import Mesh
from varipop.inference.census.records import CensusRecords
from varipop.inference.census.yearly_births import Births
from varipop.inference.fit import attempt

SURVIVAL_SD, FECUNDITY_SD, CORRELATION, _DISPERSION = range(4)  # then the classes' coefficients
_A, _B = np.linspace(-4, 4, 17), np.linspace(-4.5, 4.5, 37)
_EVEN = 0.85  # a variance, over the mean, below which births are taken as binomial
_LEAST_REPEATS = 10  # individuals with two records


class Lives:
    """Call it with the parameters, for the log likelihood of the census's lives."""

    def __init__(self, records: CensusRecords, mesh: Mesh, *, with_survival: bool) -> None:
        cycle = mesh.cycle
        self._cycle, size, steps = cycle, len(cycle.stages), len(records.labels)
        record_class = mesh.classes(records.state)
        first = np.append(True, np.diff(records.individual) != 0)
        self._design = np.eye(size)
        if not records.stages:  # a curve in size, lest a bend in the rates pass for quality
            sizes = mesh.states.clip(records.state.min(), records.state.max())
            self._design = np.vander((sizes - records.state.mean()) / records.state.std(), 3)
        cells, cell = np.unique(record_class * steps + records.step, return_inverse=True)
        self._class, step = np.divmod(cells, steps)

        def sums(values: FloatArray | Mask, used: Mask) -> sparse.csr_array:
            entries = values[used] * 1.0, (records.individual[used], cell[used])
            return sparse.csr_array(entries, (first.sum(), cells.size))

        def repeats(used: Mask) -> int:
            return int((np.bincount(records.individual[used]) > 1).sum())

        p = cycle.rates.survival
        mortal = records.known & (p[record_class] > 0) & (p[record_class] < 1)
        self.has_survival = with_survival and repeats(mortal) >= _LEAST_REPEATS
        mortal &= self.has_survival
        self._lived, self._died = (sums(records.survived == x, mortal) for x in (1, 0))
        self._logits = special.logit(p.clip(1e-9, 1 - 1e-9))
        # In a closed cohort, survival that rises with the years is the only sign of quality.
        joined = records.step[first] > records.step.min()
        self.closed = joined.mean() < 0.2 or not cycle.fertility.any()
        self._founders = np.where(joined, size, record_class[first])
        self._survival_years = np.zeros(cells.size)
        if self.closed:
            self._founders[:] = size
        elif self.has_survival:
            self._survival_years = _year_effects(
                regression.of_survival(records, mesh.rates, steps), steps
            )[step]

        usual = ratio(cycle.rates.fecundity, mesh.rates.recruits_per_unit)
        y = np.nan_to_num(records.offspring)
        fertile = ~np.isnan(records.offspring) & (usual[record_class] > 0)
        self.parents = repeats(fertile)
        # Recruits that were shared equally say nothing of their parents.
        self.has_fecundity = (
            self.parents >= _LEAST_REPEATS
            and bool(np.ptp(y[fertile]) > 0)
            and not records.shared_equally
        )
        fertile &= self.has_fecundity
        self._young, self._parents = sums(y, fertile), sums(fertile, fertile)
        seen, expected = (
            np.bincount(records.step, x * fertile, steps).astype(float)
            for x in (y, usual[record_class])
        )
        scatter = ratio(
            ((y - usual[record_class] * ratio(seen, expected)[records.step]) ** 2)[fertile].sum(),
            seen.sum(),
        )
        births = Births(seen, expected, np.full(steps, max(scatter, 0.1)))
        years = _year_effects(regression.of_births(births), steps)
        mean = (usual[self._class] * np.exp(years)[step]).clip(1e-9)
        self._numbers, self._times = np.unique(y[fertile], return_counts=True)
        even = fertile.any() and not (y % 1).any() and (scatter < _EVEN or y.max() == 1)
        self.most = float(y[fertile].max()) if even else 0.0  # the binomial's number of trials
        self._births, self.to_log = np.log(mean), 1.0
        if even:
            share = (mean / self.most).clip(max=0.99)
            self._births = special.logit(share)
            self.to_log = float(1 - np.average(share[cell][fertile], weights=mean[cell][fertile]))
        self._merge_alike()

    def _merge_alike(self) -> None:
        """Keep one row for each distinct life, with the number that lived it."""
        tables = self._lived, self._died, self._young, self._parents
        rng = np.random.default_rng(0)  # lives that differ in any cell get different keys
        keys = self._founders + sum(table @ rng.random(table.shape[1]) for table in tables)
        _, kept, self._number = np.unique(keys, return_index=True, return_counts=True)
        self._lived, self._died, self._young, self._parents = (table[kept] for table in tables)
        self._founders = self._founders[kept]

    @property
    def size(self) -> int:
        return 4 + 2 * self._design.shape[1]

    def __call__(self, x: FloatArray) -> tuple[float, FloatArray]:
        """Return the log likelihood and its gradient."""
        of_survival, of_births = np.split(x[4:], 2)
        rho, gradient = x[CORRELATION], np.zeros(x.size)
        logits = (self._logits + self._design @ of_survival)[:, None] + x[SURVIVAL_SD] * _A
        yearly = logits[self._class] + self._survival_years[:, None]
        log_a = self._lived @ special.log_expit(yearly) + self._died @ special.log_expit(-yearly)
        settled, system = self._settled(special.expit(logits))
        log_a += np.log(settled)[self._founders]

        usual = self._births + (self._design @ of_births)[self._class]
        line = usual[:, None] + x[FECUNDITY_SD] * _B
        k = np.exp(x[_DISPERSION])
        # Both laws have the form y η − trials × ln(1 + exp η).
        line, trials = (
            (line, self.most * self._parents)
            if self.most
            else (line - np.log(k), self._young + k * self._parents)
        )
        log_b = self._young @ line + trials @ special.log_expit(-line)

        form = (_A[:, None] ** 2 - 2 * rho * np.outer(_A, _B) + _B**2) / (1 - rho**2)
        prior = np.exp(-form / 2)
        tops = log_a.max(axis=1, keepdims=True), log_b.max(axis=1, keepdims=True)
        a, b = np.exp(log_a - tops[0]), np.exp(log_b - tops[1])
        given_b = b @ prior.T
        each, totals = (a * given_b).sum(axis=1) + 1e-300, settled @ prior.sum(axis=1)
        numbers = np.bincount(self._founders, self._number, len(settled))
        value = self._number @ (np.log(each) + (tops[0] + tops[1])[:, 0]) - numbers @ np.log(totals)

        a *= (self._number / each)[:, None]
        post_a, post_b = a * given_b, b * (a @ prior)
        before = (numbers / totals)[:, None] * settled
        joint = prior * (a.T @ b - before.sum(axis=0)[:, None])
        gradient[CORRELATION] = (joint * (np.outer(_A, _B) - rho * form)).sum() / (1 - rho**2)

        p = special.expit(yearly)
        by_logit = self._by_class((self._lived.T @ post_a) * (1 - p) - (self._died.T @ post_a) * p)
        if not self.closed:
            surplus = _sum_rows(post_a, self._founders, len(settled)) - before * prior.sum(axis=1)
            back = np.linalg.solve(system.mT, (surplus / settled)[:-1].T[..., None])[..., 0]
            p = special.expit(logits)
            by_logit += (back @ self._cycle.rates.moves).T * settled[:-1] * p * (1 - p)
        by_line = self._young.T @ post_b - (trials.T @ post_b) * special.expit(line)
        if not self.most:
            value += self._times @ (special.gammaln(self._numbers + k) - special.gammaln(k))
            by_k = self._times @ (special.digamma(self._numbers + k) - special.digamma(k))
            by_k += ((self._parents.T @ post_b) * special.log_expit(-line)).sum()
            gradient[_DISPERSION] = k * by_k - by_line.sum()
        gradient[[SURVIVAL_SD, FECUNDITY_SD]] = by_logit.sum(axis=0) @ _A, by_line.sum(axis=0) @ _B
        classes = by_logit.sum(axis=1), self._by_class(by_line).sum(axis=1)
        gradient[4:] = np.concatenate([by_class @ self._design for by_class in classes])
        return float(value), gradient

    def _by_class(self, by_cell: FloatArray) -> FloatArray:
        return _sum_rows(by_cell, self._class, self._logits.size)

    def _settled(self, survival: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the number in each class for a newborn of each score, and a last row of ones."""
        cycle = self._cycle
        system = (
            max(cycle.growth_rate, 1.001) * np.eye(len(survival))
            - cycle.rates.moves * survival.T[:, None]
        )
        newborns = cycle.rates.placement[:, cycle.rates.fecundity.argmax(), None] + 1e-9
        return np.vstack([np.linalg.solve(system, newborns)[..., 0].T, np.ones(_A.size)]), system


def _sum_rows(values: FloatArray, rows: IntArray, size: int) -> FloatArray:
    return np.asarray(
        sparse.csr_array((np.ones(rows.size), (rows, np.arange(rows.size))), (size, rows.size))
        @ values
    )


def _year_effects(scoring: regression.Scoring, steps: int) -> FloatArray:
    rate = attempt(lambda: regression.iterated(scoring, np.empty((steps, 0))))
    return rate.residuals if rate else np.zeros(steps)
