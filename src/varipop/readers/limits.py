"""The largest input that is read. Past these, a reader refuses at once."""

MAX_BYTES = 1_000_000_000
MAX_ROWS = 10_000_000
MAX_COLUMNS = 2_000
MAX_STAGES = 500
MAX_MATRICES, MAX_ENTRIES = 1_000, 10_000_000
MAX_YEARS = 10_000
