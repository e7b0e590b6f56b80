import numpy as np
import pytest

import condsim
from condsim.sampling.fields.embedded import EmbeddedFields
from condsim.sampling.fields.generators import field_generator
from condsim.sampling.fields.layout import Lattice, Layout
from condsim.sampling.fields.strip import StripFields
from tests.tolerance import assert_shares


@pytest.mark.parametrize(("reach", "smooth"), [(5, 1.8), (40, 1), (40, 1.5), (2000, 1), (2000, 1.7)])
@pytest.mark.parametrize("tilt", [{}, {"ratio": 1.2, "angle": 30}], ids=["upright", "tilted"])
def test_large_grids_need_no_dense_matrix(reach, smooth, tilt):
    lattice = Lattice((170, 170), (0.0, 0.0), (1.0, 1.0))
    layout = Layout(condsim.GeometricGaussian(reach, smooth, 4, **tilt), np.array([[13.0, 27.5]]), 1, lattice)
    assert isinstance(field_generator(layout), EmbeddedFields if tilt else (StripFields, EmbeddedFields))


@pytest.mark.slow
def test_draws_on_a_large_grid_have_the_exact_law():
    model, stations, values = condsim.GeometricGaussian(60, 1.3, 1), [[20.5, 30], [70, 60.5]], [3.0, 0.9]
    grid = condsim.Grid(np.arange(104.0), np.arange(104.0))
    draws = condsim.simulate(model, grid, stations, values, n=600, seed=1).field
    for x, y, level in (23, 33, 3.0), (50, 50, 1.5), (103, 0, 1.5):
        exact = condsim.conditional_cdf(model, [[x, y]], level, stations, values)
        assert_shares((draws.sel(x=x, y=y) <= level).mean(), exact, 600, 0.002)
