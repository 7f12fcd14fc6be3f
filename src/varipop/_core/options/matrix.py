"""The options of the matrix study."""

from dataclasses import dataclass
from typing import Any

from varipop._core.errors import OptionError
from varipop._core.options import as_names, choice, column, declare, labels, ranged, several, switch
from varipop._core.options.extinction import Assessing, ExtinctionScenario
from varipop._core.options.reading import Confirming, Reading

PLACES_OF_BIRTHS = ("first-row", "last-column")


def place_of_births(fertility: object) -> str:
    """Return the word for a part of the matrix, if that is what the option holds."""
    if isinstance(fertility, list | tuple) and len(fertility) == 1:
        fertility = fertility[0]
    word = fertility.strip().lower().replace("_", "-") if isinstance(fertility, str) else ""
    return word if word in PLACES_OF_BIRTHS else ""


@dataclass(kw_only=True)
class MatrixReading(Reading):
    layout: str | None = choice(
        "What the file holds: square matrices; a matrix in each row; an entry in each row; a life "
        "table; or vital rates by stage.",
        "square|matrix-rows|entries|life-table|vital-rates",
    )
    matrices: list[str] | None = labels(
        "The titles of the matrices to read. Several are years of one population. For the parts of "
        "one year, add =A, =U, =F or =C to each.",
        "TITLE,...",
    )
    fertility: Any = declare(
        "Which part of the matrix is births: first-row, last-column, or a matrix of its own. "
        "It may be given once for each year or, with one year, for each kind of birth.",
        "first-row|last-column|FILE",
        accepts="str, path, DataFrame, array_like or list",
        file_unless=PLACES_OF_BIRTHS,
        repeated=True,
    )
    fertility_cells: list[str] | None = labels(
        "The cells that are births, by label or position. 1..2:3..6 is a block.", "ROW:COL,..."
    )
    add_fertility: bool = switch("The data hold survival alone, so add the fertility to them.")
    offspring: Any = choice(
        "Whether an individual has any number of offspring in a step, or one at most.",
        "poisson|bernoulli",
        "poisson",
    )
    origin: str | None = choice(
        "Where the stage of origin is. By default, columns.", "columns|rows"
    )
    percent: str | None = choice("Which entries are in percent.", "all|survival|none")
    census: str | None = choice(
        "In a table of vital rates, whether fecundity counts the offspring alive at the next "
        "census (pre-breeding), or the newborns of those that survive to it (post-breeding).",
        "pre-breeding|post-breeding",
    )
    stage: str | None = column("In a table, the column of stages or ages; or of those of origin.")
    next_stage: str | None = column("In a list of entries, the column of the stages reached.")
    rate: str | None = column("In a list of entries, the column of their values.")
    time: str | None = column("In a list of entries or matrices, the column of years.")
    survivorship: str | None = column("The column of the share, or number, alive at each age.")
    survival: str | None = column("The column of survival from one step to the next.")
    mortality: str | None = column("The column of the chance of dying in a step.")
    stasis: str | None = column("The column of the chance of staying in the stage.")
    growth: str | None = column("The column of the chance of moving to the next stage.")
    duration: str | None = column("The column of the steps that each stage lasts.")
    fecundity: str | None = column("The column of offspring.")

    also_saved = ("counted",)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.only_one("fertility_cells", "fertility")
        if self.add_fertility and (self.fertility is None or place_of_births(self.fertility)):
            raise OptionError(
                "add_fertility", "there is no matrix to add", "Give it as `fertility`"
            )


@dataclass(kw_only=True)
class Study(Confirming, Assessing, ExtinctionScenario, MatrixReading):
    """A projection matrix, or one per year: growth, chance and the risk of extinction.

    Each FILE holds a square matrix in which a column is the stage of origin; or several, on sheets,
    stacked or one to a row; or a life table; or a table of vital rates.
    """

    step_years: float | None = ranged(
        "The length of a step in years, if the file does not say.", float, 0.001, 1_000
    )
    autocorrelation: float = ranged(
        "The correlation of each year's rates with the last's.", float, -1, 0.99, 0.0
    )
    reference: Any = declare(
        "A matrix to compare with, such as a control. The report says which rates make the data "
        "differ from it in λ, demographic variance and risk.",
        "FILE",
        accepts="path, DataFrame or array_like",
        file_unless=(),
    )
    reference_fertility: Any = declare(
        "Which part of the reference is births, if `fertility` is a matrix and so cannot say.",
        "first-row|last-column|FILE",
        accepts="str, path, DataFrame or array_like",
        file_unless=PLACES_OF_BIRTHS,
    )
    cohort: list[str] | None = several(
        "Where the cohort of the life table starts: one stage, or a number for each. By default it "
        "is the newborns of a settled population.",
        "STAGE|N,N,...",
        check=lambda _, value: as_names(value),
    )

    several_files = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.reference_fertility is not None and self.reference is None:
            raise OptionError("reference_fertility", "there is no reference", "Give `reference`")
