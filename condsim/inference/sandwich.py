"""The sandwich covariance H⁻¹JH⁻¹ and Takeuchi's information criterion. Years are the independent units."""

from dataclasses import dataclass

import numpy as np

from condsim.core.optimiser import Optimum, difference_step
from condsim.inference.likelihood import PairwiseLikelihood

_MOST_LEVERAGE = 0.75  # keeps the covariance finite where one year dominates


@dataclass(frozen=True)
class Sandwich:
    """The covariance is moves @ moves.T, on the working scale.

    ``moves`` is (parameter, year), and 0 for a parameter at a bound or one that the data leave open.
    """

    moves: np.ndarray
    tic: float
    at_bound: np.ndarray
    undetermined: np.ndarray


def sandwich(likelihood: PairwiseLikelihood, best: Optimum) -> Sandwich:
    lower, upper = likelihood.box()
    at_bound = (best.point <= lower + 1e-8) | (best.point >= upper - 1e-8)
    here = likelihood.evaluate(best.point)
    assert here is not None
    undetermined = _flat_parameters(best.curvature, ~at_bound)
    inside = np.flatnonzero(~at_bound & ~undetermined)
    curvature, scores = best.curvature[np.ix_(inside, inside)], here.scores[inside]
    tic = -2 * best.value + 2 * np.trace(np.linalg.solve(curvature, scores @ scores.T))
    yearly = np.zeros((scores.shape[1], inside.size, inside.size))
    cross = np.zeros((inside.size, *here.by_value.shape))
    for row, axis in enumerate(inside.tolist()):
        step = difference_step(best.point, axis, upper)
        if (moved := likelihood.evaluate(best.point + step)) is not None:
            yearly[:, row] = (scores - moved.scores[inside]).T / step[axis]
            cross[row] = (moved.by_value - here.by_value) / step[axis]
    scores = scores + likelihood.margins.correction(cross)
    moves = np.zeros(here.scores.shape)
    moves[inside] = _moves(curvature, yearly, scores).T
    return Sandwich(moves, float(tic), at_bound, undetermined)


def error_freedom(moves: np.ndarray) -> float:
    """Satterthwaite's degrees of freedom of a standard error: few, if a few stormy years make most of it."""
    squares = moves**2
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.fmin(2 * moves.size * squares.mean() ** 2 / squares.var(), moves.size - 1))


def _moves(curvature: np.ndarray, yearly: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """How far each year moves the estimates, as (year, parameter).

    A year pulls the estimates towards itself, which shrinks its own score by √(1 − leverage); the leverage
    is its share of the Hessian. With a few dozen years the plain sandwich is too small unless that is undone.
    """
    whiten = np.linalg.inv(np.linalg.cholesky(curvature))
    leverage, axes = np.linalg.eigh(whiten @ (yearly + yearly.mT) / 2 @ whiten.T)
    along = np.einsum("tij,it->tj", axes, whiten @ scores) / np.sqrt(1 - np.minimum(leverage, _MOST_LEVERAGE))
    return np.einsum("tij,tj->ti", axes, along) @ whiten


def _flat_parameters(curvature: np.ndarray, candidates: np.ndarray) -> np.ndarray:
    """Set parameters aside, the flattest first, until the likelihood falls away in every direction left."""
    kept = candidates & (np.diag(curvature) > 1e-4)
    while kept.any():
        rows = np.flatnonzero(kept)
        size = np.sqrt(np.diag(curvature)[rows])
        values, vectors = np.linalg.eigh(curvature[np.ix_(rows, rows)] / np.outer(size, size))
        if values[0] > 1e-5:
            break
        kept[rows[np.abs(vectors[:, 0]).argmax()]] = False
    return candidates & ~kept
