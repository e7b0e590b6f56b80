"""The baselines' Gaussian field: simple kriging with a powered exponential correlation and a nugget."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import minimize
from scipy.spatial.distance import cdist, pdist
from scipy.special import log_ndtr, ndtri_exp

from condsim.inference.folds import spatial_blocks

_BLOCK = 80


def normal_scores(z: np.ndarray) -> np.ndarray:
    return ndtri_exp(-1 / z)


def frechet_of_scores(scores: np.ndarray) -> np.ndarray:
    return -1 / log_ndtr(scores)


@dataclass(frozen=True)
class Kriging:
    range: float
    smooth: float
    nugget: float

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        """Between two different stations."""
        return (1 - self.nugget) * np.exp(-((distance / self.range) ** self.smooth))

    def matrix(self, distance: np.ndarray) -> np.ndarray:
        return self.correlation(distance) + self.nugget * np.eye(len(distance))

    def predict(
        self, stations: np.ndarray, scores: np.ndarray, targets: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The mean and covariance of the targets' scores."""
        cross = self.correlation(cdist(stations, targets))
        weights = np.linalg.solve(self.matrix(cdist(stations, stations)), cross)
        return scores @ weights, self.matrix(cdist(targets, targets)) - cross.T @ weights

    def draw(
        self, stations: np.ndarray, scores: np.ndarray, targets: np.ndarray, noise: np.ndarray
    ) -> np.ndarray:
        """Joint draws of the targets' scores, from standard normal `noise` as (draw, target)."""
        mean, covariance = self.predict(stations, scores, targets)
        return mean + noise @ np.linalg.cholesky(covariance).T

    @classmethod
    def fit(cls, xy: np.ndarray, scores: np.ndarray) -> "Kriging":
        """Maximum likelihood from scores of unit variance, as (station, year)."""
        return _maximise(xy, scores, unit_variance=True)[0]

    @classmethod
    def fit_with_deviation(cls, xy: np.ndarray, residuals: np.ndarray) -> tuple["Kriging", float]:
        """The same for residuals of mean 0, whose standard deviation is estimated too."""
        return _maximise(xy, residuals, unit_variance=False)


def _maximise(xy: np.ndarray, values: np.ndarray, unit_variance: bool) -> tuple[Kriging, float]:
    """A large network is cut into blocks, and years with the same gaps share a factorisation."""
    pieces = []
    for rows in spatial_blocks(xy, -(-len(xy) // _BLOCK)):
        patterns, pattern_of = np.unique(np.isfinite(values[rows]).T, axis=0, return_inverse=True)
        parts = [
            (np.ix_(seen, seen), values[rows[seen]][:, pattern_of == i]) for i, seen in enumerate(patterns)
        ]
        pieces.append((cdist(xy[rows], xy[rows]), [part for part in parts if part[1].size]))
    typical = float(np.median(pdist(xy))) or 1.0 if len(xy) > 1 else 1.0
    count = max(np.isfinite(values).sum(), 1)

    def build(point: np.ndarray) -> Kriging:
        return Kriging(typical * float(np.exp(point[0])), float(point[1]), float(point[2]))

    def terms(point: np.ndarray) -> tuple[float, float]:
        """The log determinant and the quadratic form, for one value."""
        log_determinant = square = 0.0
        for distance, parts in pieces:
            matrix = build(point).matrix(distance)
            for seen, block in parts:
                root = np.linalg.cholesky(matrix[seen])
                log_determinant += 2 * block.shape[1] * np.log(np.diag(root)).sum()
                square += (solve_triangular(root, block, lower=True, check_finite=False) ** 2).sum()
        return log_determinant / count, max(square / count, 1e-24)

    def cost(point: np.ndarray) -> float:
        log_determinant, square = terms(point)
        return (log_determinant + (square if unit_variance else np.log(square))) / 2

    bounds = [(-7.0, 7.0), (0.1, 2.0), (1e-6, 0.99)]
    start = min(np.array([[0.0, 1.0, 0.1], [-1.5, 1.5, 0.3], [0.5, 0.5, 0.1], [-2.0, 0.7, 0.2]]), key=cost)
    best = minimize(cost, start, bounds=bounds, options={"ftol": 1e-7}).x
    return build(best), float(np.sqrt(terms(best)[1]))
