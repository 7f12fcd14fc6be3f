"""A paper's cached experiments, as its claims and its notebook see them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from varipop.compendium import experiment
from varipop.compendium.build.plan import PaperPlan


class Results:
    def __init__(self, plan: PaperPlan) -> None:
        self.plan = plan
        self._tables: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        """Return the table of the experiment `name`."""
        if name not in self._tables:
            if name not in self.plan.chunks:
                experiments = ", ".join(self.plan.chunks)
                raise KeyError(f"{self.plan.key} has no experiment {name!r}, only {experiments}")
            self._tables[name] = self._load(name)
        return self._tables[name].copy()

    def _load(self, name: str) -> pd.DataFrame:
        return experiment.load(self.plan.chunks[name])

    @property
    def parameters(self) -> Mapping[str, Any]:
        return self.plan.settings.parameters_of(self.plan.key)

    def input(self, name: str) -> Path | None:
        """Return the optional file that the configuration gives for `name`, if any."""
        return self.plan.settings.inputs_of(self.plan.key).get(name)

    def published(self, name: str) -> pd.DataFrame:
        """Return a table of printed values, as text so that the last digit is kept."""
        return pd.read_csv(self.plan.published / f"{name}.csv", dtype=str, keep_default_na=False)

    def printed(self, claim: str) -> float:
        """Return a printed number, to mark on a figure or to compare with."""
        return float(self.published("claims").set_index("id").at[claim, "printed"])
