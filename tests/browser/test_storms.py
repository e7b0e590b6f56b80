"""The Storms view shows the partitions that the library draws."""

import re

import numpy as np
import xarray as xr
from playwright.sync_api import expect

from tests.browser.made_up import MARKUP, made_up_study


def test_storms_are_counted_mapped_and_checked(tab):
    study = made_up_study()
    draws = xr.concat(study.simulation().batches(workers=1), "draw")
    tab.open_study(study)
    tab.open_view("Storms")
    count = int(re.search(r"from (?:about )?(\d+) storm", tab.see("At these 12 stations"))[1])
    tab.see("The dates show 2 storms at 12 stations")
    assert len(set(tab.wait_for_column("partition-map-stations-layer", "value", len))) == count

    sizes, counts = np.unique(draws["n_storms"], return_counts=True)
    assert tab.column("storm-sizes", "storms") == sizes.tolist()
    np.testing.assert_allclose(tab.column("storm-sizes", "share"), counts / 2)
    tab.screenshot("storms")

    tab.click("List the stations of each storm")
    expect(tab.page.get_by_role("cell", name=MARKUP)).to_be_visible()

    tab.click("Who shares a storm with one station?")
    tab.click_plot("companions-map", *study.event.loc["S5", ["x", "y"]])
    expect(tab.page.get_by_role("combobox", name="Station", exact=True)).to_have_value("S5")
    tab.screenshot("storms-companions")

    tab.click("Which storm made each cell?")
    tab.click("Another draw")
    tab.see("In draw 2 of 200")
    shown, drawn = np.array(tab.column("source-map-stations-layer", "value")), draws["storm"].values[1]
    np.testing.assert_array_equal(shown[:, None] == shown, drawn[:, None] == drawn)
    tab.screenshot("storms-draw")

    for fold, plot in [("How often do two", "storm-pairs"), ("Do the drawn counts", "counts-by-date")]:
        tab.click(tab.see(f"^{fold}"))
        tab.wait_for_plot(plot)
    tab.screenshot("storms-pairs")
    tab.click("Can the sampler be trusted?")
    tab.see("^Effective sample size$")
