"""Report what the mean life cycle implies: growth, structure, and the length of a life."""

from typing import Any

import numpy as np
import pandas as pd

from varipop._core.arrays import FloatArray
from varipop.studies._population import figures
from varipop.studies._population.subject import Subject, attempt
from varipop.studies._report.draft import Draft, Section
from varipop.studies._words import number, percent, quoted, span

_GENERATIONS: dict[Any, str] = {
    "R0": "the time to grow by a factor R0",
    "parent_age": "the mean age of parents at the stable structure",
    "cohort": "the mean age at which a cohort has its offspring",
}


def tell(draft: Draft, subject: Subject) -> str:
    """Record the findings, and return the sentence on growth for the answer."""
    cycle = subject.cycle
    for sentence in cycle.warnings:
        draft.warn(sentence)
    draft.value("stages", list(cycle.stages))
    draft.value("matrix", cycle.matrix)
    rate = subject.record(
        draft,
        "lambda",
        lambda: cycle.growth_rate,
        label="Growth rate λ" + " of the mean matrix" * subject.varies,
        write=lambda x: number(x, 4),
    )
    for key in ("stable_structure", "reproductive_value", "sensitivity", "elasticity"):
        subject.record(draft, key, lambda key=key: getattr(cycle, key))  # type: ignore[misc]
    why = "The damping ratio is infinite: the matrix has no second eigenvalue to oscillate by."
    draft.value("damping_ratio", cycle.damping_ratio, why=why)
    draft.value("period", cycle.period)

    section = draft.section("growth", "Growth and structure")
    lasting = _lifetime(draft, subject)
    section.say(
        f"The {'mean ' * subject.varies}matrix multiplies a settled population by "
        f"λ = {number(rate, 4)} each step. The damping ratio is {number(cycle.damping_ratio)}: "
        f"the nearer it is to 1, the longer a disturbed structure takes to settle. {lasting}"
    )
    if subject.sizes is None:
        section.table(
            square(cycle.stages, cycle.matrix),
            f"The {'mean ' * subject.varies}matrix. A column is the {subject.kind} of origin.",
        )
    if not np.isnan(draft.values["stable_structure"]).any():
        _structure(draft, section, subject)
    change = "holds steady"
    if abs(rate - 1) >= 5e-4:
        change = f"{'grows' if rate > 1 else 'shrinks'} by {percent(abs(rate - 1))} a step"
    interval = subject.intervals.get("lambda")
    doubt = interval is not None and interval[0] < 1 < interval[1]
    return (
        f"{'On average the' if subject.varies else 'The'} population {change}: "
        f"λ = {number(rate, 4)}{subject.within('lambda', span)}"
        f"{', so the data allow both growth and decline' * bool(doubt)}."
    )


def square(stages: tuple[str, ...], matrix: FloatArray) -> pd.DataFrame:
    frame = pd.DataFrame(matrix, columns=list(stages))
    frame.insert(0, "To ↓ from →", stages, allow_duplicates=True)
    return frame


def _lifetime(draft: Draft, subject: Subject) -> str:
    cycle = subject.cycle
    endless = next((sentence for sentence in cycle.warnings if "ever dies" in sentence), "")
    r0 = subject.record(
        draft,
        "R0",
        lambda: cycle.net_reproductive_rate,
        label="Growth per generation R0",
        why=endless,
    )
    subject.record(draft, "life_expectancy", lambda: cycle.life_expectancy, why=endless)
    tried = {name: attempt(lambda n=name: cycle.generation_time(n)) for name in _GENERATIONS}  # type: ignore[misc]
    times = {name: time for name, (time, _) in tried.items()}
    draft.value("generation_time", times, why=tried["R0"][1] or endless)
    if times["R0"] is None:
        return ""
    each = "; ".join(f"{number(times[name])} as {text}" for name, text in _GENERATIONS.items())
    return f"Growth per generation, R0, is {number(r0)}. A generation, in steps, is {each}."


def _structure(draft: Draft, section: Section, subject: Subject) -> None:
    cycle, elasticity = subject.cycle, draft.values["elasticity"]
    section.figure(
        lambda: figures.structure(subject),
        "Who makes up a settled population, and who holds its future. Where the two differ, "
        "a head count is a poor measure of the population.",
    )
    if subject.sizes is not None:
        return
    columns = {
        subject.kind.capitalize(): cycle.stages,
        "Stable share": draft.values["stable_structure"],
        "Reproductive value": cycle.reproductive_value,
        "Elasticity": elasticity.sum(axis=0),
    }
    if cycle.has_rates:
        columns["Survival"], columns["Fecundity"] = cycle.rates[:2]
        columns["Life expectancy"] = draft.values["life_expectancy"]
    section.table(
        pd.DataFrame(columns),
        "Reproductive value averages 1 at the stable structure. Elasticity is summed over the "
        "rates of each class. Life expectancy counts the censuses alive, with the present one.",
    )
    if len(cycle.stages) == 1:
        return
    to, origin = np.unravel_index(elasticity.round(12).argmax(), elasticity.shape)
    section.say(
        f"No entry matters more to λ than that from {quoted(cycle.stages[origin])} to "
        f"{quoted(cycle.stages[to])}: raising it by 1% raises λ by {number(elasticity.max(), 2)}%."
    )
    section.table(square(cycle.stages, elasticity), "Elasticities of λ, which sum to 1.")
