"""The oystercatcher model in NumPy, in double precision, on NumPy's own generator.

It too works on all populations at once, and drops the extinct.
"""

from collections.abc import Iterator

import numpy as np

from varipop.papers.vandepol2010.model.estimates import RESIDUAL_OF, STUDY_MEAN
from varipop.papers.vandepol2010.model.oystercatcher import Model


def years_of(
    model: Model, runs: int, years: int, rng: np.random.Generator
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield each year the indices of the populations that began it alive, and their birds."""
    reading = model.reading
    residuals = model.residual_sd[:, None] * np.linalg.cholesky(model.correlation)[[*RESIDUAL_OF]]
    loadings = np.column_stack([residuals, model.ragworm_sd])
    variance = np.log(1 + (model.sd_w / (10 - model.mean_w)) ** 2)
    location = np.log(10 - model.mean_w) - variance / 2

    alive, birds = np.arange(runs), np.tile(np.array(model.start)[:, None], runs)
    for _ in range(years):
        normal = rng.standard_normal((8, alive.size))
        w = 10 - np.exp(location + np.sqrt(variance) * normal[7])
        x = loadings @ normal[:7]
        x += model.intercept[:, None] + model.temperature[:, None] * (w - STUDY_MEAN)
        x[:2] += model.flood[:2, None] * (rng.random(alive.size) < model.flood_probability)
        zero, one, two, floaters, low, high = rng.binomial(birds, 1 / (1 + np.exp(-x[2:])))

        room_low, room_high = model.low_territories, model.high_territories
        if reading.vacancies_from_deaths:
            room_low, room_high = np.minimum(room_low, birds[4]), np.minimum(room_high, birds[5])
        # The best territories fill first, so only the totals need following.
        adults = high + low + floaters + (two if reading.recruit_at_three else 0)
        new_high = np.maximum(high, np.minimum(room_high, adults))
        kept_low = np.maximum(low - (new_high - high), 0)
        new_low = np.maximum(kept_low, np.minimum(room_low, adults - new_high))
        waiting = high + low + floaters + two - new_high - new_low

        if reading.move_before_breeding:
            low, high = new_low, new_high
        fledglings = rng.poisson(low * np.exp(x[0]) + high * np.exp(x[1]))
        birds = np.array([fledglings, zero, one, waiting, new_low, new_high])
        yield alive, birds
        left = birds.any(axis=0)
        if not left.all():
            alive, birds = alive[left], birds.compress(left, axis=1)
            if not alive.size:
                return


def extinction_times(model: Model, runs: int, years: int, rng: np.random.Generator) -> np.ndarray:
    times = np.full(runs, np.inf)
    for year, (alive, birds) in enumerate(years_of(model, runs, years, rng), 1):
        times[alive[~birds.any(axis=0)]] = year
    return times
