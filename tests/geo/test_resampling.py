import numpy as np
import pytest
import xarray as xr

from condsim import InputError
from condsim.geo.projection import LONLAT, working_crs
from condsim.geo.resampling import raster_at


def raster(values, x, y, crs=None):
    return xr.DataArray(np.array(values, float), {"y": y, "x": x}, ("y", "x"), "dem", {"crs": crs})


def test_a_pixel_covers_its_own_square_and_a_gap_spreads_no_further():
    dem = raster([[1, 3], [5, np.nan]], [0, 10], [0, 10])
    x, y = [5, -4.9, -5.1, 6, 4, np.nan], [0, 0, 0, 6, 10, 0]
    np.testing.assert_allclose(raster_at(dem, x, y, None), [2, 1, np.nan, np.nan, 5, np.nan])


def test_longitudes_may_run_from_0_to_360():
    lon = np.arange(0.5, 360)
    world = raster([lon, lon], lon, [-45, 45], LONLAT)
    assert raster_at(world, 0, 0, working_crs(LONLAT, [-105], [39])) == pytest.approx(255)
    with pytest.raises(InputError, match="stations have no coordinate system"):
        raster_at(world, 0, 0, None)
