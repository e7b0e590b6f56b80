from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from condsim import InputError, wettest_days
from condsim.reading.records import days
from condsim.reading.records.days import day_values, has_days
from condsim.study.setup import study_from_data
from condsim.writing.study_file import study_from_bytes, study_to_bytes
from tests.reading.records.samples import DAILY, FIRST, IDS, MAXIMA, STATIONS, read
from tests.reading.records.test_durations import HOURLY, wide


def records_of(frame, **options):
    return read({"rain.csv": wide(frame), "stations.csv": STATIONS}, **options).records


def assert_days(found, frame, n):
    assert len(found) == n
    np.testing.assert_allclose(found.mean(axis=1), frame.mean(axis=1).nlargest(n))
    np.testing.assert_allclose(found, frame.loc[found.index, found.columns])


def test_the_wettest_days_have_every_gauges_value_and_gap():
    rain = DAILY.copy()
    rain.loc["2001-05-05"] = [80, np.nan, 70]
    assert_days(wettest_days(records_of(rain)), rain, 20)
    assert_days(wettest_days(records_of(rain), None), rain, len(rain))


def test_the_days_follow_a_selection_and_a_change_of_units():
    records = records_of(DAILY)
    assert_days(wettest_days(records.isel(station=[2, 0]), 5), DAILY[[IDS[2], IDS[0]]], 5)
    assert_days(wettest_days(records.sel(year=[2001]), 5), DAILY.loc["2001"], 5)
    assert_days(wettest_days(records.sel(year=2001, station=FIRST), 5), DAILY.loc["2001", [FIRST]], 5)
    assert_days(wettest_days(records.assign(value=records["value"] * 25.4), 5), DAILY * 25.4, 5)


def test_the_dataset_keeps_its_released_shape():
    records = records_of(DAILY)
    assert dict(records.sizes) == {"year": 3, "station": 3}
    assert list(records.data_vars) == ["value", "date"]


def test_the_days_survive_netcdf_and_the_study_file(tmp_path):
    records = records_of(DAILY, duration="3d")
    records.to_netcdf(tmp_path / "records.nc")
    study = replace(study_from_data("", None, records, records.attrs["crs"]), settings={})
    for kept in (xr.load_dataset(tmp_path / "records.nc"), study_from_bytes(study_to_bytes(study)).records):
        pd.testing.assert_frame_equal(wettest_days(kept), wettest_days(records))


@pytest.mark.parametrize(("frame", "duration", "steps"), [(DAILY, "3d", 3), (HOURLY, "6h", 6)])
def test_listed_windows_do_not_overlap(frame, duration, steps):
    found, windows = wettest_days(records_of(frame, duration=duration), 60), frame.rolling(steps).sum()
    np.testing.assert_allclose(found, windows.loc[found.index], atol=1e-9)
    assert found.index[0] == windows.mean(axis=1).round(9).idxmax()
    assert np.diff(found.index.sort_values()).min() >= pd.Timedelta(duration.replace("d", "D"))


def test_past_the_limit_the_networks_and_each_gauges_wettest_days_are_kept(monkeypatch):
    monkeypatch.setattr(days, "MOST_VALUES", 120)
    records = records_of(DAILY)
    assert_days(wettest_days(records), DAILY, 20)
    assert len(wettest_days(records, None)) == 40
    for station in IDS:
        assert_days(wettest_days(records.sel(station=[station]), 5), DAILY[[station]], 5)


def test_minima_list_the_lowest_days_and_a_season_only_its_own():
    cold = 5 - DAILY
    found = wettest_days(records_of(cold, minima=True, season="DJF"), 5)
    assert_days(-found, -cold[cold.index.month.isin([12, 1, 2])], 5)


def test_a_day_is_chosen_by_its_date():
    assert list(day_values(records_of(DAILY), "2001-07-04")) == list(DAILY.loc["2001-07-04"])
    hourly = records_of(HOURLY)
    assert day_values(hourly, "2001-07-04")[FIRST] == HOURLY.loc["2001-07-04", FIRST].max()
    midnight = pd.Timestamp("2001-07-04")
    assert day_values(hourly, midnight)[FIRST] == HOURLY.loc[midnight, FIRST]


@pytest.mark.parametrize(
    ("date", "says"), [("1950-01-01", "wettest days are 200"), ("soon", "not a date"), (None, "not a date")]
)
def test_a_day_that_is_not_there_is_refused(date, says):
    with pytest.raises(InputError, match=says):
        day_values(records_of(DAILY), date)


def test_yearly_records_have_no_days():
    records = read(MAXIMA.to_csv(index_label="year")).records
    assert not has_days(records)
    assert wettest_days(records).shape == (0, 3)


def test_damaged_days_are_refused():
    records = records_of(DAILY)
    records["date"].attrs["days"] = records["date"].attrs["days"].replace('"days": 1', '"days": 2')
    with pytest.raises(InputError, match="damaged"):
        wettest_days(records)
