"""How near a plan's interval and its chance of being better are to those of a far longer run.

From the top folder, with `.:tests` as PYTHONPATH: python -m studies.plans_accuracy
"""

from dataclasses import replace

import numpy as np
import pandas as pd

import varipop as vp
from varipop.inference.forecast.plans.pairing import Fates

DRAWS, RUNS_EACH = 500, 4_000
PLANS = {
    "large gain": [vp.Scale("survival", 1.05)],
    "small gain": [vp.Release(1, years=(1, 5))],
    "drought": [vp.Catastrophe(0.1, survival=0.6)],
    "a number taken, survival raised": [vp.Harvest(2), vp.Scale("survival", 1.05)],
    "a share taken, a number released": [vp.Harvest(share=0.03), vp.Release(1.5)],
}


def long_run(forecast):
    simulation = replace(forecast.simulation, draws=DRAWS, runs=DRAWS * RUNS_EACH)
    return Fates.of(simulation, forecast.threshold, None)


def rows(name, forecast):
    nothing = long_run(forecast)
    for plan, outcome in forecast.plans.items():
        truth, stated = long_run(outcome.forecast) - nothing, outcome.difference
        risk, minimum = truth.fell.mean(axis=1), truth.minimum.mean(axis=1)
        low, high = stated.risk_interval
        yield {
            "data": name,
            "plan": plan,
            "interval": np.round(stated.risk_interval, 3),
            "long run's": np.quantile(risk, [0.025, 0.975]).round(3),
            "held, to 0.2 points": np.mean((risk >= low - 0.002) & (risk <= high + 0.002)),
            "minimum": np.round(stated.minimum_interval, 1),
            "its long run's": np.quantile(minimum, [0.025, 0.975]).round(1),
            "better": round(stated.chance_better, 2),
            "long run's better": np.mean(np.where(risk == 0, minimum > 0, risk < 0)),
        }


if __name__ == "__main__":
    fits = {
        "census": vp.fit_census("data/examples/census_simulated.csv"),
        "counts": vp.fit_counts("data/examples/counts_simulated.csv"),
    }
    table = []
    for name, fit in fits.items():
        table += rows(name, fit.forecast(years=30, threshold=30, plans=PLANS))
    print(pd.DataFrame(table).to_string())
