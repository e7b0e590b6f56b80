"""Catchment statistics as tables. A catchment that is off the map keeps a row that says so."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
import xarray as xr

from condsim.core.errors import InputError
from condsim.summaries.catchment import STATISTICS, catchment_quantiles, catchment_statistics


def catchment_table(
    draws: xr.Dataset, catchments: Mapping[str, Any], threshold: float | None, levels: Sequence[float]
) -> pd.DataFrame:
    """A row for each catchment, statistic and quantile level."""

    def rows(statistics: xr.Dataset) -> pd.DataFrame:
        table = catchment_quantiles(statistics, levels).reset_index()
        is_share = table["statistic"].str.startswith("share")
        return table.rename(columns={"error": "monte_carlo_error"}).assign(
            units=is_share.map({True: "share of the area", False: statistics.attrs["units"]}),
            area_km2=statistics["area"].item(),
            share_simulated=statistics["covered"].item(),
        )

    return _table(draws, catchments, threshold, rows)


def draws_table(draws: xr.Dataset, catchments: Mapping[str, Any], threshold: float | None) -> pd.DataFrame:
    """A row for each catchment and draw, counted from 1."""

    def rows(statistics: xr.Dataset) -> pd.DataFrame:
        names = [name for name in STATISTICS if name in statistics]
        table = statistics[names].reset_coords(drop=True).to_dataframe(["catchment", "draw"]).reset_index()
        return table.assign(draw=table["draw"] + 1, units=statistics.attrs["units"])

    return _table(draws, catchments, threshold, rows)


def _table(
    draws: xr.Dataset,
    catchments: Mapping[str, Any],
    threshold: float | None,
    rows: Callable[[xr.Dataset], pd.DataFrame],
) -> pd.DataFrame:
    if not catchments:
        raise InputError("There is no catchment to tabulate. Draw or upload one first.")
    answered, refused = [], []
    for name, outline in catchments.items():
        try:
            statistics = catchment_statistics(draws, {name: outline}, threshold)
        except InputError as error:
            refused.append(pd.DataFrame({"catchment": [name], "problem": [str(error)]}))
        else:
            answered.append(rows(statistics).assign(threshold=threshold).convert_dtypes())
    return pd.concat([*answered, *refused]).set_index("catchment")
