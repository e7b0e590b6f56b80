"""A regular grid of targets."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from condsim.core import limits
from condsim.core.checks import Floats, float_array, whole_number
from condsim.core.errors import InputError
from condsim.geo.places import Placed, crs_of, in_crs
from condsim.geo.sites import coordinates, site_table

Bounds = tuple[float, float, float, float]  # west, south, east, north, in km
EMPTY_PLANE: Bounds = (0.0, 0.0, 100.0, 100.0)


def bounds_around(places: pd.DataFrame | Floats, margin: float = 0.08, aspect: float = 3) -> Bounds:
    """A box around the places, at most `aspect` times as long as wide, plus `margin` times its length."""
    xy = coordinates(places) if isinstance(places, pd.DataFrame) else places
    if not len(xy := xy[np.isfinite(xy).all(axis=1)]):
        return EMPTY_PLANE
    centre, span = (xy.min(axis=0) + xy.max(axis=0)) / 2, np.ptp(xy, axis=0)
    longest = span.max() or EMPTY_PLANE[2]
    half = np.maximum(span, longest / aspect) / 2 + margin * longest
    west, south, east, north = map(float, (*(centre - half), *(centre + half)))
    return west, south, east, north


@dataclass(frozen=True, eq=False)
class Grid(Placed):
    """Cell centres on two evenly spaced axes, in km.

    Attributes:
        x: The centres from west to east, in km.
        y: The centres from south to north.
        crs: The projected CRS that the axes belong to, or None for a plane.
        mask: True where to simulate, of shape (len(y), len(x)); by default everywhere.
        covariates: A layer of that shape for each covariate of the margins.

    Examples:
        >>> condsim.Grid(np.linspace(0, 100, 21), np.linspace(0, 50, 11)).shape
        (11, 21)
    """

    x: Floats
    y: Floats
    _: KW_ONLY
    crs: str | None = None
    mask: Any = None
    covariates: Mapping[str, Any] = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        x, y = float_array(self.x, "The grid's x"), float_array(self.y, "The grid's y")
        limits.check_limit(x.size * y.size, limits.GRID_CELLS, "grid cells", "Use a coarser grid.")
        object.__setattr__(self, "x", _even_axis(x, "x"))
        object.__setattr__(self, "y", _even_axis(y, "y"))
        if self.crs is not None and not isinstance(self.crs, str):
            object.__setattr__(self, "crs", self.crs.to_string())
        layers = {name: self._layer(layer, name) for name, layer in (self.covariates or {}).items()}
        object.__setattr__(self, "covariates", layers)
        if self.mask is not None:
            object.__setattr__(self, "mask", self._layer(self.mask, "mask") > 0)
            if not self.mask.any():
                raise InputError("The mask leaves no cell of the grid. Check that the region overlaps it.")

    @classmethod
    def around(
        cls, xy: ArrayLike | pd.DataFrame, cells: int = 50, margin: float = 0.05, crs: str | None = None
    ) -> "Grid":
        """A `cells` × `cells` grid around some places.

        Args:
            xy: An (n, 2) array in km, or a table with x and y, such as an event.
            cells: Cells along each side.
            margin: How far the grid reaches beyond the places, as a share of their extent.
            crs: The CRS to lay it in; by default that of the places.

        Examples:
            >>> condsim.Grid.around([[0, 0], [100, 100]], cells=3).x.tolist()
            [-5.0, 50.0, 105.0]
        """
        cells = whole_number(cells, "cells", 2)
        limits.check_limit(cells**2, limits.GRID_CELLS, "grid cells", "Use a coarser grid.")
        stations = site_table(xy, "station")
        crs = crs.to_string() if crs is not None and not isinstance(crs, str) else crs or crs_of(stations)
        points = coordinates(in_crs(stations, crs))
        if not len(points):
            raise InputError("There are no stations to lay a grid around. Add at least one.")
        west, south, east, north = bounds_around(points, margin, aspect=4)
        return cls(np.linspace(west, east, cells), np.linspace(south, north, cells), crs=crs)

    @classmethod
    def over(cls, bounds: Bounds, cells: int = 50, crs: str | None = None) -> "Grid":
        """Near-square cells that tile a box, as in a study.

        Args:
            bounds: West, south, east and north, in km.
            cells: Cells along the longer side.
            crs: The CRS of the bounds.

        Examples:
            >>> condsim.Grid.over((0, 0, 100, 50), cells=10).shape
            (5, 10)
        """
        west, south, east, north = bounds
        if not (east > west and north > south):
            raise InputError("The mapped area is empty. Make east larger than west, and north than south.")
        size = max(east - west, north - south) / whole_number(cells, "The number of grid cells", 2)
        nx, ny = (max(2, round(side / size)) for side in (east - west, north - south))
        limits.check_limit(nx * ny, limits.GRID_CELLS, "grid cells", "Choose fewer cells across.")
        x = west + (np.arange(nx) + 0.5) * (east - west) / nx
        return cls(x, south + (np.arange(ny) + 0.5) * (north - south) / ny, crs=crs)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y), len(self.x)

    @property
    def active(self) -> np.ndarray:
        """True where the mask allows, or everywhere."""
        return np.ones(self.shape, bool) if self.mask is None else self.mask

    def active_sites(self) -> pd.DataFrame:
        return self.sites()[self.active.ravel()]

    def as_map(self, values: Floats, name: str, units: str) -> xr.DataArray:
        """Lay the values of the unmasked cells out on the grid."""
        layer = np.full(self.shape, np.nan)
        layer[self.active] = values
        attrs = {"units": units} | ({"crs": self.crs} if self.crs else {})
        return xr.DataArray(layer, {"y": self.y, "x": self.x}, ("y", "x"), name, attrs)

    def sites(self) -> pd.DataFrame:
        """Every cell, masked or not, row by row, with its x, y and covariates."""
        x, y = np.meshgrid(self.x, self.y)
        layers = {**self.covariates, "x": x, "y": y}
        cells = pd.DataFrame({name: layer.ravel() for name, layer in layers.items()}).rename_axis("cell")
        cells.attrs["crs"] = self.crs
        return cells

    def _layer(self, values: Any, name: str) -> Floats:
        layer = float_array(values, f"The grid's {name}")
        if layer.shape != self.shape:
            raise InputError(f"The grid's {name} has shape {layer.shape}; it must be (y, x) = {self.shape}.")
        return layer


def _even_axis(axis: Floats, name: str) -> Floats:
    if axis.ndim != 1 or not axis.size or not np.isfinite(axis).all():
        raise InputError(f"The grid's {name} must be a 1-D array of finite numbers, as numpy.linspace gives.")
    if axis.size > 1:
        step = abs(axis[-1] - axis[0]) / (axis.size - 1)
        # The slack admits axes that were rounded or stored in single precision.
        if step < 1e-5 or np.abs(axis - np.linspace(axis[0], axis[-1], axis.size)).max() > 0.01 * step:
            raise InputError(
                f"The grid's {name} is not evenly spaced. Use numpy.linspace, or pass the targets as an (m, 2) array."
            )
    return axis
