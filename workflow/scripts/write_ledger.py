"""Merge the papers' claims and conclusions; record the provenance. Arguments: settings, stamp."""

import sys
from pathlib import Path

from varipop.compendium.build import jobs, ledger, overhead, provenance
from varipop.compendium.publish.plan import ReportPlan
from varipop.compendium.settings import Settings

overhead.collect_rarely()
settings, stamp = Settings.from_json(sys.argv[1]), Path(sys.argv[2])
folder = settings.folder

with jobs.stamping(stamp, lambda: [ReportPlan.of(settings).ledger_stamp], "the ledger"):
    for name in ("claims.csv", "conclusions.csv"):
        ledger.merge([folder / key / name for key in settings.papers], folder / name)
    provenance.write(ReportPlan.of(settings))
