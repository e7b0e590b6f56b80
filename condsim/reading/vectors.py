"""GeoJSON, KML, GeoPackage and shapefiles, without letting a file name another file or an address.

GDAL picks a driver by content, and some drivers follow references. So GeoJSON and KML are parsed here, and
GDAL sees only a checked shapefile or GeoPackage, alone in a temporary folder under a fixed name.
"""

import re
import sqlite3
import tempfile
import warnings
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from condsim.core.errors import InputError
from condsim.geo.projection import LONLAT, parse_crs
from condsim.reading.kml import is_kml, read_kml
from condsim.reading.options import AmbiguityError
from condsim.reading.sources import Source
from condsim.reading.tables.json_rows import is_json, load_json

SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".qpj")
_SHAPEFILE = b"\x00\x00\x27\x0a"
_SQLITE = b"SQLite format 3\x00"


def is_vector(source: Source) -> bool:
    if source.data.startswith(_SHAPEFILE):
        return source.suffix != ".shx"
    if is_json(source):
        return re.search(rb'"(?:features|coordinates)"', source.data.replace(b"\x00", b"")) is not None
    return source.data.startswith(_SQLITE) or is_kml(source)


def read_vector(
    source: Source, siblings: Iterable[Source] = (), layer: str | None = None, shape: str = "POINT"
) -> gpd.GeoDataFrame:
    """The features in the file's own CRS, or with none. `siblings` holds a shapefile's other parts.

    Unless a `layer` is named, a GeoPackage gives its only one, or its only one of that `shape`.
    """
    try:
        if source.data.startswith(_SHAPEFILE):
            return _read_shapefile(source, siblings)
        if source.data.startswith(_SQLITE):
            return _read_geopackage(source, layer, shape)
        return read_kml(source, shape) if is_kml(source) else _read_geojson(source)
    except InputError:
        raise
    except Exception as error:  # GDAL, SQLite and GEOS each have their own errors for a damaged file
        raise InputError(f"{source.name} is damaged ({type(error).__name__}). Export it again.") from error


def _read_geojson(source: Source) -> gpd.GeoDataFrame:
    document = load_json(source)
    if isinstance(document, list):
        document = {"features": document}
    features = document.get("features", [document])
    if not any("geometry" in feature or "coordinates" in feature for feature in features):
        raise InputError(f"{source.name} is JSON with no GeoJSON features. Save it as GeoJSON or CSV.")
    shapes = [_shape(feature, number, source) for number, feature in enumerate(features, 1)]
    table = pd.DataFrame([feature.get("properties") or {} for feature in features], dtype=object)
    ids = [feature.get("id") for feature in features]
    if "id" not in table and any(value is not None for value in ids):
        table.insert(0, "id", pd.Series(ids, dtype=object))
    frame = gpd.GeoDataFrame(table.drop(columns="geometry", errors="ignore"), geometry=shapes)
    declared = document.get("crs")
    if declared:
        details = {"name": declared} if isinstance(declared, str) else declared.get("properties", {})
        name = details.get("name") or details.get("code")
        return frame.set_crs(parse_crs(name)) if name else frame
    # The standard says degrees, but files with projected coordinates and no CRS are common.
    points = abs(shapely.get_coordinates(shapes))
    return frame.set_crs(LONLAT) if (points[np.isfinite(points)] <= 360).all() else frame


def _shape(feature: dict[str, Any], number: int, source: Source) -> Any:
    geometry = feature if "coordinates" in feature else feature.get("geometry")
    try:
        if not geometry or None in geometry.get("coordinates", ()):
            return None
        return shapely.geometry.shape(geometry)
    except (TypeError, ValueError, KeyError, AttributeError, shapely.errors.ShapelyError):
        raise InputError(
            f"{source.name}: feature {number} has no valid geometry. Correct its type and coordinates."
        ) from None


def _read_shapefile(source: Source, siblings: Iterable[Source]) -> gpd.GeoDataFrame:
    parts = {suffix: item.data for suffix, item in source.beside(siblings).items()}
    if absent := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise InputError(
            f"{source.name} needs its {' and '.join(absent)}. Zip all the parts of the shapefile together."
        )
    with tempfile.TemporaryDirectory() as folder:
        for suffix, data in (parts | {".shp": source.data}).items():
            if suffix in (".shp", ".shx", ".dbf", ".cpg"):
                Path(folder, "layer" + suffix).write_bytes(data)
        frame = _read_with_gdal(str(Path(folder, "layer.shp")))
    definition = parts.get(".prj", b"").decode("utf-8-sig", "replace").strip()
    return frame.set_crs(parse_crs(definition)) if definition else frame


def _read_geopackage(source: Source, layer: str | None, shape: str) -> gpd.GeoDataFrame:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layers.gpkg")
        path.write_bytes(source.data)
        with closing(sqlite3.connect(path)) as database:
            for kind, sql in database.execute("SELECT type, coalesce(sql, '') FROM sqlite_master").fetchall():
                is_index = re.fullmatch(r'(?i)CREATE VIRTUAL TABLE "?[^"]+"? USING rtree\([\w, ]+\)', sql)
                is_stored = re.match(r"(?i)CREATE\s+TABLE", sql)
                if kind == "view" or (kind == "table" and not (is_index or is_stored)):
                    raise InputError(
                        f"{source.name} holds views or virtual tables, which could refer to other files. "
                        "Export the layer to a new GeoPackage."
                    )
            layers = dict(
                database.execute("SELECT table_name, geometry_type_name FROM gpkg_geometry_columns")
            )
        fitting = [name for name, kind in layers.items() if shape in kind.upper() or kind == "GEOMETRY"]
        choices = [layer] if layer in layers else fitting or list(layers)
        if len(choices) != 1:
            raise AmbiguityError(f"{source.name} has {len(layers)} layers of features.", "sheet", layers)
        frame = _read_with_gdal(str(path), layer=choices[0])
    if frame.crs is None or frame.crs.name.lower().startswith("undefined"):
        return frame.set_crs(None, allow_override=True)
    return frame.set_crs(parse_crs(frame.crs.to_wkt()), allow_override=True)


def _read_with_gdal(path: str, layer: str | None = None) -> gpd.GeoDataFrame:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return gpd.read_file(path, layer=layer, engine="pyogrio")
