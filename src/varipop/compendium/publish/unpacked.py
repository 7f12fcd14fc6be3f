"""An archive that has been unpacked, of this release or an earlier one.

The stamps of a run can be checked only by the code that made it. In an archive the checksums
serve instead: they show that the results and their source are as they were packed together.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from varipop._core.files import checksum
from varipop.compendium.build.completed_run import UnfinishedError

FORMAT = 1
MANIFEST = "archive.json"
CHECKSUMS = "SHA256SUMS"
CONFIGURATION = "workflow/config.yaml"


@dataclass(frozen=True)
class Unpacked:
    root: Path
    manifest: dict[str, Any]
    checksums: dict[str, str]  # by each file's name in the archive

    @property
    def results(self) -> Path:
        return self.root / str(self.manifest["results"])

    @cached_property
    def changed(self) -> list[str]:
        """The files that are missing or altered. The configuration is the reader's to edit."""
        return [
            name
            for name, packed in self.checksums.items()
            if name != CONFIGURATION
            and not ((self.root / name).is_file() and checksum(self.root / name) == packed)
        ]


def find(run: Path | None) -> Unpacked | None:
    """Return the archive that `run` came in or, with no `run`, the one that we are inside."""
    start = (run or Path.cwd()).resolve()
    for root in (start, *start.parents):
        if (root / MANIFEST).is_file() and (root / CHECKSUMS).is_file():
            archive = _read(root)
            return archive if run is None or start in (root, archive.results) else None
    return None


@contextmanager
def naming_changes(archive: Unpacked | None) -> Iterator[None]:
    """If the run proves to be stale, also say why its archive could not vouch for it."""
    try:
        yield
    except UnfinishedError as error:
        if archive is None or not archive.changed:
            raise
        raise UnfinishedError(f"{archive.changed[0]} is not as it was archived. {error}") from None


def _read(root: Path) -> Unpacked:
    manifest = json.loads((root / MANIFEST).read_bytes())
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise ValueError(f"{root / MANIFEST} is not in format {FORMAT}, which this release reads.")
    checksums = {}
    for line in (root / CHECKSUMS).read_text(encoding="utf-8").splitlines():
        packed, _, name = line.partition("  ")
        if PurePosixPath(name).is_absolute() or ".." in PurePosixPath(name).parts:
            raise ValueError(f"{root / CHECKSUMS} names {name}, which is outside the archive.")
        checksums[name] = packed
    archive = Unpacked(root, manifest, checksums)
    if f"{manifest.get('results')}/claims.csv" not in checksums:
        raise ValueError(f"{root / CHECKSUMS} is cut short: it does not list the ledger.")
    return archive
