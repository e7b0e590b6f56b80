"""One CRS for everything that a simulation is given."""

from typing import Any, NamedTuple

import pandas as pd

from condsim.core.errors import InputError
from condsim.geo.grid import Grid
from condsim.geo.places import crs_of, in_crs, same_crs
from condsim.geo.sites import coordinates, is_line, site_table
from condsim.margins.base import Margins
from condsim.models import Model


class Frame(NamedTuple):
    """`stations` is None for an unconditional simulation, and `targets` where only partitions are drawn."""

    crs: str | None
    model: Model
    stations: pd.DataFrame | None
    targets: Any


def common_frame(model: Model, margins: Margins, stations: Any, targets: Any = None) -> Frame:
    """Points move and directions turn. A grid, and margins that vary by place, cannot: they set the CRS."""
    grid = targets if isinstance(targets, Grid) else None
    if stations is not None and targets is not None and is_line(stations) != (not grid and is_line(targets)):
        raise InputError(
            "The stations and the targets must both be on a plane, as (n, 2) arrays or a Grid, or both on a line. "
            "Write one place as [[x, y]]."
        )
    stations = None if stations is None else site_table(stations, "station")
    points = None if grid or targets is None else site_table(targets, "target")
    tied = margins.crs if margins.varies_by_place else None
    if grid:
        check_grid(grid, margins)
    crs = (grid and grid.crs) or tied or crs_of(points) or crs_of(stations)
    _check_bare_places(crs, stations, grid or points)
    stations, points = in_crs(stations, crs), in_crs(points, crs)
    near = next((table for table in (stations, points) if table is not None and len(table)), None)
    if near is not None:
        model = model.turned_to(crs, coordinates(near).mean(axis=0))
    elif grid:
        model = model.turned_to(crs, (grid.x.mean(), grid.y.mean()))
    return Frame(crs, model, stations, grid.placed(crs) if grid else points)


def check_grid(grid: Grid, margins: Margins) -> None:
    if margins.varies_by_place and not same_crs(grid.crs, margins.crs):
        raise InputError(
            "The grid is in another coordinate system than the fit, whose margins would be misplaced. "
            "Lay it in the fit's, as Grid.around(event, crs=fit.crs) does."
        )


def _check_bare_places(crs: str | None, stations: Any, targets: Any) -> None:
    """Bare numbers beside places that must move could be meant in either CRS."""
    for bare, placed, name in ((targets, stations, "targets"), (stations, targets, "stations")):
        if bare is not None and not crs_of(bare) and not same_crs(crs_of(placed), crs):
            raise InputError(
                f"The {name} have no coordinate system, and the other places are in another one than the fit. "
                f"Move those with in_crs(places, fit.crs), and give the {name} in fit.crs."
            )
