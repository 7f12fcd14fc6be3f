"""The answer's words follow its numbers."""

import numpy as np
import pytest

from varipop.inference.extinction import Risk
from varipop.reports.population.extinction import _effect_on_risk


@pytest.mark.parametrize(
    ("structured", "alike", "runs", "words"),
    [
        (0.005, 0.039, 10_000, "overstate the risk: by step 2 it would give 3.9% in place of 0.5%"),
        (0.039, 0.005, 0, "understate the risk"),
        (0.40, 0.47, 0, "overstate the risk"),
        (0.40, 0.43, 0, "little"),
        (0.01, 0.03, 100, "little"),  # as far as so few runs can tell
        (1e-6, 1e-5, 0, "little"),
    ],
)
def test_a_small_risk_that_is_multiplied_is_not_changed_little(structured, alike, runs, words):
    risks = (Risk(np.linspace(0, final, 3), runs) for final in (structured, alike))
    assert words in _effect_on_risk(*risks)
