import numpy as np
import pytest
from pyproj import Geod

from condsim import InputError
from condsim.geo.projection import LONLAT, from_km, km_per_unit, parse_crs, to_km, working_crs


@pytest.mark.parametrize("lon", [[7.0, 9.5], [179.0, -178.5]])
def test_degrees_become_true_distances(lon):
    lat = [46.0, 47.5]
    crs = working_crs(LONLAT, lon, lat)
    x, y = to_km(lon, lat, LONLAT, crs)
    metres = Geod(ellps="WGS84").inv(lon[0], lat[0], lon[1], lat[1])[2]
    assert np.hypot(*np.diff([x, y]).ravel()) == pytest.approx(metres / 1000, rel=1e-4)
    np.testing.assert_allclose(from_km(x, y, crs, LONLAT), [lon, lat], atol=1e-7)


def test_a_projected_crs_keeps_its_axes():
    crs = working_crs(21781, [661130], [233825])
    assert crs == "EPSG:21781"
    np.testing.assert_allclose(to_km(661130, 233825, 21781, crs), [661.13, 233.825])


def test_web_mercator_is_replaced():
    assert working_crs(3857, [900_000], [5_900_000]) != "EPSG:3857"


def test_feet():
    assert km_per_unit("EPSG:2232") == pytest.approx(0.0003048, rel=1e-5)


@pytest.mark.parametrize("text", ["Swiss", "EPSG:4978", "+init=list:1"])
def test_what_is_not_a_map(text):
    with pytest.raises(InputError, match="EPSG:4326"):
        parse_crs(text)
