"""Choosing a partition method, and what its chains carry from their burn-in to the draws."""

from dataclasses import dataclass, field

import numpy as np

from condsim.core import limits
from condsim.core.checks import Floats
from condsim.core.errors import InputError
from condsim.sampling.partitions import enumeration, gibbs
from condsim.sampling.partitions.augmented import Augmented
from condsim.sampling.partitions.conditions import Conditions
from condsim.sampling.partitions.diagnostics import Diagnostics, agreement
from condsim.sampling.partitions.method import ChainState, PartitionMethod, Segment

METHODS = ("auto", "exact", "gibbs", "augmented")
CHAINS = 4
# Shorter thinned traces give an R-hat above its limit by chance, so the pilot's own stands until then.
_LEAST_TRACE = 100


def check_method(name: str, stations: int) -> None:
    if name not in METHODS:
        raise InputError(f"Unknown method {name!r}. Choose from {', '.join(METHODS)}.")
    most = {"exact": enumeration.MOST_STATIONS, "gibbs": gibbs.MOST_STATIONS}.get(name, limits.EVENT_STATIONS)
    limits.check_limit(stations, most, f'stations for the method "{name}"', 'Use the method "auto".')


def partition_method(
    name: str,
    gamma: Floats,
    y: Floats,
    nu: float,
    conditions: Conditions | None = None,
    probes: Floats | None = None,
) -> PartitionMethod:
    # Block weights would change with every move of a bounded value, so bounds need the augmented chain.
    if conditions and conditions.bounded:
        return Augmented(gamma, y, nu, conditions, probes)
    # From two stations on, the augmented chain gives independent draws for less than the integrals cost.
    if name == "exact" or len(y) < 2:
        return enumeration.Enumeration(gamma, y, nu, conditions)
    if name == "gibbs":
        return gibbs.Gibbs(gamma, y, nu, conditions)
    return Augmented(gamma, y, nu, conditions, probes)


@dataclass
class Chains:
    """Chains after their burn-in. `pilot` holds its later traces, thinned as the draws will be."""

    name: str
    states: list[ChainState]
    burn_in: int = 0
    thin: int = 0
    pilot: list[Floats] = field(default_factory=list)
    pilot_r_hat: float = 1.0
    pilot_map_r_hat: float = 1.0

    def diagnostics(self, traces: list[list[Floats]]) -> Diagnostics:
        """Of the pilot, followed by the traces of each chain's draws so far."""
        draws = sum(trace.shape[1] for chain in traces for trace in chain)
        if not self.thin:
            return Diagnostics(self.name, draws)
        # The pilot in a checkpoint of format 1 has the partition's statistics alone.
        joined = [
            np.hstack([pilot, *(trace[: len(pilot)] for trace in chain)])
            for pilot, chain in zip(self.pilot, traces, strict=True)
        ]
        r_hat, time, map_r_hat, map_time = agreement(joined)
        if min(trace.shape[1] for trace in joined) < _LEAST_TRACE:
            r_hat, map_r_hat = self.pilot_r_hat, self.pilot_map_r_hat
        return Diagnostics(self.name, draws, r_hat, time, self.burn_in, self.thin, map_r_hat, map_time)


def advance(
    method: PartitionMethod,
    state: ChainState,
    count: int,
    thin: int,
    rng: np.random.Generator,
    with_storms: bool,
) -> Segment:
    """As a function, so that an executor can supply the method."""
    return method.advance(state, count, thin, rng, with_storms)
