"""`condsim levels`: return levels with their limits, at points or on a grid."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from condsim.cli import options
from condsim.cli.arguments import StationFile, check_output
from condsim.cli.options import given, option
from condsim.cli.reading_options import printable, with_reading_options
from condsim.core.errors import InputError
from condsim.reading.options import ReadOptions

_SUFFIXES = (".csv", ".tif", ".tiff", ".nc")


@with_reading_options
def command(
    files: Annotated[
        list[Path], typer.Argument(help="Records to fit, a study, or a model file.", show_default=False)
    ],
    reading: ReadOptions,
    stations: StationFile = None,
    at: Annotated[
        list[str] | None,
        option(
            None,
            "A station, LON,LAT or a file of points; by default every station. Repeatable.",
            metavar="PLACE",
        ),
    ] = None,
    years: options.Periods = None,
    level: options.Level = 0.9,
    output: Annotated[
        Path | None, option(None, "A .csv of the places, or a .tif or .nc of the grid.", "--output", "-o")
    ] = None,
    model: options.ModelFile = None,
    trend: options.Trend = False,
    year: options.ClimateYear = None,
    cells: options.Cells = None,
    extent: options.Extent = None,
    region: options.Region = None,
    layer: options.Layer = None,
    raster: options.Rasters = None,
    variable: options.Variable = None,
    map_crs: options.MapCrs = None,
    mask_sea: options.MaskSea = None,
) -> None:
    """Give the levels that are passed once in 2 to 1,000 years, with their limits."""
    import pandas as pd

    from condsim.cli import study_inputs as inputs
    from condsim.core.atomic import write_atomically
    from condsim.core.wording import number
    from condsim.study.climate import levels_at
    from condsim.writing import exports
    from condsim.writing.exports.formats import YEARLY, Snapshot
    from condsim.writing.exports.levels import level_bands, levels_table
    from condsim.writing.exports.netcdf import write_maps
    from condsim.writing.exports.tables import labelled

    on_grid = output is not None and output.suffix.lower() != ".csv"
    if output is not None:
        check_output(output, [*files, stations, model, region, *map(Path, at or [])])
        if output.suffix.lower() not in _SUFFIXES:
            raise InputError(f"{output} is of no known kind. End its name in {', '.join(_SUFFIXES)}.")
        if at and on_grid:
            raise InputError(f"{output} would hold a grid. For the places of --at, name a .csv file.")
    periods = inputs.periods(years)
    study = inputs.open_climate(files, reading, stations, model)
    study = inputs.with_area(study, extent, region, [], map_crs, layer)
    study = inputs.with_rasters(study, raster or [], map_crs, variable, needed=on_grid)
    if on_grid and study.stations.empty and not (extent or region):
        raise InputError("A model file has no area to map. Add --region or --extent, or give the records.")
    sites = None if on_grid else inputs.places(study, at or [])
    study = replace(inputs.with_climate(study, trend, year), **given(cells=cells, mask_sea=mask_sea))
    about = Snapshot(study).about(YEARLY)

    if sites is not None:
        table = levels_table(levels_at(study, sites, periods, level), sites, study.crs)
    if output is None:
        limited, units = (
            table["lower"].notna().any(),
            f" in {study.margins.units}" * bool(study.margins.units),
        )
        text = table["estimate"].map(number) + (
            " (" + table["lower"].map(number) + "–" + table["upper"].map(number) + ")"
        ) * int(limited)
        wide = pd.DataFrame(
            text.to_numpy().reshape(-1, len(periods)),
            table.index[:: len(periods)],
            [f"{t:g} years" for t in periods],
        )
        print(
            printable(
                f"Return levels{units}{f', with {level:.0%} limits' if limited else ''}, in {about['shows']}"
            )
        )
        print(
            printable((wide.T if len(wide) <= 4 else wide).rename_axis(index=None, columns=None).to_string())
        )
    elif sites is not None:
        write_atomically(output, exports.csv_bytes(labelled(table, about)))
    else:
        maps = level_bands(levels_at(study, grid := study.grid(), periods, level)).assign_attrs(about)
        if output.suffix.lower() == ".nc":
            write_maps(output, maps.assign_attrs(title=study.title, credit=study.credit), grid)
        else:
            write_atomically(output, exports.geotiff_bytes(maps, study.crs))
    print(printable(about["trust"] + f"\nWrote {output}" * bool(output)))
