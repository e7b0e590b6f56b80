import numpy as np
import pytest
import rasterio
from rasterio.warp import transform

from condsim import raster_on_grid, read_raster
from condsim.geo.projection import LONLAT, from_km, working_crs
from condsim.writing.exports import geotiff_bytes


@pytest.mark.parametrize(
    "crs", ["EPSG:21781", "EPSG:2232", working_crs(LONLAT, [8], [47])], ids=["m", "feet", "local"]
)
def test_a_gis_finds_each_station_in_its_cell_from_longitude_and_latitude(run, crs):
    event = run.study.event
    with rasterio.MemoryFile(geotiff_bytes(run.maps, crs)) as memory, memory.open() as gis:
        places = zip(*transform(LONLAT, gis.crs, *from_km(event["x"], event["y"], crs, LONLAT)), strict=True)
        median = gis.descriptions.index("quantile_50") + 1
        assert [cell[0] for cell in gis.sample(places, median)] == pytest.approx(list(event["value"]))
        assert (gis.units[median - 1], gis.count) == ("mm", len(run.maps))
        assert gis.read(median, masked=True).mask[:2, :2].all()  # the north-west corner is masked


def test_a_map_read_back_is_the_same_map(run):
    raster = read_raster(("maps.tif", geotiff_bytes(run.maps, run.study.crs)), variable="anomaly")
    np.testing.assert_allclose(raster_on_grid(raster, run.study.grid()), run.maps["anomaly"], rtol=1e-5)
