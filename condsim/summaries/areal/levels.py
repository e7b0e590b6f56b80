"""Design rainfall: the return levels of an area's mean, and how far they fall short of those at a point."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from condsim.core.checks import float_array
from condsim.core.errors import InputError
from condsim.geo.grid import Grid
from condsim.margins import Margins
from condsim.models import Model
from condsim.sampling.randomness import settle_seed
from condsim.simulation.columns import Places
from condsim.summaries.areal.areas import area_of
from condsim.summaries.areal.law import ArealLaw, checked_years
from condsim.summaries.areal.limits import Estimates, interval_ends, level_shifts

YEARS = (2, 5, 10, 20, 50, 100, 200, 500, 1000)
CAUTION = (
    "In records, rarer storms tend to be more local. The model largely misses that, so areal levels for "
    "return periods beyond the length of the records probably err high."
)
_SHARES_OF_THE_AREA = (0.001, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0)
_STORMS_FOR_A_CURVE = 1000


def areal_return_levels(
    model: Model,
    margins: Margins,
    sites: Grid | Places | BaseGeometry,
    years: ArrayLike = YEARS,
    seed: int | None = 0,
    *,
    catchment: BaseGeometry | None = None,
    level: float = 0.9,
    fit: Estimates | None = None,
) -> pd.DataFrame:
    """The mean depth over an area that one storm passes once in so many years.

    Rare levels probably err high, since real storms tend to be more local the rarer they are.

    Args:
        model: Fitted to annual maxima.
        margins: Those of the annual maxima. Their duration is the storms'.
        sites: The area: places in km, which count equally or by a column `weight`; a Grid's unmasked cells;
            or a shapely polygon in km.
        years: Return periods, from 1.01 to 10,000.
        seed: Of the sample of storms.
        catchment: A polygon to take as the area. `sites` then only lend it their covariates.
        level: The probability between `lower` and `upper`.
        fit: The `Fit` that the model and margins come from, whose errors then enter the limits. Pooled
            margins bring their own.

    Returns:
        By `years`: the areal `level` with its limits `lower` and `upper`, the area's mean `point_level`, their
        ratio `reduction`, and the Monte Carlo `error` of the level. Its `attrs` hold the `units`, the `area`
        in km², what the `limits` cover, and a `caution` on rare events.

    Examples:
        >>> rain = condsim.GEV(loc=30, scale=10, shape=0.1, units="mm")
        >>> gauges = [[0, 0], [20, 0], [0, 20], [20, 20]]
        >>> levels = condsim.areal_return_levels(condsim.BrownResnick(25, 1), rain, gauges, years=[2, 100])
        >>> levels["point_level"].round().tolist(), levels["reduction"].round(1).tolist()
        ([34.0, 88.0], [0.9, 0.9])
    """
    periods, ends = checked_years(years), interval_ends(level)
    law = ArealLaw(area_of(model, margins, sites, catchment), settle_seed(seed))
    severities = law.severities(periods)
    levels, points = law.levels(periods, severities), law.point_levels(periods)
    shifts, covered = level_shifts(law, periods, severities, fit)
    lower, upper = np.quantile(levels + law.sign * shifts, ends, axis=0)
    columns = {
        "level": levels,
        "lower": np.minimum(lower, levels),
        "upper": np.maximum(upper, levels),
        "point_level": points,
        "reduction": levels / points,
        "error": [law.curves.error(severity) for severity in severities],
    }
    table = pd.DataFrame(columns, pd.Index(np.ravel(years), name="years"))
    table.attrs = {
        "units": law.area.margins.units,
        "area": law.area.size,
        "limits": covered,
        "caution": CAUTION,
    }
    return table


def areal_reduction_curve(
    model: Model,
    margins: Margins,
    sites: Grid | Places | BaseGeometry,
    years: ArrayLike = (2, 100),
    seed: int | None = 0,
    *,
    catchment: BaseGeometry | None = None,
    areas: ArrayLike | None = None,
) -> pd.DataFrame:
    """The areal reduction factor against area, for areas of this one's shape and climate.

    Args:
        model: As in `areal_return_levels`.
        margins: Likewise.
        sites: Likewise. The area of scattered places is that of their convex hull.
        years: Return periods.
        seed: Of the sample of storms.
        catchment: As in `areal_return_levels`.
        areas: In km²; by default from a thousandth of this area to ten times it.

    Returns:
        The factors, with a row for each `area` in km² and a column for each return period.

    Examples:
        >>> rain = condsim.GEV(loc=30, scale=10, shape=0.1, units="mm")
        >>> gauges = [[0, 0], [20, 0], [0, 20], [20, 20]]
        >>> curve = condsim.areal_reduction_curve(condsim.BrownResnick(25, 1), rain, gauges, areas=[1, 400])
        >>> curve[2].round(1).tolist()
        [1.0, 0.9]
    """
    periods, law = (
        checked_years(years),
        ArealLaw(area_of(model, margins, sites, catchment), settle_seed(seed)),
    )
    own = law.area.size
    if not own > 0:
        raise InputError(
            "These places enclose no area. Give a polygon, or three places that are not in line."
        )
    sizes = own * np.array(_SHARES_OF_THE_AREA) if areas is None else float_array(areas, "The areas").ravel()
    if not sizes.size or not (np.isfinite(sizes) & (sizes > 1e-6 * own)).all():
        raise InputError(f"Give one or more areas in km², each above {1e-6 * own:.2g}.")
    samples = (
        law.curves if size == own else law.sample(law.area.model, _STORMS_FOR_A_CURVE, np.sqrt(size / own))
        for size in sizes
    )
    levels = np.array([law.levels(periods, law.severities(periods, sample)) for sample in samples])
    columns = pd.Index(np.ravel(years), name="years")
    return pd.DataFrame(levels / law.point_levels(periods), pd.Index(sizes, name="area"), columns)
