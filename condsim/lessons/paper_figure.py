"""The paper's first figure, carried on to where the stations are far away."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import stats

from condsim.models import BrownResnick, Schlather
from condsim.simulation.simulation import simulate
from condsim.summaries.monte_carlo import Estimate, estimate_quantile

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
