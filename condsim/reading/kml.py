"""Google Earth's placemarks. A KMZ is a zip, so it arrives unpacked. Links to other files are not followed."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import geopandas as gpd
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from condsim.core.errors import InputError
from condsim.geo.projection import LONLAT
from condsim.reading.sources import Source
from condsim.reading.tables.decoding import open_text


def is_kml(source: Source) -> bool:
    start = source.data[:4000].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith(b"<") and re.search(rb"<(?:\w+:)?(?:kml|Placemark)[\s>]", start) is not None


def read_kml(source: Source, shape: str) -> gpd.GeoDataFrame:
    """Of points and outlines together, those of the `shape`, 'POINT' or 'POLYGON'."""
    root = _parse(source)
    marks = [(mark, list(_shapes(mark))) for mark in root.iter("Placemark")]
    if not any(parts for _, parts in marks):
        what = (
            "only links to other files, which are not followed"
            if root.findall(".//NetworkLink")
            else "no places"
        )
        raise InputError(f"{source.name} holds {what}. In Google Earth, save the places themselves as KML.")
    # An outline often comes with a point for its label, which is no station.
    points = [(mark, parts) for mark, parts in marks if parts and not shapely.get_dimensions(parts).any()]
    outlines = [(mark, parts) for mark, parts in marks if parts and shapely.get_dimensions(parts).any()]
    chosen = points if (shape == "POINT" and len(points) > len(outlines) + 1) or not outlines else outlines
    shapes = [parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts) for _, parts in chosen]
    table = pd.DataFrame([_details(mark) for mark, _ in chosen], index=range(len(chosen)), dtype=object)
    return gpd.GeoDataFrame(table.drop(columns="geometry", errors="ignore"), geometry=shapes, crs=LONLAT)


def _parse(source: Source) -> Element:
    """Without namespaces, whose prefixes many programs forget to declare."""
    declared = re.search(rb"""<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", source.data[:200], re.IGNORECASE)
    text = open_text(source, declared[1].decode() if declared else None)[0].read()
    if "<!ENTITY" in text:
        raise InputError(f"{source.name} defines XML entities, which are not expanded. Export it again.")
    tree, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: tree.start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: tree.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = tree.data
    try:
        parser.Parse(re.sub(r"^\s*<\?xml[^>]*>", "", text), True)
    except expat.ExpatError as error:
        raise InputError(f"{source.name} is not valid KML ({error}). Export it again.") from None
    return tree.close()


def _shapes(mark: Element) -> Iterator[BaseGeometry]:
    for element in mark:
        if element.tag == "MultiGeometry":
            yield from _shapes(element)
        elif element.tag == "Polygon":
            shell = _coordinates(element.find("outerBoundaryIs//coordinates"))
            holes = [_coordinates(ring) for ring in element.iterfind("innerBoundaryIs//coordinates")]
            if len(shell) > 2:
                yield shapely.Polygon(shell, [hole for hole in holes if len(hole) > 2])
        elif points := _coordinates(element.find("coordinates")):
            if element.tag == "LinearRing" and len(points) > 2:
                yield shapely.Polygon(points)
            else:
                yield shapely.LineString(points) if len(points) > 1 else shapely.Point(points[0])


def _coordinates(element: Element | None) -> list[tuple[float, float]]:
    """'lon,lat,height lon,lat,height …'"""
    text = "" if element is None else re.sub(r"\s*,\s*", ",", element.text or "")
    return [(float(lon), float(lat)) for lon, lat, *_ in (point.split(",") for point in text.split())]


def _details(mark: Element) -> dict[str, str]:
    details = {"name": name.strip()} if (name := mark.findtext("name")) else {}
    details |= {item.get("name", ""): item.findtext("value", "") for item in mark.iter("Data")}
    return details | {item.get("name", ""): item.text or "" for item in mark.iter("SimpleData")}
