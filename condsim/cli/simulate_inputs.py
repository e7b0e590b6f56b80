"""The study that the files and options of `condsim simulate` describe."""

import sys
from dataclasses import MISSING, fields, replace
from pathlib import Path
from typing import Any

from condsim.cli.arguments import split_list
from condsim.cli.reading_options import print_report
from condsim.core.errors import InputError
from condsim.inference.events import chosen_stations, station_id
from condsim.margins import GEV, KINDS, Margins
from condsim.models import MODELS
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.rasters import read_raster
from condsim.reading.records import read_files
from condsim.reading.regions import read_polygons, read_region
from condsim.reading.tables.vocabulary import identifier
from condsim.study.edits import choose_year, include_only
from condsim.study.layers import add_raster, raster_doubts
from condsim.study.setup import adopt_model, study_from_data
from condsim.study.study import Study
from condsim.writing.model_file import read_model
from condsim.writing.study_file import SUFFIX, study_from_bytes

MODEL_FILE = "model.json"
_STANDARD_MARGINS = {kind: margins for kind, margins in KINDS.items() if margins.standard}


def open_study(
    files: list[Path], reading: ReadOptions, stations: Path | None, year: int | None
) -> tuple[Study, bool]:
    """The study with its event, and whether it was a saved one, which has a model already."""
    if is_saved := any(file.suffix.lower() == SUFFIX for file in files):
        if len(files) > 1 or stations:
            raise InputError("A study holds its own stations and records. Give it without other files.")
        if not files[0].is_file():
            raise InputError(f"There is no file {files[0]}. Check the name and the folder.")
        study = study_from_bytes(files[0].read_bytes())
    else:
        found = read_files(files, reading, stations=stations)
        print_report(found.report)
        study = study_from_data(files[0].stem, found.stations, found.records, found.crs, found.units)
        if study.records is not None and year is None:
            raise InputError(
                f"These are records. Choose the event with --year; the most severe is {study.year}."
            )
        if study.stations["value"].isna().all():
            cause = "The stations have no values. Add a column of them, or give records and --year."
            if columns := found.facts()["covariates"]:
                raise AmbiguityError(f"{cause} Or do they have an unusual name?", "value_column", columns)
            raise InputError(cause)
    if year is not None:
        if study.records is None:
            raise InputError("There are no records to take a year from. Leave out --year.")
        title = study.title if is_saved and year == study.year else f"{study.title} (the event of {year})"
        study = replace(study, **choose_year(study, year), title=title)
    return study, is_saved


def with_model(
    study: Study,
    is_saved: bool,
    model: str | None,
    parameters: dict[str, Any],
    margins: str | None,
    trends: dict[str, str],
    reading: ReadOptions,
) -> Study:
    data = study.margins  # a stand-in made from the files, which knows their units and sign
    if model in MODELS:
        needed = {field.name for field in fields(MODELS[model]) if field.default is MISSING}
        if missing := needed - set(parameters):
            raise InputError(
                f"--model {model} needs {' and '.join(f'--{name}' for name in sorted(missing))}."
            )
        if not (is_saved or margins or trends):
            raise InputError("Give the margins too: --loc, --scale and --shape, or --margins unit-frechet.")
        study = replace(study, model=MODELS[model](**_accepted(MODELS[model], parameters)))
    else:
        if model or not is_saved:
            study = _with_model_file(study, Path(model or MODEL_FILE))
        study = replace(study, model=replace(study.model, **_accepted(study.model, parameters)))
    if margins or trends:
        units, minima = reading.units or data.units, reading.minima or data.minima
        study = replace(study, margins=_margins(margins, trends, units, minima))
    if study.records is not None and bool(study.records.attrs.get("minima")) != study.margins.minima:
        kind, remedy = ("minima", "Add") if study.margins.minima else ("maxima", "Leave out")
        raise InputError(f"The margins are for {kind}, but the records are not. {remedy} --minima.")
    if not is_saved and data.units and study.margins.units not in ("", data.units):
        print(
            f"Check: the values are in {data.units}, the margins in {study.margins.units}.", file=sys.stderr
        )
    return study


def _with_model_file(study: Study, path: Path) -> Study:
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
    study: Study, entries: list[tuple[str | None, Path]], crs: str | None, variable: str | None
) -> Study:
    needed = study.margins.covariates
    for name, path in entries:
        name = identifier(name) if name and identifier(name) in needed else name
        name = name or (needed[0] if len(needed) == len(entries) == 1 else None)
        study = replace(study, **add_raster(study, read_raster(path, crs, variable), name))
    for name in needed:
        if name not in study.rasters:
            raise InputError(
                f"The margins use {name}, so the grid needs a map of it. Add --raster {name}=FILE."
            )
        for doubt in raster_doubts(study, name):
            print("Check:", doubt, file=sys.stderr)
    return study


def numbers(text: str, option: str, form: str, count: int | None = None) -> list[float]:
    try:
        values = [float(part) for part in split_list(text)]
    except ValueError:
        values = []
    if not values or count not in (None, len(values)) or not all(abs(value) < 1e12 for value in values):
        raise InputError(f"{option} {text} is not understood. Write it as {form}.")
    return values
