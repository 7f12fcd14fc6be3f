"""Write a full-scale ledger and conclusions for another seed, computing only what they need.

python tests/rerun_ledger.py SEED FOLDER [PAPER ...]
"""

import sys
from pathlib import Path

import pandas as pd

from varipop.compendium import catalogue, rivals
from varipop.compendium.build import conclusions, configuration, ledger
from varipop.compendium.build.plan import PaperPlan
from varipop.compendium.build.select_run import OnDemand
from varipop.compendium.settings import Settings

if __name__ == "__main__":
    seed, folder = int(sys.argv[1]), Path(sys.argv[2]).resolve()
    settings = Settings("full", seed, output=str(folder), root=str(configuration.find_root()))
    rows, verdicts = [], []
    for key in sys.argv[3:] or catalogue.keys():
        results = OnDemand(PaperPlan(settings, key))
        rows.append(ledger.of_paper(results))
        verdicts.append(conclusions.of_paper(results, rows[-1], rivals.of_paper(results)))
    ledger.write(pd.concat(rows), folder / "claims.csv")
    ledger.write(pd.concat(verdicts), folder / "conclusions.csv")
