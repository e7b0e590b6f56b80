"""The many small simulations that make up a check."""

from collections.abc import Callable, Generator, Iterable
from functools import partial
from threading import Event
from typing import Any

import numpy as np

from condsim.parallel.executors import open_executor
from condsim.parallel.workers import ordered_map
from condsim.simulation.simulation import Simulation


def inner_draws(simulation: Simulation, stop: Event | None) -> tuple[np.ndarray, bool]:
    """The draws as (draw, target) and whether the chains settled, which the caller reports once for all."""
    with open_executor(1, None) as executor:
        executor.stop = stop or executor.stop
        batches, diagnostics = zip(*simulation.plan.stream(executor, map_only=True), strict=True)
    return np.concatenate([batch.field for batch in batches]), diagnostics[-1].map_is_usable


def run_in_order(
    function: Callable[..., Any],
    tasks: Iterable[Any],
    workers: int | None,
    scheduler: str | None,
    stop: Event | None,
) -> Generator[Any, None, None]:
    """`function(task, stop)` for each task. Closing the generator stops the work."""
    local_stop = None if scheduler else stop  # an event cannot travel to a cluster
    yield from ordered_map(partial(function, stop=local_stop), tasks, workers, scheduler)
