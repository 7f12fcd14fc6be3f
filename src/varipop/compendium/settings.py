"""A run's settings: the configuration, once it has been checked."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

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

    @property
    def folder(self) -> Path:
        """Where this run's results go."""
        return Path(self.output, self.scale)

    def parameters_of(self, key: str) -> dict[str, Any]:
        paper, given = catalogue.paper(key), self.parameters.get(key, {})
        earlier = paper.earlier_reading
        if earlier and earlier.unless not in given and given.keys() & earlier.switches:
            return paper.parameters | earlier.defaults | given
        return paper.parameters | given

    def inputs_of(self, key: str) -> dict[str, Path]:
        return {name: Path(path) for name, path in self.inputs.get(key, {}).items()}

    def departures(self, key: str) -> dict[str, Any]:
        """Return the parameters that no longer have the paper's values.

        Given as a configuration, they ask for the same model.
        """
        paper, values = catalogue.paper(key), self.parameters_of(key)
        changed = {name: v for name, v in values.items() if v != paper.parameters[name]}
        if (earlier := paper.earlier_reading) and changed.keys() & earlier.switches:
            changed[earlier.unless] = values[earlier.unless]
        return changed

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
    def database_files(self) -> list[Path]:
        own = [self.database.get(key) for key in ("matrix", "fertility")]
        named = [*self.database.get("file", []), *own]
        return [Path(path) for path in named if path and path not in PLACES_OF_BIRTHS]

    def to_json(self) -> str:
        return json.dumps(asdict(self), sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> "Settings":
        return cls(**json.loads(text))
