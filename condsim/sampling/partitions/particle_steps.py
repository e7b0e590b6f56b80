"""Carrying the particles' storms on to the next station."""

import math
from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.compiled import dot, light_routine
from condsim.sampling.fields.base import Matrix
from condsim.sampling.normal import FAR, log_normal_cdf, normal_below, to_hazards
from condsim.sampling.partitions.conditions import UNKNOWN, bar_storms
from condsim.sampling.partitions.particles import AHEAD, Particles, look_further, offset_at, spread_at
from condsim.sampling.storms.station_laws import StationLaws

LOOSE_SCALES = 2 * AHEAD


class Options(NamedTuple):
    """At first[p] + j: storm j of particle p's standardised bound at a station, its scale, and its chance to hit it."""

    first: Integers
    bound: Floats
    scale: Floats
    chance: Floats


@light_routine
def draw_block_scale(
    particles: Particles, p: int, j: int, known: int, i: int, nu: float, rng: np.random.Generator
) -> None:
    """The scale under which an extremal-t storm goes on from its first `known` values, at station i.

    It holds to the end of the block of stations, except while so few values leave it loose. Particle 0's storm has
    its values up to there already, and they bear on its scale.
    """
    white = particles.white[j, p]
    if p == 0:
        known = i + 1 if i < LOOSE_SCALES else min(i + AHEAD - i % AHEAD, len(white))
    if laws.is_student(nu):
        particles.scale[j, p] = laws.draw_scale(dot(white, white, known), known, nu, rng)


@light_routine
def weigh_step(
    particles: Particles,
    i: int,
    law: StationLaws,
    rate: float,
    known: Integers,
    options: Options,
    barred: Integers,
) -> None:
    """Weigh each particle by station i, and fill in the options.

    A storm takes the station with odds density / cdf, a new storm with odds exp(rate), and the particle's weight
    gains Π cdf · Σ odds.
    """
    (_, ahead, scale, owner, count, log_weight, _), first = particles, 0
    room, spread = law.y[i] - offset_at(i, law), spread_at(i, law)
    open_odds = rate + math.log(spread)  # densities are those of the whitened value
    labelled = known[i] != UNKNOWN
    for p in range(len(count)):
        is_open = not labelled or bar_storms(known, owner[p], i, i, barred[: count[p]])
        bound, scales, chance = options.bound[first:], options.scale[first:], options.chance[first:]
        options.first[p], first, below = first, first + count[p], 0.0
        for j in range(count[p]):
            bound[j], scales[j] = (room - ahead[j, p, i % AHEAD]) / (spread * scale[j, p]), scale[j, p]
            chance[j] = np.inf if labelled and barred[j] else bound[j]
            if not bound[j] > FAR:
                below += log_normal_cdf(bound[j])
        log_unit, hazard = to_hazards(chance, scales, count[p])
        excess = open_odds - log_unit if is_open else -np.inf
        smaller = math.exp(-abs(excess))
        unit, birth, peak = (smaller, 1.0, open_odds) if excess > 0 else (1.0, smaller, log_unit)
        total = unit * hazard + birth
        for j in range(count[p]):
            chance[j] *= unit / total
        log_weight[p] += below + peak + math.log(total)


@light_routine
def take_step(
    particles: Particles,
    i: int,
    weights: Floats,
    options: Options,
    origin: Integers,
    noise: Matrix,
    rng: np.random.Generator,
) -> None:
    """Carry every particle's storms on to station i, and choose which hits it; count[p] stands for a new one.

    `noise` has a standard normal value for each storm, which is its first try at staying below the event.
    """
    (white, ahead, _, owner, count, _, _), used = particles, 0
    for p in range(len(count)):
        pick, taker = (rng.random(), count[p]) if p else (-1.0, owner[0, i])
        first = options.first[origin[p]]
        bound, scale, chance = options.bound[first:], options.scale[first:], options.chance[first:]
        for j in range(count[p]):
            if 0 <= pick < chance[j]:
                taker, value = j, scale[j] * bound[j]
            elif p:
                free = noise[used + j]
                value = scale[j] * (free if free < bound[j] else normal_below(bound[j], rng))
            else:
                value = white[j, 0, i]
            pick, white[j, p, i] = pick - chance[j], value
            look_further(value, i, weights, ahead[j, p])
        owner[p, i], used = taker, used + count[p]
