"""Pack a finished run, with the source and the lock that made it, into one ZIP file."""

import argparse
import hashlib
import json
import os
import subprocess
import sys
import zipfile
from datetime import datetime
from pathlib import Path

from varipop import __version__
from varipop._core.files import atomic
from varipop._core.sources import PACKAGE
from varipop.compendium.build import completed_run, configuration, provenance
from varipop.compendium.publish import scaffold
from varipop.compendium.publish.plan import ReportPlan

FORMAT = 1
_PACKAGING = ("pyproject.toml", "README.md", "run.py")
_DEVELOPMENT = ("tests", "benchmarks", ".ci", ".github", ".binder")
# Any other folder of data/ is the reader's, and may not be ours to redistribute.
_DATA = ("data/published", "data/reference", "data/examples", "data/README.md")


def write(plan: ReportPlan, path: Path) -> None:
    """Write the archive, or raise `UnfinishedError` if any result is stale or missing."""
    settings = plan.settings
    results = Path("results", settings.scale)
    files = _source(plan) | {results / f.relative_to(settings.folder): f for f in _results(plan)}
    record = json.loads(plan.ledger[1].read_bytes())
    manifest = {
        "format": FORMAT,
        "varipop": __version__,
        "results": results.as_posix(),
        **{key: record[key] for key in ("finished", "commit", "uncommitted_changes")},
        "config": completed_run.overrides(settings),
    }
    top = f"varipop-{__version__}"
    # One date for all: the same run gives the same bytes, and no result looks older than its input.
    date = datetime.fromisoformat(record["finished"]).timetuple()[:6]
    sums = []

    with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:

        def add(name: str, content: bytes) -> None:
            member = zipfile.ZipInfo(f"{top}/{name}", date)
            member.external_attr = (0o100755 if content.startswith(b"#!") else 0o100644) << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
            sums.append(f"{hashlib.sha256(content).hexdigest()}  {name}\n")

        add("archive.json", f"{json.dumps(manifest, indent=2)}\n".encode())
        for name, file in files.items():
            content = provenance.published(file).encode() if file == plan.ledger[1] else None
            add(name.as_posix(), content or file.read_bytes())
        add("SHA256SUMS", "".join(sums).encode())


def _results(plan: ReportPlan) -> list[Path]:
    """Return the workflow's outputs, in an order that leaves them up to date when unpacked."""
    files: list[Path] = []
    for paper in plan.papers:
        files += [*paper.cache, *paper.figures, *paper.tables, paper.stamp]
        files += [paper.folder / "notebook.ipynb", paper.folder / "claims.csv"]
        files.append(paper.folder / "conclusions.csv")
    files += [*plan.ledger, plan.conclusions, plan.ledger_stamp]
    for own in plan.own_chapters:
        files += [*own.figures, *own.tables, own.folder / "notebook.ipynb", own.stamp]
    files += [*plan.site_files, plan.site_stamp, *plan.supplements, plan.supplement_stamp]
    completed_run.require(files)
    return files


def _source(plan: ReportPlan) -> dict[Path, Path]:
    """Map names in the archive to files. The package is the one that runs, wherever it lives."""
    root, origin = Path(plan.settings.root), scaffold.origin()
    parts = [*(part for part in scaffold.PARTS if part != "data"), *_DATA, *_DEVELOPMENT]
    names = set(scaffold.files_under(root, parts)) - _ignored(root)
    files = {name: root / name for name in names} | {Path(n): origin / n for n in _PACKAGING}
    for name in scaffold.files_under(PACKAGE, ["."]):
        if not (PACKAGE / name).is_relative_to(scaffold.BUNDLE):
            files["src/varipop" / name] = PACKAGE / name
    inputs = [plan.settings.inputs_of(key) for key in plan.settings.inputs]
    private = {file.resolve() for named in inputs for file in named.values()}
    private |= {file.resolve() for file in plan.settings.database_files}
    return {name: files[name] for name in sorted(files) if files[name].resolve() not in private}


def _ignored(root: Path) -> set[Path]:
    """Return what git ignores among the parts of the compendium, if this is a checkout."""
    if not (root / ".git").exists():
        return set()
    command = ["git", "ls-files", "-z", "--others", "--ignored", "--exclude-standard"]
    command += scaffold.PARTS
    listed = subprocess.run(command, cwd=root, capture_output=True)
    if listed.returncode:
        raise OSError(f"git cannot list the files to leave out: {os.fsdecode(listed.stderr)}")
    return set(map(Path, os.fsdecode(listed.stdout).split("\0")))


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="varipop archive", description=__doc__)
    parser.add_argument(
        "run",
        nargs="?",
        type=Path,
        help="a run's folder, such as results/full (default: the configuration's)",
    )
    parser.add_argument("--output", type=Path, help="the file (default: beside the run's folder)")
    options = parser.parse_args(arguments)
    try:
        plan = completed_run.find(configuration.find_root(), options.run)
        name = f"varipop-{__version__}-{plan.settings.scale}.zip"
        path = options.output or plan.settings.folder.with_name(name)
        path = path / name if path.is_dir() else path
        write(plan, path)
    except (OSError, ValueError) as error:
        print(error, file=sys.stderr)
        return 2
    print(f"Wrote {path} ({path.stat().st_size / 1e6:.1f} MB)")
    print(f"SHA-256 {hashlib.sha256(path.read_bytes()).hexdigest()}")
    return 0
