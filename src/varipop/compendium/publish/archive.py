"""Pack a finished run, with the source and the lock that made it, into one ZIP file."""

import argparse
import hashlib
import json
import os
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from varipop import __version__
from varipop._core import replacing
from varipop._core.files import atomic, checksum
from varipop._core.options.command import with_flags
from varipop._core.sources import PACKAGE
from varipop.compendium.build import completed_run, configuration, provenance
from varipop.compendium.publish import privacy, scaffold, unpacked
from varipop.compendium.publish.plan import PDFS, ReportPlan
from varipop.compendium.publish.unpacked import CHECKSUMS, MANIFEST

_PACKAGING = ("pyproject.toml", "README.md", "run.py")
_DEVELOPMENT = ("tests", "benchmarks", ".ci", ".github", ".binder")


@dataclass(frozen=True)
class Contents:
    """What goes into an archive."""

    manifest: dict[str, Any]
    files: dict[str, Path]  # by each one's name in the archive
    results: Path  # the run's folder

    @property
    def top(self) -> str:
        """The name of the folder that holds everything."""
        return f"varipop-{self.manifest['varipop']}"


def contents(run: Path | None) -> Contents:
    """Return the contents for a run's folder, or raise `UnfinishedError` if it is stale."""
    archive = unpacked.find(run)
    if archive and not archive.changed:
        return _of_archive(archive)
    with unpacked.naming_changes(archive):
        return _of_run(completed_run.find(configuration.find_root(), run))


def write(contents: Contents, path: Path, *, force: bool = False) -> None:
    """Write the archive. Without `force`, it replaces nothing but another archive."""
    replacing.check(path, _is_archive, force=force)
    manifest = contents.manifest
    # One date for all: the same run gives the same bytes, and no result looks older than its input.
    date = datetime.fromisoformat(manifest["finished"]).timetuple()[:6]
    sums = []

    with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:

        def add(name: str, content: bytes) -> None:
            member = zipfile.ZipInfo(f"{contents.top}/{name}", date)
            member.external_attr = (0o100755 if content.startswith(b"#!") else 0o100644) << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
            sums.append(f"{hashlib.sha256(content).hexdigest()}  {name}\n")

        add(MANIFEST, f"{json.dumps(manifest, indent=2)}\n".encode())
        for name, file in contents.files.items():
            add(name, privacy.content(name, file, manifest["config"]))
        add(CHECKSUMS, "".join(sums).encode())


def _is_archive(path: Path) -> bool:
    """Know an archive by its checksums, which list every other file unless some were added."""
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            top = names[0].partition("/")[0]
            listed = archive.read(f"{top}/{CHECKSUMS}").splitlines()
    except (zipfile.BadZipFile, LookupError, RuntimeError):  # the last if it is encrypted
        return False
    return top.startswith("varipop-") and len(listed) == len(names) - 1


def _of_run(plan: ReportPlan) -> Contents:
    settings = plan.settings
    results = f"results/{settings.scale}"
    result_files = {
        f"{results}/{file.relative_to(settings.folder).as_posix()}": file for file in _results(plan)
    }
    record = provenance.read(plan.provenance)
    manifest = {
        "format": unpacked.FORMAT,
        "varipop": __version__,
        "results": results,
        **{key: record[key] for key in ("finished", "commit", "uncommitted_changes")},
        "config": completed_run.overrides(settings),
    }
    root = Path(settings.root)
    source = _public(_source(root), root, settings.folder)
    return Contents(manifest, source | result_files, settings.folder)


def _of_archive(archive: unpacked.Unpacked) -> Contents:
    """Pack an unpacked archive again, with its own release's source."""
    files = {name: archive.root / name for name in archive.checksums}
    result_files = {name: file for name, file in files.items() if name.startswith("results/")}
    source = _public(files, archive.root, archive.results)
    return Contents(archive.manifest, source | result_files, archive.results)


def _public(files: dict[str, Path], root: Path, results: Path) -> dict[str, Path]:
    """Keep the compendium's source, unless a study or the run names it as the reader's data."""
    private = privacy.files_of_studies(root, results)
    optional = provenance.read(results / "provenance.json").get("checksums", {}).values()
    return {
        name: file
        for name, file in files.items()
        if privacy.is_source(name)
        and file.resolve() not in private
        and (name in privacy.EXAMPLES or checksum(file) not in optional)
    }


def _results(plan: ReportPlan) -> list[Path]:
    """Return the workflow's outputs, in an order that leaves them up to date when unpacked."""
    files: list[Path] = []
    for paper in plan.papers:
        files += [*paper.cache, *paper.receipts, *paper.figures, *paper.tables, paper.stamp]
        files += [paper.folder / "notebook.ipynb", paper.folder / "claims.csv"]
        files.append(paper.folder / "conclusions.csv")
    files += [plan.ledger, plan.provenance, plan.conclusions, plan.ledger_stamp]
    completed_run.require(files)  # first, since an earlier release lacks what the rest are made of
    for chapter in plan.own_chapters:
        files += [
            *chapter.figures,
            *chapter.tables,
            chapter.folder / "notebook.ipynb",
            chapter.stamp,
        ]
    files += [*plan.site_files, *(file for name in PDFS for file in plan.pdfs(name))]
    files += plan.stamps.values()
    completed_run.require(files)
    return files


def _source(root: Path) -> dict[str, Path]:
    """Map names in the archive to files. The package is the one that runs, wherever it lives."""
    names = set(scaffold.files_under(root, [*scaffold.PARTS, *_DEVELOPMENT])) - _ignored(root)
    files = {name: root / name for name in names}
    files |= {Path(name): scaffold.origin() / name for name in _PACKAGING}
    for name in scaffold.files_under(PACKAGE, ["."]):
        if not (PACKAGE / name).is_relative_to(scaffold.BUNDLE):
            files["src/varipop" / name] = PACKAGE / name
    return {name.as_posix(): files[name] for name in sorted(files)}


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
    parser.add_argument(
        "--force", action="store_true", help="replace that file even if varipop did not write it"
    )
    options = parser.parse_args(arguments)
    try:
        packed = contents(options.run)
        name = f"{packed.top}-{packed.results.name}.zip"
        path = options.output or packed.results.with_name(name)
        path = path / name if path.is_dir() else path
        write(packed, path, force=options.force)
    except (OSError, ValueError) as error:
        print(with_flags(str(error), ["force"]), file=sys.stderr)
        return 2
    print(f"Wrote {path} ({path.stat().st_size / 1e6:.1f} MB)")
    print(f"SHA-256 {checksum(path)}")
    return 0
