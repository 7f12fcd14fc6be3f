"""Which run a notebook shows: the workflow's or, opened by hand, the best one to be had."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from varipop._core.files import is_whole_parquet
from varipop.compendium import experiment
from varipop.compendium.build import configuration
from varipop.compendium.build.plan import PaperPlan
from varipop.compendium.results import Results
from varipop.compendium.settings import Settings


class OnDemand(Results):
    """Results that compute an experiment that no run has left.

    It is kept in memory alone. A live kernel may hold other code than the files that were hashed,
    so what it computes must never reach the workflow's cache.
    """

    def _load(self, name: str) -> pd.DataFrame:
        if all(map(is_whole_parquet, self.plan.chunks[name])):
            return super()._load(name)
        run = experiment.Run(self.plan.settings, self.plan.key, name)
        return experiment.compute(run).reset_index(drop=True)


def plans(
    keys: Sequence[str],
    scale: str | None,
    seed: int | None,
    parameters: Mapping[str, Any],
    workflow: str | None,
) -> list[PaperPlan]:
    """Take the `workflow`'s settings, or else the configuration's with a reader's changes.

    Without a `scale`, a notebook opened by hand uses a finished full run, or else quick scale.
    """
    if workflow:
        settings = Settings.from_json(workflow)
    else:
        root = configuration.find_root()
        config = configuration.read(root)
        changes = {"scale": scale, "seed": seed, "parameters": dict(parameters) or None}
        config |= {name: value for name, value in changes.items() if value is not None}
        settings = configuration.check(config, root)
        if scale is None and any(_lacks(PaperPlan(settings, key)) for key in keys):
            settings = replace(settings, scale="quick")
    return [PaperPlan(settings, key) for key in keys]


def notice(shown: Sequence[PaperPlan]) -> str:
    """Say which run this is, and what about it a reader must know."""
    settings = shown[0].settings
    words = [f"Results at {settings.scale} scale, from seed {settings.seed}."]
    if settings.scale == "quick":
        words.append("Quick scale has few replicates: do not quote its numbers or verdicts.")
    for plan in shown:
        if changed := settings.departures(plan.key):
            words.append(f"This is no longer the setting of {plan.paper.short}: `{changed}`.")
    if any(map(_lacks, shown)):
        words.append("Computing what no run has cached yet; some cells will take a while.")
    return f"*{' '.join(words)}*"


def _lacks(plan: PaperPlan) -> bool:
    return not all(map(is_whole_parquet, plan.cache))
