"""Refit the dependence to single storms, so that each gauge is best foretold by the others."""

from dataclasses import dataclass, replace
from threading import Event
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special
from scipy.optimize import minimize
from scipy.spatial import KDTree

from condsim.core.checks import Floats, Integers
from condsim.core.errors import InputError
from condsim.geo.sites import coordinates
from condsim.inference.dependence import Dependence
from condsim.inference.pairs import all_pairs
from condsim.margins import Margins
from condsim.margins.sample import as_sample
from condsim.models import Model, laws
from condsim.models.base import DEFAULT_CORRELATION
from condsim.parallel.stopping import check_stop
from condsim.reading.records.days import wettest_days
from condsim.sampling.one_storm.at_stations import BoundedStorm
from condsim.sampling.storms.station_laws import station_laws
from condsim.simulation.batches import guarded
from condsim.simulation.frame import common_frame
from condsim.simulation.storm_scale import StormScale, is_amount

DAYS = 60
_MOST_STATIONS = 80
_FEWEST_WET, _FEWEST_VALUES = 4, 60
_STATIONS_FOR_ANISOTROPY = 15
_REFITTED = ("range", "smooth", "nugget", "ratio", "angle")
_NEAREST_KM = 1e-3


@dataclass(frozen=True)
class _Day:
    """Working-scale values at some stations. Where `faint`, `bound` is an upper bound and `y` a draw below it."""

    rows: Integers
    bound: Floats
    faint: Integers
    y: Floats

    def redrawn(self, gamma: Floats, nu: float, rng: np.random.Generator) -> Self:
        if not self.faint.any():
            return self
        storm = BoundedStorm(
            gamma[np.ix_(self.rows, self.rows)], np.where(self.faint, -np.inf, self.bound), self.bound, nu
        )
        return replace(self, y=storm.draw(storm.start(rng), 1, 15, rng)[0])

    def log_score(self, gamma: Floats, nu: float) -> float:
        """The log density of each station given all the others, or the log chance of its bound, summed."""
        law, y = station_laws(gamma[self.rows][:, self.rows], self.y, nu), self.y
        pull, stiffness = law.precision @ y, np.diag(law.precision)
        centre, variance = y - (pull - law.linear) / stiffness, 1 / stiffness
        if laws.is_student(nu):
            dof = len(y) + nu - 1
            variance *= np.maximum(y @ pull - pull**2 / stiffness, 1e-300) / dof
        t = (self.bound - centre) / np.sqrt(variance)
        if laws.is_student(nu):
            below, density = np.log(special.stdtr(dof, t) + 1e-300), -(dof + 1) / 2 * np.log1p(t * t / dof)
        else:
            below, density = special.log_ndtr(t), -t * t / 2
        return float(np.where(self.faint, below, density - np.log(variance) / 2).sum())


def fit_storms(
    records: xr.Dataset,
    model: Model,
    margins: Margins,
    days: pd.DataFrame | None = None,
    *,
    stop: Event | None = None,
) -> Model:
    """Refit a model's dependence to the wettest days, for `simulate_storm`.

    It maximises the leave-one-out likelihood of the days' totals, in the range, smoothness and nugget, and
    with 15 stations or more in the anisotropy. Keep the annual model for return periods and design rainfall.

    Args:
        records: From `read_records`, read from a daily or finer series. The 80 most central stations are used.
        model: The one fitted to their annual maxima.
        margins: Those of the annual maxima.
        days: Totals by day and station, to use instead of the records' 60 wettest days.
        stop: Setting it from another thread raises `Stopped`.

    Returns:
        A model of the same kind.

    Examples:
        >>> records = condsim.load_example("colorado").records.isel(station=slice(8))
        >>> condsim.fit_storms(records, condsim.BrownResnick(25, 1), condsim.GEV(30, 10))
        Traceback (most recent call last):
        condsim.core.errors.InputError: These records hold no days to refit to. Read a daily series, ...
    """
    totals = wettest_days(records, DAYS) if days is None else days.rename(columns=str)
    if totals.empty:
        raise InputError(
            "These records hold no days to refit to. Read a daily series, or keep the annual model."
        )
    crs, model, sites, _ = common_frame(model, margins, as_sample(records).sites)
    assert sites is not None
    sites = _central(sites[sites.index.isin(totals.columns[totals.count() > 0])])
    storms = _storms(totals[sites.index].to_numpy(float), sites, margins, model.nu) if len(sites) else []
    if sum((~day.faint).sum() for day in storms) < _FEWEST_VALUES:
        raise InputError(
            f"Too few totals to refit to: it takes {_FEWEST_VALUES}, on days with {_FEWEST_WET} wet stations or "
            "more. Add stations, or keep the annual model."
        )
    return guarded(_refit, model, coordinates(sites), storms, stop).placed(crs or model.crs)


def _central(sites: pd.DataFrame) -> pd.DataFrame:
    """And one of any that share a place."""
    twins = KDTree(coordinates(sites)).query_pairs(_NEAREST_KM, output_type="ndarray")
    sites = sites.drop(sites.index[twins[:, 1]])
    away = np.hypot(sites["x"] - sites["x"].median(), sites["y"] - sites["y"].median())
    return sites.iloc[np.sort(np.argsort(away.to_numpy())[:_MOST_STATIONS])]


def _storms(totals: Floats, sites: pd.DataFrame, margins: Margins, nu: float) -> list[_Day]:
    z, faint = StormScale(margins, sites, nu, is_amount(margins, sites, totals)).frechet(totals)
    days = []
    for values, is_faint in zip(z, faint, strict=True):
        rows = np.flatnonzero(np.isfinite(values))
        if (~is_faint[rows]).sum() >= _FEWEST_WET:
            y = laws.to_working(values[rows], nu)
            days.append(_Day(rows, y, is_faint[rows], y))
    return days


def _refit(model: Model, xy: Floats, days: list[_Day], stop: Event | None) -> Model:
    """Dry gauges are filled in under the latest model, in two rounds."""
    anisotropy = len(xy) >= _STATIONS_FOR_ANISOTROPY
    free = _REFITTED if anisotropy else _REFITTED[:3]
    held = {name: getattr(model, name) for name in model.parameters if name not in free}
    correlation = getattr(model, "correlation", DEFAULT_CORRELATION)
    dependence = Dependence.choose(type(model), correlation, True, anisotropy, held, all_pairs(xy))
    rng, count = np.random.default_rng(0), sum(len(day.rows) for day in days)

    def cost(point: Floats) -> float:
        check_stop(stop)
        gamma = dependence.build(point).gamma_between(xy, xy)
        try:
            return -sum(day.log_score(gamma, model.nu) for day in days) / count
        except np.linalg.LinAlgError:
            return 1e6

    point = min(dependence.starts(), key=cost)
    for _ in range(2):
        days = [day.redrawn(model.gamma_between(xy, xy), model.nu, rng) for day in days]
        box = list(zip(*dependence.box(), strict=True))
        point = minimize(cost, point, method="L-BFGS-B", bounds=box, options={"ftol": 1e-5, "eps": 1e-5}).x
        model = dependence.build(point)
    return model
