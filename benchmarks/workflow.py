"""Time the whole workflow from cold, and then with nothing to do (Unix only)."""

import argparse
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import phases


def seconds(command: list[str], folder: Path = Path()) -> float:
    began = time.perf_counter()
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr[-4000:])
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.workflow", description=__doc__)
    parser.add_argument("output", type=Path, help="a new folder for the results")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--scale", choices=("full", "quick"), default="full")
    parser.add_argument("--papers", nargs="+", default=[], help="build these, with no report")
    parser.add_argument("--profile", action="store_true", help="sample the run with py-spy")
    options = parser.parse_args()
    if options.output.exists():
        parser.error(f"{options.output} exists, so the run would not be cold")
    if options.profile and not shutil.which("py-spy"):
        parser.error("--profile needs py-spy on the PATH: pip install py-spy")

    snakemake = [sys.executable, "-m", "snakemake", f"--cores={options.cores}"]
    config = [f"scale={options.scale}", f"output={options.output}"]
    run = [*snakemake, *options.papers, "--config", *config]
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # some containers set it
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["NUMBA_CACHE_DIR"] = scratch
        if options.profile:
            options.output.mkdir(parents=True)
            seconds(phases.sampling(run, options.output / "stacks.txt"))
            print(phases.table(options.output / "stacks.txt"))
            return
        cold, used = seconds(run), resource.getrusage(resource.RUSAGE_CHILDREN)
        Path(scratch, "Snakefile").touch()
        rounds = [(seconds(run), seconds(snakemake, Path(scratch))) for _ in range(5)]

    idle, empty = map(min, zip(*rounds, strict=True))
    timings = {
        "cold_seconds": cold,
        "cores_busy": (used.ru_utime + used.ru_stime) / cold,
        "largest_process_mb": used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
        "nothing_to_do_over_empty": idle / empty,
    }
    print(json.dumps({name: round(value, 2) for name, value in timings.items()}))


main()
