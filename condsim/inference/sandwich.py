"""The sandwich covariance H⁻¹JH⁻¹ and Takeuchi's information criterion. Years are the independent units."""

from dataclasses import dataclass

import numpy as np

from condsim.inference.first_stage import FirstStage
from condsim.inference.likelihood import PairwiseLikelihood
from condsim.inference.optimiser import Optimum, difference_step


@dataclass(frozen=True)
class Sandwich:
    """On the working scale. Rows of parameters at a bound, or that the data leave open, are NaN."""

    covariance: np.ndarray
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
    bread = np.linalg.inv(best.curvature[np.ix_(inside, inside)])
    scores = here.scores[inside]
    tic = -2 * best.value + 2 * np.trace(bread @ scores @ scores.T)
    if isinstance(likelihood.margins, FirstStage):
        cross = np.zeros((inside.size, *here.by_value.shape))
        for row, axis in enumerate(inside):
            step = difference_step(best.point, axis, upper)
            if (moved := likelihood.evaluate(best.point + step)) is not None:
                cross[row] = (moved.by_value - here.by_value) / step[axis]
        scores = scores + likelihood.margins.correction(cross)
    moves, years = bread @ scores, scores.shape[1]
    covariance = np.full(best.curvature.shape, np.nan)
    covariance[np.ix_(inside, inside)] = moves @ moves.T * years / (years - 1)
    return Sandwich(covariance, float(tic), at_bound, undetermined)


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
