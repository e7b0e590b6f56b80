"""Tables of places: x and y in km, covariates, and an index that names each row in messages."""

from typing import Any

import numpy as np
import pandas as pd

from condsim.core.checks import Floats, float_array
from condsim.core.errors import InputError
from condsim.geo.places import crs_of, located

SAME_PLACE_KM = 1e-6


def site_table(sites: Any, kind: str) -> pd.DataFrame:
    """Turn an (n, 2) array, an (n,) array on a line, or a table with x and y into a checked table.

    `kind` is "station" or "target", and becomes the name of the index.
    """
    if isinstance(sites, pd.DataFrame):
        sites = located(sites)
        if "x" not in sites:
            raise InputError(
                f"The table of {kind}s needs the columns x and y, in km; read_stations makes one."
            )
        table = pd.DataFrame(sites.drop(columns="geometry", errors="ignore"))
        table.attrs = sites.attrs | ({"crs": crs} if (crs := crs_of(sites)) else {})
        table["x"] = float_array(table["x"], f"The {kind}s' x")
        table["y"] = float_array(table["y"], f"The {kind}s' y") if "y" in table else 0.0
    else:
        xy = float_array(sites, f"The {kind}s' coordinates")
        if xy.ndim > 2 or (xy.ndim == 2 and xy.shape[1] not in (1, 2)):
            raise InputError(
                f"The {kind}s have shape {xy.shape}. Give an (n, 2) array of x and y, or an (n,) array for a line."
            )
        on_plane = xy.ndim == 2 and xy.shape[1] == 2
        table = pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1]} if on_plane else {"x": xy.ravel(), "y": 0.0})
    table = table.rename_axis(kind) if table.index.nlevels == 1 else table.reset_index().rename_axis(kind)
    unplaced = ~np.isfinite(coordinates(table)).all(axis=1)
    if unplaced.any():
        raise InputError(
            f"{name_site(table, int(unplaced.argmax()))} has a missing or infinite coordinate. "
            f"Give its x and y, or remove the {kind}."
        )
    return table


def is_line(sites: Any) -> bool:
    """Whether `sites`, as the user gave them, have one coordinate each."""
    if isinstance(sites, pd.DataFrame):
        return "y" not in sites and "geometry" not in sites
    return np.ndim(sites) < 2 or np.shape(sites)[1] == 1


def coordinates(table: pd.DataFrame) -> Floats:
    return np.column_stack([table["x"].to_numpy(float), table["y"].to_numpy(float)])


def name_site(table: pd.DataFrame | None, row: int) -> str:
    """How a message opens when it speaks of one row."""
    if table is None:
        return f"Site {row}"
    if table.index.name == "cell":
        return f"The cell at ({table['x'].iloc[row]:g}, {table['y'].iloc[row]:g}) km"
    return f"{'Target' if table.index.name == 'target' else 'Station'} {table.index[row]}"
