import numpy as np
import pytest
from scipy import stats

from condsim.models.conditioning import FreeLaw
from condsim.sampling.partitions.orthant import Orthant
from tests.tolerance import assert_uniform


@pytest.mark.parametrize("dof", [0.0, 3.0])
def test_an_equicorrelated_orthant_has_its_known_probability(dof):
    # With correlation 1/2, each of n + 1 exchangeable values is equally likely to be the largest.
    law = FreeLaw(np.zeros(7), (np.eye(7) + 1) / 2, dof)
    assert np.exp(Orthant(law, np.zeros(7)).log_probability(2048)) == pytest.approx(1 / 8, rel=0.005)


@pytest.mark.parametrize("dof", [0.0, 3.0])
@pytest.mark.parametrize("upper", [0.5, -12.0])
def test_draws_follow_the_truncated_law_even_far_in_the_tail(dof, upper):
    marginal = stats.t(dof, scale=1 / np.sqrt(dof)) if dof else stats.norm()
    orthant = Orthant(FreeLaw(np.zeros(2), np.array([[1, 0.6], [0.6, 1]]), dof), np.array([upper, 1e4]))
    draws = orthant.draw(4000, np.random.default_rng(1))
    assert_uniform(np.exp(marginal.logcdf(draws[:, 0]) - marginal.logcdf(upper)))
