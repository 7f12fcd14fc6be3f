"""Measure how often a back-test names the model that is truly needed, in simulated studies.

Run from the project's folder: PYTHONPATH=.:tests python -m studies.backtest_rates [STUDIES]
A model's true score is its mean over all the studies of a world. The model that is needed is the
simplest whose true score is within a tenth of the best.
"""

import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

import varipop as vp
from studies import backtest_worlds
from varipop.inference.backtest.comparing import MARGIN, Scoreboard, chosen

WORLDS = ("walk", "steady", "alike", "waves", "cycles", "quality", "memory")
STEPS = 24
HELD_OUT = (3, 6, 12)
FIRST_SEED = 101


def scores(world, seed):
    warnings.simplefilter("ignore")
    rows = getattr(backtest_worlds, world)(STEPS, seed)
    try:
        fit = vp.fit_counts(rows) if "count" in rows else vp.fit_census(rows)
        return fit.backtest(max(HELD_OUT))._rows
    except (vp.InputError, vp.UndeterminedError):  # it died out early
        return None


def judged(boards, truth):
    """Count the verdicts of each kind, and how often the intervals held the true differences."""
    needed = next(model for model in truth.index if truth[model] <= (1 + MARGIN) * truth.min())
    verdicts, held = Counter(), []
    for board in boards:
        named = chosen(board).model
        if named in (None, needed):
            verdicts["right" if named else "too short"] += 1
        else:
            is_richer = truth.index.get_loc(named) > truth.index.get_loc(needed)
            verdicts["too rich" if is_richer else "too simple"] += 1
        for simpler, richer in zip(board.models, board.models[1:], strict=False):
            low, high = board.difference(richer, simpler).bounds(0.025)
            held.append(low <= truth[richer] - truth[simpler] <= high)
    kinds = ("right", "too short", "too simple", "too rich")
    shares = {kind: verdicts[kind] / len(boards) for kind in kinds}
    return {"needed": needed, "studies": len(boards), **shares, "intervals": np.mean(held)}


def report(studies):
    lines = {}
    for world, tables in studies.items():
        for target, pooled in pd.concat(tables).groupby("target", sort=False):
            means = pooled.groupby("model", sort=False)[["crps", "in_80", "in_95"]].mean()
            truth = means["crps"] / means.loc["no_change", "crps"]
            print(world, target, means.assign(crps=truth).round(3).to_dict("index"))
            for held_out in HELD_OUT:
                latest = [t[t["first"] >= t["last"].max() - held_out] for t in tables]
                parts = [rows[rows["target"] == target] for rows in latest]
                boards = [Scoreboard(rows) for rows in parts if len(rows)]
                lines[world, target, held_out] = judged(boards, truth)
    print(pd.DataFrame.from_dict(lines, "index").round(2).to_string())


def simulated(count):
    seeds = range(FIRST_SEED, FIRST_SEED + count)
    with ProcessPoolExecutor(2) as pool:
        runs = {world: pool.map(scores, [world] * count, seeds) for world in WORLDS}
        return {world: [rows for rows in runs[world] if rows is not None] for world in WORLDS}


if __name__ == "__main__":
    report(simulated(int(sys.argv[1]) if sys.argv[1:] else 50))
