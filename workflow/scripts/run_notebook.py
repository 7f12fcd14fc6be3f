"""Run the notebook of a paper, or of our own chapters. Arguments: settings (JSON), key, stamp."""

import sys
from pathlib import Path

from varipop.compendium.build import jobs, notebooks, overhead
from varipop.compendium.publish.plan import DATABASE, ReportPlan, database_parameters
from varipop.compendium.settings import Settings

overhead.collect_rarely()
text, key, stamp = sys.argv[1], sys.argv[2], Path(sys.argv[3])
settings = Settings.from_json(text)

with jobs.stamping(stamp, lambda: [ReportPlan.of(settings).chapter(key).stamp], key):
    plan = ReportPlan.of(settings).chapter(key)
    parameters = database_parameters(settings) if key == DATABASE else {"workflow": text}
    notebooks.execute(plan.notebook, plan.folder / "notebook.ipynb", parameters)
