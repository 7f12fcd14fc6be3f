"""Record what made a run: commit, settings, versions, machine and time per job."""

import csv
import json
import os
import platform
import subprocess
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

from varipop.compendium.files import write_text
from varipop.compendium.settings import Settings

FORMAT = 1


def write(settings: Settings, path: Path) -> None:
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
        "inputs": settings.inputs,
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": cpu(),
        "cores": os.cpu_count(),
        "packages": dict(sorted((d.name, d.version) for d in metadata.distributions())),
        "jobs": _jobs(settings.folder / "timings", settings.papers),
    }
    write_text(path, json.dumps(record, indent=2) + "\n")


def cpu() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())


def _git(root: str, *arguments: str) -> str | None:
    """Return git's answer, or None where the compendium is not a git checkout."""
    if not Path(root, ".git").exists():
        return None
    try:
        return subprocess.check_output(["git", *arguments], cwd=root, text=True).strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def _jobs(timings: Path, papers: list[str]) -> dict[str, dict[str, float | None]]:
    """Read Snakemake's benchmark files. A job too short to be sampled has no memory figure."""
    jobs = {}
    for path in sorted(path for key in papers for path in (timings / key).glob("*.tsv")):
        for row in csv.DictReader(path.read_text().splitlines(), delimiter="\t"):
            memory = None if row["max_rss"] in ("NA", "-") else float(row["max_rss"])
            name = path.relative_to(timings).with_suffix("").as_posix()
            jobs[name] = {"seconds": float(row["s"]), "peak_mb": memory}
    return jobs
