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
from condsim.sampling.partitions.diagnostics import FIRST_OF_THE_MAP
from condsim.sampling.partitions.level_moves import redraw_levels
from condsim.sampling.partitions.method import ChainState, PartitionMethod, Segment
from condsim.sampling.partitions.new_storms import Births, plan_births
from condsim.sampling.partitions.particle_moves import CROSSINGS, Crossing, plan_crossings, redraw_state
from condsim.sampling.partitions.particles import Particles, empty_particles
from condsim.sampling.partitions.probes import Probes, plan_probes, trace_storms
from condsim.sampling.partitions.reflections import reflect_storms
from condsim.sampling.partitions.station_moves import sweep_stations
from condsim.sampling.partitions.storm_moves import redraw_storm
from condsim.sampling.storms.station_laws import StationLaws, station_laws

# A joint redraw costs the cube of a storm's size, and in a large network the reflections do most of its work.
_JOINT_REDRAW_CHANCE, _JOINT_REDRAW_STATIONS = 0.2, 150
_VISITS_WITH_PARTICLES = 2
# A large network has many small storms, which come and go fast enough if fewer stations try a birth.
_MOST_BIRTHS = 300


class Augmented(PartitionMethod):
    """A sweep is one visit of the local moves; with particles, it is one whole-state move and a few such visits."""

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
        stations, self._law = len(y), station_laws(gamma, y, nu)
        self._births = plan_births(self._law, np.full(stations, stations))
        self._probes = plan_probes(self._law, np.empty((0, stations)) if probes is None else probes)
        # A storm's broad shape is about this many times freer than one station's value given the others.
        freedom = np.sqrt(np.median(np.diag(self._law.precision)) * gamma.mean() * stations)
        self._reflections = round(min(freedom / 4, 4 + stations / 15))
        if stations > 1:
            counts = (8, 32, 128, 512) if stations <= 32 else (16, 64, 256, 1024)
            self.particle_counts = (0, *counts[stations > 128 :])

    def start(self, labels: Integers) -> ChainState:
        """Storms that fall away from the stations they hit."""
        storms = np.empty((labels.max() + 1, len(labels)))
        for storm, row in enumerate(storms):
            away = self.gamma[labels == storm].min(axis=0)
            row[:] = self.y - (self.y if laws.is_student(self.nu) else 1.0) * (away + np.sqrt(away))
        return ChainState(labels, storms)

    def sweep_seconds(self, storms: float, particles: int) -> float:
        stations = len(self.y)
        reflected = self._reflections * min(storms, 3 + storms / 4) * (3e-8 + 8e-11 * stations)
        visit = stations * ((storms + 1) * (1.5e-7 + 1.5e-10 * stations) + reflected)
        if not particles:
            return visit
        return _VISITS_WITH_PARTICLES * visit + particles * (storms + 1) * stations * (
            7e-8 + 1e-10 * stations
        )

    def burn_in_seconds(self) -> float:
        """A small event that needs more is one that the model finds absurd, and the user should hear so soon."""
        return min(max(1.0, len(self.y) ** 2 / 1000), super().burn_in_seconds())

    def advance(
        self, state: ChainState, count: int, thin: int, rng: np.random.Generator, with_storms: bool
    ) -> Segment:
        assert state.storms is not None
        stations, storms = len(self.y), working_storms(state.labels, state.storms)
        labels = np.empty((count, stations), np.int16)
        particles = empty_particles(state.particles, stations, rng)
        # Planning takes seconds for a large network, so a chain without particles gets stand-ins.
        unused = self._law, self._births, self._law.y, self.conditions.known, np.empty((0, 0, 0))
        stand_in = Crossing(np.arange(stations), *unused)
        planned = self._crossings if state.particles else (stand_in,) * CROSSINGS
        # The kernel writes the values of bounded stations into the laws, which other chains share.
        y = state.storms.max(axis=0)
        crossings = tuple(one._replace(law=one.law._replace(y=y.copy())) for one in planned)
        plans = self._law._replace(y=y), self._births, self.conditions, self._probes, crossings
        effort = _VISITS_WITH_PARTICLES if state.particles else 1, self._reflections, thin
        traces = np.zeros((count * thin, FIRST_OF_THE_MAP + len(self._probes.offset)))
        kept = _run(storms, *plans, particles, *effort, with_storms, labels, traces, rng)
        last = state._replace(labels=labels[-1], storms=kept[-storms.present[0] :].copy())
        traces[:, :FIRST_OF_THE_MAP] *= [1, 1, self.conditions.labelled, self.conditions.bounded]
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
    reflections: int,
    thin: int,
    keep_all: bool,
    labels: Integers,
    traces: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Fill `labels` and `traces`, and return the storms of every draw, or of the last alone."""
    draws, stations = labels.shape
    kept, used = np.empty((4, stations)), 0
    joint_chance = _JOINT_REDRAW_CHANCE * min(1.0, _JOINT_REDRAW_STATIONS / stations)
    for draw in range(draws):
        for sweep in range(draw * thin, (draw + 1) * thin):
            if len(particles.storms):
                redraw_state(storms, crossings[int(rng.random() * CROSSINGS)], particles, rng)
            for _ in range(visits):
                redraw_scales(storms, law, rng)
                sweep_stations(storms, law, births, conditions.known, _MOST_BIRTHS / stations, rng)
                least = 1 + int((2 + stations / 64) * rng.random())
                reflect_storms(storms, law, conditions.known, least, reflections)
                redraw_levels(storms, law, births, conditions, rng)
                for storm in range(storms.present[0]):
                    if 1 < storms.size[storm] < stations and rng.random() < joint_chance:
                        redraw_storm(storms, storm, law, rng)
            trace_storms(storms, law.y, probes, rng, traces[sweep])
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
