"""What the augmented chain records of each sweep: its partition, and the map at a few targets, the probes."""

from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats
from condsim.models import laws
from condsim.sampling.compiled import dot, light_routine
from condsim.sampling.partitions.chain_storms import Storms
from condsim.sampling.partitions.diagnostics import FIRST_OF_THE_MAP
from condsim.sampling.storms.station_laws import StationLaws


class Probes(NamedTuple):
    """At probe p, a storm f with scale s is normal with mean offset[p] + weights[p]·f and deviation s·spread[p]."""

    weights: Floats
    offset: Floats
    spread: Floats


def plan_probes(law: StationLaws, gamma: Floats) -> Probes:
    """`gamma` is the semivariogram (probe, station)."""
    away, between, decay = gamma[:, 0], law.gamma[0, 1:], laws.anchor_decay(law.nu)
    cross = laws.anchored_covariance(away[:, None], between, gamma[:, 1:], law.nu)
    weights = (
        cross @ law.precision[1:, 1:]
    )  # that block inverts the covariance of a storm anchored at station 0
    variance = laws.anchored_covariance(away, away, 0.0, law.nu) - (weights * cross).sum(axis=1)
    drift = away - weights @ between
    first = 1 - weights.sum(axis=1) - decay * drift
    return Probes(np.column_stack([first, weights]), (decay - 1) * drift, np.sqrt(np.maximum(variance, 0.0)))


@light_routine
def trace_storms(storms: Storms, y: Floats, probes: Probes, rng: np.random.Generator, trace: Floats) -> None:
    """Fill a `trace` of zeros with the statistics that `diagnostics` lists.

    The map is the maximum of the state's storms. The others depend on no state, and would only hide a fault.
    """
    (weights, offset, spread), count, stations = probes, storms.present[0], len(y)
    pairs = 0
    for j in range(count):
        pairs += storms.size[j] * storms.size[j]
        for i in range(stations):
            trace[2] += storms.values[j, i] / count
    trace[0], trace[1] = count, pairs / (stations * stations)
    for i in range(stations):
        trace[3] += y[i]
    for p in range(len(offset)):
        highest = -np.inf
        for j in range(count):
            mean = offset[p] + dot(weights[p], storms.values[j], stations)
            highest = max(highest, mean + storms.scale[j] * spread[p] * rng.standard_normal())
        trace[FIRST_OF_THE_MAP + p] = highest
