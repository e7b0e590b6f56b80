"""The sets of three maps on offer. Each is computed in a thread, from a run and the user's choices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from condsim import map_summaries
from condsim.errors import InputError
from condsim.inference import anomaly_map, return_level_map
from condsim.margins import Margins, UnitFrechet

from ... import theme
from ...widgets import number, units_of

LONGEST_PERIOD = 10_000


class Layer(NamedTuple):
    title: str
    field: xr.DataArray | None
    scale: theme.Scale
    shows_values: bool = False  # on the stations' own scale, so they can take its colours


@dataclass(frozen=True)
class Request:
    run: Any
    choices: dict[str, Any]
    uncertainty: xr.Dataset | None = None

    @property
    def summary(self) -> Any:
        return self.run.summary

    @property
    def margins(self) -> Margins:
        return self.run.simulation.margins

    @property
    def grid(self) -> Any:
        return self.run.simulation.targets

    @property
    def units(self) -> str:
        return units_of(self.margins)

    def share(self, name: str) -> float:
        if not 0 < self.choices[name] < 100:
            raise InputError(f"{self.choices[name]:g}% cannot be mapped. Enter a level between 0 and 100.")
        return self.choices[name] / 100

    @property
    def levels(self) -> list[float]:
        return [self.share(name) for name in ("low", "middle", "high")]

    def median(self) -> xr.DataArray:
        return self.summary.quantiles([0.5])[0]

    def values(self, titles: Sequence[str], fields: Sequence[xr.DataArray]) -> list[Layer]:
        scale = value_scale(self.margins, fields)
        return [Layer(title, field, scale, True) for title, field in zip(titles, fields, strict=True)]

    def error(self, field: xr.DataArray, label: str | None = None) -> Layer:
        return Layer(
            "Monte Carlo error", field, _from_zero([field], f"Standard error ({label or self.units})")
        )


def _span(fields: Sequence[Any]) -> tuple[float, float]:
    """The range of all but the wildest values, which would wash out the rest."""
    values = np.concatenate([np.ravel(field) for field in fields])
    values = values[np.isfinite(values)]
    if not values.size:
        return 1.0, 2.0
    low, high = map(float, np.quantile(values, [0.002, 0.998]))
    slack = 0.0 if high > low else abs(high) / 2 or 1.0
    return low - slack, high + slack


def value_scale(margins: Margins, fields: Sequence[Any]) -> theme.Scale:
    low, high = _span(fields)
    label = f"{'Minimum' if margins.minima else 'Maximum'} ({units_of(margins)})"
    return theme.Scale(theme.VALUES, (low, high), label, isinstance(margins, UnitFrechet) and low > 0)


def _from_zero(fields: Sequence[xr.DataArray], label: str) -> theme.Scale:
    return theme.Scale(theme.SPREAD, (0.0, _span(fields)[1]), label)


def level_title(level: float) -> str:
    word = "Median" if level == 0.5 else "Low estimate" if level < 0.5 else "High estimate"
    return f"{word} ({100 * level:g}%)"


def quantiles(request: Request) -> list[Layer]:
    levels = request.levels
    errors = request.summary.quantile_error(levels).median(["y", "x"]).to_numpy()
    titles = [
        f"{level_title(level)}, ± {number(error, 2)}" if np.isfinite(error) else level_title(level)
        for level, error in zip(levels, errors, strict=True)
    ]
    return request.values(titles, list(request.summary.quantiles(levels)))


def quantile_errors(request: Request) -> list[Layer]:
    errors = list(request.summary.quantile_error(request.levels))
    scale = _from_zero(errors, f"Standard error ({request.units})")
    return [
        Layer(f"Error of the {100 * level:g}% quantile", error, scale)
        for level, error in zip(request.levels, errors, strict=True)
    ]


def _chance(request: Request, threshold: Any, name: str) -> list[Layer]:
    minima = request.margins.minima
    chance, error = map_summaries.chance_map(request.summary, threshold, minima)
    title = f"Chance of {'less' if minima else 'more'} than {name}"
    scale = theme.Scale(theme.PROBABILITY, (0, 100), "Probability (%)")
    return [Layer(title, 100 * chance, scale), request.error(100 * error, "percentage points")]


def chance_of_value(request: Request) -> list[Layer]:
    threshold = request.choices["threshold"]
    median = request.values([level_title(0.5)], [request.median()])
    return [*median, *_chance(request, threshold, f"{threshold:g} {request.margins.units}")]


def _return_level(request: Request, years: float) -> xr.DataArray:
    return return_level_map(request.margins, request.grid, years)


def chance_of_return_level(request: Request) -> list[Layer]:
    years = request.choices["years"]
    level = _return_level(request, years)
    climate = request.values([f"The {years:g}-year level"], [level])
    return [*climate, *_chance(request, level.to_numpy(), f"the {years:g}-year level")]


def return_periods(request: Request) -> list[Layer]:
    periods = [
        map_summaries.return_period_map(field, request.margins, request.grid)
        for field in request.summary.quantiles(request.levels)
    ]
    longest = float(np.clip(_span(periods)[1], 10, LONGEST_PERIOD))
    scale = theme.Scale(theme.PROBABILITY, (1, longest), "Return period (years)", log=True)
    return [Layer(level_title(level), map, scale) for level, map in zip(request.levels, periods, strict=True)]


def interval_width(request: Request) -> list[Layer]:
    width, error = map_summaries.width_map(request.summary, request.share("coverage"))
    title = f"Width of the {request.choices['coverage']:g}% interval"
    return [
        *request.values([level_title(0.5)], [request.median()]),
        Layer(title, width, _from_zero([width], f"Width ({request.units})")),
        request.error(error),
    ]


def anomaly(request: Request) -> list[Layer]:
    field = anomaly_map(request.median(), request.margins, request.grid)
    reach = max(map(abs, _span([field])))
    scale = theme.Scale(theme.DIVERGING, (-reach, reach), f"Anomaly ({request.units})")
    return [
        *request.values(["A usual year (median)"], [_return_level(request, 2)]),
        Layer("This event minus a usual year", field, scale),
        request.error(request.summary.quantile_error([0.5])[0]),
    ]


def single_draws(request: Request) -> list[Layer]:
    field = request.run.draws()["field"]
    indices = (request.choices["draw"] - 1 + np.arange(3)) % len(field)
    # The scale is that of the quantiles, so it holds still while the user steps through the draws.
    scale = value_scale(request.margins, list(request.summary.quantiles([0.025, 0.975])))
    return [Layer(f"Draw {index + 1:,}", field[index], scale, True) for index in indices]


def return_levels(request: Request) -> list[Layer]:
    periods = [request.choices[name] for name in ("short", "years", "long")]
    titles = [f"The {years:g}-year level" for years in periods]
    layers = request.values(titles, [_return_level(request, years) for years in periods])
    return [layer._replace(shows_values=False) for layer in layers]


def parameter_uncertainty(request: Request) -> list[Layer]:
    maps: Any = request.uncertainty
    known, uncertain, ratio = (maps and maps[name] for name in ("width", "width_uncertain", "ratio"))
    widths = _from_zero([known, uncertain] if maps else [[]], f"Width of the 95% interval ({request.units})")
    reach = max(0.1, *(abs(end - 1) for end in _span([ratio] if maps else [[1.0]])))
    return [
        Layer("Parameters taken as known", known, widths),
        Layer("Parameters uncertain", uncertain, widths),
        Layer(
            "Ratio of the two", ratio, theme.Scale(theme.DIVERGING, (1 - reach, 1 + reach), "Ratio of widths")
        ),
    ]


class MapSet(NamedTuple):
    compute: Callable[[Request], list[Layer]]
    choices: tuple[str, ...]
    explanation: str


LEVELS = ("low", "middle", "high")
QUANTILES, DRAWS, UNCERTAINTY = "Likely range (quantiles)", "Single draws", "Parameter uncertainty"
MAP_SETS = {
    QUANTILES: MapSet(
        quantiles,
        LEVELS,
        "At each place, that share of the draws lies below the map. ± is its typical Monte Carlo error.",
    ),
    "Chance of passing a value": MapSet(
        chance_of_value, ("threshold",), "The share of the draws that pass the value at each place."
    ),
    "Chance of a T-year event": MapSet(
        chance_of_return_level,
        ("years",),
        "The share of the draws that pass what each place sees once in T years, on average.",
    ),
    "Return period": MapSet(
        return_periods, LEVELS, "How rare each quantile is in the climate of its own place."
    ),
    "Interval width": MapSet(
        interval_width, ("coverage",), "Where the interval is wide, the stations say little."
    ),
    "Anomaly": MapSet(anomaly, (), "The median given the stations, minus the median of the climate."),
    DRAWS: MapSet(single_draws, ("draw",), "Each draw is one possible map that agrees with every station."),
    "Climate (return levels)": MapSet(
        return_levels,
        ("short", "years", "long"),
        "Passed once in so many years, on average. These follow from the margins, not from the event.",
    ),
    UNCERTAINTY: MapSet(
        parameter_uncertainty,
        (),
        "How much wider the intervals get once the errors of the fit are counted. "
        "Speckle in the ratio is Monte Carlo error.",
    ),
    "Monte Carlo error": MapSet(
        quantile_errors, LEVELS, "How much each quantile would change with another seed."
    ),
}
