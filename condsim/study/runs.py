"""A simulation in the background, which can be watched and stopped."""

import threading
import time

import xarray as xr

from condsim.core.errors import InputError
from condsim.parallel.workers import Job, WorkerPool
from condsim.sampling.partitions.chains import CHAINS
from condsim.sampling.partitions.diagnostics import Diagnostics
from condsim.simulation.simulation import Simulation
from condsim.simulation.store import DrawStore
from condsim.summaries.summary import Summary


class Run(Job):
    """Starts at once. With `keep`, the draws stay available beside their `summary` until `close`."""

    def __init__(self, simulation: Simulation, pool: WorkerPool, keep: bool = True) -> None:
        super().__init__(pool)
        self.simulation, self.summary = simulation, Summary(simulation)
        self.done, self.total = 0, simulation.n
        self.seconds_left: float | None = None
        self.shared = False  # then `close` leaves the draws to their other users
        self._store = DrawStore(*simulation.plan.shape, spill=True) if keep else None
        self._diagnostics = Diagnostics(simulation.method, 0)
        self._start(self._draw)

    def draws(self) -> xr.Dataset:
        """The draws so far, without a copy."""
        store, diagnostics = self._store, self._diagnostics
        if store is None:
            raise InputError("This run's draws were not kept. Simulate again, keeping the draws.")
        return self.simulation.plan.dataset(*store.first(diagnostics.draws), diagnostics)

    def close(self) -> None:
        self.stop()
        if not self.shared:
            self._store, self.summary = None, Summary(self.simulation)

    def _draw(self, stop: threading.Event) -> None:
        executor = self._pool.executor(stop)
        executor.between_tasks = self._offer_turn
        summary, store, opening = self.summary, self._store, None
        try:
            for batch, diagnostics in self.simulation.plan.stream(executor):
                if store:
                    store.put(batch)
                summary.add(self.simulation.plan.batch_dataset(batch, diagnostics))
                self._diagnostics, self.done = diagnostics, summary.n
                # The rate is taken from the first batch on, which leaves out the set-up.
                opening = opening or (time.monotonic(), self.done)
                if batch.number >= CHAINS:
                    rate = (time.monotonic() - opening[0]) / (self.done - opening[1])
                    self.seconds_left = rate * (self.total - self.done)
        finally:
            executor.close()
            self.seconds_left = None
