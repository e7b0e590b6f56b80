import numpy as np
import pytest
from scipy import stats

from condsim import BrownResnick, simulate
from condsim import lesson_comparisons as comparisons
from condsim.lesson_comparisons import GUMBEL_QUANTILES, KRIGING_LINE, KRIGING_POINT, PAPER_SETTINGS
from condsim.lessons import LESSON_MODEL, STATIONS, station_rainfall, to_rainfall


def test_the_six_settings_meet_the_papers_constraints():
    for model, _ in PAPER_SETTINGS:
        distance, theta = (115, 1.7) if isinstance(model, BrownResnick) else (100, 1.5)
        assert model.extremal_coefficient(distance) == pytest.approx(theta, abs=0.005)


@pytest.mark.parametrize("setting", range(6))
def test_the_band_closes_on_the_true_path_at_the_stations(setting):
    panel = comparisons.paper_panel(setting, "Ordinary", seed=1, draws=20)
    assert len(panel.stations) == (5, 10, 15)[setting % 3]
    np.testing.assert_allclose(
        panel.quantiles[:, panel.stations], [panel.truth[panel.stations]] * 3, atol=1e-5
    )


def test_far_away_brown_resnick_forgets_the_year_and_schlather_does_not():
    def far_medians(setting):
        return [comparisons.paper_panel(setting, year, 1, 1000).far_median for year in ("Mild", "Severe")]

    for median in far_medians(1):
        assert abs(median.value - GUMBEL_QUANTILES[1]) < 4 * median.error
    mild, severe = far_medians(4)
    assert severe.value - mild.value > 4 * np.hypot(mild.error, severe.error)


def test_gumbel_covariance_runs_from_the_variance_to_nothing():
    covariance = comparisons.gumbel_covariance(LESSON_MODEL, np.array([0, 1e5]))
    np.testing.assert_allclose(covariance, [np.pi**2 / 6, 0], atol=1e-7)


def test_kriging_is_unbiased_and_its_variance_is_its_true_mean_square_error():
    point = KRIGING_LINE.searchsorted(KRIGING_POINT)
    years = to_rainfall(simulate(LESSON_MODEL, [*STATIONS, KRIGING_POINT], n=10_000, seed=1)["field"].values)
    mean, deviation = comparisons.krige(years[:, :-1])
    errors = years[:, -1] - mean[:, point]
    assert stats.ttest_1samp(errors, 0).pvalue > 1e-3
    assert stats.ttest_1samp(errors**2, deviation[point] ** 2).pvalue > 1e-3


def test_only_the_simulated_band_depends_on_the_values():
    point, stations = KRIGING_LINE.searchsorted(KRIGING_POINT), KRIGING_LINE.searchsorted(STATIONS)
    usual, outlying = comparisons.kriging_comparison(45), comparisons.kriging_comparison(100)
    np.testing.assert_allclose(np.ptp(usual.kriged, axis=0), np.ptp(outlying.kriged, axis=0), atol=1e-9)
    assert np.ptp(outlying.simulated[:, point]) > np.ptp(usual.simulated[:, point])
    for band in (outlying.kriged, outlying.simulated):
        np.testing.assert_allclose(band[:, stations], [station_rainfall(100)] * 3, atol=1e-3)
