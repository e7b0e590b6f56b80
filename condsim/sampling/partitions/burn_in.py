"""Running chains until they have forgotten where they started, and choosing their effort and thinning."""

import math

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.parallel.executors import Executor
from condsim.sampling.partitions.chains import CHAINS, Chains
from condsim.sampling.partitions.conditions import UNKNOWN
from condsim.sampling.partitions.diagnostics import (
    MIXED_R_HAT,
    R_HAT_LIMIT,
    agreement,
    partition_traces,
    worst_diagnostics,
)
from condsim.sampling.partitions.method import ChainState, PartitionMethod
from condsim.sampling.randomness import Stream, stream

_FIRST_SWEEPS = 48
# (R-hat, effective sweeps) of chains that have shown their convergence, and of those that have left their starts.
_SETTLED = 1.03, 128
_MIXED = MIXED_R_HAT, 28
# If this many draws follow, they can supply the proof, by spanning so many effective sweeps.
_MANY_DRAWS, _PROOF = 64, 300
# Past this autocorrelation time, particles pay for themselves. More of them need more, since the pilot starts again.
_SLOW_SWEEPS, _SLOW_WITH_PARTICLES = 12, 16
_MOST_STARTING_STORMS = 128
# Budgets, in the estimated seconds of `sweep_seconds`: one task, one draw, and a draw's negligible cost.
_TASK_SECONDS = 0.25
_DRAW_SECONDS = 0.05
_CHEAP_SECONDS = 3e-4
# Steps 2 and 3 take at least this long for each storm and target.
_TARGET_SECONDS = 3e-7


def burn_in(
    executor: Executor,
    shared: object,
    method: PartitionMethod,
    seed: int,
    draws: int,
    targets: int,
    map_only: bool = False,
) -> Chains:
    """Lengthen the chains until their later parts agree, or the budget is spent; add particles if they are slow.

    `shared` is the executor's handle on `method`. With `map_only` nobody will read the partitions, so once those have
    mixed, the draws are thinned for the map, which forgets far sooner.
    """
    starts = starting_labels(method.gamma, method.conditions.known, stream(seed, Stream.START))
    states = [method.start(labels) for labels in starts]
    if method.independent:
        return Chains(method.name, states)
    # The map is slow beside a bounded station, where no probe may lie.
    map_only &= not method.conditions.bounded
    pilot, efforts = _Pilot(executor, shared, method, states, seed), list(method.particle_counts[1:])
    goal, budget = _FIRST_SWEEPS, method.burn_in_seconds()
    # With no particles to guard against a rare, slow mode, a cheap pilot must be long enough to meet it.
    least_if_cheap = (16 if not efforts else 1 if map_only else 2) * _FIRST_SWEEPS
    while True:
        if pilot.cost(pilot.particles) < _CHEAP_SECONDS:
            goal = max(goal, least_if_cheap)
        pilot.run_to(goal)
        later, cost = pilot.later_traces(), pilot.cost(pilot.particles)
        r_hat, time, map_r_hat, map_time = agreement(later)
        greater = pilot.cost(efforts[0]) if efforts else np.inf
        slow = pilot.is_slow(greater / cost)
        # A short pilot can miss a rare, slow mode; where particles are cheap, they guard against it.
        wanted = slow or (not pilot.particles and greater < _CHEAP_SECONDS)
        if wanted and pilot.spent + 2 * _FIRST_SWEEPS * greater < budget:
            pilot.restart(efforts.pop(0))
            goal = _FIRST_SWEEPS
            continue
        effective = CHAINS * later[0].shape[1] / time
        settled = r_hat < _SETTLED[0] and effective > _SETTLED[1]
        # Events that need particles can hide rare modes, so their pilot is cut short only where it is dear.
        dear = cost * time > (_DRAW_SECONDS / 2 if pilot.particles else _CHEAP_SECONDS)
        left_starts = draws >= _MANY_DRAWS and r_hat < _MIXED[0] and effective > _MIXED[1]
        for_map = map_only and map_r_hat < R_HAT_LIMIT and (settled or (left_starts and not pilot.particles))
        mixed = dear and left_starts and not for_map
        if settled or mixed or for_map or pilot.spent > budget:
            break
        goal = pilot.length + pilot.length // 2

    time = map_time if for_map else time
    # One autocorrelation time leaves a correlation near 0.14 between draws; two leave 0.02.
    fields = _TARGET_SECONDS * pilot.storms * targets
    spare = 0.0 if for_map else max(_CHEAP_SECONDS, fields / 5)
    thin = max(round(time), min(math.ceil(2 * time), int(spare / cost)))
    thin = min(thin, int(max(_DRAW_SECONDS, fields) / cost))
    if mixed and not settled:
        proof = min((_PROOF - effective) * time, CHAINS * (budget - pilot.spent) / cost)
        thin = max(1, thin, math.ceil(proof / draws))
    else:
        thin = max(1, min(thin, later[0].shape[1] // 12))
    thinned = [trace[:, ::-thin][:, ::-1] for trace in later]
    unproven = later if mixed and not settled else []
    return Chains(method.name, pilot.states, pilot.sweeps, thin, thinned, r_hat, map_r_hat, unproven)


class _Pilot:
    """The chains during their burn-in, with their traces since the number of particles last changed."""

    def __init__(
        self, executor: Executor, shared: object, method: PartitionMethod, states: list[ChainState], seed: int
    ) -> None:
        self._executor, self._shared, self._method, self._seed = executor, shared, method, seed
        self.states, self.sweeps, self.spent = states, 0, 0.0
        self.restart(0)

    @property
    def particles(self) -> int:
        return self.states[0].particles

    @property
    def storms(self) -> float:
        return float(np.mean([state.labels.max() + 1 for state in self.states]))

    @property
    def length(self) -> int:
        return self._traces[0].shape[1]

    def restart(self, particles: int) -> None:
        self.states = [state._replace(particles=particles) for state in self.states]
        self._traces: list[Floats] = [np.empty((0, 0))] * CHAINS

    def cost(self, particles: int) -> float:
        return self._method.sweep_seconds(self.storms, particles)

    def later_traces(self) -> list[Floats]:
        return [trace[:, trace.shape[1] // 3 :] for trace in self._traces]

    def is_slow(self, dearer: float) -> bool:
        """Whether more particles are worth sweeps that are so many times dearer."""
        # The first sweeps with particles still show the chains leaving the places where they were stuck.
        if self.particles and self.length <= _FIRST_SWEEPS:
            return False
        time = worst_diagnostics([trace[:2] for trace in self.later_traces()])[1]
        return time > max(_SLOW_WITH_PARTICLES if self.particles else _SLOW_SWEEPS, 3 * dearer)

    def run_to(self, goal: int) -> None:
        while (length := self.length) < goal:
            if length >= _FIRST_SWEEPS and self.spent > self._method.burn_in_seconds():
                return
            cost = self.cost(self.particles)
            count = min(goal - length, math.ceil(_TASK_SECONDS / cost))
            streams = [stream(self._seed, Stream.BURN_IN, self.sweeps, chain) for chain in range(CHAINS)]
            tasks = [
                self._executor.submit(_sweep, self._shared, state, count, rng)
                for state, rng in zip(self.states, streams, strict=True)
            ]
            self.states, latest = map(list, zip(*map(self._executor.result, tasks), strict=True))
            self._traces = (
                [np.hstack(pair) for pair in zip(self._traces, latest, strict=True)] if length else latest
            )
            self.sweeps, self.spent = self.sweeps + count, self.spent + count * cost


def _sweep(
    method: PartitionMethod, state: ChainState, count: int, rng: np.random.Generator
) -> tuple[ChainState, Floats]:
    segment = method.advance(state, count, 1, rng, with_storms=False)
    return segment.state, partition_traces(segment.labels) if segment.traces is None else segment.traces


def starting_labels(gamma: Floats, known: Integers, rng: np.random.Generator) -> list[Integers]:
    """From one storm to very many: the stations nearest to ever more random centres, and to known storms."""
    stations = len(gamma)
    if not stations:
        return [np.empty(0, np.int16)] * CHAINS
    counts = np.ceil(np.geomspace(1, min(stations, _MOST_STARTING_STORMS), CHAINS) - 1e-9).astype(int)
    labelled, starts = np.flatnonzero(known != UNKNOWN), []
    labels = np.where(known != UNKNOWN, known, stations + np.arange(stations))
    for count in counts:
        free = rng.permutation(np.flatnonzero(known == UNKNOWN))[: count - bool(len(labelled))]
        centres = np.concatenate([labelled, free])
        nearest = labels[centres[gamma[centres].argmin(axis=0)]]
        starts.append(np.unique(nearest, return_inverse=True)[1].astype(np.int16))
    return starts
