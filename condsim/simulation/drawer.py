"""From a batch of partitions to values at the targets, in the margins' units."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from condsim.core.checks import Floats, Integers
from condsim.margins.base import Margins
from condsim.models import laws
from condsim.sampling.fields.layout import Layout
from condsim.sampling.partitions.method import Segment
from condsim.sampling.sampler import Sampler
from condsim.simulation.batches import Batch
from condsim.simulation.event import Event


@dataclass(frozen=True)
class Drawer:
    """Target t is the sampler's site[t], or left out where that is −1; `wanted_sites` are the others."""

    sampler: Sampler
    site: Integers
    station_values: Floats
    margins: Margins
    wanted_sites: pd.DataFrame

    @staticmethod
    def build(
        layout: Layout, site: Integers, event: Event, margins: Margins, wanted_sites: pd.DataFrame
    ) -> "Drawer":
        sampler = Sampler(layout, np.unique(site[site >= layout.stations]), event.y)
        return Drawer(sampler, site, event.values[event.distinct], margins, wanted_sites)

    def draw(self, number: int, first: int, segment: Segment, rng: np.random.Generator) -> Batch:
        top, source = self.sampler.draw(segment.labels, segment.storms, rng)
        wanted = self.site >= 0
        z = laws.from_working(top.take(self.site[wanted], axis=1), self.sampler.layout.model.nu)
        field, source = self.margins.from_frechet(z, self.wanted_sites), source.take(self.site, axis=1)
        if not wanted.all():
            values, field = field, np.full(source.shape, np.nan)
            field[:, wanted], source[:, ~wanted] = values, -1
        on_station = wanted & (self.site < len(self.station_values))
        field[:, on_station] = self.station_values[self.site[on_station]]
        return Batch(number, first, segment.labels, field, source, segment.state)
