"""Checks of the fitted growth model against the data."""

import numpy as np

from varipop.studies._cohort import projection
from varipop.studies._cohort.fit import Fit, added_slope
from varipop.studies._cohort.records import Steps
from varipop.studies._report.draft import Draft
from varipop.studies._statistics import cell_means, centred
from varipop.studies._words import count, number, span

_TOO_FEW = "There are too few records to tell."


def tell(draft: Draft, steps: Steps, fit: Fit, seed: int) -> None:
    _memory(draft, steps, fit)
    _curvature(draft, steps)
    _noise(draft, steps, fit)
    _spread(draft, steps, fit, seed)
    _drop_outs(draft, steps)


def _memory(draft: Draft, steps: Steps, fit: Fit) -> None:
    name = "One step of memory is enough"
    if fit.error_sd > 0:
        return draft.check(name, None, "Measurement error would fail this check by itself.")
    slope = added_slope(steps, steps.with_history(2), steps.before(steps.growth, 2))
    if slope is None:
        return draft.check(name, None, _TOO_FEW)
    hint = " Lifelong differences or measurement error would do that." if slope[0] > 0 else ""
    detail = f"Growth two steps back has a slope of {span(slope, 2)}.{hint}"
    draft.check(name, not (slope[0] > 0 or slope[1] < 0), detail)


def _curvature(draft: Draft, steps: Steps) -> None:
    name, size = "Growth is a straight line in size", steps.data.size
    slope = added_slope(steps, steps.with_history(1), (size - size.mean()) ** 2)
    if slope is None:
        return draft.check(name, None, _TOO_FEW)
    bent = slope[0] > 0 or slope[1] < 0
    hint = " Try the logarithm of size." if bent else ""
    draft.check(name, not bent, f"Size squared has a slope of {span(slope, 2)}.{hint}")


def _noise(draft: Draft, steps: Steps, fit: Fit) -> None:
    name, rows = "The noise is alike at all sizes", fit.rows
    size, previous = steps.data.size[rows], steps.before(steps.growth)[rows]
    unexplained = steps.growth[rows] - fit.alpha * size - fit.beta * previous
    residual = centred(unexplained, steps.cell[rows])
    small, large = np.quantile(size, [1 / 3, 2 / 3])
    if rows.size < 60 or not residual[size <= small].any():
        return draft.check(name, None, _TOO_FEW)
    ratio = residual[size >= large].std() / residual[size <= small].std()
    detail = f"Its SD in the largest third is {number(ratio, 2)} times that in the smallest."
    draft.check(name, 2 / 3 <= ratio <= 3 / 2, f"{detail} The check allows a factor of 1.5.")


def _spread(draft: Draft, steps: Steps, fit: Fit, seed: int) -> None:
    """Compare the simulated spread of sizes with that seen, as late as half were still measured."""
    name, start = "The model reproduces the spread of sizes", projection.course(steps, fit, None)
    breaks = np.flatnonzero(np.isnan(steps.growth))
    lengths = breaks[breaks.searchsorted(start.rows)] - start.rows
    late = min(int(np.median(lengths)), start.means.shape[1])
    seen = steps.data.size[start.rows[lengths >= late] + late]
    if seen.size < 10 or not np.ptp(seen):
        return draft.check(name, None, _TOO_FEW)
    try:
        lives = projection.live(start, fit, seed)
    except OverflowError:
        return draft.check(name, False, "Simulated sizes explode.")
    ours = float(np.hypot(lives.size[late].std(), fit.error_sd))
    allowed = max(0.15, 2 / np.sqrt(2 * seen.size))  # two standard errors of log SD
    draft.check(
        name,
        abs(np.log(ours / seen.std(ddof=1))) <= allowed,
        f"After {count(late, 'step')} the SD is {number(ours)} in the model and "
        f"{number(seen.std(ddof=1))} in the data.",
    )


def _drop_outs(draft: Draft, steps: Steps) -> None:
    name, data = "Drop-outs are like the rest", steps.data
    if data.census is None:
        return draft.check(name, None, "Individuals share no censuses.")
    cell = np.unique(data.group * (data.census.max() + 1) + data.census, return_inverse=True)[1]
    last = np.append(data.who[1:] != data.who[:-1], True)
    deviation = centred(data.size, cell)
    sd = np.sqrt(cell_means(deviation**2, cell))[cell]
    gone = last & (cell_means(last.astype(float), cell)[cell] < 1) & (sd > 0)
    if gone.sum() < 5:
        return draft.check(name, None, f"{count(int(gone.sum()), 'individual')} dropped out.")
    shift = float(np.mean(deviation[gone] / sd[gone]))
    draft.check(
        name,
        abs(shift) * np.sqrt(gone.sum()) < 1.96,
        f"When last measured, the {gone.sum():,} that dropped out were {number(abs(shift), 2)} SD "
        f"{'larger' if shift > 0 else 'smaller'} than average.",
    )
