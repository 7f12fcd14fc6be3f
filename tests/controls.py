"""What the negative controls share. A control is a model in which a conclusion is false.

tests/conclusions/test_<key>_conclusions.py has `CONTROLS`, with an entry for each testable
conclusion of that paper.
"""

from pathlib import Path

from varipop.compendium.build import conclusions, ledger
from varipop.compendium.build.plan import PaperPlan
from varipop.compendium.build.select_run import OnDemand
from varipop.compendium.settings import Settings
from varipop.compendium.verdict import judge

ROOT = Path(__file__).parents[1]


def results(key, replicates=1, tables=None, **parameters):
    """A paper at quick scale, computed as it is asked for. `tables` stand in for experiments."""
    settings = Settings(
        "quick", 1, replicates, "no such folder", [key], {key: parameters}, root=str(ROOT)
    )
    computed = OnDemand(PaperPlan(settings, key))
    computed._tables |= tables or {}
    return computed


def verdict(key, conclusion, findings):
    """Judge one conclusion as the workflow does. `findings` must hold its rows."""
    folder = ROOT / "data" / "published" / key
    ids = ledger.read(folder / "conclusions.csv").set_index("id").at[conclusion, "rows"].split()
    printed = ledger.read(folder / "claims.csv").set_index("id")["printed"]
    by_id = {finding.id: finding for finding in findings}
    return conclusions.verdict(judge(printed[id_], by_id[id_]).verdict for id_ in ids)
