"""Each station's own record as its law."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from condsim.core.checks import Floats
from condsim.margins.base import Sites
from condsim.margins.estimation import Estimation
from condsim.margins.gev_likelihood import l_moment_estimate
from condsim.margins.interpolation import InterpolatedMargins, Neighbours
from condsim.margins.sample import FEWEST_YEARS


@dataclass(frozen=True)
class _Curves:
    """Each station's quantile function, piecewise linear in the GEV reduced variate of one regional shape."""

    shape: float
    variates: list[np.ndarray]
    values: list[np.ndarray]
    loc: np.ndarray
    scale: np.ndarray

    def standard(self, row: int, variate: np.ndarray) -> np.ndarray:
        """(value − loc)/scale, with slope 1 beyond the record."""
        inside = np.clip(variate, self.variates[row][0], self.variates[row][-1])
        value = np.interp(inside, self.variates[row], self.values[row])
        return (value - self.loc[row]) / self.scale[row] + variate - inside


class RankMargins(InterpolatedMargins):
    """Each station's own record as its law: the value of rank r among n has probability r/(n + 1).

    ``own`` is the sorted record (negated for minima). Beyond a record the law goes on as a GEV with the
    stations' median L-moment shape. Between stations, standardised quantile functions are averaged.
    """

    kind = "ranks"
    title = "Fitted by ranks"
    description = "Each station's own record, interpolated between stations."

    def own_parameters(self, station: str) -> float:
        return np.inf if station in self.stations else 0

    def _is_law(self, numbers: list[float]) -> bool:
        return len(numbers) >= 3 and min(numbers) < max(numbers)

    @cached_property
    def _curves(self) -> _Curves:
        records = [np.array(record) for record in self.own]
        shape = float(np.median([l_moment_estimate(record)[2] for record in records])) or 1e-12
        loc, scale, _ = np.array([l_moment_estimate(record, shape) for record in records]).T
        variates, values = [], []
        for record in records:
            distinct, first = np.unique(record, return_index=True)
            u = log_frechet_ranks(record[None])[0, first]
            variates.append(np.expm1(shape * u) / shape)
            values.append(distinct)
        return _Curves(shape, variates, values, loc, scale)

    def _locate(self, sites: Sites) -> tuple[Neighbours, Floats, Floats]:
        near, curves = Neighbours.find(self._table, self.placed_table(sites)), self._curves
        scale = np.exp(near.interpolate(np.log(curves.scale), self.terms["scale"]))
        return near, near.interpolate(curves.loc, self.terms["loc"]), scale

    def _standard(self, variate: np.ndarray, near: Neighbours) -> np.ndarray:
        rows = np.broadcast_to(near.rows, (variate.shape[-1], near.rows.shape[1]))
        weights = np.broadcast_to(near.weights, rows.shape)
        total = np.zeros(variate.shape)
        for row, sites, slots in _uses(rows, weights):
            total[..., sites] += weights[sites, slots] * self._curves.standard(row, variate[..., sites])
        return total

    def from_frechet(self, z: ArrayLike, sites: Sites = None) -> Floats:
        (near, loc, scale), shape = self._locate(sites), self._curves.shape
        with np.errstate(divide="ignore", over="ignore"):
            variate = np.expm1(shape * np.log(z)) / shape * np.ones(loc.shape)
        values = loc + scale * self._standard(variate, near)
        return self.floored(-values if self.minima else values)

    def frechet_unchecked(self, values: Floats, sites: Sites) -> Floats:
        (near, loc, scale), curves = self._locate(sites), self._curves
        target = ((-values if self.minima else values) - loc) / scale
        # A curve departs furthest from the identity at a knot, which brackets the root.
        reach = max(
            np.abs(curves.standard(row, knots) - knots).max() for row, knots in enumerate(curves.variates)
        )
        variate = target.copy()
        for halving in range(1, 46):
            variate += np.where(self._standard(variate, near) < target, reach, -reach) / 2**halving
        with np.errstate(divide="ignore", over="ignore"):
            return np.exp(np.log1p(np.maximum(curves.shape * variate, -1)) / curves.shape)


def _uses(rows: np.ndarray, weights: np.ndarray) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Each station, with the sites that draw on it and its slot among their neighbours."""
    sites, slots = np.nonzero(weights)
    stations = rows[sites, slots]
    order = np.argsort(stations, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(stations[order])) + 1):
        if group.size:
            yield int(stations[group[0]]), sites[group], slots[group]


class ByRank(Estimation):
    name, title, description, shortest = (
        "ranks",
        "Ranks (no distribution)",
        RankMargins.description,
        FEWEST_YEARS,
    )

    def prepare(self) -> None:
        own = [np.sort(record[~np.isnan(record)]).tolist() for record in self.sample.maxima]
        self.margins, self.u = (
            RankMargins.of(self.sample, self.terms, own),
            log_frechet_ranks(self.sample.maxima),
        )

    def correction(self, cross: np.ndarray) -> np.ndarray:
        return rank_correction(self.u, cross)


def plotting_positions(maxima: np.ndarray) -> np.ndarray:
    """r / (n + 1) for rank r of a row's n values. Ties share their mean rank, and gaps stay gaps."""
    lengths = (~np.isnan(maxima)).sum(axis=1, keepdims=True)
    return pd.DataFrame(maxima).rank(axis=1).to_numpy() / (lengths + 1)


def log_frechet_ranks(maxima: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(-np.log(-np.log(plotting_positions(maxima))))


def rank_correction(u: np.ndarray, cross: np.ndarray) -> np.ndarray:
    total = np.zeros((len(cross), u.shape[1]))
    for row, years in enumerate(~np.isnan(u)):
        record = u[row, years]
        by_probability = cross[:, row, years] * np.exp(record + np.exp(-record))
        raises = np.sign(record[:, None] - record) / 2  # a year raises the rank of every larger value
        total[:, years] += by_probability @ (raises - raises.mean(axis=1, keepdims=True)) / (record.size + 1)
    return total
