"""What a study's model says beyond its event: return levels, design rainfall and design storms."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from condsim.core.errors import DataWarning, InputError
from condsim.geo.grid import Grid, bounds_around
from condsim.inference import check_storm_counts
from condsim.inference.return_levels import return_levels
from condsim.study.catchments import check_nearby, laid_over
from condsim.study.layers import with_rasters_at
from condsim.study.study import CLIMATE_YEAR, Study
from condsim.study.trust import trust_in
from condsim.summaries.areal.design import design_storms
from condsim.summaries.areal.joint import joint_exceedance
from condsim.summaries.areal.levels import YEARS, areal_reduction_curve, areal_return_levels
from condsim.summaries.catchment import repaired_outline

MOST_PAIRED = 10  # catchments, whose pairs grow with the square


def levels_at(
    study: Study, targets: Grid | pd.DataFrame, years: Sequence[float] = YEARS, level: float = 0.9
) -> xr.Dataset:
    """`return_levels` at a grid or a table of places. A model that was not fitted has no limits to give."""
    if isinstance(targets, pd.DataFrame):
        targets = with_rasters_at(study, targets)
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # the blanks show what it would say
        return return_levels(study.present_fit, targets, years, level, year=study.settings.get(CLIMATE_YEAR))


def design_rainfall(study: Study, years: Sequence[float] = YEARS, level: float = 0.9) -> pd.DataFrame:
    """`areal_return_levels` for every catchment."""

    def rows(name: str) -> pd.DataFrame:
        table = areal_return_levels(
            *(study.model, study.climate_margins, catchment_grid(study, name), years, study.seed),
            catchment=study.catchments[name],
            level=level,
            fit=study.fit if study.as_fitted else None,
        )
        about = {key: table.attrs[key] for key in ("units", "limits", "caution")}
        return table.reset_index().assign(area_km2=table.attrs["area"], **about)

    return _for_each(study, rows)


def reduction_curves(study: Study, years: Sequence[float] = (2, 100)) -> pd.DataFrame:
    """`areal_reduction_curve` for every catchment, a row for each area and return period."""

    def rows(name: str) -> pd.DataFrame:
        given = study.model, study.climate_margins, catchment_grid(study, name), years, study.seed
        curve = areal_reduction_curve(*given, catchment=study.catchments[name])
        return curve.rename_axis("area_km2").stack().rename("reduction").reset_index()

    return _for_each(study, rows)


def joint_chances(study: Study, years: Sequence[float] = (10, 100)) -> pd.DataFrame:
    """`joint_exceedance` for every pair of catchments."""
    if not 2 <= len(study.catchments) <= MOST_PAIRED:
        raise InputError(f"Joint chances need 2 to {MOST_PAIRED} catchments, not {len(study.catchments):,}.")
    corners = np.reshape([outline.bounds for outline in study.catchments.values()], (-1, 2))
    grid = replace(study, extent=bounds_around(corners), region=None, mask_sea=False, cells=200).grid()
    return joint_exceedance(
        study.model, study.climate_margins, study.catchments, years, study.seed, grid=grid
    )


def storms_for(
    study: Study, place: str | tuple[float, float], years: Sequence[float] = (100,), n: int = 20
) -> xr.Dataset:
    """`design_storms` for a catchment, on a grid of its own, or for a point (x, y) in km on the study's."""
    where: dict[str, Any] = {"point": place}
    mapped = study
    if isinstance(place, str):
        where = {"catchment": study.catchments[place]}
        around = bounds_around(np.reshape(where["catchment"].bounds, (2, 2)))
        mapped = replace(study, extent=around, region=None, mask_sea=False)
    storms = design_storms(study.model, study.climate_margins, mapped.grid(), years, n, study.seed, **where)
    return storms.assign_attrs(shows="design storms, each one storm", trust=trust_in(study).line)


def counts_by_date(study: Study) -> pd.DataFrame:
    """`check_storm_counts` at the included stations."""
    if study.records is None:
        raise InputError("There are no records to take the dates from. Load them first.")
    records = study.records.drop_sel(
        station=study.stations.index[~study.stations["included"]], errors="ignore"
    )
    gap = 1 if study.date_gap is None else study.date_gap
    return check_storm_counts(records, study.model, study.margins, gap, seed=study.seed, workers=1)


def catchment_grid(study: Study, name: str) -> Grid:
    """Cells over one catchment, with the covariates there."""
    return laid_over(study, repaired_outline(study.catchments[name], name), 50).grid()


def _for_each(study: Study, rows: Callable[[str], pd.DataFrame]) -> pd.DataFrame:
    """A catchment that has no answer keeps a row that says why."""
    if not study.catchments:
        raise InputError("There is no catchment to tabulate. Draw or upload one first.")
    tables = []
    for name in study.catchments:
        try:
            check_nearby(study, name)
            tables.append(rows(name).assign(catchment=name))
        except InputError as error:
            tables.append(pd.DataFrame({"catchment": [name], "problem": [str(error)]}))
    table = pd.concat(tables).set_index("catchment")
    return table[sorted(table, key="problem".__eq__)]
