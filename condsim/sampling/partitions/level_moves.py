"""The augmented chain's moves on the values of stations that have only bounds.

Such a value y is part of the state, whose density then has the factor exp{−V(y)}: the chance that no storm outside
the state passes y. It is never computed. A value may fall only as far as the highest of those *unseen* storms, which
are drawn afresh by thinning. No move waits for a storm to pass a bound, so a rare bound costs no more than any.
"""

import math

import numpy as np

from condsim.core.checks import Floats
from condsim.models import laws
from condsim.sampling.compiled import dot, light_routine, routine
from condsim.sampling.normal import normal_between
from condsim.sampling.partitions.chain_storms import Storms
from condsim.sampling.partitions.conditions import Conditions
from condsim.sampling.partitions.new_storms import Births, propose_birth
from condsim.sampling.storms.station_laws import StationLaws

# One move changes 1/z by less than this, which is also the most proposals that it expects to thin.
_REACH = 32.0
_SHIFTS = 3


@routine
def redraw_levels(
    storms: Storms, law: StationLaws, births: Births, conditions: Conditions, rng: np.random.Generator
) -> None:
    """Move each bounded station's value, in `law.y`, and then each storm that hits only such stations."""
    y, nu, stations = law.y, law.nu, len(law.y)
    lower, upper, _ = conditions
    pinned, floor, scratch = np.zeros(storms.present[0]), np.empty(stations), np.empty((3, stations))
    for i in range(stations):
        owner = storms.owner[i]
        if lower[i] == upper[i]:
            pinned[owner] = 1.0
        elif stations > 1:
            # A window with a random offset is the same window from each of its points, so it can be moved in.
            behind = _REACH * rng.random()
            low = max(lower[i], _runner_up(storms, i), _level_after(y[i], _REACH - behind, nu))
            low = _highest_unseen(i, low, law, births, rng, scratch)
            high = min(upper[i], _level_after(y[i], -behind, nu))
            row, values = law.precision[i], storms.values[owner]
            mean = y[i] - (dot(row, values, stations) - law.linear[i]) / row[i]
            spread = storms.scale[owner] / math.sqrt(row[i])
            drawn = mean + spread * normal_between((low - mean) / spread, (high - mean) / spread, rng)
            if low < drawn < high:
                y[i] = values[i] = drawn
    for storm in range(len(pinned)):
        if not pinned[storm]:
            for i in range(stations):
                floor[i] = max(lower[i], _runner_up(storms, i))
            for _shift in range(_SHIFTS):
                _shift_storm(storms, storm, law, births, floor, upper, rng, scratch)


@light_routine
def _shift_storm(
    storms: Storms,
    storm: int,
    law: StationLaws,
    births: Births,
    floor: Floats,
    upper: Floats,
    rng: np.random.Generator,
    scratch: Floats,
) -> None:
    """A Metropolis step that multiplies the storm's z by exp(step), and so its intensity by exp(−step)."""
    y, nu, values, stations = law.y, law.nu, storms.values[storm], len(law.y)
    step = 4.0 * rng.standard_normal() * math.exp(-6.0 * rng.random() ** 2)
    if step > rng.standard_exponential():
        return
    stretch, lift = (math.exp(step / nu), 0.0) if laws.is_student(nu) else (1.0, step)
    for i in range(stations):
        moved = stretch * values[i] + lift
        if storms.owner[i] != storm:
            if moved >= y[i]:
                return
        elif not (floor[i] < moved < upper[i] and abs(_arrival(moved, nu) - _arrival(y[i], nu)) < _REACH):
            return
    # The values fall one after another, so that an unseen storm which passes several is counted once.
    clear = True
    for i in range(stations):
        if storms.owner[i] == storm and clear:
            moved = stretch * values[i] + lift
            clear = step > 0 or _highest_unseen(i, moved, law, births, rng, scratch) == moved
            y[i] = moved
    for i in range(stations):
        values[i] = stretch * values[i] + lift if clear else values[i]
        y[i] = values[i] if storms.owner[i] == storm else y[i]
    storms.scale[storm] *= stretch if clear else 1.0


@light_routine
def _highest_unseen(
    i: int, floor: float, law: StationLaws, births: Births, rng: np.random.Generator, scratch: Floats
) -> float:
    """The highest value at station i among fresh storms that stay below the event, or `floor` if that is more."""
    level, highest = law.y[i], floor
    room, passed = _arrival(floor, law.nu) - _arrival(level, law.nu), rng.standard_exponential()
    while passed < room and passed < _REACH:
        law.y[i] = _level_after(level, passed, law.nu)
        threshold = laws.log_single_intensity(law.y[i], law.nu) - rng.standard_exponential()
        if propose_birth(scratch[0], i, threshold, law, births, rng, scratch[1], scratch[2])[0] > threshold:
            highest = law.y[i]
            break
        passed += rng.standard_exponential()
    law.y[i] = level
    return highest


@light_routine
def _runner_up(storms: Storms, station: int) -> float:
    highest = -np.inf
    for storm in range(storms.present[0]):
        if storm != storms.owner[station]:
            highest = max(highest, storms.values[storm, station])
    return highest


@light_routine
def _arrival(level: float, nu: float) -> float:
    """1/z, along which storms arrive at unit rate."""
    return math.exp(-nu * math.log(level) if laws.is_student(nu) else -level)


@light_routine
def _level_after(level: float, arrivals: float, nu: float) -> float:
    arrival = _arrival(level, nu) + arrivals
    return laws.to_working(1.0 / arrival, nu) if arrival > 0 else np.inf
