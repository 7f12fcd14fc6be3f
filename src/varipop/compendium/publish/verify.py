"""Compare a run's ledger with the committed one, and name each row that moved.

The exit code is 0 if no row moved, 1 if any did, and 2 if there is nothing sound to compare.
"""

import argparse
import csv
import math
import sys
from collections.abc import Mapping
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple

from varipop.compendium.build import completed_run, configuration
from varipop.compendium.publish import unpacked

REFERENCE = Path("data", "reference", "claims.csv")
FALSE_ALARM = 0.001  # the chance that sampling error alone moves any row with a standard error
_RELATIVE, _ABSOLUTE = 1e-4, 1e-9  # what rounding, and another machine's arithmetic, may change
_NEEDED = ("paper", "id", "kind", "quantity", "printed", "reproduced", "se", "verdict", "setting")

Row = Mapping[str, str]
Ledger = dict[tuple[str, str], Row]


class Comparison(NamedTuple):
    moved: dict[tuple[str, str], str]  # by paper and id: how
    compared: int
    limit: float  # in standard errors of the difference


def compare(run: Ledger, reference: Ledger) -> Comparison:
    """Compare the rows of the papers that `run` has."""
    papers = {paper for paper, _ in run}
    keys = [key for key in reference | run if key[0] in papers]
    # Bonferroni's limit holds however the rows are correlated. It counts the whole reference, so
    # that a row is judged alike whichever other papers ran.
    limit = NormalDist().inv_cdf(1 - FALSE_ALARM / (2 * max(len(reference), 1)))
    moved = {key: move for key in keys if (move := _move(reference.get(key), run.get(key), limit))}
    return Comparison(moved, len(keys), limit)


def _move(old: Row | None, new: Row | None, limit: float) -> str:
    """Say how a row moved, or nothing if it did not."""
    if old is None or new is None:
        return "is not in the reference" if old is None else "is missing from this run"
    for column in ("kind", "printed"):
        if old[column] != new[column]:
            return f"`{column}` was {old[column]}, is {new[column]}"

    before, now = _number(old["reproduced"]), _number(new["reproduced"])
    # A cell printed as "NA" is judged by a predicate, as a statement is.
    predicate = new["kind"] == "statement" or math.isnan(_number(new["printed"]))
    if predicate or math.isnan(before) or math.isnan(now):
        same = predicate or old["reproduced"] == new["reproduced"]
        if same and old["verdict"] == new["verdict"]:
            return ""
        return f"was {_outcome(old)}, is {_outcome(new)}"

    if math.isclose(before, now, rel_tol=_RELATIVE, abs_tol=_ABSOLUTE):
        return ""
    # Where one run could not estimate its error, the other's stands in for it.
    estimated = [se for row in (old, new) if math.isfinite(se := _number(row["se"]))]
    se = math.hypot(estimated[0], estimated[-1]) if estimated else 0.0
    change = f"was {old['reproduced']}, is {new['reproduced']}"
    if se == 0:
        return f"{change}, with no standard error"
    errors = abs(now - before) / se
    return f"{change}: {errors:.1f} standard errors apart" if errors > limit else ""


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _outcome(row: Row) -> str:
    return f"`{row['verdict']}` ({row['reproduced'] or 'no value'})"


def read(path: Path) -> Ledger:
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file, restval=""))
    if not rows:
        raise ValueError(f"{path} is not a ledger: it has no rows.")
    if lacking := [column for column in (*_NEEDED, "format") if column not in rows[0]]:
        raise ValueError(f"{path} is not a ledger: it has no column {', '.join(lacking)}.")
    ledger: Ledger = {}
    for row in rows:
        if row["format"] != "1":
            raise ValueError(f"{path}: {row['id']} has format {row['format']!r}; we read format 1.")
        if ledger.setdefault((row["paper"], row["id"]), row) is not row:
            raise ValueError(f"{path} lists {row['paper']} {row['id']} twice.")
    return ledger


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="varipop verify", description=__doc__)
    parser.add_argument(
        "run",
        nargs="?",
        type=Path,
        help="a run's folder, such as results/full (default: the configuration's); "
        "or any claims.csv, which is then not checked for staleness",
    )
    parser.add_argument("--reference", type=Path, help=f"the ledger to compare with ({REFERENCE})")
    options = parser.parse_args(arguments)
    try:
        path, remarks = _ledger_of(options.run)
        against = options.reference or _reference(path)
        if not against.is_file():
            raise ValueError(f"There is no reference ledger at {against}.")
        run, reference = read(path), read(against)
    except (OSError, ValueError) as error:
        print(error, file=sys.stderr)
        return 2

    moved, compared, limit = compare(run, reference)
    for key, move in moved.items():
        print(f"{' '.join(key)} ({(run.get(key) or reference[key])['quantity']}) {move}")
    if any(run.get(key, {}).get("kind") == "statement" for key in moved):
        remarks.append("Near its threshold, a statement is inconclusive under some seeds only.")
    if absent := sorted({paper for paper, _ in reference} - {paper for paper, _ in run}):
        remarks.append(f"Not in this run, so not compared: {', '.join(absent)}.")
    changed = {row["paper"]: row["setting"] for row in run.values()}
    remarks += [f"The setting of {k} is {v}." for k, v in changed.items() if v != "the paper's"]
    print(
        f"{len(moved)} of {compared} rows of {path} moved. "
        f"A number may move by {limit:.1f} standard errors of the difference.",
        *remarks,
        sep="\n",
    )
    return 1 if moved else 0


def _reference(ledger: Path) -> Path:
    """Return the reference of the compendium that we are in, or else of the ledger's archive."""
    try:
        return configuration.find_root() / REFERENCE
    except FileNotFoundError:
        if archive := unpacked.find(ledger.parent):
            return archive.root / REFERENCE
        raise


def _ledger_of(run: Path | None) -> tuple[Path, list[str]]:
    """Return the path of a run's ledger, and what the reader should know about it."""
    if run and run.is_file():
        return run, []
    archive = unpacked.find(run)
    if archive and not archive.changed:
        folder = archive.results
        remarks = [f"varipop {archive.manifest['varipop']} archived this run. Its checksums hold."]
    else:
        with unpacked.naming_changes(archive):
            folder = _fresh_folder(run)
        remarks = []
    if folder.name == "quick":
        remarks.append(
            "This run is at quick scale, whose few replicates move rows that a full run would not."
        )
    return folder / "claims.csv", remarks


def _fresh_folder(run: Path | None) -> Path:
    """Return the folder of a run that the present code would not change."""
    plan = completed_run.find(configuration.find_root(), run)
    ledger = plan.ledger
    try:
        stamps = [paper.stamp for paper in plan.papers]
        completed_run.require([*stamps, plan.ledger_stamp, plan.ledger, plan.provenance])
    except completed_run.UnfinishedError as error:
        if not ledger.is_file():
            raise
        hint = f"To compare the run as it stands, as after an upgrade, name {ledger}"
        raise completed_run.UnfinishedError(f"{error} {hint}") from None
    return plan.settings.folder
