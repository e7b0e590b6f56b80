"""`condsim simulate`: from an event and a model to a NetCDF file."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from condsim.cli import options
from condsim.cli.arguments import StationFile, check_output
from condsim.cli.options import given, option
from condsim.cli.reading_options import printable, with_reading_options
from condsim.core.errors import InputError
from condsim.reading.options import ReadOptions


def _trend(name: str, example: str) -> Any:
    return option("Model", f"GEV {name}: a number, then any slopes, as in {example}.", metavar="TREND")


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
            "or a TABLE such as stations, catchments or return-levels.",
            metavar="[TABLE=]FILE",
        ),
    ] = None,
    threshold: Annotated[float | None, typer.Option(help="Map the chance of passing this value.")] = None,
    return_period: Annotated[
        float | None, typer.Option(help="Map the chance of passing the level of so many years.")
    ] = None,
    levels: Annotated[str, typer.Option(help="Levels of the quantile maps.")] = "0.025,0.5,0.975",
    summaries_only: Annotated[
        bool, typer.Option("--summaries-only", help="Keep the maps and the partitions, not the fields.")
    ] = False,
    stations: StationFile = None,
    year: options.Year = None,
    day: options.Day = None,
    one_storm: options.OneStorm = False,
    dates: options.Dates = False,
    date_gap: options.DateGap = None,
    only: options.Only = None,
    near: options.Near = None,
    within: options.Within = None,
    model: Annotated[str | None, option("Model", "A model file, or a model's name.")] = None,
    margins: Annotated[str | None, option("Model", "unit-frechet or gumbel, instead of a GEV.")] = None,
    loc: Annotated[str | None, _trend("location", "22.9,x=0.06,elevation=0.004")] = None,
    scale: Annotated[str | None, _trend("scale", "9.4,y=-0.01")] = None,
    shape: Annotated[str | None, _trend("shape", "0.18")] = None,
    depths: options.Depths = None,
    cells: options.Cells = None,
    extent: options.Extent = None,
    region: options.Region = None,
    catchment: options.Catchments = None,
    layer: options.Layer = None,
    raster: options.Rasters = None,
    variable: options.Variable = None,
    map_crs: options.MapCrs = None,
    mask_sea: options.MaskSea = None,
    draws: options.Draws = None,
    seed: options.Seed = None,
    method: Annotated[str | None, option("Run", "auto (default), exact, gibbs or augmented.")] = None,
    workers: options.Workers = None,
    scheduler: Annotated[str | None, option("Run", "Run on this Dask scheduler.", metavar="ADDRESS")] = None,
    checkpoint: Annotated[bool, option("Run", "Save batches to resume from (the default).")] = True,
    restart: Annotated[bool, option("Run", "Discard an interrupted run's batches.", "--restart")] = False,
) -> None:
    """Simulate an event on a grid, and write the draws and their maps as NetCDF.

    Options override what a study or a model file holds. To resume an interrupted run, repeat the command.
    """
    from condsim.cli import study_inputs as inputs
    from condsim.cli.simulate_outputs import (
        catchment_lines,
        check_tables,
        describe,
        planned_extras,
        write_extras,
    )
    from condsim.cli.simulate_run import run_to_netcdf
    from condsim.models import MODELS
    from condsim.simulation.checks import convergence_words, warn_of
    from condsim.study.layers import layer_doubts
    from condsim.study.recommended import storm_refit
    from condsim.writing.exports.formats import Snapshot, netcdf_contents
    from condsim.writing.exports.maps import check_chances, checked_levels

    read = [*files, stations, region, *(catchment or []), Path(model or inputs.MODEL_FILE)]
    read += [inputs.raster_entry(entry)[1] for entry in raster or []]
    check_output(output, read)
    extras = planned_extras(also or [], output, read)
    quantiles = checked_levels(inputs.numbers(levels, "--levels", "0.025,0.5,0.975"))
    check_chances(threshold, return_period)

    study, is_saved = inputs.open_study(files, reading, stations)
    if not is_saved and study.records is not None and year is None and day is None:
        raise InputError(f"These are records. Choose the event with --year; the most severe is {study.year}.")
    study = inputs.with_event_options(study, year, day, one_storm, dates, date_gap, None, reading)
    trends = given(loc=loc, scale=scale, shape=shape)
    study = inputs.with_model(study, is_saved, model, context.obj, margins, trends, depths, reading)
    study = inputs.with_stations(study, only, near, within)
    study = inputs.with_area(study, extent, region, catchment or [], map_crs, layer)
    study = replace(study, mask_sea=is_saved and study.mask_sea)
    study = replace(study, **given(cells=cells, draws=draws, seed=seed, method=method, mask_sea=mask_sea))
    study = inputs.with_rasters(inputs.with_threshold(study, threshold), raster or [], map_crs, variable)
    warn_of(layer_doubts(study))
    check_tables(extras, study)
    if day is not None and not (model in MODELS or context.obj):  # parameters that were typed stay
        study = replace(study, **storm_refit(study))

    simulation = study.simulation()
    print(describe(study, simulation), file=sys.stderr)
    snapshot = Snapshot(
        study, simulation, None, None, tuple(quantiles), threshold, return_period, not summaries_only
    )
    summary = run_to_netcdf(
        simulation, output, netcdf_contents(snapshot), workers, scheduler, checkpoint, restart
    )
    write_extras(extras, snapshot := replace(snapshot, summary=summary), output)
    lines = *catchment_lines(study, workers), snapshot.about()["trust"], summary.diagnostics["verdict"]
    print(printable("\n".join([*lines, f"Wrote {', '.join(map(str, [output, *extras]))}"])))
    if not convergence_words(summary.diagnostics)[1]:
        raise typer.Exit(3)
