"""What a hydrologist would otherwise run: a linear trend plus a Gaussian field, in logarithms if skewed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import skew

from condsim.geo.sites import coordinates
from condsim.inference.kriging import Kriging
from condsim.margins.sample import Sample

_SKEWED = 0.5
_STATIONS_FOR_A_SLOPE = 4


@dataclass(frozen=True)
class RegressionKriging:
    """`centre` and `slopes` are indexed by covariate. The residuals are `field` times `deviation`."""

    logged: bool
    level: float
    centre: pd.Series
    slopes: pd.Series
    field: Kriging
    deviation: float

    @classmethod
    def fit(cls, sample: Sample) -> "RegressionKriging":
        seen = sample.values[sample.present]
        # A maximum of exactly 0 is a dead gauge more often than not, and must not cost rain its logarithm.
        logged = bool(seen.min() >= 0 and np.ptp(seen) > 0 and skew(seen) > _SKEWED)
        values = _transformed(sample.values, logged)
        usable = np.isfinite(values).any(axis=1)
        values, sites = values[usable], sample.sites[usable]
        covariates = sites.loc[:, sites.notna().all() & (sites.nunique() > 1)]
        covariates = covariates.iloc[:, : len(sites) // _STATIONS_FOR_A_SLOPE]
        centre, spread, means = covariates.mean(), covariates.std(), np.nanmean(values, axis=1)
        design = ((covariates - centre) / spread).to_numpy(float)
        slopes = np.linalg.lstsq(design, means - means.mean(), rcond=1e-6)[0]
        residuals = values - (means.mean() + design @ slopes)[:, None]
        field, deviation = Kriging.fit_with_deviation(coordinates(sites), residuals)
        return cls(logged, float(means.mean()), centre, slopes / spread, field, deviation)

    def draw(
        self, stations: pd.DataFrame, values: np.ndarray, targets: pd.DataFrame, noise: np.ndarray
    ) -> np.ndarray:
        """Joint draws at the targets, from standard normal `noise` as (draw, target)."""
        residuals = (_transformed(values, self.logged) - self._trend(stations)) / self.deviation
        known = np.isfinite(residuals)
        field = self.field.draw(coordinates(stations)[known], residuals[known], coordinates(targets), noise)
        draws = self._trend(targets) + self.deviation * field
        return np.exp(draws) if self.logged else draws

    def _trend(self, sites: pd.DataFrame) -> np.ndarray:
        departures = (sites[self.centre.index] - self.centre).fillna(0.0)
        return self.level + departures.to_numpy(float) @ self.slopes.to_numpy(float)


def _transformed(values: np.ndarray, logged: bool) -> np.ndarray:
    return np.log(np.where(values > 0, values, np.nan)) if logged else values
