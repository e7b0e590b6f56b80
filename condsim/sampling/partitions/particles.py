"""Particles: candidate states of the augmented chain, built one station at a time.

A storm is kept as its value at station 0 followed by its whitened deviation at the others, so that its law at
the next station costs one dot product.
"""

import math
from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.compiled import copy, dot, light_routine, routine
from condsim.sampling.fields.triangles import row_start
from condsim.sampling.storms.station_laws import StationLaws

MOST_STORMS = 256
_RESAMPLING_SHARE = 0.7


class Particles(NamedTuple):
    """Particle p has storms[p] storms, white[j, p], with quadratic forms square[p, j].

    Its storm owner[p, i] hits station i.
    """

    white: Floats
    square: Floats
    owner: Integers
    storms: Integers
    log_weight: Floats


def empty_particles(size: int, stations: int) -> Particles:
    storms = min(stations, MOST_STORMS)
    return Particles(
        np.empty((storms, size, stations)),  # storms first, so that the unused ones take no memory
        np.empty((size, storms)),
        np.empty((size, stations), np.int16),
        np.zeros(size, np.int64),
        np.zeros(size),
    )


@light_routine
def mean_at(white: Floats, i: int, law: StationLaws) -> float:
    """A storm's mean at station i ≥ 1, given the stations before it."""
    row = law.storm_factor[row_start(i - 1) :]
    return laws.storm_mean(white[0], law.gamma[0, i], law.nu) + dot(row, white[1:], i - 1)


@light_routine
def spread_at(i: int, law: StationLaws) -> float:
    """Its standard deviation there, at scale 1."""
    return law.storm_factor[row_start(i) - 1]


@light_routine
def whiten(storm: Floats, span: int, law: StationLaws, white: Floats) -> None:
    white[0] = storm[0]
    for i in range(1, span):
        white[i] = (storm[i] - mean_at(white, i, law)) / spread_at(i, law)


@light_routine
def unwhiten(white: Floats, law: StationLaws, storm: Floats) -> None:
    storm[0] = white[0]
    for i in range(1, len(storm)):
        storm[i] = min(mean_at(white, i, law) + spread_at(i, law) * white[i], law.y[i])


@routine
def resample(particles: Particles, span: int, rng: np.random.Generator, origin: Integers) -> None:
    """If the weights are uneven, resample systematically given that particle 0 survives (Chopin and Singh 2015).

    Particle p becomes a copy of origin[p].
    """
    white, square, owner, count, log_weight = particles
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
                square[free, j] = square[p, j]
                copy(white[j, free], white[j, p], span)
