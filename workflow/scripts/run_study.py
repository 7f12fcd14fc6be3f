"""Run the notebook of one study. Arguments: its plan (JSON), stamp."""

import sys
from pathlib import Path

from varipop.compendium.build import jobs, notebooks, overhead
from varipop.compendium.build.studies import StudyPlan

overhead.collect_rarely()
text, stamp = sys.argv[1], Path(sys.argv[2])
study = StudyPlan.from_json(text)

with jobs.stamping(stamp, lambda: [StudyPlan.from_json(text).stamp], f"the study {study.name}"):
    output = str(study.folder.absolute())  # a relative one would start where the data are found
    parameters = {"file": study.file, "options": study.options, "output": output}
    notebooks.execute(study.notebook, study.folder / "notebook.ipynb", parameters)
