"""Report what a census's model has beyond the textbook's: its terms, its sites and its seeds."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from varipop._core.features import Feature
from varipop._core.options.census import Study
from varipop._core.words import number, percent, quoted, span
from varipop.inference.census import CensusFit
from varipop.inference.census.risks import Risks
from varipop.inference.effects import Outlook
from varipop.models.errors import UndeterminedError
from varipop.reports import model
from varipop.reports.forecast import chance, size
from varipop.reports.report import Report, why_not

_ASSUMPTIONS = {
    Feature.DENSITY: "Growth falls in a line with the logarithm of the numbers. Below the fewest "
    "that were seen, it rises no further.",
    Feature.TREND: "The rates changed steadily during the study, and now stay as they last were.",
    Feature.SITES: "Each site keeps its own rates, all share their years, and nobody moves between "
    "them. So the best sites come to hold most of the population.",
    Feature.TRANSIENTS: "Survival, the numbers and λ are those of the residents.",
}


def add_features(report: Report, fit: CensusFit, risks: Risks | None, options: Study) -> list[str]:
    """Return the answer's paragraphs."""
    effects = {
        feature: f"without which λ would be {number(rate, 4)}"
        for feature, rate in fit.growth_without().items()
    }
    if fit.detection:
        effects |= of_behaviour(report, fit.detection.behaviour)
    if risks:
        effects |= model.on_the_outlook(Outlook.of(risks.answer.forecast), risks.without)
    sentence = model.add_model_section(report, fit.support, effects, plain=options.is_plain)
    if fit.detection and fit.detection.behaviour:
        sentence += (
            f" With all animals alike, survival would be {number(fit.detection.plain_survival)}."
        )
    if options.formula:
        report.options["formula"] = options.formula
    report.assume(*(_ASSUMPTIONS[name] for name in fit.support.supported if name in _ASSUMPTIONS))
    return list(
        filter(None, [sentence, _add_sites(report, fit), _add_seeds(report, risks, options)])
    )


def of_behaviour(report: Report, sizes: Mapping[str, float]) -> dict[Feature, str]:
    """Record the transients and the trap response, and return a clause on each."""
    clauses = {}
    if Feature.TRANSIENTS in sizes:
        clauses[Feature.TRANSIENTS] = f"{percent(sizes[Feature.TRANSIENTS])} of the newly marked"
    if Feature.TRAP_RESPONSE in sizes:
        odds = number(np.exp(sizes[Feature.TRAP_RESPONSE]), 2)
        clauses[Feature.TRAP_RESPONSE] = f"it multiplies the next odds of capture by {odds}"
    if sizes:
        report.value("behaviour", dict(sizes))
    return clauses


def latest_growth(report: Report, fit: CensusFit) -> str:
    """Return the sentence that follows λ, if the rates have a trend."""
    if Feature.TREND not in fit.support.supported:
        return ""
    rate, ends = fit.latest_growth()
    report.value("latest_lambda", float(rate), tuple(ends), label=f"λ in the last {report.unit}")
    change = "worsened" if rate < fit.life_cycle.growth_rate else "improved"
    return (
        f"But the rates have {change}: the forecast keeps those of the last {report.unit}, whose "
        f"λ is {number(float(rate))} ({span(ends)})."
    )


def _add_sites(report: Report, fit: CensusFit) -> str:
    if len(fit.records.sites) < 2:
        return ""
    try:
        table = fit.site_growth()
    except UndeterminedError as reason:
        report.undetermined(why_not(reason), "lambda_by_site")
        return ""
    complete = table.dropna()
    ends = complete["low"].to_dict(), complete["high"].to_dict()
    report.value("lambda_by_site", complete["estimate"].to_dict(), ends)
    section = report.section("sites", "Sites")
    section.say(
        "Each site's survival, growth and recruits were compared with those of all sites in the "
        "same years. A site with few records can seem very good or very bad by chance."
    )
    shown = {
        "Site": complete.index,
        "Fates": complete["fates"].to_numpy(),
        "λ": complete["estimate"].to_numpy(),
        "95% interval": [span(pair) for pair in complete[["low", "high"]].to_numpy()],
    }
    section.table(pd.DataFrame(shown), "The growth rate of each site.")
    if Feature.SITES not in fit.support.supported:
        return ""
    worst, best = (
        f"{number(complete['estimate'][site])} at {quoted(site)}"
        for site in (complete["estimate"].idxmin(), complete["estimate"].idxmax())
    )
    return f"By site, λ runs from {worst} to {best}."


def _add_seeds(report: Report, risks: Risks | None, options: Study) -> str:
    if not options.seed_bank:
        report.assume(
            "There is no unseen seed bank or dormant stage: every recruit comes from the parents "
            "of the census before. If there is a seed bank, state its rates with `seed_bank`."
        )
        return ""
    report.options["seed_bank"] = options.seed_bank
    report.assume(
        "The seed bank's rates are as you stated, and not from the data. Births are calibrated to "
        "give the recruits that were seen, so λ is as it would be without it. The seeds that will "
        "come up are counted only if the threshold is 1."
    )
    if not (risks and risks.without_seeds):
        return ""
    without = risks.without_seeds
    report.value("extinction_probability_without_seed_bank", without.risk)
    return (
        f"Without the seed bank that you stated, the risk would be "
        f"{chance(without.risk, risks.answer.forecast.runs)}, and the last median "
        f"{size(without.median)}."
    )
