"""How severe each year of the records was, across the whole network."""

import pandas as pd
import xarray as xr


def rank_years(records: xr.Dataset) -> pd.DataFrame:
    """The years that have values, the most severe first.

    `severity` is the mean over the stations of r / (n + 1), where r is the year's rank in a station's own
    record of n years, so that wet and dry places count alike. Years with under half the usual number
    of stations come last, since a few stations say little of the network. `extreme` is the year's largest
    value (smallest, for minima), `station` is where it fell, and `stations` counts those with a value.
    """
    sign = -1 if records.attrs.get("minima") else 1
    table: pd.DataFrame = records["value"].transpose("year", "station").to_pandas()
    values = sign * table.dropna(how="all")
    years = pd.DataFrame(
        {
            "severity": (values.rank() / (values.count() + 1)).mean(axis=1),
            "extreme": sign * values.max(axis=1),
            "station": values.idxmax(axis=1),
            "stations": values.count(axis=1),
        }
    )
    years["covered"] = years["stations"] >= years["stations"].median() / 2
    return years.sort_values(["covered", "severity"], ascending=False, kind="stable").drop(columns="covered")


def notable_year(records: xr.Dataset) -> int:
    """The most severe of the years in which at least half of the fullest year's stations have a value."""
    years = rank_years(records)
    return int(years.index[years["stations"] >= years["stations"].max() / 2][0])
