"""The augmented chain's move at one station: which storm hits it, and what the others are there."""

import math

import numpy as np

from condsim.core.checks import Integers
from condsim.sampling.compiled import routine
from condsim.sampling.normal import normal_below, to_hazards
from condsim.sampling.partitions.chain_storms import BLOCK, Storms, find_pulls, give_station
from condsim.sampling.partitions.conditions import UNKNOWN, bar_storms
from condsim.sampling.partitions.new_storms import Births, birth_weight, propose_birth
from condsim.sampling.storms.station_laws import StationLaws


@routine
def sweep_stations(
    storms: Storms,
    law: StationLaws,
    births: Births,
    known: Integers,
    birth_chance: float,
    rng: np.random.Generator,
) -> None:
    """Update each station in turn. At a random share `birth_chance` of them, a storm may be born or die.

    A storm that hits some other station takes this one with weight h = density / cdf of its law here; H = Σ h.
    A lone storm, which hits only this station, has the weight w of its sequential proposal.
    """
    stations = len(law.y)
    values, scale, size, owner, count = storms
    bound, hazard, barred = np.empty(stations), np.empty(stations), np.zeros(stations, np.bool_)
    white, weights = np.empty(stations), np.empty(stations)
    pull, everyone, first = np.empty((BLOCK, stations + 1)), np.arange(stations + 1), -BLOCK
    for i in range(stations):
        y, existing, root = law.y[i], count[0], math.sqrt(law.precision[i, i])
        if i >= first + BLOCK:
            first = i
            find_pulls(values, everyone, existing, law.precision, first, pull)
        lone, labelled = owner[i] if size[owner[i]] == 1 else -1, known[i] != UNKNOWN
        open_to_births = not labelled or bar_storms(known, owner, stations, i, barred[:existing])
        for j in range(existing):
            bound[j] = ((y - values[j, i]) * root + (pull[i - first, j] - law.linear[i]) / root) / scale[j]
            hazard[j] = np.inf if j == lone or (labelled and barred[j]) else bound[j]
        log_unit, total = to_hazards(hazard, scale, existing)

        taker = lone
        if open_to_births and rng.random() < birth_chance:
            # One uniform decides death, and then replacement: with two, the pair would not be reversible.
            current = log_total = log_unit + math.log(total * root)
            if lone >= 0:
                current = birth_weight(values[lone], scale[lone], i, law, births, white)
            threshold = current - rng.standard_exponential()
            if lone >= 0 and log_total > threshold:
                taker = -1
            else:
                weight, scale[existing] = propose_birth(
                    values[existing], i, threshold, law, births, rng, white, weights
                )
                if weight > threshold:
                    taker = existing
                    count[0] += 1
        if taker < 0:
            pick = rng.random() * total
            for j in range(existing):
                if hazard[j] > 0 and pick >= 0:
                    taker, pick = j, pick - hazard[j]
        for j in range(existing):
            value = (
                y - scale[j] / root * (bound[j] - normal_below(bound[j], rng)) if taker != j != lone else y
            )
            for later in range(i + 1, min(first + BLOCK, stations)):
                pull[later - first, j] += law.precision[i, later] * (value - values[j, i])
            values[j, i] = value
        values[taker, i] = y
        if taker != owner[i]:
            first = -BLOCK if taker == existing or lone >= 0 else first  # the storms are numbered anew
            give_station(storms, i, taker)
