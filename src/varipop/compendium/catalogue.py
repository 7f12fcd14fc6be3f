"""The papers in the package, each described by the `paper.yaml` in its folder."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from varipop._core.sources import PACKAGE

BACKTESTS = "backtests"  # a chapter of our own that, like a paper, has optional inputs
FIELD_DATA = (
    "heliconia", "soay", "columbine", "sagebrush", "needlegrass", "wheatgrass", "gpdd_data",
    "gpdd_main",
)  # fmt: skip


@dataclass(frozen=True)
class Experiment:
    """A function of the paper's package whose result is cached."""

    name: str
    module: str
    cases: int = 1  # that it passes to `Run.share` at full scale
    chunks: int = 1  # the jobs that share those at full scale

    def jobs(self, scale: str, replicates: int) -> int:
        """Meet more replicates with more jobs, until each case has its own."""
        return min((self.chunks if scale == "full" else 1) * replicates, self.cases)


@dataclass(frozen=True)
class Paper:
    key: str
    short: str  # authors and year
    question: str
    reference: dict[str, Any]  # in the terms of the Citation File Format
    experiments: dict[str, Experiment]
    figures: list[str]
    tables: list[str]
    parameters: dict[str, Any] = field(default_factory=dict)  # what a reader may change
    inputs: dict[str, str] = field(default_factory=dict)  # optional files, and what each holds
    sources: dict[str, Any] = field(default_factory=dict)  # other works that we rely on, by key
    reconstructed: str = ""  # a sentence on what is ours in the model, if the paper left a gap
    illustrated: bool = False  # we lack the paper, so nothing of it is reproduced

    @property
    def package(self) -> str:
        return f"varipop.papers.{self.key}"


def keys() -> list[str]:
    """Return every paper's key, oldest paper first."""
    keys = [file.parent.name for file in PACKAGE.glob("papers/*/paper.yaml")]
    return sorted(keys, key=lambda key: (key[-4:], key))


@cache
def paper(key: str) -> Paper:
    if key not in keys():
        raise ValueError(f"there is no paper {key!r}; choose from {', '.join(keys())}")
    entry = read_yaml(PACKAGE / "papers" / key / "paper.yaml")
    experiments = {}
    for name, options in entry.pop("experiments").items():
        options = dict(options or {})
        module = f"varipop.papers.{key}.{options.pop('module', 'experiments')}"
        experiments[name] = Experiment(name, module, **options)
    return Paper(key=key, experiments=experiments, **entry)


def read_yaml(path: Path) -> Any:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return yaml.load(path.read_text(encoding="utf-8-sig"), loader)
