"""Drawing and uploading catchments."""

import json
import re

from playwright.sync_api import expect

from tests.browser.results import MARKUP, draw_catchment, made_up_study, open_study, upload


def squares(named):
    """GeoJSON from each name's west, south and side, in degrees."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]],
            },
        }
        for name, (x, y, side) in named.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def test_catchments_drawn_and_uploaded(tab):
    open_study(tab, made_up_study())
    tab.open_view("Catchment")
    expect(tab.text("is not one day's rainfall")).to_be_visible()
    draw_catchment(tab, [(670, 230), (700, 230), (700, 255), (670, 255)])
    tab.button("Run the simulation").click()
    expect(tab.text(re.compile(r"My catchment: .* averaged about [\d.]+ mm"))).to_be_visible()
    expect(tab.text(re.compile(r"7[2-7]\d km² over .* 200 joint draws"))).to_be_visible()
    expect(tab.page.get_by_role("row", name=re.compile(r"Areal maximum \(mm\) [\d.]+\s±"))).to_be_visible()

    tab.fill("Threshold", 1)
    expect(tab.page.get_by_role("row", name=re.compile(r"Area above 1 mm.* 100 100 100"))).to_be_visible()

    outlines = squares({MARKUP: (8.6, 47.3, 0.002), "Elsewhere": (2.3, 48.8, 0.2)})
    upload(tab, "Upload outlines", "basins.geojson", outlines)
    expect(tab.text(f"{MARKUP}: the year's maximum")).to_be_visible()
    expect(tab.text("smaller than one cell")).to_be_visible()
    expect(tab.text("The catchments side by side")).to_be_visible()
    tab.screenshot("catchment")

    tab.choose("Catchment", "Elsewhere")
    expect(tab.text("outside the grid")).to_be_visible()
    tab.button("Remove").click()
    expect(tab.text("My catchment: the year's maximum")).to_be_visible()
    tab.button("Bring back the removed catchment").click()
    expect(tab.text("outside the grid")).to_be_visible()

    upload(tab, "Upload outlines", "notes.txt", b"no polygons here")
    expect(tab.text("notes.txt is not GeoJSON")).to_be_visible()
