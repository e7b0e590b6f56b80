"""Conditional simulation beside the best kriging that there could be."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special, stats

from condsim.lessons.rain import CLIMATE, MODEL, STATIONS, station_rainfall, station_values, to_rainfall
from condsim.simulation.simulation import simulate
from condsim.summaries.monte_carlo import Estimate, estimate_mean

LINE = np.linspace(0, 200, 81)
POINT = 110.0  # where the two are compared in words
DRAWS = 1000
SHOWN_DRAWS = 50
LEVELS = np.array([0.025, 0.5, 0.975])

_LOC, _SCALE, _SHAPE = CLIMATE.parameters(None)
_CLIMATE = stats.genextreme(-_SHAPE, _LOC, _SCALE)


def rainfall_covariance(distance: np.ndarray) -> np.ndarray:
    """By Hoeffding's formula, σ² Γ(−2ξ) ∫ (A(t)^2ξ − 1) (t (1 − t))^(−ξ−1) dt; A is Pickands' function."""
    nodes, weights = np.polynomial.legendre.leggauss(100)
    # Half of the interval, since A is symmetric, and t = u⁵ / 2, which removes the pole at 0.
    u = (nodes + 1) / 2
    t, dt = u**5 / 2, weights * 5 * u**4 / 4
    a = np.maximum(2 * special.ndtri(MODEL.extremal_coefficient(distance) / 2), 1e-12)[..., None]
    logit, power = special.logit(t), 2 * _SHAPE
    excess = t / (1 - t) * special.ndtr(a / 2 + logit / a) - special.ndtr(logit / a - a / 2)
    # Integrating the difference from complete dependence, A = 1 − t, keeps short distances exact.
    gap = (1 - t) ** power * np.expm1(power * np.log1p(excess))
    integral = 2 * (gap / (t * (1 - t)) ** (_SHAPE + 1)) @ dt
    return _CLIMATE.var() + _SCALE**2 * special.gamma(-power) * integral


def krige(rainfall: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Mean and deviation (mm) along LINE, by simple kriging with the true mean and covariance."""
    across = rainfall_covariance(np.abs(STATIONS[:, None] - LINE))
    weights = np.linalg.solve(rainfall_covariance(np.abs(STATIONS[:, None] - STATIONS)), across)
    variance = _CLIMATE.var() - (weights * across).sum(axis=0)
    return _CLIMATE.mean() + (rainfall - _CLIMATE.mean()) @ weights, np.sqrt(np.maximum(variance, 0))


@dataclass(frozen=True)
class KrigingComparison:
    simulated: np.ndarray  # quantiles (level, target) in mm
    kriged: np.ndarray
    draws: np.ndarray  # the first few, (draw, target)
    coverage: Estimate  # the share of the draws at POINT that lie in kriging's 95% band


@lru_cache(maxsize=64)
def kriging_comparison(middle: float) -> KrigingComparison:
    result = simulate(MODEL, LINE, STATIONS, station_values(middle), n=DRAWS, seed=0, workers=1)
    field = to_rainfall(result["field"].values)
    mean, deviation = krige(station_rainfall(middle))
    kriged = mean + special.ndtri(LEVELS)[:, None] * deviation
    point = LINE.searchsorted(POINT)
    inside = (kriged[0, point] < field[:, point]) & (field[:, point] < kriged[-1, point])
    return KrigingComparison(
        np.quantile(field, LEVELS, axis=0),
        kriged,
        field[:SHOWN_DRAWS].copy(),
        estimate_mean(inside, result["chain"].values),
    )
