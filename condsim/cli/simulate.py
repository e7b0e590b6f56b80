"""`condsim simulate`: from an event and a model to a NetCDF file."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from condsim.cli.arguments import StationFile, check_output
from condsim.cli.reading_options import printable, with_reading_options
from condsim.reading.options import ReadOptions


def _option(panel: str, text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


def _trend(name: str, example: str) -> Any:
    return _option("Model", f"GEV {name}: a number, then any slopes, as in {example}.", metavar="TREND")


@with_reading_options
def command(
    context: typer.Context,
    files: Annotated[
        list[Path], typer.Argument(help="Stations with values, records, or one study.", show_default=False)
    ],
    reading: ReadOptions,
    output: Annotated[Path, typer.Option("--output", "-o", help="The NetCDF file.")] = Path("draws.nc"),
    also: Annotated[
        list[str] | None,
        typer.Option(
            help="Also write a .tif, .csv, .png, .html, .py or .condsim file. Repeatable. A CSV holds the maps, "
            "or the TABLE stations, storms, catchments or catchment-draws.",
            metavar="[TABLE=]FILE",
        ),
    ] = None,
    threshold: Annotated[float | None, typer.Option(help="Map the chance of passing this value.")] = None,
    return_period: Annotated[
        float | None, typer.Option(help="Map the chance of passing the level of so many years.")
    ] = None,
    catchment: Annotated[list[Path] | None, typer.Option(help="A file of catchments. Repeatable.")] = None,
    levels: Annotated[str, typer.Option(help="Levels of the quantile maps.")] = "0.025,0.5,0.975",
    summaries_only: Annotated[
        bool, typer.Option("--summaries-only", help="Keep the maps and the partitions, not the fields.")
    ] = False,
    stations: StationFile = None,
    year: Annotated[int | None, _option("Event", "The year of the records to simulate.")] = None,
    only: Annotated[str | None, _option("Event", "Use only these stations, with commas.")] = None,
    near: Annotated[
        str | None, _option("Event", "A station's id or name, or X,Y in km; see --within.")
    ] = None,
    within: Annotated[
        float | None, _option("Event", "Use only the stations this many km from --near.")
    ] = None,
    model: Annotated[str | None, _option("Model", "A model file, or a model's name.")] = None,
    margins: Annotated[str | None, _option("Model", "unit-frechet or gumbel, instead of a GEV.")] = None,
    loc: Annotated[str | None, _trend("location", "22.9,x=0.06,elevation=0.004")] = None,
    scale: Annotated[str | None, _trend("scale", "9.4,y=-0.01")] = None,
    shape: Annotated[str | None, _trend("shape", "0.18")] = None,
    cells: Annotated[int | None, _option("Grid", "Cells along the longer side (default 50).")] = None,
    extent: Annotated[str | None, _option("Grid", "The mapped area in km.", metavar="W,S,E,N")] = None,
    region: Annotated[Path | None, _option("Grid", "A file of polygons that masks the grid.")] = None,
    layer: Annotated[str | None, _option("Grid", "The region's layer, if a GeoPackage has several.")] = None,
    raster: Annotated[
        list[str] | None, _option("Grid", "A covariate's map. Repeatable.", metavar="[NAME=]FILE")
    ] = None,
    variable: Annotated[str | None, _option("Grid", "Band or variable, if a raster has several.")] = None,
    map_crs: Annotated[
        str | None, _option("Grid", "CRS of the region and rasters, if not in the files.")
    ] = None,
    draws: Annotated[int | None, _option("Run", "How many draws (default 1000).", "--draws", "-n")] = None,
    seed: Annotated[int | None, _option("Run", "The seed (default 1).")] = None,
    method: Annotated[str | None, _option("Run", "auto (default), exact, gibbs or augmented.")] = None,
    workers: Annotated[int | None, _option("Run", "Threads to use; by default one for each core.")] = None,
    scheduler: Annotated[str | None, _option("Run", "Run on this Dask scheduler.", metavar="ADDRESS")] = None,
    checkpoint: Annotated[bool, _option("Run", "Save batches to resume from (the default).")] = True,
    restart: Annotated[bool, _option("Run", "Discard an interrupted run's batches.", "--restart")] = False,
) -> None:
    """Simulate an event on a grid, and write the draws and their maps as NetCDF.

    Options override what a study or a model file holds. To resume an interrupted run, repeat the command.
    """
    from condsim.cli import simulate_inputs as inputs
    from condsim.cli.simulate_outputs import describe, planned_extras, write_extras
    from condsim.cli.simulate_run import run_to_netcdf
    from condsim.writing.exports.formats import Snapshot
    from condsim.writing.exports.maps import checked_levels

    rasters = [inputs.raster_entry(entry) for entry in raster or []]
    read = [*files, stations, region, Path(model or inputs.MODEL_FILE), *(path for _, path in rasters)]
    check_output(output, read)
    extras = planned_extras(also or [], output, read)
    quantiles = checked_levels(inputs.numbers(levels, "--levels", "0.025,0.5,0.975"))

    study, is_saved = inputs.open_study(files, reading, stations, year)
    trends = _given(loc=loc, scale=scale, shape=shape)
    study = inputs.with_model(study, is_saved, model, context.obj, margins, trends, reading)
    study = inputs.with_stations(study, only, near, within)
    study = inputs.with_area(study, extent, region, catchment or [], map_crs, layer)
    study = replace(study, **_given(cells=cells, draws=draws, seed=seed, method=method))
    study = inputs.with_rasters(study, rasters, map_crs, variable)
    study = replace(study, settings=study.settings | _given(**{"catchment.threshold": threshold}))

    simulation = study.simulation()
    print(describe(study, simulation), file=sys.stderr)
    contents = {
        "keep_draws": not summaries_only,
        "levels": quantiles,
        "title": study.title,
        "credit": study.credit,
    }
    summary = run_to_netcdf(simulation, output, contents, workers, scheduler, checkpoint, restart)
    snapshot = Snapshot(study, simulation, summary, None, tuple(quantiles), threshold, return_period)
    write_extras(extras, snapshot, output)
    diagnostics = summary.partitions().attrs
    print(printable(f"{diagnostics['verdict']}\nWrote {', '.join(map(str, [output, *extras]))}"))
    if not diagnostics["converged"]:
        raise typer.Exit(3)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}
