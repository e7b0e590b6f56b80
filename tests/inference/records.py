"""Records for the tests: simulated from a known model, or read from the third-party folder."""

import numpy as np
import pandas as pd
import xarray as xr

import condsim

TRUE_MODEL = condsim.BrownResnick(range=30, smooth=0.8)
TRUE_MARGINS = condsim.GEV(
    loc={"intercept": 30, "x": 0.1, "y": -0.05}, scale={"intercept": 8, "x": 0.02}, shape=0.1, units="mm"
)


def scatter(count, seed=0):
    x, y, altitude = np.random.default_rng(seed).uniform(0, [[100], [100], [2]], (3, count))
    return pd.DataFrame({"x": x, "y": y, "altitude": altitude}, index=[f"S{i}" for i in range(count)])


def as_records(values, sites, **attrs):
    coords = {name: ("station", sites[name].to_numpy()) for name in sites}
    years = 1950 + np.arange(len(values))
    return xr.Dataset(
        {"value": (("year", "station"), np.array(values, dtype=float))},
        coords={"year": years, "station": list(sites.index), **coords},
        attrs=attrs,
    )


def simulated(model=TRUE_MODEL, margins=TRUE_MARGINS, stations=15, years=50, seed=1, gaps=0.0):
    sites = scatter(stations)
    values = condsim.simulate(model, sites, n=years, seed=seed, margins=margins).field.values.astype(float)
    values[np.random.default_rng(seed).random(values.shape) < gaps] = np.nan
    return as_records(values, sites, units=margins.units, minima=int(margins.minima))


def changed(records, station, values, year=slice(None)):
    copy = records.copy(deep=True)
    copy["value"].loc[{"station": station, "year": year}] = values
    return copy


def read_shared(shared, name):
    folder = shared / "data" / name
    crs = "EPSG:21781" if name == "swiss-rainfall" else None
    return condsim.read_records(folder / "maxima.csv", stations=folder / "stations.csv", crs=crs)


def write_csv(records, folder):
    """As maxima.csv and stations.csv, placed in the Swiss grid, EPSG:21781."""
    records.value.to_pandas().rename_axis(columns=None).round(2).to_csv(folder / "maxima.csv")
    sites = {
        "x": (records.x + 600) * 1000,
        "y": (records.y + 150) * 1000,
        "altitude": records.altitude * 1000,
    }
    pd.DataFrame(sites, index=records.station.to_index()).round().to_csv(folder / "stations.csv")
