"""Choosing a partition method, and what its chains carry from their burn-in to the draws."""

from dataclasses import dataclass, field

import numpy as np

from condsim.core import limits
from condsim.core.checks import Floats, Integers
from condsim.core.errors import InputError
from condsim.sampling.partitions import enumeration, gibbs
from condsim.sampling.partitions.augmented import Augmented
from condsim.sampling.partitions.conditions import Conditions
from condsim.sampling.partitions.diagnostics import Diagnostics, agreement, partition_traces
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
    """Chains after their burn-in. `pilot` holds its later traces, thinned as the draws will be.

    If the burn-in left it to the draws to show convergence, `unproven` holds those traces unthinned.
    """

    name: str
    states: list[ChainState]
    burn_in: int = 0
    thin: int = 0
    pilot: list[Floats] = field(default_factory=list)
    pilot_r_hat: float = 1.0
    pilot_map_r_hat: float = 1.0
    unproven: list[Floats] = field(default_factory=list)


class Monitor:
    """Follows the chains' diagnostics as the batches of `total` draws arrive; if not `live`, only at the end."""

    def __init__(self, chains: Chains, total: int, live: bool = True) -> None:
        self._chains, self._total, self._live = chains, total, live
        self._traces = [[trace] for trace in chains.pilot]
        self._sweeps = [[trace] for trace in chains.unproven]
        self._draws, self._latest = 0, Diagnostics(chains.name, 0)

    def add(self, number: int, labels: Integers, traces: Floats | None) -> Diagnostics:
        """Take in batch `number`, with the traces of its `Segment`."""
        chain, thin = number % CHAINS, self._chains.thin
        self._draws += len(labels)
        if thin:
            drawn = partition_traces(labels) if traces is None else traces[:, thin - 1 :: thin].copy()
            # The pilot in a checkpoint of format 1 has the partition's statistics alone.
            self._traces[chain].append(drawn[: len(self._chains.pilot[chain])])
            if self._sweeps:
                self._sweeps[chain].append(drawn if traces is None else traces)
            # Recomputing at geometric intervals keeps the total cost linear in the number of draws.
            if self._draws >= self._total or (self._live and self._draws >= 1.5 * self._latest.draws):
                self._latest = self._judge()
        return self._latest._replace(draws=self._draws)

    def _judge(self) -> Diagnostics:
        chains, joined = self._chains, [np.hstack(chain) for chain in self._traces]
        shortest = min(trace.shape[1] for trace in joined)
        if shortest >= _LEAST_TRACE:
            self._sweeps = []
        if self._sweeps:
            r_hat, time, map_r_hat, map_time = agreement([np.hstack(chain) for chain in self._sweeps])
            time, map_time = (_thinned_time(one, chains.thin) for one in (time, map_time))
        else:
            r_hat, time, map_r_hat, map_time = agreement(joined)
            if shortest < _LEAST_TRACE:
                r_hat, map_r_hat = chains.pilot_r_hat, chains.pilot_map_r_hat
        early = bool(self._sweeps) and self._draws < self._total
        return Diagnostics(
            chains.name, self._draws, r_hat, time, chains.burn_in, chains.thin, map_r_hat, map_time, early
        )


def _thinned_time(time: float, thin: int) -> float:
    """The autocorrelation time left by thinning, if correlations fall geometrically."""
    correlation = ((time - 1) / (time + 1)) ** thin
    return (1 + correlation) / (1 - correlation)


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
