"""Each draw with pooled margins of its own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from condsim.core.checks import Floats
from condsim.core.errors import InputError
from condsim.margins.base import Margins
from condsim.margins.climate import Climate, Errors
from condsim.margins.covariates import Located
from condsim.margins.l_moments import OpenGEV, Statistics
from condsim.margins.likeness import Likeness

_DRAWS_AT_ONCE = 256
_LARGEST_MOVE = 2.0  # of a station's log z; a linear correction is not to be trusted further


@dataclass(frozen=True, eq=False, repr=False)
class DrawnMargins(OpenGEV):
    """One draw of the margins, at the sites that it was made for."""

    table: Floats  # loc, scale and shape, by site
    units: str
    minima: bool
    nonnegative: bool | None
    varies_by_place = False

    def parameters_at(self, sites: pd.DataFrame | None) -> tuple[Floats, Floats, Floats]:
        if sites is not None and len(sites) != self.table.shape[1]:
            raise InputError("These margins were drawn for other sites. Draw them again.")
        return self.table[0], self.table[1], self.table[2]


@dataclass(frozen=True)
class PooledScatter:
    """`targets` and `stations` come with their best statistics; `values` are the event's.

    The field was drawn given the stations' z under the best margins. Other margins would have given the
    stations other z, and the field would have followed them. That move is kriged to the targets, so an error
    that a target shares with its neighbours cancels, and one that it does not share stays.
    """

    margins: OpenGEV
    statistics: Statistics
    climate: Climate
    likeness: Likeness
    targets: tuple[Located, Floats]
    stations: tuple[Located, Floats]
    values: Floats
    drift_error: float
    dependence_error: float

    @cached_property
    def _precision(self) -> np.ndarray:
        xy = self.stations[0].xy
        return np.linalg.inv(self.likeness.between(xy)) if len(xy) else np.empty((0, 0))

    def _gev(
        self, errors: Errors, drift: Floats, sites: Located, best: Floats
    ) -> tuple[Floats, Floats, Floats]:
        drawn = best[:, None] + errors.at(sites)
        drawn[0] += drift
        return self.statistics.gev(drawn)

    def _errors(self, count: int, rng: np.random.Generator) -> tuple[Errors, Floats]:
        return Errors(self.climate, count, rng), self.drift_error * rng.standard_normal((count, 1))

    def draws(self, count: int, rng: np.random.Generator) -> list[Margins]:
        (sites, best), margins = self.targets, self.margins
        tables, errors = np.empty((3, count, len(sites.xy))), self._errors(count, rng)
        for rows, part in self.climate.parts(sites, count):
            tables[..., rows] = self._gev(*errors, part, best[:, rows])
        return [
            DrawnMargins(tables[:, i], margins.units, margins.minima, margins.nonnegative)
            for i in range(count)
        ]

    def from_frechet(self, z: Floats, rng: np.random.Generator) -> Floats:
        with np.errstate(divide="ignore"):
            field = np.log(z)
        for start in range(0, len(field), _DRAWS_AT_ONCE):
            self._convert(field[start : start + _DRAWS_AT_ONCE], rng)
        return field

    def _convert(self, u: Floats, rng: np.random.Generator) -> None:
        """From log z to values, in place."""
        errors, (sites, best), stations = self._errors(len(u), rng), self.targets, self.stations[0]
        usual = self.margins.log_frechet(self.values, *self.statistics.gev(self.stations[1]))
        moves = self.margins.log_frechet(self.values, *self._gev(*errors, *self.stations)) - usual
        pulls = np.clip(moves, -_LARGEST_MOVE, _LARGEST_MOVE) @ self._precision
        centre, share = self._precision @ (usual - np.euler_gamma), self._precision.sum(axis=0)
        stretch = self.dependence_error * rng.standard_normal((len(u), 1))
        for rows, part in self.climate.parts(sites, len(u)):
            alike = self.likeness.at(cdist(stations.xy, part.xy).astype(np.float32))
            # Were the dependence other than estimated, the field would stray more or less from the stations.
            strayed = u[:, rows] - np.euler_gamma - centre @ alike
            moved = u[:, rows] + pulls @ alike + np.expm1(stretch * np.clip(share @ alike, 0, 1)) * strayed
            u[:, rows] = self.margins.values_of(moved, *self._gev(*errors, part, best[:, rows]))
