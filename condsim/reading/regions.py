"""Polygons, for the region that masks the grid and for catchments."""

from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from condsim.core.errors import InputError
from condsim.geo.projection import CRSLike, geometry_to_km, parse_crs
from condsim.reading.sources import Files, Source, open_sources
from condsim.reading.tables.vocabulary import role_of
from condsim.reading.vectors import is_vector, read_vector

_LONGEST_EDGE_DEGREES = 0.1  # an edge along a parallel bends when projected


def read_polygons(
    files: Files, crs: str | None, source_crs: CRSLike | None = None, layer: str | None = None
) -> dict[str, BaseGeometry]:
    """The polygons of GeoJSON, KML, GeoPackage or zipped shapefiles by name, in km of the projected `crs`.

    `source_crs` overrides the files' own. A file with none is taken to be in `crs`.
    """
    sources = open_sources(files)
    vectors = [source for source in sources if is_vector(source)]
    name = sources[0].name if sources else "The file"
    if not vectors:
        raise InputError(
            f"{name} is not GeoJSON, KML, a GeoPackage or a zipped shapefile. Save it as one of those."
        )
    polygons: dict[str, Any] = {}
    for source in vectors:
        features = read_vector(source, sources, layer, "POLYGON")
        own = _own_crs(source, source_crs or features.crs, crs)
        for label, shape in zip(_names(features, source), features.geometry, strict=True):
            if not (area := _area_in_km(shape, own, crs, f"{source.name}: {label}")).is_empty:
                polygons[_unused(label, polygons)] = area
    if not polygons:
        raise InputError(f"{name} holds no polygon, only points or open lines. Give a file of areas.")
    return polygons


def read_region(
    files: Files, crs: str | None, source_crs: CRSLike | None = None, layer: str | None = None
) -> BaseGeometry:
    """Read the outline of a region or a catchment from GeoJSON, KML, KMZ, a GeoPackage or a shapefile.

    Args:
        files: A path, a (name, bytes) upload, or a list of those.
        crs: The projected CRS to move it to, such as `grid.crs`, or None for a plane.
        source_crs: Overrides the file's coordinate system. A file with none is taken to be in `crs`.
        layer: The layer of a GeoPackage that has several of polygons.

    Returns:
        All the file's polygons as one shapely geometry, in km of `crs`.

    Examples:
        >>> text = b'{"type": "Polygon", "coordinates": [[[8, 47], [9, 47], [9, 48], [8, 47]]]}'
        >>> round(condsim.read_region(("basin.geojson", text), "EPSG:2056").area, -2)
        4200.0
    """
    return shapely.union_all(list(read_polygons(files, crs, source_crs, layer).values()))


def _own_crs(source: Source, declared: Any, crs: str | None) -> Any:
    if declared is None:
        return crs
    if crs is not None or parse_crs(declared).is_projected:
        return parse_crs(declared)
    # GeoJSON has no way to say that its coordinates are on a plane.
    if source.suffix in (".json", ".geojson"):
        return None
    raise InputError(
        f"{source.name} is in degrees, but the stations have no coordinate system. Give them theirs."
    )


def _area_in_km(shape: Any, own: Any, crs: str | None, label: str) -> Any:
    if shape is None or shape.is_empty:
        return shapely.Polygon()
    usable = np.isfinite(shapely.get_coordinates(shape)).all()
    if usable and own is not None and parse_crs(own).is_geographic:
        usable = (np.abs(shapely.get_coordinates(shape)) <= [360, 90]).all()
        shape = shapely.segmentize(_area(shape), _LONGEST_EDGE_DEGREES) if usable else shape
    if usable:
        shape = geometry_to_km(shape, own, crs or own)
    if not (usable and np.isfinite(shapely.get_coordinates(shape)).all()):
        raise InputError(
            f"{label} has coordinates that cannot be placed. Check the file's coordinate system, and that "
            "longitude comes before latitude."
        )
    return _area(shape)


def _area(shape: Any) -> Any:
    """What the shape encloses. Closed lines count, and an edge that crosses itself is repaired."""
    parts = shapely.get_parts(shapely.get_parts(shapely.force_2d(shape)))
    closed = [part for part in parts if shapely.is_closed(part) and len(part.coords) > 3]
    rings = [*parts[shapely.get_dimensions(parts) == 2], *map(shapely.Polygon, closed)]
    pieces = shapely.get_parts(shapely.get_parts(shapely.make_valid(np.array(rings, dtype=object))))
    return shapely.union_all(pieces[shapely.area(pieces) > 0])


def _names(features: Any, source: Source) -> list[str]:
    """From a column of names, or else of distinct text or ids, or else after the file."""
    stem, table = PurePosixPath(source.name).stem, pd.DataFrame(features.drop(columns="geometry"))
    texts = table.map(_label)
    named = [column for column in table if role_of(str(column)) == "name" or "name" in str(column).lower()]
    worded = [
        column for column in table if texts[column].is_unique and texts[column].str.match(r"[^\W\d]").all()
    ]
    numbered = [column for column in table if role_of(str(column)) == "station" and len(table) > 1]
    column = next((column for column in named + worded + numbered if (texts[column] != "").any()), None)
    return [stem] * len(table) if column is None else [text or stem for text in texts[column]]


def _label(cell: Any) -> str:
    """On one line, and without the padding of fixed-width fields."""
    return "" if pd.isna(cell) is True else " ".join(str(cell).replace("\0", "").split())


def _unused(label: str, taken: dict[str, Any]) -> str:
    name, copy = label, 1
    while name in taken:
        copy = max(copy + 1, len(taken) if copy > 100 else 0)  # thousands of namesakes stay quick
        name = f"{label} {copy}"
    return name
