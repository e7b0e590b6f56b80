"""What a new user does, without a manual, on a desktop, a tablet and a phone."""

import re

import pytest
from playwright.sync_api import expect

from condsim.examples import load_example
from condsim.examples.as_files import example_files
from tests.browser.made_up import MARKUP, daily_files, made_up_files, squares
from tests.browser.tab import WIDTHS

CONTROLS = "button:not([role=tab]), a[href], select, input, textarea, summary"
JARGON = re.compile("quantile|monte carlo|seed|fr.chet|margins|brown|r-hat|±", re.IGNORECASE)


def at_widths(default):
    """Every width is walked, but only one in the default run."""
    marks = {width: [] if width == default else [pytest.mark.slow] for width in WIDTHS}
    return pytest.mark.parametrize("width", [pytest.param(width, marks=marks[width]) for width in WIDTHS])


def answer_in_five_clicks(tab, files, headline, outline, name):
    tab.open_files(files, headline)
    tab.fill("Units of the values", "mm")
    tab.see(f"{headline}.* mm")
    tab.assert_fits()
    tab.screenshot(f"{name}-preview")
    tab.clicks = 1  # counted from the upload
    tab.accept()
    tab.see("Model fitted to")
    tab.wait_for_draws()
    tab.screenshot(f"{name}-maps")
    tab.open_view("Catchment")
    tab.upload(outline, re.compile("^Upload (an )?outline"))
    answer = tab.see(r"averaged about [\d.]+ mm")
    tab.see("has a return period of")
    assert tab.clicks <= 5
    tab.assert_fits()
    tab.screenshot(f"{name}-catchment")
    return answer


@pytest.mark.parametrize("width", WIDTHS)
def test_the_page_opens_on_an_answer(open_tab, width):
    tab = open_tab(width)
    tab.wait_for_draws()
    tab.see(r"With 95% probability between [\d.]+ and [\d.]+ mm")
    tab.see("Model fitted to .* Validated")
    tab.see("A year's maxima")
    tab.wait_for_plot("frequency-curve")
    assert sum(tab.column("storm-counts", "share")) == pytest.approx(100)
    assert tab.page.locator(CONTROLS).filter(visible=True).count() <= 12
    expect(tab.text(JARGON)).to_have_count(0)
    for name in ("Open", "Save", "Undo", "Simulate"):
        expect(tab.button(name)).to_be_in_viewport(ratio=1)
    tab.assert_fits()
    tab.screenshot("opening")


@at_widths(1440)
def test_from_the_norwegian_file_to_oslo(open_tab, shared, width):
    tab, outline = open_tab(width), [shared / "cases/oslo_catchment.geojson"]
    answer_in_five_clicks(
        tab, [shared / "data/wild/norway_long/AM1440.csv"], "at 81 stations", outline, "norway"
    )
    tab.choose("Event", "^2014")
    tab.see("the maxima of 2014 averaged")
    tab.fill("Threshold", 52)
    tab.see("inside it read 72.8 mm.* above 52 mm .* some part of it was, 100%")


@at_widths(800)
def test_from_the_bundled_files_to_boulder(open_tab, width):
    files = {
        name: data
        for name, data in example_files("colorado", load_example("colorado")).items()
        if name.endswith(".csv")
    }
    files.pop("event.csv", None)
    outline = {"creek.geojson": squares({"Boulder Creek": (-105.6, 39.9, 0.3)})}
    answer = answer_in_five_clicks(open_tab(width), files, "at 113 stations", outline, "colorado")
    assert answer.startswith("Boulder Creek: the maxima of")


@at_widths(390)
def test_one_storm_from_daily_records(open_tab, width):
    tab = open_tab(width)
    tab.open_files(daily_files(), "at 8 stations, 2000–2014")
    tab.fill("Units of the values", "mm")
    tab.accept()
    tab.see("Model fitted to 15 years")
    tab.choose("Event", r"Storm of 12 Sep 2005 \(no. 1\)")
    tab.see("^One storm$")
    tab.see("and to their wettest days")
    tab.wait_for_draws()
    tab.screenshot("storm-maps")
    tab.open_view("Catchment")
    tab.upload({"lake.geojson": squares({"Lake": (8.5, 47.3, 0.1)})}, re.compile("^Upload (an )?outline"))
    depth = re.search(r"about ([\d.]+) mm", tab.see("Lake: the storm of 12 Sep 2005 averaged"))[1]
    assert 60 < float(depth) < 200  # the gauges read 90 to 190
    tab.see("million m³")
    tab.assert_fits()
    tab.screenshot("storm-catchment")


@at_widths(800)
def test_starting_empty(open_tab, width):
    tab = open_tab(width)
    tab.click("Open")
    tab.fill("Where?", "Lillehammer")
    tab.see("No stations yet")
    tab.click("Simulate")
    tab.see("no stations to simulate from")
    for number, (x, y, typed) in enumerate([(-20, -15, "61"), (5, 20, ">70"), (25, -10, "35–50")], 1):
        tab.click_plot("station-map", x, y)
        expect(tab.field(f"Value at S{number} (mm)")).to_be_focused()
        expect(tab.field(f"Value of S{number}").or_(tab.field(f"Value (mm) of S{number}"))).to_have_value("")
        tab.page.keyboard.type(typed + "\n")
        expect(tab.field(f"Value (mm) of S{number}")).to_have_value(typed)
    expect(tab.field("Latitude of S1")).to_have_value(re.compile(r"^6[01]\."))
    tab.see("rough guess")
    tab.fill("2-year depth", 35)
    tab.fill("100-year depth", 30)
    tab.see("must be above the 2-year level")
    tab.fill("100-year depth", 85)
    tab.see("guessed or set by hand, not fitted")
    tab.assert_fits()
    tab.screenshot("empty-data")
    tab.click("Simulate")
    tab.wait_for_draws()
    tab.see(r"With 95% probability between [\d.]+ and [\d.]+ mm")
    expect(tab.page.get_by_role("row", name="100 years 85.0", exact=True)).to_be_visible()
    tab.screenshot("empty-maps")


def test_fit_validate_save_and_reopen(open_tab):
    tab, (files, maxima) = open_tab(), made_up_files()
    tab.open_files(
        files, f"Found 400 yearly values at 10 stations, 1981–2020. The highest is {maxima.max().max():g}"
    )
    tab.accept()
    tab.see("Model fitted to 40 years at 10 gauges. Validated: at hidden gauges")
    assert re.search(r"and [\d.]+\. That", tab.see("With 95% probability between"))  # there are no units
    tab.open_view("Data")
    expect(tab.field("Name of G1").first).to_have_value(re.compile(r"^(G10|<img)"))
    tab.open_view("Validation")
    tab.see("than regression kriging")
    tab.see(re.escape(MARKUP))
    tab.wait_for_plot("rank-histogram")

    tab.open_view("Model")
    tab.choose("Model to fit", "Schlather")
    tab.choose("Over the years", "Changes with the year")
    tab.click("Fit")
    tab.see("^Fitted: Schlather")
    tab.see("decade")
    for fold, plot in (
        ("does the climate fit each station", "station-check"),
        ("do stations peak together as they should", "group-check"),
    ):
        tab.click(f"Check: {fold}?")
        tab.wait_for_plot(plot)
    tab.settings({"Draws": 60, "Grid cells": 12})
    tab.click("Simulate")
    tab.wait_for_draws(60)
    answer, saved = tab.see("With 95% probability between"), tab.download("Save")

    other = open_tab()
    other.open_files([saved], "^maxima$")
    other.wait_for_draws(60)
    other.see(re.escape(answer))
