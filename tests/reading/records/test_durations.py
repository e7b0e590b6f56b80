import numpy as np
import pandas as pd
import pytest

from condsim.reading.records.durations import Duration
from tests.reading.records import samples
from tests.reading.records.samples import (
    DAILY,
    DAILY_MAXIMA,
    FIRST,
    MAXIMA,
    MONTHLY,
    assert_values,
    question,
)

_hours = pd.date_range("2000-01-01", "2001-12-31 23:00", freq="h")
HOURLY = pd.DataFrame(
    {FIRST: (np.random.default_rng(2).exponential(1, len(_hours)) - 2).clip(0).round(1)}, _hours
)


def wide(frame):
    return frame.to_csv(index_label="date")


def read(files, **options):
    return samples.read(files if isinstance(files, dict) else {f"{FIRST}.csv": files}, **options)


def yearly(frame):
    return frame.groupby(frame.index.year)


@pytest.mark.parametrize(
    ("text", "written"),
    [("1h", "1 h"), ("6 hours", "6 h"), ("24 H", "1 day"), ("3-day", "3 days"), ("0,5 h", "30 min")],
)
def test_a_duration_has_many_spellings(text, written):
    assert str(Duration.parse(text)) == written


@pytest.mark.parametrize("duration", ["3", 3, 0, "0 h", "-1 h", "a while", "400 days"])
def test_what_is_no_duration_is_asked_again(duration):
    assert question(wide(DAILY), duration=duration).option == "duration"


@pytest.mark.parametrize(
    ("frame", "duration", "steps"),
    [
        (DAILY, "1 day", 1),
        (DAILY, "3 days", 3),
        (HOURLY, "1 h", 1),
        (HOURLY, "6 h", 6),
        (HOURLY, "1 day", 24),
    ],
)
def test_maxima_over_running_windows_and_their_dates(frame, duration, steps):
    frame = frame.mask(np.random.default_rng(3).random(frame.shape) < 0.005)
    reading, windows = read(wide(frame), duration=duration), yearly(frame.rolling(steps).sum().round(6))
    assert_values(reading, windows.max())
    np.testing.assert_array_equal(reading.records["date"], windows.idxmax())
    assert reading.records.attrs["duration"] == duration


@pytest.mark.parametrize("absent", [True, False], ids=["absent row", "blank cell"])
def test_no_window_spans_a_gap(absent):
    rain = DAILY[[FIRST]] * 0
    rain.loc["2000-06-01":"2000-06-03", FIRST] = [50, np.nan, 60]
    assert read(wide(rain.dropna() if absent else rain), duration="3d").records["value"][0, 0] == 60


def test_scattered_gaps_that_break_many_windows_are_reported():
    rain = DAILY.drop(DAILY.index[::8])
    assert "maximum may be missed" in read(wide(rain), duration="3d").report.to_text()


def test_temperatures_are_averaged():
    heat = (DAILY[[FIRST]] + 10).rename(columns={FIRST: "tmax"})
    reading = read({f"{FIRST}.csv": wide(heat)}, duration="3d")
    assert_values(reading, yearly((DAILY[[FIRST]] + 10).rolling(3).mean()).max())
    assert "averaged" in reading.report.to_text()


@pytest.mark.parametrize(
    ("text", "duration"),
    [
        (wide(DAILY), "6h"),
        (wide(DAILY), "36h"),
        (wide(MONTHLY), "3d"),
        (MAXIMA.to_csv(index_label="year"), "1d"),
    ],
    ids=["shorter", "no multiple", "monthly", "yearly"],
)
def test_a_duration_that_the_steps_cannot_make_up_is_refused(text, duration):
    assert question(text, duration=duration).option == "duration"


def test_hourly_and_daily_gauges_share_a_duration_if_both_can():
    files = {f"{FIRST}.csv": wide(HOURLY), "daily.csv": wide(DAILY.drop(columns=FIRST))}
    values = read(files, duration="1d").records["value"].to_pandas()
    np.testing.assert_allclose(values[FIRST][:2], yearly(HOURLY[FIRST].rolling(24).sum()).max())
    np.testing.assert_allclose(values["2290"], DAILY_MAXIMA["2290"])
    assert "cannot make up 6 h, and are left out at 2290" in read(files, duration="6h").report.to_text()


@pytest.mark.parametrize("daily_years", [3, 12])
def test_three_months_of_hours_are_not_a_year(daily_years):
    days = pd.date_range(f"{2000 - daily_years}-01-01", "1999-12-31")
    daily = pd.DataFrame({FIRST: np.resize(DAILY[FIRST], len(days))}, days)
    assert_values(read(wide(pd.concat([daily, HOURLY.loc[:"2000-03-31"]]))), yearly(daily).max())


def test_a_week_of_hours_does_not_fill_a_year_of_days():
    rain = pd.concat([HOURLY.loc[:"2000-01-08"], DAILY.loc["2000-05-01":, [FIRST]]])
    assert_values(read(wide(rain)), DAILY_MAXIMA.loc[2001:, [FIRST]])


def test_a_gauge_that_became_hourly_is_reported_and_a_duration_joins_its_years():
    rain = pd.concat([DAILY.loc[:"2000", [FIRST]], HOURLY.loc["2001":]])
    assert any("different time steps" in remark for remark in read(wide(rain)).report.suspects)
    expected = [DAILY_MAXIMA.loc[2000, FIRST], HOURLY.loc["2001":, FIRST].rolling(24).sum().max()]
    np.testing.assert_allclose(read(wide(rain), duration="1d").records["value"][:, 0], expected)


@pytest.mark.parametrize("reset", ["%%", "%Y", "%Y%m"], ids=["never", "yearly", "monthly"])
def test_a_running_total_becomes_its_increments(reset):
    reading = read(wide(DAILY.groupby(DAILY.index.strftime(reset)).cumsum().round(1)))
    assert_values(reading, yearly(DAILY[1:]).max())
    assert any("running total" in remark for remark in reading.report.suspects)


def test_a_total_that_rose_during_a_gap_is_no_days_rain():
    total = DAILY.cumsum().round(1)
    reading = read(wide(total.drop(total.loc["2001-03-01":"2001-04-20"].index)))
    assert_values(reading, yearly(DAILY[1:].drop(DAILY.loc["2001-03-01":"2001-04-21"].index)).max())


def test_a_river_or_a_temperature_is_no_running_total():
    flow = DAILY.ewm(halflife=10).mean().round(1)
    heat = pd.DataFrame({FIRST: (15 + 9 * np.sin(np.arange(len(_hours)) * np.pi / 12)).round()}, _hours)
    for frame in (flow, heat, HOURLY):
        reading = read(wide(frame))
        assert_values(reading, yearly(frame).max())
        assert "running total" not in reading.report.to_text()


def test_a_gauge_that_is_partly_emptied_shows_no_rain_for_it():
    total = DAILY.cumsum() + 300
    total.loc["2001-07-10":] -= total.loc["2001-07-09"] - 250
    assert_values(read(wide(total.round(1))), yearly(DAILY[1:].drop("2001-07-10")).max())


def test_a_maximum_just_after_a_gap_is_doubted():
    rain = DAILY.drop(DAILY.loc["2001-03-01":"2001-03-05"].index)
    rain.loc["2001-03-06", FIRST] = 120
    assert any(f"kept: {FIRST} on 2001-03-06." in remark for remark in read(wide(rain)).report.suspects)
