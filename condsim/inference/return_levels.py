"""Return levels with confidence limits, at points and on grids."""

import warnings

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from condsim.core import limits
from condsim.core.checks import Floats, finite_number, float_array
from condsim.core.errors import DataWarning, InputError
from condsim.geo.grid import Grid
from condsim.geo.places import crs_of
from condsim.geo.sites import site_table
from condsim.inference.result import Fit
from condsim.margins import Margins
from condsim.simulation.checks import covariate_gaps, warn_of
from condsim.simulation.results import TargetAxes

USUAL_YEARS = (2, 5, 10, 25, 50, 100, 200, 500, 1000)


def return_levels(
    fit: Fit,
    targets: Grid | pd.DataFrame | ArrayLike,
    years: ArrayLike = USUAL_YEARS,
    level: float = 0.9,
    *,
    year: int | None = None,
) -> xr.Dataset:
    """The values passed once in so many years on average, with confidence limits.

    With pooled margins the limits hold at places without a gauge. With `trend` margins they take the
    surfaces to be right, so they are too narrow. Other margins have no limits, which are then NaN.

    Args:
        fit: What `fit` or `read_model` gives.
        targets: A grid, a table with x and y in km and any covariates, or an (n, 2) array.
        years: Return periods, each longer than 1 year.
        level: The share of the time that the limits hold the truth.
        year: Whose climate, if the margins follow a trend; by default the last year of the records.

    Returns:
        `estimate`, `lower` and `upper` in the records' units, by `years` and `site`, or `years`, `y` and `x`.
        For minima, they are the values undercut so seldom.

    Examples:
        >>> fit = condsim.load_example("colorado").fit
        >>> levels = condsim.return_levels(fit, [[0, 0]], years=[10, 100])
        >>> bool((levels.lower < levels.estimate).all() and (levels.estimate < levels.upper).all())
        True
    """
    if not isinstance(fit, Fit):
        raise InputError(
            "return_levels needs a fit, as `fit` or `read_model` gives. Margins have `return_level`."
        )
    if not 0 < finite_number(level, "level") < 1:
        raise InputError(f"level is {level:g}; it must lie between 0 and 1, such as 0.9.")
    periods = np.atleast_1d(float_array(years, "years"))
    if periods.ndim > 1 or not periods.size or not ((periods > 1) & np.isfinite(periods)).all():
        raise InputError("years must list return periods longer than 1 year, such as [10, 100].")
    margins = fit.margins.in_year(year)
    places = targets if isinstance(targets, Grid) else site_table(targets, "target")
    sites = places.active_sites() if isinstance(places, Grid) else places
    if not len(sites):
        raise InputError("There are no targets. Give a Grid, or an (m, 2) array of places.")
    limits.check_limit(200 * periods.size * len(sites), limits.RESULT_BYTES, "bytes", "Ask for fewer years.")
    z = -1 / np.log1p(-1 / periods[:, None])
    estimate = margins.from_frechet(z, sites)
    ends = margins.limits(z, sites, level) or _limits_of_coefficients(fit, margins, z, sites, level)
    warn_of([covariate_gaps(margins, places), _year_ignored(margins, year)])
    layers = np.full(
        (3, periods.size, places.active.size if isinstance(places, Grid) else len(sites)), np.nan
    )
    layers[..., places.active.ravel() if isinstance(places, Grid) else slice(None)] = estimate, *ends
    axes, crs = TargetAxes(places), crs_of(places) or fit.crs
    attrs = {"level": level, "units": margins.units} | ({"crs": crs} if crs else {})
    if margins.change is not None:
        attrs["year"] = margins.year or margins.change.last_year
    variables = {
        name: axes.variable(layer, "years", units=margins.units)
        for name, layer in zip(("estimate", "lower", "upper"), layers, strict=True)
    }
    labels = periods.astype(int) if (periods % 1 == 0).all() else periods
    return xr.Dataset(variables, axes.coords, attrs).assign_coords(years=labels)


def _year_ignored(margins: Margins, year: int | None) -> str:
    if year is None or margins.change is not None:
        return ""
    return f'These margins are the same in every year, {year} included. Fit pooled margins with trend="year".'


def _limits_of_coefficients(
    fit: Fit, margins: Margins, z: Floats, sites: pd.DataFrame, level: float
) -> tuple[Floats, Floats]:
    """By the delta method."""
    estimate, errors = margins.from_frechet(z, sites), fit.std_errors
    names = [name for name in fit.params if name not in fit.model.parameters and errors[name] > 0]
    if not names:
        message = (
            'These margins have no measure of their uncertainty, so no limits. Fit with margins="pooled".'
        )
        warnings.warn(message, DataWarning, stacklevel=3)
        return estimate * np.nan, estimate * np.nan
    steps = np.array([1e-5 * errors[name] for name in names])
    moved = [margins.at({name: fit.params[name] + step}) for name, step in zip(names, steps, strict=True)]
    changes = np.array([other.from_frechet(z, sites) - estimate for other in moved])
    covariance = fit.covariance.loc[names, names].to_numpy() / np.outer(steps, steps)
    error = np.sqrt(np.maximum((np.tensordot(covariance, changes, 1) * changes).sum(axis=0), 0))
    reach = (
        stdtrit(min(fit.error_freedom.get(name, fit.n_years - 1) for name in names), (1 + level) / 2) * error
    )
    return margins.floored(estimate - reach), estimate + reach
