"""The object that the chapter's notebook works with: its two tables of results, and a page."""

from collections.abc import Mapping
from functools import cached_property
from importlib import import_module

import pandas as pd

from varipop.chapters.backtests import simulated
from varipop.compendium.build import configuration
from varipop.compendium.build.page import Page
from varipop.compendium.catalogue import BACKTESTS
from varipop.compendium.publish.plan import FIELD_SCORES, stored_scores
from varipop.compendium.settings import Settings

_STUDIES = {"full": 1_000, "quick": 100}  # in each cell of the map


class Backtests(Page):
    """Takes the `workflow`'s settings, or else the configuration's with a reader's changes."""

    def __init__(
        self, scale: str | None, seed: int | None, files: Mapping[str, str], workflow: str | None
    ) -> None:
        if workflow:
            self.settings = Settings.from_json(workflow)
        else:
            root = configuration.find_root()
            inputs = {BACKTESTS: dict(files)} if files else None
            changes = {"scale": scale, "seed": seed, "inputs": inputs}
            stated = {name: value for name, value in changes.items() if value is not None}
            self.settings = configuration.check(configuration.read(root) | stated, root)
        super().__init__(self.settings.folder / BACKTESTS if workflow else None)
        self.studies = _STUDIES[self.settings.scale] * self.settings.replicates

    @cached_property
    def gains(self) -> pd.DataFrame:
        coarse = self.settings.scale == "quick"
        return simulated.gains(self.studies, self.settings.seed, coarse=coarse)

    @cached_property
    def scores(self) -> pd.DataFrame:
        """The scores on real data, and whether each row `is_stored`."""
        stored = pd.read_csv(stored_scores(self.settings)).assign(is_stored=True)
        tables = dict(list(stored.groupby("data", sort=False)))
        if files := self.settings.inputs_of(BACKTESTS):
            # By name, so that an edit to the studies reruns this only if there are data to fit.
            fresh = import_module(FIELD_SCORES).computed(files, self.settings.seed)
            tables |= {title: rows.assign(is_stored=False) for title, rows in fresh.items()}
        return pd.concat(tables.values(), ignore_index=True)
