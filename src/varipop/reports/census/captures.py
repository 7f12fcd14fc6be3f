"""Report the classical models of capture histories."""

import numpy as np
import pandas as pd

from varipop._core.words import count, listed, number, quoted, span
from varipop.inference.capture import CaptureFit
from varipop.reports.census.wordings import CAPTURE_CHECKS
from varipop.reports.report import Report, Section

APPARENT = (
    "Survival is apparent: an individual that leaves for good, or loses its mark, counts as dead."
)
_MOST_NAMED = 6  # rates, in the answer


def capture_models(fit: CaptureFit) -> str:
    """Say how many models were fitted, and of which kind."""
    kind = "multistate" if len(fit.histories.states) > 1 else "Cormack–Jolly–Seber"
    return count(len(fit.models), f"{kind} model")


def add_captures_section(report: Report, fit: CaptureFit) -> None:
    parts = ("models", "survival", "detection", "movement")
    findings = {part: getattr(fit, part) for part in parts} | {"unidentified": fit.unidentified}
    report.value("captures", findings, why=None)
    section, best = report.section("captures", "Models of the recaptures"), fit.models.iloc[0]
    section.say(
        f"{capture_models(fit)} were fitted by maximum likelihood. The lowest "
        f"AIC is that with survival ~ {best['survival']} and detection ~ {best['detection']}. "
        "Models within about 2 of it fit as well."
    )
    add_models(section, fit.models)
    summary = fit.summary()
    table = {
        "Rate": summary.index,
        "Estimate": summary["estimate"].to_numpy(),
        "95% interval": intervals(summary),
    }
    section.table(pd.DataFrame(table), "The best model's rates. Survival is per unit of time.")
    section.figure(
        fit.plot,
        "The best model's survival and detection, with 95% intervals.",
        0.9 + 0.17 * min(len(fit.survival) + len(fit.detection), 60),
    )
    if fit.unidentified:
        report.warn(
            "unidentified",
            f"The recaptures cannot identify {listed(map(quoted, fit.unidentified))}, which are "
            "null. Where both rates vary in time, only the product of the last two is known.",
        )
    elif "time" in fit.survival and "time" in fit.detection:
        report.warn(
            "last_step_confounded",
            "Survival in the last step is told from detection at its end only by the model's form. "
            "Trust their product more than either.",
        )
    if (at_limit := summary.index[summary["estimate"].notna() & summary["low"].isna()]).size:
        report.warn(
            "rate_at_limit",
            f"There is no interval for {listed(map(quoted, at_limit))}, estimated as 0 or 1.",
        )
    if failed := int(fit.models["aic"].isna().sum()):
        report.note(
            "models_failed",
            f"{count(failed, 'model')} of the recaptures did not converge, and have no AIC.",
        )


def add_captures_answer(report: Report, fit: CaptureFit, steady: CaptureFit) -> None:
    """Give the rates as the whole answer. In `steady`, survival depends on the state alone."""
    states, survival = fit.histories.states, steady.survival
    report.value("stages", list(states))
    for key, table in (("survival", survival), ("detection", steady.detection)):
        by = [name for name in ("state", "time") if name in table][:1]
        mixed = len(table.columns) - 4 > len(by)  # its mean over the rest has no interval
        if mixed:
            table = table.groupby(by or (lambda _: 0), sort=False)[["estimate"]].mean()
        ends = None if mixed else (table["low"].to_numpy(), table["high"].to_numpy())
        report.value(key, table["estimate"].to_numpy(), ends, why=None)
    rates = [
        f"{number(row.estimate)}{'' if np.isnan(row.low) else f' ({span((row.low, row.high))})'}"
        + (f" in {quoted(state)}" if len(states) > 1 else "")
        for state, row in zip(states, survival.itertuples(), strict=True)
    ]
    seen = steady.detection["estimate"].dropna()
    detection = (
        span((seen.min(), seen.max()), 2)
        if seen.max() - seen.min() > 0.005
        else number(seen.min(), 2)
    )
    report.answer.append(
        "Apparent survival per unit of time, with its 95% interval, is "
        f"{listed(rates, _MOST_NAMED)}."
    )
    report.answer.append(f"The chance that a living animal is caught is {detection}.")
    if (gain := steady.models["aic"].iloc[0] - fit.models["aic"].iloc[0]) > 2:
        report.warn(
            "survival_varies",
            f"Survival ~ {fit.models['survival'].iloc[0]} fits better, by {gain:.1f} in AIC. So "
            "the answer's survival is an average, and its intervals do not allow for other years.",
        )
    report.assume(APPARENT)
    report.add_checks(fit.diagnostics, CAPTURE_CHECKS)


def add_models(section: Section, models: pd.DataFrame) -> None:
    shown = models.drop(columns="aic").astype({"parameters": "Int64"})
    for name in ("neg2lnl", "delta_aic"):
        shown[name] = shown[name].map("{:,.2f}".format, na_action="ignore")
    shown.columns = ["Survival", "Detection", "Parameters", "−2 ln L", "ΔAIC"]
    section.table(shown, "What each rate depends on, in the models that were compared.")


def intervals(table: pd.DataFrame) -> list[str | None]:
    pairs = zip(table["low"], table["high"], strict=True)
    return [None if np.isnan(low) else span((low, high)) for low, high in pairs]
