"""What the Snakefile does before any job starts."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock

from varipop._core import replacing
from varipop._core.errors import InputError
from varipop._core.files import SCRATCH, is_whole_parquet
from varipop.compendium import catalogue
from varipop.compendium.build import configuration, upgrade
from varipop.compendium.build.plan import PaperPlan, SimulationJob
from varipop.compendium.settings import Settings

# What a run writes in its folder, besides a folder for each paper.
_RESULTS = (
    "claims.csv", "conclusions.csv", "provenance.json", "article.pdf", "supplement.pdf", "site",
    "overview", "database", "backtests", "studies", "logs", "timings",
)  # fmt: skip


@contextmanager
def refusing_bad_configuration() -> Iterator[None]:
    """Stop with the error's own message, which Snakemake would bury in a traceback."""
    try:
        yield
    except configuration.ConfigurationError as error:
        print(error, file=sys.stderr)
        raise SystemExit(2) from None


def upgraded(config: Mapping[str, Any], files: Iterable[Path]) -> dict[str, Any]:
    """Return in the present version what Snakemake merged from `files`, and say what that added."""
    from snakemake.common.configfile import load_configfile

    present = upgrade.upgrade(config, [load_configfile(str(file)) for file in files])
    if notice := upgrade.notice(config, present):
        print(notice, file=sys.stderr)
    return present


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


def priority(plans: Mapping[str, PaperPlan], wildcards: Any) -> int:
    """Rank a job of experiments. All come before the notebooks, whose priority is 1.

    One job of each paper goes first, so that no two compile the same kernel side by side. Then
    come the long ones, which would otherwise leave the other cores idle at the end.
    """
    job = _job_for(plans, wildcards)
    if job.receipt == plans[wildcards.paper].receipts[0]:
        return 4
    return 3 if job.chunks > 1 else 2


def _job_for(plans: Mapping[str, PaperPlan], wildcards: Any) -> SimulationJob:
    planned = plans[wildcards.paper].jobs if wildcards.paper in plans else {}
    name = f"{wildcards.module}.{wildcards.hash}.{wildcards.chunk}.done"
    if name not in planned:
        raise SystemExit(
            f"{name} belongs to other code or settings. This run's jobs for that paper: "
            f"{', '.join(planned) or 'none'}."
        )
    return planned[name]


class Gate:
    """Looks at each job as Snakemake adds it to the DAG, and forces it if its results are stale.

    Snakemake alone would not: asked for a figure that exists, it never looks for the stamp beside
    it. The methods serve as input functions, and add no input.
    """

    def __init__(self, workflow: Any, settings: Settings) -> None:
        self._workflow, self._folder = workflow, settings.folder
        self._lock: filelock.BaseFileLock | None = None

    def stamp(self, stamp: Path) -> Callable[[Any], list[str]]:
        return lambda wildcards: self._force_unless(stamp, stamp.exists)

    def cache(self, plans: Mapping[str, PaperPlan]) -> Callable[[Any], list[str]]:
        def check(wildcards: Any) -> list[str]:
            job = _job_for(plans, wildcards)
            return self._force_unless(
                job.receipt,
                lambda: job.receipt.exists() and all(map(is_whole_parquet, job.tables.values())),
            )

        return check

    def _force_unless(self, output: Path, is_sound: Callable[[], bool]) -> list[str]:
        workflow = self._workflow
        if workflow.is_main_process:
            # Commands that only read, such as --summary, have no settings for execution.
            if workflow.execution_settings and not workflow.dryrun and not self._lock:
                self._lock = _take_over(self._folder)
            if not is_sound():
                workflow.dag.forcefiles.add(output.as_posix())
        return []


def _take_over(folder: Path) -> filelock.BaseFileLock:
    """Claim the results folder for as long as the lock is kept, and discard unfinished files.

    The operating system releases this lock however the run dies, so unlike Snakemake's own it
    never needs clearing.
    """
    has_results = (folder / ".stamps").is_dir() or any(folder.glob("*/cache/*.parquet"))
    cure = "Move it, or send the run elsewhere with --config output=FOLDER"
    try:
        replacing.claim(folder, [] if has_results else [*_RESULTS, *catalogue.keys()], cure)
    except InputError as error:
        raise SystemExit(str(error)) from None
    lock = filelock.FileLock(folder / ".lock", thread_local=False)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise SystemExit(
            f"Another run is writing to {folder}. Wait for it to end, "
            "or send this one elsewhere with --config output=FOLDER."
        ) from None
    for path in folder.rglob(f"{SCRATCH}*"):
        if path.is_file():
            path.unlink(missing_ok=True)
    return lock
