"""Read a survey: pair each site's censuses into transitions, and account for every row."""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop._core.options.survey import SurveyReading
from varipop._core.words import count, listed, quoted
from varipop.inference.survey.transitions import Transitions, Variable, tally
from varipop.readers import limits, values
from varipop.readers.grid import Source
from varipop.readers.log import ReadLog
from varipop.readers.panel import by_individual, censuses, identify
from varipop.readers.survey import columns, states, unlisted
from varipop.readers.table import Table, read_table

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
    names = [] if options.covariates is None else table.need_all("covariates", options.covariates)
    cluster = columns.clusters(table, chosen.site, options.cluster)
    paired = (_ready_made if len(chosen.values) == 2 else _followed)(chosen, options)
    table, start = paired.table, paired.start
    if not start.size:
        cause = "no site has a known state in two censuses in a row"
        raise table.error(cause, "Check `site`, `time` and `state`")

    def at_start(name: str, known: FloatArray) -> FloatArray:
        added = table.rows == unlisted.ADDED
        if added.any():
            known = unlisted.carried(known, added, paired.site, paired.step)
            if np.isnan(known[added]).any():
                cause = f"{quoted(name)} is unknown for some of the zeros that were added"
                raise table.error(cause, "Give it a column in the file of `censused`")
        return known[start]

    def variable(name: str, *, labelled: bool) -> Variable:
        texts = table.text(name).unique().to_pylist()[:1_000]
        if not labelled and sum(map(values.is_word, texts)) < sum(map(values.is_number, texts)):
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
    _leave_out(table, table.rows[start][~transitions.has_covariates], why)
    return transitions, log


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


def _leave_out(table: Table, rows: IntArray, why: str) -> None:
    table.log.leave_out(table.name, rows[rows != unlisted.ADDED], why)


def _followed(chosen: columns.Columns, options: SurveyReading) -> _Paired:
    if options.frequency:
        raise chosen.table.error(
            "`frequency` is for ready-made transitions", "Give `next_state` too"
        )
    site, time, log = chosen.site, str(chosen.time), chosen.table.log
    panel = by_individual(chosen.table, site, time, "site")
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
        panel = by_individual(table, site, time, "site")
    table, when = panel.table, censuses(panel)
    read = states.read(table, chosen, options)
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
    lone, earlier = state >= 0, np.full(state.size, -1)
    lone[start] = lone[end] = False
    earlier[end] = state[start]
    _leave_out(table, table.rows[state < 0], "no state")
    _leave_out(table, table.rows[lone], "no state in the census before or after")
    tallies = tally(when.index, state, len(read.names))
    paired = table, read, start, state[end], earlier[start], panel.individual, when.index
    return _Paired(*paired, when.labels, tallies, number)


def _ready_made(chosen: columns.Columns, options: SurveyReading) -> _Paired:
    table, censuses, frequency = chosen.table, ["census 1"], options.frequency
    if options.only_one("censused", "unlisted"):
        cause = "its rows are ready-made transitions, so none can be unlisted"
        raise table.error(cause, "Leave out `censused` and `unlisted`")
    if chosen.site:
        table = table.without(identify(table, chosen.site) < 0, "no site")
    step = np.zeros(len(table), np.int64)
    if chosen.time:
        table = table.without(np.isnan(table.times(chosen.time).values), "no time")
        times = table.times(chosen.time)
        when = times.values
        if times.dated:
            table.log.assume("Transitions that start in the same calendar year are of one step.")
            when = when.astype("datetime64[D]").astype("datetime64[Y]").astype(float) + 1970
        distinct, step = np.unique(when, return_inverse=True)
        if distinct.size > limits.MAX_YEARS:
            cause = f"it has more times than the limit of {limits.MAX_YEARS:,}"
            raise table.error(cause, "Set `time` to a column that numbers the censuses")
        censuses = [f"{value:.10g}" for value in distinct]
    read = states.read(table, chosen, options)
    before, after = read.codes
    _leave_out(table, table.rows[(before < 0) | (after < 0)], "no state, or no next state")
    repeats = ((before >= 0) & (after >= 0)).astype(float)
    synonyms = () if chosen.site or chosen.counted else ("freq", "n", "count", "transitions")
    if (frequency or synonyms) and (column := table.find("frequency", frequency, synonyms)):
        numbers = table.numbers(column, low=0, whole=True)
        _leave_out(table, table.rows[np.isnan(numbers)], "no frequency")
        repeats *= np.nan_to_num(numbers)
        if repeats.sum() > limits.MAX_ROWS:
            cause = f"it counts more transitions than the limit of {limits.MAX_ROWS:,}"
            raise table.error(cause, "Check `frequency`", column=column)
    start = np.repeat(np.arange(len(table)), repeats.astype(np.int64))
    site = identify(table, chosen.site) if chosen.site else np.arange(len(table))
    visits = np.unique(site * (step.max() + 1) + step).size
    if chosen.time and not frequency and visits < len(table):
        table.log.warn(
            f"A site and time recur in {count(len(table) - visits, 'row')}, and each was counted. "
            "That is right only if they are different places within the site."
        )
    last = int(step[start].max(initial=0))
    following = f"the census after {censuses[last]}" if chosen.time else "census 2"
    censuses = [*censuses[: last + 1], following]
    paired = table, read, start, after[start], np.full(start.size, -1), site, step
    return _Paired(*paired, censuses)
