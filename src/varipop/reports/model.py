"""Say which features the data supported, and what each did to the answer."""

from collections.abc import Mapping

import pandas as pd

from varipop._core.features import Feature
from varipop._core.words import listed, percent
from varipop.inference.candidates import Support
from varipop.inference.effects import Outlook
from varipop.reports.forecast import chance, size
from varipop.reports.report import Report

NAMES = {
    Feature.DENSITY: "density dependence",
    Feature.TREND: "a change in growth over time",
    Feature.RUNS_OF_YEARS: "runs of good and bad years",
    Feature.COUNTING_ERROR: "errors of counting",
    Feature.SITES: "lasting differences among sites",
    Feature.CURVED_SURVIVAL: "survival that curves with size",
    Feature.CURVED_GROWTH: "growth that curves with size",
    Feature.CURVED_BREEDING: "a chance of breeding that curves with size",
    Feature.CURVED_OUTPUT: "births that curve with size",
    Feature.CHANGING_SCATTER: "a scatter of growth that changes with size",
    Feature.FATAL_BREEDING: "breeding that is fatal",
    Feature.TRANSIENTS: "animals that only pass through",
    Feature.TRAP_RESPONSE: "a response to being caught",
    Feature.MEASUREMENT_ERROR: "errors of measurement",
    Feature.SHARED_YEARS: "good and bad years that the sites share",
    Feature.MISSCORING: "misscored states",
}
_MOST_SHOWN = 8  # candidates
_LEAST_RISK = 0.01  # with less change than this, the numbers show a feature's effect better


def add_model_section(
    report: Report, support: Support, effects: Mapping[Feature, str], *, plain: bool
) -> str:
    """Return the answer's sentence. `effects` say, in a clause, what some features did."""
    table, chances = support.summary(), support.chances
    report.options["model"] = "plain" if plain else "auto"
    report.value("model", table.to_dict("records"))
    report.value("features", list(support.supported))
    report.value("feature_chances", chances)
    clauses = _named(support.supported, effects)
    if len(support.candidates) == 1:
        return f"The model has {clauses}." if clauses else ""

    section = report.section("model", "Which model the data call for")
    section.say(
        "Several models were fitted, and each has a weight by how well it predicts the data. The "
        "intervals, and any forecast, mix them all. The estimates are those of the simplest, with "
        "only the features that make the data at least five times as likely."
    )
    features = {
        "Feature": [NAMES[feature].capitalize() for feature in chances],
        "Weight": [chance(weight, runs=3_000) for weight in chances.values()],
        "In the estimates": ["Yes" if name in support.supported else "No" for name in chances],
    }
    section.table(pd.DataFrame(features), "The total weight of the models that have each feature.")
    best = table[:_MOST_SHOWN]
    shown = {
        "Model": best["candidate"].str.replace("_", " ").str.capitalize(),
        "Weight": [percent(round(weight, 3)) for weight in best["weight"]],
    }
    section.table(pd.DataFrame(shown), "The best supported models.")
    clear = f"The data clearly support {clauses}."
    if not clauses:
        clear = "The data show no clear need for more than the textbook model."
    if likely := _named(support.likely, effects):
        return f"{clear} The answer also gives weight to {likely}."
    return clear if clauses else f"{clear} The intervals allow for more, in case it is hidden."


def _named(features: list[Feature], effects: Mapping[Feature, str]) -> str:
    clauses = [
        NAMES[name] + (f" ({effects[name]})" if name in effects else "") for name in features
    ]
    return listed(clauses, len(clauses)) if clauses else ""


def on_the_outlook(answer: Outlook, without: Mapping[Feature, Outlook]) -> dict[Feature, str]:
    """Say what leaving out each feature would do to the risk or, if little, to the numbers."""
    clauses = {}
    for feature, other in without.items():
        if abs(other.risk - answer.risk) >= _LEAST_RISK:
            clauses[feature] = f"without which the risk would be {chance(other.risk, runs=3_000)}"
        elif other.median or answer.median:
            clauses[feature] = f"without which the last median would be {size(other.median)}"
    return clauses
