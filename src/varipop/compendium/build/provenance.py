"""Record what made a run: commit, settings, versions, machine and time per job."""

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

from varipop._core.files import write_text
from varipop.compendium.publish.plan import ReportPlan
from varipop.compendium.settings import Settings

FORMAT = 1


def write(plan: ReportPlan) -> None:
    """Write the record, with the times of the papers' jobs. `complete` adds the others."""
    settings = plan.settings
    jobs = [
        f"{paper.key}/{name}"
        for paper in plan.papers
        for name in (*(file.stem for file in paper.cache), "notebook")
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
        "inputs": {
            key: {name: _findable(settings, path) for name, path in files.items()}
            for key, files in settings.inputs.items()
        },
        "database": settings.database_with(lambda path, _: _findable(settings, path)),
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": cpu(),
        "cores": os.cpu_count(),
        "packages": dict(sorted((d.name, d.version) for d in metadata.distributions())),
        "jobs": _times(settings, sorted(jobs)),
    }
    write_text(plan.ledger[1], _text(record))


def complete(plan: ReportPlan, studies: Mapping[str, Path]) -> None:
    """Add the times of jobs that end after the record is written, given each study's stamp."""
    path = plan.ledger[1]
    if not (plan.ledger_stamp.exists() and path.exists()):
        return
    stamps = {"ledger": plan.ledger_stamp}
    stamps |= {chapter.key: chapter.stamp for chapter in plan.own_chapters}
    stamps |= {"site": plan.site_stamp, "supplement": plan.supplement_stamp}
    stamps |= {f"studies/{name}": stamp for name, stamp in studies.items()}
    record, before = json.loads(path.read_bytes()), path.stat()
    record["jobs"] |= _times(plan.settings, [job for job in stamps if stamps[job].exists()])
    write_text(path, _text(record))
    # With a new date, it would have the site and the supplement built again.
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def published(path: Path) -> str:
    """Return the record for the site and the archive, which do not so much as name a study."""
    record = json.loads(path.read_bytes())
    record["jobs"] = {job: t for job, t in record["jobs"].items() if not job.startswith("studies/")}
    return _text(record)


def cpu() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())


def _text(record: Mapping[str, Any]) -> str:
    return json.dumps(record, indent=2) + "\n"


def _findable(settings: Settings, path: str) -> str:
    """Name an optional file so that it can be found from the compendium's folder."""
    return path if Path(settings.root) == Path() else str(Path(path).absolute())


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
