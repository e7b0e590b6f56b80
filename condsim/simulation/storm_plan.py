"""The machinery behind a `StormSimulation`: one storm through the stations, extended to the targets."""

import os
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from condsim.core.checks import Floats, Integers
from condsim.core.errors import InputError
from condsim.geo.sites import name_site
from condsim.margins import Margins
from condsim.models import Model, laws
from condsim.parallel.executors import Executor
from condsim.sampling.fields.base import FieldSupply
from condsim.sampling.fields.generators import field_generator
from condsim.sampling.fields.layout import Layout
from condsim.sampling.one_storm.at_stations import BoundedStorm
from condsim.sampling.partitions.chains import CHAINS
from condsim.sampling.partitions.diagnostics import Diagnostics
from condsim.sampling.partitions.method import ChainState
from condsim.sampling.randomness import Stream, stream
from condsim.sampling.storms.extension import StormExtender
from condsim.simulation.batches import Batch, batch_sizes, guarded
from condsim.simulation.checkpoint import Checkpoint
from condsim.simulation.event import Event
from condsim.simulation.plan import Plan
from condsim.simulation.storm_scale import StormScale, is_amount

_VALUES_IN_A_BATCH = 160_000


class StormEvent(Event):
    """One storm's totals. A dry gauge keeps its value, and is an upper bound on the Fréchet scale."""

    def __init__(self, model: Model, stations: Any, *observed: Any) -> None:
        if stations is None:
            raise InputError("One storm needs stations with its totals. Without them, see design_storms.")
        self._nu = model.nu
        super().__init__(model, stations, *observed)

    def frechet_bounds(self, margins: Margins) -> tuple[Floats, Floats]:
        stations, values, has_value = self.stations, self.values, ~np.isnan(self.values)
        self.scale = scale = StormScale(margins, stations, self._nu, is_amount(margins, stations, values))
        if scale.amount and (values < 0).any():
            row = int(np.nanargmin(values))
            raise InputError(
                f"{name_site(stations, row)} has the total {values[row]:g} {margins.units}, which is negative. "
                "Enter 0 for a dry gauge, or leave the station out."
            )
        bounds = (self.upper, self.lower) if margins.minima else (self.lower, self.upper)
        least, most = (np.where(has_value, values, bound) for bound in bounds)
        (low, faint), (high, _) = (scale.frechet(bound) for bound in (least, most))
        low, high = np.where(faint | np.isnan(least), 0.0, low), np.where(np.isnan(most), np.inf, high)
        # The annual event's own checks name a missing covariate, and a value above the margins' reach.
        unusable = np.isnan(low) | np.isnan(high) | np.isinf(low)
        if unusable.any():
            margins.to_frechet(least[unusable], stations[unusable])
            raise InputError(
                f"{name_site(stations, int(unusable.argmax()))} lacks a covariate that the margins need "
                f"({', '.join(margins.covariates)}). Enter it, or leave the station out."
            )
        if not low.any():
            raise InputError(
                "No station shows a storm: each is dry, only bounded above, or far below its usual yearly "
                "extreme. Choose another day, or check the units."
            )
        return low, high

    def bounded_storm(self, model: Model) -> BoundedStorm:
        lower, upper = self.conditions.lower, self.conditions.upper
        if laws.is_student(model.nu):  # such a storm may be negative, which a year's maximum cannot
            lower = np.where(lower > 0, lower, -np.inf)
        return BoundedStorm(model.gamma_between(self.xy, self.xy), lower, upper, model.nu)


class StormDrawer:
    """Target t is the layout's site[t], or left out where that is −1; `sites` are the others."""

    def __init__(
        self, layout: Layout, site: Integers, event: StormEvent, margins: Margins, sites: pd.DataFrame
    ) -> None:
        self._nu, self._site, self._scale = layout.model.nu, site[site >= 0], event.scale.at(sites)
        self._wanted, self._gauge_scale = site >= 0, event.scale.at(event.stations.iloc[event.distinct])
        self._generator, self._extender = field_generator(layout), StormExtender(layout)
        self._recorded = event.values[event.distinct]
        # The margins' errors are judged where they hold, which is not below the knot.
        stronger = np.minimum if margins.minima else np.maximum
        held = stronger(self._recorded, self._gauge_scale.at_knot)
        self._scatter = margins.scatter(sites, self._gauge_scale.sites, held)

    def draw(self, number: int, first: int, storms: Floats, rng: np.random.Generator) -> Batch:
        extended = np.vstack(list(self._extender.extend(storms, FieldSupply(self._generator, rng), rng)))
        z = laws.from_working(extended[:, self._site], self._nu)
        values = self._scale.values(z, partial(self._scatter.from_frechet, rng=rng))
        drawn = self._gauge_scale.values(laws.from_working(storms, self._nu))
        at_gauges, on_gauge = (
            np.where(np.isnan(self._recorded), drawn, self._recorded),
            self._site < storms.shape[1],
        )
        values[:, on_gauge] = at_gauges[:, self._site[on_gauge]]
        field = np.full((len(storms), len(self._wanted)), np.nan)
        field[:, self._wanted] = values
        labels, source = np.zeros(storms.shape, np.int16), np.zeros(field.shape, np.int16) - ~self._wanted
        return Batch(number, first, labels, field, source, ChainState(labels[-1]))


class StormPlan(Plan):
    """Each batch goes on from the end of one chain's burn-in, so it depends on no other batch."""

    event: StormEvent

    def attributes(self) -> dict[str, Any]:
        return super().attributes() | {"one_storm": 1}

    def stream(
        self, executor: Executor, folder: str | os.PathLike[str] | None = None, map_only: bool = False
    ) -> Iterator[tuple[Batch, Diagnostics]]:
        sizes = batch_sizes(self.n, int(np.clip(_VALUES_IN_A_BATCH // len(self.layout.sites), 2, 256)))
        checkpoint = Checkpoint(folder, *self.fingerprints(sizes)) if folder is not None else None
        inputs = replace(self.layout), self.site, self.event, self.margins, self.sites[self.site >= 0]
        drawer = executor.submit(guarded, StormDrawer, *inputs)
        law = executor.submit(guarded, self.event.bounded_storm, self.model)
        rngs = [stream(self.seed, Stream.BURN_IN, chain) for chain in range(CHAINS)]
        executor.wait(law)
        starts, diagnostics = executor.result(executor.submit(BoundedStorm.settle, law, rngs))

        resumed = 0
        for batch in checkpoint.batches() if checkpoint else ():
            resumed += 1
            yield batch, diagnostics._replace(draws=sum(sizes[:resumed]))
        executor.wait(drawer)
        tasks: deque[Any] = deque()
        first = sum(sizes[:resumed])
        for number, size in enumerate(sizes[resumed:], resumed):
            rng, start = stream(self.seed, Stream.FIELDS, number), starts[number % CHAINS]
            tasks.append(
                executor.submit(_draw, law, drawer, start, diagnostics.thin, number, first, size, rng)
            )
            first += size
            while tasks and (tasks[0].done() or len(tasks) > 2 * executor.width or first == self.n):
                batch = executor.result(tasks.popleft())
                if checkpoint:
                    checkpoint.save(batch)
                yield batch, diagnostics._replace(draws=batch.first + len(batch.labels))


def _draw(
    law: BoundedStorm,
    drawer: StormDrawer,
    start: Floats,
    thin: int,
    number: int,
    first: int,
    size: int,
    rng: np.random.Generator,
) -> Batch:
    # The first two are dropped, since other batches start from the same storm.
    return drawer.draw(number, first, law.draw(start, size + 2, thin, rng)[2:], rng)
