"""The options of the database study."""

from dataclasses import dataclass
from typing import Any

from varipop._core.errors import OptionError
from varipop._core.options import Names, Options, declare, several, switch
from varipop._core.options.matrix import PLACES_OF_BIRTHS


@dataclass(kw_only=True)
class Study(Options):
    """COMPADRE or COMADRE: every matrix analysed, and the cost of ignoring stage across species.

    Each FILE is a release that you downloaded from compadre-db.org, a CompadreDB that was saved
    from R, or the flat CSV.
    """

    where: Names | None = declare(
        "Keep only the rows that match, as in Family=Poaceae,Cyperaceae or MatrixDimension>=4 or "
        "flags=none. It may be given more than once.",
        "COL=VALUE",
        accepts="str or list",
        repeated=True,
    )
    output: Any = declare("Write a row for each matrix to this file.", "TABLE.csv", accepts="path")
    force: bool = switch("Replace a file that varipop did not write.")
    question: bool = switch(
        "Ask what ignoring differences among individuals does, across the species. `matrix` does "
        "so too, as does the command when it writes a report."
    )
    matrix: Any = declare(
        "A matrix of your own, or a file of yearly ones, to place among the species.",
        "FILE",
        accepts="path, DataFrame or array_like",
        file_unless=(),
    )
    fertility: Any = declare(
        "Which part of your matrix is births: first-row, last-column, or a matrix of its own.",
        "first-row|last-column|FILE",
        accepts="str, path, DataFrame or array_like",
        file_unless=PLACES_OF_BIRTHS,
    )
    fertility_cells: Names | None = several(
        "The cells of your matrix that are births, by label or position.", "ROW:COL,..."
    )
    encoding: str | None = declare("The text encoding of a flat CSV, if it was misread.", "NAME")

    several_files = True
    kinds_of_file = "RData, rda, rds or CSV."

    def __post_init__(self) -> None:
        super().__post_init__()
        births = self.only_one("fertility_cells", "fertility")
        if births and self.matrix is None:
            raise OptionError(births, "it describes a matrix of your own", "Give that as `matrix`")
