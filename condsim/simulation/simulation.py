"""Conditional and unconditional simulation: the library's front door."""

import hashlib
import json
import os
import warnings
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from condsim.core import limits
from condsim.core.checks import Floats, Integers, whole_number
from condsim.core.errors import ConvergenceWarning, InputError
from condsim.core.version import __version__
from condsim.geo.grid import Grid
from condsim.geo.sites import is_line, site_table
from condsim.margins.base import Margins, UnitFrechet
from condsim.models import Model
from condsim.parallel.executors import Executor, open_executor
from condsim.sampling.partitions.chains import CHAINS, check_method
from condsim.sampling.partitions.diagnostics import Diagnostics
from condsim.sampling.randomness import Stream, settle_seed, stream
from condsim.sampling.sampler import TooLow
from condsim.simulation.batches import Batch, Monitor, PartitionStream, batch_sizes, guarded
from condsim.simulation.checkpoint import Checkpoint
from condsim.simulation.drawer import Drawer
from condsim.simulation.event import Event
from condsim.simulation.placement import place_targets
from condsim.simulation.results import TargetAxes, partition_dataset
from condsim.simulation.store import DrawStore

_VALUES_IN_A_BATCH = 160_000


class Simulation:
    """A checked simulation, which draws nothing until asked. The arguments are those of `simulate`."""

    def __init__(
        self,
        model: Model,
        targets: Any,
        stations: Any = None,
        values: Any = None,
        n: int = 1000,
        seed: int | None = None,
        *,
        method: str = "auto",
        margins: Margins | None = None,
    ) -> None:
        self.model, self.margins = _checked_model(model), margins or UnitFrechet()
        if not isinstance(self.margins, Margins):
            raise InputError(
                f"margins must be UnitFrechet(), Gumbel(), GEV(...) or a fit's, not {margins!r}."
            )
        self.n, self.seed, self.method = _checked_draws(n), settle_seed(seed), method
        self._event = Event(model, stations, values, self.margins)
        self.stations, self.values = self._event.stations, self._event.values
        check_method(method, len(self._event.y))

        grid = targets if isinstance(targets, Grid) else None
        self._sites = grid.sites() if grid else site_table(targets, "target")
        self.targets: Grid | pd.DataFrame = grid or self._sites
        if not len(self._sites):
            raise InputError("There are no targets. Give a Grid, or an (m, 2) array of places.")
        if stations is not None and is_line(stations) != (not grid and is_line(targets)):
            raise InputError(
                "The stations and the targets must both be on a plane, as (n, 2) arrays or a Grid, or both on a line. "
                "Write one place as [[x, y]]."
            )
        self._layout, self._site = place_targets(model, self._event.xy, self._sites, self._wanted(grid), grid)
        self._axes = TargetAxes(self.targets)
        self._shape = self.n, len(self._sites), len(self._event.y)

    def batches(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> Iterator[xr.Dataset]:
        """The draws, a batch at a time and in order; leave the loop to stop.

        They are the same for any number of `workers` (threads), and on a Dask `scheduler`.
        Finished batches are saved in the folder `checkpoint`, and read back from it instead of drawn again.
        """
        with open_executor(workers, scheduler) as executor:
            for batch, diagnostics in self._stream(executor, checkpoint):
                yield self._batch_dataset(batch, diagnostics)
        _warn_unless_converged(diagnostics)

    def _wanted(self, grid: Grid | None) -> Integers:
        """Targets inside the mask at which the margins are known."""
        wanted = (
            np.ones(len(self._sites), bool) if not grid or grid.mask is None else grid.mask.ravel().copy()
        )
        wanted[wanted] = ~np.isnan(self.margins.from_frechet(np.ones(wanted.sum()), self._sites[wanted]))
        if not wanted.any():
            raise InputError(
                f"No target has the covariates that the margins need ({', '.join(self.margins.covariates)}). "
                "Check that the raster covers the grid."
            )
        return wanted

    def _stream(
        self, executor: Executor, folder: str | os.PathLike[str] | None = None
    ) -> Iterator[tuple[Batch, Diagnostics]]:
        sizes = batch_sizes(self.n, int(np.clip(_VALUES_IN_A_BATCH // len(self._layout.sites), 2, 256)))
        checkpoint = Checkpoint(folder, self._fingerprint(sizes)) if folder is not None else None
        wanted = self._site >= 0
        drawer = executor.submit(
            guarded,
            Drawer.build,
            replace(self._layout),
            self._site,
            self._event,
            self.margins,
            self._sites[wanted],
        )
        partitions = PartitionStream(executor, self.model, self._event, self.method, self.seed)
        chains = checkpoint.load_chains(CHAINS) if checkpoint else None
        if chains is None:
            chains = partitions.burn_in()
            if checkpoint:
                checkpoint.save_chains(chains)

        monitor, resumed = Monitor(chains, self.n), 0
        for batch in checkpoint.batches() if checkpoint else ():
            chains.states[batch.number % CHAINS], resumed = batch.state, batch.number + 1
            yield batch, monitor.add(batch.number, batch.labels)

        executor.wait(drawer)
        tasks: deque[Any] = deque()
        first = sum(sizes[:resumed])
        for number, segment in enumerate(partitions.segments(chains, sizes, resumed, True), resumed):
            rng = stream(self.seed, Stream.FIELDS, number)
            tasks.append(executor.submit(Drawer.draw, drawer, number, first, segment, rng))
            first += sizes[number]
            while tasks and (tasks[0].done() or len(tasks) > 2 * executor.width or first == self.n):
                try:
                    batch = executor.result(tasks.popleft())
                except TooLow:
                    raise InputError(self._event.explain_extreme(int(self._event.z.argmin()))) from None
                if checkpoint:
                    checkpoint.save(batch)
                yield batch, monitor.add(batch.number, batch.labels)

    def _batch_dataset(self, batch: Batch, diagnostics: Diagnostics) -> xr.Dataset:
        chain = np.full(len(batch.labels), batch.number % CHAINS, np.int8)
        return self._dataset(batch.field, batch.source, batch.labels, chain, diagnostics, batch.first)

    def _dataset(
        self,
        field: Floats,
        source: Integers,
        labels: Integers,
        chain: Integers,
        diagnostics: Diagnostics,
        first: int = 0,
    ) -> xr.Dataset:
        draws = partition_dataset(
            self._event, labels, chain, first, self._attributes() | diagnostics.attributes()
        )
        return draws.assign(
            field=self._axes.variable(field, "draw", units=self.margins.units),
            source=self._axes.variable(source, "draw", long_name="storm that made the value"),
        ).assign_coords(self._axes.coords)

    def _attributes(self) -> dict[str, Any]:
        crs = self.targets.crs if isinstance(self.targets, Grid) else None
        return {
            "model": json.dumps(self.model.to_dict()),
            "margins": json.dumps(self.margins.to_dict()),
            "seed": self.seed,
            "units": self.margins.units,
        } | ({"crs": crs} if crs else {})

    def _fingerprint(self, sizes: list[int]) -> str:
        digest = hashlib.sha256(json.dumps([__version__, self._attributes(), self.method, sizes]).encode())
        medians = self.margins.quantile(0.5, self._sites[self._site >= 0])
        for array in (self._layout.sites, self._site, self._event.y, medians):
            digest.update(np.ascontiguousarray(array).tobytes())
        return digest.hexdigest()


def simulate(
    model: Model,
    targets: Any,
    stations: Any = None,
    values: Any = None,
    n: int = 1000,
    seed: int | None = None,
    *,
    method: str = "auto",
    margins: Margins | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Draw `n` fields at the targets, given the `values` at the `stations`; without stations, unconditionally.

    Targets are a Grid or places; places are an (m, 2) array in km, an (m,) array on a line, or a table with x, y
    and covariates. Values and draws are in the units of `margins`, by default unit Fréchet.
    `method` draws the partitions: "auto", "exact", "gibbs" or "augmented".
    """
    simulation = Simulation(model, targets, stations, values, n, seed, method=method, margins=margins)
    store = DrawStore(*simulation._shape, spill=False)
    with open_executor(workers, scheduler) as executor:
        for batch, diagnostics in simulation._stream(executor):  # noqa: B007 (the last diagnostics are the run's)
            store.put(batch)
    _warn_unless_converged(diagnostics)
    return simulation._dataset(*store.first(simulation.n), diagnostics)


def sample_partitions(
    model: Model,
    stations: Any,
    values: Any = None,
    n: int = 1000,
    seed: int | None = None,
    method: str = "auto",
    *,
    margins: Margins | None = None,
    workers: int | None = None,
) -> xr.Dataset:
    """Step 1 alone: `n` draws of which stations were hit by the same storm."""
    event = Event(
        _checked_model(model), () if stations is None else stations, values, margins or UnitFrechet()
    )
    n, seed = _checked_draws(n), settle_seed(seed)
    check_method(method, len(event.y))
    sizes = batch_sizes(n, 256)
    with open_executor(workers, None) as executor:
        partitions = PartitionStream(executor, model, event, method, seed)
        chains = partitions.burn_in()
        parts = [segment.labels for segment in partitions.segments(chains, sizes, 0, False)]
    monitor = Monitor(chains, n)
    diagnostics = [monitor.add(number, labels) for number, labels in enumerate(parts)][-1]
    _warn_unless_converged(diagnostics)
    chain = np.repeat(np.arange(len(sizes)) % CHAINS, sizes).astype(np.int8)
    attrs = {"model": json.dumps(model.to_dict()), "seed": seed} | diagnostics.attributes()
    return partition_dataset(event, np.vstack(parts), chain, 0, attrs)


def _checked_model(model: Any) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"The model must be a BrownResnick, Schlather or ExtremalT, not {model!r}.")
    return model


def _checked_draws(n: Any) -> int:
    n = whole_number(n, "The number of draws n", 1)
    limits.check_limit(n, limits.DRAWS, "draws", "Ask for fewer.")
    return n


def _warn_unless_converged(diagnostics: Diagnostics) -> None:
    if not diagnostics.converged:
        warnings.warn(diagnostics.verdict, ConvergenceWarning, stacklevel=3)
