"""Read a survey: pair each site's censuses into transitions, and account for every row."""

from dataclasses import dataclass

import numpy as np

from varipop._core.arrays import FloatArray, IntArray
from varipop.studies import _options
from varipop.studies._reading import values
from varipop.studies._reading.grid import Source
from varipop.studies._reading.panel import identify, panel, steps
from varipop.studies._reading.table import Table
from varipop.studies._survey import columns, states, unlisted
from varipop.studies._survey.transitions import Transitions
from varipop.studies._words import count, listed, quoted


@dataclass(frozen=True)
class Variable:
    """A covariate or the group, at the start of each transition; NaN for missing."""

    name: str
    values: FloatArray
    levels: list[str]  # which `values` number; empty if it is a quantity


@dataclass(frozen=True)
class Survey:
    table: Table
    moves: Transitions
    rows: IntArray  # the file's row at the start of each transition
    earlier: IntArray  # the state one step before each transition, or -1
    censuses: list[str]
    tallies: IntArray  # of sites, by census and state
    densities: FloatArray | None
    group: Variable | None
    covariates: list[Variable]


@dataclass(frozen=True)
class _Paired:
    table: Table
    states: states.States
    start: IntArray  # each transition's position in the table
    after: IntArray
    earlier: IntArray
    who: IntArray  # this and `step` are for each row of the table
    step: IntArray
    censuses: list[str]
    tallies: IntArray


def read(
    table: Table,
    asked: columns.Asked,
    scale: states.Scale,
    censused: Source | None,
    absent: str | None,
) -> Survey:
    chosen = columns.choose(table, asked, breaks=bool(scale.breaks))
    table, draft = chosen.table, table.draft
    group = table.find("group", asked.group) if asked.group else None
    names = [] if asked.covariates is None else table.need_all("covariates", asked.covariates)
    cluster = columns.clusters(table, chosen.site, asked.cluster)
    if len(chosen.values) == 2:
        if censused is not None or absent:
            cause = "its rows are ready-made transitions, so none can be unlisted"
            raise table.error(cause, "Leave out --censused and --unlisted")
        paired = _ready_made(chosen, scale, asked.frequency)
    elif asked.frequency:
        raise table.error("--frequency is for ready-made transitions", "Give --next-state too")
    else:
        paired = _followed(chosen, scale, censused, absent)
    table, start = paired.table, paired.start
    if not start.size:
        cause = "no site has a known state in two censuses in a row"
        raise table.error(cause, "Check --site, --time and --state")

    def at_start(name: str, found: FloatArray) -> FloatArray:
        added = table.rows == unlisted.ADDED
        if added.any():
            found = unlisted.carried(found, added, paired.who, paired.step)
            if np.isnan(found[added]).any():
                cause = f"{quoted(name)} is unknown for some of the zeros that were added"
                raise table.error(cause, "Give it a column in the file of --censused")
        return found[start]

    def variable(name: str, *, labelled: bool) -> Variable:
        texts = table.text(name).unique().to_pylist()[:1_000]
        if not labelled and sum(map(values.is_word, texts)) < sum(map(values.is_number, texts)):
            return Variable(name, at_start(name, table.numbers(name)), [])
        (labels,) = table.labels(name)
        codes = np.where(labels.codes < 0, np.nan, labels.codes)
        return Variable(name, at_start(name, codes), labels.names)

    if cluster == chosen.site and cluster:
        units = paired.who[start]
    elif cluster:
        codes = identify(table, cluster)
        found = at_start(cluster[0], np.where(codes < 0, np.nan, codes))
        if np.isnan(found).any():
            cure = "Fill it in, or name other columns with --cluster"
            raise table.error("the cluster is missing", cure, int(start[np.isnan(found)][0]))
        units = found.astype(np.int64)
    else:
        units = np.arange(start.size)
        draft.warn(
            "No column names the sites, so every transition was taken to be independent. If some "
            "share a site or a field, the intervals are too narrow: give --site or --cluster."
        )
    before = paired.states.codes[0][start]
    return Survey(
        table,
        Transitions(paired.states.names, before, paired.after, units, paired.step[start]),
        table.rows[start],
        paired.earlier,
        paired.censuses,
        paired.tallies,
        paired.states.densities,
        variable(group, labelled=True) if group else None,
        [variable(name, labelled=False) for name in dict.fromkeys(names)],
    )


def leave_out(table: Table, rows: IntArray, why: str) -> None:
    table.draft.leave_out(table.name, rows[rows != unlisted.ADDED], why)


def _states(table: Table, chosen: columns.Columns, scale: states.Scale) -> states.States:
    reader = states.from_counts if chosen.counted else states.from_scores
    return reader(table, chosen.values, scale)


def _followed(
    chosen: columns.Columns, scale: states.Scale, censused: Source | None, absent: str | None
) -> _Paired:
    site, time, draft = chosen.site, str(chosen.time), chosen.table.draft
    found = panel(chosen.table, site, time, "site")
    if censused is not None or absent == "zero":
        if not (chosen.counted or scale.names):
            cause = "the state of an unlisted site is not known"
            raise found.table.error(cause, "List the states with --states, that one first")
        roles = site, time, chosen.values[0], "0" if chosen.counted else scale.names[0]
        if censused is None:
            found = panel(unlisted.with_every_visit(found, *roles), site, time, "site")
        else:
            found = panel(unlisted.with_visits(found, censused, *roles), site, time, "site")
    table, when = found.table, steps(found)
    read = _states(table, chosen, scale)
    if censused is None and not absent and read.densities is not None:
        unlisted.refuse_if_doubtful(found, when.index, read.densities, scale.breaks[0])
    state = read.codes[0]
    start, end, apart = when.pairs(found.who, state >= 0)
    gaps = [
        f"{found.name(a)} from {when.labels[when.index[a]]} to {when.labels[when.index[b]]}"
        for a, b in zip(start[apart > 1][:3], end[apart > 1][:3], strict=True)
    ]
    draft.value("gaps", number := int((apart > 1).sum()))
    if gaps:
        hint = (
            "" if absent or censused is not None else " If such sites were empty, see --unlisted."
        )
        draft.warn(
            f"No transition was counted across {count(number, 'gap')} in the record"
            f"{', such as' if number > 3 else ':'} {listed(gaps)}.{hint}"
        )
    start, end = start[apart == 1], end[apart == 1]
    lone, earlier = state >= 0, np.full(state.size, -1)
    lone[start] = lone[end] = False
    earlier[end] = state[start]
    leave_out(table, table.rows[state < 0], "no state")
    leave_out(table, table.rows[lone], "no state in the census before or after")
    tallies = _tallies(when.index, state, len(read.names))
    paired = table, read, start, state[end], earlier[start], found.who, when.index
    return _Paired(*paired, when.labels, tallies)


def _ready_made(chosen: columns.Columns, scale: states.Scale, frequency: str | None) -> _Paired:
    table, censuses = chosen.table, ["census 1"]
    if chosen.site:
        table = table.without(identify(table, chosen.site) < 0, "no site")
    step = np.zeros(len(table), np.int64)
    if chosen.time:
        table = table.without(np.isnan(table.times(chosen.time).values), "no time")
        times = table.times(chosen.time)
        when = times.values
        if times.dated:
            table.draft.assume("Transitions that start in the same calendar year are of one step.")
            when = when.astype("datetime64[D]").astype("datetime64[Y]").astype(float) + 1970
        distinct, step = np.unique(when, return_inverse=True)
        if distinct.size > _options.MOST_YEARS:
            cause = f"it has more times than the limit of {_options.MOST_YEARS:,}"
            raise table.error(cause, "Give --time a column that numbers the censuses")
        censuses = [f"{value:.10g}" for value in distinct]
    read = _states(table, chosen, scale)
    before, after = read.codes
    leave_out(table, table.rows[(before < 0) | (after < 0)], "no state, or no next state")
    repeats = ((before >= 0) & (after >= 0)).astype(float)
    synonyms = () if chosen.site or chosen.counted else ("freq", "n", "count", "transitions")
    if (frequency or synonyms) and (column := table.find("frequency", frequency, synonyms)):
        numbers = table.numbers(column, low=0, whole=True)
        leave_out(table, table.rows[np.isnan(numbers)], "no frequency")
        repeats *= np.nan_to_num(numbers)
        if repeats.sum() > _options.MOST_ROWS:
            cause = f"it counts more transitions than the limit of {_options.MOST_ROWS:,}"
            raise table.error(cause, "Check --frequency", column=column)
    start = np.repeat(np.arange(len(table)), repeats.astype(np.int64))
    who = identify(table, chosen.site) if chosen.site else np.arange(len(table))
    visits = np.unique(who * (step.max() + 1) + step).size
    if chosen.time and not frequency and visits < len(table):
        table.draft.warn(
            f"A site and time recur in {count(len(table) - visits, 'row')}, and each was counted. "
            "That is right only if they are different places within the site."
        )
    # Each census is tallied from the steps that start at it, and the last from those that end.
    final = start[step[start] == step[start].max(initial=0)]
    index, state = np.append(step[start], step[final] + 1), np.append(before[start], after[final])
    last = int(step[start].max(initial=0))
    following = f"the census after {censuses[last]}" if chosen.time else "census 2"
    censuses = [*censuses[: last + 1], following]
    paired = table, read, start, after[start], np.full(start.size, -1), who, step
    table.draft.value("gaps", 0)
    return _Paired(*paired, censuses, _tallies(index, state, len(read.names)))


def _tallies(census: IntArray, state: IntArray, size: int) -> IntArray:
    census, state = census[state >= 0], state[state >= 0]
    cells = (census.max(initial=0) + 1) * size
    return np.bincount(census * size + state, minlength=cells).reshape(-1, size)
