"""Build a matrix from a life table, or from a table of vital rates (Caswell 2001, 2.4 and 6.4)."""

import numpy as np

from varipop._core.arrays import FloatArray, Mask, ratio
from varipop._core.options.matrix import MatrixReading
from varipop._core.words import listed, quoted
from varipop.readers import limits, names, values
from varipop.readers.log import Step
from varipop.readers.matrix.cells import Matrix
from varipop.readers.table import Table

_CLASSES = ("stage", "age", "x", "class", "age class", "stage class", "column 1")
_RATES = {
    "fecundity": ("mx", "bx", "fertility", "fec", "f", "fi", "fx", "m"),
    "survivorship": ("lx", "nx", "ax", "survivors", "alive"),
    "survival": ("surv", "s", "sx", "px", "sigma"),
    "mortality": ("qx",),
    "stasis": ("p", "pi", "stay"),
    "growth": ("g", "gi", "gamma", "transition", "maturation", "progression"),
    "duration": ("stage duration",),
}
_CHANCES = ("survival", "mortality", "stasis", "growth")
_TIMINGS = [
    ("if fecundity counts the offspring alive at the next census", {"census": "pre-breeding"}),
    ("if fecundity counts newborns, whose parent must first survive", {"census": "post-breeding"}),
]
# A longer name, such as "Annual survival probability", is known by one of its words.
_WORDS = {
    "survival": {"survival", "surviving"},
    "growth": {"growth", "growing"},
    "fecundity": {"fecundity", "fertility", "egg", "offspring", "birth", "daughter"},
}


def has_rates(header: list[str], labels: list[str]) -> bool:
    """Say whether columns are named for rates. S and F may instead be the `labels` of stages."""
    header = [name for name in header if name not in labels]
    own = {*map(names.bare, header), *map(names.plain, header)}
    own |= {
        role for role, words in _WORDS.items() if any(names.hints(n, words, ()) for n in header)
    }
    kinds = ("survivorship", "survival", "mortality", "stasis"), ("fecundity",)
    found = [own & {name for role in kind for name in (role, *_RATES[role])} for kind in kinds]
    return all(found) and (
        all(max(map(len, kind)) > 1 for kind in found) or bool(own & set(_CLASSES))
    )


def matrix(table: Table, options: MatrixReading) -> Matrix:
    if len(table) > limits.MAX_STAGES:
        raise table.error(f"it is past the limit of {limits.MAX_STAGES} stages", "Merge some")
    classes = next((c for name in _CLASSES for c in table.named(name)), None)
    classes = table.find("stage", classes) if classes else None
    rates = _read(table, options)
    if "fecundity" not in rates or not rates.keys() & {"survivorship", "survival", "stasis"}:
        raise table.error("its survival or its fecundity is empty", "Fill it in")
    by_age = "survivorship" in rates or (table.has("px", "qx") and "survival" in rates)
    is_life_table = by_age and not (rates.keys() & {"growth", "duration"} and "survival" in rates)
    rates = _completed(table, classes, rates, is_life_table=is_life_table)
    stages, survivors, newborns = (
        _life_table(table, classes, rates)
        if is_life_table
        else _vital_rates(table, classes, rates, options.census)
    )
    table.log.unused_columns += table.free
    if numeric := [c for c in table.free if table.holds_numbers(c) and not is_life_table]:
        unused = listed(map(quoted, numeric))
        table.log.doubt(
            f"the rates in {unused} were not used",
            f"{unused} went unused. Only survival, growth to the next stage and fecundity are "
            "read; for other moves, give the matrix.",
        )
    fertility = np.zeros_like(survivors)
    fertility[0] = newborns
    rows = list(range(1, len(stages) + 1))
    return Matrix(table.name, survivors + fertility, stages, stages, rows, births=fertility)


def _read(table: Table, options: MatrixReading) -> dict[str, FloatArray]:
    """Return the rates by role, with NaN for any that is missing."""
    rates = {}
    for role, synonyms in _RATES.items():
        worded = [c for c in table.free if names.hints(c, _WORDS.get(role, ()), ())]
        if (column := table.find(role, None, [*synonyms, *worded])) is None:
            continue
        rate = table.numbers(column, 0)
        signed = any("%" in text for text in table.sample(column))
        if (
            signed
            or options.percent == "all"
            or (options.percent == "survival" and role in _CHANCES)
        ):
            rate = rate / (1 if role == "duration" else 100)
        if role in _CHANCES and (rate > 1).any():
            readings = [("if survival is in percent", {"percent": "survival"})]
            raise table.error("it is above 1", readings, rate > 1, column, "Otherwise correct it")
        rates[role] = rate
    if "mortality" in rates:
        rates.setdefault("survival", 1 - rates["mortality"])
    return rates


def _completed(
    table: Table, classes: str | None, rates: dict[str, FloatArray], *, is_life_table: bool
) -> dict[str, FloatArray]:
    """Return the rates with no NaN. Refuse one that is missing, if the matrix depends on it."""
    completed = {}
    for role, rate in rates.items():
        (column,) = table.log.columns.get(role) or table.log.columns["mortality"]
        missing = np.isnan(rate) & _is_needed(role, rates, is_life_table=is_life_table)
        if (none := missing & _means_none(table, role, column, rate)).any():
            table.log.assume(
                f"{quoted(column)} is empty for {_stages(table, classes, none)}, which was taken "
                "as 0."
            )
        if (unknown := missing & ~none).any():
            cause = f"the {role} of {_stages(table, classes, unknown)} is missing"
            raise table.error(cause, values.FILL_IT_IN, unknown, column)
        completed[role] = np.where(np.isnan(rate), 0, rate)
    return completed


def _is_needed(role: str, rates: dict[str, FloatArray], *, is_life_table: bool) -> Mask:
    """Return the rows in which this rate enters the matrix."""
    rows = np.arange(rates[role].size)
    everywhere = rows >= 0
    if is_life_table and "survivorship" in rates:
        reached = np.asarray(rates["survivorship"] != 0)
        return {"survivorship": everywhere, "fecundity": reached}.get(role, ~everywhere)
    if role in ("mortality", "survivorship"):  # the first is counted as survival
        return ~everywhere
    if role == "growth" and "survival" not in rates:  # the last stage's adds to its stasis
        return everywhere
    if role in ("growth", "duration") or (role == "stasis" and "survival" in rates):
        return rows < rows.size - 1  # nobody leaves the last stage
    return everywhere


def _means_none(table: Table, role: str, column: str, rate: FloatArray) -> Mask:
    """Return the empty cells that are a usual way to write 0.

    They are the births of those too young to breed, in a column that has no 0 of its own, and
    growth out of the last stage.
    """
    rows = np.arange(rate.size)
    usual = np.zeros(rate.size, bool)
    if role == "fecundity" and not (rate == 0).any():
        usual = rows < np.argmax(rate > 0)
    elif role == "growth":
        usual = rows == rows[-1]
    return np.asarray(usual & table.left_empty(column))


def _stages(table: Table, classes: str | None, rows: Mask) -> str:
    if classes is None:
        return listed((f"stage {i + 1}" for i in np.flatnonzero(rows)), 4)
    return listed(map(quoted, table.text(classes).filter(rows).to_pylist()), 4)


def _life_table(
    table: Table, classes: str | None, rates: dict[str, FloatArray]
) -> tuple[list[str], FloatArray, FloatArray]:
    """Return a Leslie matrix whose λ solves the Euler–Lotka equation, Σ lx mx λ^−x = 1."""
    log, births = table.log, rates["fecundity"]
    log.layout = "A life table, made into a matrix with a class for each age."
    if classes and not table.holds_numbers(classes):
        cure = "Give the age at which each class starts"
        raise table.error("its ages are not plain numbers", cure, None, classes)
    ages = table.numbers(classes, 0) if classes else np.arange(len(table), dtype=float)
    width = ages[1] - ages[0] if len(table) > 1 else 0
    if not width > 0 or not np.allclose(np.diff(ages), width) or ages[0] not in (0, width):
        cure = "Give every age in order, from 0, in equal steps"
        raise table.error("its ages do not rise by one step from birth", cure, None, classes or "")
    log.step = Step(float(width), names.unit_of_time(classes or ""))
    if (alive := rates.get("survivorship")) is not None:
        if (rising := np.diff(alive, prepend=np.inf) > 0).any() or not alive[0]:
            raise table.error(
                "more are alive than at the age before", "Correct it", rising | (alive[0] == 0)
            )
        survival = np.append(ratio(alive[1:], alive[:-1]), 0)
        log.assume("Nobody outlives the last age of the table.")
        first, kept = min(alive[0], 1), alive > 0
    else:
        survival, first, kept = rates["survival"], 1.0, np.ones(len(table), bool)
        if survival[-1]:
            log.assume("Those that survive the last age of the table stay in it.")
    ages, survival, births = ages[kept], survival[kept], births[kept]
    if ages[0]:
        if first == 1:
            log.warn(
                "The table has no age 0, so fecundity was taken to count those that reach its "
                "first age."
            )
        ages, births = np.append(0, ages), np.append(0, births)
        survival = np.append(first, survival)
    if births[0]:
        cause = "it has births at age 0, so its fecundity cannot be that on reaching each age"
        raise table.error(cause, "Call the columns survival and fecundity, and give `census`")
    log.assume(
        "The census follows the births. Fecundity is the number of daughters born to a female on "
        "reaching that age, so a class's entry is its survival times the next one's fecundity."
    )
    survivors = _moves(survival, np.ones(ages.size))
    return [f"{age:g}" for age in ages], survivors, births @ survivors


def _vital_rates(
    table: Table, classes: str | None, rates: dict[str, FloatArray], census: str | None
) -> tuple[list[str], FloatArray, FloatArray]:
    log, births = table.log, rates["fecundity"]
    log.layout = "A table of vital rates, made into a matrix. Offspring enter its first stage."
    stages = table.text(classes).to_pylist() if classes else [str(i + 1) for i in range(len(table))]
    if len(set(stages)) < len(stages):
        cure = (
            "Keep one row for each stage with `where`. For single individuals, run varipop census"
        )
        raise table.error("a stage has more than one row", cure, None, classes or "")
    survival, growth = rates.get("survival"), rates.get("growth")
    if survival is None:
        stasis = rates["stasis"]
        if growth is not None:  # P, G and F are the entries themselves
            return stages, _moves(stasis + growth, ratio(growth, stasis + growth)), births
        survival = stasis
    if census is None:
        cause = "it is a table of survival and fecundity, and what fecundity counts changes λ"
        raise table.error(cause, _TIMINGS)
    if growth is not None:
        log.assume("Growth is the share of a stage's survivors that move to the next stage.")
        if "stasis" in rates:  # then the two add up to survival, or to 1
            growth = ratio(growth, growth + rates["stasis"])
        elif (growth <= survival).all():
            log.warn(
                "Growth was taken as a share of the survivors. If it is a share of all, give the "
                "columns stasis, growth and fecundity instead."
            )
    elif (duration := rates.get("duration")) is not None:
        log.assume("Each stage lasts a fixed time, and its ages are as in a steady population.")
        years = np.maximum(duration, 1)
        growth = np.where(
            survival < 1,
            ratio(survival ** (years - 1) * (1 - survival), 1 - survival**years),
            1 / years,
        )
    else:
        log.assume("Survivors move up one stage in each step, and stay in the last.")
        growth = np.ones(len(stages))
        if survival[0] == 1 and (np.diff(survival) <= 0).all():
            log.doubt(
                "its survival may be survivorship from birth",
                "Survival starts at 1 and only falls. If it is the share alive from birth, call "
                "the column lx.",
            )
    survivors = _moves(survival, growth)
    return stages, survivors, births if census == "pre-breeding" else births @ survivors


def _moves(survival: FloatArray, growth: FloatArray) -> FloatArray:
    """Return U, where this share of survivors moves up one stage. Nobody leaves the last."""
    moving = survival * np.append(growth[:-1], 0)
    return np.asarray(np.diag(survival - moving) + np.diag(moving[:-1], -1))
