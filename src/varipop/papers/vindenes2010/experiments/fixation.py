"""Every case simulated, beside eq. 7 and the branching process."""

from dataclasses import asdict

import pandas as pd

from varipop.compendium.experiment import Run
from varipop.models import variance
from varipop.papers.vindenes2010.model import cases
from varipop.papers.vindenes2010.model.simulation import simulate

# A slow life history takes longer to lose an allele, and fixes it more often.
_RUNS = {"fast": 200_000, "slow": 12_000}


def fixation(run: Run) -> pd.DataFrame:
    shown_in: dict[cases.Case, list[str]] = {}
    for name, case in cases.series(run.parameters):
        shown_in.setdefault(case, []).append(name)
    rows, work = [], list(shown_in)
    # Dealt like cards, so that with more replicates each chunk has some of the costly cases.
    for case in run.share(work[::3] + work[1::3] + work[2::3]):
        population, runs = case.population, _RUNS[case.history]
        carriers = case.by_class(population)
        runs = run.replicates(full=runs, quick=runs // 40)
        fates = simulate(population, case.advantage, case.size, carriers, runs, run.seed(case))
        estimates = {
            "value": population.cycle.reproductive_value @ carriers,
            "variance": variance.demographic_variance(population.cycle),
            "runs": runs,
            "fixed": int(fates.fixed.sum()),
            "simulated": fates.corrected.mean(),
            "se": fates.corrected.std(ddof=1) / runs**0.5,
        }
        row = asdict(case) | estimates | case.predictions()
        rows += [{"series": name} | row for name in shown_in[case]]
    return pd.DataFrame(rows)
