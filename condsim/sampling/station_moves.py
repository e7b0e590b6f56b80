"""The augmented chain's move at one station: which storm hits it, and what the others are there."""

import math

import numpy as np

from condsim.checks import Floats
from condsim.models import laws
from condsim.sampling.chain_storms import Storms, draw_station_field, give_station
from condsim.sampling.compiled import (
    add_multiple,
    dot,
    log_normal_cdf,
    log_normal_pdf,
    normal_below,
    routine,
)
from condsim.sampling.completion import completion_weights
from condsim.sampling.station_laws import StationLaws
from condsim.sampling.triangles import row_start


@routine
def sweep_stations(storms: Storms, law: StationLaws, rng: np.random.Generator) -> None:
    """Update each station in turn.

    A storm that hits some other station takes this one with weight h = density / cdf of its law here; H = Σ h.
    A lone storm, which hits only this station, has the weight w of its sequential proposal.
    """
    stations = len(law.y)
    values, scale, size, owner, count = storms
    bound, spread, hazard = np.empty(stations), np.empty(stations), np.empty(stations)
    white, weights = np.empty(stations), np.empty(stations)
    for i in range(stations):
        y, row, existing = law.y[i], law.precision[i], count[0]
        lone = owner[i] if size[owner[i]] == 1 else -1
        unit, peak = 1.0 / math.sqrt(row[i]), -np.inf
        for j in range(existing):
            hazard[j] = -np.inf
            if j != lone:
                mean = values[j, i] - (dot(row, values[j], stations) - law.linear[i]) / row[i]
                spread[j] = scale[j] * unit
                bound[j] = (y - mean) / spread[j]
                hazard[j] = log_normal_pdf(bound[j]) - log_normal_cdf(bound[j])
                peak = max(peak, hazard[j])
        total = 0.0
        for j in range(existing):
            hazard[j] = 0.0 if j == lone else math.exp(hazard[j] - peak) / spread[j]
            total += hazard[j]
        log_total = peak + math.log(total)

        # One uniform decides death, and then replacement: with two, the pair would not be reversible.
        current = log_total if lone < 0 else _lone_weight(values[lone], scale[lone], i, law, white)
        threshold = current - rng.standard_exponential()
        taker = lone
        if lone >= 0 and log_total > threshold:
            taker = -1
        elif _propose_lone(storms, i, threshold, law, rng, white, weights):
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


@routine
def _lone_weight(values: Floats, scale: float, i: int, law: StationLaws, white: Floats) -> float:
    """The log weight that `_propose_lone` would have given this storm."""
    binding, gamma, factor = law.binding[i], law.binding_gamma[i], law.binding_factor[i]
    log_weight = laws.log_single_intensity(law.y[i], law.nu)
    for n in range(len(binding)):
        row = factor[row_start(n) :]
        mean = laws.storm_mean(law.y[i], gamma[n], law.nu) + scale * dot(row, white, n)
        log_weight += log_normal_cdf((law.y[binding[n]] - mean) / (scale * row[n]))
        white[n] = (values[binding[n]] - mean) / (scale * row[n])
    return log_weight


@routine
def _propose_lone(
    storms: Storms,
    i: int,
    threshold: float,
    law: StationLaws,
    rng: np.random.Generator,
    white: Floats,
    weights: Floats,
) -> bool:
    """Draw a storm through station i into the first spare row; report whether its log weight beats `threshold`.

    At the binding stations it is drawn below the event, one at a time, each truncation lowering its weight.
    At the rest it is drawn freely, and its weight is zero if it passes the event there.
    """
    binding, gamma, factor = law.binding[i], law.binding_gamma[i], law.binding_factor[i]
    level, stations, depth = law.y[i], len(law.y), len(binding)
    log_weight = laws.log_single_intensity(level, law.nu)
    if log_weight <= threshold:
        return False
    scale = laws.draw_scale(level * level, 1, law.nu, rng)
    for n in range(depth):
        row = factor[row_start(n) :]
        mean = laws.storm_mean(level, gamma[n], law.nu) + scale * dot(row, white, n)
        bound = (law.y[binding[n]] - mean) / (scale * row[n])
        log_weight += log_normal_cdf(bound)
        if log_weight <= threshold:
            return False
        white[n] = normal_below(bound, rng)

    storm = storms.values[storms.count[0]]
    storms.scale[storms.count[0]] = scale
    draw_station_field(law, rng, storm)
    constant = completion_weights(i, level, scale, binding, gamma, factor, white, storm, law.nu, weights)
    for s in range(stations):
        storm[s] = constant + scale * storm[s] + weights[depth] * law.gamma[i, s]
    for n in range(depth):
        add_multiple(storm, weights[n], law.gamma[binding[n]], stations)
    passed = 0
    for s in range(stations):
        passed += s != i and storm[s] > law.y[s]
    return passed == 0
