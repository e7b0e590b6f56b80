"""The process and the method taken apart: single storms, single years, single steps and single moves."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from condsim.lessons.anatomy import Move, dissect, gibbs_moves, spectral_storms
from condsim.lessons.rain import FAMILIES, LINE, MODEL, STATIONS, station_values, to_rainfall
from condsim.simulation.simulation import sample_partitions, simulate

STORM_COUNT = 60
MOVE_COUNT = 2000
LONG_RUN_DRAWS = 10_000


@dataclass(frozen=True)
class Pile:
    storms: np.ndarray  # (storm, target) in mm, strongest first
    maximum: np.ndarray
    maker: np.ndarray  # which storm holds the maximum at each target


def pile_of_storms(family: str, count: int, seed: int) -> Pile:
    """The first `count` storms of one year."""
    storms = _storms_of_a_year(family, seed)[:count]
    return Pile(to_rainfall(storms), to_rainfall(storms.max(axis=0)), storms.argmax(axis=0))


@lru_cache(maxsize=64)
def _storms_of_a_year(family: str, seed: int) -> np.ndarray:
    return spectral_storms(FAMILIES[family](range=69, smooth=1.5), LINE, STORM_COUNT, seed)


@dataclass(frozen=True)
class Years:
    rainfall: np.ndarray  # (year, target)
    extremal_coefficient: np.ndarray  # at the distances in LINE


@lru_cache(maxsize=256)
def three_years(family: str, range_km: float, smooth: float, seed: int) -> Years:
    model = FAMILIES[family](range_km, smooth)
    draws = simulate(model, LINE, n=3, seed=seed, workers=1)
    return Years(to_rainfall(draws["field"].values), model.extremal_coefficient(LINE))


@dataclass(frozen=True)
class Steps:
    storm: np.ndarray  # the partition of the stations
    extremal: np.ndarray  # (storm, target) in mm
    sub_extremal: np.ndarray
    field: np.ndarray
    unseen_share: float  # of the line, where a storm that hit no station holds the maximum


@lru_cache(maxsize=256)
def three_steps(middle: float, seed: int) -> Steps:
    parts = dissect(MODEL, LINE, STATIONS, station_values(middle), seed)
    unseen = parts.sub_extremal.max(axis=0, initial=0) > parts.extremal.max(axis=0)
    extremal, sub_extremal, field = map(to_rainfall, (parts.extremal, parts.sub_extremal, parts.field))
    return Steps(parts.storm, extremal, sub_extremal, field, float(unseen.mean()))


@dataclass(frozen=True)
class Walk:
    moves: list[Move]
    size_law: np.ndarray  # the chance of 1 to k storms, from independent draws

    def size_shares(self, count: int) -> np.ndarray:
        """The share of the first `count` moves that ended with 1 to k storms."""
        sizes = [len(set(move.storm)) for move in self.moves[:count]]
        return np.bincount(sizes, minlength=len(STATIONS) + 1)[1:] / count


@lru_cache(maxsize=64)
def partition_walk(middle: float, seed: int) -> Walk:
    z = station_values(middle)
    sizes = sample_partitions(MODEL, STATIONS, z, LONG_RUN_DRAWS, seed, "exact", workers=1)["n_storms"]
    law = np.bincount(sizes, minlength=len(STATIONS) + 1)[1:] / len(sizes)
    return Walk(gibbs_moves(MODEL, STATIONS, z, MOVE_COUNT, seed), law)
