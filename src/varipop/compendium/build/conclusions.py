"""Whether each conclusion of a paper's abstract holds, from the ledger's rows that decide it."""

from collections.abc import Iterable

import pandas as pd

from varipop.compendium.publish import verdict_counts
from varipop.compendium.results import Results
from varipop.compendium.rivals import Verdicts

FORMAT = 1
COLUMNS = (
    *("paper", "conclusion", "rows", "verdict", "rival_readings"),
    *("id", "tally", "rivals", "caveat", "setting", "format"),
)
_SUPPORT = {"agrees": True, "close": True, "differs": False}  # other verdicts decide nothing


def verdict(rows: Iterable[str]) -> str:
    """Give a conclusion's verdict from those of its rows."""
    support = {_SUPPORT.get(row) for row in rows}
    if True in support:
        return "holds" if support == {True} else "partly"
    return "fails" if False in support else "untestable"


def of_paper(results: Results, rows: pd.DataFrame, rivals: Verdicts) -> pd.DataFrame:
    """Judge a paper's conclusions by its ledger `rows`, and again under each rival reading."""
    stated = pd.DataFrame(verdict_counts.read(results.plan.published / "conclusions.csv"))
    table = compare(stated, rows, rivals)
    run = {"paper": results.plan.key, "setting": rows["setting"].iloc[0], "format": FORMAT}
    return table.assign(**run).reindex(columns=COLUMNS)


def compare(stated: pd.DataFrame, rows: pd.DataFrame, rivals: Verdicts) -> pd.DataFrame:
    rows = rows.set_index("id")
    table = []
    for conclusion in stated.to_dict("records"):
        ids = conclusion["rows"].split()
        if not ids or not set(ids) <= set(rows.index):
            raise ValueError(f"{conclusion['id']} needs rows of the ledger, and has {ids}")
        deciding = rows.loc[ids]
        outcome = {"verdict": verdict(deciding["verdict"]), "tally": _tally(deciding)}
        table.append(conclusion | outcome | _under_rivals(dict(deciding["verdict"]), rivals))
    return pd.DataFrame(table)


def _tally(rows: pd.DataFrame) -> str:
    """Give each row's verdict, and say so if the row is no evidence."""
    why = {
        id_: "" if why in ("yes", "untestable") else f" ({why})"
        for id_, why in rows["counted"].items()
    }
    return "; ".join(f"{id_} {verdict}{why[id_]}" for id_, verdict in rows["verdict"].items())


def _under_rivals(ours: dict[str, str], rivals: Verdicts) -> dict[str, str]:
    testable = {id_ for id_, row in ours.items() if row != "untestable"}
    outcomes: dict[str, str] = {}
    changed, unclear = False, verdict(ours.values()) == "untestable"
    for name, theirs in rivals.items():
        if not testable & theirs.keys():
            continue
        if lacking := sorted(testable - theirs.keys()):
            raise ValueError(f"the reading {name!r} tests part of a conclusion, without {lacking}")
        rows = {id_: theirs.get(id_, row) for id_, row in ours.items()}
        outcomes[name] = verdict(rows.values())
        if outcomes[name] != verdict(ours.values()):
            # Sampling error alone can make a row inconclusive; only a reversal is a change.
            pairs = [{_SUPPORT.get(ours[id_]), _SUPPORT.get(rows[id_])} for id_ in ours]
            changed |= {True, False} in pairs
            unclear = True
    answer = "changes" if changed else "unclear" if unclear else "survives"
    return {
        "rival_readings": answer if outcomes else "none tried",
        "rivals": "; ".join(f"{name}: {outcome}" for name, outcome in outcomes.items()),
    }
