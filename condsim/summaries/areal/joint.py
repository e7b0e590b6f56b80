"""The chance that one storm floods two catchments."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from condsim.core.checks import Floats
from condsim.core.errors import InputError
from condsim.geo.grid import Grid
from condsim.geo.places import crs_of, in_crs
from condsim.geo.sites import SAME_PLACE_KM, coordinates
from condsim.margins import Margins
from condsim.models import Model, laws
from condsim.sampling.one_storm.shapes import StormShapes
from condsim.sampling.randomness import Stream, settle_seed, stream
from condsim.simulation.batches import guarded
from condsim.summaries.areal.areas import area_of
from condsim.summaries.areal.law import STORMS, ArealLaw, checked_years, yearly_rate


def joint_exceedance(
    model: Model,
    margins: Margins,
    catchments: Mapping[str, BaseGeometry | pd.DataFrame | ArrayLike],
    years: ArrayLike = (10, 100),
    seed: int | None = 0,
    *,
    grid: Grid | None = None,
) -> pd.DataFrame:
    """The chance that a storm which passes one catchment's T-year level passes the other's too.

    Both levels are passed equally often, so the chance is the same either way round.

    Args:
        model: Fitted to annual maxima.
        margins: Those of the annual maxima.
        catchments: Two or more by name, each a shapely polygon in km, or places.
        years: Return periods.
        seed: Of the sample of storms.
        grid: Lends the polygons its covariates and its CRS.

    Returns:
        A row for each pair (`first`, `second`) and `years`: the two areal levels, the `chance` with its Monte
        Carlo `error`, and `joint_years`, the return period of a storm that passes both.

    Examples:
        >>> model, rain = condsim.BrownResnick(25, 1), condsim.GEV(loc=30, scale=10, shape=0.1, units="mm")
        >>> joint = condsim.joint_exceedance(model, rain, {"North": [[0, 20]], "South": [[0, 0]]}, years=100)
        >>> joint["chance"].round(1).tolist()
        [0.5]
    """
    if not isinstance(catchments, Mapping) or len(catchments) < 2:
        raise InputError("A joint chance needs two catchments or more. Give them as {name: polygon}.")
    periods, seed = checked_years(years), settle_seed(seed)
    area_laws = {}
    for name, place in catchments.items():
        sites, outline = (grid, place) if isinstance(place, BaseGeometry) else (place, None)
        area_laws[name] = ArealLaw(area_of(model, margins, sites, outline, repr(name)), seed)
    levels = {name: law.levels(periods) for name, law in area_laws.items()}
    tables = []
    for first, second in combinations(area_laws, 2):
        chance, error = _chances(area_laws[first], area_laws[second], periods).T
        with np.errstate(divide="ignore"):
            joint_years = -1 / np.expm1(-chance * yearly_rate(periods))
        columns = {
            "first_level": levels[first],
            "second_level": levels[second],
            "chance": chance,
            "error": error,
        }
        names = {"first": first, "second": second, "years": np.ravel(years)}
        tables.append(pd.DataFrame(names | columns | {"joint_years": joint_years}))
    return pd.concat(tables, ignore_index=True)


def _chances(first: ArealLaw, second: ArealLaw, years: Floats) -> Floats:
    """(years, 2): the chance and its error. A storm passes both levels from the larger of its two sizes r* on."""
    both = np.vstack(
        [coordinates(first.area.sites), coordinates(in_crs(second.area.sites, crs_of(first.area.sites)))]
    )
    _, kept, place = np.unique(
        np.round(both / (100 * SAME_PLACE_KM)), axis=0, return_index=True, return_inverse=True
    )
    weights = np.bincount(place, np.append(first.area.weights, second.area.weights)) / 2
    model = first.area.model
    shapes = guarded(StormShapes, model, both[kept], weights).draw(
        STORMS, stream(first.seed, Stream.AREAS, 3)
    )
    parts = np.split(laws.from_working(shapes[:, place], model.nu), [len(first.rows)], axis=1)
    curves = [law.curves_of(z) for law, z in zip((first, second), parts, strict=True)]
    rows = []
    for rate in yearly_rate(years):
        rates = np.array([np.exp(-own.crossing(own.solve(rate))[0]) for own in curves]) / rate
        chance = min(rates.min(axis=0).mean(), 1.0)
        rows.append((chance, (rates.min(axis=0) - chance * rates.mean(axis=0)).std() / np.sqrt(STORMS)))
    return np.array(rows)
