import io
import json
import zipfile

import geopandas as gpd
import pytest
import shapely
from shapely.geometry import mapping

from condsim import InputError, read_region, read_stations
from condsim.reading.regions import read_polygons

SWISS = "EPSG:21781"
AREAS = gpd.GeoDataFrame(
    {"code": [7, 8], "NAME_DE": ["Töss", "Glatt"]},
    geometry=[shapely.box(690e3, 250e3, 700e3, 260e3), shapely.box(680e3, 250e3, 690e3, 255e3)],
    crs=SWISS,
)


def geojson(*shapes, **properties):
    features = [{"type": "Feature", "geometry": mapping(shape), "properties": properties} for shape in shapes]
    return "basin.geojson", json.dumps({"type": "FeatureCollection", "features": features}).encode()


@pytest.mark.parametrize("crs", [SWISS, "EPSG:4326", "EPSG:2056"])
@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp"])
def test_every_format_and_crs_gives_the_same_km(tmp_path, suffix, crs):
    AREAS.to_crs(crs).to_file(tmp_path / f"areas.{suffix}")
    with zipfile.ZipFile(upload := io.BytesIO(), "w") as archive:
        for path in tmp_path.iterdir():
            archive.write(path, f"folder/{path.name}")
    polygons = read_polygons([("areas.zip", upload.getvalue())], SWISS)
    assert list(polygons) == ["Töss", "Glatt"]
    assert polygons["Töss"].bounds == pytest.approx((690, 250, 700, 260), abs=0.005)
    assert read_region(tmp_path / f"areas.{suffix}", SWISS).area == pytest.approx(150, rel=1e-3)


def test_a_file_with_no_crs_is_in_the_studys_unless_told():
    upload = geojson(AREAS.geometry[0])
    assert read_region(upload, SWISS).bounds == pytest.approx((690, 250, 700, 260))
    assert read_region(upload, "EPSG:2056", SWISS).bounds == pytest.approx(
        (2690, 1250, 2700, 1260), abs=0.005
    )
    assert read_region(geojson(shapely.box(0, 0, 20, 120)), None).area == 2400


def test_odd_shapes_keep_their_area_and_namesakes_are_told_apart():
    bow_tie = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    ring = shapely.box(0, 0, 3, 3).difference(shapely.box(1, 1, 2, 2))
    closed_line = shapely.LineString([(0, 0, 5), (1, 0, 5), (1, 1, 5), (0, 0, 5)])
    polygons = read_polygons(geojson(bow_tie, shapely.Point(1, 1), ring, closed_line), None)
    assert {name: shape.area for name, shape in polygons.items()} == {
        "basin": 2,
        "basin 2": 8,
        "basin 3": 0.5,
    }


@pytest.mark.parametrize(
    ("upload", "message"),
    [
        (geojson(shapely.Point(8, 47)), "holds no polygon"),
        (geojson(shapely.box(39, -105, 40, -104)), "longitude comes before latitude"),
        (("areas.csv", b"x,y\n1,2\n"), "not GeoJSON"),
        (("areas.geojson", b"<OGRVRTDataSource></OGRVRTDataSource>"), "not GeoJSON"),
    ],
)
def test_what_is_no_region_is_explained(upload, message):
    with pytest.raises(InputError, match=message):
        read_region(upload, SWISS)


def test_one_geopackage_gives_both_the_region_and_the_stations(tmp_path):
    AREAS.to_file(path := tmp_path / "project.gpkg", layer="basins")
    gpd.GeoDataFrame({"id": ["a", "b"]}, geometry=AREAS.centroid).to_file(path, layer="gauges")
    assert read_region(path, SWISS).area == pytest.approx(150)
    assert read_stations(path)["x"].to_dict() == {"a": 695, "b": 685}
