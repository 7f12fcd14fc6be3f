"""The options of the cohort study."""

from dataclasses import dataclass

from varipop._core.errors import OptionError
from varipop._core.options import (
    Modelled,
    Names,
    Seeded,
    as_names,
    as_number,
    choice,
    column,
    columns,
    ranged,
    several,
    switch,
)
from varipop._core.options.reading import Confirming, PanelReading


@dataclass(kw_only=True)
class CohortReading(PanelReading):
    id: list[str] | None = columns("The column, or columns, that say which one was measured.")
    size: str | None = column("The column of sizes.")
    group: str | None = column("A column of treatments or sites. Each gets its own intercepts.")

    @property
    def individuals(self) -> list[str]:
        return self.id or []

    @property
    def measured(self) -> str:
        return self.size or ""


@dataclass(kw_only=True)
class GrowthModel(Modelled, Seeded):
    intercepts: str = choice(
        "Fit an intercept for each interval, or one for all.", "interval|common", "interval"
    )
    error_sd: float | None = ranged(
        "The SD of measurement error, in units of size. By default it is fitted.", float, 0, 1e30
    )
    instruments: bool = switch("Correct for measurement error by using earlier sizes.")

    def __post_init__(self) -> None:
        super().__post_init__()
        self.only_one("instruments", "error_sd")


@dataclass(kw_only=True)
class Projection(Seeded):
    survival: Names | float | None = several(
        "Survival per step: one chance for all; that of a small and of a large individual; or "
        "chances at stated sizes, as in 10:0.8,50:0.95. By default 0.95,0.85 is assumed.",
        "P,P|SIZE:P,...",
    )
    horizon: int | None = ranged("Steps to project. By default, as many as seen.", int, 1, 1_000)
    classes: int = ranged("The number of size classes in the matrix.", int, 2, 100, 4)

    def __post_init__(self) -> None:
        super().__post_init__()
        parts = as_names(self.survival)
        pairs = [part.rpartition(":") for part in parts]
        self.chances = [as_number("survival", chance, 0, 1) for _, _, chance in pairs]
        self.sizes = [as_number("survival", size) for size, colon, _ in pairs if colon]
        sound = len(set(self.sizes)) == len(parts) if self.sizes else len(parts) in (1, 2)
        if self.survival is not None and not sound:
            cure = "Give two chances, as in 0.8,0.95, or one for each size, as in 10:0.8,50:0.95"
            raise OptionError("survival", "this is not a survival curve", cure)


@dataclass(kw_only=True)
class Fitting(GrowthModel, CohortReading):
    pass


@dataclass(kw_only=True)
class Study(Confirming, Projection, Fitting):
    """Repeated sizes: do fast growers stay fast, and would a size matrix mislead?

    FILE has one row per individual and time, or one row per individual and a column per time.
    varipop knows columns by their names and values, and asks if it cannot tell. Give none for a
    column that the file does not have.
    """
