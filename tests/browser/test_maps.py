import io
import re

import matplotlib.image
import numpy as np
from playwright.sync_api import expect

from condsim.dashboard.views.maps.map_sets import MAP_SETS, QUANTILES, UNCERTAINTY

MEDIAN = "map-1-field", "image"


def maps(tab):
    return np.array([tab.column(f"map-{index}-field", "image")[0] for index in range(3)], dtype=float)


def colours_on(tab, plot):
    """The colours that are painted along the middle of a map."""
    x, y = tab.plot_point(plot, 20, 50)
    picture = tab.page.screenshot(clip={"x": x, "y": y, "width": 140, "height": 1})
    return np.unique(matplotlib.image.imread(io.BytesIO(picture))[0], axis=0)


def draws_made(tab, ending):
    progress = tab.text(re.compile(rf"[\d,]+ of [\d,]+ draws · {ending}"))
    return int(progress.inner_text().split()[0].replace(",", ""))


def test_place_stations_simulate_watch_stop_and_run_again(tab):
    tab.open_view("Data")
    tab.button("Start empty").click()
    expect(tab.text("Click to add a station")).to_be_visible()
    tab.button("Simulate").click()
    expect(tab.text("There are no stations to simulate from")).to_be_visible()
    for count, place in enumerate([(25, 30), (55, 70), (75, 35)], 1):
        tab.click_plot("station-map", *place)
        expect(tab.text(f"{count} of {count} stations are in the event")).to_be_visible()

    tab.fill("Grid cells", 16)
    tab.fill("Draws", 1_000_000)
    tab.button("Simulate").click()
    first = tab.next_column(*MEDIAN, [])
    counts = tab.next_column("storm-counts", "share", [])
    tab.next_column(*MEDIAN, first)
    tab.next_column("storm-counts", "share", counts)
    assert draws_made(tab, "about .* left") > 0
    tab.screenshot("maps-running")
    tab.button("Stop").click()
    assert 0 < draws_made(tab, "stopped") < 1_000_000
    expect(tab.button("Stop")).to_be_disabled()
    low, median, high = maps(tab)
    assert low.size == 16 * 16 and (low > 0).all() and (low <= median).all() and (median <= high).all()

    assert len(colours_on(tab, "map-1")) > 10

    kept = tab.column(*MEDIAN)
    tab.field("Draws").fill("6")
    tab.page.keyboard.press("Enter")
    expect(tab.text("stale")).to_be_visible()
    tab.page.keyboard.type("0")  # Enter must leave the field ready for more
    expect(tab.field("Draws")).to_have_value("60")
    tab.page.keyboard.press("Tab")
    tab.screenshot("maps-stale")
    tab.simulate()
    expect(tab.text("stale")).to_be_hidden()
    tab.next_column(*MEDIAN, kept)


def test_the_example_in_every_set_of_maps_at_a_point_and_along_a_line(tab):
    tab.screenshot("maps-opening")
    tab.fill("Grid cells", 30)
    tab.fill("Draws", 100)
    tab.simulate()
    shown = tab.column(*MEDIAN)
    assert len(shown[0]) == 27 * 30

    tab.click_plot("map-0", 0, 100)
    expect(tab.field("North (km)")).to_have_value(re.compile(r"^(9[89]|10[01])"))
    expect(tab.text(re.compile(r"About [\d.]+ mm, and between"))).to_be_visible()
    tab.button("Draw a line").click()
    for prompt, end in (("where the line starts", (-100, 50)), ("where the line ends", (50, 100))):
        expect(tab.text(prompt)).to_be_visible()
        tab.click_plot("map-2", *end)
    expect(tab.text("The Monte Carlo error is at most")).to_be_visible()
    tab.screenshot("maps-profile")

    tab.page.get_by_role("button", name="Toggle theme").click()
    for index, name in enumerate(name for name in MAP_SETS if name not in (QUANTILES, UNCERTAINTY)):
        tab.choose("Show", name)
        shown = tab.next_column(*MEDIAN, shown)
        tab.screenshot(f"maps-set-{index}")

    tab.page.get_by_role("combobox", name="Show").press("Enter")
    expect(tab.page.get_by_role("menuitem").first).to_be_visible()
    expect(tab.page.locator(".MuiMenu-paper:focus-within")).to_be_visible()
    tab.page.get_by_role("menuitem").first.press("ArrowDown")
    tab.page.keyboard.press("Enter")
    expect(tab.field("Value (mm)")).to_be_visible()
    expect(tab.page.locator(".MuiMenu-paper").filter(visible=True)).to_have_count(0)
    tab.page.get_by_role("tab", name="Maps").focus()
    for key in ("End", "Enter"):
        tab.page.keyboard.press(key)
    expect(tab.text("Try this")).to_be_visible()
