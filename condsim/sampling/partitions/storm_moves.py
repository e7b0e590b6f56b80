"""The augmented chain's move on one whole storm: all its values below the event are redrawn together.

One-station moves shift a smooth storm very slowly. Given the stations it hits, the storm is Gaussian below the
event, and exact Hamiltonian motion (Pakman and Paninski 2014) crosses that law in one move.
"""

import math

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.compiled import add_multiple, dot, routine
from condsim.sampling.fields.triangles import finish_row, row_start, solve_lower
from condsim.sampling.partitions.chain_storms import Storms, draw_station_field
from condsim.sampling.storms.station_laws import StationLaws


@routine
def redraw_storm(storms: Storms, storm: int, law: StationLaws, rng: np.random.Generator) -> None:
    stations, nu, values = len(law.y), law.nu, storms.values[storm]
    hits, free = np.empty(storms.size[storm], np.int64), np.empty(stations - storms.size[storm], np.int64)
    found = 0
    for i in range(stations):
        if storms.owner[i] == storm:
            hits[found] = i
            found += 1
        else:
            free[i - found] = i
    anchor, known = hits[-1], hits[:-1]
    level, away = law.y[anchor], law.gamma[anchor]
    factor, cross = _condition(anchor, known, free, law)

    field, white, white_field = np.empty(stations), np.empty(len(known)), np.empty(len(known))
    draw_station_field(law, stations, rng, field)
    at_anchor = field[anchor]
    for i in range(stations):
        field[i] -= (1.0 - laws.anchor_decay(nu) * away[i]) * at_anchor
    for n in range(len(known)):
        white[n] = law.y[known[n]] - laws.storm_mean(level, away[known[n]], nu)
        white_field[n] = field[known[n]]
    solve_lower(factor, white, len(known))
    solve_lower(factor, white_field, len(known))
    room, position, velocity = np.empty(len(free)), np.empty(len(free)), np.empty(len(free))
    for n in range(len(free)):
        mean = laws.storm_mean(level, away[free[n]], nu) + dot(cross[n], white, len(known))
        room[n], position[n] = law.y[free[n]] - mean, values[free[n]] - mean
        velocity[n] = storms.scale[storm] * (field[free[n]] - dot(cross[n], white_field, len(known)))

    if not _bounce(position, velocity, room, anchor, free, cross, law, (0.25 + 0.25 * rng.random()) * np.pi):
        return
    # The scale's law given the hits alone is proposed, and stretches the deviation with it.
    scale = laws.draw_scale(level * level + dot(white, white, len(known)), len(hits), nu, rng)
    stretch = scale / storms.scale[storm]
    for n in range(len(free)):
        if stretch * position[n] > room[n]:
            stretch = 1.0
            break
    storms.scale[storm] *= stretch
    for n in range(len(free)):
        values[free[n]] = law.y[free[n]] - max(room[n] - stretch * position[n], 0.0)


@routine
def _condition(anchor: int, known: Integers, free: Integers, law: StationLaws) -> tuple[Floats, Floats]:
    """The packed factor L of the known stations, and a row L⁻¹ C(known, s) for each free one."""
    away, count = law.gamma[anchor], len(known)
    factor, cross = np.empty(row_start(count)), np.empty((len(free), count))
    for n in range(count):
        row, between = factor[row_start(n) :], law.gamma[known[n]]
        for m in range(n + 1):
            row[m] = laws.anchored_covariance(away[known[n]], away[known[m]], between[known[m]], law.nu)
        finish_row(factor, n)
    for n in range(len(free)):
        row, between = cross[n], law.gamma[free[n]]
        for m in range(count):
            row[m] = laws.anchored_covariance(away[free[n]], away[known[m]], between[known[m]], law.nu)
        solve_lower(factor, row, count)
    return factor, cross


@routine
def _bounce(
    position: Floats,
    velocity: Floats,
    room: Floats,
    anchor: int,
    free: Integers,
    cross: Floats,
    law: StationLaws,
    duration: float,
) -> bool:
    """Follow position·cos t + velocity·sin t, reflecting off position = room.

    A path with too many bounces is abandoned; so would its reverse be, which keeps the move exact.
    """
    size, away = len(free), law.gamma[anchor]
    # Columns of the conditional covariance; the same few walls are hit again and again.
    columns, ready = np.empty((size, size)), np.zeros(size, np.bool_)
    nearness = np.empty(size)
    for _ in range(100 + 2 * size):
        # With u = tan(t/2), a wall is met at the first root of a quadratic; nearness is 1/u.
        for n in range(size):
            gap = max(room[n] - position[n], 1e-300)
            square = velocity[n] ** 2 - gap * (room[n] + position[n])
            root = math.sqrt(max(square, 0.0))
            ahead = (velocity[n] + root) / gap
            behind = -(room[n] + position[n]) / (root - velocity[n])  # the same value, without cancellation
            nearness[n] = 0.0 if square <= 0 else ahead if velocity[n] > 0 else behind
        wall, nearest = -1, 1.0 / math.tan(duration / 2)
        for n in range(size):
            if nearness[n] > nearest:
                wall, nearest = n, nearness[n]
        u = 1.0 / nearest
        cos, sin = (1 - u * u) / (1 + u * u), 2 * u / (1 + u * u)
        for n in range(size):
            position[n], velocity[n] = (
                cos * position[n] + sin * velocity[n],
                cos * velocity[n] - sin * position[n],
            )
        if wall < 0:
            return True
        duration = max(duration - 2 * math.atan(u), 1e-300)
        column, between = columns[wall], law.gamma[free[wall]]
        if not ready[wall]:
            ready[wall] = True
            for n in range(size):
                column[n] = laws.anchored_covariance(
                    away[free[wall]], away[free[n]], between[free[n]], law.nu
                )
                column[n] -= dot(cross[wall], cross[n], cross.shape[1])
        add_multiple(velocity, -2.0 * velocity[wall] / column[wall], column, size)
    return False
