"""A study as a map: what the dashboard, the PNG and the report all show of it."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from condsim.geo.atlas import place_name
from condsim.geo.grid import Bounds
from condsim.geo.maps import Scale, Scene, scales
from condsim.study.catchments import catchment_draws
from condsim.study.edits import observations
from condsim.study.study import Study


def where(study: Study) -> str:
    """As in "near Boulder, US"; empty on a plane."""
    west, south, east, north = study.bounds
    own = study.extent is None and study.region is None and len(study.event)
    x, y = (study.event["x"], study.event["y"]) if own else ([west, east], [south, north])
    return place_name(x, y, study.crs)


def event_scale(study: Study, fields: Iterable[ArrayLike]) -> Scale:
    """For maps in the event's own units. Its label says whether they show a year's extremes or one storm."""
    margins = study.margins
    kind = "Storm total" if study.one_storm else "Yearly minimum" if margins.minima else "Yearly maximum"
    label = f"{kind} ({margins.units})" if margins.units else kind
    return scales.value_scale(fields, margins.units, label, margins.minima)


def labelled(stations: pd.DataFrame) -> pd.DataFrame:
    """With the column `shown`, where a station has a bound in place of a value."""
    if not {"lower", "upper"} & set(stations):
        return stations
    return stations.assign(shown=observations(stations).where(stations["value"].isna()))


def event_scene(study: Study, field: xr.DataArray | None, scale: Scale, of_values: bool = True) -> Scene:
    """`of_values` says that the field is of the stations' values, which are then coloured and written on it."""
    event = labelled(study.event) if of_values else study.event.assign(shown="", size=5)
    return Scene(
        event,
        scale.colours(event["value"]) if of_values else None,
        field,
        scale,
        region=study.region,
        catchments=study.catchments,
        minima=study.margins.minima,
        mask_sea=study.mask_sea,
    )


def catchment_scene(study: Study, name: str) -> tuple[Scene, Bounds]:
    """The median on the catchment's own grid, and an area around it to show."""
    median = catchment_draws(study, name)["field"].median("draw")
    outline = study.catchments[name]
    scene = event_scene(study, median, event_scale(study, [median]))
    west, south, east, north = outline.bounds
    area = outline.envelope.buffer(0.12 * max(east - west, north - south)).bounds
    return replace(scene, region=outline, selected=name, fade=False, mask_sea=False), area


def station_names(stations: pd.DataFrame, with_ids: bool = False) -> pd.Series:
    """Each station's name, or its id where it has none."""
    ids = stations.index.to_series().astype(str)
    names = stations["name"].fillna("").astype(str) if "name" in stations else ids
    named = (names != "") & (names != ids)
    return (names + " (" + ids + ")" if with_ids else names).where(named, ids)
