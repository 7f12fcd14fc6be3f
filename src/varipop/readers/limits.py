"""The largest input that is read. Past these, a reader refuses at once."""

MAX_BYTES = 1_000_000_000  # of a file, and of all that a workbook expands to
MAX_R_BYTES = 250_000_000  # that one of R's compressed files expands to
MAX_ROWS = 10_000_000
MAX_COLUMNS = 2_000
MAX_STAGES = 500
MAX_MATRICES, MAX_ENTRIES = 1_000, 10_000_000
MAX_YEARS = 10_000

_MAX_EMPTY_CELLS = 5_000_000
EMPTY_CELLS_PASSED = f"the table past the limit of {_MAX_EMPTY_CELLS:,} empty cells"


def is_too_empty(cells: int, filled: int) -> bool:
    """Say whether a table would take memory out of all proportion to what it holds.

    It is held as a rectangle, so one stray cell far from the rest can cost gigabytes.
    """
    return cells - filled > _MAX_EMPTY_CELLS and filled < cells / 10
