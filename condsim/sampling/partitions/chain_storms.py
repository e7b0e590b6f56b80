"""The augmented chain's working state: storms at all the stations, whose maximum is the event."""

from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.compiled import copy, dot, routine
from condsim.sampling.fields.triangles import row_start
from condsim.sampling.storms.station_laws import StationLaws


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


@routine
def give_station(storms: Storms, station: int, storm: int) -> None:
    """Make `storm` the station's owner, and drop the former owner if it hits nothing now."""
    former = storms.owner[station]
    storms.owner[station] = storm
    storms.size[storm] += 1
    storms.size[former] -= 1
    if storms.size[former] == 0:
        drop_storm(storms, former)


@routine
def drop_storm(storms: Storms, storm: int) -> None:
    last = storms.present[0] - 1
    copy(storms.values[storm], storms.values[last], len(storms.owner))
    storms.scale[storm], storms.size[storm] = storms.scale[last], storms.size[last]
    storms.size[last], storms.present[0] = 0, last
    for station in range(len(storms.owner)):
        if storms.owner[station] == last:
            storms.owner[station] = storm


@routine
def redraw_scales(storms: Storms, law: StationLaws, rng: np.random.Generator) -> None:
    stations = len(law.y)
    if laws.is_student(law.nu):
        for storm in range(storms.present[0]):
            values, square = storms.values[storm], 0.0
            for i in range(stations):
                square += values[i] * dot(law.precision[i], values, stations)
            storms.scale[storm] = laws.draw_scale(square, stations, law.nu, rng)


@routine
def draw_station_field(law: StationLaws, span: int, rng: np.random.Generator, field: Floats) -> None:
    """The Gaussian field at the first `span` stations."""
    for i in range(span):
        field[i] = rng.standard_normal()
    for i in range(span - 1, -1, -1):
        field[i] = dot(law.field_factor[row_start(i) :], field, i + 1)
