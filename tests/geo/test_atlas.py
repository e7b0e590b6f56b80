from importlib.resources import files

import numpy as np
import pytest
import shapely

from condsim.geo.atlas import elevation_at, find_places, on_land, place_name, position
from condsim.geo.atlas.shapes import shapes_in
from condsim.geo.projection import LONLAT, to_km, working_crs


def local(*points, crs=None):
    lon, lat = np.transpose(points)
    crs = crs or working_crs(LONLAT, lon, lat)
    return *to_km(lon, lat, LONLAT, crs), crs


def test_the_layers_stay_under_15_megabytes():
    layers = [file for file in files("condsim.data").iterdir() if file.name.startswith("atlas_")]
    assert len(layers) == 4 and sum(len(file.read_bytes()) for file in layers) < 15e6


@pytest.mark.parametrize(
    ("land", "sea", "crs"),
    [
        ((10.72, 59.94), (3.0, 62.0), None),  # Oslo
        ((10.72, 59.94), (3.0, 62.0), "EPSG:25833"),
        ((-0.12, 51.5), (3.0, 54.0), "EPSG:27700"),
        ((-87.0, 43.5), (-70.0, 38.0), "EPSG:5070"),  # Lake Michigan
        ((178.0, -17.8), (-179.5, -19.5), None),  # across the 180th meridian
        ((0.0, -90.0), (100.0, -60.0), "EPSG:3031"),
        ((-40.0, 75.0), (0.0, 90.0), "EPSG:3413"),
    ],
)
def test_land_is_told_from_sea(land, sea, crs):
    assert on_land(*local(land, sea, crs=crs)).tolist() == [True, False]


def test_gauges_and_small_islands_are_never_masked():
    x, y, crs = local((3.2, 56.5), (3.22, 56.5), (3.6, 56.5))  # a platform in the North Sea
    assert on_land(x, y, crs, gauges=[[x[0], y[0]]]).tolist() == [True, True, False]
    off_bermuda = local((-64.75, 32.15))
    assert not on_land(*off_bermuda).any() and on_land(*off_bermuda, within=20).all()
    assert on_land([0, 1], [0, 1], None).all()


def test_elevation_is_roughly_right():
    denver, tibet, atlantic = (elevation_at(*local(p))[0] for p in [(-104.9, 39.75), (88, 33), (-0.01, -20)])
    assert denver == pytest.approx(1620, abs=150) and tibet > 4500 and atlantic == 0
    assert np.isnan(elevation_at([0], [0], None)).all()


def test_a_border_along_a_parallel_bends_with_the_projection():
    x, y, crs = local((-109, 37), (-102, 41), (-105.5, 41))
    lines = shapes_in("provinces", (-400, -300, 400, 300), crs, 0.5)
    assert shapely.distance(lines, shapely.Point(x[2], y[2])).min() < 1


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("boulder", "Boulder, CO, United States"),
        ("Tromso", "Tromsø, Norway"),
        ("MÜNCHEN", "Munich, Germany"),
        ("Portland, ME", "Portland, ME, United States"),
        ("london, canada", "London, Canada"),
        ("33.9 S, 18.4 E", "33.900°S, 18.400°E"),
    ],
)
def test_places_are_found(text, label):
    assert find_places(text)[0].label == label


def test_the_nearer_of_two_namesakes_comes_first_and_nonsense_finds_nothing():
    assert find_places("Portland", near=(-70, 44))[0].lon > -80 > find_places("Portland")[0].lon
    assert not any(map(find_places, ["", "qqqqq", "(.*", "||", "95, 10"]))


def test_places_are_put_in_words():
    assert place_name(*local((-105.3, 40.0), (-105.4, 40.05))) == "near Boulder, US"
    assert place_name(*local((10.7, 59.9), (5.3, 60.4), (19, 69.6))) == "across Norway"
    assert place_name(*local((-130, -40))) == "near 40.0°S, 130.0°W"
    assert place_name([0], [0], None) == ""
    (x,), (y,), crs = local((-105.27, 40.01))
    assert position(x, y, crs) == "40.01°N, 105.27°W"
