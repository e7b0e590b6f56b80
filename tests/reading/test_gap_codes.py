import numpy as np
import pandas as pd
import pytest

from tests.reading.records.samples import read

_random = np.random.default_rng(3)
RAIN = (_random.exponential(9, 730) - 5).clip(0).round(1)
FROST_TENTHS = _random.normal(-20, 45, 730).round().clip(-98)
FROST = _random.normal(0, 7, 730).round(1)
TENTHS = (RAIN * 30).round()


def extreme(series, planted, **options):
    """With the planted numbers in the first of two years."""
    values = np.r_[planted, series[len(planted) :]]
    table = pd.DataFrame({"date": pd.date_range("2001-01-01", periods=730), "value": values})
    reading = read(table.to_csv(index=False), **options)
    doubts = [text for text in reading.report.suspects if "code" in text]
    return float(reading.records["value"][0, 0]), bool(doubts)


@pytest.mark.parametrize(
    "planted",
    [[999], [999] * 4 + [888] * 7, [777, 9999], [99.9] * 5, [998] * 3 + [999.9], [888.8], [-99, -98, -97]],
)
def test_codes_beyond_the_rain_are_gaps(planted):
    assert extreme(RAIN, planted)[0] == RAIN[len(planted) : 365].max()


def test_a_mistyped_value_does_not_hide_a_code():
    assert extreme(RAIN, [999] * 6 + [801.0]) == (801, True)


def test_a_code_among_large_values_shows_by_its_number():
    assert TENTHS[20:365].max() > 666
    assert extreme(TENTHS.clip(max=990), [999] * 40)[0] <= 990


@pytest.mark.parametrize(("series", "value"), [(RAIN, 99.9), (RAIN, 99), (TENTHS.clip(max=500), 888)])
def test_one_wet_day_is_no_code(series, value):
    assert extreme(series, [value]) == (value, False)


def test_a_real_minus_99_is_kept_beside_the_true_code():
    assert extreme(FROST_TENTHS, [-99, -9999], minima=True) == (-99, False)


@pytest.mark.parametrize("code", [-99, -99.9, -999])
def test_a_code_far_below_the_frosts_is_a_gap(code):
    assert extreme(FROST, [code], minima=True) == (FROST[1:365].min(), False)


def test_a_code_among_the_frosts_shows_by_its_number_and_the_user_has_the_last_word():
    assert extreme(FROST_TENTHS.clip(-95)[::-1], [-99] * 200, minima=True, completeness=0.1) == (-95, True)
    assert extreme(FROST_TENTHS, [-99] * 200, minima=True, missing="NA") == (-99, False)


def test_minus_99_among_yearly_minima_is_a_value():
    table = pd.DataFrame({"year": range(2001, 2006), "tn": [-99, -105, -92, -88, -110]})
    assert read(table.to_csv(index=False), minima=True).records["value"].count() == 5


def test_naming_one_code_does_not_make_a_value_of_another():
    assert extreme(RAIN * 5, [999, -1], missing=-1)[0] < 999
