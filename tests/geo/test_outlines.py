import numpy as np
import pytest
import shapely

from condsim.geo.outlines import outlines_near
from condsim.geo.projection import LONLAT, to_km, working_crs


@pytest.mark.parametrize(
    ("lon", "lat", "crs"),
    [
        (7.589, 47.590, "EPSG:21781"),  # Basel, where three countries meet
        (-109.045, 36.999, "EPSG:26913"),  # Four Corners
        (-105.5, 41.0, "EPSG:2232"),  # midway along a straight border, in a CRS in feet
        (4.27, 52.11, None),  # the beach at The Hague
    ],
)
def test_a_known_place_on_a_border_is_on_an_outline(lon, lat, crs):
    crs = crs or working_crs(LONLAT, [lon], [lat])
    x, y = map(float, to_km(lon, lat, LONLAT, crs))
    lines = outlines_near((x - 50, y - 50, x + 50, y + 50), crs)
    assert shapely.distance(shapely.Point(x, y), lines).min() < 2.5


def test_both_sides_of_the_180th_meridian_are_drawn_without_a_line_across():
    lines = outlines_near((-150, -150, 150, 150), working_crs(LONLAT, [180], [-17]))
    points = shapely.get_coordinates(lines)
    assert points[:, 0].min() < -100 < 100 < points[:, 0].max()
    assert max(np.abs(np.diff(shapely.get_coordinates(line), axis=0)).max() for line in lines) < 40


def test_a_plane_the_open_sea_and_a_box_off_the_earth_have_none():
    assert outlines_near((0, 0, 100, 100), None) == []
    assert outlines_near((0, 0, 10, 10), working_crs(LONLAT, [-130], [-45])) == []
    assert outlines_near((1e9, 1e9, 1e9 + 10, 1e9 + 10), "EPSG:32632") == []
