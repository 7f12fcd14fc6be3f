"""Find which model forecasts best, by refitting at rolling origins and scoring what followed."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd

from varipop._core.display import Axes, draw
from varipop._core.words import count
from varipop.inference.backtest.comparing import Choice, Scoreboard, chosen
from varipop.inference.backtest.scores import DISTRIBUTION, DOES_NOT_APPLY, LAYERED, TOTAL, Trial
from varipop.inference.fit import Summarised
from varipop.models.errors import UndeterminedError

__all__ = ["Backtest", "Choice"]

_NAMES = {
    "no_change": "no change",
    "counts": "counts alone",
    "alike": "all individuals alike",
    "quality": "lasting quality",
    "memory": "memory of growth",
}


class Backtest(Summarised):
    """How well each model forecast the censuses that were held out, as a fit's `backtest` gives it.

    From the simplest, the models are "no_change", "counts", "alike", "stage_or_size", "quality" and
    "memory". The targets are the "total" that was counted, and the "distribution" of its stages or
    sizes. A score is a mean continuous ranked probability score (CRPS), divided by that of no
    change, so less is better. Where a model could not be fitted, it is scored on the forecast of
    the next simpler one.

    Attributes
    ----------
    kind : {"stage", "age", "size", ""}
        What divides the individuals. Counts have nothing.
    left_out : dict of str
        Why each model that could never be fitted could not.
    censuses, sites : list of str
        Those that were held out, and those that were forecast. Without sites, the list is empty.
    ahead : int
        The most censuses ahead that were forecast.

    Examples
    --------
    >>> backtest = vp.fit_counts("data/examples/counts_simulated.csv").backtest(hold_out=4)
    >>> backtest.summary().loc["total", "forecasts"].to_dict()
    {'no_change': 10, 'counts': 10}
    """

    def __init__(self, trials: Iterable[Trial], kind: str = "") -> None:
        rows = pd.DataFrame([row for trial in trials for row in trial.rows()])
        if rows.empty:
            raise UndeterminedError(
                "the study is too short to tell which model forecasts best: no site was counted "
                "three times before a census that is held out"
            )
        reasons = rows.groupby("model", sort=False)["unfitted"]
        self.kind = kind
        never: dict[str, str] = {model: why.iloc[-1] for model, why in reasons if why.all()}
        self.left_out = {model: why for model, why in never.items() if why != DOES_NOT_APPLY}
        rows = rows[~rows["model"].isin(never)]
        has_rival = rows.groupby("target")["model"].transform("nunique") > 1
        if not has_rival.any():
            raise UndeterminedError(f"no model could be fitted: {self.left_out['counts']}")
        self._rows = rows[has_rival].reset_index(drop=True)
        self.censuses: list[str] = rows.sort_values("last")["census"].unique().tolist()
        self.sites: list[str] = [site for site in rows["site"].unique() if site]
        self.ahead = int((rows["last"] - rows["first"]).max())
        self._summaries: dict[str | None, pd.DataFrame] = {}

    def forecasts(self) -> pd.DataFrame:
        """Tabulate every forecast beside what was found.

        Returns
        -------
        DataFrame
            A row for each `model`, `site`, `origin`, later `census`, `target` and `class`. It has
            the `steps` ahead; the `observed` number or share; the forecast's `median`, and the
            `low` and `high` ends of its 95% range; its `crps`; and whether the outcome was `in_80`
            and `in_95` per cent ranges. `unfitted` says why, if a simpler model stood in.
        """
        return self._rows.drop(columns=["first", "last"])

    def summary(self, by: str | None = None) -> pd.DataFrame:
        """Tabulate each model's score and coverage, for each target.

        Parameters
        ----------
        by : {None, "site", "steps"}
            Give them for each site, or for each number of steps ahead.

        Returns
        -------
        DataFrame
            By `target` and `model`: the `crps` over that of no change, with its standard error
            `se`; how far that is `behind` the best model's, with `behind_se`; the `coverage` of the
            95% ranges, and `coverage_80`; and the number of `forecasts`.
        """
        if by not in (None, "site", "steps"):
            raise ValueError(f"by must be None, 'site' or 'steps', not {by!r}")
        if by not in self._summaries:
            keys = [*filter(None, [by]), "target"]
            parts = {key: _summary(rows) for key, rows in self._rows.groupby(keys, sort=False)}
            self._summaries[by] = pd.concat(parts, names=[*keys, "model"])
        return self._summaries[by].copy()

    def differences(self) -> pd.DataFrame:
        """Tabulate each model's score less that of each simpler one. Below 0, it did better.

        Returns
        -------
        DataFrame
            By `target`, `model` and `simpler`: the `estimate` and its standard error `se`, with its
            `degrees_of_freedom`; and the `low` and `high` ends of its 95% interval.
        """
        rows = {}
        for target, board in self._boards.items():
            for place, model in enumerate(board.models):
                for simpler in board.models[:place]:
                    difference = board.difference(model, simpler)
                    low, high = difference.bounds(0.025)
                    rows[target, model, simpler] = vars(difference) | {"low": low, "high": high}
        return pd.DataFrame.from_dict(rows, "index").rename_axis(["target", "model", "simpler"])

    @cached_property
    def choices(self) -> dict[str, Choice]:
        """By target, the simplest model that forecasts as well as the best, if that is known."""
        return {target: chosen(board) for target, board in self._boards.items()}

    @property
    def verdict(self) -> str:
        """The `choices`, in one sentence."""
        subjects = {TOTAL: "For total numbers", DISTRIBUTION: f"for the mix of {self.kind}s"}
        clauses = []
        for target, choice in self.choices.items():
            simplest = f"“{self.name_of(choice.simplest)}”"
            clause = f"the simplest model that forecasts as well as the best is {simplest}"
            if choice.rival:
                board = self._boards[target]
                is_ahead = board.score(choice.rival) < board.score(choice.simplest)
                rival = f"“{self.name_of(choice.rival)}”" if is_ahead else "any other model"
                clause = f"the study is too short to tell whether {rival} beats {simplest}"
            clauses.append(f"{subjects[target]}, {clause}")
        return f"{'; '.join(clauses)}."

    def adds_nothing(self, model: str) -> bool:
        """Say whether a model clearly does not beat the `usual_model` by a tenth, on any target.

        Parameters
        ----------
        model : str
            Such as "quality".

        Returns
        -------
        bool
            False if it may, or if it was not fitted.
        """
        boards = self._boards.values()
        is_scored = all({model, self.usual_model} <= set(board.models) for board in boards)
        return is_scored and all(board.does_as_well(self.usual_model, model) for board in boards)

    def name_of(self, model: str) -> str:
        """Put a model's key into words.

        Parameters
        ----------
        model : str
            Such as "no_change".

        Returns
        -------
        str
            Such as "no change".
        """
        return _NAMES.get(model, self.kind)

    def plot(self, ax: Axes = None, *, target: str = TOTAL) -> Axes:
        """Draw each model's score, with a standard error of its difference from no change.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.
        target : {"total", "distribution"}
            What was forecast.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        if target not in self._boards:
            raise ValueError(f"target must be one of {', '.join(self._boards)}, not {target!r}")
        return draw("backtest.scores", self, ax, target=target)

    def plot_forecasts(self, ax: Axes = None, *, site: str | None = None) -> Axes:
        """Draw the totals that were held out, and the fitted model's forecasts of them.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.
        site : str, optional
            By default, the one where most were counted.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        sites = self._rows.groupby("site")["observed"].sum()
        if site is not None and site not in sites:
            raise ValueError(f"site must be one of {', '.join(sites.index)}, not {site!r}")
        return draw("backtest.forecasts", self, ax, site=site or sites.idxmax())

    @property
    def usual_model(self) -> str:
        """The model that a fit forecasts with, if no layer is asked for."""
        models = self._boards[TOTAL].models
        return [model for model in models if model not in LAYERED][-1]

    @cached_property
    def _boards(self) -> dict[str, Scoreboard]:
        return {key: Scoreboard(rows) for key, rows in self._rows.groupby("target", sort=False)}

    def _heading(self) -> str:
        held_out = count(len(self.censuses), "census", "censuses")
        return f"Back-test of {held_out}, forecast up to {self.ahead} ahead"

    def _remarks(self) -> list[str]:
        reasons = self.left_out.items()
        return [*(f"No “{self.name_of(key)}”: {why}." for key, why in reasons), self.verdict]


def _summary(rows: pd.DataFrame) -> pd.DataFrame:
    board = Scoreboard(rows)
    coverage = rows.groupby("model")[["in_95", "in_80"]].mean()
    table = {}
    for model in board.models:
        behind = board.difference(model, board.best)
        table[model] = {
            "crps": board.score(model),
            "se": board.difference(model, "no_change").se,
            "behind": behind.estimate,
            "behind_se": behind.se,
            "coverage": coverage.loc[model, "in_95"],
            "coverage_80": coverage.loc[model, "in_80"],
            "forecasts": np.int64(board.forecasts),
        }
    return pd.DataFrame.from_dict(table, "index")
