"""Make one entry of whatever a row holds. Nothing in a row is an error."""

from collections.abc import Sequence

import numpy as np

from varipop._core.arrays import FloatArray
from varipop.inference.database.records import Entry
from varipop.readers.limits import MAX_STAGES

LABELS = ("MatrixClassAuthor", "MatrixClassOrganized")


def entry(matrices: Sequence[FloatArray | None], labels: Sequence[Sequence[str | None]]) -> Entry:
    """A matrix that is absent, or is not as large as the first square one, is all missing."""
    shapes = [np.shape(matrix) for matrix in matrices]  # type: ignore[arg-type]
    size = next((s[0] for s in shapes if len(s) == 2 and MAX_STAGES >= s[0] == s[1] > 0), 0)
    parts = np.full((len(matrices), size, size), np.nan)
    for i, matrix in enumerate(matrices):
        if shapes[i] == (size, size):
            parts[i] = matrix
    parts[np.isnan(parts)] = np.nan  # R's NA is a NaN that makes NumPy warn
    stages, kinds = (
        [" ".join((text or "").split()) for text in column] if len(column) == size else [""] * size
        for column in labels
    )
    return Entry(parts, stages, [kind.lower() for kind in kinds])
