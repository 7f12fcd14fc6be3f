"""Plans from a file, for a study or for a forecast."""

import os
from typing import Any

from varipop.inference.forecast.plans import stating
from varipop.models.actions import Action
from varipop.readers import files, plans

__all__ = ["read_plans"]


def read_plans(path: str | os.PathLike[str]) -> dict[str, list[Action]]:
    """Read a file of plans, to give to a model's `forecast` or `extinction`.

    Parameters
    ----------
    path : path
        A YAML file, with a `version` and the `plans`.

    Returns
    -------
    dict
        A list of actions for each name.

    Raises
    ------
    InputError
        If the file is not of that form. The message names the line.

    Examples
    --------
    >>> list(vp.read_plans("data/examples/plans_loggerhead.yaml"))[:2]
    ['protect all eggs', 'excluder devices']
    """
    return plans.read(path)


def stated(options: Any) -> dict[str, stating.Plan] | None:
    """Read and check a study's plans. That comes before the fit, so a refusal is quick."""
    is_file = files.is_path(options.plans)
    return stating.checked(read_plans(options.plans) if is_file else options.plans) or None
