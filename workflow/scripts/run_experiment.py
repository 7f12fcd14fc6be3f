"""Compute one chunk of a module's experiments. Arguments: settings (JSON), paper, receipt."""

import sys
from pathlib import Path

from varipop.compendium import experiment
from varipop.compendium.build import jobs, overhead
from varipop.compendium.build.plan import PaperPlan
from varipop.compendium.settings import Settings

overhead.collect_rarely()
settings, key, receipt = Settings.from_json(sys.argv[1]), sys.argv[2], Path(sys.argv[3])

jobs.confirm(receipt, lambda: PaperPlan(settings, key).receipts, key)
plan = PaperPlan(settings, key)
job = plan.jobs[receipt.name]
tables = {
    path: experiment.compute(experiment.Run(settings, key, name, job.chunk, len(plan.chunks[name])))
    for name, path in job.tables.items()
}
jobs.confirm(receipt, lambda: PaperPlan(settings, key).receipts, key)
for path, table in tables.items():
    experiment.store(table, path)
receipt.touch()

# Drop what earlier versions of the paper's experiments left.
versions = {name.split(".")[1] for name in plan.jobs}
for folder in (receipt.parent, settings.folder / "logs" / key, settings.folder / "timings" / key):
    for old in folder.glob("[!.]*.*.*.*"):
        if old.name.split(".")[1] not in versions:
            old.unlink(missing_ok=True)
