"""The augmented chain: its state holds every storm at every station, so no move needs an integral.

The storms f_j have the event as their maximum, and a density ∝ Π λ(f_j). Which storm hits each station
then follows the paper's law of partitions, and step 2 finds the storms already drawn at the stations.
"""

from functools import cached_property

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.compiled import copy, kernel
from condsim.sampling.partitions.chain_storms import Storms, redraw_scales, working_storms
from condsim.sampling.partitions.conditions import Conditions
from condsim.sampling.partitions.level_moves import redraw_levels
from condsim.sampling.partitions.method import ChainState, PartitionMethod, Segment
from condsim.sampling.partitions.new_storms import Births, plan_births
from condsim.sampling.partitions.particle_moves import CROSSINGS, Crossing, plan_crossings, redraw_state
from condsim.sampling.partitions.particles import Particles, empty_particles
from condsim.sampling.partitions.probes import Probes, plan_probes, read_probes
from condsim.sampling.partitions.station_moves import sweep_stations
from condsim.sampling.partitions.storm_moves import redraw_storm
from condsim.sampling.storms.station_laws import StationLaws, station_laws

_JOINT_REDRAW_CHANCE = 0.3
_LOCAL_SWEEPS = 4


class Augmented(PartitionMethod):
    """A sweep visits every station; with particles, it is one whole-state move and a few such visits."""

    name = "augmented"

    def __init__(
        self,
        gamma: Floats,
        y: Floats,
        nu: float,
        conditions: Conditions | None = None,
        probes: Floats | None = None,
    ) -> None:
        """`probes` is the semivariogram from a few targets to the stations."""
        super().__init__(gamma, y, nu, conditions)
        self._law = station_laws(gamma, y, nu)
        self._births = plan_births(self._law, np.full(len(y), len(y)))
        self._probes = plan_probes(self._law, np.empty((0, len(y))) if probes is None else probes)
        if len(y) > 1:
            self.particle_counts = (0, 8, 32, 128, 512) if len(y) <= 32 else (0, 16, 64, 256, 1024)

    def start(self, labels: Integers) -> ChainState:
        """Storms that fall away from the stations they hit."""
        storms = np.empty((labels.max() + 1, len(labels)))
        for storm, row in enumerate(storms):
            away = self.gamma[labels == storm].min(axis=0)
            row[:] = self.y - (self.y if laws.is_student(self.nu) else 1.0) * (away + np.sqrt(away))
        return ChainState(labels, storms)

    def sweep_seconds(self, storms: float, particles: int) -> float:
        stations = len(self.y)
        local = (storms + 1) * stations * (1.5e-7 + 4e-10 * stations)
        if not particles:
            return local
        return _LOCAL_SWEEPS * local + particles * (storms + 1) * stations * (8e-8 + 1e-10 * stations)

    def burn_in_seconds(self) -> float:
        """A small event that needs more is one that the model finds absurd, and the user should hear so soon."""
        return min(max(3.0, len(self.y) ** 2 / 200), super().burn_in_seconds())

    def advance(
        self, state: ChainState, count: int, thin: int, rng: np.random.Generator, with_storms: bool
    ) -> Segment:
        assert state.storms is not None
        stations, storms = len(self.y), working_storms(state.labels, state.storms)
        labels, particles = np.empty((count, stations), np.int16), empty_particles(state.particles, stations)
        # Planning takes seconds for a large network, so a chain without particles gets stand-ins.
        stand_in = Crossing(np.arange(stations), self._law, self._births, self._law.y, self.conditions.known)
        planned = self._crossings if state.particles else (stand_in,) * CROSSINGS
        # The kernel writes the values of bounded stations into the laws, which other chains share.
        y = state.storms.max(axis=0)
        law, traces = self._law._replace(y=y), np.empty((count, 2 + len(self._probes.offset)))
        crossings = tuple(one._replace(law=one.law._replace(y=y.copy())) for one in planned)
        visits = _LOCAL_SWEEPS if state.particles else 1
        kept = _run(
            storms,
            law,
            self._births,
            self.conditions,
            self._probes,
            crossings,
            particles,
            visits,
            thin,
            with_storms,
            labels,
            traces,
            rng,
        )
        last = state._replace(labels=labels[-1], storms=kept[-storms.present[0] :].copy())
        traces[:, :2] *= [self.conditions.labelled, self.conditions.bounded]
        return Segment(labels, kept if with_storms else None, last, traces.T)

    @cached_property
    def _crossings(self) -> tuple[Crossing, ...]:
        return plan_crossings(self.gamma, self.y, self.nu, self.conditions.known)


@kernel
def _run(
    storms: Storms,
    law: StationLaws,
    births: Births,
    conditions: Conditions,
    probes: Probes,
    crossings: tuple[Crossing, ...],
    particles: Particles,
    visits: int,
    thin: int,
    keep_all: bool,
    labels: Integers,
    traces: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Fill `labels` and `traces`, and return the storms of every draw, or of the last alone."""
    draws, stations = labels.shape
    kept, used = np.empty((4, stations)), 0
    for draw in range(draws):
        for _ in range(thin):
            if len(particles.storms):
                redraw_state(storms, crossings[int(rng.random() * CROSSINGS)], particles, rng)
            for _ in range(visits):
                redraw_scales(storms, law, rng)
                sweep_stations(storms, law, births, conditions.known, rng)
                redraw_levels(storms, law, births, conditions, rng)
                for storm in range(storms.present[0]):
                    if 1 < storms.size[storm] < stations and rng.random() < _JOINT_REDRAW_CHANCE:
                        redraw_storm(storms, storm, law, rng)
        traces[draw, 0] = traces[draw, 1] = 0.0
        for i in range(stations):
            traces[draw, 1] += law.y[i]
            for storm in range(storms.present[0]):
                traces[draw, 0] += storms.values[storm, i] / storms.present[0]
        read_probes(storms, probes, rng, traces[draw, 2:])
        used = used if keep_all else 0
        if used + storms.present[0] > len(kept):
            grown = np.empty((2 * (used + storms.present[0]), stations))
            copy(grown.ravel(), kept.ravel(), used * stations)
            kept = grown
        renamed, first = np.full(storms.present[0], -1), used
        for i in range(stations):
            owner = storms.owner[i]
            if renamed[owner] < 0:
                renamed[owner] = used - first
                copy(kept[used], storms.values[owner], stations)
                used += 1
            labels[draw, i] = renamed[owner]
    return kept[:used]
