"""A run's settings: the configuration, once it has been checked."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from varipop._core.files import checksum
from varipop._core.options.matrix import PLACES_OF_BIRTHS
from varipop.compendium import catalogue


@dataclass(frozen=True)
class Settings:
    """The keys of workflow/config.yaml, with paths ready to open, and the compendium's `root`."""

    scale: str
    seed: int
    replicates: int = 1
    output: str = "results"
    papers: list[str] = field(default_factory=list)
    parameters: dict[str, dict[str, Any]] = field(default_factory=dict)
    inputs: dict[str, dict[str, str]] = field(default_factory=dict)
    root: str = "."
    database: dict[str, Any] = field(default_factory=dict)  # its `file`s, and any options
    # Of a finished run, as its provenance records them. Its optional files are then not needed.
    recorded_checksums: dict[str, str] | None = None

    @property
    def folder(self) -> Path:
        """Where this run's results go."""
        return Path(self.output, self.scale)

    def parameters_of(self, key: str) -> dict[str, Any]:
        return catalogue.paper(key).parameters | self.parameters.get(key, {})

    def inputs_of(self, key: str) -> dict[str, Path]:
        return {name: Path(path) for name, path in self.inputs.get(key, {}).items()}

    def departures(self, key: str) -> dict[str, Any]:
        """Return the parameters that no longer have the paper's values."""
        stated = catalogue.paper(key).parameters
        values = self.parameters_of(key)
        return {name: value for name, value in values.items() if value != stated[name]}

    def about(self, key: str) -> "Settings":
        """Drop what concerns other papers, so that changing it does not rerun this one."""
        inputs = {key: self.inputs.get(key, {})}
        parameters = {key: self.departures(key)}
        return replace(self, papers=[key], parameters=parameters, inputs=inputs, database={})

    def database_with(self, change: Callable[[str, str], str]) -> dict[str, Any]:
        """Return `database` with each path replaced by `change(path, the key that names it)`."""
        changed = dict(self.database)
        for key in changed.keys() & {"file", "matrix", "fertility"}:
            if key == "file":
                changed[key] = [change(path, key) for path in changed[key]]
            elif changed[key] not in PLACES_OF_BIRTHS:
                changed[key] = change(changed[key], key)
        return changed

    @property
    def optional_files(self) -> dict[str, Path]:
        """The files of `inputs` and `database`, by the key that names each: `database.file.1`."""
        paths = {
            f"inputs.{key}.{name}": path
            for key, files in self.inputs.items()
            for name, path in files.items()
        }
        for number, path in enumerate(self.database.get("file", []), 1):
            paths[f"database.file.{number}"] = path
        for key in ("matrix", "fertility"):
            if key in self.database and self.database[key] not in PLACES_OF_BIRTHS:
                paths[f"database.{key}"] = self.database[key]
        return {key: Path(path) for key, path in paths.items()}

    def checksums(self, section: str = "") -> dict[str, str]:
        """Return the SHA-256 of each optional file whose key starts with `section`."""
        files = {key: path for key, path in self.optional_files.items() if key.startswith(section)}
        if self.recorded_checksums is not None:
            return {key: self.recorded_checksums.get(key, "") for key in files}
        return {key: checksum(path) for key, path in files.items()}

    def to_json(self) -> str:
        return json.dumps(asdict(self), sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> "Settings":
        return cls(**json.loads(text))
