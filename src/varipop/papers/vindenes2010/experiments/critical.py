"""The synopsis's critical size, below which a growing population typically shrinks."""

import numpy as np
import pandas as pd

from varipop.compendium.experiment import Run
from varipop.models.diffusion import Diffusion
from varipop.models.life_cycle import LifeCycle
from varipop.models.lifetime import fecundity_factor
from varipop.models.simulation import simulate
from varipop.papers.vindenes2010.model.histories import HISTORIES

GROWTH_RATE = 1.002
MULTIPLES = (0.25, 0.5, 1, 2, 4)  # of the critical size


def critical(run: Run) -> pd.DataFrame:
    """One year's mean change in ln V, simulated and by the formula, from sizes either side."""
    rows = []
    for name, history in HISTORIES.items():
        survivors, births = history.transitions, history.fertility
        cycle = LifeCycle(survivors, fecundity_factor(survivors, births, GROWTH_RATE) * births)
        size = Diffusion.of(cycle).critical_size
        for multiple in MULTIPLES:
            sizes = simulate(
                cycle,
                round(multiple * size),
                years=1,
                runs=run.replicates(full=100_000, quick=2_000),
                seed=run.seed(name, multiple),
                count="reproductive_value",
                record=[0, 1],
            ).sizes
            ratio = sizes[:, 1] / sizes[:, 0]
            # V grows by exactly λ on average, so its surprise can be taken out.
            change = np.log(ratio) - (ratio / GROWTH_RATE - 1)
            rows.append(
                {"history": name, "critical": size, "multiple": multiple, "size": sizes[0, 0]}
                | {"formula": np.log(GROWTH_RATE) * (1 - size / sizes[0, 0])}
                | {"simulated": change.mean(), "se": change.std(ddof=1) / np.sqrt(change.size)}
            )
    return pd.DataFrame(rows)
