import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

from condsim.core.optimiser import maximise

FREE = np.full(2, np.inf)


def valley(point):
    return -rosen(point), -rosen_der(point)


def test_climbs_a_curved_ridge():
    best = maximise(valley, np.array([-1.2, 1.0]), -FREE, FREE)
    assert best.converged
    assert best.point == pytest.approx([1, 1], abs=1e-3)


def test_stops_on_a_bound():
    best = maximise(valley, np.array([-1.2, 1.0]), -FREE, np.array([0.5, np.inf]))
    assert best.converged
    assert best.point == pytest.approx([0.5, 0.25], abs=1e-4)


def test_steps_back_from_impossible_points():
    def barrier(point):
        return (
            (np.log(point).sum() - 50 * point.sum(), 1 / point - 50)
            if (point > 0).all()
            else (-np.inf, point)
        )

    assert maximise(barrier, np.array([1.0, 3.0]), -FREE, FREE).point == pytest.approx([0.02, 0.02], rel=1e-3)


def test_does_not_claim_convergence_at_a_wall_or_out_of_iterations():
    def wall(point):
        return (point.sum(), np.ones(2)) if point.sum() < 1 else (-np.inf, point)

    assert not maximise(wall, np.zeros(2), -FREE, FREE).converged
    assert not maximise(valley, np.array([-1.2, 1.0]), -FREE, FREE, iterations=3).converged
