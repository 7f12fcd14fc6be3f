"""Read a survey: pair each site's censuses into transitions, and account for every row."""

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.options.survey import SurveyReading
from varipop._core.words import count, quoted
from varipop.inference.survey.transitions import Transitions, Variable
from varipop.readers import limits
from varipop.readers.cells.table import Table
from varipop.readers.execute import opening, panel
from varipop.readers.execute.opening import Data
from varipop.readers.execute.survey import pairs, unlisted
from varipop.readers.execute.survey.pairs import Paired
from varipop.readers.log import ADDED, ReadLog
from varipop.readers.notices import Code, Why

_MAX_TERMS = 50  # of the covariates


def read(data: Data, reading: SurveyReading) -> tuple[Transitions, ReadLog]:
    table = data.table(reading)
    reading = opening.with_spellings(table, reading)
    opening.require(table, reading, "count" if reading.count else "state")
    if table[reading.measured].blank.all():
        raise table.error("no row has a state", "Check the column", column=reading.measured)
    for column in filter(None, (reading.measured, reading.next_state)):
        table = opening.without_unseen(table, column, reading.unseen)
    paired = (
        pairs.ready_made(table, reading)
        if reading.next_state
        else pairs.followed(data, table, reading)
    )
    if not paired.start.size:
        cause = "no site has a known state in two censuses in a row"
        raise table.error(cause, "Check `site`, `time` and `state`")

    transitions = Transitions(
        states=paired.states.names,
        before=paired.states.codes[0][paired.start],
        after=paired.after,
        cluster=_clusters(paired, reading),
        step=paired.step[paired.start],
        earlier=paired.earlier,
        censuses=paired.censuses,
        tallies=paired.tallies,
        breaks=reading.breaks or [],
        densities=paired.states.densities,
        group=_categories(paired, reading.group) if reading.group else None,
        covariates=[_covariate(paired, name) for name in dict.fromkeys(reading.covariates or [])],
        gaps=paired.gaps,
    )
    _refuse_past_limits(table, transitions)
    log = table.log
    rows, covered = paired.table.rows[paired.start], transitions.has_covariates
    log.leave_out(table.name, rows[~covered], Why.NO_COVARIATE, used=rows[covered])
    sites = transitions.tallies.sum(axis=1).tolist()
    log.tally = {"census": list(transitions.censuses), "sites": sites}
    opening.account(table, reading)
    return transitions, log


def _at_start(paired: Paired, name: str, values: FloatArray) -> FloatArray:
    """Return a column's value where each transition starts, for the added zeros too."""
    added = paired.table.rows == ADDED
    if added.any():
        values = unlisted.carried(values, added, paired.site, paired.step)
        if np.isnan(values[added]).any():
            cause = f"{quoted(name)} is unknown for some of the zeros that were added"
            raise paired.table.error(cause, "Give it a column in the file of `censused`")
    return values[paired.start]


def _categories(paired: Paired, name: str) -> Variable:
    (labels,) = paired.table.labels(name)
    codes = np.where(labels.codes < 0, np.nan, labels.codes)
    return Variable(name, _at_start(paired, name, codes), labels.names)


def _covariate(paired: Paired, name: str) -> Variable:
    if not paired.table[name].holds_numbers:
        return _categories(paired, name)
    return Variable(name, _at_start(paired, name, paired.table.numbers(name)), [])


def _clusters(paired: Paired, reading: SurveyReading) -> IntArray:
    """Return the independent unit of each transition: its cluster, or else its site."""
    table = paired.table
    if not reading.cluster or reading.cluster == reading.site:
        if reading.next_state and not reading.site:
            table.log.notice(Code.TRANSITIONS_INDEPENDENT)
            return np.arange(paired.start.size)
        return paired.site[paired.start]
    table.log.notice(Code.CLUSTERS, columns=reading.cluster)
    codes = panel.identify(table, reading.cluster)
    clusters = _at_start(paired, reading.cluster[0], np.where(codes < 0, np.nan, codes))
    if np.isnan(clusters).any():
        at = int(paired.start[np.isnan(clusters)][0])
        raise table.error("the cluster is missing", "Fill it in, or check `cluster`", at)
    return clusters.astype(np.int64)


def _refuse_past_limits(table: Table, transitions: Transitions) -> None:
    group = transitions.group
    if group:
        groups = np.unique(group.values[~np.isnan(group.values)]).size
        if not 0 < groups <= limits.MAX_STAGES:
            cause = f"it has {count(groups, 'group')}, and 1 to {limits.MAX_STAGES} are allowed"
            raise table.error(cause, "Set `group` to another column", column=group.name)
    terms = sum(max(1, len(variable.levels) - 1) for variable in transitions.covariates)
    if terms > _MAX_TERMS:
        cause = f"the covariates make {terms:,} terms, past the limit of {_MAX_TERMS}"
        raise table.error(cause, "Name fewer `covariates`, or merge their levels")
