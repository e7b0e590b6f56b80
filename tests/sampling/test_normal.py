import numpy as np
import pytest
from scipy import special

from condsim.sampling import normal


@pytest.fixture(autouse=True)
def uncompiled(monkeypatch):
    monkeypatch.setattr(normal, "_evaluate", normal._evaluate.py_func)


def test_the_log_cdf_is_scipys():
    values = np.linspace(-40, 10, 2003)
    found = list(map(normal.log_normal_cdf.py_func, values))
    assert found == pytest.approx(special.log_ndtr(values), rel=1e-12, abs=1e-12)


def test_the_quantile_is_scipys():
    chances = np.concatenate([np.geomspace(1e-36, 0.5, 1000), np.linspace(0.001, 0.99999, 1000)])
    assert list(map(normal.normal_quantile.py_func, chances)) == pytest.approx(
        special.ndtri(chances), abs=1e-11
    )
