"""The options of the census study."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

from varipop._core.errors import OptionError
from varipop._core.features import Feature
from varipop._core.options import (
    Modelled,
    Names,
    Options,
    Seeded,
    as_names,
    as_number,
    as_numbers,
    choice,
    column,
    columns,
    declare,
    is_given,
    labels,
    ranged,
    several,
    switch,
)
from varipop._core.options.backtest import Backtesting
from varipop._core.options.extinction import (
    Assessing,
    ExtinctionScenario,
    ForecastScenario,
    left_out,
)
from varipop._core.options.reading import Confirming, PanelReading, codes
from varipop._core.words import quoted


def refuse_unless(kind: str, wanted: str, options: Options, *names: str) -> None:
    """Refuse the options that belong to another kind of census."""
    for name in names:
        if kind != wanted and is_given(getattr(options, name)):
            cause = f"it is for a census by {wanted}, and this one is by {kind}"
            raise OptionError(name, cause, f"Omit it, or name a column with `{wanted}`")


def _intervals(name: str, value: Names) -> list[float]:
    lengths = as_numbers(name, value, 0, 1e9)
    if not any(lengths):
        raise OptionError(name, "no interval has a length", "Give some numbers above 0")
    return lengths


@dataclass(kw_only=True)
class CaptureReading(PanelReading):
    layout: str | None = choice(
        "What the rows are: the records of individuals; capture histories; MARK's known fates; or "
        "a list of captures.",
        "records|histories|known-fates|capture-list",
    )
    id: list[str] | None = columns("The column, or columns, that say which individual was seen.")
    history: str | None = column("The column of capture histories, such as 0110 or 0AB0.")
    frequency: list[str] | None = columns(
        "The column that says how many individuals a row stands for, or one for each group."
    )
    group: str | None = column("Beside captures, the column of groups, such as sex.")
    removed: str | None = column("Beside histories, the column that marks those not released.")
    intervals: list[float] | None = several(
        "Between the occasions of capture histories, if unequal. Those 0 apart are one session.",
        "N,N,...",
        check=_intervals,
    )

    @property
    def individuals(self) -> list[str]:
        return self.id or []


@dataclass(kw_only=True)
class CaptureFitting(Modelled, CaptureReading):
    survival: Any = declare(
        'The formulas to compare for survival, such as "constant", "time" or "group + time".',
        accepts="str or list",
    )
    detection: Any = declare("Likewise for detection.", accepts="str or list")
    covariates: Any = declare("By name, a number for each interval.", accepts="dict")


@dataclass(kw_only=True)
class CensusReading(CaptureReading):
    site: list[str] | None = columns("The column of sites, which may differ, or join or leave.")
    unvisited: list[str] | None = labels(
        "The sites that were not visited when they have no rows. By default, all.", "SITE,..."
    )
    sex: str | None = column("The column of sexes. The model is then of the females.")
    female: list[str] | None = labels("Its codes for female, if not F or female.", "CODE,...")
    stage: str | None = column("The column of stages, to fit a matrix.")
    age: str | None = column("The column of ages, to fit a matrix in which survivors move up one.")
    size: str | None = column("The column of sizes, to fit an integral projection model (IPM).")
    next_stage: str | None = column("The column of the stage one step later.")
    next_size: str | None = column("The column of the size one step later.")
    survival: str | None = column("The column that says who is alive at the next census.")
    status: list[str] | None = columns(
        "The column that says who is alive, dead or missing at this one; or columns named for "
        "each, such as dead,dormant."
    )
    dead: list[str] | None = codes("The codes that mean dead.")
    alive: list[str] | None = codes("The codes that mean alive.")
    censored: list[str] | None = codes(
        "The codes, or a column of yes and no, for those that left the study with no known fate."
    )
    death_recorded: str | None = choice(
        "Whether one marked as dead was so at the row's census, or died before the next.",
        "at|before",
    )
    blank_next: str | None = choice("The fate of one with no next state.", "dead|unknown")
    last_fates: str | None = choice(
        "Whether the fates in the rows of the last census were seen.", "known|unknown"
    )
    offspring: str | None = column("The column of each parent's offspring at the next census.")
    fecundity: str | None = column("A column such as fruits, by which recruits are shared out.")
    recruit: str | None = column("The column that marks which newcomers are recruits.")
    recruit_stages: list[str] | None = labels("The stages that offspring enter.", "STAGE,...")
    recruit_size: float | None = ranged("The greatest size of a recruit.", float, -1e30, 1e30)
    breeding: list[str] | None = labels(
        "The stages that share the recruits equally, or the least size that does.", "STAGE,...|SIZE"
    )
    missing: str | None = choice("The fate of those that go missing for good.", "dead|unknown")
    missing_births: str | None = choice(
        "What a blank or NA means in the column of offspring or fecundity.", "zero|unknown"
    )
    as_recorded: bool = switch("Take every row as it stands, even one that follows a death.")
    stages: list[str] | None = labels("The stages in order. A + merges two.", "A,B+C,...")
    last_age: float | None = ranged("Pool this age and all older ones.", float, 0, 1e30)
    drivers: Any = declare(
        "A table of covariates by year, such as the weather. A year's values apply to the step "
        "that starts at that year's census.",
        "FILE",
        accepts="path or DataFrame",
        file_unless=(),
    )
    driver: list[str] | None = columns(
        "The drivers to use. By default, every column of numbers.", role=False
    )
    driver_time: list[str] | None = columns("The column of times among the drivers.", role=False)

    @property
    def kind(self) -> str:
        """Whether the state is a stage, an age or a size."""
        if self.age:
            return "age"
        return "size" if self.size else "stage"

    @property
    def measured(self) -> str:
        return self.stage or self.age or self.size or ""

    @property
    def next_state(self) -> str:
        return self.next_stage or self.next_size or ""

    @property
    def fate_columns(self) -> list[str]:
        return [*(self.status or []), *([self.survival] if self.survival else [])]

    def looks_ahead(self, column: str) -> bool:
        """Say whether a column of fates is about the next census, and not the row's own."""
        if self.death_recorded is None:
            return column == self.survival
        return self.death_recorded == "before"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.driver is not None and self.drivers is None:
            raise OptionError("driver", "there is no table of drivers", "Give it as `drivers`")
        if self.female and self.sex == "":
            raise OptionError("female", "there is no column of sexes", "Name it with `sex`")
        self.only_one("stage", "age", "size")
        self.only_one("next_stage", "next_size")
        self.only_one("offspring", "fecundity")


def _bounds(name: str, value: Names) -> list[float]:
    ends = as_numbers(name, value, -1e30, 1e30)
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise OptionError(name, "it is not two sizes in order", "Give the lowest and the highest")
    return ends


def seed_rates(value: Any) -> dict[str, Any]:
    """Read the rates of a seed bank: from text, a dictionary or a `SeedBank`."""
    rates = dict(value) if isinstance(value, Mapping) else getattr(value, "__dict__", None)
    if rates is None:
        pairs = (text.partition("=") for text in as_names(value))
        rates = {name.strip(): text for name, _, text in pairs}
    if (
        not {"enter", "stay", "germinate"}
        <= rates.keys()
        <= {"enter", "stay", "germinate", "direct"}
    ):
        cure = "Give enter, stay and germinate, and direct if some seeds come up at once"
        raise OptionError("seed_bank", "these are not the rates of a seed bank", cure)
    ends = {name: r.split(":") if isinstance(r, str) else r for name, r in rates.items()}
    return {name: tuple(as_numbers("seed_bank", rate, 0, 1)) for name, rate in ends.items()}


def _seed_bank(name: str, value: Any) -> str:
    rates = seed_rates(value).items()
    return ",".join(f"{rate}={':'.join(f'{end:.10g}' for end in ends)}" for rate, ends in rates)


@dataclass(kw_only=True)
class CensusModel(Modelled, Seeded):
    formula: list[str] | None = declare(
        "The terms of one rate, in place of those that the data would choose, as in "
        "'survival ~ size + I(size**2) + density'. It may be given once for each rate.",
        "'RATE ~ TERMS'",
        accepts="str or list",
        repeated=True,
        check=lambda _, value: [value] if isinstance(value, str) else list(map(str, value)),
    )
    seed_bank: Any = declare(
        "The rates of a seed bank, each a value or a range, as in "
        "enter=0.4,stay=0.5:0.7,germinate=0.1,direct=0.02.",
        "RATE=X,...",
        accepts="str, dict or SeedBank",
        check=_seed_bank,
    )
    scale: str | None = choice("The scale of size. By default, the one that fits.", "log|linear")
    bounds: list[float] | None = several("The IPM's range of sizes.", "LOW,HIGH", check=_bounds)
    mesh: int | None = ranged("The IPM's number of size classes.", int, 10, 500)
    replicates: int | None = ranged(
        "The bootstrap's replicates. By default 2,000, or fewer if slow.", int, 200, 20_000
    )
    detection: str = choice(
        "What the chance of finding a living individual depends on; stage stands for age or size "
        "too. auto chooses by AIC if many were missed, and none takes everyone to be found.",
        "auto|none|constant|time|stage",
        "auto",
    )
    pool_years: bool = switch(
        "Count every fate alike, as other packages do, though λ is then low where years differ."
    )
    quality: bool = switch("Fit lifelong differences among individuals in survival and fecundity.")
    memory: bool = switch("By size, also fit growth that depends on the last step's growth.")


@dataclass(kw_only=True)
class Fitting(CensusModel, CensusReading):
    def __post_init__(self) -> None:
        super().__post_init__()
        if self.missing == "unknown" and self.detection not in ("auto", "none"):
            cause = "a model of detection estimates the fates that `missing='unknown'` leaves out"
            raise OptionError("detection", cause, "Give only one")
        if self.missing == "unknown":
            self.detection = "none"


def changes(option: str, stated: Any) -> dict[str, float]:
    """Read COL=X, a list of those, or a dictionary."""
    if isinstance(stated, Mapping):
        stated = [f"{name}={value}" for name, value in stated.items()]
    texts = map(str, [stated] if isinstance(stated, str) else stated or [])
    by_driver = {}
    for text in chain(*(as_names(item) if item.count("=") > 1 else [item] for item in texts)):
        name, _, value = text.rpartition("=")
        if not name.strip() or name.strip() in by_driver:
            cure = "Name each driver once, with a number, as in temperature=1.5"
            raise OptionError(option, f"{quoted(text)} is not a change of one driver", cure)
        by_driver[name.strip()] = as_number(option, value, 0 if option == "sd_factor" else -1e30)
    return by_driver


def _change(help: str) -> Any:
    def check(name: str, value: Any) -> list[str]:
        return [f"{driver}={x!r}".removesuffix(".0") for driver, x in changes(name, value).items()]

    return declare(help, "COL=X", accepts="str, list or dict", repeated=True, check=check)


LAYERS = ("quality", "memory")


@dataclass(kw_only=True)
class ClimateChange(Options):
    shift: Any = _change("Forecast with X added to this driver's mean.")
    sd_factor: Any = _change("Forecast with this driver's SD multiplied by X.")


@dataclass(kw_only=True)
class CensusScenario(ClimateChange, ForecastScenario):
    without: list[str] | None = left_out(
        *LAYERS, "seed_bank", Feature.DENSITY, Feature.TREND, Feature.RUNS_OF_YEARS, Feature.SITES
    )


@dataclass(kw_only=True)
class Study(Confirming, Backtesting, Assessing, ClimateChange, ExtinctionScenario, Fitting):
    """Marked individuals over time: growth, chance and the risk of extinction, with intervals.

    FILE has one row per individual and time, one row per transition, or one row per individual and
    a column per census. It may also hold captures: MARK's .inp, strings such as 0110, a table of 0s
    and 1s, or a list. varipop knows columns by their names and values, and asks if it cannot tell.
    Give none for a column that the file does not have.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("shift", "sd_factor"):
            if getattr(self, name) and self.drivers is None:
                raise OptionError(name, "there is no table of drivers", "Give it as `drivers`")
