"""The plain names of variables, and the units to which they are converted."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from condsim.reading.tables.vocabulary import fold

Numbers = NDArray[np.float64]

PRECIPITATION = "precipitation"
RAINFALL = "rainfall"  # without snow
SNOWFALL = "snowfall"
SNOW_DEPTH = "snow depth"
TEMPERATURE = "temperature"  # a day's mean, or an hour's reading
HIGHEST_TEMPERATURE = "maximum temperature"
LOWEST_TEMPERATURE = "minimum temperature"
GUST = "wind gust"
DISCHARGE = "discharge"
WATER_LEVEL = "water level"
AMOUNTS = (PRECIPITATION, RAINFALL, SNOWFALL)

_OTHER_NAMES = {
    "rain rainfall": (RAINFALL, PRECIPITATION),
    "precip": (PRECIPITATION,),
    "tmax maxtemperature maxtemp": (HIGHEST_TEMPERATURE,),
    "tmin mintemperature mintemp": (LOWEST_TEMPERATURE,),
    "meantemperature": (TEMPERATURE,),
    "gust": (GUST,),
    "flow": (DISCHARGE,),
}
CONVERSIONS: dict[str, tuple[str, Callable[[Numbers], Numbers]]] = {
    "0.1 mm": ("mm", lambda tenths: tenths / 10),
    "0.1 °C": ("°C", lambda tenths: tenths / 10),
    "0.1 m/s": ("m/s", lambda tenths: tenths / 10),
    "in": ("mm", lambda inches: (inches * 25.4).round(6)),
    "°F": ("°C", lambda degrees: ((degrees - 32) / 1.8).round(6)),
    "mph": ("m/s", lambda speed: (speed * 0.44704).round(6)),
    "km/h": ("m/s", lambda speed: (speed / 3.6).round(6)),
}


class Variable(NamedTuple):
    column: str  # what the service calls it
    name: str
    units: str  # as written in the file


def names_meant(asked: str) -> tuple[str, ...]:
    """The plain names that a user's word may stand for, best first, folded."""
    word = fold(asked)
    meant = next((names for words, names in _OTHER_NAMES.items() if word in words.split()), (asked,))
    return tuple(map(fold, meant))
