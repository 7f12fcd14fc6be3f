"""Every cell of Tables 1 to 3."""

import math
from collections.abc import Iterator
from typing import Any

from varipop.compendium import standard as rule
from varipop.compendium.results import Results
from varipop.compendium.verdict import Finding, Number, Statement
from varipop.papers.freckleton2011.claims import tables

_UNSTATED = "The paper states neither its equilibrium nor the bounds of its states."


def bias(results: Results, reading: str) -> Iterator[Finding]:
    return (_cell(cell, _UNSTATED) for cell in tables.bias_cells(results, reading).itertuples())


def precision(results: Results, reading: str) -> Iterator[Finding]:
    for cell in tables.precision_cells(results, reading).itertuples():
        fitted = (
            f"We could fit {cell.kept} of {cell.replicates} replicates; {cell.periodic:.0%} had a "
            "periodic matrix, which we solve and iteration would not settle."
        )
        yield _cell(cell, fitted if math.isnan(cell.printed) else _UNSTATED)


def recovery(results: Results) -> Iterator[Finding]:
    evidence = (
        "Our matrix is exact. The paper's was simulated, with unstated bounds; we take its error "
        "from the scatter among its three columns."
    )
    return (_cell(cell, evidence) for cell in tables.recovery_cells(results).itertuples())


def _cell(cell: Any, evidence: str) -> Finding:
    empty = math.isnan(cell.ours)
    note = f"Empty: {cell.reason}." if empty else ""
    if not empty and getattr(cell, "dropped", 0) > 0:
        note = f"Dropped {cell.dropped} of {cell.replicates} replicates, mainly as {cell.reason}."
    if math.isnan(cell.printed):
        ours, criterion = "no value" if empty else f"{cell.ours:.2f}", "we have no value either"
        return Statement(
            cell.id, rule.always([empty]), criterion, ours, note=note, evidence=evidence
        )
    return Number(cell.id, cell.ours, cell.se, cell.printed_se, note=note, evidence=evidence)
