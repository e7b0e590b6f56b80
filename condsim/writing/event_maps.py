"""From files to maps and a report in one call, with the recommended settings."""

import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import xarray as xr

from condsim.core.atomic import write_atomically
from condsim.core.errors import DataWarning, InputError
from condsim.reading.options import ReadOptions
from condsim.reading.rasters import read_raster
from condsim.reading.records import read_files
from condsim.reading.regions import read_polygons, read_region
from condsim.simulation.checks import warn_of
from condsim.simulation.simulation import Simulation
from condsim.study.catchments import answers
from condsim.study.files import study_from_reading
from condsim.study.layers import add_raster, layer_doubts
from condsim.study.rarity import rarity_words
from condsim.study.recommended import made_ready
from condsim.study.setup import with_chosen_event
from condsim.study.study import Study
from condsim.study.trust import trust_in
from condsim.summaries.catchment_answer import Answer
from condsim.summaries.summary import Summary
from condsim.writing.exports import formats, write_netcdf
from condsim.writing.model_file import model_to_json

File = str | os.PathLike[str]

NETCDF_FILE, MODEL_FILE = "maps.nc", "fitted_model.json"
FILES = {
    "report.html": (formats.REPORT, "Maps"),
    "maps.png": (formats.PNG, "Maps"),
    "maps.tif": (formats.GEOTIFF, "Maps"),
    "maps.csv": (formats.CSV, "Maps"),
    "event_stations.csv": (formats.CSV, "Stations"),
    "catchments.csv": (formats.CSV, "Catchments"),
    "design_rainfall.csv": (formats.CSV, "Design rainfall"),
    "return_levels.csv": (formats.CSV, "Return levels"),
    "return_levels.tif": (formats.RETURN_LEVELS, "Maps"),
    "study.condsim": (formats.STUDY, "Maps"),
}


@dataclass(frozen=True, repr=False)
class EventMaps:
    """What `map_event` found. Printed, it says so in words.

    Attributes:
        study: With its `fit` and `validation`.
        maps: (y, x) maps in km: `quantile_2p5`, `quantile_50`, `quantile_97p5`, `return_period` and others.
        summary: The draws' `Summary`, for other quantiles and for chances.
        catchments: Each one's answer, with a `sentence` and its `quantiles`; or why there is none.
        files: Those that were written.

    Examples:
        >>> stations = pd.DataFrame({"x": [0, 20], "y": 0, "value": [1, 9], "included": True})
        >>> condsim.map_event(condsim.Study(stations=stations), cells=4, draws=20).trust
        'The model is guessed or set by hand, not fitted. Not validated. The chains converged.'
    """

    study: Study
    maps: xr.Dataset
    summary: Summary
    catchments: dict[str, Answer | str]
    files: list[Path]

    @property
    def trust(self) -> str:
        """Whether the model was fitted, how its validation went, and whether the chains converged."""
        return trust_in(self.study, self.summary.diagnostics).line

    def __repr__(self) -> str:
        event = f"Mapped {self.study.shows}. {rarity_words(self.study)}".strip()
        return "\n".join([event, *map(str, self.catchments.values()), self.trust])


def map_event(
    files: File | Sequence[File] | Study,
    stations: File | None = None,
    *,
    year: int | None = None,
    day: str | None = None,
    output: File | None = None,
    catchments: File | Sequence[File] | None = None,
    region: File | None = None,
    rasters: Sequence[File] | Mapping[str, File] = (),
    cells: int | None = None,
    draws: int | None = None,
    seed: int | None = None,
    validate: bool = True,
    workers: int | None = None,
    progress: Callable[[str], None] | None = None,
    **options: Any,
) -> EventMaps:
    """Read records, fit pooled margins, validate them at hidden stations, and map one event.

    Args:
        files: Records, as for `read_records`; or a Study, whose model is kept unless it is a rough guess.
        stations: The list of stations, if the records have no coordinates.
        year: Map this year's maxima; by default those of the most severe year.
        day: Map one storm instead: a day of a daily or hourly series, as "2013-09-12" or "wettest".
        output: A folder for the report, the maps, the tables and the study. By default nothing is written.
        catchments: Files of polygons to answer for, each on a fine grid of its own.
        region: A file of polygons to map; by default the land around the stations.
        rasters: Maps of covariates, such as elevation or mean annual rainfall: files, or files by name.
        cells: Cells along the longer side of the map; 50 by default.
        draws: How many fields to draw; 1,000 by default.
        seed: The same seed gives the same maps; 1 by default.
        validate: Whether to validate a fitted model that has no validation yet.
        workers: Threads; by default one for each core.
        progress: Called with a few words at each step.
        **options: Those of `read_records`, such as `units="mm"` or `duration="3 days"`.

    Returns:
        The study, its maps, the catchments' answers and the paths of the files.

    Examples:
        >>> result = condsim.map_event("maxima.csv", "stations.csv", year=1997, output="maps")  # doctest: +SKIP
        >>> example = condsim.load_example("brown-resnick-wiggly")
        >>> condsim.map_event(example, year=1960, cells=4, draws=8).maps.attrs["shows"]
        'the maxima of 1960'
    """
    say = progress or (lambda words: None)
    if isinstance(files, Study):
        study = files
    else:
        paths = [files] if isinstance(files, str | os.PathLike) else list(files)
        reading = read_files(paths, ReadOptions(**options), stations=stations)
        warn_of(reading.report.suspects)
        study = study_from_reading(Path(paths[0]).stem, reading)
        check_folder(output, [*paths, stations])
    study = _with_layers(with_chosen_event(study, year, day), catchments, region, rasters)
    settings: dict[str, Any] = {"cells": cells, "draws": draws, "seed": seed}
    study = replace(study, **{name: value for name, value in settings.items() if value is not None})
    if not study.margins.units:
        warn_of(["The files name no units, so the maps have none. Give them, as in --units mm."])
    study.grid()  # a fault in the mapped area need not wait for the fit
    study = made_ready(study, validate, workers, say)
    warn_of(layer_doubts(study))

    simulation = study.simulation()
    snapshot, batches = formats.Snapshot(study, simulation, keep_draws=False), _told(simulation, workers, say)
    if output is None:
        summary = Summary(simulation)
        for batch in batches:
            summary.add(batch)
    else:
        (folder := Path(output)).mkdir(parents=True, exist_ok=True)
        summary = write_netcdf(folder / NETCDF_FILE, simulation, batches, **formats.netcdf_contents(snapshot))
    snapshot, found = replace(snapshot, summary=summary), answers(study, workers=workers)
    written = [] if output is None else _write_folder(Path(output), snapshot, say)
    return EventMaps(study, snapshot.maps(), summary, found, written)


def check_folder(output: File | None, inputs: Sequence[File | None]) -> None:
    """Refuse before the work, not after it."""
    if output is None:
        return
    if Path(output).is_file():
        raise InputError(f"{output} is a file. Name a folder for the results.")
    read = {Path(path).resolve() for path in inputs if path is not None}
    for name in (*FILES, NETCDF_FILE, MODEL_FILE):
        if (Path(output) / name).resolve() in read:
            raise InputError(
                f"{Path(output) / name} is an input and would be overwritten. Choose another folder."
            )


def _with_layers(
    study: Study,
    catchments: File | Sequence[File] | None,
    region: File | None,
    rasters: Sequence[File] | Mapping[str, File],
) -> Study:
    if catchments is not None:
        study = replace(study, catchments=read_polygons(catchments, study.crs))
    if region is not None:
        study = replace(study, region=read_region(region, study.crs), extent=None)
    listed = [rasters] if isinstance(rasters, str | os.PathLike) else rasters
    for name, path in listed.items() if isinstance(listed, Mapping) else ((None, path) for path in listed):
        study = replace(study, **add_raster(study, read_raster(path), name))
    return study


def _told(simulation: Simulation, workers: int | None, say: Callable[[str], None]) -> Iterator[xr.Dataset]:
    say("Starting the chains")
    done = 0
    for batch in simulation.batches(workers):
        done += batch.sizes["draw"]
        say(f"{done:,} of {simulation.n:,} draws")
        yield batch


def _write_folder(folder: Path, snapshot: formats.Snapshot, say: Callable[[str], None]) -> list[Path]:
    """A file that cannot be made says why, and does not cost the user the rest."""
    study, written = snapshot.study, []
    for name, (kind, table) in FILES.items():
        if table in formats.tables_for(study):
            say(f"Writing {name}")
            try:
                formats.write_export(folder / name, kind, replace(snapshot, table=table))
                written.append(folder / name)
            except InputError as error:
                if isinstance(error.__cause__, OSError):
                    raise
                warnings.warn(f"{name} was not written. {error}", DataWarning, stacklevel=3)
    if study.fit and study.as_fitted:
        write_atomically(folder / MODEL_FILE, model_to_json(study.fit))
        written.append(folder / MODEL_FILE)
    return [*written, folder / NETCDF_FILE]
