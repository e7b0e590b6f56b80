"""From records to an event, and maps that follow from the margins."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from condsim.core.checks import finite_number, float_array
from condsim.core.errors import DataWarning, InputError
from condsim.geo.grid import Grid
from condsim.margins.base import Margins
from condsim.margins.sample import as_sample
from condsim.simulation.frame import check_grid


def select_event(
    records: xr.Dataset,
    year: int,
    stations: Sequence[str] | None = None,
    *,
    near: str | int | Sequence[float] | None = None,
    within: float | None = None,
) -> pd.DataFrame:
    """One year's values as a table of stations with x, y, the covariates and ``value``. Gaps are dropped.

    Narrow it to listed ``stations``, or to those ``within`` so many km of ``near``: a station or an (x, y).
    """
    sample = as_sample(records)
    event = sample.sites.assign(value=sample.values[:, sample.columns([year])[0]])
    if stations is not None:
        event = event.iloc[sample.rows(stations)]
    if (near is None) != (within is None):
        raise InputError("near and within go together. Give both a centre and a distance in km, or neither.")
    if near is not None:
        centre = sample.xy[sample.rows([near])[0]] if np.ndim(near) == 0 else float_array(near, "near")
        if centre.shape != (2,):
            raise InputError("near must be a station or a point (x, y) in km.")
        event = event[
            np.hypot(event["x"] - centre[0], event["y"] - centre[1]) <= finite_number(within, "within")
        ]
    event = event.dropna(subset="value")
    if event.empty:
        raise InputError(
            f"None of the chosen stations has a value in {year}. Choose another year or more stations."
        )
    event.attrs.update(crs=sample.crs, units=sample.units)
    return event


def active_cells(grid: Grid) -> np.ndarray:
    return np.ones(grid.shape, dtype=bool) if grid.mask is None else grid.mask


def covariate_gaps(margins: Margins, grid: Grid) -> str:
    """A sentence on the cells that stay blank for want of a covariate; empty if there are none."""
    cells = active_cells(grid)
    gaps = {
        name: np.isnan(layer[cells]) for name, layer in grid.covariates.items() if name in margins.covariates
    }
    if not (names := [name for name, gap in gaps.items() if gap.any()]):
        return ""
    blank = np.any(list(gaps.values()), axis=0)
    return (
        f"{blank.sum():,} of {blank.size:,} grid cells have no {' or no '.join(names)}, which the margins "
        "need, and are left blank. Use a raster that covers them, or mask them."
    )


def warn_of_covariate_gaps(margins: Margins, grid: Grid) -> None:
    if sentence := covariate_gaps(margins, grid):
        warnings.warn(sentence, DataWarning, stacklevel=3)


def as_map(values: np.ndarray, grid: Grid, name: str, units: str) -> xr.DataArray:
    """Lay the values of the unmasked cells out on the grid."""
    layer = np.full(grid.shape, np.nan)
    layer[active_cells(grid)] = values
    attrs = {"units": units} | ({"crs": grid.crs} if grid.crs else {})
    return xr.DataArray(layer, coords={"y": grid.y, "x": grid.x}, dims=("y", "x"), name=name, attrs=attrs)


def return_level_map(margins: Margins, grid: Grid, years: float) -> xr.DataArray:
    """The level passed once in ``years`` years on average. NaN where masked or a covariate is missing."""
    check_grid(grid, margins)
    levels = margins.return_level(finite_number(years, "years"), grid.sites()[active_cells(grid).ravel()])
    warn_of_covariate_gaps(margins, grid)
    return as_map(levels, grid, "return_level", margins.units).assign_attrs(years=years)


def anomaly_map(median: Any, margins: Margins, grid: Grid) -> xr.DataArray:
    """The conditional ``median``, as (y, x), minus the unconditional one."""
    layer = float_array(median, "The median map")
    if layer.shape not in (grid.shape, (1, *grid.shape)):
        raise InputError(f"The median map has shape {layer.shape}, but the grid's (y, x) is {grid.shape}.")
    check_grid(grid, margins)
    cells = active_cells(grid)
    usual = margins.quantile(0.5, grid.sites()[cells.ravel()])
    return as_map(layer.reshape(grid.shape)[cells] - usual, grid, "anomaly", margins.units)
