"""The options of the census study."""

from dataclasses import dataclass

from varipop._core.errors import OptionError
from varipop._core.options import (
    Names,
    Options,
    Seeded,
    as_numbers,
    choice,
    column,
    ranged,
    several,
    switch,
)
from varipop._core.options.extinction import ExtinctionScenario
from varipop._core.options.reading import RecordReading


def refuse_unless(kind: str, wanted: str, options: Options, *names: str) -> None:
    """Refuse the options that belong to another kind of census."""
    for name in names:
        if kind != wanted and getattr(options, name) is not None:
            cause = f"it is for a census by {wanted}, and this one is by {kind}"
            raise OptionError(name, cause, f"Omit it, or name a column with `{wanted}`")


@dataclass(kw_only=True)
class CensusReading(RecordReading):
    id: Names | None = several("The column, or columns, that say which individual was seen.")
    time: Names | None = several("The column of times or dates; or those of year and month.")
    stage: str | None = column("The column of stages, to fit a matrix.")
    age: str | None = column("The column of ages, to fit a matrix in which survivors move up one.")
    size: str | None = column("The column of sizes, to fit an integral projection model (IPM).")
    next_stage: str | None = column("The column of the stage one step later.")
    next_size: str | None = column("The column of the size one step later.")
    survival: str | None = column("The column that says who is alive at the next census.")
    status: Names | None = several(
        "The column that says who is alive, dead or missing at this one; or columns named for "
        "each, such as dead,dormant."
    )
    dead: Names | None = several("The codes that mean dead.", "CODE,...")
    alive: Names | None = several("The codes that mean alive.", "CODE,...")
    frequency: str | None = column("The column that says how many individuals a row stands for.")
    offspring: str | None = column("The column of each parent's offspring at the next census.")
    fecundity: str | None = column("A column such as fruits, by which recruits are shared out.")
    recruit: str | None = column("The column that marks which newcomers are recruits.")
    recruit_stages: Names | None = several("The stages that offspring enter.", "STAGE,...")
    breeding: Names | float | None = several(
        "The stages that share the recruits equally, or the least size that does.", "STAGE,...|SIZE"
    )
    missing: str = choice("The fate of those that go missing for good.", "dead|unknown", "dead")
    as_recorded: bool = switch("Take every row as it stands, even one that follows a death.")
    stages: Names | None = several("The stages in order. A + merges two.", "A,B+C,...")
    last_age: float | None = ranged("Pool this age and all older ones.", float, 0, 1e30)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.only_one("stage", "age", "size")
        self.only_one("next_stage", "next_size")
        self.only_one("offspring", "fecundity")


def _bounds(name: str, value: Names) -> list[float]:
    ends = as_numbers(name, value, -1e30, 1e30)
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise OptionError(name, "it is not two sizes in order", "Give the lowest and the highest")
    return ends


@dataclass(kw_only=True)
class CensusModel(Seeded):
    scale: str | None = choice("The scale of size. By default, the one that fits.", "log|linear")
    bounds: list[float] | None = several("The IPM's range of sizes.", "LOW,HIGH", check=_bounds)
    mesh: int | None = ranged("The IPM's number of size classes.", int, 10, 500)
    replicates: int | None = ranged(
        "The bootstrap's replicates. By default 2,000, or fewer if slow.", int, 200, 20_000
    )


@dataclass(kw_only=True)
class Fitting(CensusModel, CensusReading):
    pass


@dataclass(kw_only=True)
class Study(ExtinctionScenario, Fitting):
    """Marked individuals over time: growth, chance and the risk of extinction, with intervals.

    FILE has one row per individual and time, one row per transition, or one row per individual and
    a column per census. varipop detects columns with common names. Give none
    for a column that the file does not have.
    """
