"""The options that `simulate`, `map`, `levels` and `design` share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(panel: str | None, text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


def given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


Year = Annotated[int | None, option("Event", "Map the maxima of this year of the records.")]
Day = Annotated[str | None, option("Event", "Map one storm: a day of the series, as 2013-09-12, or wettest.")]
OneStorm = Annotated[
    bool, option("Event", "The values are one storm's totals, not a year's maxima.", "--one-storm")
]
Dates = Annotated[bool, option("Event", "Take the storms from the dates of the maxima.", "--dates")]
DateGap = Annotated[int | None, option("Event", "With --dates: days apart that are one storm (default 1).")]
Only = Annotated[str | None, option("Event", "Use only these stations, with commas.")]
Near = Annotated[str | None, option("Event", "A station's id or name, or X,Y in km; see --within.")]
Within = Annotated[float | None, option("Event", "Use only the stations this many km from --near.")]

ModelFile = Annotated[Path | None, option("Model", "A model file, instead of a new fit.", "--model")]
Trend = Annotated[bool, option("Model", "Let the fitted climate change with the year.", "--trend")]
ClimateYear = Annotated[
    int | None, option("Model", "Under a trend, the year whose climate is meant.", "--year")
]
Depths = Annotated[
    str | None,
    option("Model", "Margins from the 2-year and the 100-year depth, as 40,100.", metavar="D2,D100"),
]
Periods = Annotated[
    str | None, option(None, "Return periods (default 2 to 1000).", "--years", metavar="T,T,…")
]
Level = Annotated[float, typer.Option(help="The probability between the limits.")]

Cells = Annotated[int | None, option("Grid", "Cells along the longer side (default 50).")]
Extent = Annotated[str | None, option("Grid", "The mapped area in km.", metavar="W,S,E,N")]
Region = Annotated[Path | None, option("Grid", "A file of polygons that masks the grid.")]
Catchments = Annotated[list[Path] | None, option("Grid", "A file of catchments. Repeatable.", "--catchment")]
Layer = Annotated[str | None, option("Grid", "The polygons' layer, if a GeoPackage has several.")]
Rasters = Annotated[list[str] | None, option("Grid", "A covariate's map. Repeatable.", metavar="[NAME=]FILE")]
Variable = Annotated[str | None, option("Grid", "Band or variable, if a raster has several.")]
MapCrs = Annotated[str | None, option("Grid", "CRS of the polygons and rasters, if not in the files.")]
MaskSea = Annotated[bool | None, option("Grid", "Leave the open sea blank.", "--mask-sea/--map-sea")]

Draws = Annotated[int | None, option("Run", "How many draws (default 1000).", "--draws", "-n")]
Seed = Annotated[int | None, option("Run", "The seed (default 1).")]
Workers = Annotated[int | None, option("Run", "Threads to use; by default one for each core.")]
