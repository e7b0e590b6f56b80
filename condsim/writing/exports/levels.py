"""Return levels with their limits, as maps and as a table."""

import pandas as pd
import xarray as xr

from condsim.writing.exports.tables import placed

_PARTS = {"estimate": "", "lower": "_lower", "upper": "_upper"}


def level_bands(levels: xr.Dataset) -> xr.Dataset:
    """A (y, x) map for each return period and each of its limits, named like level_100 and level_100_lower."""
    units, bands = levels.attrs["units"], {}
    for years in levels["years"].to_numpy():
        for part, ending in _PARTS.items():
            title = f"The {years:g}-year level{f': {part} limit' * bool(ending)}"
            band = levels[part].sel(years=years, drop=True)
            bands[f"level_{years:g}{ending}".replace(".", "p")] = band.assign_attrs(
                long_name=title, units=units
            )
    return xr.Dataset(bands)


def levels_table(levels: xr.Dataset, sites: pd.DataFrame, crs: str | None) -> pd.DataFrame:
    """A row for each of the sites and each return period."""
    rows = levels[list(_PARTS)].reset_coords(drop=True).to_dataframe(["site", "years"]).reset_index("years")
    places = placed(sites.filter(["x", "y", "name"]), crs)
    table = places.loc[places.index.repeat(levels.sizes["years"])]
    return table.assign(
        **{str(name): column.to_numpy() for name, column in rows.items()}, units=levels.attrs["units"]
    )
