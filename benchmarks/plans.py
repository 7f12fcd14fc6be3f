"""Time five plans against one, in the same run: python -m benchmarks.plans"""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import varipop as vp

EXAMPLES = Path(__file__).parents[1] / "data" / "examples"
PLANS = {
    "protect": [vp.Scale("survival", by=1.05)],
    "cull": [vp.Harvest(3)],
    "hunt": [vp.Harvest(share=0.03)],
    "restock": [vp.Release(20, years=(1, 5))],
    "drought": [vp.Catastrophe(0.1, survival=0.6)],
}
MODELS: dict[str, Callable[[], Any]] = {
    "census by stage": lambda: vp.fit_census(EXAMPLES / "census_simulated.csv"),
    "census by size": lambda: vp.fit_census(EXAMPLES / "plants_simulated.csv"),
    "counts": lambda: vp.fit_counts(EXAMPLES / "counts_simulated.csv"),
    "matrix": lambda: vp.PopulationModel(vp.LifeCycle([[0, 0], [0.4, 0.5]], [[0, 1.3], [0, 0]])),
}


def seconds(model: Any, plans: int) -> float:
    """Return the best of three times for the whole comparison, without the fit."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        model.forecast(threshold=20, plans=dict(list(PLANS.items())[:plans])).plans.summary()
        times.append(time.perf_counter() - start)
    return min(times)


if __name__ == "__main__":
    for name, fit in MODELS.items():
        model = fit()
        one, five = seconds(model, 1), seconds(model, 5)
        print(f"{name}: one plan {one:.2f} s, five plans {five:.2f} s, {five / one:.1f} times")
