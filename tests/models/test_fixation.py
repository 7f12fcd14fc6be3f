"""The probability of fixation against Kimura's formula and the branching process."""

import numpy as np
import pytest

from varipop import LifeCycle, UndeterminedError
from varipop.models import branching, fixation

ANNUAL = LifeCycle([[0.0]], [[1.0]])  # Poisson births, as in the Wright–Fisher model


@pytest.mark.parametrize("s", [-0.02, 0.001, 0.02])
def test_without_structure_it_is_kimuras(s):
    kimura = (1 - np.exp(-2 * s)) / (1 - np.exp(-4 * 50 * s))
    assert fixation.fixation_probability(ANNUAL, s, 50, [1], ploidy=2) == pytest.approx(kimura)


def test_a_harmful_allele_in_a_huge_population_does_not_overflow():
    assert fixation.fixation_probability(ANNUAL, -0.1, 10**6, [1]) == 0


def test_a_structured_life_cycle_agrees_with_its_branching_process():
    survivors, births, s = np.array([[0, 0], [0.4, 0.6]]), np.array([[0, 1.0], [0, 0]]), 1e-4
    mutant = LifeCycle(survivors, births * (1 + s) * (1 + s - 0.6) / 0.4)  # λ = 1 + s
    resident = LifeCycle(survivors, births)
    for carriers, exact in zip(np.eye(2), branching.establishment_probability(mutant), strict=True):
        limit = fixation.large_population_limit(resident, s, carriers)
        large = fixation.fixation_probability(resident, s, 10**7, carriers)
        assert [limit, large] == pytest.approx([exact, exact], rel=20 * s)  # first order in s


def test_impossible_arguments_are_refused():
    with pytest.raises(ValueError, match="carriers' share"):
        fixation.fixation_probability(ANNUAL, 0.01, 10, [11])
    with pytest.raises(UndeterminedError, match="no drift"):
        fixation.selection_strength(LifeCycle([[1.0]], [[0.0]]), 0.01, 10)
