"""What one entry under `studies:` makes, stamped with a hash of all that it depends on."""

import json
from dataclasses import asdict, dataclass
from functools import cached_property
from hashlib import file_digest
from pathlib import Path
from typing import Any

from varipop._core import sources
from varipop.compendium.build import plan
from varipop.compendium.settings import Settings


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
        page = sorted((sources.PACKAGE / "studies" / "_report").glob("report.*"))
        return plan.stamp(
            self.settings,
            f"studies/{self.name}",
            "run_study",
            plan.notebook_fingerprint(self.notebook),
            [self.file, sorted(self.options.items())],
            [_hash(Path(file)) for file in self.inputs],
            [_hash(file) for file in page],
        )

    def to_json(self) -> str:
        """Write the plan with none of the settings that concern the papers."""
        own = self.settings
        settings = Settings(own.scale, own.seed, output=own.output, root=own.root)
        return json.dumps(asdict(self) | {"settings": asdict(settings)}, sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> "StudyPlan":
        given = json.loads(text)
        return cls(**given | {"settings": Settings(**given["settings"])})


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()
