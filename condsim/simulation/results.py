"""Arrays of draws as xarray objects."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from condsim.core.checks import Floats, Integers
from condsim.geo.grid import Grid
from condsim.geo.sites import coordinates
from condsim.sampling.sampler import storm_counts
from condsim.simulation.event import Event

_KM = {"units": "km"}
_KNOWN = {"long_name": "storm known to have hit the station, or -1"}


def partition_dataset(
    event: Event, labels: Integers, chain: Integers, first: int, attrs: dict[str, Any]
) -> xr.Dataset:
    """`labels` has a column for each distinct place of the event."""
    (x, y), bounded = coordinates(event.stations).T, np.isnan(event.values).any()
    return xr.Dataset(
        {
            "storm": (
                ("draw", "station"),
                labels[:, event.place],
                {"long_name": "storm that hit the station"},
            ),
            "n_storms": (
                "draw",
                storm_counts(labels),
                {"long_name": "number of storms that hit the stations"},
            ),
            "chain": ("draw", chain, {"long_name": "chain that made the draw"}),
        },
        {
            "draw": np.arange(first, first + len(labels)),
            "station": _names(event.stations),
            "station_x": ("station", x, _KM),
            "station_y": ("station", y, _KM),
            "station_value": ("station", event.values),
        }
        | (
            {"station_lower": ("station", event.lower), "station_upper": ("station", event.upper)}
            if bounded
            else {}
        )
        | ({"station_storm": ("station", event.known, _KNOWN)} if event.conditions.labelled else {}),
        attrs,
    )


class TargetAxes:
    """Gives flat arrays, whose last axis runs over the targets, the shape and coordinates of the targets."""

    def __init__(self, targets: Grid | pd.DataFrame) -> None:
        self.shape: tuple[int, ...]
        if isinstance(targets, Grid):
            self.dims, self.shape = ["y", "x"], targets.shape
            self.coords = xr.Coordinates({"y": ("y", targets.y, _KM), "x": ("x", targets.x, _KM)})
        else:
            x, y = coordinates(targets).T
            self.dims, self.shape = ["site"], (len(targets),)
            self.coords = xr.Coordinates(
                {"site": _names(targets), "x": ("site", x, _KM), "y": ("site", y, _KM)}
            )

    def variable(self, values: Floats, *leading: str, **attrs: Any) -> xr.Variable:
        return xr.Variable([*leading, *self.dims], values.reshape(*values.shape[:-1], *self.shape), attrs)

    def array(self, values: Floats, *leading: str, **attrs: Any) -> xr.DataArray:
        return xr.DataArray(self.variable(values, *leading, **attrs), self.coords)


def _names(sites: pd.DataFrame) -> Any:
    return (
        sites.index.to_numpy()
        if sites.index.dtype.kind in "iu"
        else np.array(sites.index.map(str), dtype=str)
    )
