"""Repeat the study in simulation, to learn the sampling errors of all that detection touches.

Each repeat has the fitted years, and as many births on average as were estimated. It is refitted by
one Newton step. The errors include the chance in who lives and who is born, as well as in who is
caught, and keep the links among them: a survival that comes out too high leaves too few recruits.
"""

from typing import NamedTuple

import numpy as np

from varipop._core.arrays import FloatArray, IntArray, Mask
from varipop.inference.capture.behaviour import responded
from varipop.inference.capture.likelihood import Releases, Sightings
from varipop.inference.census.detection.captures import Counts
from varipop.inference.census.detection.recaptures import Recaptures

REPEATS = 300
_MOST_ALIVE = 6_000  # summed over the censuses; a larger study is simulated in miniature
_BATCH_CELLS = 20_000_000
_RECRUIT, _OTHER, _TRANSIENT = range(3)


class World(NamedTuple):
    """What is simulated. The arrays are [census, class]."""

    fit: Recaptures
    detection: FloatArray
    recruits: FloatArray  # expected; at the first census, all who are alive
    others: FloatArray  # that are expected to arrive, but are not called recruits
    transients: FloatArray  # that are expected at one census alone
    stated: FloatArray  # by census: the share of those caught whose fate is recorded
    total: float  # alive, summed over the censuses


class Repeats(NamedTuple):
    scores: FloatArray
    counts: Counts
    alive: FloatArray


def simulate(world: World, seed: int) -> Repeats:
    rng, scale = np.random.default_rng([seed, 3]), min(_MOST_ALIVE / world.total, 1)
    copies = 4 if world.fit.model.features else 1  # of each class, in the likelihood
    batch = int(np.clip(_BATCH_CELLS // (copies * world.recruits.size) ** 2, 1, 60))
    batches = [
        _batch(world, scale, min(batch, REPEATS - done), rng) for done in range(0, REPEATS, batch)
    ]
    scores, *counts, alive = (np.concatenate(part) for part in zip(*batches, strict=True))

    def in_full(x: FloatArray) -> FloatArray:
        return np.asarray(x.mean(axis=0) / scale + (x - x.mean(axis=0)) / np.sqrt(scale))

    scores = (scores - scores.mean(axis=0)) / np.sqrt(scale)
    return Repeats(scores, Counts(*map(in_full, counts)), in_full(alive))


def _batch(world: World, scale: float, repeats: int, rng: np.random.Generator) -> list[FloatArray]:
    fit, shape = world.fit, (repeats, *world.recruits.shape)
    (survival,), _, moves = fit.model.rates(fit.parameters)
    censuses, size = world.recruits.shape
    sources = [world.recruits, world.others]
    if world.transients.any():
        sources.append(world.transients)
    entering = rng.poisson(scale * np.array(sources)[:, None], (len(sources), *shape))
    cells = np.repeat(np.arange(entering.size), entering.ravel())
    source, repeat, start, first_class = np.unravel_index(cells, entering.shape)

    lives = np.full((cells.size, censuses + 1), -1, np.int16)  # each one's class, while alive
    lives[np.arange(cells.size), start] = first_class
    ladder = (moves.cumsum(axis=0) + np.arange(size)).T.ravel()
    for t in range(censuses - 1):
        living = np.flatnonzero((lives[:, t] >= 0) & (source != _TRANSIENT))
        living = living[rng.random(living.size) < survival[t, lives[living, t]]]
        now = lives[living, t].astype(np.int64)
        reached = np.searchsorted(ladder, now + rng.random(now.size)) - now * size
        lives[living, t + 1] = reached.clip(0, size - 1)

    animal, census = np.nonzero(lives >= 0)
    state = lives[animal, census].astype(np.int64)
    cell = np.ravel_multi_index((repeat[animal], census, state), shape)
    caught = _caught(world, animal, census, state, rng)
    of_residents = cell[source[animal] != _TRANSIENT]
    animal, census, state = animal[caught], census[caught], state[caught]
    stated = rng.random(animal.size) < world.stated[census]
    fate = np.where(stated, lives[animal, census + 1] >= 0, np.nan)
    every = np.ones(animal.size)
    seen = Sightings(animal, census, state, repeat[animal], every, fate, every > 0)
    recaptured, *ended = fit.model.releases(seen, repeats)
    releases = Releases(recaptured[:, :, None], *(x[:, None] for x in ended))

    young = (census == start[animal]) & (source[animal] != _OTHER)
    of_captures = cell[caught]
    tallied = (
        of_captures,
        of_captures[seen.first],
        of_captures[young],
        of_captures[seen.in_a_row],
        of_residents,
    )
    counts = [
        np.bincount(x, None, int(np.prod(shape))).reshape(shape).astype(float) for x in tallied
    ]
    return [fit.model.score(fit.parameters, releases)[1], *counts]


def _caught(
    world: World, animal: IntArray, census: IntArray, state: IntArray, rng: np.random.Generator
) -> Mask:
    """Say whether each living animal is caught at each census. They are in order of animal."""
    luck, detection = rng.random(animal.size), world.detection[census, state]
    caught = luck < detection
    if response := world.fit.model.trap_response(world.fit.parameters):
        if_aware = luck < responded(detection.clip(max=1), response)
        follows = np.append(False, np.diff(animal) == 0)
        for t in range(1, len(world.detection)):
            now = np.flatnonzero(follows & (census == t))
            caught[now] = np.where(caught[now - 1], if_aware[now], caught[now])
    return caught
