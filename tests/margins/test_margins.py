import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from condsim import GEV, Gumbel, InputError, UnitFrechet
from condsim.margins.base import margins_from_dict

SITES = pd.DataFrame({"x": [0.0, 10.0], "y": [5.0, 0.0], "altitude": [0.4, 2.0]}, ["Bern", "Säntis"])


@given(st.floats(-0.5, 0.7) | st.just(0.0), st.floats(0.001, 0.999))
def test_the_gev_has_the_literatures_sign_and_inverts(shape, p):
    margins = GEV(30, 8, shape)
    value = margins.quantile(p)
    assert value == pytest.approx(stats.genextreme.ppf(p, -round(shape, 12), 30, 8))
    assert margins.to_frechet(value) == pytest.approx(-1 / np.log(p))
    assert margins.return_period(margins.return_level(50)) == pytest.approx(50)


def test_parameters_are_linear_in_coordinates_and_covariates():
    margins = GEV({"intercept": 30, "x": 0.5, "altitude": -6}, {"intercept": 2, "y": 0.1}, units="°C")
    assert margins.from_frechet(np.full(2, np.e), SITES) == pytest.approx([27.6 + 2.5, 23 + 2])
    assert margins_from_dict(margins.to_dict()) == margins
    with pytest.raises(InputError, match="covariate 'altitude'"):
        margins.from_frechet(np.ones(2), SITES[["x", "y"]])


def test_the_standard_scales():
    assert Gumbel().to_frechet([-1.0, 2.0]) == pytest.approx(np.exp([-1, 2]))
    assert UnitFrechet().from_frechet([0.2, 7.0]) == pytest.approx([0.2, 7.0])


@pytest.mark.parametrize(
    ("margins", "values"),
    [(GEV(30, 2, -0.2), [31, 41]), (GEV(30, 2, 0.2), [31, 19]), (UnitFrechet(), [1, 0])],
)
def test_a_value_outside_the_support_names_its_station(margins, values):
    with pytest.raises(InputError, match="Station Säntis"):
        margins.to_frechet(values, SITES)
