"""How alike the years of two stations are. Neighbours share storms, and so share their sampling errors."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.distance import pdist, squareform
from scipy.special import ndtri

from condsim.core.checks import Floats
from condsim.margins.ranks import plotting_positions

_BINS = 60


class Likeness(NamedTuple):
    """The correlation of normal scores at h km is (1 − nugget) exp{−(h / range)^power}."""

    range: float
    power: float
    nugget: float

    @classmethod
    def fit(cls, xy: Floats, records: Floats) -> "Likeness":
        present = (~np.isnan(records)).astype(float)
        scores = np.nan_to_num(ndtri(plotting_positions(records)))
        squares, distance = scores**2 @ present.T, pdist(xy)
        products, sizes, common = (
            squareform(table, checks=False)
            for table in (scores @ scores.T, (squares + squares.T) / 2, present @ present.T)
        )
        typical = float(np.median(distance[distance > 0]))
        group = (np.log1p(30 * distance / typical) / np.log1p(30 * distance.max() / typical) * _BINS).astype(
            int
        )
        years, total, size, length = (
            np.bincount(group, w) for w in (common, products, sizes, common * distance)
        )
        seen = size > 0
        found, lag = total[seen] / size[seen], length[seen] / years[seen] / typical
        weight, start = np.sqrt(years[seen] / (lag + 0.2)), np.array([0.0, 0.8, 0.1])

        def misfit(point: Floats) -> Floats:
            curve = cls(np.exp(point[0]), point[1], point[2]).at(lag)
            return np.append(
                weight * (curve - found), (point - start) / [2, 0.4, 0.2]
            )  # few pairs need a guide

        best = least_squares(misfit, start, bounds=([-6, 0.2, 0.01], [5, 1.8, 0.95])).x
        return cls(typical * float(np.exp(best[0])), float(best[1]), float(best[2]))

    def at(self, distance: Floats) -> Floats:
        return (1 - self.nugget) * np.exp(-((distance / self.range) ** self.power))

    def between(self, xy: Floats) -> Floats:
        return self.at(squareform(pdist(xy))) + self.nugget * np.eye(len(xy))


def gap_filled_means(correlation: Floats, present: np.ndarray, anomalies: Floats) -> tuple[Floats, Floats]:
    """The stations' means by generalised least squares, and their covariance per unit of yearly variance.

    A short record that fell in wet years is corrected by what its neighbours saw in the others.
    """
    whole = np.linalg.inv(correlation)
    precision, pull = present.shape[1] * whole, whole @ anomalies.sum(axis=1)
    for gaps, year in zip(~present.T, anomalies.T, strict=True):
        lost = np.linalg.solve(whole[np.ix_(gaps, gaps)], whole[gaps])
        precision -= whole[:, gaps] @ lost
        pull -= whole[:, gaps] @ (lost @ year)
    covariance = np.linalg.inv(precision)
    return covariance @ pull, covariance
