"""Read a survey: pair each site's censuses into transitions, and account for every row."""

from dataclasses import dataclass, replace

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.options import is_given
from varipop._core.options.survey import SurveyReading
from varipop._core.words import count, listed, quoted
from varipop.inference.survey.transitions import Transitions, Variable, tally
from varipop.readers import limits, times, unused
from varipop.readers.grid import Source
from varipop.readers.log import ADDED, ReadLog, Step
from varipop.readers.names import FREQUENCY
from varipop.readers.opening import read_table, typed_once
from varipop.readers.panel import censuses, identify
from varipop.readers.survey import columns, states, unlisted, visits
from varipop.readers.table import Table

_MAX_TERMS = 50  # of the covariates


@dataclass(frozen=True)
class _Paired:
    table: Table
    states: states.States
    start: IntArray  # each transition's position in the table
    after: IntArray
    earlier: IntArray
    site: IntArray  # this and `step` are for each row of the table
    step: IntArray
    censuses: list[str]
    tallies: IntArray | None = None
    gaps: int = 0


def read(data: Source, options: SurveyReading) -> tuple[Transitions, ReadLog]:
    log = ReadLog()
    chosen = columns.choose(read_table(data, log, options), options)
    table = chosen.table
    group = table.find("group", options.group) if options.group else None
    names = table.need_all("covariates", options.covariates) if is_given(options.covariates) else []
    cluster = columns.clusters(table, chosen.site, options.cluster)
    chosen = replace(chosen, table=typed_once(table, [*chosen.site, *chosen.time, *cluster]))
    paired = (_ready_made if len(chosen.values) == 2 else _followed)(chosen, options)
    table, start = paired.table, paired.start
    if not start.size:
        cause = "no site has a known state in two censuses in a row"
        raise table.error(cause, "Check `site`, `time` and `state`")

    def at_start(name: str, known: FloatArray) -> FloatArray:
        added = table.rows == ADDED
        if added.any():
            known = unlisted.carried(known, added, paired.site, paired.step)
            if np.isnan(known[added]).any():
                cause = f"{quoted(name)} is unknown for some of the zeros that were added"
                raise table.error(cause, "Give it a column in the file of `censused`")
        return known[start]

    def variable(name: str, *, labelled: bool) -> Variable:
        if not labelled and table.holds_numbers(name):
            return Variable(name, at_start(name, table.numbers(name)), [])
        (labels,) = table.labels(name)
        codes = np.where(labels.codes < 0, np.nan, labels.codes)
        return Variable(name, at_start(name, codes), labels.names)

    if cluster == chosen.site and cluster:
        units = paired.site[start]
    elif cluster:
        codes = identify(table, cluster)
        known = at_start(cluster[0], np.where(codes < 0, np.nan, codes))
        if np.isnan(known).any():
            cure = "Fill it in, or name other columns with `cluster`"
            raise table.error("the cluster is missing", cure, int(start[np.isnan(known)][0]))
        units = known.astype(np.int64)
    else:
        units = np.arange(start.size)
        log.warn(
            "No column names the sites, so every transition was taken to be independent. If some "
            "share a site or a field, the intervals are too narrow: give `site` or `cluster`."
        )
    transitions = Transitions(
        states=paired.states.names,
        before=paired.states.codes[0][start],
        after=paired.after,
        cluster=units,
        step=paired.step[start],
        earlier=paired.earlier,
        censuses=paired.censuses,
        tallies=paired.tallies,
        breaks=options.breaks or [],
        densities=paired.states.densities,
        group=variable(group, labelled=True) if group else None,
        covariates=[variable(name, labelled=False) for name in dict.fromkeys(names)],
        gaps=paired.gaps,
    )
    _refuse_past_limits(table, transitions)
    why = "no covariate (left out of the regression only)"
    rows, covered = table.rows[start], transitions.has_covariates
    log.leave_out(table.name, rows[~covered], why, used=rows[covered])
    log.tally = {
        "census": list(transitions.censuses),
        "sites": transitions.tallies.sum(axis=1).tolist(),
    }
    _account(table, chosen, options)
    return transitions, log


def _account(table: Table, chosen: columns.Columns, options: SurveyReading) -> None:
    cure = "To use one, name it with `state` or `count`"
    densities = unused.named_like(columns.DENSITY_WORDS)
    suspects = [unused.Suspect(("state", "count"), densities, "densities", cure)]
    roles = ["site", "time", "count" if chosen.counted else "state", "next_state"]
    if chosen.values[1:]:
        roles.append("frequency")
        counts = unused.named_like({"frequency", "no", *FREQUENCY})
        cure = "If so, name the column with `frequency`"
        suspects.append(
            unused.Suspect(("frequency",), counts, "counts of transitions", cure, grave=True)
        )
    if "cluster" in table.log.columns:
        roles.append("cluster")
    unused.account(table, options, roles, *suspects)


def _refuse_past_limits(table: Table, transitions: Transitions) -> None:
    if group := transitions.group:
        groups = np.unique(group.values[~np.isnan(group.values)]).size
        if not 0 < groups <= limits.MAX_STAGES:
            cause = f"it has {count(groups, 'group')}, and 1 to {limits.MAX_STAGES} are allowed"
            raise table.error(cause, "Set `group` to another column", column=group.name)
    terms = sum(max(1, len(variable.levels) - 1) for variable in transitions.covariates)
    if terms > _MAX_TERMS:
        cause = f"the covariates make {terms:,} terms, past the limit of {_MAX_TERMS}"
        raise table.error(cause, "Name fewer `covariates`, or merge their levels")


def _followed(chosen: columns.Columns, options: SurveyReading) -> _Paired:
    if is_given(options.frequency):
        raise chosen.table.error(
            "`frequency` is for ready-made transitions", "Give `next_state` too"
        )
    site, time, log = chosen.site, chosen.time, chosen.table.log
    panel = visits.by_site(chosen.table, chosen, options)
    told = options.only_one("censused", "unlisted")
    if told == "censused" or options.unlisted == "zero":
        if not (zero := ["0"] if chosen.counted else options.states):
            cause = "the state of an unlisted site is not known"
            raise panel.table.error(cause, "List the states with `states`, that one first")
        roles = site, time, chosen.values[0], zero[0]
        if told == "censused":
            table = unlisted.with_visits(panel, options.censused, *roles)
        else:
            table = unlisted.with_every_visit(panel, *roles)
        panel = visits.by_site(table, chosen, options)
    table, when = panel.table, censuses(panel)
    read, log.step = states.read(table, chosen, options), when.step
    if not told and options.breaks and read.densities is not None:
        unlisted.refuse_if_doubtful(panel, when.index, read.densities, options.breaks[0])
    state = read.codes[0]
    start, end, apart = when.pairs(panel.individual, state >= 0)
    gaps = [
        f"{panel.name(a)} from {when.labels[when.index[a]]} to {when.labels[when.index[b]]}"
        for a, b in zip(start[apart > 1][:3], end[apart > 1][:3], strict=True)
    ]
    if number := int((apart > 1).sum()):
        hint = "" if told else " If such sites were empty, see `unlisted`."
        log.warn(
            f"No transition was counted across {count(number, 'gap')} in the record"
            f"{', such as' if number > 3 else ':'} {listed(gaps)}.{hint}"
        )
    start, end = start[apart == 1], end[apart == 1]
    earlier, used = np.full(state.size, -1), table.rows[np.append(start, end)]
    earlier[end] = state[start]
    log.leave_out(
        table.name, table.rows[state >= 0], "no state in the census before or after", used
    )
    log.leave_out(table.name, table.rows[state < 0], "no state", used)
    tallies = tally(when.index, state, len(read.names))
    paired = table, read, start, state[end], earlier[start], panel.individual, when.index
    return _Paired(*paired, when.labels, tallies, number)


def _ready_made(chosen: columns.Columns, options: SurveyReading) -> _Paired:
    table, censuses, frequency = chosen.table, ["census 1"], options.frequency
    if options.only_one("censused", "unlisted") or options.repeat_visits:
        cause = "its rows are ready-made transitions, so no visit can be unlisted or repeated"
        raise table.error(cause, "Leave out `censused`, `unlisted` and `repeat_visits`")
    if chosen.site:
        table = table.without(identify(table, chosen.site) < 0, "no site")
    step = np.zeros(len(table), np.int64)
    if chosen.time:
        table = table.without(np.isnan(times.read(table, chosen.time).values), "no time")
        moments = times.read(table, chosen.time)
        when = moments.values
        if moments.dated:
            table.log.assume("Transitions that start in the same calendar year are of one step.")
            when = when.astype("datetime64[D]").astype("datetime64[Y]").astype(float) + 1970
        distinct, step = np.unique(when, return_inverse=True)
        if distinct.size > limits.MAX_YEARS:
            cause = f"it has more times than the limit of {limits.MAX_YEARS:,}"
            raise table.error(cause, "Set `time` to a column that numbers the censuses")
        moments = times.Times(when, "year") if moments.dated else moments
        censuses = list(map(moments.label, distinct))
        table.log.step = (
            Step(np.diff(distinct).min().item(), moments.unit) if distinct[1:].size else Step()
        )
    synonyms = () if chosen.site or chosen.counted else FREQUENCY
    column = table.find("frequency", frequency, synonyms) if frequency or synonyms else None
    table = typed_once(table, chosen.values[:1] if column else [])
    read = states.read(table, chosen, options)
    before, after = read.codes
    known = (before >= 0) & (after >= 0)
    table.log.leave_out(table.name, table.rows[~known], "no state, or no next state")
    start = np.repeat(np.arange(len(table)), table.frequencies(column, known) if column else known)
    site = identify(table, chosen.site) if chosen.site else np.arange(len(table))
    again = len(table) - np.unique(site * (step.max() + 1) + step).size
    if chosen.time and not column and again:
        table.log.warn(
            f"A site and time recur in {count(again, 'row')}, and each was counted. "
            "That is right only if they are different places within the site."
        )
    last = int(step[start].max(initial=0))
    following = f"the census after {censuses[last]}" if chosen.time else "census 2"
    censuses = [*censuses[: last + 1], following]
    paired = table, read, start, after[start], np.full(start.size, -1), site, step
    return _Paired(*paired, censuses)
