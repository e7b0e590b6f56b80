"""One of the many small simulations that make up a check."""

from threading import Event

import numpy as np

from condsim.executors import open_executor
from condsim.simulation import Simulation


def inner_draws(simulation: Simulation, stop: Event | None) -> tuple[np.ndarray, bool]:
    """The draws as (draw, target) and whether the chains settled, which the caller reports once for all."""
    with open_executor(1, None) as executor:
        executor.stop = stop or executor.stop
        batches, diagnostics = zip(*simulation._stream(executor), strict=True)
    return np.concatenate([batch.field for batch in batches]), diagnostics[-1].converged
