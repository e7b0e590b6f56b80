"""A year's maxima against its wettest storm, and rain over a stretch of the line against rain at a point."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from condsim.core.checks import Floats
from condsim.lessons.rain import CLIMATE, LINE, to_rainfall
from condsim.models import BrownResnick, laws
from condsim.sampling.one_storm.shapes import StormShapes
from condsim.sampling.randomness import Stream, stream
from condsim.summaries.areal.levels import areal_return_levels

MODEL = BrownResnick(range=25, smooth=1)
LENGTHS = np.arange(0, 201, 20)
YEARS = 10
STORM_COUNT = 200


@dataclass(frozen=True)
class Year:
    """Rain in mm along LINE; the means are over the catchment."""

    storms: Floats  # (storm, target): those that hold the maximum somewhere
    maxima: Floats
    wettest: Floats  # the storm with the largest mean
    makers: int  # how many storms hold the maximum somewhere in the catchment
    mean_of_maxima: float
    wettest_mean: float


def catchment(length: float) -> np.ndarray:
    """Which points of LINE lie in a catchment of this length around its middle."""
    return np.abs(LINE - LINE.mean()) <= length / 2


def one_year(length: float, seed: int) -> Year:
    storms, inside = _storms_of_a_year(seed), catchment(length)
    maker, means = storms.argmax(axis=0), storms[:, inside].mean(axis=1)
    maxima, makers = storms.max(axis=0), len(set(maker[inside]))
    return Year(
        storms[np.unique(maker)], maxima, storms[means.argmax()], makers, maxima[inside].mean(), means.max()
    )


@lru_cache(maxsize=64)
def _storms_of_a_year(seed: int) -> Floats:
    rng = stream(seed, Stream.LESSON)
    shapes = StormShapes(MODEL, np.column_stack([LINE, 0 * LINE]), np.full(len(LINE), 1 / len(LINE)))
    z = laws.from_working(rng.permutation(shapes.draw(STORM_COUNT, rng)), MODEL.nu)
    return to_rainfall(z / rng.standard_exponential(STORM_COUNT).cumsum()[:, None])


@cache
def design_depths() -> Floats:
    """The YEARS-year mean over a catchment of each of LENGTHS, in mm. The first is that at a point."""
    places = (np.linspace(0, length, 41) for length in LENGTHS)
    return np.array([areal_return_levels(MODEL, CLIMATE, line, YEARS)["level"].item() for line in places])
