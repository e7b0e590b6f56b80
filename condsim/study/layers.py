"""A study's rasters, and the columns of its stations that they stand for."""

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from condsim.core.errors import InputError
from condsim.geo.grid import Bounds, Grid
from condsim.geo.resampling import raster_at
from condsim.study.edits import OWN_COLUMNS, Changes, covariate_columns, with_covariate
from condsim.study.study import Study

_SAME_QUANTITY = 0.8  # the correlation, at the stations, of a raster with the column that it maps
_FEWEST_TO_COMPARE = 5
_PREVIEW_CELLS = 120
_OTHER_UNITS = 1.5  # a ratio of typical sizes that no difference between a pixel and a point explains


def add_raster(study: Study, raster: xr.DataArray, name: str | None = None) -> Changes:
    """By default it stands for the column that it resembles. Stations with no value there take its own."""
    mapped = _at_stations(study, raster)
    if len(mapped) and mapped.isna().all():
        raise InputError(
            f"The raster {raster.name!r} has no data at any station. Check its coordinate system."
        )
    name = name or _matching_column(study.stations, mapped, str(raster.name)) or own_name(study, raster)
    column = study.stations[name].fillna(mapped) if name in study.stations else mapped
    return {**with_covariate(study, name, column), "rasters": {**study.rasters, name: raster}}


def remove_raster(study: Study, name: str) -> Changes:
    """The stations keep their column."""
    rasters = {other: raster for other, raster in study.rasters.items() if other != name}
    return {"stations": study.stations, "rasters": rasters}


def reassign_raster(study: Study, name: str, column: str) -> Changes:
    changes = add_raster(study, study.rasters[name], column)
    changes["rasters"].pop(name)
    return changes


def own_name(study: Study, raster: xr.DataArray) -> str:
    """The raster's name, unless that means something else in a study."""
    name, texts = str(raster.name), study.stations.select_dtypes(exclude="number")
    return f"{name} map" if name in (*OWN_COLUMNS, *texts, "station", "year", "intercept") else name


def raster_doubts(study: Study, name: str) -> list[str]:
    """Why this raster could spoil a map, if it could."""
    doubts, mapped = [], _at_stations(study, study.rasters[name])
    if share := np.isnan(raster_preview(study, name).to_numpy()[_inside(study)]).mean():
        doubts.append(
            f"The raster {name} has no data in {max(share, 0.01):.0%} of the mapped area. "
            + ("The map is blank there." if name in study.margins.needs else "It cannot help there.")
        )
    own = study.stations.get(name, mapped)
    both = own.notna() & mapped.notna()
    sizes = own[both].abs().mean(), mapped[both].abs().mean()
    if max(sizes) > _OTHER_UNITS * min(sizes):
        doubts.append(
            f"The stations' {name} averages {sizes[0]:.4g}, but the raster gives {sizes[1]:.4g} there. "
            "They must be in the same units: convert one, or let the raster stand for itself."
        )
    return doubts


def layer_doubts(study: Study) -> list[str]:
    """Those of every raster, and a word on each that the margins leave unused."""
    used = study.margins.covariates
    doubts = [doubt for name in study.rasters if name in used for doubt in raster_doubts(study, name)]
    return doubts + [
        f"The margins do not use {name}, so its raster has no effect."
        for name in study.rasters
        if name not in used
    ]


def with_rasters_at(study: Study, places: pd.DataFrame) -> pd.DataFrame:
    """The places, with any covariate that they lack read from the study's raster of it."""
    for name, raster in study.rasters.items():
        mapped = pd.Series(raster_at(raster, places["x"], places["y"], study.crs), places.index)
        places = places.assign(
            **{name: places.get(name, mapped).where(lambda own: own.notna(), mapped.to_numpy())}
        )
    return places


def raster_preview(study: Study, name: str, bounds: Bounds | None = None) -> xr.DataArray:
    """The raster over `bounds`, or the mapped area, coarse enough to draw at once."""
    x, y = _axes(bounds or study.bounds)
    east, north = np.meshgrid(x, y)
    values = raster_at(study.rasters[name], east, north, study.crs)
    return xr.DataArray(values, {"y": y, "x": x}, ("y", "x"))


def _inside(study: Study) -> np.ndarray:
    x, y = np.meshgrid(*_axes(study.bounds))
    inside = np.ones(x.shape, bool) if study.region is None else shapely.contains_xy(study.region, x, y)
    return inside if inside.any() else ~inside


def _axes(bounds: Bounds) -> tuple[np.ndarray, np.ndarray]:
    grid = Grid.over(bounds, _PREVIEW_CELLS)
    return grid.x, grid.y


def _at_stations(study: Study, raster: xr.DataArray) -> pd.Series:
    stations = study.stations
    return pd.Series(raster_at(raster, stations["x"], stations["y"], study.crs), stations.index)


def _matching_column(stations: pd.DataFrame, mapped: pd.Series, name: str) -> str | None:
    columns = covariate_columns(stations)
    for column in columns:
        if column.casefold() == name.casefold():
            return column
    with np.errstate(all="ignore"):
        likeness = {c: stations[c].corr(mapped, min_periods=_FEWEST_TO_COMPARE) for c in columns}
    alike = [column for column in columns if likeness[column] > _SAME_QUANTITY]
    return max(alike, key=likeness.__getitem__, default=None)
