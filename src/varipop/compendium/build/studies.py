"""The configuration's `studies:`, each checked, and stamped with a hash of its inputs."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from varipop._core import sources
from varipop._core.errors import OptionError
from varipop._core.files import checksum
from varipop._core.options import Option
from varipop._core.options.studies import KINDS, options_of
from varipop.compendium.build import plan
from varipop.compendium.build.configuration import ConfigurationError, check_names, like, locate
from varipop.compendium.settings import Settings

_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_-]{0,99}")
# What each kind draws with, if not the module of its own name.
_PLOTS = {
    "census": ["census", "population", "toolbox", "plans", "backtest"],
    "counts": ["counts", "plans", "backtest"],
    "matrix": ["population", "toolbox", "plans"],
}


@dataclass(frozen=True)
class StudyPlan:
    settings: Settings
    name: str
    kind: str
    file: str | list[str]
    options: dict[str, Any]
    inputs: list[str]  # every file that it reads

    @property
    def folder(self) -> Path:
        return self.settings.folder / "studies" / self.name

    @property
    def notebook(self) -> Path:
        return Path(self.settings.root, "notebooks", "studies", f"{self.kind}.ipynb")

    @cached_property
    def stamp(self) -> Path:
        page = [sources.PACKAGE / "reports" / name for name in ("report.css", "report.html")]
        return plan.stamp(
            self.settings,
            f"studies/{self.name}",
            "run_study",
            plan.notebook_fingerprint(self.notebook),
            sources.fingerprint(
                f"varipop.plots.{name}" for name in _PLOTS.get(self.kind, [self.kind])
            ),
            [self.file, sorted(self.options.items())],
            [checksum(Path(file)) for file in self.inputs],
            [checksum(file) for file in page],
        )

    def to_json(self) -> str:
        """Write the plan with none of the settings that concern the papers."""
        whole = self.settings
        settings = Settings(whole.scale, whole.seed, output=whole.output, root=whole.root)
        return json.dumps(asdict(self) | {"settings": asdict(settings)}, sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> "StudyPlan":
        fields = json.loads(text)
        return cls(**fields | {"settings": Settings(**fields["settings"])})


def plans(
    config: Mapping[str, Any], settings: Settings, folders: Sequence[Path]
) -> dict[str, StudyPlan]:
    """Return the plan of each study that is switched on, or raise `ConfigurationError`.

    A study's files are sought in each of `folders`.
    """
    planned: dict[str, StudyPlan] = {}
    for key, entry in (config.get("studies") or {}).items():
        name = str(key)
        if not _NAME.fullmatch(name) or name.lower() in map(str.lower, planned):
            raise ConfigurationError(
                f"studies.{name}", "give each study its own name, of letters, digits, _ and -."
            )
        unwanted = name.startswith("example_") and str(config.get("examples")).lower() == "false"
        if not unwanted and str(entry).lower() not in ("none", "null", "false"):
            planned[name] = _plan(settings, name, entry, folders)
    return planned


def _plan(settings: Settings, name: str, entry: object, folders: Sequence[Path]) -> StudyPlan:
    where = f"studies.{name}"
    if not isinstance(entry, Mapping) or not {"kind", "file"} <= entry.keys():
        raise ConfigurationError(where, "give its `kind` and `file`, or false to switch it off.")
    stated = {str(key).replace("-", "_"): v for key, v in entry.items() if v is not None}
    kind = str(stated.pop("kind", None))
    check_names(f"{where}.kind", [kind], KINDS)
    declared, several_files = options_of(kind).declared(), options_of(kind).several_files

    file = stated.pop("file", [])
    files = [str(path) for path in (file if isinstance(file, list) else [file])]
    if not files or (len(files) > 1 and not several_files):
        raise ConfigurationError(f"{where}.file", f"give the {kind} study one file.")
    check_names(where, stated, declared)
    options: dict[str, Any] = {k: _value(f"{where}.{k}", declared[k], v) for k, v in stated.items()}
    try:
        options_of(kind)(**options)
    except OptionError as error:
        raise ConfigurationError(
            f"{where}.{error.where}", f"{error.cause}. {error.cure}."
        ) from None

    inputs: list[str] = []

    def located(path: str, key: str) -> str:
        inputs.append(locate(path, folders, f"{where}.{key}"))
        return inputs[-1]

    files = [located(path, "file") for path in files]
    for key, value in options.items():
        if (words := declared[key].file_unless) is not None and not isinstance(value, Mapping):
            listed = value if isinstance(value, list) else [value]
            values = [v if v in words else located(v, key) for v in listed]
            options[key] = values if isinstance(value, list) else values[0]
    file = files if several_files else files[0]
    return StudyPlan(settings, name, kind, file, {"seed": settings.seed} | options, inputs)


def _value(where: str, option: Option, value: object) -> object:
    """Convert a value as the command line would. A list stands for names with commas between."""
    if option.accepts == "dict" and isinstance(value, Mapping):
        return value  # plans, written in place of their file
    items = value if isinstance(value, list) and option.kind is str else [value]
    if any(isinstance(item, list | Mapping) for item in items):
        raise ConfigurationError(where, f"give one value, not {value!r}.")
    converted = [like(option.kind(), item, where) for item in items]
    return converted if option.repeated or isinstance(value, list) else converted[0]
