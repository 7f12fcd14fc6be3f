import sys
from importlib.util import find_spec
from pathlib import Path

# Relative paths are kept wherever they can be, so that results are known by short names.
ROOT = Path() if Path().samefile(workflow.basedir) else Path(workflow.basedir)
# A checkout runs its own code, whichever is installed.
if (ROOT / "src" / "varipop").is_dir():
    sys.path.insert(0, str(ROOT.absolute() / "src"))

METHODS = workflow.deployment_settings.deployment_method
IN_CONDA = any(method.name == "CONDA" for method in METHODS)
NEEDED = ["filelock", "typer"] if IN_CONDA else ["filelock", "typer", "numba"]
if lacking := [name for name in NEEDED if not find_spec(name)]:
    raise SystemExit(
        f"Snakemake's environment lacks {', '.join(lacking)}. Use `python run.py`, which "
        "installs all that is needed. Or add filelock and typer, and use --sdm conda."
    )

from varipop.compendium.build import overhead

overhead.collect_rarely()  # before the imports, which would set off a collection

from varipop.compendium.build import studies
from varipop.compendium.build import configuration, launch, provenance, software, start
from varipop.compendium.publish.closing_words import NO_DATABASE, closing_words
from varipop.compendium.build.plan import script
from varipop.compendium.publish import captions, citation
from varipop.compendium.publish.plan import PDFS, ReportPlan

GIVEN = workflow.config_settings.configfiles
FOLDERS = [Path(), *(Path(file).parent for file in reversed(GIVEN)), ROOT]
config |= launch.upgraded(config, [ROOT / "workflow" / "config.yaml", *GIVEN])
with launch.refusing_bad_configuration():
    SETTINGS = configuration.check(config, ROOT, FOLDERS)
    STUDIES = studies.plans(config, SETTINGS, FOLDERS)
    citation.read(ROOT / "CITATION.cff")

PYTHON, ENVIRONMENT = sys.executable, ROOT.absolute() / "environment.yml"
if IN_CONDA:
    PYTHON, ENVIRONMENT = "python", Path(".snakemake", "varipop.yaml").absolute()
    software.describe_for_conda(SETTINGS.root, ENVIRONMENT)

OUT = SETTINGS.folder
REPORT = ReportPlan.of(SETTINGS)
PLANS = {plan.key: plan for plan in REPORT.papers}
GATE = launch.Gate(workflow, SETTINGS)
launch.give_jobs_one_thread()


def job(name, *arguments):
    """The command that runs a script of workflow/scripts."""
    return start.command(PYTHON, script(SETTINGS, name), *arguments)


def results_of(plan):
    """Everything that one paper makes, so that a deleted file always comes back."""
    made = [
        plan.folder / name
        for name in ("notebook.ipynb", "claims.csv", "conclusions.csv")
    ]
    return [*plan.receipts, *plan.figures, *plan.tables, *made, plan.stamp]


def for_report(chapter, category):
    """Mark the PNG of each figure for `snakemake --report`, with its notebook's caption."""

    def marked(png):
        return report(
            png,
            caption=str(captions.file_of(png).resolve()),
            category=category,
            labels=lambda wildcards: captions.prepare(png, chapter.stamp),
        )

    return [marked(file) if file.suffix == ".png" else file for file in chapter.figures]
