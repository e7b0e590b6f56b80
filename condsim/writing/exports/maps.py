"""The maps that every export holds, under the same names."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from condsim.core.checks import float_array
from condsim.core.errors import InputError
from condsim.geo.grid import Grid
from condsim.inference.events import active_cells, anomaly_map, as_map
from condsim.simulation.simulation import Simulation
from condsim.summaries.summary import Summary

LEVELS = (0.025, 0.5, 0.975)


def summary_maps(simulation: Simulation, summary: Summary, levels: Sequence[float] = LEVELS) -> xr.Dataset:
    """(y, x) maps in km: the quantiles, each with its `level`; their errors; and what follows from them."""
    grid, margins, levels = grid_of(simulation), simulation.margins, checked_levels(levels)
    *quantiles, low, median, high = summary.quantiles([*levels, *LEVELS]).to_numpy()
    cells = active_cells(grid)
    years = margins.return_period(median[cells], grid.sites()[cells.ravel()])

    def layer(values: Any, long_name: str, units: str = margins.units, **attrs: Any) -> Any:
        return ("y", "x"), np.asarray(values), {"long_name": long_name, "units": units, **attrs}

    maps, errors = {}, {}
    for level, values, error in zip(levels, quantiles, summary.quantile_error(levels), strict=True):
        percent = np.format_float_positional(100 * level, precision=10, trim="-")
        name = f"quantile_{percent.replace('.', 'p')}"
        title = "Median" if level == 0.5 else f"{percent}% quantile"
        maps[name] = layer(values, title, level=level)
        errors[f"{name}_error"] = layer(error, f"{title}: Monte Carlo error")
    derived = {
        "interval_width": layer(high - low, "Width of the 95% interval"),
        "anomaly": layer(anomaly_map(median, margins, grid), "Median minus the climate's median"),
        "return_period": layer(as_map(years, grid, "", ""), "Return period of the median", "years"),
    }
    return xr.Dataset(maps | errors | derived, {"y": grid.y, "x": grid.x})


def grid_of(simulation: Simulation) -> Grid:
    if not isinstance(simulation, Simulation):
        raise InputError(f"Expected a condsim.Simulation, not a {type(simulation).__name__}.")
    if not isinstance(simulation.targets, Grid):
        raise InputError("Maps need a Grid as the targets. Save scattered draws with draws.to_netcdf(path).")
    return simulation.targets


def checked_levels(levels: Sequence[float]) -> list[float]:
    numbers = float_array(levels, "The quantile levels").ravel()
    if not numbers.size or not ((numbers >= 0) & (numbers <= 1)).all():
        raise InputError("Give one or more quantile levels between 0 and 1; the median is 0.5.")
    return np.unique(numbers).tolist()
