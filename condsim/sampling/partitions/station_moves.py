"""The augmented chain's move at one station: which storm hits it, and what the others are there."""

import math

import numpy as np

from condsim.core.checks import Integers
from condsim.sampling.compiled import dot, log_normal_cdf, log_normal_pdf, normal_below, routine
from condsim.sampling.partitions.chain_storms import Storms, give_station
from condsim.sampling.partitions.conditions import bar_storms
from condsim.sampling.partitions.new_storms import Births, birth_weight, propose_birth
from condsim.sampling.storms.station_laws import StationLaws


@routine
def sweep_stations(
    storms: Storms, law: StationLaws, births: Births, known: Integers, rng: np.random.Generator
) -> None:
    """Update each station in turn.

    A storm that hits some other station takes this one with weight h = density / cdf of its law here; H = Σ h.
    A lone storm, which hits only this station, has the weight w of its sequential proposal.
    """
    stations = len(law.y)
    values, scale, size, owner, count = storms
    bound, spread, hazard = np.empty(stations), np.empty(stations), np.empty(stations)
    white, weights, barred = np.empty(stations), np.empty(stations), np.empty(stations, np.bool_)
    for i in range(stations):
        y, row, existing = law.y[i], law.precision[i], count[0]
        lone = owner[i] if size[owner[i]] == 1 else -1
        unit, peak = 1.0 / math.sqrt(row[i]), -np.inf
        open_to_births = bar_storms(known, owner, stations, i, barred[:existing])
        for j in range(existing):
            hazard[j] = -np.inf
            if j != lone:
                mean = values[j, i] - (dot(row, values[j], stations) - law.linear[i]) / row[i]
                spread[j] = scale[j] * unit
                bound[j] = (y - mean) / spread[j]
                hazard[j] = -np.inf if barred[j] else log_normal_pdf(bound[j]) - log_normal_cdf(bound[j])
                peak = max(peak, hazard[j])
        total = 0.0
        for j in range(existing):
            hazard[j] = 0.0 if j == lone or barred[j] else math.exp(hazard[j] - peak) / spread[j]
            total += hazard[j]
        log_total = peak + math.log(total)

        # One uniform decides death, and then replacement: with two, the pair would not be reversible.
        current = log_total if lone < 0 else birth_weight(values[lone], scale[lone], i, law, births, white)
        threshold = current - rng.standard_exponential()
        taker = lone
        if not open_to_births or (lone >= 0 and log_total > threshold):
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
            if j != taker and j != lone:
                values[j, i] = y - spread[j] * (bound[j] - normal_below(bound[j], rng))
        values[taker, i] = y
        if taker != owner[i]:
            give_station(storms, i, taker)
