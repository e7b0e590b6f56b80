"""The study file: a zip of study.json and the NumPy arrays that it refers to. Nothing is pickled."""

import io
import json
import zipfile
from typing import Any, Literal

import pydantic
import shapely

from condsim.core import limits
from condsim.core.errors import InputError
from condsim.core.version import __version__
from condsim.geo.projection import parse_crs
from condsim.margins.base import margins_from_dict
from condsim.models import model_from_dict
from condsim.study.study import Study, station_table
from condsim.writing.study_values import ValueReader, ValueWriter

SUFFIX = ".condsim"
FORMAT = "condsim-study"
VERSION = 1
INDEX = "study.json"

Json = dict[str, Any]


class _Index(pydantic.BaseModel, strict=True):
    """The contents of study.json. Geometries are GeoJSON text, in km."""

    title: str
    credit: str
    crs: str | None
    stations: Json
    records: Json | None
    year: int | None
    model: Json
    margins: Json
    fit: Json | None
    ranking: list[Json]
    validation: Json | None
    cells: int
    extent: pydantic.conlist(pydantic.FiniteFloat, min_length=4, max_length=4) | None  # type: ignore[valid-type]
    region: str | None
    rasters: dict[str, Json]
    catchments: dict[str, str]
    draws: int
    seed: int
    method: Literal["auto", "exact", "gibbs", "augmented"]
    settings: Json


_PLAIN = ("title", "credit", "crs", "year", "cells", "draws", "seed", "method", "settings")


def study_to_bytes(study: Study) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        values = ValueWriter(archive)
        index = {
            "format": FORMAT,
            "version": VERSION,
            "written_by": f"condsim {__version__}",
            **{name: getattr(study, name) for name in _PLAIN},
            "stations": values.table(study.stations),
            "records": _optional(values.dataset, study.records),
            "model": study.model.to_dict(),
            "margins": study.margins.to_dict(),
            "fit": _optional(lambda fit: fit.to_dict(), study.fit),
            "ranking": [fit.to_dict() for fit in study.ranking],
            "validation": _optional(lambda result: result.to_dict(), study.validation),
            "extent": study.extent,
            "region": _optional(_geometry_text, study.region),
            "rasters": {name: values.field(raster) for name, raster in study.rasters.items()},
            "catchments": {name: _geometry_text(shape) for name, shape in study.catchments.items()},
        }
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
    try:
        index = _Index(**fields)
        _optional(parse_crs, index.crs)
        records = _optional(values.dataset, index.records)
        if records is not None and set(records["value"].dims) != {"year", "station"}:
            raise InputError("its records are not by year and station")
        return Study(
            **{name: getattr(index, name) for name in _PLAIN},
            stations=station_table(values.table(index.stations)),
            records=records,
            model=model_from_dict(index.model),
            margins=margins_from_dict(index.margins),
            fit=_optional(_fit, index.fit),
            ranking=[_fit(fit) for fit in index.ranking],
            validation=_optional(_validation, index.validation),
            extent=_optional(tuple, index.extent),
            region=_optional(_polygon, index.region),
            rasters={name: values.field(raster) for name, raster in index.rasters.items()},
            catchments={name: _polygon(text) for name, text in index.catchments.items()},
        )
    except pydantic.ValidationError as error:
        raise _damaged(f"its {error.errors()[0]['loc'][0]!r} is missing or of the wrong kind") from error
    except InputError as error:
        raise _damaged(str(error).rstrip(".")) from error


def _optional(convert: Any, value: Any) -> Any:
    return None if value is None else convert(value)


def _geometry_text(shape: Any) -> str:
    return shapely.to_geojson(shape)


def _polygon(text: str) -> Any:
    shape = shapely.from_geojson(text)
    if shape.is_empty or not shape.area > 0:
        raise InputError("a region or catchment has no area")
    return shape


def _fit(fields: Json) -> Any:
    from condsim.inference import Fit

    return Fit.from_dict(fields)


def _validation(fields: Json) -> Any:
    from condsim.inference import Validation

    return Validation.from_dict(fields)


def _not_a_study() -> InputError:
    return InputError(
        f"This is not a condsim study. Choose a {SUFFIX} file saved from Export; data files go under Data."
    )


def _damaged(cause: str) -> InputError:
    return InputError(f"This study file is damaged: {cause}. Open another copy of it.")
