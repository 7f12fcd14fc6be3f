"""Fig. B2: the examples of Appendix B simulated, beside their exact risk of extinction."""

import numpy as np
import pandas as pd

from varipop._core import checks
from varipop.compendium.experiment import Run
from varipop.models import branching
from varipop.models.life_cycle import LifeCycle
from varipop.models.simulation import simulate
from varipop.papers.vindenes2008.model.examples import EXAMPLES

LEVELS = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}


def simulations(run: Run) -> pd.DataFrame:
    founders = checks.whole("founders", run.parameters["founders"], 1)
    years = checks.whole("years", run.parameters["years"], 1)
    runs, record = run.scaled(full=10_000, quick=500), np.arange(years + 1)

    def batch(cycle: LifeCycle, seed: int) -> pd.DataFrame:
        result = simulate(cycle, founders, years=years, runs=runs, seed=seed, record=record)
        table = pd.DataFrame(result.quantiles(list(LEVELS.values())), columns=list(LEVELS))
        squares = np.square(result.sizes - result.sizes.mean(axis=0)).mean(axis=1)
        return table.assign(
            sd=result.sizes.std(axis=0, ddof=1),
            extinct=result.extinction_curve,
            squares=squares.mean(),  # the variance, averaged over the years
            squares_se=squares.std(ddof=1) / np.sqrt(runs * len(run.batches)),
        )

    tables = []
    for name, example in EXAMPLES.items():
        for model, cycle in example.models.items():
            batches = [batch(cycle, run.seed(name, model, *labels)) for labels in run.batches]
            case = {"example": name, "model": model, "runs": runs * len(batches), "year": record}
            exact = branching.extinction_curve(cycle, founders, years=years)
            mean = pd.concat(batches).groupby(level=0).mean()
            tables.append(pd.DataFrame(case).join(mean).assign(extinct_exact=exact))
    return pd.concat(tables, ignore_index=True)
