"""The maps that every export holds, under the same names."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from condsim.core.checks import finite_number, float_array
from condsim.core.errors import InputError
from condsim.geo.grid import Grid
from condsim.inference.events import anomaly_map, return_level_map
from condsim.simulation.simulation import Simulation
from condsim.summaries.maps import chance_map, return_period_map, width_map
from condsim.summaries.summary import Summary

LEVELS = (0.025, 0.5, 0.975)


def summary_maps(simulation: Simulation, summary: Summary, levels: Sequence[float] = LEVELS) -> xr.Dataset:
    """(y, x) maps in km: the quantiles, each with its `level`; their errors; and what follows from them."""
    grid, margins, levels = grid_of(simulation), simulation.margins, checked_levels(levels)
    *quantiles, median = summary.quantiles([*levels, 0.5]).to_numpy()
    years, _ = return_period_map(summary, 0.5, margins, grid)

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
        "interval_width": layer(width_map(summary, 0.95)[0], "Width of the 95% interval"),
        "anomaly": layer(anomaly_map(median, margins, grid), "Median minus the climate's median"),
        "return_period": layer(years, "Return period of the median", "years"),
    }
    return xr.Dataset(maps | errors | derived, {"y": grid.y, "x": grid.x})


def chance_maps(
    simulation: Simulation, summary: Summary, threshold: float | None, years: float | None
) -> dict[str, xr.DataArray]:
    """The chance of passing a value, and each cell's own `years`-year level, where they are given."""
    margins, maps = simulation.margins, {}
    asked: dict[str, tuple[str, Any]] = {}
    if threshold is not None:
        asked["chance_of_value"] = f"{threshold:g} {margins.units}".strip(), threshold
    if years is not None:
        level = return_level_map(margins, grid_of(simulation), years)
        asked["chance_of_return_level"] = f"the {years:g}-year level", level
    for name, (words, passed) in asked.items():
        title = f"Chance of {'falling below' if margins.minima else 'exceeding'} {words}"
        chance, error = chance_map(summary, passed, margins.minima)
        maps[name] = chance.assign_attrs(long_name=title, units="1")
        maps[f"{name}_error"] = error.assign_attrs(long_name=f"{title}: Monte Carlo error", units="1")
    return maps


def check_chances(threshold: float | None, years: float | None) -> None:
    if threshold is not None:
        finite_number(threshold, "The threshold")
    if years is not None and not finite_number(years, "The return period") > 1:
        raise InputError("A return period must be longer than 1 year.")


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
