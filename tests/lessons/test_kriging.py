import numpy as np
import pytest
from scipy import integrate, special, stats

from condsim import simulate
from condsim.lessons.kriging import LINE, POINT, krige, kriging_comparison, rainfall_covariance
from condsim.lessons.rain import MODEL, STATIONS, station_rainfall, to_rainfall

CLIMATE = stats.genextreme(-0.2, 30, 10)
AT_POINT = LINE.searchsorted(POINT)


def test_the_covariance_runs_from_the_variance_to_nothing():
    np.testing.assert_allclose(rainfall_covariance(np.array([0, 1e5])), [CLIMATE.var(), 0], atol=1e-7)


def test_the_covariance_is_hoeffdings_double_integral():
    log_z = np.linspace(-4, 45, 1200)
    first, second = np.meshgrid(log_z, log_z)
    a = np.sqrt(2 * 30 / 54)
    exponent = sum(
        np.exp(-u) * special.ndtr(a / 2 + (v - u) / a) for u, v in [(first, second), (second, first)]
    )
    gap = np.expm1(-exponent) - np.expm1(-np.exp(-first) - np.exp(-second))
    expected = integrate.trapezoid(
        integrate.trapezoid(gap * 100 * np.exp(0.2 * (first + second)), log_z), log_z
    )
    assert rainfall_covariance(np.array(30.0)) == pytest.approx(expected, rel=1e-5)


def test_kriging_is_unbiased_and_its_variance_is_its_true_mean_square_error():
    years = to_rainfall(simulate(MODEL, [*STATIONS, POINT], n=10_000, seed=1)["field"].values)
    mean, deviation = krige(years[:, :-1])
    errors = years[:, -1] - mean[:, AT_POINT]
    assert stats.ttest_1samp(errors, 0).pvalue > 1e-3
    assert stats.ttest_1samp(errors**2, deviation[AT_POINT] ** 2).pvalue > 1e-3


def test_only_the_simulated_band_widens_with_the_rain():
    dry, wet = kriging_comparison(20), kriging_comparison(140)
    np.testing.assert_allclose(np.ptp(dry.kriged, axis=0), np.ptp(wet.kriged, axis=0), atol=1e-9)
    assert np.ptp(wet.simulated[:, AT_POINT]) > 2 * np.ptp(dry.simulated[:, AT_POINT])
    assert wet.coverage.value + 4 * wet.coverage.error < 0.95 < dry.coverage.value - 4 * dry.coverage.error
    for band in (wet.kriged, wet.simulated):
        np.testing.assert_allclose(
            band[:, LINE.searchsorted(STATIONS)], [station_rainfall(140)] * 3, atol=1e-3
        )
