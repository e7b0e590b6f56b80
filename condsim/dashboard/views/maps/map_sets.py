"""The sets of three maps on offer. Each is computed in a thread, from a run and the user's choices."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from condsim.dashboard import theme
from condsim.dashboard.views.maps.layers import (
    Layer,
    Request,
    from_zero,
    level_title,
    span,
    typical,
    value_scale,
)
from condsim.inference import anomaly_map, return_level_map
from condsim.summaries import maps as map_summaries

LONGEST_PERIOD = 10_000


def quantiles(request: Request) -> list[Layer]:
    levels = request.levels
    layers = request.values([level_title(level) for level in levels], list(request.summary.quantiles(levels)))
    errors = request.summary.quantile_error(levels)
    return [layer._replace(error=typical(error)) for layer, error in zip(layers, errors, strict=True)]


def quantile_errors(request: Request) -> list[Layer]:
    errors = list(request.summary.quantile_error(request.levels))
    scale = from_zero(errors, f"Standard error ({request.units})")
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
    maps = [
        map_summaries.return_period_map(request.summary, level, request.margins, request.grid)
        for level in request.levels
    ]
    longest = float(np.clip(span([years for years, _ in maps])[1], 10, LONGEST_PERIOD))
    scale = theme.Scale(theme.PROBABILITY, (1, longest), "Return period (years)", log=True)
    return [
        Layer(level_title(level), years, scale, error=typical(error))
        for level, (years, error) in zip(request.levels, maps, strict=True)
    ]


def interval_width(request: Request) -> list[Layer]:
    width, error = map_summaries.width_map(request.summary, request.share("coverage"))
    title = f"Width of the {request.choices['coverage']:g}% interval"
    return [
        *request.values([level_title(0.5)], [request.median()]),
        Layer(title, width, from_zero([width], f"Width ({request.units})")),
        request.error(error),
    ]


def anomaly(request: Request) -> list[Layer]:
    field = anomaly_map(request.median(), request.margins, request.grid)
    reach = max(map(abs, span([field])))
    scale = theme.Scale(theme.DIVERGING, (-reach, reach), f"Anomaly ({request.units})")
    return [
        *request.values(["A usual year"], [_return_level(request, 2)]),
        Layer("This event minus a usual year", field, scale),
        request.error(request.summary.quantile_error([0.5])[0]),
    ]


def single_draws(request: Request) -> list[Layer]:
    field = request.run.draws()["field"]
    indices = [(int(request.choices["draw"]) - 1 + step) % len(field) for step in range(3)]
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
    widths = from_zero([known, uncertain] if maps else [[]], f"Width of the 95% interval ({request.units})")
    reach = max(0.1, *(abs(end - 1) for end in span([ratio] if maps else [[1.0]])))
    return [
        Layer("Parameters known", known, widths),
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
        "Each place most likely lies between its low and its high estimate.",
    ),
    "Chance of passing a value": MapSet(
        chance_of_value, ("threshold",), "The share of the draws that pass the value at each place."
    ),
    "Chance of a T-year event": MapSet(
        chance_of_return_level,
        ("years",),
        "The share of the draws that pass what each place sees once in T years, on average.",
    ),
    "Return period": MapSet(return_periods, LEVELS, "How rare the event was in the climate of each place."),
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
