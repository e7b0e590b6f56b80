"""Carry numbers known at the stations to any site, keeping each station's own."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from condsim.core.errors import InputError
from condsim.geo.sites import SAME_PLACE_KM, coordinates
from condsim.margins.base import Margins, covariate
from condsim.margins.estimation import SURFACES, Terms, design
from condsim.margins.sample import Sample

_NEIGHBOURS = 8


@dataclass(frozen=True)
class Neighbours:
    """Inverse-distance weights that fall to zero at the next station out, so that maps have no seams.

    The weights are positive and sum to 1, so an interpolated scale stays positive and a quantile function
    stays increasing.
    """

    stations: pd.DataFrame
    sites: pd.DataFrame
    rows: np.ndarray  # (site, neighbour)
    weights: np.ndarray

    @classmethod
    def find(cls, stations: pd.DataFrame, sites: pd.DataFrame) -> "Neighbours":
        known, wanted = coordinates(stations), coordinates(sites)
        count = min(_NEIGHBOURS, len(known))
        distance, rows = KDTree(known).query(wanted, k=count + 1)
        distance, rows = np.maximum(distance, SAME_PLACE_KM), rows[:, :-1]
        weights = (1 / distance[:, :-1] - 1 / (distance[:, -1:] * (1 + 1e-9))) ** 2
        on_station = distance[:, 0] <= SAME_PLACE_KM
        weights[on_station] = distance[on_station, :-1] <= SAME_PLACE_KM
        if (shared := on_station & (weights.sum(axis=1) > 1)).any():
            # Two stations at one place: the name says which is meant.
            named = (
                stations.index.to_numpy()[rows[shared]] == sites.index[shared].astype(str).to_numpy()[:, None]
            )
            named &= weights[shared] > 0
            weights[shared] = np.where(named.any(axis=1, keepdims=True), named, weights[shared])
        return cls(stations, sites, rows, weights / weights.sum(axis=1, keepdims=True))

    def average(self, values: np.ndarray) -> np.ndarray:
        return (values[self.rows] * self.weights).sum(axis=1)

    def adjustment(self, values: np.ndarray, covariates: Sequence[str]) -> np.ndarray:
        """What a regression on the covariates adds where a site differs from its neighbours."""
        if not covariates:
            return np.zeros(len(self.sites))
        wanted = np.column_stack([covariate(self.sites, name) for name in covariates])
        known = design(self.stations, covariates)
        centre = known.mean(axis=0)
        slopes = np.linalg.lstsq(known - centre, values - values.mean())[0]
        return (wanted - centre) @ slopes - self.average((known - centre) @ slopes)

    def interpolate(self, values: np.ndarray, covariates: Sequence[str]) -> np.ndarray:
        return self.average(values) + self.adjustment(values, covariates)


@dataclass(frozen=True, repr=False)
class InterpolatedMargins(Margins):
    """``places`` holds x, y and covariates by column; ``terms`` lists each GEV parameter's covariates."""

    fitted = True
    stations: list[str]
    places: dict[str, list[float]]
    terms: dict[str, list[str]]
    own: list[list[float]]  # each station's numbers, as its subclass defines them
    units: str = ""
    minima: bool = False
    nonnegative: bool | None = None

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

    @classmethod
    def of(cls, sample: Sample, terms: Terms, own: list[list[float]], **more: Any) -> Self:
        columns = dict.fromkeys(["x", "y", *(name for surface in SURFACES for name in terms[surface])])
        places = {name: sample.sites[name].tolist() for name in columns}
        listed = {surface: list(terms[surface]) for surface in SURFACES}
        return cls(
            list(sample.sites.index),
            places,
            listed,
            own,
            sample.units,
            sample.minima,
            sample.nonnegative,
            **more,
        )

    def without(self, stations: Iterable[str]) -> Self:
        return self._keeping(self._rows_without(stations))

    def _rows_without(self, stations: Iterable[str]) -> list[int]:
        hidden = set(stations)
        kept = [row for row, name in enumerate(self.stations) if name not in hidden]
        if not kept:
            raise InputError("None of the given stations has margins of its own. Give more stations.")
        return kept

    def _keeping(self, kept: list[int], **more: Any) -> Self:
        return replace(
            self,
            **more,
            stations=[self.stations[row] for row in kept],
            places={name: [column[row] for row in kept] for name, column in self.places.items()},
            own=[self.own[row] for row in kept],
        ).placed(self.crs)
