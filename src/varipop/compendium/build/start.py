"""Start a job: python -P start.py SCRIPT PACKED_ARGUMENTS

The job imports the package that this file belongs to, which is the one that the Snakefile hashed.
Its own environment may hold another copy, or none: Snakemake's conda environment has none.
"""

import base64
import importlib.machinery
import importlib.util
import json
import runpy
import sys
import zlib
from pathlib import Path


def command(python: str, script: Path, *arguments: object) -> list[str]:
    """Return the words of a command that runs `script` with `arguments`.

    They are packed, because Windows' shell would act on any & or % in them, and cuts long lines.
    """
    text = json.dumps([str(argument) for argument in arguments])
    packed = base64.urlsafe_b64encode(zlib.compress(text.encode())).decode()
    return [python, "-P", __file__, str(script), packed]


def _import_package() -> None:
    """Import it without putting its neighbours, which may be another Python's, on the path."""
    spec = importlib.machinery.PathFinder.find_spec("varipop", [str(Path(__file__).parents[3])])
    assert spec and spec.loader
    sys.modules["varipop"] = package = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)


if "varipop" not in sys.modules:  # in a job, or in its notebook's kernel
    _import_package()

if __name__ == "__main__":
    sys.argv = [sys.argv[1], *json.loads(zlib.decompress(base64.urlsafe_b64decode(sys.argv[2])))]
    runpy.run_path(sys.argv[0], run_name="__main__")
