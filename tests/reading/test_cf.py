"""What a NetCDF file's attributes say of its place, its values and its times."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from condsim import Grid, raster_on_grid, read_raster
from tests.reading.records.samples import read

CENTRED = "+proj=tmerc +lon_0=9 +lat_0=60 +ellps=WGS84"
MAPPING = {
    "grid_mapping_name": "transverse_mercator",
    "longitude_of_central_meridian": 9.0,
    "latitude_of_projection_origin": 60.0,
    "scale_factor_at_central_meridian": 1.0,
}
OFFSETS = [("km", 1, 10.0), ("m", 1000, 10_000.0), ("ft", 1000 / 0.3048, 1e4 / 0.3048), ("km", 1, 500_000.0)]


def saved(data):
    return {"data.nc": bytes(data.to_netcdf(engine="h5netcdf"))}


def series(values, times, units="days since 2001-01-01", bounds=None, attrs=None, **time_attrs):
    values = np.asarray(values)
    data = xr.Dataset(
        {"pr": (("time", "station"), values[:, None], attrs)},
        {"time": ("time", times, {"units": units, **time_attrs}), "station": ["A"]},
    ).assign_coords(lon=("station", [8.0]), lat=("station", [47.0]))
    if bounds is not None:
        data["time"].attrs["bounds"] = "edges"
        data = xr.Dataset({"edges": (("time", "nv"), bounds, {"units": units})}).merge(data)
    return saved(data)


def maxima(files, **options):
    return read(files, **options).records["value"].to_pandas()["A"].to_dict()


@pytest.mark.parametrize(("unit", "per_km", "offset"), OFFSETS)
def test_false_easting_is_in_the_unit_of_the_axes(unit, per_km, offset):
    origin_km = offset / (1000 if offset > 1e5 else per_km)  # an offset that large can only be metres
    km = np.linspace(-50, 50, 11)
    mapping = ((), 0, MAPPING | {"false_easting": offset, "false_northing": offset})
    axis = (km + origin_km) * per_km
    axes = {name: (name, axis, {"units": unit}) for name in "xy"}
    raster = xr.Dataset(
        {"h": (("y", "x"), km + 2 * km[:, None], {"grid_mapping": "gm"}), "gm": mapping}, axes
    )
    found = raster_on_grid(read_raster(saved(raster)), Grid([0, 5], [0], crs=CENTRED))
    np.testing.assert_allclose(found, [[0, 5]], atol=0.01)
    points = {name: ("station", axis[5:6], {"units": unit}) for name in "xy"}
    place = read(saved(xr.Dataset({"gm": mapping}, points))).stations.to_crs(4326).geometry.iloc[0]
    assert (place.x, place.y) == pytest.approx((9, 60))


@pytest.mark.parametrize(
    ("stored", "attrs"),
    [
        (np.float32([-1, 0, 300.1, 301]), {"valid_range": [0, 300.1]}),
        (np.float64([-1, 0, 300.1, 301]), {"valid_min": 0, "valid_max": 300.1}),
        (np.int16([-1, 0, 3001, 3002]), {"valid_range": np.int16([0, 3001]), "scale_factor": 0.1}),
        (np.int16([-1, 0, 3001, 3002]), {"valid_range": np.float32([0, 300.1]), "scale_factor": 0.1}),
        (np.int16([1, 0, -3001, -3002]), {"valid_range": np.int16([-3001, 0]), "scale_factor": -0.1}),
    ],
)
def test_values_outside_the_valid_range_are_gaps(stored, attrs):
    raster = xr.Dataset({"h": (("lat", "lon"), stored.reshape(2, 2), attrs)}, {"lon": [0, 1], "lat": [0, 1]})
    np.testing.assert_allclose(read_raster(saved(raster)).values.ravel(), [np.nan, 0, 300.1, np.nan], 1e-6)
    assert maxima(series(stored, 365 * np.arange(4), attrs=attrs)) == pytest.approx({2002: 0, 2003: 300.1})


@pytest.mark.parametrize(("per_day", "start"), [(1, 0), (1, 0.375), (24, 0)])
@pytest.mark.parametrize("stamp", [0, 0.5, 1])
def test_a_total_belongs_to_the_time_within_its_bounds(per_day, start, stamp):
    edges = start + np.arange(730 * per_day + 1) / per_day
    values = np.ones(730 * per_day) + np.arange(730 * per_day) % 2
    values[365 * per_day - 1 : 365 * per_day + 1] = 50, 40
    bounds = np.c_[edges[:-1], edges[1:]]
    assert maxima(series(values, edges[:-1] + stamp / per_day, bounds=bounds)) == {2001: 50, 2002: 40}


@pytest.mark.parametrize("first", ["2001-01-01", "2000-10-01", "2000-07-01"])
@pytest.mark.parametrize("stamp", [0, 0.5, 1])
def test_a_yearly_block_is_named_after_the_year_in_which_it_ends(first, stamp):
    edges = (pd.date_range(first, periods=5, freq="12MS") - pd.Timestamp("2001-01-01")).days.to_numpy()
    files = series([1.0, 2, 3, 4], edges[:-1] + stamp * np.diff(edges), bounds=np.c_[edges[:-1], edges[1:]])
    assert maxima(files) == {2001: 1, 2002: 2, 2003: 3, 2004: 4}


def test_a_total_over_several_days_is_no_daily_maximum():
    edges = np.r_[0:100, 104:366]
    values = np.where(np.diff(edges) > 1, 90.0, edges[1:] % 7)
    reading = read(series(values, edges[1:], bounds=np.c_[edges[:-1], edges[1:]]))
    assert reading.records["value"].item() == 6 and "accumulated" in "".join(reading.report.suspects)


CALENDARS = [("noleap", 365, 59), ("365_day", 365, 59), ("all_leap", 366, 60), ("360_day", 360, 60)]


@pytest.mark.parametrize(("calendar", "length", "march"), CALENDARS)
@pytest.mark.parametrize("per_day", [1, 4])
def test_model_calendars_keep_every_day_in_its_year_and_month(calendar, length, march, per_day):
    values = np.random.default_rng(2).exponential(5, (5, length * per_day)).round(2)
    values[0, 0], values[1, -1], values[2, march * per_day - 1], values[3, march * per_day] = 81, 82, 83, 84
    times = (np.arange(values.size) + 0.5) / per_day
    files = series(values.ravel(), times, calendar=calendar)
    assert list(maxima(files, completeness=1).values()) == list(values.max(1))
    winter = maxima(files, season="Jan-Feb", completeness=1)
    assert list(winter.values()) == list(values[:, : march * per_day].max(1))
    totals = pd.Series(values.ravel()).rolling(3 * per_day).sum().to_numpy().reshape(values.shape)
    assert list(maxima(files, duration="3 days").values()) == pytest.approx(np.nanmax(totals, 1))


@pytest.mark.parametrize(
    ("units", "calendar", "first", "year"),
    [
        ("days since 0001-01-01", "noleap", 365 * 1980, 1981),
        ("days since 0001-01-01", "proleptic_gregorian", 723180, 1981),
        ("days since 1981-01-01", "julian", 0, 1981),
        ("days since 0001-01-01", "noleap", 0, 2001),
    ],
)
def test_far_origins(units, calendar, first, year):
    days = np.arange(730.0)
    assert maxima(series(days % 400, first + days, units, calendar=calendar)) == {year: 364, year + 1: 399}


def test_stations_that_share_a_name_stay_apart():
    values = {"pr": (("year", "station"), [[1.0, np.nan], [np.nan, 2.0]])}
    places = {
        "lon": ("station", [8.0, 9.0]),
        "lat": ("station", [47.0, 47.0]),
        "name": ("station", ["Au", "Au"]),
    }
    reading = read(saved(xr.Dataset(values, {"year": [2001, 2002], **places})))
    assert list(reading.stations.index) == ["Au (1)", "Au (2)"]
