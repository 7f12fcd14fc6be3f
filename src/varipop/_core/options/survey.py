"""The options of the survey study."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from varipop._core.errors import OptionError
from varipop._core.options import (
    Modelled,
    Names,
    Options,
    Seeded,
    as_names,
    as_numbers,
    choice,
    column,
    columns,
    declare,
    is_given,
    several,
)
from varipop._core.options.extinction import years_ahead
from varipop._core.options.reading import Confirming, PanelReading
from varipop._core.words import count

MAX_STATES = 30


def _states(name: str, value: Names) -> list[str]:
    states = as_names(value)
    if len(states) == 1 and (ends := re.fullmatch(r"(\d{1,3})[-–:](\d{1,3})", states[0])):
        return [str(n) for n in range(int(ends[1]), int(ends[2]) + 1)]
    return states


def _breaks(name: str, value: Names) -> list[float]:
    breaks = as_numbers(name, value, 0, 1e30)
    if not breaks or any(a >= b for a, b in pairwise([0, *breaks])):
        cure = "Give the lowest density of each state but the first, as in 1,5,20"
        raise OptionError(name, "they must be above 0 and increasing", cure)
    return breaks


@dataclass(kw_only=True)
class SurveyReading(PanelReading):
    site: list[str] | None = columns("The column, or columns, that say which place was scored.")
    state: str | None = column("The column of density states.")
    next_state: str | None = column("The column of the state, or count, one step later.")
    frequency: list[str] | None = columns("The column of the transitions that a row stands for.")
    states: list[str] | None = several(
        "Every state, from lowest to highest. 0-4 is a range, and a + merges two.",
        "A,B+C,...",
        check=_states,
    )
    count: str | None = column("The column of counts, to be cut into states at `breaks`.")
    breaks: list[float] | None = several(
        "The lowest density of each state but the first.", "X,Y,...", check=_breaks
    )
    censused: Any = declare(
        "A table of the sites and times that were visited. A visit with no row in the data is a "
        "zero.",
        "FILE",
        accepts="path or DataFrame",
        file_unless=(),
    )
    visited: str | None = declare("In that table, the column of yes and no, if any.", "COL")
    unlisted: str | None = choice("What an absent row means, without `censused`.", "zero|missing")
    repeat_visits: str | None = choice(
        "Which of a site's visits in one year stands for that year.", "max|first|last"
    )
    cluster: list[str] | None = columns(
        "The columns that name the independent units. By default, the farm, field, plot or site."
    )
    group: str | None = column("A column of groups. Each is also fitted alone.")
    covariates: list[str] | None = columns("The columns that are terms of the ordinal regression.")

    @property
    def individuals(self) -> list[str]:
        return self.site or []

    @property
    def measured(self) -> str:
        return self.state or self.count or ""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.only_one("count", "state")
        self.only_one("unlisted", "censused")
        states, cuts = len(self.states or []), len(self.breaks or [])
        if max(states, cuts + 1) > MAX_STATES:
            cause = f"there are more states than the limit of {MAX_STATES}"
            raise OptionError("states" if states else "breaks", cause, "Merge some")
        if states and cuts and states != cuts + 1:
            cause = f"{count(states, 'state')} need {count(states - 1, 'break')}"
            raise OptionError("breaks", cause, "Give the densities between the states")
        if is_given(self.count) and not cuts:
            cure = "Give `breaks`, the lowest count of each state but the first, as in 1,5,20,100"
            raise OptionError("count", "counts must be cut into states", cure)


@dataclass(kw_only=True)
class ChainModel(Modelled, Seeded):
    never_left: Any = choice(
        "If no transition starts in some state, assume that its sites stay there, or that they "
        "move like those of the nearest state.",
        "stay|nearest",
    )


USUAL_YEARS, MOST_STEPS = 10, 1_000


@dataclass(kw_only=True)
class Forecasting(Options):
    years: float | None = years_ahead(USUAL_YEARS)


@dataclass(kw_only=True)
class Fitting(ChainModel, SurveyReading):
    pass


@dataclass(kw_only=True)
class Study(Confirming, Forecasting, Fitting):
    """Density states by site and year: transitions, a forecast and its skill.

    FILE has one row per site and census, one row per transition, or a column per census. It holds
    states, or counts to be cut at `breaks`. varipop knows columns by their names and values, and
    asks if it cannot tell. Give none for a column that the file does not have.
    """
