"""The lessons that compare many conditional draws with something else: the climate, or kriging."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special, stats

from condsim.lessons import (
    LESSON_MODEL,
    RAIN_LOCATION,
    RAIN_SCALE,
    STATIONS,
    from_rainfall,
    station_rainfall,
    to_rainfall,
)
from condsim.models import BrownResnick, Schlather
from condsim.monte_carlo import Estimate, estimate_mean, estimate_quantile
from condsim.simulation import simulate

LEVELS = np.array([0.025, 0.5, 0.975])
GUMBEL_QUANTILES = stats.gumbel_r.ppf(LEVELS)

# Table 1 and Figure 1 of Dombry, Éyi-Minko and Ribatet (2013): each model with its number of stations.
PAPER_SETTINGS = (
    (BrownResnick(69, 1.5), 5),
    (BrownResnick(54, 1.0), 10),
    (BrownResnick(25, 0.5), 15),
    (Schlather(128, 1.5), 5),
    (Schlather(144, 1.0), 10),
    (Schlather(208, 0.5), 15),
)
SEVERITIES = {"Mild": 0.05, "Ordinary": 0.5, "Severe": 0.95}  # the event's rank among CANDIDATE_YEARS
CANDIDATE_YEARS = 21
NEAR_KM, FAR_KM = 150.0, 3000.0
_OUTSKIRTS = np.geomspace(NEAR_KM, FAR_KM, 8)[1:]
PAPER_LINE = np.concatenate([-_OUTSKIRTS[::-1], np.linspace(-NEAR_KM, NEAR_KM, 61), _OUTSKIRTS])

KRIGING_LINE = np.linspace(0, 200, 81)
KRIGING_POINT = 80.0
KRIGING_DRAWS = 1000
CENTURY_RAINFALL = float(stats.gumbel_r.ppf(0.99, RAIN_LOCATION, RAIN_SCALE))


@dataclass(frozen=True)
class PaperPanel:
    """One setting, on the standard Gumbel scale."""

    stations: np.ndarray  # positions in PAPER_LINE
    truth: np.ndarray  # the path that the event was read from
    quantiles: np.ndarray  # (level, target)
    far_median: Estimate


@lru_cache(maxsize=512)
def paper_panel(setting: int, severity: str, seed: int, draws: int) -> PaperPanel:
    model = PAPER_SETTINGS[setting][0]
    stations, years = _candidate_years(setting, seed)
    # The year is picked by its station values alone, so its path still follows the conditional law.
    ranked = np.argsort(np.log(years[:, stations]).mean(axis=1))
    truth = years[ranked[round(SEVERITIES[severity] * (CANDIDATE_YEARS - 1))]]
    result = simulate(model, PAPER_LINE, PAPER_LINE[stations], truth[stations], n=draws, seed=seed, workers=1)
    field = np.log(result["field"].values)
    far_median = estimate_quantile(field[:, -1], 0.5, result["chain"].values)
    return PaperPanel(stations, np.log(truth), np.quantile(field, LEVELS, axis=0), far_median)


@lru_cache(maxsize=256)
def _candidate_years(setting: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    model, count = PAPER_SETTINGS[setting]
    rng = np.random.default_rng([seed, count])
    stations = np.sort(rng.choice(np.flatnonzero(np.abs(PAPER_LINE) <= 75), count, replace=False))
    years = simulate(model, PAPER_LINE, n=CANDIDATE_YEARS, seed=int(rng.integers(2**31)), workers=1)
    return stations, years["field"].values.astype(float)


def gumbel_covariance(model: BrownResnick, distance: np.ndarray) -> np.ndarray:
    """Of two standard Gumbel values: −∫ log A(t) / (t (1 − t)) dt, A being Pickands' function."""
    nodes, weights = np.polynomial.legendre.leggauss(100)
    t = (nodes + 1) / 4  # half of the interval, since A is symmetric
    a = np.maximum(2 * special.ndtri(model.extremal_coefficient(distance) / 2), 1e-12)[..., None]
    logit = special.logit(t)
    pickands = t * special.ndtr(a / 2 + logit / a) + (1 - t) * special.ndtr(a / 2 - logit / a)
    # Integrating the difference from complete dependence keeps short distances exact.
    loss = (np.log(pickands / (1 - t)) / (t * (1 - t))) @ weights / 2
    return np.pi**2 / 6 - loss


def krige(rainfall: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Mean and deviation (mm) along KRIGING_LINE, by simple kriging with the true mean and covariance."""
    weights, deviation = _kriging_system()
    climate = RAIN_LOCATION + np.euler_gamma * RAIN_SCALE
    return climate + (rainfall - climate) @ weights, deviation


@lru_cache(maxsize=1)
def _kriging_system() -> tuple[np.ndarray, np.ndarray]:
    between = gumbel_covariance(LESSON_MODEL, STATIONS[:, None] - STATIONS)
    across = gumbel_covariance(LESSON_MODEL, STATIONS[:, None] - KRIGING_LINE)
    weights = np.linalg.solve(between, across)
    return weights, RAIN_SCALE * np.sqrt(np.maximum(np.pi**2 / 6 - (weights * across).sum(axis=0), 0))


@dataclass(frozen=True)
class KrigingComparison:
    """Quantiles (level, target) in mm, and the chance of passing the 100-year level at KRIGING_POINT."""

    simulated: np.ndarray
    kriged: np.ndarray
    simulated_chance: Estimate
    kriged_chance: float


@lru_cache(maxsize=256)
def kriging_comparison(middle: float) -> KrigingComparison:
    rainfall = station_rainfall(middle)
    result = simulate(
        LESSON_MODEL, KRIGING_LINE, STATIONS, from_rainfall(rainfall), n=KRIGING_DRAWS, seed=0, workers=1
    )
    field = to_rainfall(result["field"].values)
    mean, deviation = krige(rainfall)
    point = np.searchsorted(KRIGING_LINE, KRIGING_POINT)
    return KrigingComparison(
        simulated=np.quantile(field, LEVELS, axis=0),
        kriged=mean + special.ndtri(LEVELS)[:, None] * deviation,
        simulated_chance=estimate_mean(field[:, point] > CENTURY_RAINFALL, result["chain"].values),
        kriged_chance=float(stats.norm.sf(CENTURY_RAINFALL, mean[point], deviation[point])),
    )
