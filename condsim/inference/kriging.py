"""The Gaussian baseline: simple kriging of normal scores, powered exponential with a nugget."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular
from scipy.optimize import minimize
from scipy.spatial.distance import cdist, pdist
from scipy.special import log_ndtr, ndtri_exp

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
        """The mean and standard deviation of each target's score."""
        cross = self.correlation(cdist(stations, targets))
        weights = cho_solve(cho_factor(self.matrix(cdist(stations, stations))), cross)
        return scores @ weights, np.sqrt(np.maximum(1 - (weights * cross).sum(axis=0), 0))

    @classmethod
    def fit(cls, xy: np.ndarray, scores: np.ndarray) -> "Kriging":
        """Maximum likelihood from scores as (station, year); a large network is cut into blocks."""
        pieces = []
        for rows in _blocks(xy, np.arange(len(xy))):
            patterns, pattern_of = np.unique(np.isfinite(scores[rows]).T, axis=0, return_inverse=True)
            parts = [
                (np.ix_(seen, seen), scores[rows[seen]][:, pattern_of == i])
                for i, seen in enumerate(patterns)
            ]
            pieces.append((cdist(xy[rows], xy[rows]), [part for part in parts if part[1].size]))
        typical, count = float(np.median(pdist(xy))) or 1.0 if len(xy) > 1 else 1.0, np.isfinite(scores).sum()

        def build(point: np.ndarray) -> "Kriging":
            return cls(typical * float(np.exp(point[0])), float(point[1]), float(point[2]))

        def cost(point: np.ndarray) -> float:
            total = 0.0
            for distance, parts in pieces:
                matrix = build(point).matrix(distance)
                for seen, values in parts:
                    root = np.linalg.cholesky(matrix[seen])
                    white = solve_triangular(root, values, lower=True, check_finite=False)
                    total += values.shape[1] * np.log(np.diag(root)).sum() + (white**2).sum() / 2
            return total / max(count, 1)

        bounds = [(-7.0, 7.0), (0.1, 2.0), (1e-6, 0.99)]
        found = [minimize(cost, start, bounds=bounds) for start in ([0.0, 1.0, 0.1], [-1.5, 1.5, 0.3])]
        return build(min(found, key=lambda result: result.fun).x)


def _blocks(xy: np.ndarray, rows: np.ndarray) -> list[np.ndarray]:
    if rows.size <= _BLOCK:
        return [rows]
    ordered = rows[np.argsort(xy[rows, np.ptp(xy[rows], axis=0).argmax()])]
    return [block for half in np.array_split(ordered, 2) for block in _blocks(xy, half)]
