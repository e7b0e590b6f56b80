"""The paper's applications, from files that may not be redistributed."""

import numpy as np
import pytest
from playwright.sync_api import expect

import condsim
from condsim.examples import load_example
from tests.browser.made_up import SWISS
from tests.browser.server import running_server
from tests.browser.tab import Tab
from tests.browser.test_data import use_mode
from tests.browser.test_maps import quantile_maps
from tests.browser.zurich import zurich_study

RAINFALL_MARGINS = {
    "Location constant": 22.86358,
    "Location per km east": 0.0609625,
    "Location per km north": -0.1544615,
    "Scale constant": 3.133443,
    "Scale per km east": 0.0261368,
    "Scale per km north": -0.0465793,
    "Shape constant": 0.179774,
}
TABLE_3 = [66.2, 28.0, 4.8, 0.5]


def enter(tab, values):
    for label, value in values.items():
        tab.fill(label, value)


def read_in_swiss_grid(tab, paths, headline):
    tab.open_files(paths, "“Coordinate system” below")
    enter(tab, {"Coordinate system": SWISS, "Units of the values": "mm"})
    tab.see(headline)
    tab.accept()


def fit_trends(tab, model, terms=()):
    """`terms` are the boxes to click, under each list's label."""
    tab.see("Model fitted to")
    tab.open_view("Model")
    tab.choose("Model to fit", model)
    tab.choose("Climate to fit (margins)", "Smooth trend")
    tab.click("Advanced fit settings")
    for label, name in terms:
        tab.page.get_by_role("group", name=label).get_by_label(name).click()
    tab.click("Fit")
    tab.see("^Fitted: ")
    tab.click("Estimates, and which model fits best")


def estimate(tab, parameter):
    return float(tab.page.get_by_role("row", name=parameter).get_by_role("cell").nth(1).inner_text())


def simulate(tab):
    tab.see("stale")
    tab.click("Simulate")
    expect(tab.text("stale")).to_have_count(0)
    tab.wait_for_draws()


def assert_storm_counts(tab, percentages, slack=0.0):
    """Within four standard errors of 1,000 draws."""
    shown = dict(zip(*(tab.column("storm-counts", name) for name in ("storms", "share")), strict=True))
    for count, expected in enumerate(percentages, 1):
        error = np.sqrt(expected * (100 - expected) / 1000)
        assert 100 * shown.get(count, 0) / sum(shown.values()) == pytest.approx(
            expected, abs=4 * error + slack
        )


def test_the_zurich_event_and_typed_margins_give_the_three_rainfall_maps(tab, shared):
    read_in_swiss_grid(tab, [shared / "data/swiss-rainfall/zurich_2000.csv"], r"Found 24 stations.* mm\.")
    study = zurich_study(shared)
    tab.open_view("Model")
    tab.click("Type GEV coefficients instead")
    tab.fill("Smoothness", 3)
    tab.see("smooth.*Until then the previous model is used")
    enter(tab, {"Smoothness": 0.69, "Storm size": 38, **RAINFALL_MARGINS})
    tab.settings(dict(zip(("West edge", "South edge", "East edge", "North edge"), study.extent, strict=True)))
    simulate(tab)
    tab.screenshot("zurich-maps")

    given = study.event.drop(columns="included")
    draws = condsim.simulate(
        study.model, study.grid(), given, given["value"], n=1000, seed=study.seed, margins=study.margins
    )
    expected = draws["field"].quantile([0.025, 0.5, 0.975], "draw").to_numpy().reshape(3, 2500)
    # The live maps come from histograms of the same draws, so they differ by a bin's width at most.
    np.testing.assert_allclose(quantile_maps(tab), expected, rtol=0.05)
    assert_storm_counts(tab, TABLE_3, slack=0.5)


@pytest.mark.slow
def test_zurich_rainfall_from_the_records(tab, shared):
    folder = shared / "data/swiss-rainfall"
    read_in_swiss_grid(tab, [folder / "maxima.csv", folder / "stations.csv"], "3,713 yearly values.* mm")
    tab.open_view("Data")
    use_mode(tab, "Near a point", "Click the centre")
    tab.fill("Find a station", "363")
    tab.click("Select 363")
    tab.button("Around the selected station").click()
    tab.see("24 of 79 stations in the event")
    fit_trends(tab, "Brown–Resnick")
    assert estimate(tab, "Storm size") == pytest.approx(23.46, abs=0.05)
    enter(tab, {"Storm size": 38, "Smoothness": 0.69})
    tab.see("You have changed the fitted model")
    simulate(tab)
    tab.screenshot("zurich-from-records")
    assert (np.diff(quantile_maps(tab), axis=0) >= 0).all()
    assert_storm_counts(tab, TABLE_3, slack=0.5)


@pytest.mark.slow
def test_the_swiss_heat_of_2003_from_the_records(tab, shared, monkeypatch):
    monkeypatch.setenv("CONDSIM_DATA", str(shared / "data"))
    terrain = load_example("swiss-temperature").rasters["altitude"].rename("terrain")
    folder = shared / "data/swiss-temperature"
    files = {name: (folder / name).read_bytes() for name in ("maxima.csv", "stations.csv")}
    grid = terrain.drop_attrs().to_dataset().assign_attrs(crs=SWISS)
    tab.open_files({**files, "terrain.nc": bytes(grid.to_netcdf(engine="h5netcdf"))}, "at 15 stations")
    tab.fill("Units of the values", "°C")
    tab.see("at 15 stations, 1961–2005.* °C.* gives altitude on the maps")
    tab.accept()
    tab.see("Model fitted to")
    tab.choose("Event", "^2003")
    axes = [
        (f"{surface} varies with", axis)
        for surface in ("Typical size", "Spread")
        for axis in ("east", "north")
    ]
    fit_trends(tab, "Schlather", [*axes, ("Tail varies with", "altitude")])
    assert estimate(tab, "Storm size") == pytest.approx(35.98, rel=0.02)
    assert estimate(tab, "Location per altitude") == pytest.approx(-6.5683e-3, rel=0.01)
    enter(tab, {"Storm size": 260, "Smoothness": 0.52})
    simulate(tab)
    tab.screenshot("swiss-heat")
    expect(tab.text("margins need the covariate")).to_have_count(0)
    median = quantile_maps(tab)[1]
    assert np.nanmin(median) < 20 < 35 < np.nanmax(median) < 45  # the high Alps, and the lowlands
    assert_storm_counts(tab, [4, 52, 39, 5], slack=1)


@pytest.mark.slow
def test_a_downloaded_example_loads_in_the_background(context, shared, tmp_path):
    with running_server(tmp_path, environment={"CONDSIM_DATA": str(shared / "data")}) as server:
        tab = Tab(context, server.url).load()
        tab.click("Open")
        tab.page.get_by_role("button", name="Zurich summer rainfall").click()
        tab.see("^24 stations$")
        tab.page.close()
    assert not tab.problems
