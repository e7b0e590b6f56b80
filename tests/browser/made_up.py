"""Made-up files and studies, near Zurich."""

import json

import numpy as np
import pandas as pd
import shapely
import xarray as xr

import condsim
from condsim.geo.projection import LONLAT, from_km
from condsim.study.study import Study, station_table

MARKUP = "<img src=http://example.invalid/x.png> & <b>co</b>"
SWISS = "EPSG:21781"
TRUE_MODEL = condsim.BrownResnick(range=30, smooth=1)


def _places(count):
    return np.random.default_rng(0).uniform([660, 220], [720, 270], (count, 2))


def _gauges(count):
    ids = [f"G{number}" for number in range(1, count + 1)]
    lon, lat = from_km(*_places(count).T, SWISS, LONLAT)
    return pd.DataFrame({"station": ids, "name": [MARKUP, *ids[1:]], "lon": lon, "lat": lat})


def made_up_files(count=10, years=40):
    """A station list in degrees, and maxima as a European spreadsheet saves them. Also those maxima."""
    gauges, margins = _gauges(count), condsim.GEV(30, 10, 0.1)
    draws = condsim.simulate(TRUE_MODEL, _places(count), n=years, seed=1, margins=margins, workers=1)
    maxima = pd.DataFrame(
        draws["field"].values.astype(float).round(1), 1981 + np.arange(years), gauges["station"]
    )
    files = {
        "gauges.csv": gauges.to_csv(index=False).encode(),
        "maxima.csv": maxima.to_csv(sep=";", decimal=",", index_label="year").encode(),
    }
    return files, maxima


def daily_files(count=8, years=15):
    """Daily rain with the model's storms, and one flood, on 12 September 2005."""
    gauges, days = _gauges(count), pd.date_range("2000-01-01", f"{1999 + years}-12-31")
    z = condsim.simulate(TRUE_MODEL, _places(count), n=len(days), seed=2, workers=1)["field"].values
    rain = pd.DataFrame(np.maximum(100 * (z / 365) ** 0.1 - 65, 0).round(1), days, gauges["station"])
    rain.loc["2005-09-12"] = np.linspace(190, 90, count)
    daily = rain.to_csv(index_label="date", float_format="%.1f")
    return {"gauges.csv": gauges.to_csv(index=False).encode(), "rain_mm.csv": daily.encode()}


def made_up_study(count=12, **fields):
    """One simulated year in Swiss coordinates. The stations west of 690 km share a date, as do the others."""
    model, margins = condsim.BrownResnick(range=30, smooth=0.8), condsim.GEV(30, 10, 0.1, units="mm")
    x, y = _places(count).T
    values = condsim.simulate(model, np.c_[x, y], n=1, seed=3, margins=margins)["field"].values
    names = [MARKUP, *(f"S{number}" for number in range(2, count + 1))]
    dates = np.where(x < 690, "2000-07-04", "2000-08-21").astype("datetime64[ns]")
    records = xr.Dataset(
        {"value": (("year", "station"), values), "date": (("year", "station"), dates[None])},
        {"year": [2000], "station": names, "x": ("station", x), "y": ("station", y)},
    )
    stations = station_table(pd.DataFrame({"x": x, "y": y, "value": values[0]}, names))
    defaults = {"title": "Made-up rain", "crs": SWISS, "year": 2000, "cells": 16, "draws": 200}
    return Study(stations=stations, records=records, model=model, margins=margins, **defaults | fields)


def squares(named):
    """GeoJSON from each name's west, south and side, in degrees."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": shapely.box(x, y, x + side, y + side).__geo_interface__,
        }
        for name, (x, y, side) in named.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()
