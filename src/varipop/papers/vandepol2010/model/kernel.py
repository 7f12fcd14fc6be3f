"""The yearly loop, vectorised across populations.

`LANES` populations step together, so every inner loop runs over lanes. Counts are held in single
precision, which is exact for whole numbers up to 16 million. The model's numbers are read into
locals before each loop, because a read inside it stops the compiler from vectorising.
"""

import numpy as np

from varipop._core.count_walk import LANES
from varipop._core.draws import Scalar, exp, f32, normal_pair, substream, u32, u64, uniform
from varipop._core.jit import inline, kernel
from varipop.papers.vandepol2010.model.count_walk import (
    WALK,
    invert,
    set_binomial,
    set_poisson,
)
from varipop.papers.vandepol2010.model.estimates import RESIDUAL_OF, STUDY_MEAN, WARMEST

N, L, H = 3, 4, 5  # stages
F_L, F_H, SURVIVAL = 0, 1, 2  # rates; a stage's survival is at SURVIVAL + stage
# A year's draws, by counter. The residuals take 0 to 5, and the stages DEATHS + 0 to 5.
RAGWORM, WINTER, FLOOD, DEATHS, FLEDGLINGS, DRAWS = 6, 7, 8, 9, 15, 16
SCORES = 18  # 8 means, 8 residual SDs, then the mean and SD of log(10 - w)

VECTORS = ("intercept", "temperature", "ragworm_sd", "flood", "residual_sd")
NUMBERS = ("flood_probability", "high_territories", "low_territories")
RULES = ("move_before_breeding", "recruit_at_three", "vacancies_from_deaths")
# The model and the lanes' working space, in one record so that nothing can seem to overlap.
BLOCK = np.dtype(
    [
        ("walk", WALK),
        ("key", np.uint32, (2, LANES)),  # in halves: a 64-bit load would halve the vector width
        ("normal", np.float32, (8, LANES)),
        ("residual", np.float32, (6, LANES)),  # correlated, with SD 1
        ("below", np.float32, LANES),  # 10 - w
        ("flooded", np.float32, LANES),
        ("rate", np.float32, (8, LANES)),  # fecundities, then the odds of dying
        ("birds", np.float32, (6, LANES)),
        ("survivors", np.float32, (6, LANES)),
        ("expected", np.float32, (2, LANES)),  # fledglings from each habitat
        ("surplus", np.float32, (8, LANES)),  # each rate's count less its expectation
        ("lived", np.float32, LANES),
        ("score", np.float32, (SCORES, LANES)),
        ("cholesky", np.float32, (6, 6)),
        ("cold", np.float32, 2),
        *((name, np.float32, 8) for name in VECTORS),
        *((name, np.float32) for name in NUMBERS),
        *((name, np.bool_) for name in RULES),
    ],
    align=True,
)


@kernel
def advance(
    blocks: Scalar,
    key: Scalar,
    runs: Scalar,
    birds: Scalar,
    first_year: int,
    years: int,
    lived: Scalar,
    scores: Scalar,
) -> None:
    """Take the populations numbered `runs` through `years`, changing `birds` in place.

    `lived` gets the number of these years that each began alive. Their scores are added to
    `scores`, unless it has no columns.
    """
    block = blocks[0]
    for first in range(0, runs.size, LANES):
        width = min(LANES, runs.size - first)
        for lane in range(LANES):
            source = first + min(lane, width - 1)  # spare lanes repeat the last population
            own = substream(key, runs[source])
            block.key[0, lane], block.key[1, lane] = u32(own), u32(own >> u64(32))
            block.lived[lane] = 0
            for stage in range(6):
                block.birds[stage, lane] = birds[source, stage]
            for score in range(scores.shape[1]):
                block.score[score, lane] = scores[source, score]

        for year in range(first_year, first_year + years):
            _weather(block, year * DRAWS)
            _rates(block)
            _survive(block, year * DRAWS)
            _settle_and_breed(block, year * DRAWS)
            if scores.shape[1]:
                _score(block)

        for lane in range(width):
            lived[first + lane] = block.lived[lane]
            for stage in range(6):
                birds[first + lane, stage] = block.birds[stage, lane]
            for score in range(scores.shape[1]):
                scores[first + lane, score] = block.score[score, lane]


@inline
def _key(block: Scalar, lane: int) -> Scalar:
    return u64(block.key[0, lane]) | (u64(block.key[1, lane]) << u64(32))


@inline
def _weather(block: Scalar, counter: int) -> None:
    for pair in range(0, 8, 2):
        for lane in range(LANES):
            first, second = normal_pair(_key(block, lane), counter + pair)
            block.normal[pair, lane], block.normal[pair + 1, lane] = first, second
    for row in range(6):
        for lane in range(LANES):
            block.residual[row, lane] = 0
        for column in range(row + 1):
            weight = block.cholesky[row, column]
            for lane in range(LANES):
                block.residual[row, lane] += weight * block.normal[column, lane]
    location, scale, risk = block.cold[0], block.cold[1], block.flood_probability
    for lane in range(LANES):
        block.below[lane] = exp(location + scale * block.normal[WINTER, lane])
        flooded = uniform(_key(block, lane), counter + FLOOD) < risk
        block.flooded[lane] = f32(1) if flooded else f32(0)


@inline
def _rates(block: Scalar) -> None:
    for rate in range(8):
        intercept, slope, flood = block.intercept[rate], block.temperature[rate], block.flood[rate]
        ragworm_sd, residual_sd = block.ragworm_sd[rate], block.residual_sd[rate]
        shared, sign = u32(RESIDUAL_OF[rate]), f32(1) if rate < SURVIVAL else f32(-1)
        for lane in range(LANES):
            x = intercept + slope * (f32(WARMEST - STUDY_MEAN) - block.below[lane])
            x += ragworm_sd * block.normal[RAGWORM, lane] + flood * block.flooded[lane]
            x += residual_sd * block.residual[shared, lane]
            block.rate[rate, lane] = exp(sign * x)


@inline
def _survive(block: Scalar, counter: int) -> None:
    # Deaths are drawn, being fewer than survivors: the walk up the distribution is shorter.
    for stage in range(6):
        for lane in range(LANES):
            chance = uniform(_key(block, lane), counter + DEATHS + stage)
            birds, odds = block.birds[stage, lane], block.rate[SURVIVAL + stage, lane]
            set_binomial(block.walk, lane, chance, birds, odds)
        invert(block.walk)
        for lane in range(LANES):
            birds, odds = block.birds[stage, lane], block.rate[SURVIVAL + stage, lane]
            survivors = birds - block.walk.count[lane]
            block.survivors[stage, lane] = survivors
            block.surplus[SURVIVAL + stage, lane] = survivors - birds / (f32(1) + odds)


@inline
def _settle_and_breed(block: Scalar, counter: int) -> None:
    birds, alive, zero = block.birds, block.survivors, f32(0)
    high_territories, low_territories = block.high_territories, block.low_territories
    from_deaths, at_three = block.vacancies_from_deaths, block.recruit_at_three
    move_first = block.move_before_breeding
    for lane in range(LANES):
        total = zero
        for stage in range(6):
            total += birds[stage, lane]
        block.lived[lane] += min(total, f32(1))

        room_high, room_low = high_territories, low_territories
        if from_deaths:
            room_high, room_low = min(room_high, birds[H, lane]), min(room_low, birds[L, lane])
        settlers = alive[N, lane] + (alive[2, lane] if at_three else zero)
        vacant = max(room_high - alive[H, lane], zero)
        low_to_high = min(vacant, alive[L, lane])
        to_high = min(vacant - low_to_high, settlers)
        stay_low = alive[L, lane] - low_to_high
        to_low = min(max(room_low - stay_low, zero), settlers - to_high)
        high, low = alive[H, lane] + low_to_high + to_high, stay_low + to_low

        birds[1, lane], birds[2, lane] = alive[0, lane], alive[1, lane]
        birds[N, lane] = alive[2, lane] + alive[N, lane] - to_high - to_low
        birds[L, lane], birds[H, lane] = low, high
        if not move_first:
            low, high = alive[L, lane], alive[H, lane]
        low, high = low * block.rate[F_L, lane], high * block.rate[F_H, lane]
        block.expected[F_L, lane], block.expected[F_H, lane] = low, high
        set_poisson(block.walk, lane, uniform(_key(block, lane), counter + FLEDGLINGS), low + high)
    invert(block.walk)
    for lane in range(LANES):
        birds[0, lane] = block.walk.count[lane]


@inline
def _score(block: Scalar) -> None:
    """Add to the scores: a count less its expectation is the slope of its log likelihood."""
    for lane in range(LANES):
        low, high = block.expected[F_L, lane], block.expected[F_H, lane]
        excess = block.birds[0, lane] / max(low + high, f32(1e-30)) - f32(1)
        block.surplus[F_L, lane], block.surplus[F_H, lane] = low * excess, high * excess
    for rate in range(8):
        shared, slope = u32(RESIDUAL_OF[rate]), block.temperature[rate]
        for lane in range(LANES):
            block.score[rate, lane] += block.surplus[rate, lane]
        for lane in range(LANES):
            block.score[8 + rate, lane] += block.surplus[rate, lane] * block.residual[shared, lane]
        for lane in range(LANES):
            colder = -slope * block.surplus[rate, lane] * block.below[lane]
            block.score[16, lane] += colder
            block.score[17, lane] += colder * block.normal[WINTER, lane]
