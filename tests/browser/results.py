"""Made-up studies, and the steps that tests take in the Catchment and Export views."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from playwright.sync_api import expect

import condsim
from condsim.study.study import Study, station_table
from condsim.writing.study_file import study_to_bytes

MARKUP = "<img src=http://example.invalid/x.png> & <b>co</b>"


def made_up_study(count=12, **fields):
    """One simulated year in Swiss coordinates. The stations west of 690 km share a date, as do the others."""
    model, margins = condsim.BrownResnick(range=30, smooth=0.8), condsim.GEV(30, 10, 0.1, units="mm")
    x, y = np.random.default_rng(0).uniform([660, 220], [720, 270], (count, 2)).T
    values = condsim.simulate(model, np.c_[x, y], n=1, seed=3, margins=margins)["field"].values
    names = [MARKUP, *(f"S{number}" for number in range(2, count + 1))]
    dates = np.where(x < 690, "2000-07-04", "2000-08-21").astype("datetime64[ns]")
    records = xr.Dataset(
        {"value": (("year", "station"), values), "date": (("year", "station"), dates[None])},
        {"year": [2000], "station": names, "x": ("station", x), "y": ("station", y)},
    )
    stations = station_table(pd.DataFrame({"x": x, "y": y, "value": values[0]}, names))
    defaults = {"title": "Made-up rain", "crs": "EPSG:21781", "cells": 16, "draws": 200}
    return Study(
        stations=stations, records=records, year=2000, model=model, margins=margins, **defaults | fields
    )


def upload(tab, label, name, data):
    chooser = tab.page.locator("label", has_text=label).filter(visible=True).locator("input[type=file]")
    chooser.set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": data})


def open_study(tab, study):
    """Open a Study, or a study file, in the Export view."""
    data = study_to_bytes(study) if isinstance(study, Study) else Path(study).read_bytes()
    tab.open_view("Export")
    upload(tab, "Open study", "study.condsim", data)
    expect(tab.text(re.compile("^Opened"))).to_be_visible()


def download(tab, button):
    """Click a button of the Export view, and return the path of the file, under its own name."""
    with tab.page.expect_download() as started:
        tab.button(button).click()
    saved = started.value.path()
    folder = saved.with_suffix(".named")
    started.value.save_as(folder / started.value.suggested_filename)
    return folder / started.value.suggested_filename


def draw_catchment(tab, corners):
    tab.button("Draw a catchment").click()
    expect(tab.button("Finish")).to_be_visible()
    for corner in corners:
        tab.click_plot("catchment-map", *corner)
    tab.page.wait_for_function(
        "(count) => Bokeh.documents[0].get_model_by_name('catchment-corners').get_length() == count",
        arg=len(corners),
    )
    tab.button("Finish").click()
