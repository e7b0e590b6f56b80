"""Quasi-Newton ascent within bounds.

A GEV likelihood is −∞ outside its support, at a place that no box describes. SciPy's bounded optimisers can
stop there and report success, and cannot be handed a starting curvature. This one steps back instead, and
claims convergence only when a freshly measured Hessian promises no further gain.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

Objective = Callable[[np.ndarray], tuple[float, np.ndarray]]

_DIFFERENCE = 1e-6
_LONGEST_STEP = 1.5  # parameters are scaled so that 1 is a large change


@dataclass(frozen=True)
class Optimum:
    point: np.ndarray
    value: float
    curvature: np.ndarray  # minus the Hessian
    converged: bool


def difference_step(point: np.ndarray, axis: int, upper: np.ndarray) -> np.ndarray:
    """A small step along one axis that stays within the bounds."""
    step = np.zeros(point.size)
    step[axis] = _DIFFERENCE if point[axis] + _DIFFERENCE <= upper[axis] else -_DIFFERENCE
    return step


def measure_curvature(
    objective: Objective, point: np.ndarray, gradient: np.ndarray, upper: np.ndarray
) -> np.ndarray:
    """Minus the Hessian, from differences of the exact gradient."""
    rows = np.zeros((point.size, point.size))
    for axis in range(point.size):
        step = difference_step(point, axis, upper)
        for signed in (step, -step):
            value, moved = objective(point + signed)
            if np.isfinite(value):
                rows[axis] = (gradient - moved) / signed[axis]
                break
    return (rows + rows.T) / 2


def _positive_definite(matrix: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrix)
    values = np.maximum(np.abs(values), max(1e-10 * np.abs(values).max(), 1e-12))
    return (vectors * values) @ vectors.T


def _newton_step(
    gradient: np.ndarray, curvature: np.ndarray, low: np.ndarray, high: np.ndarray
) -> np.ndarray:
    """The best step within a box for the quadratic model."""
    low, high = np.maximum(low, -_LONGEST_STEP), np.minimum(high, _LONGEST_STEP)
    step = np.linalg.solve(curvature, gradient)
    if np.all((low <= step) & (step <= high)):
        return step
    root = np.linalg.cholesky(curvature).T
    size = np.abs(root).max()
    return lsq_linear(root / size, root @ step / size, bounds=(low, high), method="bvls", tol=1e-14).x


def maximise(
    objective: Objective,
    start: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    *,
    curvature: np.ndarray | None = None,
    tolerance: float = 1e-11,
    iterations: int = 200,
    confirm: bool = True,
) -> Optimum:
    """Climb until the gain left is under ``tolerance`` times the value.

    Without ``confirm`` the last Hessian is not measured, which is enough for comparing starts.
    """
    point = np.clip(start, lower, upper)
    value, gradient = objective(point)
    if point.size == 0 or not np.isfinite(value):
        return Optimum(point, value, np.eye(point.size), bool(np.isfinite(value)))
    fresh = curvature is None
    measured = measure_curvature(objective, point, gradient, upper) if curvature is None else curvature
    model = _positive_definite(measured)
    converged = False
    for iteration in range(1, iterations + 1):
        step = _newton_step(gradient, model, lower - point, upper - point)
        gain = gradient @ step - step @ model @ step / 2
        enough = tolerance * max(abs(value), 100.0)
        # Aim below the tolerance, so that the measured Hessian nearly always confirms at once.
        settled = gain < (enough if fresh else enough / 10)
        if settled and (fresh or not confirm):
            converged = True
            break
        found = None if settled else _search_line(objective, point, value, gradient, step, lower, upper)
        if found is None and fresh:
            converged = gain < 1000 * enough  # rounding hides so small a gain
            break
        if found is not None:
            model = _update(model, found[0] - point, gradient - found[2])
            point, value, gradient = found
            fresh = False
        if found is None or iteration % 25 == 0 or iteration == iterations:
            measured, fresh = measure_curvature(objective, point, gradient, upper), True
            model = _positive_definite(measured)
    return Optimum(point, value, measured if fresh else model, bool(converged))


def _search_line(
    objective: Objective,
    point: np.ndarray,
    value: float,
    gradient: np.ndarray,
    step: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
) -> tuple[np.ndarray, float, np.ndarray] | None:
    for length in 0.3 ** np.arange(14):
        trial = np.clip(point + length * step, lower, upper)
        trial_value, trial_gradient = objective(trial)
        if trial_value > value + 1e-4 * length * (gradient @ step):
            return trial, trial_value, trial_gradient
    return None


def _update(model: np.ndarray, step: np.ndarray, change: np.ndarray) -> np.ndarray:
    """BFGS with Powell's damping, which keeps the model positive definite."""
    predicted = model @ step
    expected, seen = step @ predicted, step @ change
    if seen < 0.2 * expected:
        blend = 0.8 * expected / (expected - seen)
        change = blend * change + (1 - blend) * predicted
    updated = model - np.outer(predicted, predicted) / expected + np.outer(change, change) / (step @ change)
    return _positive_definite(updated)
