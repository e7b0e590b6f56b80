import json
import re

import pytest
import shapely
from playwright.sync_api import expect

from tests.browser.inputs import accept, cell, see, type_in_cell, upload, use_mode, wait_for_column

MAP = "station-map"


def drag(tab, *points):
    first, *others = (tab.plot_point(MAP, *point) for point in points)
    tab.page.mouse.move(*first)
    tab.page.mouse.down()
    for pixel in others:
        tab.page.mouse.move(*pixel, steps=3)
    tab.page.mouse.up()


def in_event(tab, used, total):
    see(tab, f"^{used} of {total} stations are in the event")


def test_stations_are_edited_on_map_and_table_and_mistakes_lose_nothing(tab):
    tab.open_view("Data")
    tab.button("Start empty").click()
    see(tab, "Click to add a station")
    for count, place in enumerate([(20, 20), (50, 70), (80, 30)], 1):
        tab.click_plot(MAP, *place)
        in_event(tab, count, count)

    wait_for_selection(tab, 1)
    drag(tab, (20, 20), (30, 40))
    expect(cell(tab, "S1", "y")).to_have_text(re.compile(r"^(39|40)\."))
    expect(cell(tab, "S3", "y")).to_have_text(re.compile(r"^(29|30)\."))  # it was selected, but stays
    type_in_cell(tab, "S2", "x", 60)
    wait_for_column(tab, "station-points", "x", "values[1] == 60")

    type_in_cell(tab, "S3", "value", "")
    see(tab, "Station S3: no value yet")
    tab.button("Undo").click()
    expect(cell(tab, "S3", "value")).to_have_text("5")
    type_in_cell(tab, "S3", "value", -2)
    see(tab, "S3 has the value -2.*must be positive.*Correct the value")
    type_in_cell(tab, "S3", "station", "S1")
    see(tab, "Station S3 needs an id that no other station has")
    expect(cell(tab, "S3", "value")).to_have_text("-2")
    tab.button("Undo").click()
    expect(cell(tab, "S3", "value")).to_have_text("5")

    use_mode(tab, "Include or exclude", "take it out of the event")
    tab.click_plot(MAP, 60, 70)
    in_event(tab, 2, 3)
    use_mode(tab, "Near a point", "Click the centre")
    tab.click_plot(MAP, 85, 20)
    in_event(tab, 1, 3)
    use_mode(tab, "Lasso", "Drag a loop")
    drag(tab, (15, 25), (15, 85), (75, 85), (60, 45))
    wait_for_selection(tab, 2)
    tab.button("Include only these").click()
    in_event(tab, 2, 3)
    tab.button("Delete").click()
    wait_for_column(tab, "station-points", "station", "values.join() == 'S3'")
    tab.button("Undo").click()
    in_event(tab, 2, 3)

    tab.button("Draw an event from this model").click()
    wait_for_column(tab, "station-points", "value", "values.slice(0, 2).every((v) => v > 0 && v != 5)")

    upload(tab, {"notes.txt": b"\x00\x01\x02 not a table"})
    expect(tab.page.get_by_role("alert").filter(has_text="notes.txt")).to_be_visible()
    expect(tab.button("Use these data")).to_be_disabled()
    tab.button("Discard").click()
    in_event(tab, 2, 3)


def wait_for_selection(tab, count):
    expect(tab.page.locator(".tabulator-selected").filter(visible=True)).to_have_count(count)


@pytest.mark.slow
def test_examples_years_and_layers(tab):
    tab.open_view("Data")
    tab.button("Examples").click()
    tab.page.get_by_role("menuitem").filter(has_text="Schlather, smooth").click()
    see(tab, "Synthetic data, drawn from")
    tab.button("Undo").click()
    see(tab, "113 stations, records of 1948–1997")

    tab.page.locator("[tabulator-field=rank]", has_text=re.compile("^2$")).click()
    see(tab, r"^\d{4} \(severity rank 2\)")
    tab.page.get_by_role("button", name=re.compile(r"Drop \d{4} from this record")).click()
    see(tab, "values are missing")

    area = json.dumps(shapely.box(-106, 39, -105, 40).__geo_interface__).encode()
    upload(tab, {"basin.geojson": area})
    accept(tab, r"^The maps are limited to a region of 9,5\d\d km²")
    tab.button("Remove region").click()
    expect(tab.button("Remove region")).to_be_hidden()
    tab.button("Remove raster").click()
    tab.open_view("Model")
    see(tab, "The margins use elevation, so the maps need a raster")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("folder", "setting", "headline"),
    [
        ("norway_long", None, "1,794 yearly values at 81 stations, 1968–2020. The highest is 262.7"),
        ("norway_decimal_comma", ("fill", "Coordinate system", "EPSG:25833"), "2,586 yearly values at 232"),
        ("dwd_annual", ("choose", "Value column", "JA_MX_RS"), "924 yearly values at 13 stations.* 109.8"),
        ("noaa_ghcn_cdo", ("choose", "Value column", "PRCP"), "The highest is 6.54.* US1MDMG0078 in 2017"),
        ("brazil_ana_wide", None, "8,877 yearly values at 912 stations.* 338.9"),
        ("meteoswiss_geojson", None, "Found 75 stations, without values"),
    ],
)
def test_files_as_hydrologists_keep_them(tab, shared, folder, setting, headline):
    upload(tab, sorted((shared / "data" / "wild" / folder).iterdir()))
    if setting:
        action, label, value = setting
        see(tab, f"“{label}” below")
        getattr(tab, action)(label, value)
    accept(tab, headline)
    see(tab, "stations are in the event")
