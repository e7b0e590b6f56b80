"""A simulation as a stream of tasks: set-up, burn-in, then partitions and fields batch by batch."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.core.errors import InputError
from condsim.models import Model
from condsim.parallel.executors import Executor
from condsim.sampling.partitions.burn_in import burn_in, starting_labels
from condsim.sampling.partitions.chains import CHAINS, Chains, Monitor, advance, partition_method
from condsim.sampling.partitions.conditions import Conditions
from condsim.sampling.partitions.diagnostics import Diagnostics
from condsim.sampling.partitions.method import ChainState, PartitionMethod, Segment
from condsim.sampling.randomness import Stream, stream
from condsim.simulation.event import Event

_PROBES = 6
_GOLDEN_SECTION = (5**0.5 - 1) / 2  # its multiples fall evenly, and in no one row or column of a grid


class Batch(NamedTuple):
    """Draws `first` onwards. `field` and `source` are (draw, target); `state` is the chain's after the last.

    `traces` are those of the batch's `Segment`.
    """

    number: int
    first: int
    labels: Integers
    field: Floats
    source: Integers
    state: ChainState
    traces: Floats | None = None


def guarded(build: Callable[..., Any], *arguments: Any) -> Any:
    """Run a step that factorises covariances."""
    try:
        return build(*arguments)
    except np.linalg.LinAlgError:
        raise InputError(
            "The model's covariance is numerically singular at these sites. Lower smooth, add a small nugget, "
            "or check that the coordinates and the range are both in km."
        ) from None


def _build_method(
    model: Model, xy: Floats, y: Floats, conditions: Conditions, probes: Floats, name: str
) -> PartitionMethod:
    gamma, to_probes = model.gamma_between(xy, xy), model.gamma_between(probes, xy)
    return partition_method(name, gamma, y, model.nu, conditions, to_probes)


def _trial(method: PartitionMethod) -> Segment:
    rng = np.random.default_rng(0)
    return method.advance(
        method.start(starting_labels(method.gamma, method.conditions.known, rng)[1]), 1, 5, rng, True
    )


class PartitionStream:
    """Step 1. Batch b continues chain b mod CHAINS, so the chains advance side by side.

    The chains follow the map at a few of the `targets`.
    """

    def __init__(
        self, executor: Executor, model: Model, event: Event, targets: Floats, method: str, seed: int
    ) -> None:
        spread = np.arange(1, _PROBES + 1) * _GOLDEN_SECTION % 1
        probes = targets if len(targets) <= _PROBES else targets[(spread * len(targets)).astype(int)]
        self._executor, self._seed, self._targets = executor, seed, len(targets)
        self._method = executor.submit(
            guarded, _build_method, model, event.xy, event.y, event.conditions, probes, method
        )

    def burn_in(self, draws: int, map_only: bool = False) -> Chains:
        method = self._executor.result(self._method)
        return burn_in(self._executor, self._method, method, self._seed, draws, self._targets, map_only)

    def trial(self) -> Segment:
        """One draw from a chain that has hardly begun, which shows roughly what a draw will cost."""
        self._executor.wait(self._method)
        return self._executor.result(self._executor.submit(_trial, self._method))

    def segments(self, chains: Chains, sizes: list[int], first: int, with_storms: bool) -> Iterator[Segment]:
        """From batch `first` on, given each chain's state just before it."""
        self._executor.wait(self._method)

        def submit(number: int, state: ChainState) -> Any:
            rng = stream(self._seed, Stream.PARTITIONS, number)
            return self._executor.submit(
                advance, self._method, state, sizes[number], chains.thin, rng, with_storms
            )

        numbers = range(first, len(sizes))
        waiting = deque((number, chains.states[number % CHAINS]) for number in numbers[:CHAINS])
        # No segment is queued ahead of the first fields.
        tasks = deque(
            submit(*waiting.popleft()) for _ in range(min(len(waiting), max(1, self._executor.width)))
        )
        for number in numbers:
            segment = self._executor.result(tasks.popleft())
            yield segment  # first, so that its fields are ahead of its chain's next segment in the queue
            if number + CHAINS < len(sizes):
                waiting.append((number + CHAINS, segment.state))
            while waiting:
                tasks.append(submit(*waiting.popleft()))


def draw_partitions(
    executor: Executor, model: Model, event: Event, method: str, n: int, seed: int
) -> tuple[Integers, Integers, Diagnostics]:
    """Step 1 alone: the labels (draw, place), each draw's chain, and the diagnostics."""
    partitions, sizes = (
        PartitionStream(executor, model, event, np.empty((0, 2)), method, seed),
        batch_sizes(n, 256),
    )
    chains = partitions.burn_in(n)
    monitor, labels = Monitor(chains, n), []
    for number, segment in enumerate(partitions.segments(chains, sizes, 0, False)):
        labels.append(segment.labels)
        diagnostics = monitor.add(number, segment.labels, segment.traces)
    return np.vstack(labels), np.repeat(np.arange(len(sizes)) % CHAINS, sizes).astype(np.int8), diagnostics


def batch_sizes(total: int, size: int, even: bool = True) -> list[int]:
    """The first batches are small, so that something shows at once.

    The last are `even`, so that the chains end equally long, except in a checkpoint of format 1.
    """
    opening = [max(1, size // 4)] * CHAINS
    edges = np.cumsum([0, *opening, *[size] * (total // size + 1)])
    sizes = [int(count) for count in np.diff(np.minimum(edges, total)) if count]
    last = (len(sizes) - 1) // CHAINS * CHAINS
    left = sum(sizes[last:])
    return (
        sizes[:last] + [-(-(left - chain) // CHAINS) for chain in range(min(CHAINS, left))] if even else sizes
    )
