import re

import numpy as np
import xarray as xr
from playwright.sync_api import expect

from tests.browser.inputs import (
    TRUE_MODEL,
    accept,
    estimate,
    fit,
    made_up_files,
    see,
    upload,
    wait_for_column,
)
from tests.browser.results import MARKUP, download, draw_catchment, open_study


def test_upload_fit_event_catchment_export_and_reopen(open_tab):
    tab, (files, maxima) = open_tab(), made_up_files()
    upload(tab, files)
    tab.fill("Units of the values", "mm")
    accept(
        tab, f"Found 400 yearly values at 10 stations, 1981–2020. The highest is {maxima.max().max():g} mm"
    )
    expect(tab.text(MARKUP)).to_be_visible()
    tab.choose("Event year", "1999")
    see(tab, "10 stations in 1999")

    tab.button("Go to Model").click()
    fit(tab, "Brown–Resnick")
    smooth, error = estimate(tab, "Smoothness")
    assert abs(smooth - TRUE_MODEL.smooth) < 4 * error
    wait_for_column(tab, "station-check", "observed", "values.length == 40")
    wait_for_column(tab, "group-check-0", "observed", "values.length == 40")

    tab.open_view("Validation")
    tab.choose("Years to test", "The event's year")
    tab.button("Cross-validate").click()
    see(tab, "The stations predicted worst")
    assert np.isclose(sum(tab.column("rank-histogram", "Kriging")), 100)

    tab.fill("Grid cells", 20)
    tab.fill(re.compile("^Draws(?! for)"), 200)
    tab.simulate()
    tab.open_view("Catchment")
    draw_catchment(tab, [(-12, -10), (12, -10), (0, 12)])
    see(tab, "averaged about [\\d.]+ mm")
    answer = tab.text(re.compile("averaged about")).inner_text()

    tab.open_view("Export")
    with xr.open_dataset(download(tab, "NetCDF")) as exported:
        assert (exported.sizes["draw"], exported["field"].attrs["units"]) == (200, "mm")
    saved = download(tab, "Save study")

    other = open_tab()
    open_study(other, saved)
    see(other, "10 stations in 1999")
    other.simulate()
    other.open_view("Catchment")
    expect(other.text(answer)).to_be_visible()
