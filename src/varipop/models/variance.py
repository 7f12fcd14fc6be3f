"""Demographic and environmental variance (Vindenes et al. 2008, 2011).

Next year's total reproductive value has variance σd² V + σe² V², where V is this year's. Neither
variance includes the factor λ⁻² that Vindenes et al. (2008) put in: `on_log_scale` adds it.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeVar, cast

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.models.environment import Environment
from varipop.models.errors import UndeterminedError
from varipop.models.life_cycle import LifeCycle, Rates
from varipop.models.rates import individual_variances, matrices, merged, stacked

__all__ = [
    "Parts", "demographic_parts", "demographic_sensitivity", "demographic_variance",
    "environmental_variance", "fitness_variance", "homogeneous_variance", "on_log_scale", "pooled",
]  # fmt: skip

Model = TypeVar("Model", bound=LifeCycle | Environment)


class Parts(NamedTuple):
    """What each source of chance adds to σd², by stage and weighted by the stable structure.

    Attributes
    ----------
    survival, births, covariance : ndarray
        From who survives, from how many offspring each has, and from the link between those.
    moves, placement : ndarray
        From which stage a survivor enters, and which an offspring enters.
    """

    survival: FloatArray
    births: FloatArray
    covariance: FloatArray
    moves: FloatArray
    placement: FloatArray


def demographic_variance(model: LifeCycle | Environment) -> float:
    """Return σd², the variance of an individual's contribution to next year's reproductive value.

    For an environment it is the mean of the variance within years (Vindenes et al. 2011, eq. 8).
    Pass `environment.mean` to average the rates first, as that paper's examples do.

    Parameters
    ----------
    model : LifeCycle or Environment
        One life cycle, or one for each kind of year.

    Returns
    -------
    float
        σd², without the factor λ⁻².

    Examples
    --------
    >>> bird = vp.LifeCycle.from_matrix([[0, 1.2], [0.4, 0.5]], "first-row")
    >>> round(demographic_variance(bird), 3)
    0.735
    """
    return float(np.sum(demographic_parts(model)))


def demographic_parts(model: LifeCycle | Environment) -> Parts:
    """Return the five terms of Vindenes et al. (2008, eq. 5). Together they sum to σd².

    Parameters
    ----------
    model : LifeCycle or Environment
        One life cycle, or one for each kind of year.

    Returns
    -------
    Parts
        Each term, by stage.
    """
    environment = Environment.of(model)
    u, v = environment.mean.stable_structure, environment.mean.reproductive_value
    yearly = [individual_variances(cycle.rates, v) for cycle in environment.cycles]
    return Parts(*(u * np.tensordot(environment.probabilities, yearly, axes=1)))


def demographic_sensitivity(cycle: LifeCycle) -> Rates:
    """Return the derivative of σd² by each vital rate, allowing for the change in u and v.

    The variance of Poisson or Bernoulli births follows fecundity; a stated variance stays put.
    When an entry of `moves` or `placement` rises, its column is rescaled to sum to 1.

    Parameters
    ----------
    cycle : LifeCycle
        A life cycle whose survival and fertility are known apart.

    Returns
    -------
    Rates
        The derivative by each entry of each rate.
    """
    p, f, variance, covariance, moves, placement = cycle.rates
    u, v = cycle.stable_structure, cycle.reproductive_value
    alpha, beta = v @ moves, v @ placement
    # A stage's variance is p E[v²|r] - (p alpha)² + f E[v²|q] + (V - f) beta² + 2 C alpha beta.
    by_alpha = 2 * u * (covariance * beta - p**2 * alpha)
    by_beta = 2 * u * (covariance * alpha + (variance - f) * beta)
    by_u = individual_variances(cycle.rates, v).sum(axis=0)
    by_v = 2 * v * (cycle.matrix @ u) + moves @ by_alpha + placement @ by_beta
    # The group inverse of λI - A carries a change in A to u and v.
    projector = np.outer(u, v)
    inverse = np.linalg.inv(cycle.growth_rate * np.eye(u.size) - cycle.matrix + projector)
    inverse -= projector
    by_matrix = np.outer((by_u - by_u @ u + by_v @ v) @ inverse, u) + np.outer(v, inverse @ by_v)
    by_entry = by_matrix + np.outer(v**2, u)
    by_moves = by_entry * p + np.outer(v, by_alpha)
    by_placement = by_entry * f + np.outer(v, by_beta)
    follows = 1 - 2 * f if cycle.offspring == "bernoulli" else float(cycle.offspring == "poisson")
    return Rates(
        survival=(by_entry * moves).sum(axis=0) - 2 * u * p * alpha**2,
        fecundity=(by_entry * placement).sum(axis=0) + u * beta**2 * (follows - 1),
        offspring_variance=u * beta**2,
        covariance=2 * u * alpha * beta,
        moves=by_moves - (by_moves * moves).sum(axis=0),
        placement=by_placement - (by_placement * placement).sum(axis=0),
    )


def environmental_variance(model: LifeCycle | Environment) -> float:
    """Return σe², the variance among years in the growth of total reproductive value.

    This is Vindenes et al. (2011, eq. 7). The years are taken as the whole distribution: for a
    sample of n years, multiply by n / (n - 1).

    Parameters
    ----------
    model : LifeCycle or Environment
        One life cycle, or one for each kind of year.

    Returns
    -------
    float
        σe², without the factor λ⁻².

    Examples
    --------
    >>> years = vp.Environment(vp.LifeCycle([[0.5]], [[births]]) for births in (0.2, 0.8))
    >>> round(environmental_variance(years), 2)
    0.09
    """
    environment = Environment.of(model)
    growth, chances = environment.yearly_growth, environment.probabilities
    return float(chances @ (growth - chances @ growth) ** 2)


def fitness_variance(cycle: LifeCycle) -> float:
    """Return Var(w), the variance among individuals in p + f (Vindenes et al. 2008, eq. 7).

    Parameters
    ----------
    cycle : LifeCycle
        The life cycle.

    Returns
    -------
    float
        The variance of survival plus fecundity, over the stable structure.
    """
    return float(cycle.stable_structure @ (cycle.matrix.sum(axis=0) - cycle.growth_rate) ** 2)


def homogeneous_variance(model: LifeCycle | Environment) -> float:
    """Return the σd² found by treating all individuals as alike (Vindenes et al. 2008, eq. 6).

    Parameters
    ----------
    model : LifeCycle or Environment
        One life cycle, or one for each kind of year.

    Returns
    -------
    float
        The demographic variance of `pooled(model)`.
    """
    return demographic_variance(pooled(Environment.of(model)))


def on_log_scale(variance: float, model: LifeCycle | Environment) -> float:
    """Divide a variance by λ², which is the convention of Vindenes et al. (2008).

    Parameters
    ----------
    variance : float
        σd² or σe².
    model : LifeCycle or Environment
        One life cycle, or one for each kind of year.

    Returns
    -------
    float
        The variance over the model's λ².
    """
    growth_rate = Environment.of(model).mean.growth_rate
    if growth_rate == 0:
        raise UndeterminedError("λ is 0, so there is no variance on the log scale")
    return variance / growth_rate**2


def pooled(model: Model, groups: Iterable[object] | None = None, *, poisson: bool = False) -> Model:
    """Return the model seen by someone who cannot tell the stages within a group apart.

    Stages are weighted by the stable structure, which preserves λ.

    Parameters
    ----------
    model : LifeCycle or Environment
        One life cycle, or one for each kind of year.
    groups : iterable, optional
        A label for each stage. By default all are one group.
    poisson : bool
        Make births Poisson and independent of survival. By default they keep the variance and
        covariance of the mixture.

    Returns
    -------
    LifeCycle or Environment
        The same kind of model, with a stage for each group.
    """
    environment = Environment.of(model)
    u = environment.mean.stable_structure
    labels = ["all"] * u.size if groups is None else [str(group) for group in groups]
    if len(labels) != u.size:
        raise ValueError(f"groups has {len(labels)} labels for {u.size} stages")
    names = list(dict.fromkeys(labels))
    member = np.array([[label == name for label in labels] for name in names], dtype=float)

    def pool(cycle: LifeCycle) -> LifeCycle:
        rates = merged(stacked([cycle]), member, u)
        transitions, fertility = (matrix[0] for matrix in matrices(rates))
        if not cycle.has_rates:
            return LifeCycle.from_matrix(fertility, stages=names)
        return LifeCycle(
            transitions,
            fertility,
            offspring_variance=None if poisson else rates.offspring_variance[0],
            covariance=0 if poisson else rates.covariance[0],
            stages=names,
        )

    cycles, rho = map(pool, environment.cycles), environment.autocorrelation
    result = Environment(cycles, environment.probabilities, autocorrelation=rho)
    return cast(Model, result if model is environment else result.mean)
