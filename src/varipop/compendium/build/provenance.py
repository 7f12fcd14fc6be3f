"""Record what made a run: commit, settings, versions, machine and time per job.

The record is made to be published. It names no study and no folder: an optional file is known by
its base name and its checksum.
"""

import csv
import json
import os
import platform
import subprocess
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from varipop._core.files import base_name, write_text
from varipop.compendium.build import upgrade
from varipop.compendium.publish.plan import ReportPlan
from varipop.compendium.settings import Settings

FORMAT = 1


def write(plan: ReportPlan) -> None:
    """Write the record, with the times of the papers' jobs. `complete` adds the others."""
    settings = plan.settings
    jobs = [
        f"{paper.key}/{name}"
        for paper in plan.papers
        for name in (*(file.stem for file in paper.receipts), "notebook")
    ]
    changes = _git(settings.root, "status", "--porcelain")
    record = {
        "format": FORMAT,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "commit": _git(settings.root, "rev-parse", "HEAD"),
        "uncommitted_changes": None if changes is None else bool(changes),
        "seed": settings.seed,
        "scale": settings.scale,
        "replicates": settings.replicates,
        "papers": settings.papers,
        "changed_parameters": {k: d for k in settings.papers if (d := settings.departures(k))},
        "configuration_version": upgrade.VERSION,
        **_base_names(settings),
        "checksums": settings.checksums(),
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": cpu(),
        "cores": os.cpu_count(),
        "packages": dict(sorted((d.name, d.version) for d in metadata.distributions())),
        "jobs": _times(settings, sorted(jobs)),
    }
    write_text(plan.provenance, as_text(record))


def complete(plan: ReportPlan) -> None:
    """Add the times of jobs that end after the record is written."""
    path = plan.provenance
    if not (plan.ledger_stamp.exists() and path.exists()):
        return
    stamps = {"ledger": plan.ledger_stamp}
    stamps |= {chapter.key: chapter.stamp for chapter in plan.own_chapters}
    stamps |= plan.stamps
    record, before = json.loads(path.read_bytes()), path.stat()
    record["jobs"] |= _times(plan.settings, [job for job in stamps if stamps[job].exists()])
    write_text(path, as_text(record))
    # With a new date, it would have the site and the PDFs built again.
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def read(path: Path) -> dict[str, Any]:
    """Return the record of any release, without the folders and studies that some recorded."""
    record: dict[str, Any] = json.loads(path.read_bytes())
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise ValueError(f"{path} is not in format {FORMAT}, which this release reads.")
    optional = {key: record[key] for key in ("inputs", "database") if key in record}
    names = _base_names(Settings(record["scale"], record["seed"], **optional))
    record |= {key: names[key] for key in optional}
    record["jobs"] = {job: t for job, t in record["jobs"].items() if not job.startswith("studies/")}
    return record


def settings_of(record: Mapping[str, Any], root: Path, folder: Path) -> Settings:
    """Return the settings of the run in `folder`, with the meaning that they had when it ran."""
    parameters = record["changed_parameters"]
    if "database" not in record:  # the first release, whose defaults version 1 later implied
        defaults = {key: implied.values for key, implied in upgrade.IMPLICATIONS.items()}
        parameters = {
            key: values
            for key in record["papers"]
            if (values := defaults.get(key, {}) | parameters.get(key, {}))
        }
    config = {"version": record.get("configuration_version", 1), "parameters": parameters}
    return Settings(
        scale=record["scale"],
        seed=record["seed"],
        replicates=record["replicates"],
        output=str(folder.parent),
        papers=record["papers"],
        parameters=upgrade.upgrade(config)["parameters"],
        inputs=record.get("inputs", {}),
        root=str(root),
        database=record.get("database", {}),
        recorded_checksums=record.get("checksums", {}),
    )


def cpu() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())


def as_text(record: Mapping[str, Any]) -> str:
    return json.dumps(record, indent=2) + "\n"


def _base_names(settings: Settings) -> dict[str, Any]:
    """Return `inputs` and `database`, with each file's name in place of its path."""
    inputs = {
        key: {name: base_name(path) for name, path in files.items()}
        for key, files in settings.inputs.items()
    }
    return {"inputs": inputs, "database": settings.database_with(lambda path, _: base_name(path))}


def _git(root: str, *arguments: str) -> str | None:
    """Return git's answer, or None where the compendium is not a git checkout."""
    if not Path(root, ".git").exists():
        return None
    try:
        return (
            subprocess.check_output(["git", *arguments], cwd=root).decode(errors="replace").strip()
        )
    except (OSError, subprocess.CalledProcessError):
        return None


def _times(settings: Settings, jobs: Iterable[str]) -> dict[str, dict[str, float | None]]:
    """Read Snakemake's benchmark files. A job too short to be sampled has no memory figure."""
    times = {}
    for job in jobs:
        path = settings.folder / "timings" / f"{job}.tsv"
        lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
        for row in csv.DictReader(lines, delimiter="\t"):
            memory = None if row["max_rss"] in ("NA", "-") else float(row["max_rss"])
            times[job] = {"seconds": float(row["s"]), "peak_mb": memory}
    return times
