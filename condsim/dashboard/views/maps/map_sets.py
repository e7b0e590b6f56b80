"""The sets of maps on offer. Each is computed in a thread, from a run and the user's choices."""

from collections.abc import Callable
from typing import Any, NamedTuple

import xarray as xr

from condsim.dashboard.charts import units_of
from condsim.dashboard.views.maps.layers import Layer, Request, level_title
from condsim.geo.maps.scales import CHANCE, RETURN_PERIOD, difference_scale, spread_scale, value_scale
from condsim.inference import anomaly_map, return_level_map
from condsim.study.scenes import event_scale
from condsim.summaries import maps as map_summaries


def quantiles(request: Request) -> list[Layer]:
    levels = list(request.levels.values())
    titles = {name: level_title(level) for name, level in request.levels.items()}
    errors = request.summary.quantile_error(levels) if request.choices["errors"] else []
    return [*request.values(titles, list(request.summary.quantiles(levels))), *request.errors(*errors)]


def _chance(request: Request, threshold: Any, name: str) -> list[Layer]:
    minima = request.margins.minima
    chance, error = map_summaries.chance_map(request.summary, threshold, minima)
    title = f"Chance of {'less' if minima else 'more'} than {name}"
    return [
        Layer("Chance", title, 100 * chance, CHANCE),
        *request.errors(100 * error, units="percentage points"),
    ]


def chance_of_value(request: Request) -> list[Layer]:
    threshold = request.choices["threshold"]
    return _chance(request, threshold, f"{threshold:g} {request.margins.units}")


def _climate(request: Request, *periods: float) -> list[Layer]:
    fields = [return_level_map(request.margins, request.grid, years) for years in periods]
    margins = request.margins
    scale = value_scale(fields, margins.units, f"Return level ({units_of(margins)})", margins.minima)
    return [
        Layer(f"{years:g}-year level", f"Passed once in {years:g} years, on average", field, scale)
        for years, field in zip(periods, fields, strict=True)
    ]


def chance_of_return_level(request: Request) -> list[Layer]:
    [level] = _climate(request, request.choices["years"])
    return [*_chance(request, xr.DataArray(level.field).to_numpy(), f"the {level.name}"), level]


def return_periods(request: Request) -> list[Layer]:
    levels = request.levels
    maps = [
        map_summaries.return_period_map(request.summary, p, request.margins, request.grid)
        for p in levels.values()
    ]
    layers = (
        Layer(name, level_title(levels[name]), years, RETURN_PERIOD)
        for name, (years, _) in zip(levels, maps, strict=True)
    )
    return [*layers, *request.errors(*(error for _, error in maps), units="years")]


def interval_width(request: Request) -> list[Layer]:
    width, error = map_summaries.width_map(request.summary, request.share("coverage"))
    scale = spread_scale([width], f"Width ({units_of(request.margins)})")
    title = f"Width of the {request.choices['coverage']:g}% interval"
    return [Layer("Width", title, width, scale), *request.errors(error)]


def anomaly(request: Request) -> list[Layer]:
    field = anomaly_map(request.summary.quantiles([0.5])[0], request.margins, request.grid)
    scale = difference_scale([field], f"Difference ({units_of(request.margins)})")
    error = request.errors(request.summary.quantile_error([0.5])[0])
    return [Layer("Difference", "This event minus a usual year", field, scale), *_climate(request, 2), *error]


def single_draws(request: Request) -> list[Layer]:
    field = request.run.draws()["field"]
    indices = [(int(request.choices["draw"]) - 1 + step) % len(field) for step in range(3)]
    # The scale is that of the quantiles, so it holds still while the user steps through the draws.
    scale = event_scale(request.study, list(request.summary.quantiles([0.025, 0.975])))
    return [
        Layer(f"Draw {index + 1:,}", f"Draw {index + 1:,}", field[index], scale, True) for index in indices
    ]


def parameter_uncertainty(request: Request) -> list[Layer]:
    if (maps := request.uncertainty) is None:
        return [Layer("", "", None, event_scale(request.study, [request.study.event["value"]]), True)]
    label = f"Width of the 95% interval ({units_of(request.margins)})"
    widths = spread_scale([maps["width"], maps["width_uncertain"]], label)
    return [
        Layer("Ratio", "Wider by this factor", maps["ratio"], difference_scale([maps["ratio"]], "Ratio", 1)),
        Layer("Without", "Parameters taken as known", maps["width"], widths),
        Layer("With", "Parameters uncertain", maps["width_uncertain"], widths),
    ]


class MapSet(NamedTuple):
    compute: Callable[[Request], list[Layer]]
    choices: tuple[str, ...] = ()
    explanation: str = ""
    first: int = 0  # the layer that is shown at first


QUANTILES, DRAWS, LINE, UNCERTAINTY = (
    "How much, and how sure",
    "Single possible maps",
    "Along a line",
    "Errors of the fit",
)
MAP_SETS = {
    QUANTILES: MapSet(quantiles, first=1),
    "How rare (return period)": MapSet(
        return_periods, (), "How rare the event was in each place's own climate.", 1
    ),
    "Chance of passing a value": MapSet(chance_of_value, ("threshold",)),
    "Chance of a T-year event": MapSet(chance_of_return_level, ("years",)),
    "Where the doubt is (interval width)": MapSet(
        interval_width, ("coverage",), "Where the interval is wide, the stations say little."
    ),
    "Against a usual year (anomaly)": MapSet(
        anomaly, (), "The median given the stations, minus the climate's."
    ),
    DRAWS: MapSet(single_draws, ("draw",), "Each draw is one possible map that agrees with every station."),
    LINE: MapSet(quantiles, first=1),
    "Climate (return levels)": MapSet(
        lambda request: _climate(request, *(request.choices[name] for name in ("short", "years", "long"))),
        ("short", "years", "long"),
        "These follow from the climate alone, not from the event.",
        1,
    ),
    UNCERTAINTY: MapSet(
        parameter_uncertainty,
        (),
        "How much wider the intervals get once the errors of the fit are counted. Speckle is Monte Carlo error.",
    ),
}
