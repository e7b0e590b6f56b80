"""The augmented chain's working state: storms at all the stations, whose maximum is the event."""

from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.compiled import copy, dot, light_routine
from condsim.sampling.fields.base import Matrix
from condsim.sampling.fields.triangles import row_start
from condsim.sampling.storms.station_laws import StationLaws

BLOCK = 4


class Storms(NamedTuple):
    """The first present[0] rows of `values` are storms; storm j hits size[j] stations, and owner[i] hits station i.

    Given its `scale`, an extremal-t storm is Gaussian, so one set of moves serves both families.
    """

    values: Floats
    scale: Floats
    size: Integers
    owner: Integers
    present: Integers


def working_storms(labels: Integers, values: Floats) -> Storms:
    """With a spare row for every storm that could be born."""
    rows = len(labels) + 1
    room = np.zeros((rows, len(labels)))
    room[: len(values)] = values
    size = np.bincount(labels, minlength=rows)
    return Storms(room, np.ones(rows), size, labels.astype(np.int64), np.array([len(values)]))


@light_routine
def give_station(storms: Storms, station: int, storm: int) -> None:
    """Make `storm` the station's owner, and drop the former owner if it hits nothing now."""
    former = storms.owner[station]
    storms.owner[station] = storm
    storms.size[storm] += 1
    storms.size[former] -= 1
    if storms.size[former] == 0:
        drop_storm(storms, former)


@light_routine
def drop_storm(storms: Storms, storm: int) -> None:
    last = storms.present[0] - 1
    copy(storms.values[storm], storms.values[last], len(storms.owner))
    storms.scale[storm], storms.size[storm] = storms.scale[last], storms.size[last]
    storms.size[last], storms.present[0] = 0, last
    for station in range(len(storms.owner)):
        if storms.owner[station] == last:
            storms.owner[station] = storm


@light_routine
def find_pulls(
    values: Matrix, chosen: Integers, count: int, precision: Matrix, first: int, pull: Floats
) -> None:
    """pull[b, n] = precision[first + b] · values[chosen[n]] for a BLOCK of stations.

    Storms go two at a time, so that each number read from memory is used often; `chosen` and `pull` have a spare place.
    """
    last = len(precision) - 1
    second, third, fourth = min(first + 1, last), min(first + 2, last), min(first + 3, last)
    for n in range(0, count, 2):
        one, two = chosen[n], chosen[n + 1]
        a = b = c = d = e = f = g = h = precision.dtype.type(0)
        for s in range(last + 1):
            a += precision[first, s] * values[one, s]
            b += precision[second, s] * values[one, s]
            c += precision[third, s] * values[one, s]
            d += precision[fourth, s] * values[one, s]
            e += precision[first, s] * values[two, s]
            f += precision[second, s] * values[two, s]
            g += precision[third, s] * values[two, s]
            h += precision[fourth, s] * values[two, s]
        pull[0, n], pull[1, n], pull[2, n], pull[3, n] = a, b, c, d
        pull[0, n + 1], pull[1, n + 1], pull[2, n + 1], pull[3, n + 1] = e, f, g, h


@light_routine
def redraw_scales(storms: Storms, law: StationLaws, rng: np.random.Generator) -> None:
    stations = len(law.y)
    if laws.is_student(law.nu):
        for storm in range(storms.present[0]):
            values, square = storms.values[storm], 0.0
            for i in range(stations):
                square += values[i] * dot(law.precision[i], values, stations)
            storms.scale[storm] = laws.draw_scale(square, stations, law.nu, rng)


@light_routine
def draw_station_field(law: StationLaws, span: int, rng: np.random.Generator, field: Floats) -> None:
    """The Gaussian field at the first `span` stations."""
    for i in range(span):
        field[i] = rng.standard_normal()
    for i in range(span - 1, -1, -1):
        field[i] = dot(law.field_factor[row_start(i) :], field, i + 1)
