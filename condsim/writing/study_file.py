"""The study file: a zip of study.json and the NumPy arrays that it refers to. Nothing is pickled."""

import io
import json
import zipfile
from collections.abc import Callable
from datetime import datetime
from operator import methodcaller
from typing import Any, Literal, NamedTuple

import pydantic
import shapely

from condsim.core import limits
from condsim.core.errors import InputError
from condsim.core.version import __version__
from condsim.geo.projection import parse_crs
from condsim.inference import Fit, Validation
from condsim.margins.base import margins_from_dict
from condsim.models import model_from_dict
from condsim.study.study import StormFit, Study, station_table
from condsim.writing.study_values import ValueReader, ValueWriter

SUFFIX = ".condsim"
FORMAT = "condsim-study"
VERSION = 2
INDEX = "study.json"

Json = dict[str, Any]

# What version 1 lacked. Its maps covered the sea, and keep doing so.
_SINCE_VERSION_1 = {"one_storm": False, "day": None, "storm_fit": None, "date_gap": None, "mask_sea": False}


class _Kind(NamedTuple):
    """How a field of a study is stored: the type that study.json must hold, and the way there and back."""

    stored: Any
    write: Callable[[Any], Any] = lambda value: value
    read: Callable[[Any], Any] = lambda value: value


def _kinds(values: Any) -> dict[str, _Kind]:
    """`values` is a ValueWriter or a ValueReader. Geometries are GeoJSON text, in km."""
    as_dict, corners = (
        methodcaller("to_dict"),
        pydantic.conlist(pydantic.FiniteFloat, min_length=4, max_length=4),
    )
    return {
        **dict.fromkeys(["title", "credit"], _Kind(str)),
        **dict.fromkeys(["cells", "draws", "seed"], _Kind(int)),
        "crs": _Kind(str | None),
        **dict.fromkeys(["year", "date_gap"], _Kind(int | None)),
        **dict.fromkeys(["one_storm", "mask_sea"], _Kind(bool)),
        "day": _Kind(str | None, read=_day),
        "storm_fit": _Kind(
            list[Json] | None,
            lambda pair: [*map(as_dict, pair)],
            lambda pair: StormFit(*map(model_from_dict, pair)),
        ),
        "method": _Kind(Literal["auto", "exact", "gibbs", "augmented"]),
        "settings": _Kind(Json),
        "stations": _Kind(Json, values.table, lambda stored: station_table(values.table(stored))),
        "records": _Kind(Json | None, values.dataset, values.dataset),
        "model": _Kind(Json, as_dict, model_from_dict),
        "margins": _Kind(Json, as_dict, margins_from_dict),
        "fit": _Kind(Json | None, as_dict, Fit.from_dict),
        "ranking": _Kind(
            list[Json], lambda fits: [*map(as_dict, fits)], lambda fits: [*map(Fit.from_dict, fits)]
        ),
        "validation": _Kind(Json | None, as_dict, Validation.from_dict),
        "extent": _Kind(corners | None, list, tuple),
        "region": _Kind(str | None, shapely.to_geojson, _polygon),
        "rasters": _Kind(dict[str, Json], _each(values.field), _each(values.field)),
        "catchments": _Kind(dict[str, str], _each(shapely.to_geojson), _each(_polygon)),
    }


def study_to_bytes(study: Study) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        index = {"format": FORMAT, "version": VERSION, "written_by": f"condsim {__version__}"}
        for name, kind in _kinds(ValueWriter(archive)).items():
            index[name] = _optional(kind.write, getattr(study, name))
        archive.writestr(INDEX, json.dumps(index, indent=1, default=lambda value: value.tolist()))
    return buffer.getvalue()


def study_from_bytes(data: bytes) -> Study:
    """The whole study, or InputError: never a part of it."""
    limits.check_limit(len(data), limits.UPLOAD_BYTES, "bytes in a study file", "Use a smaller raster.")
    if not data.startswith(b"PK"):
        raise _not_a_study()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            limits.check_limit(size, limits.UNPACKED_BYTES, "unpacked bytes", "Use a smaller raster.")
            # Unpacked and zipped again, the members may have moved into a folder.
            name = next((name for name in archive.namelist() if name.split("/")[-1] == INDEX), None)
            if name is None:
                raise _not_a_study()
            index = json.loads(archive.read(name))
            _check_version(index)
            if index["version"] == 1:
                index = _SINCE_VERSION_1 | index
            return _build(index, ValueReader(archive, name.removesuffix(INDEX)))
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib and json each fail in their own ways
        raise _damaged("it is cut short or corrupted") from error


def _check_version(index: Any) -> None:
    if not isinstance(index, dict) or index.get("format") != FORMAT:
        raise _not_a_study()
    if index["version"] > VERSION:
        raise InputError(
            f"This study file has format version {index['version']}, from a newer condsim; this one reads "
            f"up to version {VERSION}. Upgrade condsim to open it."
        )


def _build(fields: Json, values: ValueReader) -> Study:
    read = {}
    try:
        for name, kind in _kinds(values).items():
            stored = pydantic.TypeAdapter(kind.stored).validate_python(fields.get(name, ...), strict=True)
            read[name] = _optional(kind.read, stored)
        _optional(parse_crs, read["crs"])
        if read["records"] is not None and set(read["records"]["value"].dims) != {"year", "station"}:
            raise InputError("its records are not by year and station")
        return Study(**read)
    except pydantic.ValidationError as error:
        raise _damaged(f"its {name!r} is missing or of the wrong kind") from error
    except InputError as error:
        raise _damaged(str(error).rstrip(".")) from error


def _optional(convert: Any, value: Any) -> Any:
    return None if value is None else convert(value)


def _each(convert: Callable[[Any], Any]) -> Callable[[Json], Json]:
    return lambda named: {name: convert(value) for name, value in named.items()}


def _day(text: str) -> str:
    datetime.fromisoformat(text)  # or ValueError
    return text


def _polygon(text: str) -> Any:
    shape = shapely.from_geojson(text)
    if shape.is_empty or not shape.area > 0:
        raise InputError("a region or catchment has no area")
    return shape


def _not_a_study() -> InputError:
    return InputError(
        f"This is not a condsim study. Choose a {SUFFIX} file saved from Export; data files go under Data."
    )


def _damaged(cause: str) -> InputError:
    return InputError(f"This study file is damaged: {cause}. Open another copy of it.")
