"""Made-up files, and the steps that tests take in the Data and Model views."""

import re

import numpy as np
import pandas as pd
from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect

import condsim
from condsim.geo.projection import LONLAT, from_km
from tests.browser.results import MARKUP

EDITOR_MS = 10_000
SWISS = "EPSG:21781"
TRUE_MODEL = condsim.BrownResnick(range=30, smooth=1)


def made_up_files(count=10, years=40):
    """A station list in degrees, and maxima as a European spreadsheet saves them. Also those maxima."""
    x, y = np.random.default_rng(0).uniform([660, 220], [720, 270], (count, 2)).T
    margins = condsim.GEV(30, 10, 0.1)
    draws = condsim.simulate(TRUE_MODEL, np.c_[x, y], n=years, seed=1, margins=margins, workers=1)
    ids = [f"G{number}" for number in range(1, count + 1)]
    lon, lat = from_km(x, y, SWISS, LONLAT)
    stations = pd.DataFrame({"station": ids, "name": [MARKUP, *ids[1:]], "lon": lon, "lat": lat})
    maxima = pd.DataFrame(draws["field"].values.astype(float).round(1), 1981 + np.arange(years), ids)
    files = {
        "gauges.csv": stations.to_csv(index=False).encode(),
        "maxima.csv": maxima.to_csv(sep=";", decimal=",", index_label="year").encode(),
    }
    return files, maxima


def upload(tab, files):
    """`files` is a list of paths, or a dictionary of names and contents."""
    if isinstance(files, dict):
        files = [{"name": name, "mimeType": "text/plain", "buffer": data} for name, data in files.items()]
    tab.open_view("Data")
    button = tab.page.locator("label", has_text="Upload files").filter(visible=True)
    button.locator("input[type=file]").set_input_files(files)
    see(tab, "How to read the files")


def accept(tab, headline):
    """Take the files, once the preview's headline shows that every correction has been read."""
    see(tab, headline)
    tab.button("Use these data").click()
    expect(tab.button("Use these data")).to_be_hidden()


def see(tab, pattern):
    expect(tab.text(re.compile(pattern))).to_be_visible()


def wait_for_column(tab, source, column, test):
    """Wait until the JavaScript expression `test` holds for the `values` that a plot shows."""
    tab.page.wait_for_function(
        f"""([source, column]) => {{
            const found = Bokeh.documents[0].get_model_by_name(source)?.data[column]
            return found !== undefined && ((values) => {test})(Array.from(found))
        }}""",
        arg=[source, column],
    )


def use_mode(tab, mode, hint):
    """The hint comes from the server together with the map's tool."""
    tab.button(mode).click()
    see(tab, hint)


def cell(tab, station, column):
    name = tab.page.locator("[tabulator-field=station]", has_text=re.compile(f"^{station}$"))
    row = tab.page.locator(".tabulator-row", has=name).filter(visible=True).first
    return row.locator(f"[tabulator-field={column}]")


def type_in_cell(tab, station, column, text):
    """The table closes its editor when it is redrawn, as it may still be for the previous step."""
    editor = tab.page.locator(".tabulator-editing input")
    for attempts_left in (3, 2, 1, 0):
        cell(tab, station, column).click()
        try:
            editor.fill(str(text), timeout=EDITOR_MS)
            return editor.press("Enter", timeout=EDITOR_MS)
        except BrowserTimeout:
            if not attempts_left:
                raise


def fit(tab, model):
    tab.choose("Model to fit", model)
    tab.button("Fit").click()
    see(tab, "^Fitted: ")


def estimate(tab, parameter):
    """The estimate and its standard error, as the table shows them."""
    cells = tab.page.get_by_role("row").filter(has_text=parameter, visible=True).first.get_by_role("cell")
    return tuple(float(cells.nth(index).inner_text().replace(",", "")) for index in (1, 2))


def quantile_maps(tab):
    return np.array([tab.column(f"map-{index}-field", "image")[0] for index in range(3)], dtype=float)
