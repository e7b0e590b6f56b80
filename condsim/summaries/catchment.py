"""What the joint draws say about an area: its mean, its extremes and the share above a threshold."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xarray as xr
from shapely.geometry.base import BaseGeometry

from condsim.core.errors import InputError
from condsim.core.wording import counted, number, percent
from condsim.simulation.checks import warn_of
from condsim.summaries.monte_carlo import Estimate, estimate_mean, estimate_quantile

STATISTICS = ("mean", "maximum", "minimum", "share_above", "share_below")
CHUNK_VALUES = 4_000_000  # read at a time, so that draws on disk need not fit in memory
FEW_CELLS = 10
SLIVER = 1e-9  # overlaps below this share of the largest are rounding along a shared edge


def catchment_statistics(
    draws: xr.Dataset, catchments: BaseGeometry | Mapping[str, BaseGeometry], threshold: float | None = None
) -> xr.Dataset:
    """Areal statistics of every draw on a grid.

    A cell takes the value drawn at its centre and counts in proportion to its overlap with the polygon.
    Gauges inside the polygon count towards its maximum and minimum. Parts of it that are off the grid or
    masked are left out, with a DataWarning if that or a coarse grid could mislead.

    Args:
        draws: What `simulate` or `simulate_storm` gives on a Grid.
        catchments: A shapely polygon, or a mapping from names to polygons, in the grid's km.
        threshold: A value, in the draws' units, for the shares of the area above and below it.

    Returns:
        Over (catchment, draw): `mean`, `maximum`, `minimum` and, given a threshold, `share_above` and
        `share_below` (0 to 1). Over catchment: `area` (km²), `covered` (the share of it that was
        simulated) and `cells` (how many it touches).

    Examples:
        >>> import shapely
        >>> grid = condsim.Grid.over((0, 0, 20, 20), cells=5)
        >>> draws = condsim.simulate(condsim.BrownResnick(25, 1), grid, [[9, 9]], [50.0], n=20, seed=1)
        >>> basin = condsim.catchment_statistics(draws, shapely.box(2, 2, 18, 18))
        >>> basin["area"].item(), bool((basin["maximum"] >= 50).all())
        (256.0, True)
    """
    statistics = quiet_statistics(draws, catchments, threshold)
    warn_of(caution(statistics.sel(catchment=name)) for name in statistics["catchment"].to_numpy())
    return statistics


def quiet_statistics(
    draws: xr.Dataset, catchments: BaseGeometry | Mapping[str, BaseGeometry], threshold: float | None = None
) -> xr.Dataset:
    """`catchment_statistics` for a caller that passes on the `caution` itself."""
    field = draws["field"]
    if field.dims != ("draw", "y", "x"):
        raise InputError("Catchment statistics need draws on a grid. Simulate with a Grid as the targets.")
    if not field.sizes["draw"]:
        raise InputError("There are no draws yet. Let the simulation run a little longer.")
    if threshold is not None and not np.isfinite(threshold):
        raise InputError(f"The threshold is {threshold}. Give a finite number, or none.")
    named = {"Catchment": catchments} if isinstance(catchments, BaseGeometry) else dict(catchments)
    if not named:
        raise InputError("There is no catchment. Give at least one polygon.")

    parts = [_statistics_of(name, outline, draws, threshold) for name, outline in named.items()]
    result = xr.concat(parts, pd.Index(list(named), name="catchment", dtype=object))
    if "chain" in draws:
        result = result.assign_coords(chain=("draw", draws["chain"].values))
    width, height = (abs(float(field[axis][1] - field[axis][0])) for axis in "xy")
    result.attrs = {"units": draws.attrs.get("units", ""), "cell_area": width * height}
    if threshold is not None:
        result.attrs["threshold"] = float(threshold)
    return result


def caution(statistics: xr.Dataset) -> str:
    """Why one catchment's statistics may mislead; empty if the grid covers it well."""
    covered, cells, cell = (
        float(statistics["covered"]),
        int(statistics["cells"]),
        statistics.attrs["cell_area"],
    )
    name, cautions = repr(statistics["catchment"].item()), []
    if covered < 0.97:
        cautions.append(
            f"Only {percent(covered)} of {name} is on the simulated map, and the answer is for that part."
        )
    if statistics["area"] < cell:
        cautions.append(
            f"{name} is smaller than one cell ({number(cell)} km²), so it takes the values at the nearest centres."
        )
    elif cells < FEW_CELLS:
        cautions.append(
            f"{name} touches only {counted(cells, 'cell')}. A finer grid would show its extremes."
        )
    return " ".join(cautions)


def catchment_quantiles(
    statistics: xr.Dataset, levels: Sequence[float] = (0.025, 0.5, 0.975)
) -> pd.DataFrame:
    """Quantiles of the areal statistics over the draws.

    Args:
        statistics: What `catchment_statistics` gives.
        levels: Between 0 and 1.

    Returns:
        A row for each catchment, statistic and level: the `value` and its Monte Carlo `error`.

    Examples:
        >>> import shapely
        >>> draws = condsim.simulate(condsim.BrownResnick(25, 1), condsim.Grid.over((0, 0, 20, 20), 5), n=20)
        >>> statistics = condsim.catchment_statistics(draws, {"Basin": shapely.box(2, 2, 18, 18)})
        >>> condsim.catchment_quantiles(statistics).xs("mean", level="statistic").shape
        (3, 2)
    """
    chain = statistics["chain"].values if "chain" in statistics.coords else None
    rows = [
        (name, statistic, level, *estimate_quantile(series, level, chain))
        for statistic in STATISTICS
        if statistic in statistics
        for name, series in zip(statistics["catchment"].values, statistics[statistic].values, strict=True)
        for level in levels
    ]
    table = pd.DataFrame(rows, columns=["catchment", "statistic", "level", "value", "error"])
    return table.set_index(["catchment", "statistic", "level"]).loc[list(statistics["catchment"].values)]


def exceedance_chances(statistics: xr.Dataset, below: bool = False) -> dict[str, Estimate]:
    """The chance that one catchment passes the threshold in its `mean`, and `anywhere`."""
    chain = statistics["chain"].values if "chain" in statistics.coords else None
    passes, extreme = (np.less, "minimum") if below else (np.greater, "maximum")
    return {
        event: estimate_mean(passes(statistics[statistic].values, statistics.attrs["threshold"]), chain)
        for event, statistic in (("mean", "mean"), ("anywhere", extreme))
    }


def gauges_inside(draws: xr.Dataset, outline: BaseGeometry) -> pd.DataFrame:
    """The value, or the bounds lower and upper, of each station of the draws that lies in the outline."""
    columns = ["x", "y", "value", "lower", "upper"]
    known = {name: draws[f"station_{name}"].to_series() for name in columns if f"station_{name}" in draws}
    gauges = pd.DataFrame(known, columns=columns, dtype=float)
    return gauges[shapely.intersects_xy(outline, gauges["x"], gauges["y"])].drop(columns=["x", "y"])


def repaired_outline(outline: Any, name: str = "Catchment") -> BaseGeometry:
    """The area inside an outline, even one that crosses itself, as one drawn by hand may."""
    if not isinstance(outline, BaseGeometry):
        raise InputError(f"{name!r} is not a polygon. Give a shapely Polygon or MultiPolygon, in km.")
    if not np.isfinite(shapely.get_coordinates(outline)).all():
        raise InputError(f"{name!r} has a corner without coordinates. Check its coordinate system.")
    pieces = shapely.get_parts(shapely.get_parts(outline))
    area = shapely.union_all(shapely.make_valid(pieces[shapely.get_dimensions(pieces) == 2]))
    if area.area == 0:
        raise InputError(f"{name!r} encloses no area. Give it at least three corners that are not in line.")
    pieces = shapely.get_parts(shapely.get_parts(area))
    return shapely.union_all(pieces[shapely.area(pieces) > 0])


def cell_overlaps(x: np.ndarray, y: np.ndarray, outline: BaseGeometry) -> np.ndarray:
    """The area, in km², that a valid polygon shares with each cell centred on the axes: (ny, nx)."""
    half_x, half_y = abs(x[1] - x[0]) / 2, abs(y[1] - y[0]) / 2
    west, south, east, north = outline.bounds
    columns = np.flatnonzero((x + half_x > west) & (x - half_x < east))
    overlaps = np.zeros((len(y), len(x)))
    for row in np.flatnonzero((y + half_y > south) & (y - half_y < north)):
        bottom, top = y[row] - half_y, y[row] + half_y
        # Cutting out the row first keeps a detailed outline from being walked once for every cell.
        strip = shapely.intersection(outline, shapely.box(west, bottom, east, top))
        cells = shapely.box(x[columns] - half_x, bottom, x[columns] + half_x, top)
        shapely.prepare(strip)
        inside = shapely.covers(strip, cells)
        edge = ~inside & shapely.intersects(strip, cells)
        overlaps[row, columns[inside]] = 4 * half_x * half_y
        overlaps[row, columns[edge]] = shapely.area(shapely.intersection(strip, cells[edge]))
    overlaps[overlaps < SLIVER * overlaps.max()] = 0
    return overlaps


def _statistics_of(name: str, outline: Any, draws: xr.Dataset, threshold: float | None) -> xr.Dataset:
    outline, field = repaired_outline(outline, name), draws["field"]
    overlaps = _simulated_overlaps(name, outline, field)
    rows, columns = np.nonzero(overlaps)
    weights = overlaps[rows, columns] / overlaps.sum()
    window = field[:, rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    step = max(1, CHUNK_VALUES // (window.sizes["y"] * window.sizes["x"]))

    series = {statistic: np.empty(field.sizes["draw"]) for statistic in STATISTICS}
    for start in range(0, field.sizes["draw"], step):
        chunk = slice(start, min(start + step, field.sizes["draw"]))  # some xarrays overrun a lazy file
        values = window[chunk].values[:, rows - rows.min(), columns - columns.min()].astype(float)
        series["mean"][chunk] = values @ weights
        series["maximum"][chunk] = values.max(axis=1)
        series["minimum"][chunk] = values.min(axis=1)
        if threshold is not None:
            series["share_above"][chunk] = ((values > threshold) @ weights).round(10)
            series["share_below"][chunk] = ((values < threshold) @ weights).round(10)
    gauges = gauges_inside(draws, outline)
    series["maximum"] = np.fmax(series["maximum"], gauges["value"].fillna(gauges["lower"]).max())
    series["minimum"] = np.fmin(series["minimum"], gauges["value"].fillna(gauges["upper"]).min())
    if threshold is None:
        del series["share_above"], series["share_below"]
    facts = {"area": outline.area, "covered": min(overlaps.sum() / outline.area, 1.0), "cells": len(rows)}
    return xr.Dataset({**{statistic: ("draw", values) for statistic, values in series.items()}, **facts})


def _simulated_overlaps(name: str, outline: BaseGeometry, field: xr.DataArray) -> np.ndarray:
    x, y = field["x"].values, field["y"].values
    if min(len(x), len(y)) < 2:
        raise InputError("A grid of one row or column has no area. Simulate on at least 2 × 2 cells.")
    overlaps = cell_overlaps(x, y, outline)
    if not overlaps.any():
        centre = outline.centroid
        raise InputError(
            f"{name!r} lies around x = {centre.x:,.1f} km, y = {centre.y:,.1f} km, outside the grid "
            f"(x {x.min():,.1f} to {x.max():,.1f}, y {y.min():,.1f} to {y.max():,.1f}). "
            "Widen the grid, or check the catchment's coordinate system."
        )
    overlaps[np.isnan(field[0].values)] = 0
    if not overlaps.any():
        raise InputError(f"Every cell of {name!r} is masked. Simulate a region that includes it.")
    return overlaps
