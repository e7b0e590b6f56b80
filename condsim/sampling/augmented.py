"""The augmented chain: its state holds every storm at every station, so no move needs an integral.

The storms f_j have the event as their maximum, and a density ∝ Π λ(f_j). Which storm hits each station
then follows the paper's law of partitions, and step 2 finds the storms already drawn at the stations.
"""

import numpy as np

from condsim.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.chain_storms import Storms, redraw_scales
from condsim.sampling.compiled import copy, kernel
from condsim.sampling.partitions import ChainState, PartitionMethod, Segment
from condsim.sampling.station_laws import StationLaws, station_laws
from condsim.sampling.station_moves import sweep_stations
from condsim.sampling.storm_moves import redraw_storm


class Augmented(PartitionMethod):
    name = "augmented"
    joint_rate = 0.3

    def __init__(self, gamma: Floats, y: Floats, nu: float) -> None:
        super().__init__(gamma, y, nu)
        self._law = station_laws(gamma, y, nu)

    def start(self, labels: Integers) -> ChainState:
        """Storms that fall away from the stations they hit."""
        storms = np.empty((labels.max() + 1, len(labels)))
        for storm, row in enumerate(storms):
            away = self.gamma[labels == storm].min(axis=0)
            row[:] = self.y - (self.y if laws.is_student(self.nu) else 1.0) * (away + np.sqrt(away))
        return ChainState(labels, storms)

    def sweep_seconds(self, storms: float) -> float:
        stations = len(self.y)
        return (storms + 1) * stations * (1.5e-7 + 4e-10 * stations)

    def advance(
        self, state: ChainState, count: int, thin: int, rng: np.random.Generator, with_storms: bool
    ) -> Segment:
        assert state.storms is not None
        stations, present = len(self.y), len(state.storms)
        values = np.zeros((stations + 1, stations))
        values[:present] = state.storms
        size = np.bincount(state.labels, minlength=stations + 1)
        storms = Storms(
            values, np.ones(stations + 1), size, state.labels.astype(np.int64), np.array([present])
        )
        labels = np.empty((count, stations), np.int16)
        kept = _run(storms, self._law, self.joint_rate, thin, with_storms, labels, rng)
        last = ChainState(labels[-1], kept[-storms.count[0] :].copy())
        return Segment(labels, kept if with_storms else None, last)


@kernel
def _run(
    storms: Storms,
    law: StationLaws,
    joint_rate: float,
    thin: int,
    keep_all: bool,
    labels: Integers,
    rng: np.random.Generator,
) -> Floats:
    """Fill `labels`, and return the storms of every draw, or of the last alone."""
    draws, stations = labels.shape
    kept, used = np.empty((4, stations)), 0
    for draw in range(draws):
        for _ in range(thin):
            redraw_scales(storms, law, rng)
            sweep_stations(storms, law, rng)
            for storm in range(storms.count[0]):
                if 1 < storms.size[storm] < stations and rng.random() < joint_rate:
                    redraw_storm(storms, storm, law, rng)
        used = used if keep_all else 0
        if used + storms.count[0] > len(kept):
            grown = np.empty((2 * (used + storms.count[0]), stations))
            copy(grown.ravel(), kept.ravel(), used * stations)
            kept = grown
        renamed, first = np.full(storms.count[0], -1), used
        for i in range(stations):
            owner = storms.owner[i]
            if renamed[owner] < 0:
                renamed[owner] = used - first
                copy(kept[used], storms.values[owner], stations)
                used += 1
            labels[draw, i] = renamed[owner]
    return kept[:used]
