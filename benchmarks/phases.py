"""Sort py-spy's samples of a run, from all its processes, into the phases of the workflow."""

import re
from collections import Counter
from pathlib import Path

RATE = 10  # samples a second
# The first pattern that a stack matches names its phase.
PHASES = {
    "Compiling and loading kernels": r"numba/core/dispatcher\.py",
    "Imports": r"<frozen importlib",
    "Simulation and fitting": r"run_experiment\.py",
    "Site, supplement and ledger": r"write_(report|ledger)\.py",
    "Drawing": r"matplotlib/",
    "Claims": r"compendium/build/ledger\.py",
    # A simulator's threads have stacks of their own, which start in the models.
    "Studies": r"varipop/(studies|readers|inference|reports)/|threading\.py.*varipop/models/",
    "The notebooks' other work": r"run_cell",
    "Kernel start-up and papermill": r"ipykernel|run_(notebook|study)\.py",
    "Snakemake": r"",
}


def sampling(command: list[str], stacks: Path) -> list[str]:
    options = ["--subprocesses", "--nonblocking", "--full-filenames", "--format=raw"]
    return ["py-spy", "record", *options, f"--rate={RATE}", f"--output={stacks}", "--", *command]


def table(stacks: Path) -> str:
    samples: Counter[str] = Counter()
    for line in stacks.read_text(errors="replace").splitlines():
        stack, _, count = line.rpartition(" ")
        if not count.isdecimal():  # sampling without a pause can read a garbled name
            continue
        last_process = stack[
            stack.rfind(";process ") + 1 :
        ]  # without the processes that started it
        samples[next(n for n, pattern in PHASES.items() if re.search(pattern, last_process))] += (
            int(count)
        )
    rows = (
        f"{name:<32}{count / RATE:>6.0f} s{count / samples.total():>7.1%}"
        for name, count in samples.most_common()
    )
    return "\n".join(rows)
