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
from condsim.sampling.compiled import dot, kernel, light_routine, routine
from condsim.sampling.lanes import add_product, load, store
from condsim.sampling.normal import log_normal_cdf, log_normal_pdf, normal_below
from condsim.sampling.partitions.chain_storms import Storms
from condsim.sampling.partitions.conditions import UNKNOWN, bar_storms
from condsim.sampling.partitions.new_storms import Births, birth_weight, plan_births, propose_birth
from condsim.sampling.partitions.particles import (
    AHEAD,
    MOST_STORMS,
    Particles,
    look_ahead,
    mean_weights,
    resample,
    spread_at,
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
    (order, law, births, rates, known, means), (white, ahead, square, owner, count, log_weight) = crossing, particles
    stations = len(order)
    for i in range(stations):  # the values of bounded stations have moved
        law.y[i] = storms.values[storms.owner[order[i]], order[i]]
    current = _set_first_particle(storms, order, law, particles)
    for p in range(len(count)):
        white[0, p, 0], square[p, 0] = law.y[0], law.y[0] ** 2
        owner[p, 0], count[p], log_weight[p] = 0, 1, 0.0

    storm, scratch, barred = np.empty(stations), np.empty((2, stations)), np.empty(stations, np.bool_)
    options, origin = np.empty((len(count), square.shape[1], 3)), np.empty(len(count), np.int64)
    for i in range(1, stations):
        block = means[i // AHEAD]
        for p in range(len(count) if i == 1 or i % AHEAD == 0 else 0):
            for j in range(count[p]):
                look_ahead(white[j, p], i, block, ahead[j, p])
        # A step's weight is known before its outcome, so copies of a good particle each get an outcome of their own.
        _weigh_step(particles, i, law, rates[i], known, rng, options, barred)
        resample(particles, i, rng, origin)
        _take_step(particles, i, block[i], options, origin, rng)
        for p in range(len(count)):
            if owner[p, i] < count[p]:
                continue
            if count[p] == MOST_STORMS:
                log_weight[p] = -np.inf
                continue
            born = white[count[p], p]
            if p == 0:
                scale = laws.draw_scale(dot(born, born, i + 1), i + 1, law.nu, rng)
                weight = birth_weight(current[count[0]], scale, i, law, births, scratch[0])
            else:
                weight = propose_birth(storm, i, -np.inf, law, births, rng, scratch[0], scratch[1])[0]
                whiten(storm, i + 1, law, born)
            square[p, count[p]] = dot(born, born, i + 1)
            look_ahead(born, i + 1, block, ahead[count[p], p])
            log_weight[p] += weight - rates[i]
            count[p] += 1

    chosen, best = 0, -np.inf
    for p in range(len(count)):
        score = log_weight[p] - math.log(rng.standard_exponential())
        if score > best:
            chosen, best = p, score
    storms.present[0], storms.size[:] = count[chosen], 0
    for j in range(count[chosen]):
        unwhiten(white[j, chosen], law, storm)
        for i in range(stations):
            hits = owner[chosen, i] == j
            storms.values[j, order[i]] = law.y[i] if hits else storm[i]
            storms.owner[order[i]] = owner[chosen, i]
            storms.size[j] += hits


@routine
def _set_first_particle(storms: Storms, order: Integers, law: StationLaws, particles: Particles) -> Floats:
    """Particle 0 is the current state, its storms numbered as they first hit. Returns their values."""
    current, renamed, found = np.empty((storms.present[0], len(order))), np.full(storms.present[0], -1), 0
    for i in range(len(order)):
        storm = storms.owner[order[i]]
        if renamed[storm] < 0:
            renamed[storm] = found
            for n in range(len(order)):
                current[found, n] = storms.values[storm, order[n]]
            whiten(current[found], len(order), law, particles.white[found, 0])
            found += 1
        particles.owner[0, i] = renamed[storm]
    return current


@light_routine
def _weigh_step(
    particles: Particles,
    i: int,
    law: StationLaws,
    rate: float,
    known: Integers,
    rng: np.random.Generator,
    options: Floats,
    barred: Integers,
) -> None:
    """Weigh each particle by station i, and fill options[p, j] with storm j's whitened gap, scale and chance to hit it.

    A storm takes the station with odds density / cdf, a new storm with odds exp(rate), and the particle's weight
    gains Π cdf · Σ odds. An extremal-t storm's cdf is taken given a scale, drawn for this step alone.
    """
    white, ahead, square, owner, count, log_weight = particles
    nu, spread = law.nu, spread_at(i, law)
    room = law.y[i] - laws.storm_mean(0.0, law.gamma[0, i], nu)
    power = (nu + i + 1) / 2
    student_constant = math.lgamma(power) - math.lgamma(power - 0.5) - 0.5 * math.log(math.pi)
    open_odds = rate + math.log(spread)  # densities are those of the whitened value
    for p in range(len(count)):
        labelled = known[i] != UNKNOWN
        birth_odds = (
            open_odds if not labelled or bar_storms(known, owner[p], i, i, barred[: count[p]]) else -np.inf
        )
        peak = birth_odds
        for j in range(count[p]):
            gap, scale = (room - ahead[j, p, i % AHEAD]) / spread, 1.0
            if laws.is_student(nu):
                # Where particle 0's storm stayed below the station, its value there bears on its scale.
                seen = 1 if p == 0 and j != owner[0, i] else 0
                scale = laws.draw_scale(
                    square[p, j] + (white[j, 0, i] ** 2 if seen else 0.0), i + seen, nu, rng
                )
                density = student_constant + (power - 0.5) * math.log(square[p, j])
                density -= power * math.log(square[p, j] + gap * gap)
            else:
                density = log_normal_pdf(gap)
            below = log_normal_cdf(gap / scale)
            log_weight[p] += below
            options[p, j, 0], options[p, j, 1] = gap, scale
            options[p, j, 2] = -np.inf if labelled and barred[j] else density - below
            peak = max(peak, options[p, j, 2])
        total = math.exp(birth_odds - peak)
        for j in range(count[p]):
            options[p, j, 2] = math.exp(options[p, j, 2] - peak) if options[p, j, 2] > peak - 40.0 else 0.0
            total += options[p, j, 2]
        for j in range(count[p]):
            options[p, j, 2] /= total
        log_weight[p] += peak + math.log(total)


@light_routine
def _take_step(
    particles: Particles, i: int, weights: Floats, options: Floats, origin: Integers, rng: np.random.Generator
) -> None:
    """Carry every particle's storms on to station i, and choose which hits it; count[p] stands for a new one."""
    white, ahead, square, owner, count, _ = particles
    for p in range(len(count)):
        pick, taker = (rng.random(), count[p]) if p else (-1.0, owner[0, i])
        for j in range(count[p]):
            gap, scale, chance = options[origin[p], j, 0], options[origin[p], j, 1], options[origin[p], j, 2]
            if 0 <= pick < chance:
                taker, white[j, p, i] = j, gap
            elif p:
                white[j, p, i] = scale * normal_below(gap / scale, rng)
            pick -= chance
            square[p, j] += white[j, p, i] ** 2
            store(ahead[j, p], 0, add_product(load(ahead[j, p], 0, AHEAD), white[j, p, i], load(weights, 0, AHEAD)))
        owner[p, i] = taker
