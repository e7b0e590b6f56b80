"""What a run says about the map, about one point of it, and along a line."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from condsim.core.errors import InputError
from condsim.geo.grid import Grid
from condsim.margins.base import Margins
from condsim.summaries.monte_carlo import estimate_quantile, share_error
from condsim.summaries.summary import Summary

Point = tuple[float, float]

POINT_LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)
DENSITY_BINS = 36


def return_period_map(
    summary: Summary, level: float, margins: Margins, grid: Grid
) -> tuple[xr.DataArray, xr.DataArray]:
    """A quantile of each cell's return period in its own climate, in years, and its Monte Carlo error."""
    levels = [1 - level if margins.minima else level]
    value, error = summary.quantiles(levels)[0], summary.quantile_error(levels)[0]
    sites = grid.active_sites()
    below, years, above = (
        grid.as_map(margins.return_period(shifted.to_numpy()[grid.active], sites), "return_period", "years")
        for shifted in (value - error, value, value + error)
    )
    return years, abs(above - below) / 2


def chance_map(summary: Summary, threshold: ArrayLike, minima: bool) -> tuple[xr.DataArray, xr.DataArray]:
    """The probability of a value more extreme than `threshold`, and its Monte Carlo error."""
    above = summary.exceedance(threshold)
    chance = 1 - above if minima else above
    return chance, share_error(chance, summary.effective_draws)


def width_map(summary: Summary, coverage: float) -> tuple[xr.DataArray, xr.DataArray]:
    """The width of the central interval that holds `coverage` of the draws, and its Monte Carlo error."""
    tail = (1 - coverage) / 2
    low, high = summary.quantiles([tail, 1 - tail]).drop_vars("quantile")
    low_error, high_error = summary.quantile_error([tail, 1 - tail]).drop_vars("quantile")
    correlation = tail / (1 - tail)  # of the two sample quantiles, for many draws
    return high - low, (low_error**2 + high_error**2 - 2 * correlation * low_error * high_error) ** 0.5


@dataclass(frozen=True)
class PointSummary:
    """The law at one cell given the stations, beside its climate."""

    x: float
    y: float
    quantiles: pd.DataFrame  # by level: value, error, climate, return_period
    density: pd.DataFrame  # by bin: left, right, and the shares `conditional` and `climate`


def nearest_cell(grid: Grid, point: Point) -> tuple[int, int]:
    """The row and column of the cell that holds the point."""
    for axis, position in zip((grid.x, grid.y), point, strict=True):
        if abs(axis - position).min() > abs(axis[1] - axis[0]) * 0.501:
            raise InputError("That point is outside the mapped area. Pick one on the coloured map.")
    return int(abs(grid.y - point[1]).argmin()), int(abs(grid.x - point[0]).argmin())


def central_point(field: xr.DataArray) -> Point:
    """The cell nearest the middle of a (y, x) map, among those that have a value."""
    x, y = np.meshgrid(field["x"], field["y"])
    distance = np.where(np.isnan(field), np.inf, np.hypot(x - x.mean(), y - y.mean()))
    return float(x.flat[distance.argmin()]), float(y.flat[distance.argmin()])


def point_summary(
    draws: xr.Dataset, margins: Margins, grid: Grid, point: Point, log: bool = False
) -> PointSummary:
    """With `log`, the bins are even on a logarithmic axis."""
    row, column = nearest_cell(grid, point)
    values = np.asarray(draws["field"][:, row, column], dtype=float)
    if np.isnan(values).any():
        raise InputError("That point is outside the region, or lacks a covariate. Pick a coloured one.")
    site = grid.sites().iloc[[row * len(grid.x) + column]]
    quantiles = pd.DataFrame(
        [estimate_quantile(values, level, draws["chain"].to_numpy()) for level in POINT_LEVELS],
        index=pd.Index(POINT_LEVELS, name="level"),
    )
    quantiles["climate"] = margins.quantile(np.array(POINT_LEVELS)[:, None], site).ravel()
    quantiles["return_period"] = margins.return_period(quantiles[["value"]].to_numpy(), site).ravel()

    ends = [*np.quantile(values, [0.001, 0.995]), *margins.quantile([[0.002], [0.98]], site).ravel()]
    edges = (np.geomspace if log else np.linspace)(min(ends), max(ends), DENSITY_BINS + 1)
    density = pd.DataFrame(
        {
            "left": edges[:-1],
            "right": edges[1:],
            "conditional": np.histogram(values, edges)[0] / len(values),
            "climate": np.diff(margins.cdf(edges[:, None], site).ravel()),
        }
    )
    return PointSummary(float(grid.x[column]), float(grid.y[row]), quantiles, density)


def profile(summary: Summary, grid: Grid, start: Point, end: Point, levels: Sequence[float]) -> xr.Dataset:
    """Quantiles (`value`) and their errors in the cells along a line, by `distance` from its start."""
    length = float(np.hypot(end[0] - start[0], end[1] - start[1]))
    if length == 0:
        raise InputError("The line's two ends are the same. Pick two different points.")
    dx, dy = abs(grid.x[1] - grid.x[0]), abs(grid.y[1] - grid.y[0])
    share = np.linspace(0, 1, int(np.clip(length / min(dx, dy), 1, 1000)) + 1)
    x, y = (
        xr.DataArray(first + share * (last - first), coords={"distance": share * length})
        for first, last in zip(start, end, strict=True)
    )
    inside = (abs(x - grid.x.mean()) <= dx * len(grid.x) / 2) & (
        abs(y - grid.y.mean()) <= dy * len(grid.y) / 2
    )
    if not inside.any():
        raise InputError("The line is outside the mapped area. Draw it across the coloured map.")
    maps = xr.Dataset({"value": summary.quantiles(levels), "error": summary.quantile_error(levels)})
    return maps.sel(x=x, y=y, method="nearest").where(inside)
