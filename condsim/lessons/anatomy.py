"""The sampler taken apart, for teaching: single storms and single moves, on the unit Fréchet scale."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaln, softmax

from condsim.core.checks import Floats, Integers
from condsim.margins import UnitFrechet
from condsim.models import Model, laws
from condsim.sampling.fields.base import FieldSupply
from condsim.sampling.partitions.blocks import labels_of
from condsim.sampling.partitions.chains import partition_method
from condsim.sampling.partitions.gibbs import Gibbs, options_for
from condsim.sampling.randomness import Stream, settle_seed, stream
from condsim.sampling.sampler import Sampler, storm_counts
from condsim.simulation.event import Event
from condsim.simulation.simulation import Simulation

# Far more than the few stations of a lesson need to forget their start.
_SWEEPS = 1000


class Anatomy(NamedTuple):
    """One draw: the stations' labels, their storms, the other storms that show somewhere, and the maximum."""

    storm: Integers
    extremal: Floats
    sub_extremal: Floats
    field: Floats


class Move(NamedTuple):
    """One Gibbs update: the partitions that `station` could make, their probabilities, and the outcome."""

    station: int
    options: list[Integers]
    probabilities: Floats
    chosen: int
    storm: Integers


def dissect(
    model: Model, targets: Any, stations: Any = None, values: Any = None, seed: int | None = None
) -> Anatomy:
    problem = Simulation(model, targets, stations, values, 1, seed)
    layout, site, event = problem.plan.layout, problem.plan.site, problem.plan.event
    rng, count = stream(problem.seed, Stream.LESSON), layout.stations
    sampler = Sampler(layout, np.unique(site[site >= count]), event.y)
    method = partition_method("auto", model.gamma_between(event.xy, event.xy), event.y, model.nu)
    labels, storms, *_ = method.advance(method.start(np.zeros(count, np.int16)), 1, _SWEEPS, rng, True)

    supply = FieldSupply(sampler.generator, rng)
    maxima = sampler.station_storms(labels, None, supply, rng)
    extremal = np.empty((0, len(layout.sites)))
    if sampler.extender and storms is not None:
        extremal = np.vstack(list(sampler.extender.extend(storms, supply, rng)))
        maxima.top[0, count:] = extremal.max(axis=0)[count:]
    # Given one field at a time, the kernel leaves each storm that it completes in that field.
    progress, kept = sampler.start_background(storm_counts(labels)), {}
    while progress.cursor[0] == 0:
        field, label = supply.peek(32)[:1], int(progress.labels[0])
        supply.consume(sampler.continue_background(maxima, progress, field, rng))
        if progress.labels[0] > label:
            kept[label] = field[0]
    showing = np.array([kept[label] for label in np.unique(maxima.source) if label in kept])
    parts = extremal, showing.reshape(-1, len(layout.sites)), maxima.top[0]
    return Anatomy(labels[0, event.place], *(laws.from_working(part[..., site], model.nu) for part in parts))


def spectral_storms(model: Model, targets: Any, count: int, seed: int | None = None) -> Floats:
    """The `count` largest terms ζ_i Y_i of the process's definition; Brown–Resnick's Y is 1 at the middle target."""
    problem = Simulation(model, targets, seed=seed)
    layout, nu, rng = problem.plan.layout, model.nu, stream(problem.seed, Stream.LESSON)
    generator = Sampler(layout, np.empty(0, int), np.empty(0)).generator
    # A stream each, so that asking for more storms keeps the earlier ones.
    fields = np.vstack([generator.draw(1, stream(problem.seed, Stream.LESSON, i)) for i in range(count)])
    if laws.is_student(nu):
        log_mean = (nu / 2 - 1) * np.log(2) + gammaln((nu + 1) / 2) - np.log(np.pi) / 2
        shapes = laws.from_working(fields, nu) * np.exp(-log_mean)
    else:
        middle = problem.plan.site[len(problem.plan.site) // 2]
        shapes = np.exp(
            fields - fields[:, [middle]] - model.gamma_between(layout.sites[[middle]], layout.sites)
        )
    return shapes[:, problem.plan.site] / rng.standard_exponential(count).cumsum()[:, None]


def gibbs_moves(model: Model, stations: Any, values: Any, count: int, seed: int | None = None) -> list[Move]:
    """The first moves of the paper's sampler, from a storm for each station."""
    event, rng = Event(model, stations, values, UnitFrechet()), stream(settle_seed(seed), Stream.LESSON)
    size = len(event.y)
    weight = Gibbs(model.gamma_between(event.xy, event.xy), event.y, model.nu).weights.log_weight
    blocks, moves = [1 << station for station in range(size)], []
    for _ in range(count):
        station = int(rng.integers(size))
        bit = 1 << station
        hosts = options_for(blocks, bit)
        probabilities = softmax([weight(host | bit) - weight(host) for host in hosts])
        outcomes = [[*hosts[:i], host | bit, *hosts[i + 1 :]] for i, host in enumerate(hosts)]
        options = [np.array(labels_of(outcome, size))[event.place] for outcome in outcomes]
        chosen = int(rng.choice(len(hosts), p=probabilities))
        blocks = [block for block in outcomes[chosen] if block]
        moves.append(Move(int(event.distinct[station]), options, probabilities, chosen, options[chosen]))
    return moves
