"""Every download arrives whole."""

import runpy

import numpy as np
import pandas as pd
import rasterio
import shapely
import xarray as xr

from tests.browser.made_up import made_up_study


def test_every_format_is_downloaded(tab):
    tab.open_study(made_up_study(cells=30, catchments={"=1+1": shapely.box(670, 230, 700, 255)}))
    tab.open_view("Export")
    tab.see("the maxima of 2000, from 200 draws with seed 1")
    tab.screenshot("export")

    netcdf = tab.download("NetCDF")
    assert netcdf.name == "made_up_rain.nc"
    assert netcdf.stat().st_size > 2**20  # so it came in several pieces
    field = xr.load_dataset(netcdf)["field"].values
    repeated = runpy.run_path(tab.download("Python script"))["simulation"]
    np.testing.assert_array_equal(np.vstack([batch["field"] for batch in repeated.batches()]), field)

    tab.fill("Value (mm)", 40)
    cells = pd.read_csv(tab.download("CSV"))
    np.testing.assert_allclose(cells["chance_of_value"], (field > 40).mean(axis=0).ravel())
    with rasterio.open(tab.download("GeoTIFF")) as raster:
        np.testing.assert_allclose(raster.read(2)[::-1], np.median(field, axis=0), rtol=1e-6)
    assert tab.download("Return levels").name == "made_up_rain_return_levels.tif"
    assert tab.download("PNG").read_bytes().startswith(b"\x89PNG")
    report = tab.download("HTML report").read_text("utf-8")
    assert "=1+1: the maxima of 2000 averaged" in report and "<b>co" not in report
