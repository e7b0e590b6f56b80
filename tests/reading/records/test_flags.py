import numpy as np
import pandas as pd
import pytest

from tests.reading.records.samples import DAILY, DAILY_MAXIMA, FIRST, IDS, assert_values, read

DAY = pd.Timestamp("2001-06-15")


def with_marked_day(**columns):
    """Each column is its usual entry, and the one beside a value of 222.2."""
    frame = DAILY[[FIRST]].set_axis(["rain"], axis=1)
    frame.loc[DAY, "rain"] = 222.2
    for heading, (usual, marked) in columns.items():
        frame[heading] = [marked if day == DAY else usual for day in frame.index]
    return {f"{FIRST}.csv": frame.to_csv(index_label="date")}


def without_that_day():
    return DAILY.drop(DAY).groupby(lambda day: day.year).max()


@pytest.mark.parametrize(
    ("columns", "says"),
    [
        ({"quality": ("Good", "Suspect")}, "quality check"),
        ({"rain_flag": ("", "failed"), "temp_flag": ("bad", "bad")}, "quality check"),
        ({"status": ("not suspect", "accumulated")}, "accumulated"),
        ({"days": (1, 4)}, "accumulated"),
        ({"accumulation_days": ("", 4)}, "accumulated"),
        ({"ob_day_cnt": (1, 3), "flag": ("Y", "Y")}, "accumulated"),
    ],
)
def test_a_value_marked_in_words_or_by_a_count_of_days_is_no_maximum(columns, says):
    reading = read(with_marked_day(**columns))
    assert_values(reading, without_that_day()[[FIRST]])
    assert any(says in remark and f"{FIRST} in 2001 (222.2)" in remark for remark in reading.report.suspects)


@pytest.mark.parametrize("flags", [("", "G"), (0, 3), ("Y", "S")])
def test_a_maximum_with_a_rare_code_is_kept_and_named(flags):
    reading = read(with_marked_day(flag=flags))
    assert reading.records["value"].max() == 222.2
    assert f"unusual flag, and are kept: {FIRST} in 2001 (222.2)" in reading.report.to_text()


def test_a_mark_in_the_cell_of_a_maximum_is_named():
    files = {name: text.replace("222.2", "222.2A") for name, text in with_marked_day().items()}
    assert "unusual flag" in read(files).report.to_text()


def test_each_station_of_a_wide_table_has_its_own_flags():
    frame = DAILY.assign(**{f"{station}_flag": "ok" for station in IDS})
    frame.loc[DAY, [FIRST, f"{FIRST}_flag"]] = 222.2, "invalid"
    frame.loc[DAY, IDS[1]] = 99.0
    expected = without_that_day()
    expected.loc[2001, IDS[1]] = 99.0
    assert_values(read(frame.to_csv(index_label="date")), expected)


def test_ordinary_flags_raise_no_doubt():
    frame = DAILY[[FIRST]].set_axis(["rain"], axis=1).assign(flag=DAILY.index.year % 2)
    reading = read({f"{FIRST}.csv": frame.to_csv(index_label="date")})
    assert_values(reading, DAILY_MAXIMA[[FIRST]])
    assert not any("flag" in remark for remark in reading.report.suspects)


@pytest.mark.parametrize(
    "columns",
    [
        {"valid": (True, False)},
        {"qc_passed": (1, 0)},
        {"suspect": (0, 1)},
        {"is_accumulated": ("no", "yes")},
        {"validation": ("validé", "invalidé")},
        {"flag": ("no error", "not valid")},
        {"remarks": ("", "3-day total")},
        {"Bemerkung": ("", "Summe 3 Tage")},
        {"nb_jours": (1, 3)},
        {"measurement_days": (1, 5)},
        {"obs_period": (24, 72)},
        {"duration_h": (24, 96)},
    ],
    ids=lambda columns: next(iter(columns)),
)
def test_yes_and_no_remarks_and_periods_in_hours_also_mark_a_value(columns):
    assert_values(read(with_marked_day(**columns)), without_that_day()[[FIRST]])


@pytest.mark.parametrize(
    "columns",
    [
        {"flag": ("no error", "no error")},
        {"remarks": ("", "cumulonimbus, hail")},
        {"obs_period": (24, 25)},
        {"days_accumulated": ("", 1)},
        {"valid": (0, 0)},
    ],
    ids=lambda columns: next(iter(columns)),
)
def test_marks_that_say_nothing_against_a_value_leave_it_alone(columns):
    reading = read(with_marked_day(**columns))
    assert reading.records["value"].max() == 222.2
    assert "unusual flag" not in reading.report.to_text()


@pytest.mark.parametrize("columns", [{"qc": (0, 1)}, {"Q": ("A", "S")}, {"note": ("", "error corrected")}])
def test_an_unclear_mark_under_a_short_heading_or_in_a_remark_is_named(columns):
    assert f"are kept: {FIRST} in 2001 (222.2)" in read(with_marked_day(**columns)).report.to_text()


def test_rain_since_nine_in_the_morning_is_a_running_total():
    hours, random = pd.date_range("2001-01-01", "2001-12-31 23:00", freq="h"), np.random.default_rng(1)
    rain = pd.Series((random.gamma(0.7, 2, len(hours)) * (random.random(len(hours)) < 0.05)).round(1), hours)
    totals = rain.groupby((hours - pd.Timedelta("10h")).date).cumsum().round(1)
    reading = read(totals.rename("rain").to_csv(index_label="time"))
    assert float(reading.records["value"].max()) == pytest.approx(rain.max())
