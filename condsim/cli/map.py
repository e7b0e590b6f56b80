"""`condsim map`: from files to maps and a report, with the recommended settings."""

import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from condsim.cli import options
from condsim.cli.arguments import StationFile
from condsim.cli.options import given, option
from condsim.cli.reading_options import printable, with_reading_options
from condsim.core.errors import ConvergenceWarning, InputError
from condsim.reading.options import ReadOptions

_QUIET_SECONDS = 5


@with_reading_options
def command(
    files: Annotated[list[Path], typer.Argument(help="Records, or one study.", show_default=False)],
    reading: ReadOptions,
    stations: StationFile = None,
    output: Annotated[
        Path | None,
        option(None, "The folder to write; by default one named like maps_1997.", "--output", "-o"),
    ] = None,
    threshold: Annotated[float | None, option(None, "The value that catchments are tested against.")] = None,
    year: options.Year = None,
    day: options.Day = None,
    event: Annotated[
        Path | None, option("Event", "Map these stations' values, with the records' model.")
    ] = None,
    one_storm: options.OneStorm = False,
    dates: options.Dates = False,
    date_gap: options.DateGap = None,
    only: options.Only = None,
    near: options.Near = None,
    within: options.Within = None,
    model: options.ModelFile = None,
    depths: options.Depths = None,
    trend: options.Trend = False,
    validate: Annotated[bool, option("Model", "Test the fit at hidden stations (the default).")] = True,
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
    workers: options.Workers = None,
) -> None:
    """Fit, validate and map an event with the recommended settings, and write a report.

    The event is the most severe year, unless --year, --day or --event chooses another.
    """
    from condsim.cli import study_inputs as inputs
    from condsim.simulation.checks import convergence_words
    from condsim.writing.event_maps import check_folder, map_event

    study, is_saved = inputs.open_study(files, reading, stations)
    study = inputs.with_event_options(study, year, day, one_storm, dates, date_gap, event, reading)
    output = output or Path(f"maps_{(study.day or '')[:10] or study.year or 'event'}")
    check_folder(output, [*files, stations, event, model, region, *(catchment or [])])
    if study.records is None and not (is_saved or model or depths):
        raise InputError(
            "These files hold one event, and a fit needs several years. Give the records, with this file as "
            "--event; or a --model file; or the local 2-year and 100-year --depths."
        )
    if model:
        study = inputs.with_model_file(study, model)
    study = inputs.with_depths(study, depths, reading)
    study = inputs.with_stations(study, only, near, within)
    study = inputs.with_area(study, extent, region, catchment or [], map_crs, layer)
    study = replace(study, **given(cells=cells, draws=draws, seed=seed, mask_sea=mask_sea))
    study = inputs.with_rasters(inputs.with_threshold(study, threshold), raster or [], map_crs, variable)
    if trend:
        study = inputs.with_fit(study, trend)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the last line says so
        result = map_event(study, output=output, validate=validate, workers=workers, progress=_teller())
    print(printable(f"{result}\nWrote {', '.join(path.name for path in result.files)} to {output}"))
    if not convergence_words(result.summary.diagnostics)[1]:
        raise typer.Exit(3)


def _teller() -> Callable[[str], None]:
    """Prints every step, and of a step's counts one now and then."""
    told = 0.0

    def tell(words: str) -> None:
        nonlocal told
        if not words.startswith("Writing") and (
            not words[0].isdigit() or time.monotonic() > told + _QUIET_SECONDS
        ):
            print(words, file=sys.stderr)
            told = time.monotonic()

    return tell
