import sys
from pathlib import Path

from varipop.compendium import overhead

overhead.collect_rarely()  # before the imports, which would set off a collection

from varipop._commands import _entries
from varipop.compendium import configuration, launch
from varipop.compendium.headline import closing_words
from varipop.compendium.report import captions
from varipop.compendium.report.plan import ReportPlan

with launch.refusing_bad_configuration():
    SETTINGS = configuration.check(config)
    STUDIES = _entries.plans(config, SETTINGS)

OUT = SETTINGS.folder
REPORT = ReportPlan.of(SETTINGS)
PLANS = {plan.key: plan for plan in REPORT.papers}
PYTHON = sys.executable
ENVIRONMENT = Path(workflow.basedir, "environment.yml")

if workflow.is_main_process and not workflow.output_settings.dryrun:
    launch.take_over(SETTINGS, REPORT.papers)
launch.give_jobs_one_thread()


def results_of(plan):
    """Everything that one paper makes, so that a deleted file always comes back."""
    made = [plan.folder / "notebook.ipynb", plan.folder / "claims.csv", plan.stamp]
    return [*plan.cache, *plan.figures, *plan.tables, *made]


def for_report(figures, category):
    """Mark the PNG of each figure for `snakemake --report`, with its notebook's caption."""

    def marked(png):
        return report(
            png,
            caption=str(captions.file_of(png).resolve()),
            category=category,
            labels=lambda wildcards: captions.prepare(png),
        )

    return [marked(file) if file.suffix == ".png" else file for file in figures]
