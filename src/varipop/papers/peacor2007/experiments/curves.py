"""Every cohort that the paper grows. Nothing is random."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import chain, product

import numpy as np
import pandas as pd

from varipop.compendium.experiment import Run
from varipop.models.putter import Growth, approximate_cv, grow
from varipop.papers.peacor2007.model import cases, taylor
from varipop.papers.peacor2007.model.cases import FINAL_SIZE
from varipop.papers.peacor2007.model.distribution import Start, compete, density_sum, follow, reach


def curves(run: Run) -> pd.DataFrame:
    """Mean and CV through time for Figs. 1 to 5."""
    start = Start.of(run.parameters)
    tables = []

    def add(figure: str, case: str, growth: Growth, end: float, points: int = 81) -> None:
        path = follow(growth, start, np.linspace(0, end, points))
        # Eq. 8 from the nominal start: at the cohort's mean, and at the typical individual.
        for column, size in (("approximate", "mean"), ("approximate_same_time", "typical")):
            path[column] = approximate_cv(growth, [start.centre, *path[size]], start.cv)[1:]
        tables.append(path.assign(figure=figure, case=case, **asdict(growth)))

    for figure, growths in cases.FIG1.items():
        for growth in growths:
            case = f"b₂ = {growth.b2:g}" if growth.a2 else f"b₁ = {growth.b1:g}"
            add(figure, case, growth, reach(growth, start, FINAL_SIZE)[0])
    for case, growth in cases.FIG2.items():
        add("2", case, growth, cases.FIG2_TIME, points=961)
    # In Figs. 3 and 5 all stop when the fastest reaches the end of the axis.
    sizes = dict.fromkeys(cases.FIG3, cases.FIG3_SIZE) | {"5": FINAL_SIZE}
    for figure, treatments in (cases.FIG3 | {"5": cases.FIG5}).items():
        end = reach(next(iter(treatments.values())), start, sizes[figure])[0]
        for case, growth in treatments.items():
            add(figure, case, growth, end, points=161)
    start = replace(start, cv=round(start.cv, 3))  # Fig. 4's caption gives this, and no variance
    for case, supply in cases.FIG4.items():
        times = np.linspace(0, (cases.FIG4_GROWTH - 1) * start.mean / supply, 161)
        tables.append(compete(cases.FIG4_B1, supply, start, times).assign(figure="4", case=case))
    return pd.concat(tables, ignore_index=True)


def endpoints(run: Run) -> pd.DataFrame:
    """One number for each growth curve in each `check`: a final CV, unless its name says not."""
    start = Start.of(run.parameters)
    coarse = replace(start, increments=run.scaled(full=200, quick=50))  # enough for directions
    rows = chain(_checks(start), _table2(coarse))
    return pd.DataFrame([{"check": c, **asdict(growth), "value": v} for c, growth, v in rows])


def _checks(start: Start) -> Iterator[tuple[str, Growth, float]]:
    finer = replace(start, increments=2 * start.increments)
    wider = replace(start, largest=6, increments=round(1.2 * start.increments))
    symmetric = replace(start, largest=2 * start.centre)
    for growth in (growth for panel in cases.FIG1.values() for growth in panel):
        time, cv = reach(growth, start, FINAL_SIZE)
        yield "fig1", growth, cv
        tripled = replace(growth, a1=3 * growth.a1, a2=3 * growth.a2)
        yield "tripled", growth, reach(tripled, start, FINAL_SIZE)[1]
        yield "finer", growth, reach(growth, finer, FINAL_SIZE)[1]
        yield "wider", growth, reach(growth, wider, FINAL_SIZE)[1]
        yield "density_sum", growth, density_sum(growth, start, time)[1]
        if growth.b1 != 1:
            exact, completed = _sd_over_linear(growth, symmetric, time)
            yield "sd_over_linear", growth, exact
            yield "completed_sd_over_linear", growth, completed

    for growth in cases.LINEAR:
        yield "linear_model_sd_over_linear", growth, _sd_over_linear(growth, start, 2.0)[0]
    for growth in cases.ISOPOD.values():
        yield "isopod", growth, reach(growth, start, cases.TABLE2_SIZE)[1]


def _table2(coarse: Start) -> Iterator[tuple[str, Growth, float]]:
    yield "table2_start", Growth(), np.sqrt(coarse.moment(2)) / coarse.mean
    for b1, b2, a2 in product(cases.EXPONENTS, cases.EXPONENTS, cases.TABLE2_LOSSES):
        growth = Growth(b1=b1, a2=a2, b2=b2)
        yield "table2", growth, reach(growth, coarse, cases.TABLE2_SIZE)[1]


def _sd_over_linear(growth: Growth, start: Start, time: float) -> tuple[float, float]:
    """Return the SD of all individuals over eq. 3's: exactly, and by the completed series."""
    exact = follow(growth, start, [time]).iloc[0]
    typical = grow(growth, start.mean, [time])[0]
    sd = {order: np.prod(pair) for order, pair in taylor.expand(growth, start, typical).items()}
    linear = sd[taylor.FIRST]
    return exact["mean_of_all"] * exact["cv_of_all"] / linear, float(sd[taylor.COMPLETED] / linear)
