"""Conditional and unconditional simulation: the library's front door."""

import json
import os
import threading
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
from condsim.sampling.partitions.chains import check_method
from condsim.sampling.partitions.conditions import UNKNOWN
from condsim.sampling.partitions.diagnostics import Diagnostics
from condsim.sampling.randomness import settle_seed
from condsim.simulation.batches import draw_partitions
from condsim.simulation.checks import covariate_gaps, distorted_distances, doubtful_values, warn_of
from condsim.simulation.columns import ByStation, Places
from condsim.simulation.event import Event
from condsim.simulation.frame import common_frame
from condsim.simulation.plan import Plan
from condsim.simulation.results import partition_dataset
from condsim.simulation.store import DrawStore


class Simulation:
    """A checked simulation, which draws nothing until asked. The arguments are those of `simulate`.

    Attributes:
        stations: The stations as a table, with x and y in km.
        values: Their values in the margins' units; NaN at a station with bounds.
        lower: Their lower bounds, with NaN for none; or None if no station has one. Likewise `upper`.
        partition: Their known storms, numbered from 0, with None for unknown; or None if none is known.
        seed: The seed, also where none was given.
        one_storm: Whether it draws one storm, as a `StormSimulation` does, and not a year's maxima.

    Examples:
        >>> model = condsim.BrownResnick(range=40, smooth=1)
        >>> simulation = condsim.Simulation(model, [[5, 5]], [[0, 0]], [2.0], n=100, seed=1)
        >>> sum(batch.sizes["draw"] for batch in simulation.batches())
        100
    """

    one_storm = False
    event_kind: type[Event] = Event  # not public, nor is the next
    plan_kind: type[Plan] = Plan

    def __init__(
        self,
        model: Model,
        targets: Grid | Places,
        stations: Places | None = None,
        values: ByStation | None = None,
        n: int = 1000,
        seed: int | None = None,
        *,
        method: str = "auto",
        margins: Margins | None = None,
        lower: ByStation | None = None,
        upper: ByStation | None = None,
        partition: ByStation | None = None,
    ) -> None:
        self.margins = checked_margins(margins).for_event(stations)
        self.n, self.seed, self.method = _checked_draws(n), settle_seed(seed), method
        frame = common_frame(checked_model(model), self.margins, stations, targets)
        event = self.event_kind(frame.model, frame.stations, values, self.margins, lower, upper, partition)
        check_method(method, len(event.y))
        self.model, self.stations, self.values = frame.model, event.stations, event.values
        self.lower, self.upper = (
            None if np.isnan(side).all() else side for side in (event.lower, event.upper)
        )
        labels = [None if label == UNKNOWN else label for label in event.known.tolist()]
        self.partition = np.array(labels, object) if event.conditions.labelled else None
        self.targets: Grid | pd.DataFrame = frame.targets
        self.plan = self.plan_kind(frame, event, self.margins, self.n, self.seed, method)  # not public
        odd = doubtful_values(event.stations, event.values, self.margins, self.one_storm)
        stretched = distorted_distances(frame.crs, frame.stations, self.targets)
        self.doubts = warn_of([odd, stretched, covariate_gaps(self.margins, self.targets)])

    def batches(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> Iterator[xr.Dataset]:
        """The draws, a batch at a time and in order; leave the loop to stop.

        They are the same for any number of `workers` (threads), and on a Dask `scheduler`.

        Args:
            workers: Threads; by default one for each core.
            scheduler: The address of a Dask scheduler to use instead.
            checkpoint: A folder. Finished batches are saved in it, and read back instead of drawn again.

        Yields:
            Datasets like that of `simulate`, whose attributes judge all the draws so far.
        """
        with open_executor(workers, scheduler) as executor:
            for batch, diagnostics in self.plan.stream(executor, checkpoint):
                yield self.plan.batch_dataset(batch, diagnostics)
        _warn_unless_converged(diagnostics)


def simulate(
    model: Model,
    targets: Grid | Places,
    stations: Places | None = None,
    values: ByStation | None = None,
    n: int = 1000,
    seed: int | None = None,
    *,
    method: str = "auto",
    margins: Margins | None = None,
    lower: ByStation | None = None,
    upper: ByStation | None = None,
    partition: ByStation | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Draw `n` fields at the targets, given the `values` at the `stations`; without stations, unconditionally.

    Values, bounds and labels run along the stations. A dictionary or a Series by station may leave some out.

    Args:
        model: The dependence.
        targets: A Grid, or places: an (m, 2) array in km, an (m,) array on a line, or a table with x, y and
            covariates.
        stations: Places. A table may hold the columns `value`, `lower` and `upper`.
        values: In the margins' units; NaN at a station that has a bound instead.
        n: The number of draws.
        seed: Fixes the draws, for any number of workers.
        method: How partitions are drawn: "auto", "exact", "gibbs" or "augmented". Bounds always use the last.
        margins: By default unit Fréchet.
        lower: Values that stations are known to have passed, in the margins' units; NaN for no bound.
        upper: Values that they are known to have stayed under.
        partition: The storm that hit each station, as any labels, with None where it is unknown; or the name of
            the stations' column that holds them. Different labels are different storms. See `partition_from_dates`.
        workers: Threads; by default one for each core.
        scheduler: The address of a Dask scheduler to use instead.

    Returns:
        `field` by draw and target, in the margins' units; `source`, the storm that made each value; `storm` by
        draw and station; `n_storms`; and the chains' `verdict` among the attributes.

    Examples:
        The second gauge overflowed at 80 mm:

        >>> model, margins = condsim.BrownResnick(range=40, smooth=1), condsim.GEV(30, 9, 0.1, units="mm")
        >>> gauges = [[0, 0], [20, 5]]
        >>> draws = condsim.simulate(model, gauges, gauges, [52, np.nan], 50, 1, margins=margins, lower={1: 80})
        >>> bool((draws.field[:, 0] == 52).all() and (draws.field[:, 1] > 80).all())
        True
    """
    simulation = Simulation(
        model,
        targets,
        stations,
        values,
        n,
        seed,
        method=method,
        margins=margins,
        lower=lower,
        upper=upper,
        partition=partition,
    )
    return all_draws(simulation, workers, scheduler)


def all_draws(
    simulation: Simulation,
    workers: int | None,
    scheduler: str | None = None,
    stop: threading.Event | None = None,
) -> xr.Dataset:
    store = DrawStore(*simulation.plan.shape, spill=False)
    with open_executor(workers, scheduler) as executor:
        executor.stop = stop or executor.stop
        for batch, diagnostics in simulation.plan.stream(executor):  # noqa: B007 (the last diagnostics are the run's)
            store.put(batch)
    _warn_unless_converged(diagnostics)
    return simulation.plan.dataset(*store.first(simulation.n), diagnostics)


def sample_partitions(
    model: Model,
    stations: Places,
    values: ByStation | None = None,
    n: int = 1000,
    seed: int | None = None,
    method: str = "auto",
    *,
    margins: Margins | None = None,
    lower: ByStation | None = None,
    upper: ByStation | None = None,
    partition: ByStation | None = None,
    workers: int | None = None,
) -> xr.Dataset:
    """Step 1 alone: `n` draws of which stations were hit by the same storm.

    The arguments are those of `simulate`.

    Returns:
        `storm` by draw and station, numbered from 0 in each draw; `n_storms`; and the chains' `verdict` among the
        attributes.

    Examples:
        >>> model, stations = condsim.BrownResnick(range=40, smooth=1), [[0, 0], [9, 0], [30, 0]]
        >>> draws = condsim.sample_partitions(model, stations, [2, 3, 1], n=50, seed=1, partition=["a", None, "b"])
        >>> bool((draws.storm[:, 0] != draws.storm[:, 2]).all())
        True
    """
    margins = checked_margins(margins).for_event(stations)
    _, model, stations, _ = common_frame(checked_model(model), margins, () if stations is None else stations)
    event = Event(model, stations, values, margins, lower, upper, partition)
    warn_of([doubtful_values(event.stations, event.values, margins)])
    n, seed = _checked_draws(n), settle_seed(seed)
    check_method(method, len(event.y))
    with open_executor(workers, None) as executor:
        labels, chain, diagnostics = draw_partitions(executor, model, event, method, n, seed)
    _warn_unless_converged(diagnostics)
    attrs = {"model": json.dumps(model.to_dict()), "seed": seed} | diagnostics.attributes()
    return partition_dataset(event, labels, chain, 0, attrs)


def checked_model(model: Any) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"The model must be a Model, such as BrownResnick(25, 1), not {model!r}.")
    model.check_variogram()
    return model


def checked_margins(margins: Any) -> Margins:
    if margins is not None and not isinstance(margins, Margins):
        raise InputError(f"margins must be UnitFrechet(), Gumbel(), GEV(...) or a fit's, not {margins!r}.")
    return margins or UnitFrechet()


def _checked_draws(n: Any) -> int:
    n = whole_number(n, "The number of draws n", 1)
    limits.check_limit(n, limits.DRAWS, "draws", "Ask for fewer.")
    return n


def _warn_unless_converged(diagnostics: Diagnostics) -> None:
    if not diagnostics.converged:
        warnings.warn(diagnostics.verdict, ConvergenceWarning, stacklevel=3)
