"""The ledger: one row per printed result, with ours beside it."""

import importlib
import math
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from varipop._core.files import write_text
from varipop.compendium.results import Results
from varipop.compendium.verdict import EXCLUSIONS, Finding, Number, Statement, counted, judge

FORMAT = 1
COLUMNS = (
    "paper", "id", "kind", "where", "quantity", "printed", "reproduced", "se", "criterion",
    "verdict", "used_to_choose", "note", "misprint", "setting", "format", "counted", "cause",
    "rule", "code",
)  # fmt: skip
UNEXPLAINED = "No cause is recorded for this difference."
_KINDS = {"number": Number, "statement": Statement, "cell": Finding}


def of_paper(results: Results) -> pd.DataFrame:
    """Judge every printed result of one paper."""
    plan = results.plan
    claims = importlib.import_module(f"{plan.paper.package}.claims")
    ledger = compare(results.published("claims"), claims.findings(results))
    changed = ", ".join(f"{k} = {v}" for k, v in plan.settings.departures(plan.key).items())
    setting = f"not the paper's: {changed}" if changed else "the paper's"
    return ledger.assign(paper=plan.key, setting=setting, format=FORMAT)[list(COLUMNS)]


def compare(printed: pd.DataFrame, findings: Iterable[Finding]) -> pd.DataFrame:
    """Pair each printed row with its finding. Every row needs exactly one."""
    findings = list(findings)
    checked_ids, printed_ids = Counter(finding.id for finding in findings), Counter(printed["id"])
    problems = {
        "listed twice": [
            id_ for counts in (checked_ids, printed_ids) for id_, n in counts.items() if n > 1
        ],
        "printed but not checked": printed_ids.keys() - checked_ids.keys(),
        "checked but not printed": checked_ids.keys() - printed_ids.keys(),
    }
    for problem, ids in problems.items():
        if ids:
            raise ValueError(f"claims {problem}: {', '.join(sorted(ids))}")
    by_id = {finding.id: finding for finding in findings}
    return pd.DataFrame([_row(row, by_id[row["id"]]) for row in printed.to_dict("records")])


def _row(row: dict[str, str], finding: Finding) -> dict[str, str]:
    verdict, criterion = judge(row["printed"], finding)
    if row["kind"] not in _KINDS or row["used_to_choose"] not in ("yes", "no"):
        raise ValueError(f"{finding.id}: kind is one of {list(_KINDS)}; used_to_choose, yes or no")
    if row.get("excluded", "") not in ("", *EXCLUSIONS):
        raise ValueError(f"{finding.id}: excluded is {', '.join(EXCLUSIONS)} or blank")
    if verdict == "untestable" and not finding.note:
        raise ValueError(f"{finding.id}: an untestable result needs a note on what is missing")
    if verdict != "untestable" and not isinstance(finding, _KINDS[row["kind"]]):
        raise ValueError(f"{finding.id}: a {row['kind']} cannot be a {type(finding).__name__}")

    reproduced = se = rule = ""
    if isinstance(finding, Statement):
        reproduced = finding.reproduced
        rule = ", ".join(sorted(finding.holds.rules))
    elif isinstance(finding, Number) and not math.isnan(finding.value):
        reproduced, se = f"{finding.value:.6g}", f"{finding.se:.3g}"
    cause = evidence = ""
    if verdict in ("close", "differs"):
        cause = finding.cause or ("misprint" if finding.misprint else "unknown")
        evidence = finding.evidence
    note = f"{finding.note} {evidence}".strip() or (UNEXPLAINED if verdict == "differs" else "")
    return row | {
        "reproduced": reproduced,
        "se": se,
        "criterion": criterion,
        "verdict": verdict,
        "note": note,
        "misprint": "yes" if finding.misprint or cause == "misprint" else "no",
        "counted": counted(row | {"verdict": verdict}),
        "cause": cause,
        "rule": rule,
        "code": finding.code,
    }


def read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def write(ledger: pd.DataFrame, path: Path) -> None:
    write_text(path, ledger.to_csv(index=False, lineterminator="\n"))


def merge(parts: Iterable[Path], path: Path) -> None:
    write(pd.concat(map(read, parts)), path)
