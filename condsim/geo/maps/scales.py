"""Classed colour scales with round limits. Each darkens steadily, so it reads in grey and to the colour-blind."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

RAIN = ("#f8fad9", "#d5efb5", "#9bdab4", "#5cc1c0", "#349fcb", "#2b77bd", "#3e51a8", "#5b2f91", "#6b0f63")
HEAT = ("#fff7cf", "#fee391", "#fdbf57", "#fa9240", "#ee5f2f", "#cf2c27", "#9c0f2e", "#5f0a33")
COLD = ("#2b1a63", "#34439a", "#3372b8", "#55a1d0", "#97cbe3", "#d0e7f1", "#f4f9fb")
WIND = ("#f2f8e4", "#bfe3c0", "#7cc6b4", "#5a9fb5", "#5f73ab", "#6c4593", "#64195f")
SPREAD = ("#f9f6ef", "#e6d8b8", "#cdb183", "#ad8760", "#85604f", "#553f45")
RARITY = ("#fcf9ec", "#fde3a7", "#fbb977", "#f2855d", "#d6506a", "#a02c7a", "#601a78", "#2a1150")
DIFFERENCE = ("#2166ac", "#67a9cf", "#d1e5f0", "#f7f7f7", "#fddbc7", "#ef8a62", "#b2182b")
WETTER = ("#8c510a", "#d8b365", "#f6e8c3", "#f7f7f7", "#c7eae5", "#5ab4ac", "#01665e")

MOST_BREAKS = 10
_LADDERS = (
    (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8),
    (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8),
    (1, 1.5, 2, 3, 4, 5, 7),
    (1, 1.5, 2, 3, 5, 7),
    (1, 2, 3, 5),
    (1, 2, 5),
    (1, 3),
    (1,),
)
_TEMPERATURE = re.compile(r"°|℃|℉|deg|celsius|fahrenheit|kelvin|^[cfk]$", re.IGNORECASE)
_SPEED = re.compile(r"^k?m ?(/ ?s|s-1|s⁻¹)|km ?/? ?h|mph|kph|knot|^kts?$|^kn$", re.IGNORECASE)


class Scale(NamedTuple):
    """One more colour than `breaks`, as both ends are open. A value on a break belongs above it.

    Without breaks the palette is of categories, which have no legend.
    """

    breaks: tuple[float, ...]
    palette: tuple[str, ...]
    label: str

    def colours(self, values: ArrayLike) -> list[str]:
        """The colour of each value; white where there is none."""
        numbers = np.asarray(values, float)
        classes = np.searchsorted(self.breaks, numbers, "right")
        return np.where(np.isnan(numbers), "#ffffff", np.take(self.palette, classes)).tolist()

    @property
    def ticks(self) -> list[str]:
        return [f"{value:,.10g}".replace("-", "−") for value in self.breaks]


def classed(breaks: Iterable[float], ramp: Sequence[str], label: str) -> Scale:
    """Colours taken evenly along a ramp."""
    limits = tuple(float(f"{value:.10g}") + 0.0 for value in breaks)
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in ramp]).T
    steps = np.linspace(0, len(ramp) - 1, len(limits) + 1)
    mixed = np.column_stack([np.interp(steps, range(len(ramp)), channel) for channel in channels])
    return Scale(limits, tuple(f"#{bytes(row).hex()}" for row in mixed.round().astype(np.uint8)), label)


CHANCE = classed((1, 5, 10, 25, 50, 75, 90, 95), RARITY, "Chance (%)")
RETURN_PERIOD = classed((2, 5, 10, 25, 50, 100, 200, 500, 1000), RARITY, "Return period (years)")


def value_scale(fields: Iterable[ArrayLike], units: str, label: str, minima: bool = False) -> Scale:
    """For heat, cold or wind if the units say so, and otherwise for rain, whose classes widen as it grows."""
    low, high = span(fields)
    if _TEMPERATURE.search(units.strip()):
        return classed(even_breaks(low, high), COLD if minima else HEAT, label)
    if _SPEED.search(units.strip()):
        return classed(even_breaks(low, high), WIND, label)
    skewed = low >= 0 and high > 3.5 * low
    breaks = _growing_breaks(low or high / 150, high) if skewed else even_breaks(low, high)
    return classed(breaks, RAIN[::-1] if minima else RAIN, label)


def spread_scale(fields: Iterable[ArrayLike], label: str) -> Scale:
    """For widths and errors, from zero up."""
    return classed(even_breaks(0, span(fields)[1], 8), SPREAD, label)


def difference_scale(fields: Iterable[ArrayLike], label: str, centre: float = 0) -> Scale:
    """Pale around `centre`. More is green if the label names a depth of rain, and otherwise red."""
    reach = max(abs(end - centre) for end in span(fields))
    steps = even_breaks(0, reach, 4)
    ramp = WETTER if re.search(r"\((mm|cm|in)", label) else DIFFERENCE
    return classed(centre + np.r_[-steps[::-1], steps], ramp, label)


def span(fields: Iterable[ArrayLike]) -> tuple[float, float]:
    """The range of all but the wildest values, which would wash out the rest."""
    values = np.concatenate([[], *(np.ravel(np.asarray(field, float)) for field in fields)])
    values = values[np.isfinite(values)]
    if not values.size:
        return 1.0, 2.0
    low, high = map(float, np.quantile(values, [0.002, 0.998]))
    slack = 0.0 if high - low > 1e-6 * abs(high) else abs(high) / 2 or 1.0
    return low - slack, high + slack


def round_step(least: float) -> float:
    """The first of 1, 2 and 5 times a power of ten that reaches `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def even_breaks(low: float, high: float, most: int = MOST_BREAKS) -> np.ndarray:
    """Round values strictly between the two, or their middle if there is none."""
    step = round_step((high - low) / (most + 0.5))
    breaks = step * np.arange(math.floor(low / step) + 1, math.ceil(high / step))
    return breaks if breaks.size else np.array([(low + high) / 2])


def _growing_breaks(low: float, high: float) -> np.ndarray:
    low = max(low, high / 1e4)
    powers = 10.0 ** np.arange(math.floor(math.log10(low)), math.log10(high))
    ladders = (np.outer(powers, ladder).ravel() for ladder in _LADDERS)
    inside = (ladder[(ladder > low) & (ladder < high)] for ladder in ladders)
    return next(breaks for breaks in inside if len(breaks) <= MOST_BREAKS)
