import numpy as np
import pytest
from scipy import stats

from condsim.lessons.rain import CENTURY_RAINFALL, station_rainfall, station_values, to_rainfall


def test_rainfall_follows_the_climate_and_is_never_negative():
    century = stats.genextreme(-0.2, 30, 10).ppf(0.99)
    assert [CENTURY_RAINFALL, to_rainfall(-1 / np.log(0.99))] == pytest.approx([century, century])
    assert to_rainfall([-1, 0, 1]) == pytest.approx([0, 0, 30])
    assert to_rainfall(station_values(55)) == pytest.approx(station_rainfall(55))
