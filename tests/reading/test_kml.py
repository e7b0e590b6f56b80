import pytest
import shapely

from condsim import InputError, read_region, read_stations
from condsim.reading.regions import read_polygons
from tests.reading.records.samples import zipped
from tests.reading.test_regions import SWISS, geojson

OUTER, HOLE, OTHER = (
    shapely.box(8, 47, 8.4, 47.3),
    shapely.box(8.1, 47.1, 8.2, 47.2),
    shapely.box(9, 47, 9.1, 47.1),
)


def ring(shape, tag="LinearRing"):
    points = "\n\t".join(f"{x}, {y},0" for x, y in shape.exterior.coords)
    return f"<{tag}><tessellate>1</tessellate><coordinates>{points}</coordinates></{tag}>"


def polygon(shape, *holes):
    inner = "".join(f"<innerBoundaryIs>{ring(hole)}</innerBoundaryIs>" for hole in holes)
    return f"<Polygon><outerBoundaryIs>{ring(shape)}</outerBoundaryIs>{inner}</Polygon>"


def point(x, y):
    return f"<Point><coordinates>{x},{y}</coordinates></Point>"


def kml(encoding="UTF-8", **marks):
    body = "".join(
        f"<Folder><Placemark><name>{name}</name>{mark}</Placemark></Folder>" for name, mark in marks.items()
    )
    head = f'<?xml version="1.0" encoding="{encoding}"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
    return f'{head}<Document xsi:schemaLocation="x">{body}</Document></kml>'.encode(encoding)


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "ISO-8859-1"])
@pytest.mark.parametrize("packed", [False, True])
def test_outlines_are_those_of_geojson(encoding, packed):
    labelled = f"<MultiGeometry>{point(8.3, 47.2)}{polygon(OUTER, HOLE)}</MultiGeometry>"
    data = kml(encoding, Töss=labelled, Path=ring(OTHER, "LineString"), Outlet=point(8, 47))
    upload = ("a.kmz", zipped({"doc.kml": data, "files/icon.png": b"\x89PNG"})) if packed else ("a.kml", data)
    found = read_polygons(upload, SWISS)
    assert list(found) == ["Töss", "Path"]
    for name, shape in (("Töss", OUTER - HOLE), ("Path", OTHER)):
        assert (found[name] ^ read_region(geojson(shape), SWISS)).area < 1e-6


def test_points_are_stations_with_their_data():
    rain = '<ExtendedData><Data name="rain"><value>{}</value></Data></ExtendedData>'
    data = kml(Au=rain.format(40) + point(8.5, 47.3), Egg=rain.format(61.5) + point(8.7, 47.3))
    assert read_stations(("gauges.kml", data))["value"].to_dict() == {"Au": 40, "Egg": 61.5}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"<kml><NetworkLink><Link><href>other.kml</href></Link></NetworkLink></kml>", "not followed"),
        (b'<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
        (kml(Au=polygon(OUTER))[:-30], "not valid KML"),
        (kml(Au=point(8, 47)), "holds no polygon"),
    ],
)
def test_what_is_no_outline_is_explained(data, message):
    with pytest.raises(InputError, match=message):
        read_region(("a.kml", data), SWISS)
