"""Proposing a storm that hits one station and stays below the event at the others.

At the stations that constrain it most, the storm is drawn below the event, one at a time, each truncation
lowering its weight. At the rest it is drawn freely, and its weight is zero if it passes the event there.
"""

from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.compiled import add_multiple, dot, light_routine
from condsim.sampling.fields.triangles import binding_order, pack, row_start
from condsim.sampling.normal import log_normal_cdf, normal_below
from condsim.sampling.partitions.chain_storms import draw_station_field
from condsim.sampling.storms.completion import completion_weights
from condsim.sampling.storms.station_laws import StationLaws

# Up to _WHOLE other stations, drawing them all below the event is cheaper than completing a field.
_DEPTH, _WHOLE = 48, 72
_CANDIDATES = 3 * _DEPTH


class Births(NamedTuple):
    """A storm born at station i covers the first span[i] stations.

    Of those, the first depth[i] of binding[i] constrain it most; gamma[i] is their semivariogram to i, and
    factors[start[i]:] their packed factor.
    """

    span: Integers
    depth: Integers
    binding: Integers
    gamma: Floats
    factors: Floats
    start: Integers


def plan_births(law: StationLaws, span: Integers) -> Births:
    y, gamma, nu = law.y, law.gamma, law.nu
    depth = np.where(span - 1 <= _WHOLE, span - 1, _DEPTH)
    start = np.append(0, np.cumsum(depth * (depth + 1) // 2))
    binding, factors = np.zeros((len(y), depth.max()), np.int32), np.empty(start[-1])
    for station in range(len(y)):
        others = np.flatnonzero(np.arange(span[station]) != station)
        away = gamma[station, others]
        typical_scale = y[station] / np.sqrt(nu + 1) if laws.is_student(nu) else 1.0
        slack = (y[others] - laws.storm_mean(y[station], away, nu)) / typical_scale
        tightest = np.argsort(slack / np.sqrt(laws.anchored_covariance(away, away, 0.0, nu)))[:_CANDIDATES]
        others, away = others[tightest], away[tightest]
        covariance = laws.anchored_covariance(away[:, None], away, gamma[others[:, None], others], nu)
        order, factor, _ = binding_order(covariance, slack[tightest], int(depth[station]))
        binding[station, : len(order)] = others[order]
        factors[start[station] : start[station + 1]] = pack(factor)
    return Births(span, depth, binding, np.take_along_axis(gamma, binding, axis=1), factors, start)


@light_routine
def propose_birth(
    storm: Floats,
    i: int,
    threshold: float,
    law: StationLaws,
    births: Births,
    rng: np.random.Generator,
    white: Floats,
    weights: Floats,
) -> tuple[float, float]:
    """Draw a `storm` through station i, and return its log weight and its scale.

    The weight only falls, so the proposal is given up, with weight zero, once it is under `threshold`.
    """
    level, span, depth = law.y[i], births.span[i], births.depth[i]
    binding, gamma, factor = births.binding[i, :depth], births.gamma[i], births.factors[births.start[i] :]
    log_weight = laws.log_single_intensity(level, law.nu)
    if log_weight <= threshold:
        return -np.inf, 1.0
    scale = laws.draw_scale(level * level, 1, law.nu, rng)
    for n in range(depth):
        row = factor[row_start(n) :]
        mean = laws.storm_mean(level, gamma[n], law.nu) + scale * dot(row, white, n)
        bound = (law.y[binding[n]] - mean) / (scale * row[n])
        log_weight += log_normal_cdf(bound)
        if log_weight <= threshold:
            return -np.inf, scale
        white[n] = normal_below(bound, rng)
        storm[binding[n]] = law.y[binding[n]] - scale * row[n] * (bound - white[n])
    if depth == span - 1:
        storm[i] = level
        return log_weight, scale

    draw_station_field(law, span, rng, storm)
    constant = completion_weights(i, level, scale, binding, gamma, factor, white, storm, law.nu, weights)
    for s in range(span):
        storm[s] = constant + scale * storm[s] + weights[depth] * law.gamma[i, s]
    for n in range(depth):
        add_multiple(storm, weights[n], law.gamma[binding[n]], span)
    storm[i], passed = level, 0
    for s in range(span):
        passed += storm[s] > law.y[s]
    return -np.inf if passed else log_weight, scale


@light_routine
def birth_weight(
    storm: Floats, scale: float, i: int, law: StationLaws, births: Births, white: Floats
) -> float:
    """The log weight that `propose_birth` would have given this storm."""
    binding, gamma, factor = births.binding[i], births.gamma[i], births.factors[births.start[i] :]
    log_weight = laws.log_single_intensity(law.y[i], law.nu)
    for n in range(births.depth[i]):
        row = factor[row_start(n) :]
        mean = laws.storm_mean(law.y[i], gamma[n], law.nu) + scale * dot(row, white, n)
        log_weight += log_normal_cdf((law.y[binding[n]] - mean) / (scale * row[n]))
        white[n] = (storm[binding[n]] - mean) / (scale * row[n])
    return log_weight
