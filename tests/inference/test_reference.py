"""Real records, against fits by SpatialExtremes 2.1-0 and by a separate implementation."""

import pytest

import condsim
from tests.inference.records import read_shared


@pytest.fixture(scope="module")
def rainfall(shared):
    return read_shared(shared, "swiss-rainfall")


@pytest.fixture(scope="module")
def temperature(shared):
    return read_shared(shared, "swiss-temperature")


def assert_reaches(fit, reach, smooth, loglik, slack=0.005, notes=0):
    assert fit.converged
    assert len(fit.notes) == notes
    assert fit.loglik >= loglik - slack
    assert (fit.model.range, fit.model.smooth) == pytest.approx((reach, smooth), rel=3e-3)


def test_rainfall_trend(rainfall):
    with pytest.warns(condsim.FitWarning, match="Pooled margins would clearly do better"):
        fit = condsim.fit(rainfall)
    assert_reaches(fit, 23.46, 0.655, -1_120_540.30, notes=1)
    assert fit.margins.loc == pytest.approx(
        {"intercept": 22.86358, "x": 0.0609625, "y": -0.1544615}, rel=1e-3
    )
    assert fit.margins.scale == pytest.approx(
        {"intercept": 3.133443, "x": 0.0261368, "y": -0.0465793}, rel=1e-3
    )
    assert fit.margins.shape["intercept"] == pytest.approx(0.179774, rel=1e-3)


def test_rainfall_ranks(rainfall):
    assert_reaches(condsim.fit(rainfall, "brown-resnick", "ranks"), 35.89, 0.623, -567_084.79)
    assert_reaches(condsim.fit(rainfall, "schlather", "ranks"), 38.44, 0.853, -568_437.58)


def test_temperature(temperature):
    # The reference measured distances on the Swiss grid, not in our local projection.
    trend = condsim.fit(temperature, "schlather", loc=["altitude"], scale=[], shape=["altitude"])
    assert_reaches(trend, 35.98, 1.267, -18_165.52, slack=0.02)
    assert trend.params["loc_altitude"] == pytest.approx(-6.5683e-3, rel=1e-3)
    assert_reaches(condsim.fit(temperature, "schlather", "ranks"), 149.5, 0.555, -17_622.03, slack=0.02)


@pytest.mark.slow
def test_prediction_at_held_out_gauges(rainfall):
    fit = condsim.fit(rainfall)
    result = condsim.cross_validate(
        rainfall, fit.model, fit.margins, given=rainfall.station.values[::3], n=1000
    )
    print(result)
    # The reference has Monte Carlo error of its own, from an unstated number of draws, and rounds the
    # coverage to a whole percent. 1% of the CRPS is a sixth of its standard error between years.
    assert result.scores["crps"].to_numpy() == pytest.approx([4.76, 4.84, 8.21], rel=0.01)
    assert result.scores["coverage"].to_numpy() == pytest.approx([0.93, 0.93, 0.94], abs=0.01)
