"""The made-up road, gauges and climate that the lessons share."""

import numpy as np
from numpy.typing import ArrayLike

from condsim.margins import GEV
from condsim.models import BrownResnick, Schlather

LINE = np.linspace(0, 200, 201)
STATIONS = np.array([25.0, 60.0, 100.0, 125.0, 175.0])
STATION_NAMES = "ABCDE"
FAMILIES = {"Brown–Resnick": BrownResnick, "Schlather": Schlather}
MODEL = BrownResnick(range=54, smooth=1)
CLIMATE = GEV(loc=30, scale=10, shape=0.2, units="mm")  # a heavy tail, as daily rainfall has
CENTURY_RAINFALL = CLIMATE.return_level(100).item()


def to_rainfall(z: ArrayLike) -> np.ndarray:
    """Unit Fréchet values in mm. A storm that is too weak to matter at a place leaves it dry."""
    return np.maximum(CLIMATE.from_frechet(np.maximum(z, 1e-9)), 0)


def station_rainfall(middle: float) -> np.ndarray:
    """The lessons' event, with the value at the middle station left to the learner."""
    return np.array([34.0, 41.0, middle, 46.0, 29.0])


def station_values(middle: float) -> np.ndarray:
    """The same event on the unit Fréchet scale."""
    return CLIMATE.to_frechet(station_rainfall(middle))
