import re

import pytest
from playwright.sync_api import expect

from tests.browser.made_up import squares

MAP = "station-map"


def drag(tab, *points):
    first, *others = (tab.plot_point(MAP, *point) for point in points)
    tab.page.mouse.move(*first)
    tab.page.mouse.down()
    for pixel in others:
        tab.page.mouse.move(*pixel, steps=3)
    tab.page.mouse.up()


def in_event(tab, used, total):
    tab.see(f"^{used} of {total} stations? in the event")


def use_mode(tab, mode, hint):
    """The hint comes from the server after the map's tool."""
    tab.switch(mode)
    tab.see(hint)


def start_on_the_plane(tab):
    tab.click("Open")
    tab.click("Abstract plane, for teaching")
    tab.see("Click to add a station")
    for number, place in enumerate([(20, 20), (50, 70), (80, 30)], 1):
        tab.click_plot(MAP, *place)
        tab.fill(f"Value at S{number}", 5)
        expect(value_of(tab, f"S{number}")).to_have_value("5")


def value_of(tab, station):
    return tab.field(f"Value (unit Fréchet) of {station}")


def test_stations_are_edited_on_map_and_table_and_mistakes_lose_nothing(tab):
    start_on_the_plane(tab)
    drag(tab, (20, 20), (30, 40))
    expect(tab.field("North (km) of S1")).to_have_value(re.compile(r"^(39|40)"))
    expect(tab.field("North (km) of S3")).to_have_value(re.compile(r"^(29|30)"))  # it was selected, but stays
    tab.fill("East (km) of S2", 60)
    tab.wait_for_column(f"{MAP}-stations-layer", "x", lambda x: 60 in x)

    tab.fill("Value (unit Fréchet) of S3", "")
    tab.see("Station S3: no value yet")
    tab.click("Undo")
    expect(value_of(tab, "S3")).to_have_value("5")
    tab.fill("Value (unit Fréchet) of S3", -2)
    tab.see("S3 has the value -2.*must be positive.*Correct the value")
    tab.fill("Station of S3", "S1")
    tab.see("Station S3 needs an id that no other station has")
    expect(tab.field("Station of S3")).to_have_value("S3")
    tab.page.keyboard.press("Control+z")
    expect(value_of(tab, "S3")).to_have_value("5")

    value_of(tab, "S1").press("ArrowDown")
    expect(value_of(tab, "S2")).to_be_focused()
    tab.page.keyboard.press("Tab")
    expect(tab.button("Add station")).to_be_focused()

    use_mode(tab, "Include or exclude", "take it out of the event")
    tab.click_plot(MAP, 60, 70)
    in_event(tab, 2, 3)
    use_mode(tab, "Near a point", "Click the centre")
    tab.click_plot(MAP, 85, 20)
    in_event(tab, 1, 3)
    use_mode(tab, "Lasso", "Drag a loop")
    drag(tab, (15, 25), (15, 85), (75, 85), (60, 45))
    expect(tab.page.get_by_role("row", selected=True)).to_have_count(2)
    tab.page.keyboard.press("Delete")
    in_event(tab, 1, 1)
    tab.page.keyboard.press("Control+z")
    in_event(tab, 1, 3)
    tab.click("Include all")
    in_event(tab, 3, 3)
    tab.click("Make up values")
    expect(value_of(tab, "S1")).not_to_have_value("5")

    tab.upload({"notes.txt": b"\x00\x01\x02 not a table"})
    expect(tab.page.get_by_role("alert").filter(has_text="notes.txt")).to_be_visible()
    expect(tab.button("Use these data")).to_be_disabled()
    tab.click("Discard")
    in_event(tab, 3, 3)


@pytest.mark.slow
def test_examples_records_and_layers(tab):
    tab.click("Open")
    tab.page.get_by_role("button", name="Schlather, smooth").click()
    tab.see("Synthetic data, drawn from")
    tab.click("Undo")
    tab.open_view("Data")
    tab.see("of 113 stations in the event")
    tab.page.get_by_role("button", name="Records:").click()
    tab.wait_for_plot("station-series")
    tab.page.get_by_role("button", name=re.compile(r"Drop \d{4} from this record")).click()
    tab.see("values are missing")

    tab.click("Your own maps, and the region")
    tab.upload({"basin.geojson": squares({"Basin": (-106, 39, 1)})}, "Add a map or a region")
    tab.see("Found an outline")
    tab.accept()
    tab.see(r"^The maps are limited to a region of 9,5\d\d km²")
    for name in ("Remove region", "Remove raster"):
        tab.click(name)
        expect(tab.button(name)).to_be_hidden()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("folder", "setting", "headline"),
    [
        ("norway_decimal_comma", ("fill", "Coordinate system", "EPSG:25833"), "2,586 yearly values at 232"),
        ("dwd_annual", None, "924 yearly values at 13 stations"),
        ("meteoswiss_geojson", None, "Found 75 stations, without values"),
    ],
)
def test_files_as_hydrologists_keep_them(tab, shared, folder, setting, headline):
    tab.open_files(sorted((shared / "data" / "wild" / folder).iterdir()), "^Your files")
    if setting:
        action, label, value = setting
        tab.see(f"“{label}” below")
        getattr(tab, action)(label, value)
    tab.see(headline)
    tab.accept()
    tab.open_view("Data")
    tab.see("stations in the event")
