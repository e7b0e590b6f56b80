"""The small simulations behind the dashboard's lessons, all on a line.

Results are cached, because a whole class asks for the same ones; treat their arrays as read-only.
Rainfall is Gumbel, with location 30 mm and scale 10 mm.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from condsim.models import BrownResnick, Schlather
from condsim.sampling.anatomy import Move, dissect, gibbs_moves, spectral_storms
from condsim.simulation import sample_partitions, simulate

RAIN_LOCATION, RAIN_SCALE = 30.0, 10.0
LINE = np.linspace(0, 200, 201)
STATIONS = np.array([25.0, 60.0, 100.0, 125.0, 175.0])
STATION_NAMES = "ABCDE"
STORM_COUNT = 60
MOVE_COUNT = 400
FAMILIES = {"Brown–Resnick": BrownResnick, "Schlather": Schlather}
LESSON_MODEL = BrownResnick(range=54, smooth=1)


def to_rainfall(z: ArrayLike) -> np.ndarray:
    """Unit Fréchet values in mm. A storm that is too weak to matter at a place leaves it dry."""
    return RAIN_LOCATION + RAIN_SCALE * np.log(np.maximum(z, np.exp(-RAIN_LOCATION / RAIN_SCALE)))


def from_rainfall(rainfall: ArrayLike) -> np.ndarray:
    return np.exp((np.asarray(rainfall) - RAIN_LOCATION) / RAIN_SCALE)


def station_rainfall(middle: float) -> np.ndarray:
    """The lessons' event, with the value at the middle station left to the learner."""
    return np.array([34.0, 41.0, middle, 46.0, 29.0])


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
    model = {"Brown–Resnick": BrownResnick(69, 1.5), "Schlather": Schlather(50, 1.5)}[family]
    return spectral_storms(model, LINE, STORM_COUNT, seed)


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
    parts = dissect(LESSON_MODEL, LINE, STATIONS, from_rainfall(station_rainfall(middle)), seed)
    unseen = parts.sub_extremal.max(axis=0, initial=0) > parts.extremal.max(axis=0)
    curves = (to_rainfall(z) for z in (parts.extremal, parts.sub_extremal, parts.field))
    return Steps(parts.storm, *curves, float(unseen.mean()))  # type: ignore[call-arg]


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
    z = from_rainfall(station_rainfall(middle))
    sizes = sample_partitions(LESSON_MODEL, STATIONS, z, n=10_000, seed=seed, method="exact")["n_storms"]
    law = np.bincount(sizes, minlength=len(STATIONS) + 1)[1:] / len(sizes)
    return Walk(gibbs_moves(LESSON_MODEL, STATIONS, z, MOVE_COUNT, seed), law)
