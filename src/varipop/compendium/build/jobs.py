"""Hold a job to the plan that the Snakefile made for it.

A result is named after a hash taken when the run began. If a file is edited before or during the
job, that name would promise the old code's numbers and hold the new code's.
"""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from varipop._core import sources
from varipop._core.files import stamped
from varipop.compendium import catalogue
from varipop.compendium.build import software

Planned = Callable[[], Iterable[Path]]


def confirm(output: Path, planned: Planned, subject: str) -> None:
    """Exit unless `output` is among those `planned` from the files as they are now."""
    sources.forget()
    catalogue.paper.cache_clear()
    software.fingerprint.cache_clear()
    if output.name not in (path.name for path in planned()):
        sys.exit(f"The files of {subject} changed after this run began. Run again.")


@contextmanager
def stamping(stamp: Path, planned: Planned, subject: str) -> Iterator[None]:
    """Write `stamp` if the block succeeds and nothing that it stands for has changed."""
    confirm(stamp, planned, subject)
    try:
        with stamped(stamp):
            yield
            confirm(stamp, planned, subject)
    except ValueError as error:
        sys.exit(str(error))
