"""What looks wrong in an event or its targets, though it can be simulated. `Event` refuses what cannot."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from condsim.core.checks import Floats
from condsim.core.errors import DataWarning
from condsim.core.wording import name_stations
from condsim.geo.grid import Grid
from condsim.margins import Margins

_ABSURD_YEARS = 1e6
# A heavy tail makes even 999 mm merely rare, so the usual codes for a gap are doubted sooner.
_CODES, _CODE_YEARS = (99.9, 999, 999.9, 9999, 9999.9, 99999), 1e3


def doubtful_values(stations: pd.DataFrame, values: Floats, margins: Margins, one_storm: bool = False) -> str:
    """A sentence on values that the margins allow but all but rule out; empty if there are none."""
    if not len(values) or margins.logarithmic:
        return ""
    z = margins.frechet_unchecked(values, stations)
    years = np.where(np.isin(abs(values), _CODES), _CODE_YEARS, _ABSURD_YEARS)
    odd = (((z < 1 / np.log(years)) & (not one_storm)) | (z > years)) & (z > 0) & np.isfinite(z)
    if not odd.any():
        return ""
    return (
        f"{name_stations(stations.index[odd])}: by the margins, a value such as {values[odd][0]:g} comes less "
        f"than once in {years[odd].min():,.0f} years. Look for a typing error, a missing-value code or other units."
    )


def covariate_gaps(margins: Margins, targets: Grid | pd.DataFrame) -> str:
    """A sentence on the targets that stay blank for want of a covariate; empty if there are none."""
    on_grid = isinstance(targets, Grid)
    sites = targets.active_sites() if isinstance(targets, Grid) else targets
    gaps = sites.filter(margins.covariates).isna()
    lacking = sites[gaps.any(axis=1)]
    if not (blank := len(lacking) and np.isnan(margins.from_frechet(np.ones(len(lacking)), lacking)).sum()):
        return ""
    return (
        f"{blank:,} of {len(sites):,} {'grid cells' if on_grid else 'targets'} have no "
        f"{' or no '.join(gaps.columns[gaps.any()])}, which the margins need, and are left blank. "
        + ("Use a raster that covers them, or mask them." if on_grid else "Fill in that column.")
    )


def distorted_distances(crs: str | None, stations: pd.DataFrame | None, targets: Grid | pd.DataFrame) -> str:
    if crs is None:
        return ""
    from condsim.geo.projection import distortion_remark

    tables = [stations, targets.active_sites() if isinstance(targets, Grid) else targets]
    x, y = np.concatenate([table[["x", "y"]] for table in tables if table is not None]).T
    return distortion_remark(x, y, crs)


def convergence_words(diagnostics: Mapping[str, Any]) -> tuple[str, bool]:
    """A short sentence on a run's chains, from the attributes of its draws, and whether they settled."""
    if not (diagnostics["converged"] and diagnostics.get("map_converged", True)):
        return "The chains did not converge.", False
    return "The chains converged." if diagnostics["thin"] else "No chains were needed.", True


def warn_of(doubts: Iterable[str]) -> list[str]:
    """Warn the caller's caller of each sentence that is not empty, and return those."""
    for sentence in (said := list(filter(None, doubts))):
        warnings.warn(sentence, DataWarning, stacklevel=3)
    return said
