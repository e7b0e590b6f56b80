import warnings

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod, Transformer

import condsim
from condsim.geo.projection import distortion, to_km

LON, LAT = np.array([10.2, 11.7, 11.0]), np.array([60.0, 60.0, 60.4])
DISTORTING = ["EPSG:3395", "EPSG:4087", "EPSG:6933", "ESRI:54009", "+proj=merc +units=ft"]


def stations(crs):
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(LON, LAT)
    table = pd.DataFrame({"station": list("abc"), "x": x, "y": y})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = condsim.read_stations(table, crs=crs)
    return found, " ".join(str(warning.message) for warning in caught)


def test_distortion_is_that_of_the_formula():
    sphere = "+proj=merc +R=6371000"
    assert distortion(*to_km([10], [60], "+proj=longlat +R=6371000", sphere), sphere) == pytest.approx(
        1, abs=1e-3
    )
    assert distortion([500], [0], "EPSG:32632") == pytest.approx(0.0004, abs=1e-6)
    assert distortion([600], [2200], "EPSG:27572") < 0.001  # its angles are in grads


@pytest.mark.parametrize("crs", DISTORTING)
def test_files_in_a_distorting_projection_get_true_distances(crs):
    found, said = stations(crs)
    true = Geod(ellps="WGS84").inv(LON, LAT, np.roll(LON, 1), np.roll(LAT, 1))[2] / 1000
    np.testing.assert_allclose(
        np.hypot(*(found[["x", "y"]] - np.roll(found[["x", "y"]], 1, 0)).values.T), true, 1e-3
    )
    assert "distorts distances" in said


@pytest.mark.parametrize("crs", ["EPSG:25833", "EPSG:3035"])
def test_a_true_projection_is_kept(crs):
    found, said = stations(crs)
    assert found.attrs["crs"] == crs == found[["x", "y"]].attrs["crs"] and not said


@pytest.mark.parametrize("as_grid", [True, False])
def test_places_given_in_python_get_the_remark(as_grid):
    x, y = to_km(LON, LAT, 4326, 3395)
    table = pd.DataFrame({"x": x, "y": y})
    table.attrs["crs"] = "EPSG:3395"
    targets = condsim.Grid.around(table, cells=2) if as_grid else table + 1
    with pytest.warns(condsim.DataWarning, match="distorts distances here by up to 10"):
        condsim.Simulation(condsim.BrownResnick(range=50, smooth=1), targets, table, [1, 2, 3], n=1, seed=1)
