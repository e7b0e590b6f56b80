import numpy as np
import pytest
from scipy.stats import genextreme

from condsim.margins.gev_likelihood import fit_station, l_moment_estimate, transform


@pytest.mark.parametrize("shape", [-0.3, 0.0, 1e-7, 0.4])
def test_the_density_is_scipys_with_the_opposite_sign_of_shape(shape):
    values = np.array([8.0, 10.0, 14.0])
    assert transform(values, 10, 2, shape).log_density()[0] == pytest.approx(
        genextreme.logpdf(values, -shape, 10, 2)
    )


@pytest.mark.parametrize("shape", [-0.25, 0.0, 0.2])
def test_l_moments_recover_the_parameters_from_exact_quantiles(shape):
    values = genextreme.ppf((np.arange(20_000) + 0.5) / 20_000, -shape, 30, 8)
    assert l_moment_estimate(values) == pytest.approx([30, 8, shape], abs=0.01)


def test_fits_the_record_on_which_scipy_diverges():
    values = genextreme.rvs(c=-0.25, loc=800, scale=250, size=40, random_state=11)
    found = fit_station(values)
    loc, scale, shape = found.parameters
    assert found.converged
    assert genextreme.nnlf((-shape, loc, scale), values) < genextreme.nnlf((-0.25, 800, 250), values)
    assert 1000 < genextreme.ppf(0.99, -shape, loc, scale) < 10_000


def test_influence_predicts_the_effect_of_dropping_a_value():
    values = genextreme.rvs(c=-0.1, loc=30, scale=8, size=2000, random_state=0)
    whole = fit_station(values)
    assert whole.parameters - fit_station(values[1:]).parameters == pytest.approx(
        whole.influence[:, 0], abs=3e-4
    )
