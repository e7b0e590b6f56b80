"""The augmented chain's overrelaxed sweep, which shifts the borders between large storms.

Redrawing one station at a time moves a storm's broad shape by a random walk. Sending each value to the opposite
quantile of its law keeps the shape moving one way from sweep to sweep, so that n sweeps do the work of about n².
Which storm hits the station must change in step, or its randomness would stop that motion.
"""

import math

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.sampling.compiled import add_multiple, copy, light_routine, routine
from condsim.sampling.normal import (
    LEAST_TABULATED,
    log_normal_cdf,
    normal_cdf,
    normal_hazard,
    normal_quantile,
)
from condsim.sampling.partitions.chain_storms import BLOCK, Storms, find_pulls
from condsim.sampling.partitions.conditions import UNKNOWN
from condsim.sampling.storms.station_laws import StationLaws

# A storm competes for a station whose value is within this many standard deviations of its mean there.
_LOWEST, _HIGHEST = -5.0, 3.0


@routine
def reflect_storms(storms: Storms, law: StationLaws, known: Integers, least: int, sweeps: int) -> None:
    """Sweep the storms that hit `least` stations or more. None may fall below that, so they stay the same set."""
    values, scale, size, owner, present = storms
    stations, count = len(law.y), 0
    chosen, rivals = np.zeros(present[0] + 1, np.int64), np.empty(present[0], np.int64)
    for storm in range(present[0]):
        if size[storm] >= least:
            chosen[count] = storm
            count += 1
    pull, work = np.empty((BLOCK, count + 1)), np.empty((7, count))
    bound, before, after = work[0], work[1], work[2]
    rounded, in_order, inverse_scale = (
        np.zeros((count + 1, stations), np.float32),
        np.arange(count + 1),
        work[6],
    )
    for n in range(count):
        copy(rounded[n], values[chosen[n]], stations)
        inverse_scale[n] = 1.0 / scale[chosen[n]]
    for step in range(sweeps * stations if count else 0):
        i = step % stations
        if i % BLOCK == 0 and len(law.rounded):
            find_pulls(rounded, in_order, count, law.rounded, i, pull)
        elif i % BLOCK == 0:
            find_pulls(values, chosen, count, law.precision, i, pull)
        y, spread, holder, competing = law.y[i], 1.0 / math.sqrt(law.precision[i, i]), -1, 0
        for n in range(count):
            storm, unit = chosen[n], spread * inverse_scale[n]
            before[n] = (pull[i % BLOCK, n] - law.linear[i]) * unit
            bound[n] = before[n] + (y - values[storm, i]) * law.precision[i, i] * unit
            after[n] = -before[n] if -before[n] < bound[n] and storm != owner[i] else before[n]
            if _LOWEST < bound[n] < _HIGHEST:
                if storm != owner[i]:
                    rivals[competing] = n
                    competing += 1
                elif size[storm] > least and known[i] == UNKNOWN:
                    holder = n
        if competing:
            taker = _compete(rivals, competing, holder, chosen, scale, work)
            if taker >= 0:
                size[owner[i]] -= 1
                owner[i] = chosen[taker]
                size[owner[i]] += 1
        for n in range(count):
            storm = chosen[n]
            after[n] = change = (after[n] - before[n]) * scale[storm] * spread
            rounded[n, i] = values[storm, i] = y if storm == owner[i] else min(values[storm, i] + change, y)
        for later in range(1, min(BLOCK - i % BLOCK, stations - i)):
            add_multiple(pull[i % BLOCK + later], law.precision[i, i + later], after, count)


@light_routine
def _compete(rivals: Integers, count: int, holder: int, chosen: Integers, scale: Floats, work: Floats) -> int:
    """Reflect the rivals' standardised values, and return the one that takes the station from `holder`, or −1.

    A rival at quantile u of its law below the bound has the exponential value E = −log(1 − u), and runs a race in the
    time E/h, where h = density / cdf. So the winner is chosen in proportion to h, and is low in its law; the winning
    time and what the others have left are independent and exponential. If the time's quantile is under the Metropolis
    chance of an exchange, winner and holder exchange roles, and otherwise that quantile is reflected in the rest of
    its range. What the others have left is reflected too. The map is its own inverse, and keeps the law.
    """
    bound, before, after, mass, hazard, run = 0, 1, 2, 3, 4, 5
    total, time, winner = 0.0, np.inf, 0
    for m in range(count + (holder >= 0)):
        n = rivals[m] if m < count else holder
        work[mass, n] = normal_cdf(work[bound, n])
        work[hazard, n] = normal_hazard(work[bound, n]) / scale[chosen[n]]
        if m < count:
            total += work[hazard, n]
            value = work[before, n]
            below = normal_cdf(value) if value > LEAST_TABULATED else math.exp(log_normal_cdf(value))
            work[run, n] = -math.log(max(1.0 - below / work[mass, n], 1e-300))
            if work[run, n] < time * work[hazard, n]:
                time, winner = work[run, n] / work[hazard, n], m
    taker, quantile, chance, total_after = rivals[winner], 1.0 - math.exp(-time * total), 0.0, total
    if holder >= 0:
        total_after += work[hazard, holder] - work[hazard, taker]
        chance = min(1.0, total / total_after)
    if quantile < chance:
        new_time = -math.log(max(1.0 - quantile * total_after / total, 1e-300)) / total_after
        work[after, taker], rivals[winner] = work[bound, taker], holder
    else:
        new_time, taker = -math.log(max(quantile - chance, 1e-300)) / total, -1
    for m in range(count):
        n = rivals[m]
        left = 1.0 if m == winner else 1.0 - math.exp(time * work[hazard, n] - work[run, n])
        work[after, n] = normal_quantile(work[mass, n] * (1.0 - left * math.exp(-new_time * work[hazard, n])))
    return taker
