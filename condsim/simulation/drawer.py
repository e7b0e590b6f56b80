"""From a batch of partitions to values at the targets, in the margins' units."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from condsim.core.checks import Floats, Integers
from condsim.margins.base import Margins, Scatter
from condsim.models import laws
from condsim.sampling.fields.layout import Layout
from condsim.sampling.partitions.method import Segment
from condsim.sampling.sampler import Sampler
from condsim.simulation.batches import Batch
from condsim.simulation.event import Event


@dataclass(frozen=True)
class Drawer:
    """Target t is the sampler's site[t], or left out where that is −1."""

    sampler: Sampler
    site: Integers
    station_values: Floats
    margins: Margins
    scatter: Scatter
    on_bound: Integers  # among the wanted targets
    bound_sites: pd.DataFrame

    @staticmethod
    def build(
        layout: Layout, site: Integers, event: Event, margins: Margins, wanted_sites: pd.DataFrame
    ) -> "Drawer":
        sampler = Sampler(layout, np.unique(site[site >= layout.stations]), event.y)
        values = event.values[event.distinct]
        scatter = margins.scatter(wanted_sites, event.stations.iloc[event.distinct], values)
        on_bound = np.flatnonzero(np.isin(site[site >= 0], np.flatnonzero(np.isnan(values))))
        return Drawer(
            sampler,
            site,
            values,
            margins,
            scatter,
            on_bound,
            event.stations.iloc[event.distinct[site[site >= 0][on_bound]]],
        )

    def draw(self, number: int, first: int, segment: Segment, rng: np.random.Generator) -> Batch:
        top, source = self.sampler.draw(segment.labels, segment.storms, rng)
        wanted = self.site >= 0
        z = laws.from_working(top.take(self.site[wanted], axis=1), self.sampler.layout.model.nu)
        field, source = self.scatter.from_frechet(z, rng), source.take(self.site, axis=1)
        if self.on_bound.size:  # the margins that its bounds were converted with
            field[:, self.on_bound] = self.margins.from_frechet(z[:, self.on_bound], self.bound_sites)
        if not wanted.all():
            values, field = field, np.full(source.shape, np.nan)
            field[:, wanted], source[:, ~wanted] = values, -1
        on_station = np.isin(self.site, np.flatnonzero(~np.isnan(self.station_values)))
        field[:, on_station] = self.station_values[self.site[on_station]]
        return Batch(number, first, segment.labels, field, source, segment.state)
