"""Start a study from files, and bring a saved model or a new event into one."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from condsim.core.checks import finite_number
from condsim.core.errors import InputError
from condsim.geo.grid import bounds_around
from condsim.geo.places import in_crs, shape_in, xy_in
from condsim.geo.projection import LONLAT, to_km, working_crs
from condsim.inference.severity import notable_year
from condsim.margins import GEV
from condsim.models import BrownResnick
from condsim.simulation.storm_scale import METRES
from condsim.study.edits import EVENT_COLUMNS, choose_day, choose_year, covariate_columns
from condsim.study.layers import add_raster
from condsim.study.study import OBSERVED, Study, station_table

_GUESS = "guessed_margins"
_RAIN_SHAPE, _GUESSED_METRES = 0.1, 0.04


def study_from_data(
    title: str, stations: pd.DataFrame | None, records: xr.Dataset | None, crs: str | None, units: str = ""
) -> Study:
    """A study that can be simulated at once: a severe year, and a rough model that `is_guess` tells apart."""
    study = Study(title=title, stations=station_table(stations), crs=crs)
    if records is not None:
        study = replace(study, stations=_stations_of(records), records=records)
        study = replace(study, **choose_year(study, notable_year(records)))
    west, south, east, north = bounds_around(study.stations)
    study = replace(study, model=BrownResnick(_rounded(max(east - west, north - south) / 4, 2), smooth=1))
    return replace(study, **guess_margins(study, units)) if _known_values(study).size else study


def empty_study(lon: float, lat: float, km: float = 100, units: str = "mm") -> Study:
    """A map `km` wide around a place, with no stations yet and a guessed climate of daily rain."""
    crs = working_crs(LONLAT, [lon], [lat])
    x, y = map(float, to_km(lon, lat, LONLAT, crs))
    study = Study(crs=crs, extent=(x - km / 2, y - km / 2, x + km / 2, y + km / 2))
    depth = _GUESSED_METRES / METRES.get(units, 1e-3)
    return replace(study, **_guessed(study, margins_from_depths(depth, 2.5 * depth, units)))


def margins_from_depths(two_year: float, hundred_year: float, units: str = "mm", minima: bool = False) -> GEV:
    """The same climate at every place, from the levels that are passed once in 2 and in 100 years.

    Two levels cannot tell the GEV's shape. It is taken as 0.1 for depths of rain, and otherwise as 0.

    Args:
        two_year: The 2-year level, in `units`.
        hundred_year: The 100-year level.
        units: Such as "mm".
        minima: Whether the extremes are low values, so that the 100-year level is the lower one.

    Returns:
        GEV margins with these two return levels.

    Examples:
        >>> margins = condsim.margins_from_depths(40, 100)
        >>> margins.return_level([2, 10, 100]).round().tolist()
        [40.0, 64.0, 100.0]
    """
    sign, is_depth = -1 if minima else 1, units in METRES and not minima
    usual, rare = (
        finite_number(two_year, "The 2-year level"),
        finite_number(hundred_year, "The 100-year level"),
    )
    if sign * rare <= sign * usual:
        raise InputError(
            f"The 100-year level, {rare:g}, must be {'below' if minima else 'above'} the 2-year level, {usual:g}. "
            "Correct one of them."
        )
    if is_depth and usual <= 0:
        raise InputError(f"The 2-year depth is {usual:g} {units}. Give a depth above 0.")
    shape = _RAIN_SHAPE if is_depth else 0.0
    low, high = GEV(0, 1, shape).return_level([2, 100])
    scale = sign * (rare - usual) / (high - low)
    return GEV(sign * usual - scale * low, scale, shape, units, minima)


def guess_margins(study: Study, units: str = "") -> dict[str, Any]:
    """The fields that change for a GEV to start from, which admits the study's values if it has any."""
    attrs, values = {} if study.records is None else study.records.attrs, _known_values(study)
    units, minima = attrs.get("units") or units, bool(attrs.get("minima"))
    guess = _rough_margins(values, units, minima) if values.size else GEV(0, 1, units=units)
    return _guessed(study, guess)


def _guessed(study: Study, guess: GEV) -> dict[str, Any]:
    return {"margins": guess, "settings": {**study.settings, _GUESS: [guess.loc, guess.scale]}}


def is_guess(study: Study) -> bool:
    """Whether the margins are still those that `guess_margins` made up."""
    margins = study.margins
    return isinstance(margins, GEV) and study.settings.get(_GUESS) == [margins.loc, margins.scale]


def lies_within(study: Study, stations: pd.DataFrame, crs: str | None) -> bool:
    """Whether the middle of `stations`, in km of `crs`, is in the area that the study covers."""
    is_blank = study.stations.empty and study.region is None and not study.rasters
    if is_blank or (crs is None) != (study.crs is None):
        return False
    x, y = xy_in(stations["x"].median(), stations["y"].median(), crs, study.crs)
    west, south, east, north = study.bounds if study.stations.empty else bounds_around(study.stations)
    return bool(west <= x <= east and south <= y <= north)


def with_event(study: Study, title: str, stations: pd.DataFrame, crs: str | None) -> Study:
    """The same model, margins and records with other stations. The former stations stay, excluded."""
    _check_same_kind(crs, study.crs, "these stations", "the present model")
    event = table_moved(station_table(stations), crs, study.crs)
    listed = study.stations.drop(columns=EVENT_COLUMNS, errors="ignore")
    former = listed.drop(index=event.index, errors="ignore").assign(included=False, value=np.nan)
    if study.records is not None:
        event = event.combine_first(listed.reindex(event.index))
        event = pd.concat([event, former]) if len(former) else event
    return replace(study, title=title, stations=station_table(event), year=None, day=None, extent=None)


def with_chosen_event(study: Study, year: int | None, day: str | None) -> Study:
    """With a year's maxima or one day's totals, and a title that says which; unchanged given neither."""
    if year is not None and day is not None:
        raise InputError(
            "A year's maxima and one day's storm are different events. Give the year or the day."
        )
    if day is not None:
        chosen = replace(study, **choose_day(study, day))
    elif year is None:
        return study
    elif study.records is None:
        raise InputError("There are no records to take a year from. Leave out the year.")
    else:
        chosen = replace(study, **choose_year(study, year))
    if chosen.shows == study.shows:
        return chosen
    return replace(chosen, title=f"{study.title.removesuffix(f' ({study.shows})')} ({chosen.shows})")


def with_layers_of(former: Study, study: Study) -> Study:
    """`study` with the region, catchments and rasters of `former`, less any raster that misses it."""
    study = replace(study, **_shapes_moved(former, study.crs))
    for name, raster in former.rasters.items():
        with suppress(InputError):
            column = name if name in covariate_columns(study.stations) else None
            study = replace(study, **add_raster(study, raster, column))
    return study


def adopt_model(study: Study, fit: Any) -> dict[str, Any]:
    """The fields that change on opening a saved model. The study moves to the CRS of the model's x and y."""
    changes = {"stations": study.stations, "model": fit.model, "margins": fit.margins}
    if fit.crs == study.crs or not fit.margins.varies_by_place:
        west, south, east, north = study.bounds
        return changes | {"model": fit.model.turned_to(study.crs, ((west + east) / 2, (south + north) / 2))}
    if study.stations.empty:
        return {**changes, "crs": fit.crs, "extent": None}
    _check_same_kind(study.crs, fit.crs, "the stations", "this model")
    return {
        **changes,
        "crs": fit.crs,
        "stations": table_moved(study.stations, study.crs, fit.crs),
        "records": in_crs(study.records, fit.crs),
        "extent": study.extent and shape_in(shapely.box(*study.extent), study.crs, fit.crs).bounds,
        **_shapes_moved(study, fit.crs),
    }


def _known_values(study: Study) -> np.ndarray:
    values = (study.stations.filter(OBSERVED) if study.records is None else study.records["value"]).to_numpy()
    return values[np.isfinite(values)]


def _stations_of(records: xr.Dataset) -> pd.DataFrame:
    columns = [name for name, item in records.coords.items() if item.dims == ("station",)]
    table = pd.DataFrame({name: records[name].to_numpy() for name in columns})
    return station_table(table.set_index("station"))


def _rough_margins(values: np.ndarray, units: str, minima: bool) -> GEV:
    """One Gumbel law for every place, by moments. It has no end point, so it admits every value."""
    values = -values if minima else values
    scale = values.std() * np.sqrt(6) / np.pi or abs(values[0]) / 4 or 1.0
    loc = values.mean() - np.euler_gamma * scale
    return GEV(loc=_rounded(loc, 5), scale=_rounded(scale, 3), shape=0.0, units=units, minima=minima)


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _check_same_kind(crs: str | None, other: str | None, owner: str, other_owner: str) -> None:
    if (crs is None) != (other is None):
        flat, placed = (owner, other_owner) if crs is None else (other_owner, owner)
        raise InputError(
            f"There is a coordinate system for {placed} but none for {flat}, so they cannot be matched. "
            "Upload the stations again, and choose the coordinate system in the preview."
        )


def _shapes_moved(study: Study, target: str | None) -> dict[str, Any]:
    return {
        "region": None if study.region is None else shape_in(study.region, study.crs, target),
        "catchments": {name: shape_in(one, study.crs, target) for name, one in study.catchments.items()},
    }


def table_moved(stations: pd.DataFrame, crs: str | None, target: str | None) -> pd.DataFrame:
    x, y = xy_in(stations["x"], stations["y"], crs, target)
    return stations.assign(x=x, y=y)
