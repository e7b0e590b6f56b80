import numba
import numpy as np
import pytest

from condsim import BrownResnick
from condsim.sampling.background.survivors import WIDE, arrange_stretches, complete_below
from condsim.sampling.fields.layout import Lattice, Layout
from condsim.sampling.precision import sum_precision


@numba.njit
def complete(*arguments):
    return complete_below(*arguments)


@pytest.mark.parametrize(("dtype", "error"), [(np.float32, 2e-5), (np.float64, 1e-12)])
@pytest.mark.parametrize(("points", "shape"), [(0, (3, 25)), (5, (7, 2)), (60, (4, 81)), (90, None)])
def test_a_completed_storm_is_the_sum_at_every_site_and_is_checked_there(points, shape, dtype, error):
    rng, model = np.random.default_rng(1), BrownResnick(25, 0.7, ratio=2, angle=30)
    lattice = Lattice(shape, (0.0, 9.0), (1.5, -2.0)) if shape else None
    layout = Layout(model, rng.uniform(0, 50, (points, 2)), points, lattice)
    stretches, count = arrange_stretches(layout, dtype), len(layout.sites)
    known, weights = rng.choice(count, 12, replace=False), rng.standard_normal(12).astype(dtype)
    field = rng.standard_normal(count)
    exact = 0.3 + 2 * (field + weights @ model.gamma_between(layout.sites[known], layout.sites))

    def below(ceiling):
        storm, starts, sums = field.copy(), stretches.starts.take(known, 1), np.empty(count + WIDE, dtype)
        return complete(storm, 0.3, 2.0, weights, starts, known[-1], stretches, ceiling, sums), storm

    passed, storm = below(exact + error)
    assert passed and storm == pytest.approx(exact, abs=error)
    assert not any(below(exact + error - 2 * error * (np.arange(count) == site))[0] for site in range(count))


def test_a_station_next_to_a_cell_asks_for_double_precision():
    def chosen(offset):
        layout = Layout(BrownResnick(25, 1.5), np.array([[offset, 0]]), 1, Lattice((9, 9), (0, 0), (5, 5)))
        return sum_precision(layout, 0.05)

    assert (chosen(2.0), chosen(0.01)) == (np.float32, np.float64)
