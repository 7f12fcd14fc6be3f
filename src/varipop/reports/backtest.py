"""Report a back-test, and end the answer with the model that is needed."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from varipop._core.words import count, listed, percent, quoted, sentence
from varipop.inference.backtest import Backtest
from varipop.inference.backtest.scores import DISTRIBUTION, LAYERED, TOTAL
from varipop.models.errors import UndeterminedError
from varipop.reports.report import Report, Section

_HOW_TO_READ = (
    "The score is the continuous ranked probability score (CRPS): the mean error of a forecast, "
    "allowing for its spread. It is divided by that of “no change”, so under 1 is better than "
    "assuming that things stay as they are. A model does as well as another if it is clearly no "
    "more than a tenth behind it."
)


def add_backtest(report: Report, backtest: Backtest | UndeterminedError | None) -> None:
    """Call this last, since its verdict ends the answer."""
    if backtest is None:
        return
    if isinstance(backtest, UndeterminedError):
        report.values |= dict.fromkeys(("backtest", "backtest_choice"))
        report.answer.append(f"There is no back-test. {sentence(backtest)}")
        return
    report.options |= {"hold_out": len(backtest.censuses), "ahead": backtest.ahead}
    report.value("backtest", _findings(backtest), why=None)
    choices = {target: {"model": c.model} | vars(c) for target, c in backtest.choices.items()}
    report.value("backtest_choice", choices | {"sentence": backtest.verdict}, why=None)
    report.answer += [f"{_design(backtest)} {_outcome(backtest)}", backtest.verdict]
    report.closing_table = _overview(backtest)
    report.describe(_method(backtest))

    section = report.section("backtest", "Which model forecasts best?")
    section.say(f"{_design(backtest)} {_HOW_TO_READ}")
    for target in backtest.choices:
        _add_target(section, backtest, target)
    _add_forecasts(section, backtest)
    for text in _stand_ins(backtest):
        section.say(text)
    section.say(backtest.verdict)
    report.put_first("plans", "red_list", "backtest")


def _findings(backtest: Backtest) -> dict[str, Any]:
    """By model. The total's numbers come first, and the rest have the same keys."""

    def of_model(summary: pd.DataFrame, model: str) -> dict[str, Any]:
        rows: dict[tuple[str, str], dict[str, Any]] = summary.to_dict("index")
        return rows[TOTAL, model] | {DISTRIBUTION: rows.get((DISTRIBUTION, model))}

    whole, parts = backtest.summary(), {"by_steps": "steps"}
    if backtest.sites:
        parts["by_site"] = "site"
    findings = {model: of_model(whole, model) for model in whole.loc[TOTAL].index}
    for key, by in parts.items():
        groups = backtest.summary(by).groupby(by, sort=False)
        for model, entry in findings.items():
            entry[key] = {name: of_model(rows.droplevel(by), model) for name, rows in groups}
    return findings


def _design(backtest: Backtest) -> str:
    held_out = count(len(backtest.censuses), "census", "censuses")
    where = f" at each of {len(backtest.sites)} sites" if backtest.sites else ""
    return (
        f"A back-test held out the last {held_out}. Each model was refitted before each of them, "
        f"and forecast up to {backtest.ahead} ahead{where}."
    )


def _outcome(backtest: Backtest) -> str:
    totals = backtest.summary().loc[TOTAL]
    usual = totals.loc[backtest.usual_model]
    outcome = (
        "A score is the error over that of no change, with its standard error. "
        f"With the fitted model, “{backtest.name_of(backtest.usual_model)}”, the 95% range "
        f"held the total in {percent(usual['coverage'])} of "
        f"{count(int(usual['forecasts']), 'forecast')}."
    )
    idle = [f"“{backtest.name_of(m)}”" for m in LAYERED if backtest.adds_nothing(m)]
    if idle:
        outcome += f" Adding {listed(idle, last='or')} clearly does not improve on it by a tenth."
    return outcome


def _overview(backtest: Backtest) -> pd.DataFrame:
    summary = backtest.summary()
    models = summary.loc[TOTAL].index
    table = {"Model": [backtest.name_of(model).capitalize() for model in models]}
    for target in backtest.choices:
        rows = summary.loc[target]
        name = "Total" if target == TOTAL else f"{backtest.kind.capitalize()}s"
        scores = _with_errors(rows["crps"], rows["se"])
        table[f"{name}: score"] = scores.reindex(models).to_numpy()
        table[f"{name} held"] = rows["coverage"].map(percent).reindex(models).to_numpy()
    return pd.DataFrame(table)


def _add_target(section: Section, backtest: Backtest, target: str) -> None:
    rows = backtest.summary().loc[target]
    quantity = "the total counted"
    if target == DISTRIBUTION:
        quantity = (
            "the share in each class of size" if backtest.kind == "size" else "each class's share"
        )
    table = {
        "Model": [backtest.name_of(model).capitalize() for model in rows.index],
        "Score": _with_errors(rows["crps"], rows["se"]),
        "Behind the best": _with_errors(rows["behind"], rows["behind_se"]),
        "In the 80% range": rows["coverage_80"].map(percent),
        "In the 95% range": rows["coverage"].map(percent),
    }
    caption = (
        f"Forecasts of {quantity}: {rows['forecasts'].iloc[0]:,} by each model. The standard "
        "errors, in brackets, allow for the years that forecasts share."
    )
    section.table(pd.DataFrame(table), caption)
    caption = (
        f"The scores for {quantity}, with one standard error of the difference from no change."
    )
    section.figure(partial(backtest.plot, target=target), caption, 0.9 + 0.25 * len(rows))


def _add_forecasts(section: Section, backtest: Backtest) -> None:
    where = " at the site with the most" if backtest.sites else ""
    section.figure(
        backtest.plot_forecasts,
        f"The totals that were held out{where}. Before each are its forecasts by "
        f"“{backtest.name_of(backtest.usual_model)}”, with the most distant on the left.",
    )
    for by, heading in (("steps", "Steps ahead"), ("site", "Site")):
        if by == "steps" or backtest.sites:
            scores = backtest.summary(by).xs(TOTAL, level="target")["crps"].unstack(sort=False)
            scores = scores.drop(columns="no_change").round(2)
            scores.columns = [backtest.name_of(model).capitalize() for model in scores.columns]
            table = scores.rename_axis(heading).reset_index()
            section.table(table, f"The scores for the total, by {heading.lower()}.")


def _stand_ins(backtest: Backtest) -> list[str]:
    sentences = [
        f"{quoted(backtest.name_of(model).capitalize())} could never be fitted: {why}."
        for model, why in backtest.left_out.items()
    ]
    rows = backtest.forecasts()
    rows = rows[(rows["target"] == TOTAL) & (rows["unfitted"] != "")]
    for model, unfitted in rows.groupby("model", sort=False)["unfitted"]:
        sentences.append(
            f"For {count(len(unfitted), 'forecast')}, “{backtest.name_of(model)}” could not be "
            f"fitted, and was scored on the next simpler model's. {sentence(unfitted.iloc[0])}"
        )
    return sentences


def _method(backtest: Backtest) -> str:
    mix = ""
    if DISTRIBUTION in backtest.choices:
        mix = f", and of the share in each class of {backtest.kind},"
    return (
        f"{_design(backtest)} Forecasts of the logarithm of the total{mix} were given the "
        "continuous ranked probability score (Gneiting and Raftery 2007), over that of a random "
        "walk with no drift. Models were compared in pairs (Diebold and Mariano 1995), allowing "
        "for shared years."
    )


def _with_errors(values: pd.Series, errors: pd.Series) -> pd.Series:
    def written(value: float, error: float) -> str:
        if np.isnan(value):
            return "–"
        return f"{value:.2f} ({error:.2f})" if error > 0 else f"{value:.2f}"

    return values.combine(errors, written)
