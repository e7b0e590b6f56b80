"""An area as a few hundred weighted places."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from condsim.core.checks import Floats, Integers, float_array
from condsim.core.errors import InputError
from condsim.geo.grid import Grid
from condsim.geo.places import crs_of, shape_in
from condsim.geo.sites import SAME_PLACE_KM, coordinates
from condsim.margins import Margins
from condsim.models import Model
from condsim.simulation.frame import common_frame
from condsim.simulation.simulation import checked_margins, checked_model
from condsim.summaries.catchment import cell_overlaps, repaired_outline

MOST_PLACES = 400
_CATCHMENT_PLACES = 250
_LEAST_COVER = 0.5


@dataclass(frozen=True)
class Area:
    """`weights` sum to 1. `size` is in km², and the model's angle is counted in the sites' CRS."""

    model: Model
    margins: Margins
    sites: pd.DataFrame
    weights: Floats
    size: float

    def thinned(self, most: int) -> tuple["Area", Integers]:
        """At most so many distinct places, each with the weight of those around it; and their rows."""
        xy = coordinates(self.sites)
        width = 100 * SAME_PLACE_KM
        while (block := _blocks(xy, width)).max() >= most:
            width = max(1.15 * width, np.ptp(xy, axis=0).max() / 2000)
        weights = np.bincount(block, self.weights).astype(float)
        centres = np.column_stack([np.bincount(block, self.weights * axis) / weights for axis in xy.T])
        order = np.lexsort((np.hypot(*(xy - centres[block]).T), block))
        rows = order[np.unique(block[order], return_index=True)[1]]
        return replace(self, sites=self.sites.iloc[rows], weights=weights), rows


def _blocks(xy: Floats, width: float) -> Integers:
    column, row = np.round((xy - xy.min(axis=0)) / width).T
    return np.unique(column + 1j * row, return_inverse=True)[1]


def area_of(
    model: Model, margins: Margins, sites: Any, catchment: Any = None, name: str = "The catchment"
) -> Area:
    """From places, a Grid or a polygon. Beside a `catchment`, the sites only lend it their covariates."""
    model, margins = checked_model(model), checked_margins(margins)
    if isinstance(sites, BaseGeometry) and catchment is None:
        sites, catchment = None, sites
    if sites is None and catchment is None:
        raise InputError("There is no area. Give places, a Grid, or a catchment's polygon.")
    own_crs = crs = crs_of(sites)
    if sites is not None:
        crs, model, _, sites = common_frame(model, margins, None, sites)
    table = sites.active_sites() if isinstance(sites, Grid) else sites
    if catchment is not None:
        outline = shape_in(repaired_outline(catchment, name), own_crs, crs)
        table, size = _spread_over(outline, crs), outline.area
        if sites is not None:
            table = _with_covariates(table, sites, margins)
    elif not len(table):
        raise InputError("There are no sites. Give at least one.")
    elif isinstance(sites, Grid):
        size = len(table) * float(np.prod([np.ptp(axis[:2]) for axis in (sites.x, sites.y)]))
    else:
        size = shapely.MultiPoint(coordinates(table)).convex_hull.area
    return weighted_area(model, margins, table, size, name if catchment is not None else "The area")


def weighted_area(model: Model, margins: Margins, table: pd.DataFrame, size: float, name: str) -> Area:
    """By the column `weight`, if any, and without the places that lack a covariate."""
    weights = float_array(table["weight"], "The weights") if "weight" in table else np.ones(len(table))
    if not (np.isfinite(weights).all() and weights.min() >= 0 and weights.any()):
        raise InputError("The sites' weights must be 0 or more, and not all 0. Correct the column 'weight'.")
    kept = (weights > 0) & np.isfinite(margins.from_frechet(np.ones(len(table)), table))
    if weights[kept].sum() < _LEAST_COVER * weights.sum():
        raise InputError(
            f"{name} mostly lacks the covariates that the margins need ({', '.join(margins.covariates)}). "
            "Give a grid or places whose covariates cover it."
        )
    return Area(model, margins, table[kept], weights[kept] / weights[kept].sum(), size)


def _spread_over(outline: BaseGeometry, crs: str | None) -> pd.DataFrame:
    """Places of its own, so that a catchment's answer does not depend on the map's cells."""
    west, south, east, north = outline.bounds
    step = max(np.sqrt(outline.area / _CATCHMENT_PLACES), max(east - west, north - south) / 300)
    x, y = (np.arange(low + step / 2, high + 2 * step, step) for low, high in ((west, east), (south, north)))
    overlaps = cell_overlaps(x, y, outline)
    rows, columns = np.nonzero(overlaps)
    table = pd.DataFrame({"x": x[columns], "y": y[rows], "weight": overlaps[rows, columns]}).rename_axis(
        "cell"
    )
    table.attrs["crs"] = crs
    return table


def _with_covariates(table: pd.DataFrame, lender: Grid | pd.DataFrame, margins: Margins) -> pd.DataFrame:
    """Those of the nearest cell or place; NaN off a grid."""
    known = lender.sites() if isinstance(lender, Grid) else lender
    names = [name for name in margins.covariates if name in known]
    if not names:
        return table
    distance, nearest = KDTree(coordinates(known)).query(coordinates(table))
    values = known[names].to_numpy(float)[nearest]
    if isinstance(lender, Grid):
        values[distance > np.hypot(np.ptp(lender.x[:2]), np.ptp(lender.y[:2]))] = np.nan
    return table.assign(**dict(zip(names, values.T, strict=True)))
