import numpy as np
import pandas as pd
import pytest

import condsim
from condsim.margins.change import estimate_change
from condsim.margins.sample import as_sample
from condsim.writing.model_file import model_from_json, model_to_json
from tests.inference.records import scatter, simulated
from tests.tolerance import SIGMAS, assert_shares

PLACES = scatter(3, seed=4)


@pytest.fixture(scope="module")
def rising(records):
    return records.assign(value=records.value * np.exp(0.02 * (records.year - 1975)))


@pytest.fixture(scope="module")
def fit(rising):
    return condsim.fit(rising, margins="pooled", trend="year")


def test_the_false_alarm_rate_allows_for_shared_weather():
    count, years = 600, 40
    long = simulated(condsim.BrownResnick(100, 1), stations=10, years=count * years, gaps=0.2)
    parts = (long.isel(year=slice(start, start + years)) for start in range(0, count * years, years))
    chances = np.array([estimate_change(as_sample(part)).p_value for part in parts])
    print(f"False alarms at 5% and 1%: {(chances < 0.05).mean():.1%}, {(chances < 0.01).mean():.1%}")
    assert_shares([(chances < level).mean() for level in (0.01, 0.05, 0.25)], [0.01, 0.05, 0.25], count)


def test_a_trend_is_found_and_levels_follow_it(fit):
    assert abs(fit.trend.slope - 0.02) < SIGMAS * fit.trend.error
    early, late, default = (condsim.return_levels(fit, PLACES, year=year) for year in (1950, 1999, None))
    assert (late.estimate / early.estimate).values == pytest.approx(np.exp(49 * fit.trend.slope))
    assert default.identical(late)
    far = condsim.return_levels(fit, PLACES, year=2100)
    assert (far.upper / far.lower > late.upper / late.lower).all()


def test_an_event_is_judged_against_its_own_year(rising, fit):
    event = condsim.select_event(rising, 1952)
    assert fit.simulation(PLACES, event).margins == fit.margins.in_year(1952) != fit.margins
    assert fit.margins.in_year(2050).for_event(event).year == 2050
    assert not condsim.margin_flags(rising, fit.margins)["flagged"].any()


def test_a_trend_that_was_not_modelled_is_noted(rising, fit):
    with pytest.warns(condsim.FitWarning, match="clear trend"):
        steady = condsim.fit(rising, margins="pooled")
    assert not any("clear trend" in note for note in fit.notes)
    with pytest.warns(condsim.DataWarning, match="same in every year"):
        condsim.return_levels(steady, PLACES, year=2050)


def test_a_yearly_covariate_is_kept_with_the_fit(rising, fit):
    warming = pd.Series(np.arange(120) / 50, 1940 + np.arange(120), name="warming")
    other = model_from_json(model_to_json(condsim.fit(rising, margins="pooled", trend=warming)))
    assert other.trend.slope == pytest.approx(50 * fit.trend.slope)
    expected = fit.margins.in_year(2050).return_level(10, PLACES)
    for one in (other, condsim.fit(rising, **other.settings)):
        assert one.margins.in_year(2050).return_level(10, PLACES) == pytest.approx(expected, rel=1e-4)
    with pytest.raises(condsim.InputError, match="warming, which has no value for 2100"):
        other.margins.in_year(2100)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"trend": "time"}, "index is the year"),
        ({"trend": {1950: 1.0}}, "no value for 1951"),
        ({"trend": dict.fromkeys(range(1950, 2000), 0.1)}, "does not vary"),
        ({"trend": "year", "margins": "ranks"}, "cannot follow"),
    ],
)
def test_a_trend_that_cannot_be_used_is_refused(records, options, words):
    with pytest.raises(condsim.InputError, match=words):
        condsim.fit(records, **{"margins": "pooled"} | options)
