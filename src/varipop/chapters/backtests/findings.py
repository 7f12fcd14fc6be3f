"""The chapter's tables and sentences. Each follows from the results, whatever they are."""

from string import ascii_uppercase

import numpy as np
import pandas as pd

from varipop._core.words import listed
from varipop.chapters.backtests.simulated import DESIGNS, SETTINGS

ALL_SITES = "all"
GPDD = "GPDD"
TARGETS = {"total": "Total numbers", "distribution": "Stages or sizes"}
MODELS = {
    "no_change": "No change",
    "counts": "Counts alone",
    "alike": "All alike",
    "stage_or_size": "Stage or size",
    "quality": "With quality",
    "memory": "With memory",
}
_CLEAR = 2  # standard errors
_FAR_TOO_SELDOM = 0.8  # for a 95% range to hold the outcome


def finding(scores: pd.DataFrame) -> str:
    """Return the two sentences that the README repeats."""
    censuses = _censuses(scores)
    layers = censuses.dropna(subset="less_default")
    improved = layers.loc[layers["less_default"] < -_CLEAR * layers["less_default_se"], "data"]
    totals = censuses[censuses["target"] == "total"].set_index(["model", "data"])
    structured, counts = totals.loc["stage_or_size"], totals.loc["counts"]
    beat_no_change = (structured["crps"] < 1 - _CLEAR * structured["se"]).sum()
    beat_counts = (structured["crps"] < 0.9 * counts["crps"]).sum()
    best_gain = (layers["less_default"] / (layers["less_default"] - layers["crps"])).max()
    return (
        f"In back-tests of {len(structured)} real censuses, adding lasting quality or memory of "
        f"growth clearly improved the forecasts in {_number(improved.nunique())} of them, and at "
        f"best it cut their error by {max(best_gain, 0):.0%}. For total numbers, a model by stage "
        f"or size clearly beat “no change” in {_number(beat_no_change)} of them, and came a tenth "
        f"ahead of a model of the counts alone in {_number(beat_counts)}."
    )


def provenance(scores: pd.DataFrame) -> str:
    """Say which scores were stored, and which were computed in this run."""
    is_stored = scores.groupby("data", sort=False)["is_stored"].first()
    if is_stored.all():
        return "Stored scores: the data were not given to this run."
    if not is_stored.any():
        return "The scores were computed in this run."
    fresh = listed(is_stored.index[~is_stored])
    return f"The scores of {fresh} were computed in this run, and the rest are stored."


def of_the_map(gains: pd.DataFrame) -> str:
    small, large = (gains[(gains[["size", "years"]] == DESIGNS[i]).all(axis=1)] for i in (0, -1))
    no_difference = small.loc[small["strength"] == 0, "gain"].mean()
    lasting = large[(large["strength"] == 2) & (large["persistence"] == 0.8)]
    gain = lasting.set_index("setting")["gain"]
    hidden = gains.loc[gains["setting"] == "hidden", "gain"]
    return (
        f"Where individuals do not differ at all, the extra parameters change the score of the "
        f"smallest study by {-no_difference:+.1%}. The greatest loss anywhere is "
        f"{-gains['gain'].min():.0%}. Take instead differences of strength 2 and persistence 0.8, "
        f"in the largest study. The richer model gains {_percent(gain['seen'])} if it sees each "
        f"one's kind, {_percent(gain['disturbed'])} if the population has also been disturbed, "
        f"and {_percent(gain['hidden'])} if the kind is hidden. With the kind hidden it gains "
        f"over 3% in {(hidden > 0.03).mean():.0%} of the cells, and loses over 1% in "
        f"{(hidden < -0.01).mean():.0%}. The median standard error of a cell is "
        f"{100 * gains['se'].median():.1f} points."
    )


def cases_table(cases: pd.DataFrame, gains: pd.DataFrame) -> pd.DataFrame:
    """Read each case's gain from the map of the largest study, between its cells."""
    table = cases[["strength", "persistence"]].map("{:.2f}".format).rename(columns=str.capitalize)
    marked = zip(ascii_uppercase, cases.itertuples(), strict=False)
    table.insert(0, "Case", [f"{mark}. {case.paper}: {case.case}" for mark, case in marked])
    largest = gains[(gains[["size", "years"]] == DESIGNS[-1]).all(axis=1)]
    for setting in SETTINGS:
        cells = largest[largest["setting"] == setting]
        grid = cells.pivot(index="persistence", columns="strength", values="gain")
        table[setting.capitalize()] = [
            _percent(_between(grid, case.strength, case.persistence)) for case in cases.itertuples()
        ]
    return table


def real_table(scores: pd.DataFrame) -> pd.DataFrame:
    lines = []
    whole = scores[scores["site"] == ALL_SITES]
    for (data, target), rows in whole.groupby(["data", "target"], sort=False):
        rows = rows.set_index("model")
        default = rows[rows["is_default"]].iloc[0]
        verdict = rows.loc["no_change", "verdict"]
        line = {
            "Data": data,
            "Target": TARGETS[target],
            "Forecasts": default["forecasts"],
            "Default's score": f"{default['crps']:.2f} ({default['se']:.2f})",
        }
        for layer in ("quality", "memory"):
            change = rows.reindex([layer])[["less_default", "less_default_se"]].iloc[0]
            line[MODELS[layer]] = "" if change.isna().any() else _with_error(*change)
        needed = "See below" if data == GPDD else MODELS.get(verdict, "Too short to tell")
        lines.append(line | {"In its 95% range": f"{default['coverage']:.0%}", "Needed": needed})
    return pd.DataFrame(lines)


def of_the_gpdd(scores: pd.DataFrame) -> str:
    rows = scores[scores["data"] == GPDD].set_index("model")
    counts = rows.loc["counts"]
    parts = (part.partition(": ") for part in rows.loc["no_change", "verdict"].split("; "))
    tally = {verdict: int(series) for verdict, _, series in parts}
    untested = (
        f" Another {tally['not tested']} could not be fitted." if "not tested" in tally else ""
    )
    return (
        f"Over the GPDD's series, the model of counts scored {counts['crps']:.2f} (standard error "
        f"{counts['se']:.2f}), and its 95% range held {counts['coverage']:.0%} of the outcomes. "
        f"One by one, {tally.get('counts', 0)} series called for that model, "
        f"{tally.get('no_change', 0)} for no change, and {tally.get('too short', 0)} were too "
        f"short to tell.{untested}"
    )


def of_coverage(scores: pd.DataFrame) -> str:
    default = _censuses(scores).query("is_default")
    sentences = []
    for target, quantity in (
        ("total", "the total"),
        ("distribution", "a stage's or a size's share"),
    ):
        held = default[default["target"] == target].set_index("data")
        sentences.append(
            f"In the median census, the 95% range held {quantity} "
            f"{held['coverage'].median():.0%} of the time, and the 80% range "
            f"{held['coverage_80'].median():.0%}."
        )
        short = held.loc[held["coverage"] < _FAR_TOO_SELDOM, "coverage"]
        if len(short):
            names = listed(f"{data} ({share:.0%})" for data, share in short.items())
            sentences.append(f"The 95% range was far too narrow for {names}.")
    return " ".join(sentences)


def _censuses(scores: pd.DataFrame) -> pd.DataFrame:
    return scores[(scores["site"] == ALL_SITES) & (scores["data"] != GPDD)]


def _between(grid: pd.DataFrame, strength: float, persistence: float) -> float:
    by_persistence = [np.interp(strength, grid.columns, row) for row in grid.to_numpy()]
    return float(np.interp(persistence, grid.index, by_persistence))


def _number(censuses: int) -> str:
    return str(censuses or "none")


def _percent(share: float) -> str:
    return f"{round(100 * share)}%".replace("-", "−")


def _with_error(change: float, se: float) -> str:
    return f"{round(change, 2) + 0:+.2f} ({se:.2f})".replace("-", "−")
