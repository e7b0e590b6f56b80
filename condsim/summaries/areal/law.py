"""How often a storm's mean over an area passes a depth.

A storm is a shape W times a size r (see `sampling.one_storm.shapes`). Its mean in physical units rises with r, and
passes u from r*(W, u) on. So storms pass u at the yearly rate E[1/r*], which a sample of shapes estimates.
"""

from functools import cached_property, partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from condsim.core.checks import Floats, Integers, float_array
from condsim.core.errors import InputError
from condsim.geo.sites import coordinates
from condsim.margins import Margins
from condsim.models import Model, laws
from condsim.sampling.one_storm.shapes import StormShapes
from condsim.sampling.randomness import Stream, stream
from condsim.simulation.batches import guarded
from condsim.simulation.storm_scale import StormScale, is_amount
from condsim.summaries.areal.areas import MOST_PLACES, Area

LONGEST_YEARS = 10_000
STORMS = 4000
# Each site's margins are tabulated at nodes of log z, so a storm's depth at every size is a sum of table entries.
_NODES_PER_UNIT, _NODES_PER_SIZE = 32, 8
_LOG_SHAPES, _LOG_SIZES = (-14, 8), (-4, 16)
LOG_SIZES = np.arange(_LOG_SIZES[0], _LOG_SIZES[1] + 0.01, _NODES_PER_SIZE / _NODES_PER_UNIT)
_LOG_Z = np.arange(*(np.add(_LOG_SHAPES, _LOG_SIZES) * _NODES_PER_UNIT + [0, 1])) / _NODES_PER_UNIT


def checked_years(years: ArrayLike) -> Floats:
    numbers = float_array(years, "The return periods").ravel()
    if not numbers.size or not ((numbers >= 1.01) & (numbers <= LONGEST_YEARS)).all():
        raise InputError(f"Give one or more return periods, each from 1.01 to {LONGEST_YEARS:,} years.")
    return numbers


def yearly_rate(years: Floats) -> Floats:
    return -np.log1p(-1 / years)


class DepthCurves:
    """Each storm's severity (its depth; for minima, the negative) at LOG_SIZES."""

    def __init__(self, table: Floats, weights: Floats, z: Floats) -> None:
        with np.errstate(divide="ignore"):
            position = (np.log(z.T).clip(*_LOG_SHAPES) - _LOG_SHAPES[0]) * _NODES_PER_UNIT
        self._nodes: Integers = np.rint(position).astype(np.intp, order="C")
        self._weights, self.curves = weights, np.zeros((len(z), len(LOG_SIZES)))
        reach = (len(LOG_SIZES) - 1) * _NODES_PER_SIZE + 1
        for column, weight, nodes in zip(table.T, weights, self._nodes, strict=True):
            self.curves += (weight * sliding_window_view(column, reach)[:, ::_NODES_PER_SIZE])[nodes]

    def crossing(self, severity: float | Floats) -> tuple[Floats, Floats]:
        """Each storm's log r*, infinite if it never gets there; and its derivative in the severity."""
        after = (self.curves < np.reshape(severity, (-1, 1))).sum(axis=1)
        rows, upper = np.arange(len(after)), after.clip(1, len(LOG_SIZES) - 1)
        below, above = self.curves[rows, upper - 1], self.curves[rows, upper]
        slope = (LOG_SIZES[1] - LOG_SIZES[0]) / np.where(after == upper, above - below, np.inf)
        log_size = LOG_SIZES[upper - 1] + (severity - below) * slope
        return np.where(after > upper, np.inf, log_size), slope

    def rate(self, severity: float) -> float:
        return float(np.exp(-self.crossing(severity)[0]).mean())

    def solve(self, rate: float) -> float:
        low, high = self.curves[:, 0].min(), self.curves[:, -1].max()
        # Depths may span many orders of magnitude, so narrow the bracket by sizes first.
        for edge in self.curves.mean(axis=0)[LOG_SIZES.searchsorted(np.array([-2, 2]) - np.log(rate))]:
            low, high = (edge, high) if self.rate(edge) > rate else (low, min(edge, high))
        return float(brentq(lambda u: self.rate(u) - rate, low, high, xtol=1e-12 * (high - low), rtol=1e-9))

    def shares(self, severity: float) -> Floats:
        """The chance that a storm of exactly this severity has each shape."""
        log_size, slope = self.crossing(severity)
        shares = np.exp(-log_size) * slope
        return shares / shares.sum()

    def error(self, severity: float) -> float:
        """The Monte Carlo error of a solved severity."""
        log_size, slope = self.crossing(severity)
        rates = np.exp(-log_size)
        return float(rates.std() / np.sqrt(len(rates)) / (rates * slope).mean())

    def influence(self, severity: float, stride: int) -> Floats:
        """(node, site): the derivative of a solved severity in a table that has only every `stride`th node."""
        shares = self.shares(severity)
        shift = (self.crossing(severity)[0].clip(*_LOG_SIZES) - _LOG_SIZES[0]) * _NODES_PER_UNIT
        nodes, sites = len(_LOG_Z[::stride]), len(self._weights)
        position = ((self._nodes + shift) / stride).clip(max=nodes - 1.000001)
        node = position.astype(np.intp)
        ahead, cells = (position - node) * shares, (node * sites + np.arange(sites)[:, None]).ravel()
        total = np.bincount(cells, (shares - ahead).ravel(), nodes * sites)
        total += np.bincount(cells + sites, ahead.ravel(), nodes * sites)
        return total.reshape(nodes, sites) * self._weights


class ArealLaw:
    """The law of the largest mean that one storm gives an area in a year."""

    def __init__(self, area: Area, seed: int, places: int = MOST_PLACES) -> None:
        self.whole, (self.area, self.rows), self.seed = area, area.thinned(places), seed
        self.sign = -1.0 if area.margins.minima else 1.0
        self.scale = StormScale(
            area.margins, self.area.sites, area.model.nu, is_amount(area.margins, area.sites)
        )
        self.whole_scale = self.scale.at(area.sites)
        self._table = self.table(area.margins)
        self._flat = self.curves_of(np.ones((1, len(self.rows))))

    def table(self, margins: Margins, stride: int = 1) -> Floats:
        """(node, site) severities."""
        z = np.exp(_LOG_Z[::stride, None])
        return self.sign * self.scale.values(z, partial(margins.from_frechet, sites=self.area.sites))

    def curves_of(self, z: Floats) -> DepthCurves:
        """Of storms with these Fréchet values at the area's places, at size 1."""
        return DepthCurves(self._table, self.area.weights, z)

    def sample(self, model: Model, storms: int, spread: float = 1.0) -> DepthCurves:
        """The same random numbers serve every model, and the area enlarged `spread` times."""
        shapes = guarded(StormShapes, model, spread * coordinates(self.area.sites), self.area.weights)
        return self.curves_of(
            laws.from_working(shapes.draw(storms, stream(self.seed, Stream.AREAS)), model.nu)
        )

    @cached_property
    def curves(self) -> DepthCurves:
        return self.sample(self.area.model, STORMS)

    def point_levels(self, years: Floats) -> Floats:
        """The area's mean of the return levels at points."""
        return self.whole_scale.values(1 / yearly_rate(years)[:, None]) @ self.whole.weights

    def severities(self, years: Floats, curves: DepthCurves | None = None) -> Floats:
        return np.array([(curves or self.curves).solve(rate) for rate in yearly_rate(years)])

    def levels(self, years: Floats, severities: Floats | None = None) -> Floats:
        """As a departure from a storm that is equally rare everywhere, which cancels the tables' rounding."""
        severities = self.severities(years) if severities is None else severities
        return self.point_levels(years) + self.sign * (severities - self.severities(years, self._flat))
