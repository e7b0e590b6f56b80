"""The machinery behind a `Simulation`: its sites, its stream of batches, and their datasets."""

import hashlib
import json
import os
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from condsim.core.checks import Floats, Integers
from condsim.core.errors import InputError
from condsim.core.version import __version__
from condsim.geo.grid import Grid
from condsim.margins.base import Margins
from condsim.parallel.executors import Executor
from condsim.sampling.partitions.chains import CHAINS, Monitor
from condsim.sampling.partitions.diagnostics import Diagnostics
from condsim.sampling.partitions.method import Segment
from condsim.sampling.randomness import Stream, stream
from condsim.sampling.sampler import TooLow
from condsim.simulation.batches import Batch, PartitionStream, batch_sizes, guarded
from condsim.simulation.checkpoint import Checkpoint, has_format_1
from condsim.simulation.drawer import Drawer
from condsim.simulation.event import Event
from condsim.simulation.frame import Frame
from condsim.simulation.placement import place_targets
from condsim.simulation.results import TargetAxes, partition_dataset

_VALUES_IN_A_BATCH = 160_000
_SUSPECT_Z = 1e-3  # above it, step 3 always finishes
_FIRST_RELEASE = "0.1.0"


class Plan:
    """Target t is row t of `sites`, and the sampler's site[t], or left out where that is −1."""

    def __init__(self, frame: Frame, event: Event, margins: Margins, n: int, seed: int, method: str) -> None:
        self.model, self.crs, self.event, self.margins = frame.model, frame.crs, event, margins
        self.n, self.seed, self.method = n, seed, method
        grid = frame.targets if isinstance(frame.targets, Grid) else None
        self.sites = grid.sites() if grid else frame.targets
        if not len(self.sites):
            raise InputError("There are no targets. Give a Grid, or an (m, 2) array of places.")
        self.layout, self.site = place_targets(self.model, event.xy, self.sites, self._wanted(grid), grid)
        self.axes = TargetAxes(frame.targets)
        self.shape = n, len(self.sites), len(event.y)

    def _wanted(self, grid: Grid | None) -> Integers:
        """Targets inside the mask at which the margins are known."""
        wanted = np.ones(len(self.sites), bool) if not grid or grid.mask is None else grid.mask.ravel().copy()
        wanted[wanted] = ~np.isnan(self.margins.from_frechet(np.ones(wanted.sum()), self.sites[wanted]))
        if not wanted.any():
            raise InputError(
                f"No target has the covariates that the margins need ({', '.join(self.margins.covariates)}). "
                "Check that the raster covers the grid."
            )
        return wanted

    def stream(
        self, executor: Executor, folder: str | os.PathLike[str] | None = None, map_only: bool = False
    ) -> Iterator[tuple[Batch, Diagnostics]]:
        """`map_only` is for a caller that reads nothing but the fields, and the last diagnostics."""
        size = int(np.clip(_VALUES_IN_A_BATCH // len(self.layout.sites), 2, 256))
        sizes = batch_sizes(self.n, size, even=folder is None or not has_format_1(folder))
        checkpoint = Checkpoint(folder, *self.fingerprints(sizes)) if folder is not None else None
        wanted = self.site >= 0
        drawer = executor.submit(
            guarded,
            Drawer.build,
            replace(self.layout),
            self.site,
            self.event,
            self.margins,
            self.sites[wanted],
        )
        free = self.layout.sites[np.unique(self.site[self.site >= self.layout.stations])]
        partitions = PartitionStream(executor, self.model, self.event, free, self.method, self.seed)
        chains = checkpoint.load_chains(CHAINS) if checkpoint else None
        if chains is None:
            if self.event.z.min(initial=1.0) < _SUSPECT_Z:
                executor.wait(drawer)
                self._result(executor, executor.submit(_check_pace, drawer, partitions.trial(), max(sizes)))
            chains = partitions.burn_in(self.n, map_only)
            if checkpoint:
                checkpoint.save_chains(chains)

        monitor, resumed = Monitor(chains, self.n, live=not map_only), 0
        for batch in checkpoint.batches() if checkpoint else ():
            chains.states[batch.number % CHAINS], resumed = batch.state, batch.number + 1
            yield batch, monitor.add(batch.number, batch.labels, batch.traces)

        executor.wait(drawer)
        tasks: deque[Any] = deque()
        first = sum(sizes[:resumed])
        for number, segment in enumerate(partitions.segments(chains, sizes, resumed, True), resumed):
            rng = stream(self.seed, Stream.FIELDS, number)
            tasks.append(executor.submit(_draw, drawer, number, first, segment, rng))
            first += sizes[number]
            # The first map is awaited as soon as the workers have more to do.
            most = 0 if first == self.n else 1 if number == 1 else 2 * executor.width
            while tasks and (tasks[0].done() or len(tasks) > most):
                batch = self._result(executor, tasks.popleft())
                if checkpoint:
                    checkpoint.save(batch)
                yield batch, monitor.add(batch.number, batch.labels, batch.traces)

    def _result(self, executor: Executor, task: Any) -> Any:
        try:
            return executor.result(task)
        except TooLow:
            raise InputError(self.event.explain_extreme(int(self.event.z.argmin()))) from None

    def batch_dataset(self, batch: Batch, diagnostics: Diagnostics) -> xr.Dataset:
        chain = np.full(len(batch.labels), batch.number % CHAINS, np.int8)
        return self.dataset(batch.field, batch.source, batch.labels, chain, diagnostics, batch.first)

    def dataset(
        self,
        field: Floats,
        source: Integers,
        labels: Integers,
        chain: Integers,
        diagnostics: Diagnostics,
        first: int = 0,
    ) -> xr.Dataset:
        draws = partition_dataset(
            self.event, labels, chain, first, self.attributes() | diagnostics.attributes()
        )
        return draws.assign(
            field=self.axes.variable(field, "draw", units=self.margins.units),
            source=self.axes.variable(source, "draw", long_name="storm that made the value"),
        ).assign_coords(self.axes.coords)

    def attributes(self) -> dict[str, Any]:
        return {
            "model": json.dumps(self.model.to_dict()),
            "margins": json.dumps(self.margins.to_dict()),
            "seed": self.seed,
            "units": self.margins.units,
        } | ({"crs": self.crs} if self.crs else {})

    def fingerprints(self, sizes: list[int]) -> Iterator[str]:
        """This run's, and then those that the first release gave it, which knew only a grid's own CRS."""
        attributes, conditions = self.attributes(), self.event.conditions
        medians = self.margins.quantile(0.5, self.sites[self.site >= 0])
        arrays = [self.layout.sites, self.site, self.event.y, medians]
        arrays += conditions if conditions.bounded or conditions.labelled else ()
        bare = {name: value for name, value in attributes.items() if name != "crs"}
        for release, described in (
            (__version__, attributes),
            (_FIRST_RELEASE, attributes),
            (_FIRST_RELEASE, bare),
        ):
            digest = hashlib.sha256(json.dumps([release, described, self.method, sizes]).encode())
            for array in arrays:
                digest.update(np.ascontiguousarray(array).tobytes())
            yield digest.hexdigest()


def _check_pace(drawer: Drawer, segment: Segment, draws: int) -> None:
    drawer.sampler.check_pace(segment.labels, segment.storms, draws)


def _draw(drawer: Drawer, number: int, first: int, segment: Segment, rng: np.random.Generator) -> Batch:
    return drawer.draw(number, first, segment, rng)._replace(traces=segment.traces)
