"""What is asked about extinction: from what start, by when, and counting whom."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

from varipop._core.errors import OptionError
from varipop._core.options import (
    Names,
    Options,
    Seeded,
    as_names,
    as_numbers,
    declare,
    ranged,
    several,
    switch,
)
from varipop._core.words import listed, quoted

_MAX_INDIVIDUALS = 10**15
USUAL_YEARS, MOST_STEPS = 50, 10_000
NEEDS_SOMEBODY = "Give a number above 0, or `plans` that release some"


def years_ahead(usual: int) -> Any:
    return ranged(
        "How many years to look ahead, or steps if the length of a step is not known. By default "
        f"{usual}, or 1,000 steps if that is less.",
        kind=float,
        low=0,
        high=math.inf,
    )


def simulated_runs() -> Any:
    return ranged(
        "The number of simulated populations. By default 20,000, or 10,000 if the rates are exact; "
        "fewer for a large model.",
        kind=int,
        low=100,
        high=1_000_000,
    )


def plans_to_compare() -> Any:
    return declare(
        "The plans to compare with doing nothing: a list of actions for each name. A study also "
        "takes a file of them.",
        "FILE",
        accepts="dict",
        file_unless=(),
    )


def left_out(*parts: str) -> Any:
    """Declare the option that leaves some of these parts of a fitted model out of a forecast."""
    choices = listed(parts, last="or")

    def check(name: str, value: Names) -> list[str]:
        for part in as_names(value):
            if part not in parts:
                raise OptionError(name, f"{quoted(part)} is no part of a model", f"Give {choices}")
        return as_names(value)

    return several(f"The fitted parts to leave out: any of {choices}.", "PART,...", check=check)


@dataclass(kw_only=True)
class ExtinctionScenario(Seeded):
    start: list[float] | None = declare(
        "The individuals at the start: a number for each stage, or a counted total that is spread "
        "over the stable structure. By default a census starts as last seen, and a matrix from "
        "100.",
        "N|N,N,...",
        accepts="float or list",
        check=partial(as_numbers, low=0, high=_MAX_INDIVIDUALS),
    )
    years: float | None = years_ahead(USUAL_YEARS)
    threshold: float = ranged(
        "A population is extinct the first time its count is below this.",
        float,
        0,
        _MAX_INDIVIDUALS,
        1.0,
    )
    ceiling: float | None = ranged(
        "The most that the habitat holds. After each step, those counted beyond it are removed.",
        float,
        0,
        _MAX_INDIVIDUALS,
    )
    counted: list[str] | None = several(
        "The stages that are counted, by label or position. Leave out seeds here. By default, all.",
        "STAGE,...",
        check=lambda _, value: as_names(value),
    )
    no_demographic_noise: bool = switch(
        "Leave out chance in individual lives, and just multiply by each year's matrix."
    )
    rounded: bool = switch(
        "Without demographic noise, round each stage before counting it, as popbio does."
    )
    runs: int | None = simulated_runs()
    plans: Any = plans_to_compare()

    def __post_init__(self) -> None:
        super().__post_init__()
        self.rounded &= self.no_demographic_noise
        if self.start is not None and not (any(self.start) or (self.start and self.plans)):
            raise OptionError("start", "there is nobody to start with", NEEDS_SOMEBODY)
        if self.demographic_noise and any(x % 1 for x in self.start or []):
            cure = "Round the numbers, or give `no_demographic_noise=True`"
            raise OptionError("start", "demographic noise needs whole individuals", cure)
        if self.threshold == 0:
            raise OptionError("threshold", "no population falls below 0", "Give 1 for nobody left")
        if self.ceiling is not None and self.ceiling < self.threshold:
            cause = "it is below `threshold`, so every population would be extinct"
            raise OptionError("ceiling", cause, f"Give at least {self.threshold:,.10g}")
        if self.ceiling is not None and self.demographic_noise and self.ceiling % 1:
            raise OptionError("ceiling", "demographic noise needs whole individuals", "Round it")

    @property
    def demographic_noise(self) -> bool:
        return not self.no_demographic_noise


@dataclass(kw_only=True)
class Assessing(Options):
    red_list: bool = switch("Give the chance of each Red List category, under A2, A3, C1 and E.")
    mature: list[str] | None = several(
        "For the Red List: the mature stages, or the least mature size. By default, those that "
        "breed.",
        "STAGE,...|SIZE",
        check=lambda _, value: as_names(value),
    )
    generation_length: float | None = ranged(
        "For the Red List, in years. By default, the mean age of parents; counts cannot give it.",
        kind=float,
        low=0.01,
        high=10_000,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("mature", "generation_length"):
            if getattr(self, name) is not None and not self.red_list:
                raise OptionError(name, "it serves only the Red List", "Add `red_list=True`")


@dataclass(kw_only=True)
class ForecastScenario(ExtinctionScenario):
    """What the library can be asked, beside what the command can."""

    draws: int | None = ranged(
        "The number of draws of the parameters that the runs share. By default, one for each ten "
        "runs, if there are so many.",
        kind=int,
        low=10,
        high=20_000,
    )
    crowding: Any = declare("How the rates depend on the number counted.", accepts="Crowding")
