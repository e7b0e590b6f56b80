"""Every download arrives whole, and a study file that cannot be opened changes nothing."""

import io
import json
import runpy
import zipfile

import numpy as np
import pandas as pd
import rasterio
import shapely
import xarray as xr
from playwright.sync_api import expect

from condsim.writing.study_file import study_from_bytes, study_to_bytes
from tests.browser.results import MARKUP, download, made_up_study, open_study, upload


def from_a_newer_version(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer, "w") as new:
        new.writestr("study.json", json.dumps(json.loads(old.read("study.json")) | {"version": 99}))
    return buffer.getvalue()


def test_downloads_and_damaged_studies(tab):
    study = made_up_study(cells=30, catchments={"=1+1": shapely.box(670, 230, 700, 255)})
    open_study(tab, study)
    expect(tab.button("NetCDF")).to_be_disabled()
    tab.button("Run the simulation").click()
    expect(tab.text("From 200 draws with seed 1")).to_be_visible()
    tab.screenshot("export")

    netcdf = download(tab, "NetCDF")
    assert netcdf.name == "made_up_rain.nc"
    assert netcdf.stat().st_size > 2**20  # so it came in several pieces
    field = xr.load_dataset(netcdf)["field"].values
    repeated = runpy.run_path(download(tab, "Python script"))["simulation"]
    np.testing.assert_array_equal(np.vstack([batch["field"] for batch in repeated.batches()]), field)

    tab.fill("Value (mm)", 40)
    cells = pd.read_csv(download(tab, "CSV"))
    np.testing.assert_allclose(cells["chance_of_value"], (field > 40).mean(axis=0).ravel())
    with rasterio.open(download(tab, "GeoTIFF")) as raster:
        np.testing.assert_allclose(raster.read(2)[::-1], np.median(field, axis=0), rtol=1e-6)
    assert download(tab, "PNG").read_bytes().startswith(b"\x89PNG")
    report = download(tab, "HTML report").read_text("utf-8")
    assert "=1+1" in report and "Made-up rain" in report and MARKUP not in report

    tab.fill("Study title", MARKUP)
    saved = download(tab, "Save study").read_bytes()
    reopened = study_from_bytes(saved)
    assert (reopened.title, reopened.catchments) == (MARKUP, study.catchments)
    assert reopened.same_simulation(study)

    other = study_to_bytes(made_up_study(3, title="Another"))
    for data, words in ((other[:-200], "is damaged"), (from_a_newer_version(other), "from a newer condsim")):
        upload(tab, "Open study", "other.condsim", data)
        expect(tab.text(words)).to_be_visible()
    expect(tab.field("Study title")).to_have_value(MARKUP)
    expect(tab.text("From 200 draws with seed 1")).to_be_visible()
