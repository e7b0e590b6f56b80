"""Choosing a partition method, and running its chains until they have forgotten where they started."""

import math
from dataclasses import dataclass, field

import numpy as np

from condsim import limits
from condsim.checks import Floats, Integers
from condsim.errors import InputError
from condsim.executors import Executor
from condsim.sampling import enumeration, gibbs
from condsim.sampling.augmented import Augmented
from condsim.sampling.diagnostics import Diagnostics, partition_traces, worst_diagnostics
from condsim.sampling.partitions import ChainState, PartitionMethod, Segment
from condsim.sampling.randomness import Stream, stream

METHODS = ("auto", "exact", "gibbs", "augmented")
CHAINS = 4

_FIRST_SWEEPS = 64
_SETTLED_R_HAT = 1.02
_SETTLED_ESS = 200
# Budgets, in the estimated seconds of `sweep_seconds`: one task, one chain's burn-in, and one draw.
_TASK_SECONDS = 0.25
_BURN_IN_SECONDS = 20.0
_DRAW_SECONDS = 0.04
_CHEAP_SECONDS = 3e-4


def check_method(name: str, stations: int) -> None:
    if name not in METHODS:
        raise InputError(f"Unknown method {name!r}. Choose from {', '.join(METHODS)}.")
    most = {"exact": enumeration.MOST_STATIONS, "gibbs": gibbs.MOST_STATIONS}.get(name, limits.EVENT_STATIONS)
    limits.check_limit(stations, most, f'stations for the method "{name}"', 'Use the method "auto".')


def partition_method(name: str, gamma: Floats, y: Floats, nu: float) -> PartitionMethod:
    # From two stations on, the augmented chain gives independent draws for less than the integrals cost.
    if name == "exact" or len(y) < 2:
        return enumeration.Enumeration(gamma, y, nu)
    return gibbs.Gibbs(gamma, y, nu) if name == "gibbs" else Augmented(gamma, y, nu)


@dataclass
class Chains:
    """Chains after their burn-in. `pilot` holds the traces of its second half, thinned as the draws will be."""

    name: str
    states: list[ChainState]
    burn_in: int = 0
    thin: int = 0
    pilot: list[Floats] = field(default_factory=list)

    def diagnostics(self, traces: list[list[Floats]]) -> Diagnostics:
        """Of the pilot, followed by the traces of each chain's draws so far."""
        draws = sum(trace.shape[1] for chain in traces for trace in chain)
        if not self.thin:
            return Diagnostics(self.name, draws)
        joined = [np.hstack([pilot, *chain]) for pilot, chain in zip(self.pilot, traces, strict=True)]
        return Diagnostics(self.name, draws, *worst_diagnostics(joined), self.burn_in, self.thin)


def burn_in(executor: Executor, shared: object, method: PartitionMethod, seed: int) -> Chains:
    """Double the chains' length until their second halves agree, or the budget is spent.

    `shared` is the executor's handle on `method`.
    """
    states = [method.start(labels) for labels in _starts(method.gamma, stream(seed, Stream.START))]
    if method.independent:
        return Chains(method.name, states)
    traces: list[Floats] = [np.empty((2, 0))] * CHAINS
    sweeps, goal, step, spent = 0, 2 * _FIRST_SWEEPS, 0, 0.0
    while True:
        cost = method.sweep_seconds(float(np.mean([state.labels.max() + 1 for state in states])))
        count = min(goal - sweeps, math.ceil(_TASK_SECONDS / cost))
        tasks = [
            executor.submit(_pilot, shared, state, count, stream(seed, Stream.BURN_IN, step, chain))
            for chain, state in enumerate(states)
        ]
        states, latest = map(list, zip(*map(executor.result, tasks), strict=True))
        traces = [np.hstack(pair) for pair in zip(traces, latest, strict=True)]
        sweeps, step, spent = sweeps + count, step + 1, spent + count * cost
        out_of_time = spent > _BURN_IN_SECONDS and sweeps >= 2 * _FIRST_SWEEPS
        if sweeps == goal or out_of_time:
            halves = [trace[:, sweeps // 2 :] for trace in traces]
            r_hat, time = worst_diagnostics(halves)
            if out_of_time or (r_hat < _SETTLED_R_HAT and CHAINS * sweeps / 2 / time > _SETTLED_ESS):
                break
            goal += goal // 2
    # One autocorrelation time leaves a correlation near 0.14 between draws; where sweeps are cheap, two leave 0.02.
    thin = max(math.ceil(time), min(math.ceil(2 * time), int(_CHEAP_SECONDS / cost)))
    thin = max(1, min(thin, int(_DRAW_SECONDS / cost), sweeps // 64))
    return Chains(method.name, states, sweeps, thin, [half[:, ::-thin][:, ::-1] for half in halves])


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


def _pilot(
    method: PartitionMethod, state: ChainState, count: int, rng: np.random.Generator
) -> tuple[ChainState, Floats]:
    segment = method.advance(state, count, 1, rng, with_storms=False)
    return segment.state, partition_traces(segment.labels)


def _starts(gamma: Floats, rng: np.random.Generator) -> list[Integers]:
    """From one storm to one for each station: the stations nearest to ever more random centres."""
    stations = len(gamma)
    if not stations:
        return [np.empty(0, np.int16)] * CHAINS
    counts = np.ceil(np.geomspace(1, stations, CHAINS) - 1e-9).astype(int)
    return [gamma[rng.permutation(stations)[:count]].argmin(axis=0).astype(np.int16) for count in counts]
