"""Our extensions, boiled down for the notebook and the claims."""

import numpy as np
import pandas as pd

from varipop.compendium.results import Results
from varipop.papers.freckleton2011.experiments.fit_test import LEVEL
from varipop.papers.freckleton2011.model.cases import CASE, NOTABLE, OURS, SCENARIOS, TITLES

CONTROL = "true log-gamma"
BIAS_CLASSES = ("up to 2%", "2 to 5%", "5 to 10%", "over 10%")
TARGETS = (
    ("SD ±20%", "sd", 0.2),
    ("SD ±10%", "sd", 0.1),
    ("SD ±5%", "sd", 0.05),
    ("shares ±10 points", "shares", 0.1),
    ("shares ±5 points", "shares", 0.05),
)


def under_error(results: Results) -> pd.DataFrame:
    """Return the median and the middle 80% of each estimate, by error, level and method."""
    by = ["error", "method", "level", "parameter"]
    long = results["robustness"].melt(by[:3], ["carry_over", "sigma"], "parameter")
    return _mean_and_sd(long.groupby(by)["value"])


def alarms(results: Results) -> pd.DataFrame:
    """Return how often the test rejects, by the size of the bias that it should catch."""
    tests = results["fit_test"].merge(results["exact"][[*CASE, "states", "bias_0"]])
    size = tests["bias_0"].abs().fillna(np.inf)  # no fit at all is the worst kind
    classes = pd.cut(size, [-1, 0.02, 0.05, NOTABLE, np.inf], labels=BIAS_CLASSES)
    classes = classes.cat.set_categories([CONTROL, *BIAS_CLASSES])
    tests = tests.assign(
        bias=classes.where(tests["source"] == "model", CONTROL),
        rejected=(tests["p_value"] <= LEVEL).astype(float).where(tests["failure"] == ""),
        refused=tests["failure"] != "",
    )
    return (
        tests.groupby(["states", "sites", "bias"], observed=False)
        .agg(
            rejected=("rejected", "mean"), tested=("rejected", "count"), refused=("refused", "sum")
        )
        .reset_index()
    )


def growth_rates(results: Results) -> pd.DataFrame:
    surveys = results["growth"].groupby(["lam", "year"])
    others = surveys.agg(
        sd=("from_states", "std"),
        sd_counts=("from_counts", "std"),
        in_end_state=("in_end_state", "mean"),
    )
    return _mean_and_sd(surveys["from_states"]).merge(others.reset_index())


def transitions_needed(results: Results) -> pd.DataFrame:
    """Return the smallest survey tried that meets each target, as every larger one does."""
    rows = []
    for scenario in SCENARIOS:
        design = results["design"]
        for states, sizes in design[design["scenario"] == scenario].groupby("states"):
            sizes = sizes.set_index("transitions").sort_index(ascending=False)
            row = {"population": TITLES[scenario], "states": states}
            for name, error, target in TARGETS:
                enough = sizes.index[sizes[error].cummax() <= target]
                row[name] = f"{enough.min():,}" if len(enough) else f"> {sizes.index.max():,}"
            rows.append(row)
    return pd.DataFrame(rows)


def dropped(results: Results) -> pd.DataFrame:
    """Count the replicates that could not be used, leaving aside designs with two states."""
    ours = f"states > 2 and reading == {OURS!r}"
    bias, precision = (results[name].query(ours) for name in ("bias", "precision"))
    parts = {
        "Table 1": bias.query("states in (3, 5, 10)"),
        "Tables A1–A4": bias,
        "Table 2": precision.query("transitions == 500 and states in (3, 5)"),
    }
    for number, (_, part) in enumerate(precision.groupby("transitions"), 5):
        parts[f"Table A{number}"] = part
    totals = pd.DataFrame(
        {name: part[["replicates", "reducible", "kept"]].sum() for name, part in parts.items()}
    ).T
    totals["no fit"] = totals["replicates"] - totals["reducible"] - totals.pop("kept")
    return totals.rename_axis("table").reset_index()


def _mean_and_sd(estimates: "pd.api.typing.SeriesGroupBy") -> pd.DataFrame:
    table = estimates.quantile([0.5, 0.1, 0.9]).unstack()[[0.5, 0.1, 0.9]]
    table.columns = ["median", "low", "high"]
    table["se"] = 1.2533 * estimates.sem()  # of the median of a normal sample
    return table.assign(fitted=estimates.count(), surveys=estimates.size()).reset_index()
