"""A few targets at which the augmented chain follows its storms, to judge the convergence of the map itself."""

from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats
from condsim.models import laws
from condsim.sampling.compiled import dot, routine
from condsim.sampling.partitions.chain_storms import Storms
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


@routine
def read_probes(storms: Storms, probes: Probes, rng: np.random.Generator, found: Floats) -> None:
    """Draw the storms' maximum at each probe. The other storms depend on no state, and would only hide a fault."""
    weights, offset, spread = probes
    for p in range(len(offset)):
        found[p] = -np.inf
        for j in range(storms.present[0]):
            mean = offset[p] + dot(weights[p], storms.values[j], weights.shape[1])
            found[p] = max(found[p], mean + storms.scale[j] * spread[p] * rng.standard_normal())
