"""Whether each conclusion of a paper's abstract holds, from the ledger's rows that decide it."""

from collections.abc import Iterable

import pandas as pd

from varipop.compendium.publish import selection
from varipop.compendium.results import Results
from varipop.compendium.rivals import Verdicts
from varipop.compendium.verdict import MODELS, NO_FINDING

FORMAT = 1
COLUMNS = (
    "paper", "conclusion", "rows", "verdict", "rival_readings", "id", "tally", "rivals", "caveat",
    "setting", "format", "model", "bearing", "bearing_tally",
)  # fmt: skip
_SUPPORT = {"agrees": True, "close": True, "differs": False}  # other verdicts decide nothing


def verdict(rows: Iterable[str]) -> str:
    """Give a conclusion's verdict from those of its rows."""
    verdicts = set(rows)
    support = {_SUPPORT.get(row) for row in verdicts}
    if True in support:
        return "holds" if support == {True} else "partly"
    if False in support:
        return "fails"
    return "inconclusive" if "inconclusive" in verdicts else "untestable"


def of_paper(results: Results, rows: pd.DataFrame, rivals: Verdicts) -> pd.DataFrame:
    """Judge a paper's conclusions by its ledger `rows`, and again under each rival reading."""
    stated = pd.DataFrame(selection.read(results.plan.published / "conclusions.csv"))
    table = compare(stated, rows, rivals)
    run = {"paper": results.plan.key, "setting": rows["setting"].iloc[0], "format": FORMAT}
    return table.assign(**run).reindex(columns=COLUMNS)


def compare(stated: pd.DataFrame, rows: pd.DataFrame, rivals: Verdicts) -> pd.DataFrame:
    rows = rows.set_index("id")
    table = []
    for conclusion in stated.to_dict("records"):
        _check(conclusion, rows)
        deciding = rows.loc[conclusion["rows"].split()]
        outcome = {
            "verdict": verdict(deciding["verdict"]),
            "tally": _tally(deciding),
            "bearing_tally": _tally(rows.loc[conclusion["bearing"].split()]),
        }
        table.append(conclusion | outcome | _under_rivals(dict(deciding["verdict"]), rivals))
    return pd.DataFrame(table)


def _check(conclusion: dict[str, str], rows: pd.DataFrame) -> None:
    name = conclusion["id"]
    if conclusion.get("model") not in MODELS or "bearing" not in conclusion:
        raise ValueError(f"{name} needs a `model` ({', '.join(MODELS)}), and a column `bearing`")
    deciding = conclusion["rows"].split()
    named = deciding + conclusion["bearing"].split()
    if not deciding or not set(named) <= set(rows.index) or len(set(named)) < len(named):
        raise ValueError(f"{name} needs rows of the ledger, each named once, and has {named}")
    if certain := [id_ for id_ in deciding if rows.at[id_, "counted"] in NO_FINDING]:
        raise ValueError(f"{name} cannot be decided by {certain}, which could not have failed")


def _tally(rows: pd.DataFrame) -> str:
    """Give each row's verdict, and say so if the row is not independent evidence."""
    why = {
        id_: "" if why in ("yes", "untestable") else f" ({why})"
        for id_, why in rows["counted"].items()
    }
    return "; ".join(f"{id_} {verdict}{why[id_]}" for id_, verdict in rows["verdict"].items())


def _under_rivals(ours: dict[str, str], rivals: Verdicts) -> dict[str, str]:
    testable = {id_ for id_, row in ours.items() if row != "untestable"}
    outcomes: dict[str, str] = {}
    changed = False
    unclear = verdict(ours.values()) in ("inconclusive", "untestable")
    for name, under_rival in rivals.items():
        if not testable & under_rival.keys():
            continue
        if lacking := sorted(testable - under_rival.keys()):
            raise ValueError(f"the reading {name!r} tests part of a conclusion, without {lacking}")
        rows = {id_: under_rival.get(id_, row) for id_, row in ours.items()}
        outcomes[name] = verdict(rows.values())
        if outcomes[name] != verdict(ours.values()):
            # Sampling error alone can make a row inconclusive; only a reversal is a change.
            pairs = [{_SUPPORT.get(ours[id_]), _SUPPORT.get(rows[id_])} for id_ in ours]
            changed |= {True, False} in pairs
            unclear = True
    answer = "unclear" if unclear else "survives"
    if changed:
        answer = "changes"
    return {
        "rival_readings": answer if outcomes else "none tried",
        "rivals": "; ".join(f"{name}: {outcome}" for name, outcome in outcomes.items()),
    }
