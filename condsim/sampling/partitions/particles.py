"""Particles: candidate states of the augmented chain, built one station at a time.

A storm is kept as its value at station 0 followed by its whitened deviation at the others, so that its law at
the next station is one dot product. Those are taken for AHEAD stations at once, which reads the storm far less often.
"""

import math
from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.compiled import copy, dot, light_routine, routine
from condsim.sampling.fields.noise import noise_streams
from condsim.sampling.fields.triangles import row_start
from condsim.sampling.lanes import add_product, load, store, zeros
from condsim.sampling.storms.station_laws import StationLaws

MOST_STORMS, AHEAD = 256, 16
_RESAMPLING_SHARE = 0.7


class Particles(NamedTuple):
    """Particle p has storms[p] storms, white[j, p], which are Gaussian with scales scale[j, p].

    Its storm owner[p, i] hits station i. ahead[j, p] are the storm's means at the current block of stations, so far.
    `streams` make their noise.
    """

    white: Floats
    ahead: Floats
    scale: Floats
    owner: Integers
    storms: Integers
    log_weight: Floats
    streams: Integers


def empty_particles(size: int, stations: int, rng: np.random.Generator) -> Particles:
    storms = min(stations, MOST_STORMS)
    return Particles(
        np.empty((storms, size, stations)),  # storms first, so that the unused ones take no memory
        np.empty((storms, size, AHEAD)),
        np.ones((storms, size)),
        np.empty((size, stations), np.int16),
        np.zeros(size, np.int64),
        np.zeros(size),
        noise_streams(rng) if size else np.empty(0, np.uint64),
    )


def mean_weights(law: StationLaws) -> Floats:
    """(block, n, station of the block): what white[n] adds to a storm's mean at a station."""
    stations = len(law.y)
    weights = np.zeros((stations + -stations % AHEAD, stations))
    weights[1:stations, 1:][np.tri(stations - 1, dtype=bool)] = law.storm_factor
    weights[:stations, 0] = 1 - laws.anchor_decay(law.nu) * law.gamma[0]
    return weights.reshape(-1, AHEAD, stations).swapaxes(1, 2).copy()


@light_routine
def opens_block(i: int) -> bool:
    return i == 1 or i % AHEAD == 0


@light_routine
def look_ahead_twice(
    one: Floats, two: Floats, count: int, weights: Floats, first: Floats, second: Floats
) -> None:
    """`look_ahead` for two storms, which reads the weights half as often."""
    a = b = zeros(first, AHEAD)
    for n in range(count):
        row = load(weights, n * AHEAD, AHEAD)
        a, b = add_product(a, one[n], row), add_product(b, two[n], row)
    store(first, 0, a)
    store(second, 0, b)


@light_routine
def look_ahead(white: Floats, count: int, weights: Floats, ahead: Floats) -> None:
    """Sum a block's `weights` over the first `count` whitened values."""
    even = odd = zeros(ahead, AHEAD)
    for n in range(count // 2):
        even = add_product(even, white[2 * n], load(weights, 2 * n * AHEAD, AHEAD))
        odd = add_product(odd, white[2 * n + 1], load(weights, (2 * n + 1) * AHEAD, AHEAD))
    if count % 2:
        even = add_product(even, white[count - 1], load(weights, (count - 1) * AHEAD, AHEAD))
    store(ahead, 0, add_product(even, 1, odd))


@light_routine
def look_further(white: float, i: int, weights: Floats, ahead: Floats) -> None:
    """Take in the whitened value at station i."""
    store(ahead, 0, add_product(load(ahead, 0, AHEAD), white, load(weights, i * AHEAD, AHEAD)))


@light_routine
def offset_at(i: int, law: StationLaws) -> float:
    """What a storm's mean at station i ≥ 1 has beside the sum ahead."""
    return laws.storm_mean(0.0, law.gamma[0, i], law.nu)


@light_routine
def spread_at(i: int, law: StationLaws) -> float:
    """A storm's standard deviation there, given the stations before it, at scale 1."""
    return law.storm_factor[row_start(i) - 1]


@light_routine
def whiten(storm: Floats, span: int, law: StationLaws, means: Floats, white: Floats, ahead: Floats) -> None:
    """The first `span` values. Leaves `ahead` as it stands after them."""
    white[0] = storm[0]
    for i in range(1, span):
        if opens_block(i):
            look_ahead(white, i, means[i // AHEAD], ahead)
        white[i] = (storm[i] - offset_at(i, law) - ahead[i % AHEAD]) * (1.0 / spread_at(i, law))
        look_further(white[i], i, means[i // AHEAD], ahead)


@light_routine
def unwhiten(white: Floats, law: StationLaws, means: Floats, storm: Floats, ahead: Floats) -> None:
    storm[0] = white[0]
    for i in range(1, len(storm)):
        if opens_block(i):
            look_ahead(white, min(i - i % AHEAD + AHEAD, len(storm)), means[i // AHEAD], ahead)
        storm[i] = min(offset_at(i, law) + ahead[i % AHEAD], law.y[i])


@routine
def resample(particles: Particles, span: int, rng: np.random.Generator, origin: Integers) -> None:
    """If the weights are uneven, resample systematically given that particle 0 survives (Chopin and Singh 2015).

    Particle p becomes a copy of origin[p].
    """
    white, ahead, scale, owner, count, log_weight, _ = particles
    size, peak = len(count), -np.inf
    weight, offspring, order = np.empty(size), np.empty(size, np.int64), np.empty(size, np.int64)
    for p in range(size):
        peak, origin[p] = max(peak, log_weight[p]), p
    total = 0.0
    for p in range(size):
        weight[p] = math.exp(log_weight[p] - peak)
        total += weight[p]
    if total * total >= _RESAMPLING_SHARE * size * dot(weight, weight, size):
        return

    order[0] = 0
    for n in range(1, size):  # the others are shuffled, so that their numbering cannot matter
        other = 1 + int(rng.random() * n)
        order[n] = order[other]
        order[other] = n
    # Particle 0 keeps one tooth of the comb; the other size − 1 follow it round the circle.
    first, reached, dealt = rng.random() * weight[0] * size / total, 0.0, 0
    for n in range(size):
        p = order[n]
        reached += weight[p] * size / total
        teeth = min(size, max(dealt, math.ceil(reached - first % 1.0), 1))
        offspring[p], dealt = teeth - dealt, teeth
    offspring[0] += size - dealt

    free = 0
    for p in range(size):
        log_weight[p] = 0.0
        for _ in range(offspring[p] - 1):
            while offspring[free]:
                free += 1
            offspring[free], count[free], origin[free] = 1, count[p], p
            copy(owner[free], owner[p], span)
            for j in range(count[p]):
                scale[j, free] = scale[j, p]
                copy(white[j, free], white[j, p], span)
                copy(ahead[j, free], ahead[j, p], AHEAD)
