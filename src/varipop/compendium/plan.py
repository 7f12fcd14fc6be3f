"""The files that a run makes, named after hashes of all that they depend on.

A cached experiment carries its hash in its name. Other results have fixed names, so their job also
writes an empty stamp that does. Snakemake then only has to see whether a file exists: dates play
no part, and a result can never outlive the code or the settings that made it.
"""

import json
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path

from varipop import sources
from varipop.compendium import catalogue
from varipop.compendium.settings import Settings

FIGURE_FORMATS = ("png", "pdf", "csv")
_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "matplotlib")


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
    def chunks(self) -> dict[str, list[Path]]:
        """Return the cache files of each experiment, in order."""
        settings = self.settings
        shared = (
            environment(settings.root),
            (settings.scale, settings.seed, settings.replicates),
            sorted(settings.parameters_of(self.key).items()),
        )
        files = {}
        for name, experiment in self.paper.experiments.items():
            count = experiment.jobs(settings.scale, settings.replicates)
            code = sources.fingerprint([experiment.module, "varipop.compendium.experiment"])
            stem = f"{name}.{sources.digest(code, count, *shared)}"
            files[name] = [self.folder / "cache" / f"{stem}.{i}.parquet" for i in range(count)]
        return files

    @property
    def cache(self) -> list[Path]:
        return [file for files in self.chunks.values() for file in files]

    @cached_property
    def stamp(self) -> Path:
        files = [*sorted(self.published.glob("*.csv")), *self.settings.inputs_of(self.key).values()]
        return stamp(
            self.settings,
            self.key,
            notebook_fingerprint(self.notebook),
            sources.fingerprint([f"{self.paper.package}.claims"]),
            self.paper,
            [file.name for file in self.cache],
            *(file.read_bytes() for file in files),
        )


def stamp(settings: Settings, job: str, *ingredients: object) -> Path:
    """Return the stamp that `job` writes when it is made from `ingredients`."""
    name = sources.digest(environment(settings.root), *ingredients)
    return settings.folder / ".stamps" / job / name


def ledger_stamp(settings: Settings, plans: list[PaperPlan]) -> Path:
    code = sources.fingerprint(["varipop.compendium.ledger", "varipop.compendium.provenance"])
    return stamp(settings, "ledger", code, [plan.stamp.name for plan in plans])


def notebook_fingerprint(notebook: Path) -> str:
    """Hash a notebook's cells, not its outputs, and the package code that runs with it."""
    cells = ["".join(cell["source"]) for cell in json.loads(notebook.read_bytes())["cells"]]
    modules = sources.imported_by("\n".join(cells)) | {"varipop.compendium.notebooks"}
    return sources.digest(cells, sources.fingerprint(modules))


@cache
def environment(root: str) -> str:
    """Hash the lock, and the installed versions too: a conda environment ignores the lock."""
    lock = Path(root, "requirements.lock")
    versions = [metadata.version(name) for name in _LIBRARIES]
    return sources.digest(lock.read_bytes() if lock.is_file() else b"", versions)
