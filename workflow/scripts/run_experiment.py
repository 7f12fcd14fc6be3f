"""Compute one chunk of one experiment. Arguments: settings (JSON), paper, cache file."""

import sys
from pathlib import Path

from varipop.compendium import experiment
from varipop.compendium.build import jobs, overhead
from varipop.compendium.build.plan import PaperPlan
from varipop.compendium.settings import Settings

overhead.collect_rarely()
settings, key, path = Settings.from_json(sys.argv[1]), sys.argv[2], Path(sys.argv[3])
name, version, chunk, _ = path.name.split(".")

jobs.confirm(path, lambda: PaperPlan(settings, key).cache, key)
chunks = len(PaperPlan(settings, key).chunks[name])
table = experiment.compute(experiment.Run(settings, key, name, int(chunk), chunks))
jobs.confirm(path, lambda: PaperPlan(settings, key).cache, key)
experiment.store(table, path)

# Drop what earlier versions of this experiment left.
for folder in (path.parent, settings.folder / "logs" / key, settings.folder / "timings" / key):
    for old in folder.glob(f"{name}.*.*.*"):
        if old.name.split(".")[1] != version:
            old.unlink(missing_ok=True)
