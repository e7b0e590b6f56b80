"""The paper's applications, from files that may not be redistributed."""

import numpy as np
import pytest

import condsim
from condsim.examples import load_example
from tests.browser.inputs import SWISS, accept, estimate, fit, quantile_maps, see, upload, use_mode
from tests.browser.server import running_server
from tests.browser.tab import Tab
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
    upload(tab, paths)
    see(tab, "“Coordinate system” below")
    enter(tab, {"Coordinate system": SWISS, "Units of the values": "mm"})
    accept(tab, headline)


def assert_storm_counts(tab, percentages, slack=0.0):
    """Within four standard errors of 1,000 draws."""
    shown = dict(zip(*(tab.column("storm-counts", name) for name in ("storms", "share")), strict=True))
    for count, expected in enumerate(percentages, 1):
        error = np.sqrt(expected * (100 - expected) / 1000)
        assert 100 * shown.get(count, 0) / sum(shown.values()) == pytest.approx(
            expected, abs=4 * error + slack
        )


def tick(tab, label, *entries):
    tab.page.get_by_role("combobox", name=label).filter(visible=True).first.click()
    for entry in entries:
        tab.page.get_by_role("menuitem", name=entry).click()
    tab.page.keyboard.press("Escape")


def test_the_zurich_event_and_typed_margins_give_the_three_rainfall_maps(tab, shared):
    read_in_swiss_grid(tab, [shared / "data/swiss-rainfall/zurich_2000.csv"], r"Found 24 stations.* mm\.")
    study = zurich_study(shared)
    tab.open_view("Model")
    tab.fill("Smoothness", 3)
    see(tab, "smooth.*Until then the previous model is used")
    enter(tab, {"Smoothness": 0.69, "Storm size": 38, **RAINFALL_MARGINS})
    tab.button("More settings").click()
    enter(tab, dict(zip(("West edge", "South edge", "East edge", "North edge"), study.extent, strict=True)))
    see(tab, "50 × 50 cells")
    tab.simulate()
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
    see(tab, "79 stations in 2000")
    use_mode(tab, "Near a point", "Click the centre")
    tab.choose("Station to plot", "363")
    tab.button("Around the selected station").click()
    see(tab, "24 of 79 stations are in the event")
    tab.open_view("Model")
    fit(tab, "Brown–Resnick")
    assert estimate(tab, "Storm size")[0] == pytest.approx(23.46, abs=0.05)
    enter(tab, {"Storm size": 38, "Smoothness": 0.69})
    see(tab, "You have changed the fitted model")
    tab.simulate()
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
    upload(tab, {**files, "terrain.nc": bytes(grid.to_netcdf(engine="h5netcdf"))})
    tab.fill("Units of the values", "°C")
    accept(tab, "at 15 stations, 1961–2005.* °C.* gives altitude on the maps")
    see(tab, "stations in 2003")
    tab.open_view("Model")
    tick(tab, "Typical size varies with", "east", "north")
    tab.text("Advanced fit settings").click()
    tick(tab, "Spread varies with", "east", "north")
    tick(tab, "Tail varies with", "altitude")
    fit(tab, "Schlather")
    assert estimate(tab, "Storm size")[0] == pytest.approx(35.98, rel=0.02)
    assert estimate(tab, "Location per altitude")[0] == pytest.approx(-6.5683e-3, rel=0.01)
    enter(tab, {"Storm size": 260, "Smoothness": 0.52})
    tab.simulate()
    tab.screenshot("swiss-heat")
    median = quantile_maps(tab)[1]
    assert np.nanmin(median) < 20 < 35 < np.nanmax(median) < 45  # the high Alps, and the lowlands
    assert_storm_counts(tab, [4, 52, 39, 5], slack=1)


@pytest.mark.slow
def test_a_downloaded_example_loads_in_the_background(context, shared, tmp_path):
    with running_server(tmp_path, environment={"CONDSIM_DATA": str(shared / "data")}) as server:
        tab = Tab(context, server.url).load()
        tab.open_view("Data")
        tab.button("Examples").click()
        tab.page.get_by_role("menuitem").filter(has_text="Zurich rainfall").click()
        see(tab, "24 of 79 stations are in the event")
        tab.page.close()
    assert not tab.problems
