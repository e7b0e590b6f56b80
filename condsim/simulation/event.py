"""An event: the stations' values, bounds and known storms, checked and moved to the unit Fréchet scale."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from condsim.core import limits
from condsim.core.checks import Floats, Integers
from condsim.core.errors import InputError
from condsim.geo.sites import SAME_PLACE_KM, coordinates, name_site, site_table
from condsim.margins.base import Margins
from condsim.models import Model, laws
from condsim.sampling.partitions.conditions import UNKNOWN, Conditions
from condsim.simulation.columns import observations, storm_labels

# Squares of working-scale values must stay finite.
_LARGEST_WORKING_VALUE = 1e140


class Event:
    """`xy`, `y` (the working scale) and `conditions` hold each place once; station i is at place[i].

    A station with bounds has NaN in `values`, and in `z` and `y` a value within them, from which chains start.
    """

    def __init__(
        self,
        model: Model,
        stations: Any,
        values: Any,
        margins: Margins,
        lower: Any = None,
        upper: Any = None,
        partition: Any = None,
    ) -> None:
        self.stations = site_table(np.empty((0, 2)) if stations is None else stations, "station")
        if stations is None:
            if any(given is not None for given in (values, lower, upper, partition)):
                raise InputError("There are values but no stations. Give the stations' coordinates too.")
            self.values = self.lower = self.upper = low = high = np.empty(0)
        else:
            _check_count(self.stations)
            self.values, self.lower, self.upper = observations(self.stations, values, lower, upper)
            low, high = self.frechet_bounds(margins)
        self.known = storm_labels(self.stations, partition)
        first, known = self._merge_places(low, high)
        self.distinct, self.place = np.unique(first, return_inverse=True)
        self.xy = coordinates(self.stations)[self.distinct]
        low, high = low[self.distinct], high[self.distinct]
        self.z = _within(low, high, self.xy)[self.place]
        extreme = np.abs(np.log(self.z)) > np.log(_LARGEST_WORKING_VALUE) * min(model.nu or 1.0, 1.0)
        if extreme.any():
            raise InputError(self.explain_extreme(int(extreme.argmax())))
        with np.errstate(divide="ignore", over="ignore"):
            self.y, low, high = (laws.to_working(z, model.nu) for z in (self.z[self.distinct], low, high))
        self.conditions = Conditions(low, high, known[self.distinct])

    def explain_extreme(self, row: int) -> str:
        return (
            f"{name_site(self.stations, row)} has {self._reading(row)} ({self.z[row]:.2g} on the unit "
            "Fréchet scale), too far into the tail of the margins to simulate from. "
            "Check the value and the margins, or leave the station out."
        )

    def _reading(self, row: int) -> str:
        parts = {"the value": self.values, "the lower bound": self.lower, "the upper bound": self.upper}
        said = [f"{name} {numbers[row]:g}" for name, numbers in parts.items() if not np.isnan(numbers[row])]
        return " and ".join(said) or "no value"

    def frechet_bounds(self, margins: Margins) -> tuple[Floats, Floats]:
        """Each station's least and greatest z."""
        stations, free = self.stations, np.isnan(self.values)
        z = margins.to_frechet(self.values, stations)
        bounds = (self.upper, self.lower) if margins.minima else (self.lower, self.upper)
        low, high = z.copy(), z.copy()
        if free.any():
            for found, bound, without in zip((low, high), bounds, (0.0, np.inf), strict=True):
                found[free] = np.where(np.isnan(bound), without, margins.frechet_unchecked(bound, stations))[
                    free
                ]
        if (unknown := np.isnan(low) | np.isnan(high)).any():
            raise InputError(
                f"{name_site(stations, int(unknown.argmax()))} lacks a covariate that the margins need "
                f"({', '.join(margins.covariates)}). Enter it, or leave the station out."
            )
        if (impossible := (high <= 0) | np.isinf(low)).any():
            row = int(impossible.argmax())
            raise InputError(
                f"{name_site(stations, row)} has {self._reading(row)}, which no value that the margins allow can "
                "meet: it is outside their support. Check the bound and its units, or leave the station out."
            )
        return low, high

    def _merge_places(self, low: Floats, high: Floats) -> tuple[Integers, Integers]:
        """The station that stands for each station's place, and its label. It takes the place's bounds too."""
        first, known, names = np.arange(len(low)), self.known.copy(), self.stations.index
        for a, b in sorted(KDTree(coordinates(self.stations)).query_pairs(2 * SAME_PLACE_KM)):
            a, b = first[a], first[b]
            if np.isnan(self.values[a]) and not np.isnan(self.values[b]):
                a, b = b, a
            if np.isnan(self.values[b]):
                low[a], high[a] = max(low[a], low[b]), min(high[a], high[b])
                clash = low[a] > high[a]
            else:
                clash = self.values[a] != self.values[b] or not np.isclose(low[a], low[b], rtol=1e-6, atol=0)
            opening = f"Stations {names[a]} and {names[b]} are at the same place"
            if clash:
                raise InputError(
                    f"{opening}, with {self._reading(a)} against {self._reading(b)}. "
                    "Move one of them, or leave one out."
                )
            if known[a] != known[b] and UNKNOWN not in (known[a], known[b]):
                raise InputError(
                    f"{opening}, but in different storms. Give them one storm, or leave one out."
                )
            first[first == b], known[a] = a, max(known[a], known[b])
        return first, known


def _check_count(stations: pd.DataFrame) -> None:
    if not len(stations):
        raise InputError("There are no stations to condition on. Add at least one station with a value.")
    limits.check_limit(
        len(stations), limits.EVENT_STATIONS, "stations in an event", "Keep those near the targets."
    )


def _within(low: Floats, high: Floats, xy: Floats) -> Floats:
    """Values strictly inside the bounds, as near as may be to the nearest station's."""
    z, free = low.copy(), low < high
    if free.any():
        near = 1.0 if free.all() else low[~free][KDTree(xy[~free]).query(xy[free])[1]]
        with np.errstate(divide="ignore", over="ignore"):
            room = np.minimum(1.2, np.cbrt(high[free] / low[free]))
        z[free] = np.clip(near, low[free] * room, high[free] / room)
    return z
