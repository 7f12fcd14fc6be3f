"""Runs that fail, collide or are killed."""

import contextlib
import os
import random
import signal
import subprocess
import time
from pathlib import Path

import filelock
import pytest

from workbench import add_cell, command, copy_compendium, environment, numbers, snakemake

pytestmark = pytest.mark.xdist_group("dag")


def test_a_failing_cell_is_reported_and_leaves_no_result(copy):
    add_cell(copy / "notebooks/papers/peacor2007.ipynb", "raise ValueError('no such cohort')")
    done = snakemake(copy, "peacor2007", check=False)

    partial = Path("results/quick/peacor2007/notebook.failed.ipynb")
    assert done.returncode != 0
    assert "The notebook of peacor2007 failed" in done.stdout
    assert "ValueError: no such cohort" in done.stdout
    assert str(partial) in done.stdout
    assert (copy / partial).exists()
    assert not (copy / "results/quick/peacor2007/claims.csv").exists()


def test_a_file_edited_while_its_job_runs_leaves_no_result(copy):
    """Otherwise, undoing the edit would serve the edited code's results."""
    claims = "src/varipop/papers/peacor2007/claims/__init__.py"
    add_cell(copy / "notebooks/papers/peacor2007.ipynb", f"open({claims!r}, 'a').write('# x')")
    done = snakemake(copy, "peacor2007", check=False)

    assert done.returncode != 0
    assert "The files of peacor2007 changed after this run began" in done.stdout
    assert not list(copy.glob("results/quick/.stamps/peacor2007/*"))


def test_a_run_beside_a_live_one_is_refused(built):
    with filelock.FileLock(built / "results" / "quick" / ".lock"):
        done = snakemake(built, check=False)
    assert done.returncode != 0
    assert f"Another run is writing to {Path('results/quick')}" in done.stdout


_SIGTERM_UNDER_THE_LOCK = """
import signal
from snakemake.scheduling.job_scheduler import JobScheduler

finish_jobs = JobScheduler._finish_jobs

def interrupted(scheduler):
    JobScheduler._finish_jobs = finish_jobs
    signal.raise_signal(signal.SIGTERM)
    finish_jobs(scheduler)

JobScheduler._finish_jobs = interrupted
"""


def test_sigterm_ends_a_run_even_while_its_scheduler_holds_its_lock(root, tmp_path):
    folder = copy_compendium(root, tmp_path / "stopped")
    with (folder / "Snakefile").open("a") as snakefile:
        snakefile.write(_SIGTERM_UNDER_THE_LOCK)
    done = subprocess.run(
        command("peacor2007"),
        cwd=folder,
        env=environment(folder),
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert "Will exit after finishing currently running jobs" in done.stderr
    assert not (folder / "results/quick/peacor2007/claims.csv").exists()


@pytest.mark.slow
def test_ten_kills_end_with_the_numbers_of_an_unbroken_run(built, root, tmp_path):
    folder, rng = copy_compendium(root, tmp_path / "killed"), random.Random(1)
    cold = {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}  # so that compiling is interrupted too
    finished, groups = {}, []
    for attempt in range(10):
        run = subprocess.Popen(
            command(cores=2),
            cwd=folder,
            env=environment(folder) | cold,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            # A shell's background jobs ignore SIGINT, and pass that on.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        groups.append(run.pid)
        time.sleep(rng.uniform(3, 16))
        assert run.poll() is None, "the run ended before it could be killed"
        # Killing Snakemake alone leaves its jobs running beside the next attempt.
        kill, sign = [
            (os.killpg, signal.SIGKILL),
            (os.kill, signal.SIGKILL),
            (os.killpg, signal.SIGINT),
            (os.killpg, signal.SIGTERM),
        ][attempt % 4]
        kill(run.pid, sign)
        run.wait(timeout=120)
        for path in folder.glob("results/quick/*/cache/[!.]*.parquet"):
            finished.setdefault(path, path.stat().st_mtime_ns)

    snakemake(folder, cores=2, env=cold)
    for group in groups:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(group, signal.SIGKILL)
    assert numbers(folder / "results" / "quick") == numbers(built / "results" / "quick")
    # A job that ends in the moment of a kill is done again: at most two for each kill.
    redone = [path for path, made in finished.items() if path.stat().st_mtime_ns != made]
    assert len(redone) <= min(20, len(finished) // 2)
