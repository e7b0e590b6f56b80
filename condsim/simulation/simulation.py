"""Conditional and unconditional simulation: the library's front door."""

import json
import os
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from condsim.core import limits
from condsim.core.checks import whole_number
from condsim.core.errors import ConvergenceWarning, InputError
from condsim.geo.grid import Grid
from condsim.margins import Margins, UnitFrechet
from condsim.models import Model
from condsim.parallel.executors import open_executor
from condsim.sampling.partitions.chains import CHAINS, check_method
from condsim.sampling.partitions.diagnostics import Diagnostics
from condsim.sampling.randomness import settle_seed
from condsim.simulation.batches import Monitor, PartitionStream, batch_sizes
from condsim.simulation.checks import covariate_gaps, doubtful_values, warn_of
from condsim.simulation.event import Event
from condsim.simulation.frame import common_frame
from condsim.simulation.plan import Plan
from condsim.simulation.results import partition_dataset
from condsim.simulation.store import DrawStore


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
        self.margins = margins or UnitFrechet()
        if not isinstance(self.margins, Margins):
            raise InputError(
                f"margins must be UnitFrechet(), Gumbel(), GEV(...) or a fit's, not {margins!r}."
            )
        self.n, self.seed, self.method = _checked_draws(n), settle_seed(seed), method
        self.margins = self.margins.for_event(stations)
        frame = common_frame(_checked_model(model), self.margins, stations, targets)
        event = Event(frame.model, frame.stations, values, self.margins)
        check_method(method, len(event.y))
        self.model, self.stations, self.values = frame.model, event.stations, event.values
        self.targets: Grid | pd.DataFrame = frame.targets
        self.plan = Plan(frame, event, self.margins, self.n, self.seed, method)  # not public
        odd = doubtful_values(event.stations, event.values, self.margins)
        self.doubts = warn_of([odd, covariate_gaps(self.margins, self.targets)])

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
            for batch, diagnostics in self.plan.stream(executor, checkpoint):
                yield self.plan.batch_dataset(batch, diagnostics)
        _warn_unless_converged(diagnostics)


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
    store = DrawStore(*simulation.plan.shape, spill=False)
    with open_executor(workers, scheduler) as executor:
        for batch, diagnostics in simulation.plan.stream(executor):  # noqa: B007 (the last diagnostics are the run's)
            store.put(batch)
    _warn_unless_converged(diagnostics)
    return simulation.plan.dataset(*store.first(simulation.n), diagnostics)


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
    margins = (margins or UnitFrechet()).for_event(stations)
    _, model, stations, _ = common_frame(_checked_model(model), margins, () if stations is None else stations)
    event = Event(model, stations, values, margins)
    warn_of([doubtful_values(event.stations, event.values, margins)])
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
        raise InputError(f"The model must be a Model, such as BrownResnick(25, 1), not {model!r}.")
    model.check_variogram()
    return model


def _checked_draws(n: Any) -> int:
    n = whole_number(n, "The number of draws n", 1)
    limits.check_limit(n, limits.DRAWS, "draws", "Ask for fewer.")
    return n


def _warn_unless_converged(diagnostics: Diagnostics) -> None:
    if not diagnostics.converged:
        warnings.warn(diagnostics.verdict, ConvergenceWarning, stacklevel=3)
