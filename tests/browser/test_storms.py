"""The Storms view shows the partitions that the library draws."""

import numpy as np
from playwright.sync_api import expect

import condsim
from tests.browser.results import MARKUP, made_up_study, open_study


def test_storms_are_counted_mapped_and_checked(tab):
    study = made_up_study()
    draws = condsim.simulate(
        study.model, study.grid(), study.event, n=study.draws, seed=study.seed, margins=study.margins
    )
    open_study(tab, study)
    tab.open_view("Storms")
    expect(tab.text("No storms yet")).to_be_visible()
    tab.button("Run the simulation").click()
    expect(tab.text("In draw 1 of 200")).to_be_visible()
    expect(tab.text(draws.attrs["verdict"])).to_be_visible()
    expect(tab.text("The dates show 2 storms at 12 stations")).to_be_visible()

    sizes, counts = np.unique(draws["n_storms"], return_counts=True)
    assert tab.column("storm-sizes", "storms") == sizes.tolist()
    np.testing.assert_allclose(tab.column("storm-sizes", "chance"), counts / 2)
    assert sum(map(len, tab.column("storm-traces", "ys"))) == 200

    fold = tab.button("List the stations of each storm")
    fold.press("Enter")
    expect(fold).to_have_attribute("aria-expanded", "true")
    expect(tab.page.get_by_role("cell", name=MARKUP)).to_be_visible()

    tab.click_plot("companions-map", *study.event.loc["S5", ["x", "y"]])
    expect(tab.page.get_by_role("combobox", name="Station", exact=True)).to_have_text("S5")

    tab.button("Another draw").click()
    expect(tab.text("In draw 2 of 200")).to_be_visible()
    shown, drawn = np.array(tab.column("source-map-numbers", "storm")), draws["storm"].values[1]
    np.testing.assert_array_equal(shown[:, None] == shown, drawn[:, None] == drawn)
    expect(tab.text("200 of 200 draws")).to_be_in_viewport()  # only the view has scrolled
    tab.screenshot("storms")
