"""The files that a run makes, named after hashes of all that they depend on.

A cached experiment carries its hash in its name. Other results have fixed names, so their job also
writes an empty stamp that does. A job runs whenever that name is missing, so a result can never
outlive the code or the settings that made it.
"""

import json
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from varipop._core import sources
from varipop.compendium import catalogue
from varipop.compendium.build import software
from varipop.compendium.settings import Settings

FIGURE_FORMATS = ("png", "pdf", "csv")


@dataclass(frozen=True)
class SimulationJob:
    """One chunk of each experiment of a module.

    They have one hash, so they go out of date together, and one process spares the imports.
    """

    receipt: Path  # an empty file, by which Snakemake knows the job
    chunk: int
    chunks: int
    tables: dict[str, Path]  # by experiment


@dataclass(frozen=True)
class PaperPlan:
    settings: Settings
    key: str

    @property
    def paper(self) -> catalogue.Paper:
        return catalogue.paper(self.key)

    @property
    def folder(self) -> Path:
        return self.settings.folder / self.key

    @property
    def notebook(self) -> Path:
        return Path(self.settings.root, "notebooks", "papers", f"{self.key}.ipynb")

    @property
    def published(self) -> Path:
        return Path(self.settings.root, "data", "published", self.key)

    @property
    def figures(self) -> list[Path]:
        return [
            self.folder / "figures" / f"{name}.{suffix}"
            for name in self.paper.figures
            for suffix in FIGURE_FORMATS
        ]

    @property
    def tables(self) -> list[Path]:
        return [self.folder / "tables" / f"{name}.csv" for name in self.paper.tables]

    @cached_property
    def jobs(self) -> dict[str, SimulationJob]:
        """The jobs that compute the experiments, by the name of each one's receipt."""
        settings = self.settings
        shared = (
            _job_fingerprint(settings, "run_experiment"),
            (settings.scale, settings.seed, settings.replicates),
            sorted(settings.parameters_of(self.key).items()),
        )
        chunks_by_module: dict[str, dict[str, int]] = defaultdict(dict)
        for name, experiment in self.paper.experiments.items():
            count = experiment.jobs(settings.scale, settings.replicates)
            chunks_by_module[experiment.module][name] = count

        jobs, cache = [], self.folder / "cache"
        for module, chunks in chunks_by_module.items():
            version = sources.digest(sources.fingerprint([module]), chunks, *shared)
            for chunk in range(max(chunks.values())):
                tables = {
                    name: cache / f"{name}.{version}.{chunk}.parquet"
                    for name, count in chunks.items()
                    if chunk < count
                }
                receipt = cache / f"{module.rpartition('.')[2]}.{version}.{chunk}.done"
                jobs.append(SimulationJob(receipt, chunk, max(chunks.values()), tables))
        return {job.receipt.name: job for job in jobs}

    @property
    def receipts(self) -> list[Path]:
        return [job.receipt for job in self.jobs.values()]

    @cached_property
    def chunks(self) -> dict[str, list[Path]]:
        """The cache files of each experiment, in order."""
        return {
            name: [job.tables[name] for job in self.jobs.values() if name in job.tables]
            for name in self.paper.experiments
        }

    @property
    def cache(self) -> list[Path]:
        return [file for files in self.chunks.values() for file in files]

    @cached_property
    def stamp(self) -> Path:
        return stamp(
            self.settings,
            self.key,
            "run_notebook",
            notebook_fingerprint(self.notebook),
            sources.fingerprint([f"{self.paper.package}.claims"]),
            self.paper,
            [file.name for file in self.cache],
            sorted(self.settings.checksums(f"inputs.{self.key}.").items()),
            *(file.read_bytes() for file in sorted(self.published.glob("*.csv"))),
        )


def script(settings: Settings, name: str) -> Path:
    return Path(settings.root, "workflow", "scripts", f"{name}.py")


def stamp(settings: Settings, job: str, script_name: str, *ingredients: object) -> Path:
    """Return the stamp that `job` writes when its script makes it from `ingredients`."""
    name = sources.digest(_job_fingerprint(settings, script_name), *ingredients)
    return settings.folder / ".stamps" / job / name


def notebook_fingerprint(notebook: Path) -> str:
    """Hash a notebook's cells, not its outputs, and the package code that they import."""
    cells = json.loads(notebook.read_bytes())["cells"]
    texts = ["".join(cell["source"]) for cell in cells]
    roles = [(cell["cell_type"], cell["metadata"].get("tags", [])) for cell in cells]
    # A model's `plot` method imports its drawing code by name.
    modules = sources.imported_by("\n".join(texts)) | {"varipop.plots.models"}
    return sources.digest(texts, roles, sources.fingerprint(modules))


def _job_fingerprint(settings: Settings, script_name: str) -> str:
    """Hash a job's script, the package code that starts it or that it imports, and the software."""
    code = script(settings, script_name).read_text(encoding="utf-8")
    modules = sources.imported_by(code) | {"varipop.compendium.build.start"}
    return sources.digest(code, sources.fingerprint(modules), software.fingerprint(settings.root))
