"""The augmented chain's move on its whole state: conditional sequential Monte Carlo (Andrieu et al. 2010).

In a smooth field or a dense network, local moves shift the border between two storms very slowly. This move
builds many new states at once, adding the stations one by one from an edge of the network, with the current
state as particle 0. Picking one by its weight leaves the chain's law unchanged for any number of particles.
"""

import math
from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.compiled import dot, kernel, routine
from condsim.sampling.fields.noise import fill_noise
from condsim.sampling.partitions.chain_storms import Storms
from condsim.sampling.partitions.new_storms import Births, birth_weight, plan_births, propose_birth
from condsim.sampling.partitions.particle_steps import (
    LOOSE_SCALES,
    Options,
    draw_block_scale,
    take_step,
    weigh_step,
)
from condsim.sampling.partitions.particles import (
    AHEAD,
    MOST_STORMS,
    Particles,
    look_ahead,
    look_ahead_twice,
    mean_weights,
    opens_block,
    resample,
    unwhiten,
    whiten,
)
from condsim.sampling.storms.station_laws import StationLaws, station_laws

CROSSINGS = 4
_RATE_TRIALS = 32


class Crossing(NamedTuple):
    """The stations in one `order`; the other fields number them in that order."""

    order: Integers
    law: StationLaws
    births: Births
    rates: Floats
    known: Integers
    means: Floats


def plan_crossings(gamma: Floats, y: Floats, nu: float, known: Integers) -> tuple[Crossing, ...]:
    """Orders by distance from each of a few far-apart stations, so that a front crosses the network."""
    crossings, distance = [], gamma.sum(axis=0)
    for _ in range(CROSSINGS):
        edge = distance.argmax()
        distance, order = np.minimum(distance, gamma[edge]), np.argsort(gamma[edge], kind="stable")
        law = station_laws(gamma[order[:, None], order], y[order], nu)
        # Only the local moves read these two large matrices.
        law = law._replace(precision=law.precision[:0].copy(), rounded=law.rounded[:0].copy())
        births = plan_births(law, np.arange(1, len(y) + 1))
        # The rates only guide the proposals, so a fixed stream does no harm.
        rates = _birth_rates(law, births, np.random.default_rng(0))
        crossings.append(Crossing(order, law, births, rates, known[order], mean_weights(law)))
    return tuple(crossings)


@kernel
def _birth_rates(law: StationLaws, births: Births, rng: np.random.Generator) -> Floats:
    """For each station, roughly the log intensity of storms that hit it and none before it."""
    stations = len(law.y)
    rates, storm, scratch = np.empty(stations), np.empty(stations), np.empty((2, stations))
    for i in range(stations):
        trials = np.empty(_RATE_TRIALS)
        peak = laws.log_single_intensity(law.y[i], law.nu) - 1e4  # stands in where every trial fails
        for trial in range(_RATE_TRIALS):
            trials[trial] = propose_birth(storm, i, peak - 10.0, law, births, rng, scratch[0], scratch[1])[0]
            peak = max(peak, trials[trial])
        total = 0.0
        for trial in range(_RATE_TRIALS):
            total += math.exp(trials[trial] - peak)
        rates[i] = peak + math.log(max(total, 1.0) / _RATE_TRIALS)
    return rates


@routine
def redraw_state(storms: Storms, crossing: Crossing, particles: Particles, rng: np.random.Generator) -> None:
    # States with more storms are neither left nor proposed, which keeps the move exact.
    if storms.present[0] > MOST_STORMS:
        return
    order, law, births, rates, known, means = crossing
    white, ahead, _, owner, count, log_weight, streams = particles
    stations = len(order)
    for i in range(stations):  # the values of bounded stations have moved
        law.y[i] = storms.values[storms.owner[order[i]], order[i]]
    current = _set_first_particle(storms, crossing, particles)
    for p in range(len(count)):
        white[0, p, 0], owner[p, 0], count[p], log_weight[p] = law.y[0], 0, 1, 0.0

    storm, scratch, barred = np.empty(stations), np.empty((2, stations)), np.empty(stations, np.bool_)
    room, origin = np.empty((3, len(count) * len(white))), np.empty(len(count), np.int64)
    options = Options(np.empty(len(count), np.int64), room[0], room[1], room[2])
    noise = np.empty(len(count) * len(white), np.float32)
    for i in range(1, stations):
        block = means[i // AHEAD]
        for p in range(len(count) if opens_block(i) or i < LOOSE_SCALES else 0):
            for j in range(count[p]):
                draw_block_scale(particles, p, j, i, i, law.nu, rng)
            for j in range(0, count[p] if opens_block(i) else 0, 2):
                if j + 1 < count[p]:
                    look_ahead_twice(white[j, p], white[j + 1, p], i, block, ahead[j, p], ahead[j + 1, p])
                else:
                    look_ahead(white[j, p], i, block, ahead[j, p])
        # A step's weight is known before its outcome, so copies of a good particle each get an outcome of their own.
        weigh_step(particles, i, law, rates[i], known, options, barred)
        resample(particles, i, rng, origin)
        fill_noise(noise[: count.sum()], streams, rng)
        take_step(particles, i, block, options, origin, noise, rng)
        for p in range(len(count)):
            j = count[p]
            if owner[p, i] < j:
                continue
            # A new storm that weighs less than the rate is given up early, or else counts as the rate.
            if p == 0:
                scale = laws.draw_scale(dot(white[j, 0], white[j, 0], i + 1), i + 1, law.nu, rng)
                weight = birth_weight(current[j], scale, i, law, births, scratch[0])
                look_ahead(white[j, 0], i + 1, block, ahead[j, 0])
            else:
                threshold = rates[i] - rng.standard_exponential()
                weight = propose_birth(storm, i, threshold, law, births, rng, scratch[0], scratch[1])[0]
                if j == MOST_STORMS or weight == -np.inf:
                    log_weight[p] = -np.inf
                    continue
                whiten(storm, i + 1, law, means, white[j, p], ahead[j, p])
            draw_block_scale(particles, p, j, i + 1, i, law.nu, rng)
            log_weight[p] += max(weight - rates[i], 0.0)
            count[p] += 1

    chosen, best = 0, -np.inf
    for p in range(len(count)):
        score = log_weight[p] - math.log(rng.standard_exponential())
        if score > best:
            chosen, best = p, score
    storms.present[0], storms.size[:] = count[chosen], 0
    for j in range(count[chosen]):
        unwhiten(white[j, chosen], law, means, storm, ahead[j, chosen])
        for i in range(stations):
            hits = owner[chosen, i] == j
            storms.values[j, order[i]] = law.y[i] if hits else storm[i]
            storms.owner[order[i]] = owner[chosen, i]
            storms.size[j] += hits


@routine
def _set_first_particle(storms: Storms, crossing: Crossing, particles: Particles) -> Floats:
    """Particle 0 is the current state, its storms numbered as they first hit. Returns their values."""
    order, law, means = crossing.order, crossing.law, crossing.means
    current, renamed, found = np.empty((storms.present[0], len(order))), np.full(storms.present[0], -1), 0
    for i in range(len(order)):
        storm = storms.owner[order[i]]
        if renamed[storm] < 0:
            renamed[storm] = found
            for n in range(len(order)):
                current[found, n] = storms.values[storm, order[n]]
            whiten(
                current[found], len(order), law, means, particles.white[found, 0], particles.ahead[found, 0]
            )
            found += 1
        particles.owner[0, i] = renamed[storm]
    return current
