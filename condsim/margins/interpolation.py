"""Carry numbers known at the stations to any site, keeping each station's own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from condsim.core.errors import InputError
from condsim.geo.sites import SAME_PLACE_KM, coordinates
from condsim.margins.trend import design

_NEIGHBOURS = 8


@dataclass(frozen=True)
class Neighbours:
    """Inverse-distance weights that fall to zero at the next station out, so that maps have no seams.

    The weights are positive and sum to 1, so an interpolated scale stays positive and a quantile function
    stays increasing.
    """

    stations: pd.DataFrame
    sites: pd.DataFrame
    rows: np.ndarray  # (site, neighbour)
    weights: np.ndarray

    @classmethod
    def find(cls, stations: pd.DataFrame, sites: pd.DataFrame | None) -> "Neighbours":
        if sites is None:
            raise InputError("These margins vary from place to place. Give a table of sites with x and y.")
        known, wanted = coordinates(stations), coordinates(sites)
        count = min(_NEIGHBOURS, len(known))
        distance, rows = KDTree(known).query(wanted, k=count + 1)
        distance, rows = np.maximum(distance, SAME_PLACE_KM), rows[:, :-1]
        weights = (1 / distance[:, :-1] - 1 / (distance[:, -1:] * (1 + 1e-9))) ** 2
        on_station = distance[:, 0] <= SAME_PLACE_KM
        weights[on_station] = distance[on_station, :-1] <= SAME_PLACE_KM
        if (shared := on_station & (weights.sum(axis=1) > 1)).any():
            # Two stations at one place: the name says which is meant.
            named = (
                stations.index.to_numpy()[rows[shared]] == sites.index[shared].astype(str).to_numpy()[:, None]
            )
            named &= weights[shared] > 0
            weights[shared] = np.where(named.any(axis=1, keepdims=True), named, weights[shared])
        return cls(stations, sites, rows, weights / weights.sum(axis=1, keepdims=True))

    def average(self, values: np.ndarray) -> np.ndarray:
        return (values[self.rows] * self.weights).sum(axis=1)

    def adjustment(self, values: np.ndarray, covariates: Sequence[str]) -> np.ndarray:
        """What a regression on the covariates adds where a site differs from its neighbours."""
        if not covariates:
            return np.zeros(len(self.sites))
        for name in covariates:
            if name not in self.sites:
                on_grid = self.sites.index.name == "cell"
                owner = "grid cells" if on_grid else "sites"
                remedy = "Add a raster of it to the grid" if on_grid else "Add it as a column"
                raise InputError(
                    f"The margins need the covariate {name!r}, which the {owner} "
                    f"lack. {remedy}, or use margins without it."
                )
        known = design(self.stations, covariates)
        centre = known.mean(axis=0)
        slopes = np.linalg.lstsq(known - centre, values - values.mean())[0]
        return (design(self.sites, covariates) - centre) @ slopes - self.average((known - centre) @ slopes)

    def interpolate(self, values: np.ndarray, covariates: Sequence[str]) -> np.ndarray:
        return self.average(values) + self.adjustment(values, covariates)
