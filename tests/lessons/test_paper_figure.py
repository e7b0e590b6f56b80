import numpy as np
import pytest

from condsim import BrownResnick
from condsim.lessons.paper_figure import GUMBEL_QUANTILES, PAPER_SETTINGS, paper_panel


def test_the_six_settings_meet_the_papers_constraints():
    for model, _ in PAPER_SETTINGS:
        distance, theta = (115, 1.7) if isinstance(model, BrownResnick) else (100, 1.5)
        assert model.extremal_coefficient(distance) == pytest.approx(theta, abs=0.005)


@pytest.mark.parametrize("setting", range(6))
def test_the_band_closes_on_the_true_path_at_the_stations(setting):
    panel = paper_panel(setting, "Ordinary", seed=1, draws=20)
    assert len(panel.stations) == (5, 10, 15)[setting % 3]
    np.testing.assert_allclose(
        panel.quantiles[:, panel.stations], [panel.truth[panel.stations]] * 3, atol=1e-5
    )


def test_far_away_brown_resnick_forgets_the_year_and_schlather_does_not():
    def far_medians(setting):
        return [paper_panel(setting, year, 1, 1000).far_median for year in ("Mild", "Severe")]

    for median in far_medians(1):
        assert abs(median.value - GUMBEL_QUANTILES[1]) < 4 * median.error
    mild, severe = far_medians(4)
    assert severe.value - mild.value > 4 * np.hypot(mild.error, severe.error)
