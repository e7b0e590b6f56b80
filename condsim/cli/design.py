"""`condsim design`: design rainfall for catchments, and design storms for a runoff model."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from condsim.cli import options
from condsim.cli.arguments import StationFile
from condsim.cli.options import given, option
from condsim.cli.reading_options import printable, with_reading_options
from condsim.core.errors import InputError
from condsim.reading.options import ReadOptions

_SHOWN = ["years", "level", "lower", "upper", "point_level", "reduction"]


@with_reading_options
def command(
    files: Annotated[
        list[Path], typer.Argument(help="Records to fit, a study, or a model file.", show_default=False)
    ],
    reading: ReadOptions,
    stations: StationFile = None,
    catchment: options.Catchments = None,
    years: options.Periods = None,
    level: options.Level = 0.9,
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write.")] = Path("design"),
    storms: Annotated[
        str | None, option("Design storms", "Draw storms of these return periods.", metavar="T,T,…")
    ] = None,
    count: Annotated[int, option("Design storms", "How many of each (default 20).", "--count", "-n")] = 20,
    at: Annotated[
        str | None, option("Design storms", "Also for a point: a station, or LON,LAT.", metavar="PLACE")
    ] = None,
    model: options.ModelFile = None,
    trend: options.Trend = False,
    year: options.ClimateYear = None,
    cells: options.Cells = None,
    extent: options.Extent = None,
    layer: options.Layer = None,
    raster: options.Rasters = None,
    variable: options.Variable = None,
    map_crs: options.MapCrs = None,
    seed: options.Seed = None,
) -> None:
    """Give each catchment's areal depths for 2 to 1,000 years, its reduction factors, and design storms."""
    from condsim.cli import study_inputs as inputs
    from condsim.core.atomic import write_atomically
    from condsim.core.wording import number
    from condsim.study import climate
    from condsim.writing.exports import csv_bytes
    from condsim.writing.exports.design_storms import write_design_storms
    from condsim.writing.exports.formats import AREAL, Snapshot, file_name, tables_for
    from condsim.writing.exports.tables import labelled

    periods, storm_years = inputs.periods(years), inputs.periods(storms, "--storms") if storms else ()
    if output.is_file():
        raise InputError(f"{output} is a file. Name a folder for the results.")
    study = inputs.open_climate(files, reading, stations, model)
    study = inputs.with_area(study, extent, None, catchment or [], map_crs, layer)
    if not (study.catchments or (at and storms)) or (at and not storms):
        raise InputError("Give a file of outlines with --catchment, or a point with both --at and --storms.")
    study = inputs.with_rasters(study, raster or [], map_crs, variable)
    places: dict[str, Any] = {name: name for name in study.catchments}
    if at:
        places["point"] = tuple(inputs.places(study, [at])[["x", "y"]].iloc[0])
    study = replace(inputs.with_climate(study, trend, year), **given(cells=cells, seed=seed))
    about, tables, written = Snapshot(study).about(AREAL), {}, []

    if study.catchments:
        tables["design_rainfall"] = rainfall = climate.design_rainfall(study, periods, level)
        if "level" not in rainfall:
            raise InputError(rainfall["problem"].iloc[0])
        for name, rows in rainfall.groupby(level=0, sort=False):
            first = rows.iloc[0]
            if rows["level"].isna().all():
                print(printable(f"{first['problem']}\n"))
                del places[name]
                continue
            units = f" in {first['units']}" * bool(first["units"])
            print(
                printable(
                    f"{name}, {number(first['area_km2'])} km²: areal depths{units}, with {level:.0%} limits"
                )
            )
            print(
                rows[_SHOWN].to_string(index=False, float_format=number, formatters={"years": "{:g}".format}),
                "\n",
            )
        print(printable(" ".join(rainfall[["limits", "caution"]].dropna().iloc[0])))
        study = replace(
            study, catchments={name: study.catchments[name] for name in study.catchments if name in places}
        )
        tables["reduction_curve"] = climate.reduction_curves(study)
    if "Joint chances" in tables_for(study):
        tables["joint_chances"] = climate.joint_chances(study, periods if years else (10, 100))
    output.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        write_atomically(output / f"{name}.csv", csv_bytes(labelled(table, about)))
        written.append(f"{name}.csv")
    for number_of, (name, place) in enumerate(places.items() if storms else (), 1):
        fields = climate.storms_for(study, place, storm_years, count)
        for suffix in (".nc", ".tif"):
            written.append(f"storms_{number_of}_{file_name(name)}{suffix}")
            write_design_storms(
                output / written[-1], fields, title=f"Design storms for {name}", credit=study.credit
            )
    print(printable(f"{about['trust']}\nWrote {', '.join(written)} to {output}"))
