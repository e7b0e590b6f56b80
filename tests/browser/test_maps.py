import re

import numpy as np
from condsim.dashboard.views.maps_parts.map_sets import MAP_SETS, QUANTILES, UNCERTAINTY
from playwright.sync_api import expect

MEDIAN = "map-1-field", "image"


def maps(tab):
    return np.array([tab.column(f"map-{index}-field", "image")[0] for index in range(3)], dtype=float)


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
    tab.fill("Draws", 400_000)
    tab.button("Simulate").click()
    first = tab.next_column(*MEDIAN, [])
    counts = tab.next_column("storm-counts", "share", [])
    tab.next_column(*MEDIAN, first)
    tab.next_column("storm-counts", "share", counts)
    assert draws_made(tab, "about .* left") > 0
    tab.screenshot("maps-running")
    tab.button("Stop").click()
    assert 0 < draws_made(tab, "stopped") < 400_000
    expect(tab.button("Stop")).to_be_disabled()
    low, median, high = maps(tab)
    assert low.size == 16 * 16 and (low > 0).all() and (low <= median).all() and (median <= high).all()

    kept = tab.column(*MEDIAN)
    tab.fill("Draws", 60)
    expect(tab.text("stale")).to_be_visible()
    tab.screenshot("maps-stale")
    tab.simulate()
    expect(tab.text("stale")).to_be_hidden()
    tab.next_column(*MEDIAN, kept)


def test_the_example_in_every_set_of_maps_at_a_point_and_along_a_line(tab):
    tab.screenshot("maps-opening")
    # Enter must leave the field ready for more typing.
    tab.field("Grid cells").fill("2")
    tab.page.keyboard.press("Enter")
    tab.page.keyboard.press("End")
    tab.page.keyboard.type("0")
    tab.fill("Draws", 100)
    tab.simulate()
    shown = tab.next_column(*MEDIAN, [])
    assert 300 < len(shown[0]) <= 400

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
