"""An event: the stations' values, checked and moved to the unit Fréchet scale."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from condsim.core import limits
from condsim.core.checks import Floats, Integers, float_array
from condsim.core.errors import InputError
from condsim.geo.sites import SAME_PLACE_KM, coordinates, name_site, site_table
from condsim.margins.base import Margins
from condsim.models import Model, laws

# Squares of working-scale values must stay finite.
_LARGEST_WORKING_VALUE = 1e140


class Event:
    """`xy` and `y` (the working scale) hold each place once; station i is at place[i]."""

    def __init__(self, model: Model, stations: Any, values: Any, margins: Margins) -> None:
        if stations is None:
            if values is not None:
                raise InputError("There are values but no stations. Give the stations' coordinates too.")
            self.stations, self.values = site_table(np.empty((0, 2)), "station"), np.empty(0)
        else:
            self.stations = site_table(stations, "station")
            self.values = _checked_values(self.stations, values)
        self.z = _frechet_values(self.stations, self.values, margins) if len(self.values) else self.values
        with np.errstate(over="ignore"):
            y = laws.to_working(self.z, model.nu)
        extreme = np.abs(np.log(self.z)) > np.log(_LARGEST_WORKING_VALUE) * min(model.nu or 1.0, 1.0)
        if extreme.any():
            raise InputError(self.explain_extreme(int(extreme.argmax())))
        self.distinct, self.place = np.unique(self._first_at_each_place(), return_inverse=True)
        self.xy, self.y = coordinates(self.stations)[self.distinct], y[self.distinct]

    def explain_extreme(self, row: int) -> str:
        return (
            f"{name_site(self.stations, row)} has the value {self.values[row]:g} ({self.z[row]:.2g} on the unit "
            "Fréchet scale), too far into the tail of the margins to simulate from. "
            "Check the value and the margins, or leave the station out."
        )

    def _first_at_each_place(self) -> Integers:
        first = np.arange(len(self.z))
        for a, b in sorted(KDTree(coordinates(self.stations)).query_pairs(2 * SAME_PLACE_KM)):
            if self.values[a] != self.values[b] or not np.isclose(self.z[a], self.z[b], rtol=1e-6, atol=0):
                raise InputError(
                    f"Stations {self.stations.index[a]} and {self.stations.index[b]} are at the same place, with "
                    f"the values {self.values[a]:g} and {self.values[b]:g}. Move one of them, or leave one out."
                )
            first[b] = first[a]
        return first


def _checked_values(stations: pd.DataFrame, values: Any) -> Floats:
    if not len(stations):
        raise InputError("There are no stations to condition on. Add at least one station with a value.")
    limits.check_limit(
        len(stations), limits.EVENT_STATIONS, "stations in an event", "Keep those near the targets."
    )
    if values is None and "value" not in stations:
        raise InputError("The stations have no values. Give one for each, or leave the stations out.")
    if hasattr(values, "to_series") and getattr(values, "dims", ()) == ("station",):
        values = values.to_series()
    if isinstance(values, pd.Series) and values.index.is_unique and set(values.index) == set(stations.index):
        values = values[stations.index]  # labelled values follow their labels, not their order
    numbers = np.atleast_1d(
        float_array(stations["value"] if values is None else values, "The values").squeeze()
    )
    if numbers.shape != (len(stations),):
        raise InputError(
            f"There are {len(stations)} stations, but the values have shape {numbers.shape}. Give one value for each "
            "station; the stations are an (n, 2) array, or (n,) on a line."
        )
    missing = ~np.isfinite(numbers)
    if missing.any():
        raise InputError(
            f"{name_site(stations, int(missing.argmax()))} has a missing or infinite value. "
            "Enter its value, or leave the station out."
        )
    return numbers


def _frechet_values(stations: pd.DataFrame, values: Floats, margins: Margins) -> Floats:
    z = margins.to_frechet(values, stations)
    if np.isnan(z).any():
        raise InputError(
            f"{name_site(stations, int(np.isnan(z).argmax()))} lacks a covariate that the margins need "
            f"({', '.join(margins.covariates)}). Enter it, or leave the station out."
        )
    return z
