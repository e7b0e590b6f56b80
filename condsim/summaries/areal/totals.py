"""One storm's total over each catchment: its depth, its volume, and how rare it was."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr
from shapely.geometry.base import BaseGeometry

from condsim.core.checks import Floats
from condsim.core.errors import InputError
from condsim.geo.grid import Grid
from condsim.margins import Margins
from condsim.models import Model
from condsim.simulation.storm_scale import METRES
from condsim.summaries.areal.areas import area_of
from condsim.summaries.areal.law import LONGEST_YEARS, ArealLaw, yearly_rate
from condsim.summaries.areal.levels import CAUTION
from condsim.summaries.areal.limits import Estimates, interval_ends, level_shifts
from condsim.summaries.catchment import catchment_statistics

_YEARS = np.array([1.01, 1.1, 1.5, 2.5, 6, 15, 40, 100, 300, 1000, 3000, LONGEST_YEARS])


def storm_totals(
    draws: xr.Dataset,
    catchments: BaseGeometry | Mapping[str, BaseGeometry],
    model: Model,
    margins: Margins,
    *,
    grid: Grid | None = None,
    level: float = 0.95,
    fit: Estimates | None = None,
) -> pd.DataFrame:
    """What fell on each catchment in one storm, and how often a storm brings as much.

    Args:
        draws: From `simulate_storm` on a Grid.
        catchments: A shapely polygon in the grid's km, or several by name.
        model: The one fitted to annual maxima, even if the draws used a refitted one.
        margins: Those of the annual maxima.
        grid: The draws' grid, if the margins use its covariates.
        level: The probability within each interval.
        fit: As in `areal_return_levels`, for the interval of the return period.

    Returns:
        By catchment: its `area` in km², the share of it `covered` by the draws, and the medians of the mean
        `depth`, the `volume` in m³ (NaN unless the units are a length) and the `return_period` in years, from
        1 to 10,000. Each of these three has its interval in `…_lower` and `…_upper`.

    Examples:
        >>> from shapely import box
        >>> model, rain = condsim.BrownResnick(25, 1), condsim.GEV(loc=30, scale=10, shape=0.1, units="mm")
        >>> grid = condsim.Grid(np.arange(5.0), np.arange(5.0))
        >>> draws = condsim.simulate_storm(model, grid, [[1, 1], [3, 3]], [90, 88], 200, 1, margins=rain)
        >>> totals = condsim.storm_totals(draws, {"Mill": box(0, 0, 4, 4)}, model, rain)
        >>> totals.loc["Mill", "depth"].round(-1), totals.loc["Mill", "volume"].round(-5)
        (np.float64(90.0), np.float64(1400000.0))
    """
    if not draws.attrs.get("one_storm"):
        raise InputError(
            "These draws are a year's maxima, which fell on different days, so their mean is no storm's total. "
            "Draw one storm with simulate_storm."
        )
    ends = [0.5, *interval_ends(level)]
    named = {"Catchment": catchments} if isinstance(catchments, BaseGeometry) else dict(catchments)
    statistics = catchment_statistics(draws, named)
    grid = grid or Grid(draws["x"].values, draws["y"].values, crs=draws.attrs.get("crs"))
    rows = {}
    for name, outline in named.items():
        own = statistics.sel(catchment=name)
        depths, area = own["mean"].to_numpy(), float(own["area"])
        law = ArealLaw(area_of(model, margins, grid, outline, repr(name)), seed=0)
        draws_of = {
            "depth": depths,
            "volume": depths * METRES.get(margins.units.lower(), np.nan) * area * 1e6,
            "return_period": _return_periods(law, depths, fit),
        }
        rows[name] = {"area": area, "covered": float(own["covered"])} | {
            f"{quantity}{suffix}": value
            for quantity, values in draws_of.items()
            for suffix, value in zip(("", "_lower", "_upper"), np.quantile(values, ends), strict=True)
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("catchment")
    table.attrs = {"units": margins.units, "level": level, "caution": CAUTION}
    return table


def _return_periods(law: ArealLaw, depths: Floats, fit: Estimates | None) -> Floats:
    """Of the depths, read from many plausible curves of areal levels."""
    severities = law.severities(_YEARS)
    curves = law.sign * law.levels(_YEARS, severities) + level_shifts(law, _YEARS, severities, fit)[0]
    sample = law.sign * np.quantile(depths, (np.arange(400) + 0.5) / 400)
    log_rates = np.log(yearly_rate(_YEARS))
    found = [np.interp(sample, np.maximum.accumulate(curve), log_rates, left=10.0) for curve in curves]
    return np.minimum(-1 / np.expm1(-np.exp(np.ravel(found))), LONGEST_YEARS)
