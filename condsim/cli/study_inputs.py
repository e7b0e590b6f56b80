"""The study that the files and options of a command describe."""

import sys
from dataclasses import MISSING, fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from condsim.cli.arguments import split_list
from condsim.cli.reading_options import print_report
from condsim.core.checks import finite_number
from condsim.core.errors import InputError
from condsim.geo.projection import LONLAT, to_km
from condsim.inference.events import chosen_stations, station_id
from condsim.margins import GEV, KINDS, Margins
from condsim.models import MODELS
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.rasters import read_raster
from condsim.reading.records import read_files
from condsim.reading.regions import read_polygons, read_region
from condsim.reading.tables.vocabulary import identifier
from condsim.study.climate import YEARS
from condsim.study.edits import include_only
from condsim.study.files import study_from_reading, with_event_from
from condsim.study.layers import add_raster
from condsim.study.recommended import fitted
from condsim.study.setup import adopt_model, is_guess, margins_from_depths, table_moved, with_chosen_event
from condsim.study.study import CLIMATE_YEAR, THRESHOLD, Study, station_table
from condsim.writing.model_file import read_model
from condsim.writing.study_file import SUFFIX, study_from_bytes

MODEL_FILE = "model.json"
_STANDARD_MARGINS = {kind: margins for kind, margins in KINDS.items() if margins.standard}


def open_study(files: list[Path], reading: ReadOptions, stations: Path | None) -> tuple[Study, bool]:
    """The study, and whether it was a saved one, which has a model already."""
    if any(file.suffix.lower() == SUFFIX for file in files):
        if len(files) > 1 or stations:
            raise InputError("A study holds its own stations and records. Give it without other files.")
        if not files[0].is_file():
            raise InputError(f"There is no file {files[0]}. Check the name and the folder.")
        return study_from_bytes(files[0].read_bytes()), True
    found = read_files(files, reading, stations=stations)
    print_report(found.report)
    return study_from_reading(files[0].stem, found), False


def open_climate(files: list[Path], reading: ReadOptions, stations: Path | None, model: Path | None) -> Study:
    """For a question that needs no event, which a model file can answer alone."""
    if len(files) == 1 and files[0].suffix.lower() == ".json" and not (stations or model):
        return with_model_file(Study(title=files[0].stem), files[0])
    study, _ = open_study(files, reading, stations)
    return with_model_file(study, model) if model else study


def with_event_options(
    study: Study,
    year: int | None,
    day: str | None,
    one_storm: bool,
    dates: bool,
    gap: int | None,
    event: Path | None,
    reading: ReadOptions,
) -> Study:
    if event is not None:
        if year is not None or day is not None:
            raise InputError("--event gives the values itself. Leave out --year and --day.")
        shared = ReadOptions(crs=reading.crs, coordinate_units=reading.coordinate_units, units=reading.units)
        found = read_files([event], shared)
        print_report(found.report)
        study = with_event_from(study, event.stem, found)
    study = with_chosen_event(study, year, day)
    if one_storm and study.year is not None:
        raise InputError(
            "A year's maxima are not one storm. Choose a --day, or give the storm's totals as a table of stations."
        )
    study = replace(study, one_storm=study.one_storm or one_storm)
    if dates or gap is not None:
        if study.dates is None:
            cause = (
                "One storm has one date" if study.one_storm else "The files give no dates for these maxima"
            )
            raise InputError(f"{cause}. Leave out --dates, or give dated maxima or a daily series.")
        study = replace(study, date_gap=1 if gap is None else gap)
    return study


def with_depths(study: Study, depths: str | None, reading: ReadOptions) -> Study:
    if depths is None:
        return study
    usual, rare = numbers(depths, "--depths", "the 2-year and the 100-year depth, as 40,100", 2)
    units = reading.units or (study.margins.units if is_guess(study) or not study.margins.standard else "")
    return replace(study, margins=margins_from_depths(usual, rare, units or "mm", reading.minima))


def with_threshold(study: Study, threshold: float | None) -> Study:
    if threshold is None:
        return study
    return replace(study, settings={**study.settings, THRESHOLD: finite_number(threshold, "--threshold")})


def with_fit(study: Study, trend: bool) -> Study:
    """The recommended fit, where the model is a rough guess or lacks the trend that is asked for."""
    if not (is_guess(study) or (trend and not study.margins.changing)):
        return study
    return fitted(study, lambda words: print(words, file=sys.stderr), trend="year" if trend else None)


def with_climate(study: Study, trend: bool, year: int | None) -> Study:
    if year is None:
        return with_fit(study, trend)
    if not (trend or study.margins.changing):
        raise InputError("The climate is the same in every year unless it has a trend. Add --trend.")
    return replace(with_fit(study, trend), settings={**study.settings, CLIMATE_YEAR: year})


def periods(text: str | None, option: str = "--years") -> tuple[float, ...]:
    years = YEARS if text is None else tuple(sorted(set(numbers(text, option, "return periods, as 10,100"))))
    if years[0] <= 1:
        raise InputError(f"{option} {text}: a return period must be longer than 1 year.")
    return years


def places(study: Study, entries: list[str]) -> pd.DataFrame:
    """Stations, points and files of points, in km of the study's CRS; by default all its stations."""
    if not entries and study.stations.empty:
        raise InputError("A model file has no places. Add --at LON,LAT, or a file of points.")
    return pd.concat([_places(study, entry) for entry in entries] or [study.stations]).rename_axis("place")


def _places(study: Study, entry: str) -> pd.DataFrame:
    if (station := station_id(entry, study.stations)) in study.stations.index:
        return study.stations.loc[[station]]
    if Path(entry).is_file():
        found = read_files([Path(entry)], ReadOptions(crs=None if study.crs else "plane"))
        if found.stations is None:
            raise InputError(f"{entry} has no coordinates. Give it columns of longitude and latitude.")
        return table_moved(station_table(found.stations), found.crs, study.crs)
    east, north = numbers(entry, "--at", "a station, a file, or LON,LAT (on a plane X,Y in km)", 2)
    if study.crs and not (abs(east) <= 360 and abs(north) <= 90):
        raise InputError(f"--at {entry} is not a longitude and a latitude, in that order.")
    x, y = to_km([east], [north], study.crs and LONLAT, study.crs)
    return pd.DataFrame({"x": x, "y": y}, [entry])


def with_model(
    study: Study,
    is_saved: bool,
    model: str | None,
    parameters: dict[str, Any],
    margins: str | None,
    trends: dict[str, str],
    depths: str | None,
    reading: ReadOptions,
) -> Study:
    data = study.margins  # a stand-in made from the files, which knows their units and sign
    if model in MODELS:
        needed = {field.name for field in fields(MODELS[model]) if field.default is MISSING}
        if missing := needed - set(parameters):
            raise InputError(
                f"--model {model} needs {' and '.join(f'--{name}' for name in sorted(missing))}."
            )
        if not (is_saved or margins or trends or depths):
            raise InputError(
                "Give the margins too: --depths; --loc, --scale and --shape; or --margins unit-frechet."
            )
        study = replace(study, model=MODELS[model](**_accepted(MODELS[model], parameters)))
    else:
        if model or not is_saved:
            study = _adopted(study, Path(model or MODEL_FILE))
        study = replace(study, model=replace(study.model, **_accepted(study.model, parameters)))
    if depths and (margins or trends):
        raise InputError("--depths sets the margins. Leave out --margins, --loc, --scale and --shape.")
    study = with_depths(study, depths, reading)
    if margins or trends:
        units, minima = reading.units or data.units, reading.minima or data.minima
        study = replace(study, margins=_margins(margins, trends, units, minima))
    return study if is_saved and not (model or margins or trends) else _suited(study, data)


def with_model_file(study: Study, path: Path) -> Study:
    return _suited(_adopted(study, path), study.margins)


def _suited(study: Study, former: Margins) -> Study:
    """Check new margins against the records, and against the units that the `former` knew."""
    if study.records is not None and bool(study.records.attrs.get("minima")) != study.margins.minima:
        kind, remedy = ("minima", "Add") if study.margins.minima else ("maxima", "Leave out")
        raise InputError(f"The margins are for {kind}, but the records are not. {remedy} --minima.")
    if not former.standard and former.units and study.margins.units not in ("", former.units):
        print(
            f"Check: the values are in {former.units}, the margins in {study.margins.units}.", file=sys.stderr
        )
    return study


def _adopted(study: Study, path: Path) -> Study:
    if not path.is_file():
        raise InputError(
            f"There is no model file {path}. Make one with `condsim fit`, or set --model to "
            f"{', '.join(MODELS)} and give --range, --smooth and the margins."
        )
    fit = read_model(path)
    return replace(study, **adopt_model(study, fit), fit=fit if fit.estimated else None, validation=None)


def _accepted(model: Any, parameters: dict[str, Any]) -> dict[str, Any]:
    for name in parameters.keys() - {field.name for field in fields(model) if field.init}:
        raise InputError(f"The {model.name} model has no {name}. Leave out --{name}.")
    return parameters


def _margins(kind: str | None, trends: dict[str, str], units: str, minima: bool) -> Margins:
    if kind in _STANDARD_MARGINS and not trends:
        return _STANDARD_MARGINS[kind]()
    if kind not in (None, "gev") or not {"loc", "scale"} <= set(trends):
        raise InputError(
            "Give either --margins unit-frechet or gumbel, or a GEV's --loc, --scale and --shape."
        )
    loc, scale, shape = (_trend(trends.get(name, "0"), name) for name in ("loc", "scale", "shape"))
    return GEV(loc, scale, shape, units, minima)


def _trend(text: str, option: str) -> dict[str, float]:
    terms = [term.rpartition("=") for term in split_list(text)]
    try:
        trend = {name.strip() or "intercept": float(value) for name, _, value in terms}
    except ValueError:
        trend = {}
    if not trend or len(trend) < len(terms):  # as a decimal comma would make it
        raise InputError(f"--{option} {text} is not understood. Write it like 22.9, or 22.9,x=0.06,y=-0.15.")
    return trend


def with_stations(study: Study, only: str | None, near: str | None, within: float | None) -> Study:
    if only is near is within is None:
        return study
    if only and near:
        raise InputError("--only and --near both choose the stations. Give one of them.")
    centre: Any = near
    if near and station_id(near, study.stations) not in study.stations.index:
        centre = numbers(
            near, "--near", f"a station's id, such as {study.stations.index[0]}, or X,Y in km", 2
        )
    ids = chosen_stations(study.stations, None if only is None else split_list(only), centre, within)
    return replace(study, **include_only(study, ids), extent=None)


def with_area(
    study: Study,
    extent: str | None,
    region: Path | None,
    catchments: list[Path],
    crs: str | None,
    layer: str | None,
) -> Study:
    try:
        if region is not None:
            study = replace(study, region=read_region(region, study.crs, crs, layer), extent=None)
        if catchments:
            study = replace(study, catchments=read_polygons(catchments, study.crs, crs, layer))
    except AmbiguityError as error:  # --sheet is for the stations and records
        raise AmbiguityError(error.cause, "layer", error.choices) from None
    if extent is not None:
        west, south, east, north = numbers(extent, "--extent", "WEST,SOUTH,EAST,NORTH in km", 4)
        study = replace(study, extent=(west, south, east, north))
    return study


def raster_entry(entry: str) -> tuple[str | None, Path]:
    name, _, path = entry.partition("=")
    return (name.strip(), Path(path)) if path and not Path(entry).exists() else (None, Path(entry))


def with_rasters(
    study: Study, entries: list[str], crs: str | None, variable: str | None, needed: bool = True
) -> Study:
    """With `needed`, margins that cannot do without a covariate must have its raster."""
    used = study.margins.covariates
    for name, path in map(raster_entry, entries):
        name = identifier(name) if name and identifier(name) in used else name
        name = name or (used[0] if len(used) == len(entries) == 1 else None)
        study = replace(study, **add_raster(study, read_raster(path, crs, variable), name))
    for name in study.margins.needs if needed else ():
        if name not in study.rasters:
            raise InputError(
                f"The margins use {name}, so the grid needs a map of it. Add --raster {name}=FILE."
            )
    return study


def numbers(text: str, option: str, form: str, count: int | None = None) -> list[float]:
    try:
        values = [float(part) for part in split_list(text)]
    except ValueError:
        values = []
    if not values or count not in (None, len(values)) or not all(abs(value) < 1e12 for value in values):
        raise InputError(f"{option} {text} is not understood. Write it as {form}.")
    return values
