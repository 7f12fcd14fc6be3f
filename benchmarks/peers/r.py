"""Time a package of R, where it is installed. R times itself, so its start-up is not counted."""

import shutil
import subprocess
from functools import cache

from benchmarks.race import Seconds


def run(code: str) -> str:
    command = ["Rscript", "-e", code]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@cache
def installed(package: str) -> bool:
    probe = f'cat(requireNamespace("{package}", quietly = TRUE))'
    return shutil.which("Rscript") is not None and run(probe) == "TRUE"


def timed(package: str, setup: str, work: str) -> Seconds:
    clock = f'cat("", sum(system.time({{{work}}})[1:2]))'
    return Seconds(float(run(f"library({package}); set.seed(1); {setup}; {clock}").split()[-1]))
