"""Report the transition matrix, the long run, the forecast and its skill."""

from functools import partial

import numpy as np
import pandas as pd

from varipop._core.features import Feature
from varipop._core.options.survey import Study
from varipop._core.progress import track
from varipop._core.words import count, listed, percent, quoted
from varipop.inference.fit import Check, attempt
from varipop.inference.intervals import Estimated
from varipop.inference.survey import TransitionFit
from varipop.inference.survey.clustering import MIN_CLUSTERS, MIN_STEPS
from varipop.models.errors import UndeterminedError
from varipop.reports.methods import of_model_choice
from varipop.reports.model import add_model_section
from varipop.reports.report import Report

_RULES = {
    "matrix": "The matrix’s probabilities",
    "median_state": "The matrix’s median state",
    "no_change": "No change",
    "usual_shares": "The usual shares, whatever the state now",
}


def add_transitions_section(report: Report, fit: TransitionFit) -> None:
    moves, stuck = fit.transitions, listed(map(quoted, fit.chain.never_left))
    size = {"transitions": moves.step.size, "clusters": moves.clusters, "steps": moves.steps}
    report.values |= {"states": moves.states, "transition_counts": fit.counts, "gaps": moves.gaps}
    report.values |= size
    why = f"No transition was seen from {stuck}, so where sites go from there is not estimable."
    report.value("transition_matrix", *fit.matrix, why=why)
    report.value("never_left", list(fit.chain.never_left))
    same, up, down = (
        percent(np.mean(np.sign(moves.after - moves.before) == way)) for way in (0, 1, -1)
    )
    apart = f" ({report.step} later)" if report.step.unit and not report.step.yearly else ""
    report.answer.append(
        f"From one census to the next{apart}, {same} of sites kept their state, {up} became denser "
        f"and {down} sparser ({count(moves.step.size, 'transition')})."
    )
    report.describe(
        f"A Markov chain of {len(moves.states)} density states (Freckleton et al. 2011) was "
        f"estimated from {count(moves.step.size, 'transition')}. Its intervals took "
        f"{count(moves.clusters, 'cluster')} as the independent units.",
        of_model_choice(fit.support),
    )
    _warn_if_small(report, fit)
    report.assume(
        "A site’s next state depends on its present state alone, by the same matrix every year.",
        "A missed census is unrelated to density.",
        "A misscored state is one too high or one too low, equally often. The matrix, the long run "
        "and the forecast are of the true states; the skill and the regression are of the scores."
        if fit.misscored
        else "States are scored without error.",
    )

    section = report.section("transitions", "Transitions")
    section.figure(fit.plot_history, "The states of the sites at each census.")
    caption = "The chance of each move. Every column sums to 1, and sites on the diagonal stay put."
    section.figure(fit.chain.plot, caption, height=3.5)
    allows_for_years = moves.steps >= MIN_STEPS or Feature.SHARED_YEARS in fit.support.chances
    widen = ", and widen for years that the sites may share" if allows_for_years else ""
    section.say(
        f"The intervals take {count(moves.clusters, 'cluster')} as the independent units{widen}."
    )
    section.table(_moves(fit), "Each move, with its 95% interval.")


def _warn_if_small(report: Report, fit: TransitionFit) -> None:
    clusters, steps = fit.diagnostics["enough_clusters"], fit.transitions.steps
    if fit.transitions.clusters == 1:
        report.warn(
            "one_cluster",
            "There is one site or cluster, so its transitions were taken to be independent. "
            "The intervals say nothing of other places.",
        )
    elif not clusters.passed:
        report.warn(
            "few_clusters",
            "The survey has few independent units: in effect "
            f"{count(clusters['effective_clusters'], 'cluster')} of equal size. Its 95% intervals "
            "may hold the truth less often than they claim.",
        )
    if steps < MIN_STEPS and Feature.SHARED_YEARS not in fit.support.chances:
        report.assume("Every year is like those surveyed, so the intervals leave out other years.")


def add_model(report: Report, fit: TransitionFit, options: Study) -> None:
    effects = {Feature.SHARED_YEARS: "which widen the intervals"}
    if fit.misscored:
        report.value("misscored", fit.misscored)
        stay = np.average(
            np.nan_to_num(fit.chain.matrix.diagonal()), weights=fit.chain.counts.sum(0)
        )
        effects[Feature.MISSCORING] = (
            f"{percent(fit.misscored)} of scores are one out, so that {percent(stay)} of sites "
            "truly kept their state"
        )
    sentence = add_model_section(report, fit.support, effects, plain=options.is_plain)
    report.answer += filter(None, [sentence])


def add_forecast_section(report: Report, fit: TransitionFit, options: Study) -> None:
    section, moves = report.section("forecast", "The long run, and a forecast"), fit.transitions
    states, start, cure = moves.states, fit.last_shares, ""
    assumed = "The long run and the forecast rest on `never_left`, so they have no intervals."
    if (stuck := fit.chain.never_left) and options.never_left:
        behaviour = (
            "stay there" if options.never_left == "stay" else "move like those of the nearest state"
        )
        report.assume(f"Sites in {listed(map(quoted, stuck))} {behaviour}.")
    elif stuck:
        cure = " To assume what they do, give `never_left`."
    last = np.flatnonzero(moves.tallies.any(axis=1))[-1]
    table = pd.DataFrame({"State": states, "Last census": start})
    try:
        shares, ends = long_run = fit.stationary()
    except UndeterminedError as reason:
        report.undetermined(f"There is {reason}.{cure}", "stationary")
        report.answer.append("These data do not determine where the sites will settle.")
    else:
        report.value("stationary", shares, ends, why=assumed)
        for problem in fit.completed_chain.problems:
            report.warn(
                "states_never_left", f"As estimated, {problem}. A longer survey may see them leave."
            )
        lowest, highest = (
            percent(shares[i])
            + ("" if np.isnan(ends).any() else f" ({' to '.join(map(percent, ends[:, i]))})")
            for i in (0, -1)
        )
        if fit.diagnostics.get("present_state_enough", Check()).passed is False:
            report.answer.append(
                "A site's earlier states matter too, so the matrix alone does not say where the "
                "sites will settle."
            )
        else:
            report.answer.append(
                f"If that goes on, {lowest} of sites will in the long run be in the lowest state, "
                f"{quoted(states[0])}, and {highest} in the highest, {quoted(states[-1])}. In "
                f"{moves.censuses[last]} those shares were {percent(start[0])} and "
                f"{percent(start[-1])}."
            )
        table = table.assign(**with_interval("Long run", long_run))
    section.table(table, "The share of sites in each state. The long run is the matrix's own.")

    try:
        report.value("forecast", *fit.forecast(years=options.years), why=assumed)
    except UndeterminedError as reason:
        report.undetermined(f"There is {reason}.{cure}", "forecast")
        return
    section.figure(
        partial(fit.plot_forecast, options.years),
        f"The forecast from the {count(int(moves.tallies[last].sum()), 'site')} of "
        f"{moves.censuses[last]}. The bands are 95% intervals for the expected shares: a single "
        "good or bad year can fall far outside them.",
    )


def add_skill_section(report: Report, fit: TransitionFit) -> None:
    if skill := report.attempt(lambda: fit.skill, None):
        report.value("forecast_error", skill.errors)
    if not skill or (gain := report.attempt(skill.gain, None)) is None:
        report.value("skill", None, why=None)
        return
    report.describe("Forecasts were tested on each step in turn, by the ranked probability score.")
    report.value("skill", gain, label="Forecast skill against “no change”", write=percent)
    won = int((skill.scores["matrix"] < skill.scores["no_change"]).sum())
    report.answer.append(
        f"On years that it had not seen, the matrix erred {_against(gain)} “no change”, and did "
        f"better in {won} of {count(len(skill.scores), 'step')}. When it had to name one state "
        f"for each site, it erred {_against(skill.gain('median_state'))} “no change”."
    )
    section = report.section("skill", "Forecast skill")
    section.say(
        "Each step in time was held out in turn, and its sites were forecast from the other steps. "
        "The error is the ranked probability score, which for a forecast of one state is the "
        "number of states by which it misses. The score favours a forecast that admits its doubt, "
        "so the median state is the harder test against “no change”. Beating the usual shares "
        "shows that a site’s present state is worth knowing."
    )
    errors = pd.DataFrame({"Forecast": _RULES.values(), "Error": map(skill.errors.get, _RULES)})
    section.table(errors, "The mean error on held-out years. Less is better.")
    section.figure(skill.plot, "The error in each step.")


def _against(gain: float) -> str:
    if abs(gain) < 0.005:
        return "as much as"
    return f"{percent(abs(gain))} {'less' if gain > 0 else 'more'} than"


def add_groups_section(report: Report, fit: TransitionFit) -> None:
    if (group := fit.transitions.group) is None:
        return
    if missing := int(np.isnan(group.values).sum()):
        report.note(
            "no_group", f"With no group, {count(missing, 'transition')} counted only in the whole."
        )
    findings, long_runs, moves = {}, {}, {}
    for name, of_group in track(fit.groups.items(), "Groups"):
        shares, ends = (long_run := attempt(of_group.stationary)) or (None, None)
        findings[name] = {
            "transition_counts": of_group.counts,
            "transition_matrix": of_group.matrix.value,
            "stationary": shares,
            "intervals": {"transition_matrix": of_group.matrix.interval, "stationary": ends},
        }
        moves[name] = _moves(of_group)
        if long_run:
            long_runs[name] = pd.DataFrame(
                {"State": of_group.chain.states} | with_interval("Long run", long_run)
            )
    short = listed(quoted(name) for name in fit.groups if name not in long_runs)
    why = f"In {short}, a state was never left or the chain is reducible: no long run is estimable."
    report.value("groups", findings, why=why)
    small = [
        name
        for name, of_group in fit.groups.items()
        if of_group.transitions.clusters < MIN_CLUSTERS
    ]
    if small:
        report.warn(
            "few_clusters_in_group",
            f"With fewer than {MIN_CLUSTERS} clusters, the intervals of "
            f"{listed(map(quoted, small))} may be too narrow.",
        )
    section = report.section("groups", f"By {group.name}")
    section.say(
        "A transition belongs to the group of the census at which it starts. To test whether the "
        "groups differ, name the same column as a covariate."
    )
    for tables, caption in ((long_runs, "Each group’s long run."), (moves, "Each group’s moves.")):
        if tables:
            section.table(pd.concat(tables, names=["Group"]).reset_index("Group"), caption)


def with_interval(heading: str, estimated: Estimated) -> dict[str, np.ndarray]:
    """Return three columns of a table. A matrix is listed column by column."""
    arrays = estimated.value, *estimated.interval
    return {
        name: x.T.ravel() for name, x in zip((heading, "95% from", "95% to"), arrays, strict=True)
    }


def _moves(fit: TransitionFit) -> pd.DataFrame:
    states = fit.chain.states
    ends = {"From": np.repeat(states, len(states)), "To": states * len(states)}
    return pd.DataFrame(ends | {"Seen": fit.counts.T.ravel()} | with_interval("Chance", fit.matrix))
