import re

import numpy as np
import pytest
from playwright.sync_api import expect

from condsim.dashboard.state import VIEW_NAMES
from tests.browser.test_data import start_on_the_plane

SHOWN = "map-0-field", "image"


def quantile_maps(tab):
    """The low, median and high maps, side by side."""
    tab.switch("Side by side")
    tab.wait_for_plot("map-2")
    return np.array([tab.column(f"map-{index}-field", "image")[0] for index in range(3)], dtype=float)


def draws_made(tab, ending):
    return int(tab.see(rf"[\d,]+ of [\d,]+ draws · {ending}").split()[0].replace(",", ""))


def test_place_stations_simulate_watch_stop_and_run_again(tab):
    start_on_the_plane(tab)
    tab.settings({"Grid cells": 16, "Draws": 1_000_000})
    tab.click("Simulate")
    first = tab.wait_for_column(*SHOWN, lambda images: images and len(images[0]) == 16 * 16)
    counts = tab.next_column("storm-counts", "share", [])
    tab.next_column(*SHOWN, first)
    tab.next_column("storm-counts", "share", counts)
    assert draws_made(tab, "about .* left") > 0
    tab.click("Stop")
    assert 0 < draws_made(tab, "stopped") < 1_000_000
    low, median, high = quantile_maps(tab)
    assert (low > 0).all() and (low <= median).all() and (median <= high).all()

    tab.settings({"Draws": 60})
    tab.see("stale: .* Brown–Resnick model")
    expect(tab.page.locator(".result").first).to_have_css("opacity", "0.5")
    tab.screenshot("stale")
    tab.click("Simulate")
    tab.wait_for_draws(60)
    expect(tab.text("stale")).to_have_count(0)


def test_the_example_at_a_point_along_a_line_and_by_keyboard(tab):
    tab.wait_for_draws()
    tab.fill("Find a place", "Boulder")
    tab.see("^Near Boulder")
    expect(
        tab.page.get_by_role("row", name=re.compile(r"^100 years [\d.]+ [\d.]+ to [\d.]+$"))
    ).to_be_visible()
    [x], [y] = (tab.column("map-0-mark", axis) for axis in "xy")
    tab.click_plot("map-0", x + 30, y + 30)
    tab.wait_for_column("map-0-mark", "x", lambda marked: abs(marked[0] - x - 30) < 6)

    tab.choose("Show", "Along a line")
    for prompt, end in (("where the line starts", (x - 20, y)), ("where the line ends", (x + 30, y + 30))):
        tab.see(prompt)
        tab.click_plot("map-0", *end)
    tab.wait_for_plot("profile")
    tab.screenshot("profile")

    shown = tab.column(*SHOWN)
    tab.field("Show").press("Home")
    tab.field("Show").press("ArrowDown")
    tab.see("How rare the event was")
    tab.next_column(*SHOWN, shown)
    tab.page.get_by_role("tab", name="Maps").press("End")
    tab.see("Try this")


@pytest.mark.slow
@pytest.mark.parametrize(("width", "dark"), [(1440, False), (1440, True), (800, True), (390, False)])
def test_every_view_fits_the_window(open_tab, width, dark):
    tab = open_tab(width)
    tab.wait_for_draws()
    tab.settings({"Dark theme": dark})
    for name in VIEW_NAMES:
        tab.open_view(name)
        tab.screenshot(f"view-{name}-{'dark' if dark else 'light'}")
        tab.assert_fits()
