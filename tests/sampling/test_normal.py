import numpy as np
import pytest
from scipy import special, stats

from condsim.sampling import normal


@pytest.fixture(autouse=True)
def uncompiled(monkeypatch):
    for name in "_evaluate", "_place", "_log_far_tail", "log_normal_cdf", "log_normal_pdf", "normal_hazard":
        monkeypatch.setattr(normal, name, getattr(normal, name).py_func)


def test_the_log_cdf_is_scipys():
    values = np.linspace(-40, 10, 2003)
    found = list(map(normal.log_normal_cdf, values))
    assert found == pytest.approx(special.log_ndtr(values), rel=1e-12, abs=1e-12)


def test_the_cdf_is_scipys():
    values = np.linspace(normal.LEAST_TABULATED, 12, 2003)
    assert list(map(normal.normal_cdf.py_func, values)) == pytest.approx(
        special.ndtr(values), rel=1e-9, abs=0
    )


@pytest.mark.parametrize("least", [-60, -8.1, -7.9, -1, 0.3, 3.9, 4.1, 45])
def test_hazards_are_right_however_far_the_bounds_are(least):
    bounds, scales = least + np.array([2.5, 0, 0.01, 0.7, 6, 30]), np.array([1, 2, 0.5, 1, 3, 1, 1])
    log_unit, total = normal.to_hazards.py_func(found := np.append(bounds, np.inf), scales, len(scales))
    exact = np.exp(stats.norm.logpdf(bounds) - special.log_ndtr(bounds) - log_unit) / scales[:-1]
    assert found[:-1] == pytest.approx(exact, rel=1e-9, abs=1e-13 * total)
    assert found[-1] == 0 and total == pytest.approx(found.sum()) and 1e-5 < total < 1e2


def test_the_quantile_is_scipys():
    chances = np.concatenate([np.geomspace(1e-36, 0.5, 1000), np.linspace(0.001, 0.99999, 1000)])
    assert list(map(normal.normal_quantile.py_func, chances)) == pytest.approx(
        special.ndtri(chances), abs=1e-11
    )
