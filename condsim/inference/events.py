"""From records to an event, and maps that follow from the margins."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from condsim.core.checks import finite_number, float_array
from condsim.core.errors import InputError
from condsim.core.wording import some
from condsim.geo.grid import Grid
from condsim.margins.base import Margins
from condsim.margins.sample import as_sample
from condsim.simulation.checks import covariate_gaps, warn_of
from condsim.simulation.frame import check_grid


def select_event(
    records: xr.Dataset,
    year: int,
    stations: Sequence[str] | None = None,
    *,
    near: str | int | Sequence[float] | None = None,
    within: float | None = None,
) -> pd.DataFrame:
    """One year's values at some or all of the stations. Stations with a gap are left out.

    Args:
        records: What `read_records` gives.
        year: A year of the records.
        stations: Ids or names to keep; by default all.
        near: A station's id or name, or a point (x, y) in km.
        within: Keep the stations at most this many km from `near`.

    Returns:
        A table by station with x and y in km, the covariates, `value` and any `date`.
        It knows its year, so margins with a trend judge it against that year.

    Examples:
        >>> records = condsim.load_example("colorado").records
        >>> len(condsim.select_event(records, 1997, near="053005", within=60))
        3
    """
    sample = as_sample(records)
    event = sample.sites.assign(value=sample.values[:, sample.columns([year])[0]])
    if "date" in records:
        event["date"] = records["date"].isel(year=sample.columns([year])[0]).to_numpy()
    named = event.assign(name=records["name"].to_numpy()) if "name" in records.coords else event
    event = event.loc[chosen_stations(named, stations, near, within)].dropna(subset="value")
    if event.empty:
        raise InputError(
            f"None of the chosen stations has a value in {year}. Choose another year or more stations."
        )
    event.attrs.update(crs=sample.crs, units=sample.units, year=int(year))
    return event


def chosen_stations(
    table: pd.DataFrame,
    only: Sequence[str] | None = None,
    near: str | int | Sequence[float] | None = None,
    within: float | None = None,
) -> pd.Index:
    """The ids of the stations that are listed in `only`, and `within` km of a station or a point."""
    if (near is None) != (within is None):
        raise InputError("near and within go together. Give both a centre and a distance in km, or neither.")
    ids = table.index if only is None else _ids(table, [only] if isinstance(only, str) else only)
    if near is None:
        return ids
    centre = float_array(
        table.loc[_ids(table, [near])[0], ["x", "y"]] if np.ndim(near) == 0 else near, "near"
    )
    if centre.shape != (2,):
        raise InputError("near must be a station or a point (x, y) in km.")
    distance = np.hypot(table["x"] - centre[0], table["y"] - centre[1]).loc[ids]
    if not (close := distance <= finite_number(within, "within")).any():
        nearest = f" The nearest is {distance.idxmin()}, at {distance.min():.3g} km." if len(distance) else ""
        raise InputError(
            f"None of the chosen stations is within {within:g} km of that point.{nearest} Widen the distance."
        )
    return ids[close]


def station_id(label: str, stations: pd.DataFrame) -> str:
    """The id of the one station that a label spells or names, as in files; otherwise the label itself."""
    if label in stations.index:
        return label
    from condsim.reading.records.matching import spelling

    for labels in (stations.index, stations.get("name", [])):
        if len(rows := [row for row, own in enumerate(labels) if spelling(str(own)) == spelling(label)]) == 1:
            return str(stations.index[rows[0]])
    return label


def _ids(table: pd.DataFrame, labels: Iterable[object]) -> pd.Index:
    ids = pd.Index([station_id(str(label), table) for label in labels], name=table.index.name).unique()
    if len(unknown := ids.difference(table.index)):
        raise InputError(f"There is no station {some(unknown)}. Choose from {some(table.index)}.")
    return ids


def return_level_map(margins: Margins, grid: Grid, years: float) -> xr.DataArray:
    """The level that is passed once in so many years on average. `return_levels` adds its limits.

    Args:
        margins: The climate.
        grid: The cells, with any covariates that the margins use.
        years: The return period, above 1.

    Returns:
        A (y, x) map in the margins' units; NaN where it is masked or a needed covariate is missing.

    Examples:
        >>> grid = condsim.Grid([0, 10], [0])
        >>> condsim.return_level_map(condsim.GEV({"intercept": 30, "x": 1}, 10), grid, 100).values.round()
        array([[76., 86.]])
    """
    check_grid(grid, margins)
    levels = margins.return_level(finite_number(years, "years"), grid.active_sites())
    warn_of([covariate_gaps(margins, grid)])
    return grid.as_map(levels, "return_level", margins.units).assign_attrs(years=years)


def anomaly_map(median: ArrayLike, margins: Margins, grid: Grid) -> xr.DataArray:
    """How far an event lay above a usual year.

    Args:
        median: The (y, x) map of the conditional median, such as `summary.quantiles([0.5])`.
        margins: The climate.
        grid: The grid of that map.

    Returns:
        The conditional median minus the median of the margins, in their units.

    Examples:
        >>> condsim.anomaly_map([[50, 30]], condsim.GEV(30, 10), condsim.Grid([0, 10], [0])).values.round()
        array([[16., -4.]])
    """
    layer = float_array(median, "The median map")
    if layer.shape not in (grid.shape, (1, *grid.shape)):
        raise InputError(f"The median map has shape {layer.shape}, but the grid's (y, x) is {grid.shape}.")
    check_grid(grid, margins)
    usual = margins.quantile(0.5, grid.active_sites())
    return grid.as_map(layer.reshape(grid.shape)[grid.active] - usual, "anomaly", margins.units)
