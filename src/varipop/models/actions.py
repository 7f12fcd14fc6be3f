"""What a plan can do to a population, as a user states it.

These only hold and check what was asked. `inference.forecast.plans.applying` fits them to a model's
classes, as the changes of `on_rates` and `on_numbers`.
"""

import difflib
import math
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any

from varipop._core.errors import OptionError
from varipop._core.labels import label_key
from varipop._core.options import as_names, as_number, as_whole
from varipop._core.words import listed, quoted

__all__ = ["Catastrophe", "Ceiling", "Climate", "Harvest", "Release", "Scale"]

RATES = ("survival", "mortality", "fecundity", "growth")
SOLVE = "solve"  # in place of an amount that is to be found
MOST_PLANS = MOST_ACTIONS = 50
MOST_INDIVIDUALS = 10**15
_MOST_TIMES = 1_000  # that a rate may be multiplied
_NO_LIMIT = ("", "~", "null", "none", "inf", ".inf")


@dataclass(kw_only=True)
class Action:
    years: Any = None
    #: Its place in a file, for an error to name.
    where: str = field(default="", repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.years is None:
            return
        cure = "Give the first and the last, as in [1, 5]. For the fifth alone, give [5, 5]"
        first, last = (
            as_whole("years", year, 1, 10**9) for year in _pair("years", self.years, cure)
        )
        if first > last:
            raise OptionError("years", "the first is after the last", cure)
        self.years = (first, last)


@dataclass(kw_only=True)
class Targeted(Action):
    """An action that may be confined to some stages, or to a range of sizes."""

    stages: Any = None
    sizes: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.stages is not None and self.sizes is not None:
            raise OptionError("stages", "sizes are given too", "Give only one")
        if self.stages is not None:
            self.stages = tuple(as_names(self.stages))
            if not self.stages:
                raise OptionError("stages", "it names none", "Name some, or omit it for all")
        if self.sizes is not None:
            cure = "Give the smallest and the largest, as in [20, 80], or [20, inf]"
            smallest, largest = _pair("sizes", self.sizes, cure)
            self.sizes = (_size(smallest, -math.inf), _size(largest, math.inf))
            if self.sizes[0] >= self.sizes[1]:
                raise OptionError("sizes", "the two are not in order", cure)


@dataclass
class Scale(Targeted):
    """Multiply a rate. A chance that would pass 1 is capped.

    Parameters
    ----------
    rate : {"survival", "mortality", "fecundity", "growth"}
        Growth is the chance of moving to a later stage, or the mean gain in size.
    by : float
        The factor. With "mortality", 0.8 prevents a fifth of the deaths.
    years : tuple of int, optional
        The first and the last year, counted from 1. By default, all.
    where : str, optional
        What an error should call this action.
    stages : str or list, optional
        The stages, by label or position. By default, all.
    sizes : tuple of float, optional
        In an IPM, the smallest and the largest size. None leaves an end open.

    Examples
    --------
    >>> bird = vp.PopulationModel(vp.LifeCycle([[0.5]], [[0.4]]))
    >>> plans = bird.forecast(plans={"protect": [Scale("mortality", by=0.8)]}).plans
    >>> round(plans["protect"].growth_rate, 6)
    1.0
    """

    rate: str
    by: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if label_key(str(self.rate)) not in RATES:
            cause = f"{quoted(self.rate)} is not a rate"
            raise OptionError("scale", cause, f"Give {listed(RATES, last='or')}")
        self.rate = label_key(self.rate)
        self.by = as_number("by", self.by, 0, _MOST_TIMES)


@dataclass
class Harvest(Targeted):
    """Remove individuals in each step, after survival and births.

    Parameters
    ----------
    number : float or "solve", optional
        How many to take, from the chosen stages together. If there are fewer, all are taken.
    share : float or "solve", optional
        In place of a number, each individual's chance of being taken.
    years : tuple of int, optional
        The first and the last year, counted from 1. By default, all.
    where : str, optional
        What an error should call this action.
    stages : str or list, optional
        The stages, by label or position. By default, those that are counted.
    sizes : tuple of float, optional
        In an IPM, the smallest and the largest size. None leaves an end open.
    risk : float, optional
        With "solve", the largest harvest is found whose risk is no more than this.

    Examples
    --------
    >>> steady = vp.PopulationModel(vp.LifeCycle([[0.5]], [[0.5]]))
    >>> plans = steady.forecast(plans={"hunt": [Harvest(share=0.1)]}).plans
    >>> round(plans["hunt"].growth_rate, 6)
    0.9
    """

    number: Any = None
    share: Any = None
    risk: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.number is None) == (self.share is None):
            raise OptionError("harvest", "it needs a number or a share", "Give just one")
        if self.share is None:
            self.number = _amount("harvest", self.number, MOST_INDIVIDUALS, self.risk)
        else:
            self.share = _amount("harvest_share", self.share, 1, self.risk)
        self.risk = None if self.risk is None else as_number("risk", self.risk, 0, 1)


@dataclass
class Release(Targeted):
    """Add individuals in each step, after any harvest. They then have the rates of their stage.

    Parameters
    ----------
    number : float or "solve"
        How many, in the chosen stages together. They are shared as in a settled population.
    years : tuple of int, optional
        The first and the last year, counted from 1. By default, all.
    where : str, optional
        What an error should call this action.
    stages : str or list, optional
        The stages, by label or position. By default, those that are counted.
    sizes : tuple of float, optional
        In an IPM, the smallest and the largest size. None leaves an end open.
    risk : float, optional
        With "solve", the smallest release is found whose risk is no more than this.

    Examples
    --------
    >>> steady = vp.PopulationModel(vp.LifeCycle([[0.5]], [[0.5]]))
    >>> plans = steady.forecast(start=0, plans={"found": [Release(20, years=(1, 5))]}).plans
    >>> plans.nothing.probability, plans["found"].probability < 0.05
    (1.0, True)
    """

    number: Any
    risk: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.number = _amount("release", self.number, MOST_INDIVIDUALS, self.risk)
        self.risk = None if self.risk is None else as_number("risk", self.risk, 0, 1)


@dataclass
class Catastrophe(Targeted):
    """Add a disaster that may strike in any step, on top of the usual good and bad years.

    Parameters
    ----------
    chance : float
        That it strikes, in each step.
    survival : float
        What it multiplies survival by, in that step.
    fecundity : float
        Likewise for fecundity.
    years : tuple of int, optional
        The first and the last year, counted from 1. By default, all.
    where : str, optional
        What an error should call this action.
    stages : str or list, optional
        The stages, by label or position. By default, all.
    sizes : tuple of float, optional
        In an IPM, the smallest and the largest size. None leaves an end open.

    Examples
    --------
    >>> steady = vp.PopulationModel(vp.LifeCycle([[0.5]], [[0.5]]))
    >>> plans = steady.forecast(plans={"fire": [Catastrophe(0.1, survival=0.6)]}).plans
    >>> round(plans["fire"].growth_rate, 6)
    0.98
    """

    chance: float
    survival: float = 1.0
    fecundity: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        self.chance = as_number("catastrophe", self.chance, 0, 1)
        self.survival = as_number("survival", self.survival, 0, 1)
        self.fecundity = as_number("fecundity", self.fecundity, 0, _MOST_TIMES)


@dataclass
class Ceiling(Targeted):
    """Remove those beyond a number, at the end of each step.

    Parameters
    ----------
    most : int
        What the habitat holds. With no `stages` or `sizes`, it replaces the forecast's `ceiling`.
    years : tuple of int, optional
        The first and the last year, counted from 1. By default, all.
    where : str, optional
        What an error should call this action.
    stages : str or list, optional
        The stages that share it, by label or position. By default, those that are counted.
    sizes : tuple of float, optional
        In an IPM, the smallest and the largest size. None leaves an end open.

    Examples
    --------
    >>> steady = vp.PopulationModel(vp.LifeCycle([[0.5]], [[0.5]]))
    >>> plans = steady.forecast(start=50, plans={"fence": [Ceiling(60)]}).plans
    >>> float(plans["fence"].forecast.sizes.max())
    60.0
    """

    most: int

    def __post_init__(self) -> None:
        super().__post_init__()
        self.most = as_whole("ceiling", self.most, 0, MOST_INDIVIDUALS)


@dataclass
class Climate(Action):
    """Change one of the drivers that a census was fitted with.

    Parameters
    ----------
    driver : str
        Its name.
    shift : float
        What is added to its mean, in its own unit.
    sd_factor : float
        What its SD among years is multiplied by.
    years : tuple of int, optional
        The first and the last year, counted from 1. By default, all.
    where : str, optional
        What an error should call this action.

    Examples
    --------
    >>> weather = "data/examples/weather_simulated.csv"
    >>> fit = vp.fit_census("data/examples/waders_simulated.csv", drivers=weather, replicates=200)
    >>> plans = fit.forecast(years=10, plans={"warmer": [Climate("warmth", shift=1)]}).plans
    >>> plans["warmer"].growth_rate > plans.nothing.growth_rate
    True
    """

    driver: str
    shift: float = 0.0
    sd_factor: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.driver, str):
            cure = "Write {climate: NAME, shift: 1}, once for each driver"
            raise OptionError("climate", "it is not the name of a driver", cure)
        self.shift = as_number("shift", self.shift, -1e30, 1e30)
        self.sd_factor = as_number("sd_factor", self.sd_factor, 0, _MOST_TIMES)


# In a file, an action's kind is the key of its first value.
_KINDS: dict[str, tuple[type[Action], str]] = {
    "scale": (Scale, "rate"),
    "harvest": (Harvest, "number"),
    "harvest_share": (Harvest, "share"),
    "release": (Release, "number"),
    "catastrophe": (Catastrophe, "chance"),
    "ceiling": (Ceiling, "most"),
    "climate": (Climate, "driver"),
}
_NOT_KEYS = {"where", *(name for _, name in _KINDS.values())}


def from_mapping(mapping: Mapping[str, Any], where: str = "") -> Action:
    """Make an action from the keys and values that a file of plans has."""
    values = {str(key).strip().lower().replace("-", "_"): value for key, value in mapping.items()}
    kinds = [key for key in values if key in _KINDS]
    if len(kinds) > 1:
        raise OptionError(kinds[1], f"{kinds[0]} is here too", "Give each action its own line")
    if not kinds:
        cure = f"Give {listed(_KINDS, last='or')}"
        raise OptionError(next(iter(values), "{}"), "there is no such action", cure)
    kind, first = _KINDS[kinds[0]]
    first_value = values.pop(kinds[0])
    keys = [item.name for item in fields(kind) if item.name not in _NOT_KEYS]
    for key in values:
        if key not in keys:
            raise OptionError(key, f"{kinds[0]} has no such key", _cure_of_unknown(key, keys))
    if kind is Scale and "by" not in values:
        raise OptionError("scale", "it does not say by how much", "Add by, as in by: 1.1")
    if kind in (Catastrophe, Climate) and not values.keys() - {"years", "stages", "sizes"}:
        cure = f"Add {' or '.join(keys[-2:])}"
        raise OptionError(kinds[0], "it does not say what changes", cure)
    return kind(**{first: first_value}, **values, where=where)


def as_mapping(action: Action) -> dict[str, Any]:
    """Undo `from_mapping`. What is at its default is left out."""
    mapping = {
        key: getattr(action, first)
        for key, (kind, first) in _KINDS.items()
        if isinstance(action, kind) and getattr(action, first) is not None
    }
    for item in sorted(fields(action), key=lambda item: bool(item.kw_only)):
        value = getattr(action, item.name)
        if item.name not in _NOT_KEYS and (item.default is MISSING or value != item.default):
            mapping[item.name] = value
    return mapping


def _cure_of_unknown(key: str, keys: list[str]) -> str:
    if key.isdecimal():  # a comma ended the number before it
        return "Write numbers with a decimal point and no commas, and lists in [brackets]"
    near = difflib.get_close_matches(key, keys, 1)
    return f"Write {near[0]}" if near else f"Give {listed(keys, last='or')}"


def _pair(name: str, values: Any, cure: str) -> tuple[Any, Any]:
    if not isinstance(values, list | tuple) or len(values) != 2:
        raise OptionError(name, "it is not two numbers", cure)
    return values[0], values[1]


def _size(value: object, if_open: float) -> float:
    is_open = str(value).strip().lower().lstrip("+-") in _NO_LIMIT
    return if_open if is_open else as_number("sizes", value)


def _amount(name: str, value: object, most: float, risk: object) -> float | str:
    is_sought = str(value).strip().lower() == SOLVE
    if is_sought and risk is None:
        raise OptionError(name, "there is no risk to solve for", "Add one, as in risk: 0.05")
    if risk is not None and not is_sought:
        raise OptionError("risk", "the amount is stated", f"Write {SOLVE} in its place, or omit it")
    return SOLVE if is_sought else as_number(name, value, 0, most)
