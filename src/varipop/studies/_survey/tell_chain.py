"""The transition matrix, the long run and the forecast, for all sites and for each group."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop.models.errors import UndeterminedError
from varipop.studies import _options
from varipop.studies._progress import track
from varipop.studies._report.draft import Draft
from varipop.studies._survey import figures
from varipop.studies._survey.clustering import FEWEST_STEPS
from varipop.studies._survey.reading import Survey
from varipop.studies._survey.transitions import Transitions
from varipop.studies._words import count, listed, percent, quoted

NeverLeft = Literal["stay", "nearest"] | None
_FEWEST_CLUSTERS = 20
_FEWEST_FROM_A_STATE = 20
_ENOUGH_STEPS = 10
_ASSUMED = "The long run and the forecast rest on --never-left, so they have no intervals."


def refuse_past_limits(survey: Survey) -> None:
    if group := survey.group:
        found = np.unique(group.values[~np.isnan(group.values)]).size
        if not 0 < found <= _options.MOST_STAGES:
            cause = f"it has {count(found, 'group')}, and 1 to {_options.MOST_STAGES} are allowed"
            raise survey.table.error(cause, "Give --group another column", column=group.name)


def matrix(draft: Draft, survey: Survey) -> None:
    moves, chain = survey.moves, survey.moves.chain
    ends, stuck = moves.matrix_interval(), listed(map(quoted, chain.never_left))
    draft.value("states", moves.states)
    draft.value("transition_counts", moves.counts)
    why = f"No transition was seen from {stuck}, so where sites go from there is not estimable."
    draft.value("transition_matrix", chain.matrix, ends, why=why)
    draft.value("never_left", list(chain.never_left))
    clusters, steps = np.unique(moves.cluster).size, np.unique(moves.step).size
    draft.value("transitions", moves.before.size)
    draft.value("clusters", clusters)
    draft.value("steps", steps)
    up, down = (float(np.mean(np.sign(moves.after - moves.before) == way)) for way in (1, -1))
    draft.answer.append(
        f"From one census to the next, {percent(np.trace(moves.counts) / moves.before.size)} of "
        f"sites kept their state, {percent(up)} became denser and {percent(down)} sparser "
        f"({count(moves.before.size, 'transition')})."
    )
    _warn_if_small(draft, moves, clusters, steps)
    draft.assume(
        "A site’s next state depends on its present state alone, by the same matrix every year."
    )
    draft.assume("States are scored without error, and a missed census is unrelated to density.")

    section = draft.section("transitions", "Transitions")
    section.figure(
        lambda: figures.history(moves.states, survey.censuses, survey.tallies),
        "The states of the sites at each census.",
    )
    section.figure(
        lambda: figures.matrix(moves.states, chain.matrix),
        "The chance of each move. Every column sums to 1, and sites on the diagonal stay put.",
    )
    section.say(
        f"The intervals take {count(clusters, 'cluster')} as the independent units"
        + (", and widen where whole years moved together." if steps >= FEWEST_STEPS else ".")
    )
    section.table(_cells(moves, ends), "Each move, with its 95% interval.")


def long_run(draft: Draft, survey: Survey, years: int, never_left: NeverLeft) -> None:
    moves, section = survey.moves, draft.section("forecast", "The long run, and a forecast")
    chain, states = moves.chain, moves.states
    assumed = bool(never_left and chain.never_left)
    if never_left and assumed:
        chain = chain.assuming(never_left)
        how = "stay there" if never_left == "stay" else "move like those of the nearest state"
        draft.assume(f"Sites in {listed(map(quoted, moves.chain.never_left))} {how}.")
    cure = " To assume what they do, give --never-left." if chain.never_left else ""
    last = np.flatnonzero(survey.tallies.any(axis=1))[-1]
    start = survey.tallies[last] / survey.tallies[last].sum()
    table = pd.DataFrame({"State": states, "Last census": start})
    try:
        shares = chain.stationary()
    except UndeterminedError as reason:
        draft.value("stationary", None, why=f"There is {reason}.{cure}")
        draft.answer.append("These data do not determine where the sites will settle.")
    else:
        ends = np.full((2, len(states)), np.nan) if assumed else moves.stationary_interval()
        draft.value("stationary", shares, ends, why=_ASSUMED)
        for problem in chain.problems:
            draft.warn(f"As estimated, {problem}. A longer survey may see them leave.")
        draft.answer.append(_outlook(states, start, shares, ends, survey.censuses[last]))
        table = table.assign(**{"Long run": shares, "95% from": ends[0], "95% to": ends[1]})
    section.table(table, "The share of sites in each state. The long run is the stationary one.")

    try:
        path = chain.project(start, years)
    except UndeterminedError as reason:
        draft.value("forecast", None, why=f"There is {reason}.{cure}")
        return
    bands = np.full((2, *path.shape), np.nan) if assumed else moves.forecast_interval(path)
    draft.value("forecast", path, bands, why=_ASSUMED)
    section.figure(
        lambda: figures.forecast(states, path, bands),
        f"The forecast from the {count(int(survey.tallies[last].sum()), 'site')} of "
        f"{survey.censuses[last]}. The bands are 95% intervals for the expected shares: a single "
        "good or bad year can fall far outside them.",
    )


def groups(draft: Draft, survey: Survey) -> None:
    if (group := survey.group) is None:
        return
    known = np.unique(group.values[~np.isnan(group.values)]).astype(int)
    if missing := int(np.isnan(group.values).sum()):
        draft.warn(f"With no group, {count(missing, 'transition')} counted only in the whole.")
    found: dict[str, dict[str, Any]] = {}
    cells, runs, small = [], [], []
    for code in track(known.tolist(), "Groups"):
        name, moves = group.levels[code], survey.moves.take(group.values == code)
        ends, shares, bounds = moves.matrix_interval(), None, None
        try:
            shares, bounds = moves.chain.stationary(), moves.stationary_interval()
        except UndeterminedError:
            pass
        else:
            run = {"Group": name, "State": moves.states, "Long run": shares}
            runs.append(pd.DataFrame(run | {"95% from": bounds[0], "95% to": bounds[1]}))
        found[name] = {
            "transition_counts": moves.counts,
            "transition_matrix": moves.chain.matrix,
            "stationary": shares,
            "intervals": {"transition_matrix": ends, "stationary": bounds},
        }
        cells.append(_cells(moves, ends, name))
        if np.unique(moves.cluster).size < _FEWEST_CLUSTERS:
            small.append(name)
    short = listed(quoted(name) for name, own in found.items() if own["stationary"] is None)
    why = f"In {short}, a state was never left or the chain is reducible: no long run is estimable."
    draft.value("groups", found, why=why)
    if small:
        draft.warn(
            f"With fewer than {_FEWEST_CLUSTERS} clusters, the intervals of "
            f"{listed(map(quoted, small))} may be too narrow."
        )
    section = draft.section("groups", f"By {group.name}")
    section.say(
        "A transition belongs to the group of the census at which it starts. To test whether the "
        "groups differ, give the same column to --covariates."
    )
    if runs:
        section.table(pd.concat(runs), "Each group’s long run.")
    section.table(pd.concat(cells), "Each group’s moves.")


def _cells(moves: Transitions, ends: FloatArray, group: str | None = None) -> pd.DataFrame:
    size = len(moves.states)
    return pd.DataFrame(
        ({} if group is None else {"Group": group})
        | {"From": np.repeat(moves.states, size), "To": moves.states * size}
        | {"Seen": moves.counts.T.ravel(), "Chance": moves.chain.matrix.T.ravel()}
        | {"95% from": ends[0].T.ravel(), "95% to": ends[1].T.ravel()}
    )


def _outlook(
    states: list[str], start: FloatArray, shares: FloatArray, ends: FloatArray, census: str
) -> str:
    def settled(i: int) -> str:
        span = "" if np.isnan(ends).any() else f" ({' to '.join(map(percent, ends[:, i]))})"
        return f"{percent(shares[i])}{span}"

    return (
        f"If that goes on, {settled(0)} of sites will in the long run be in the lowest state, "
        f"{quoted(states[0])}, and {settled(-1)} in the highest, {quoted(states[-1])}. "
        f"In {census} those shares were {percent(start[0])} and {percent(start[-1])}."
    )


def _warn_if_small(draft: Draft, moves: Transitions, clusters: int, steps: int) -> None:
    if clusters == 1:
        draft.warn(
            "There is one site or cluster, so its transitions were taken to be independent. "
            "The intervals say nothing of other places."
        )
    elif (effective := round(moves.spread.cluster_df + 1)) < _FEWEST_CLUSTERS:
        draft.warn(
            f"The survey has few independent units: in effect {count(effective, 'cluster')} of "
            "equal size. Its 95% intervals may hold the truth less often than they claim."
        )
    totals = zip(moves.states, moves.counts.sum(axis=0), strict=True)
    if rare := [quoted(state) for state, n in totals if 0 < n < _FEWEST_FROM_A_STATE]:
        draft.warn(
            f"Fewer than {_FEWEST_FROM_A_STATE} transitions start in {listed(rare)}, "
            "too few to trust what depends on them."
        )
    if steps < FEWEST_STEPS:
        draft.warn(
            f"With {count(steps, 'step')} in time, the intervals leave out good and bad years. "
            "They describe the years surveyed, and are too narrow for any others."
        )
    elif steps < _ENOUGH_STEPS:
        draft.warn(
            f"{steps} steps in time say little about good and bad years. If sites share those, "
            "the intervals are too narrow for the long term."
        )
