"""What the Snakefile does before any job starts."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import filelock

from varipop.compendium import configuration
from varipop.compendium.files import SCRATCH, is_whole_parquet
from varipop.compendium.plan import PaperPlan
from varipop.compendium.settings import Settings

_held: list[filelock.BaseFileLock] = []


@contextmanager
def refusing_bad_configuration() -> Iterator[None]:
    """Stop with the error's own message, which Snakemake would bury in a traceback."""
    try:
        yield
    except configuration.ConfigurationError as error:
        print(error, file=sys.stderr)
        raise SystemExit(2) from None


def give_jobs_one_thread() -> None:
    """Every rule asks for one thread. Snakemake passes that on to BLAS, but not to numba."""
    os.environ["NUMBA_NUM_THREADS"] = "1"


def handle_sigterm_aside() -> None:
    """Run Snakemake's handler of SIGTERM in a thread of its own.

    It takes the scheduler's lock, and would wait for ever if the thread it interrupts held that.
    """
    handler = signal.getsignal(signal.SIGTERM)
    if callable(handler) and threading.current_thread() is threading.main_thread():
        signal.signal(
            signal.SIGTERM,
            lambda *event: threading.Thread(target=handler, args=event, daemon=True).start(),
        )


def take_over(settings: Settings, plans: list[PaperPlan]) -> None:
    """Claim the results folder until this process ends, and discard unfinished files.

    The operating system releases this lock however the run dies, so unlike Snakemake's own it
    never needs clearing.
    """
    settings.folder.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(settings.folder / ".lock", thread_local=False)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise SystemExit(
            f"Another run is writing to {settings.folder}. Wait for it to end, "
            "or send this one elsewhere with --config output=FOLDER."
        ) from None
    _held.append(lock)
    for path in settings.folder.rglob(f"{SCRATCH}*"):
        if path.is_file():
            path.unlink(missing_ok=True)
    for plan in plans:
        for path in plan.cache:
            if not is_whole_parquet(path):
                path.unlink(missing_ok=True)
