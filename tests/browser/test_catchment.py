"""Drawing and uploading catchments, and designing for them."""

import re

import numpy as np
import rasterio
import xarray as xr
from playwright.sync_api import expect

from tests.browser.made_up import MARKUP, made_up_study, squares


def test_catchments_are_drawn_uploaded_answered_and_designed_for(tab):
    tab.open_study(made_up_study())
    tab.open_view("Catchment")
    tab.see("How much fell on your catchment")
    tab.screenshot("catchment-empty")
    tab.click("Draw a catchment")
    tab.see("Click the corners")
    for count, corner in enumerate([(670, 230), (700, 230), (700, 255), (670, 255)], 1):
        tab.click_plot("catchment-map", *corner)
        tab.wait_for_column("catchment-map-corners", "x", lambda x, count=count: len(x) == count)
    tab.click("Finish")
    tab.see(r"My catchment: the maxima of 2000 averaged about [\d.]+ mm")
    tab.see("not one storm")
    tab.see(r"7[2-7]\d km² on a grid of its own .* 200 joint draws")
    tab.wait_for_column("catchment-map-field-layer", "fill", len)
    tab.screenshot("catchment")
    tab.fill("Threshold", 1)
    expect(tab.page.get_by_role("row", name=re.compile(r"Area above 1 mm.* 100 100 100"))).to_be_visible()

    century = tab.page.get_by_role("row", name=re.compile(r"^100\syears")).get_by_role("cell").nth(1)
    level = float(century.inner_text().split()[0])
    tab.click("How the reduction grows with area")
    tab.wait_for_plot("reduction")
    tab.click("Design storms")
    tab.fill("Storms", 3)
    storms = xr.load_dataset(tab.download("Storms as NetCDF"))
    assert storms["return_period"].values.tolist() == [100] * 3
    np.testing.assert_allclose(storms["depth"], level, rtol=0.03)  # the two lay different points
    with rasterio.open(tab.download("Storms as GeoTIFF")) as raster:
        assert raster.count == 3
    tab.screenshot("catchment-design")

    outlines = squares({MARKUP: (8.6, 47.3, 0.002), "Elsewhere": (2.3, 48.8, 0.2)})
    tab.upload({"basins.geojson": outlines}, "Upload outlines")
    tab.see(f"^{re.escape(MARKUP)}: the maxima")
    tab.click("The catchments side by side, and two at once")
    expect(tab.page.get_by_role("cell", name=f"My catchment and {MARKUP}")).to_have_count(2)
    tab.screenshot("catchments")

    tab.choose("Catchment", "Elsewhere")
    tab.see("km from the nearest gauge")
    tab.click("Remove")
    tab.see("My catchment: the maxima")
    tab.click("Undo")
    tab.see("km from the nearest gauge")

    tab.upload({"notes.txt": b"no polygons here"}, "Upload outlines")
    tab.see("notes.txt is not GeoJSON")
    tab.click("No outline at hand?")
    tab.fill("Add a circle around", "Zurich")
    tab.see(r"^314 km²")
