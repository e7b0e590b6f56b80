"""Margins that keep each station's own law and interpolate between stations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from condsim.core.checks import Floats
from condsim.core.errors import InputError
from condsim.margins.base import GEVMargins, Margins, Sites
from condsim.margins.gev_likelihood import STATION_SHAPES, l_moment_estimate
from condsim.margins.interpolation import Neighbours
from condsim.margins.trend import SURFACES


@dataclass(frozen=True, repr=False)
class InterpolatedMargins(Margins):
    """``places`` holds x, y and covariates by column; ``terms`` lists each GEV parameter's covariates."""

    stations: list[str]
    places: dict[str, list[float]]
    terms: dict[str, list[str]]
    own: list[list[float]]  # each station's numbers, as its subclass defines them
    units: str = ""
    minima: bool = False

    def __post_init__(self) -> None:
        try:
            sound = (
                len(self._table) == len(self.own) > 0
                and np.isfinite(self._table[["x", "y", *self.covariates]].to_numpy()).all()
                and all(np.isfinite(numbers).all() and self._is_law(numbers) for numbers in self.own)
            )
        except (ValueError, TypeError, KeyError):
            sound = False
        if not sound:
            raise InputError(
                f"The {self.kind} margins are damaged: their stations do not match. Fit them again."
            )

    def __repr__(self) -> str:
        return f"{type(self).__name__}({len(self.own)} stations, units={self.units!r}, minima={self.minima})"

    def _is_law(self, numbers: list[float]) -> bool:
        raise NotImplementedError

    @cached_property
    def _table(self) -> pd.DataFrame:
        return pd.DataFrame(self.places, index=pd.Index(self.stations, dtype=object), dtype=float)

    @property
    def covariates(self) -> tuple[str, ...]:
        names = dict.fromkeys(name for surface in SURFACES for name in self.terms[surface])
        return tuple(name for name in names if name not in ("x", "y"))

    def without(self, stations: Sequence[str]) -> Self:
        """The margins as they would be had these stations not been measured."""
        hidden = set(stations)
        kept = [row for row, name in enumerate(self.stations) if name not in hidden]
        if not kept:
            raise InputError("None of the given stations has margins of its own. Give more stations.")
        return replace(
            self,
            stations=[self.stations[row] for row in kept],
            places={name: [column[row] for row in kept] for name, column in self.places.items()},
            own=[self.own[row] for row in kept],
        )

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, **{item.name: getattr(self, item.name) for item in fields(self)}}


class StationGEV(InterpolatedMargins, GEVMargins):
    """A GEV law for each station: ``own`` is its loc, scale and shape."""

    kind = "station-gev"

    def _is_law(self, numbers: list[float]) -> bool:
        return len(numbers) == 3 and numbers[1] > 0

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.own, index=pd.Index(self.stations, name="station"), columns=list(SURFACES))

    def parameters(self, sites: Sites) -> tuple[Floats, Floats, Floats]:
        near, (loc, scale, shape) = Neighbours.find(self._table, sites), np.array(self.own).T
        lowest, highest = min(shape.min(), STATION_SHAPES[0]), max(shape.max(), STATION_SHAPES[1])
        return (
            near.interpolate(loc, self.terms["loc"]),
            np.exp(near.interpolate(np.log(scale), self.terms["scale"])),
            np.clip(near.interpolate(shape, self.terms["shape"]), lowest, highest),
        )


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
            u = -np.log(-np.log(rankdata(record)[first] / (record.size + 1)))
            variates.append(np.expm1(shape * u) / shape)
            values.append(distinct)
        return _Curves(shape, variates, values, loc, scale)

    def _locate(self, sites: Sites) -> tuple[Neighbours, Floats, Floats]:
        near, curves = Neighbours.find(self._table, sites), self._curves
        scale = np.exp(near.interpolate(np.log(curves.scale), self.terms["scale"]))
        return near, near.interpolate(curves.loc, self.terms["loc"]), scale

    def _standard(self, variate: np.ndarray, near: Neighbours) -> np.ndarray:
        rows = np.broadcast_to(near.rows, (variate.shape[-1], near.rows.shape[1]))
        weights = np.broadcast_to(near.weights, rows.shape)
        total = np.zeros(variate.shape)
        for row, sites, slots in _uses(rows, weights):
            total[..., sites] += weights[sites, slots] * self._curves.standard(row, variate[..., sites])
        return total

    def from_frechet(self, z: Any, sites: Sites = None) -> Floats:
        (near, loc, scale), shape = self._locate(sites), self._curves.shape
        with np.errstate(divide="ignore", over="ignore"):
            variate = np.expm1(shape * np.log(z)) / shape * np.ones(loc.shape)
        values = loc + scale * self._standard(variate, near)
        return -values if self.minima else values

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
