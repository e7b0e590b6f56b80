"""The sites of a simulation, and the semivariogram between any two of them.

Sites are numbered: stations, then scattered targets, then the cells of a lattice row by row. The first two kinds
are *points*, which each get a row of γ; cells share one table of lags, so a grid needs no dense matrix.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.models import Model
from condsim.sampling.compiled import light_routine


@dataclass(frozen=True)
class Lattice:
    """`shape` is (rows, columns); `corner` and `step` are (x, y)."""

    shape: tuple[int, int]
    corner: tuple[float, float]
    step: tuple[float, float]

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def cells(self) -> Floats:
        rows, columns = np.indices(self.shape).reshape(2, -1)
        return np.column_stack([columns, rows]) * self.step + self.corner

    def lag_table(self, model: Model) -> Floats:
        """γ at every lag, with the zero lag in the middle."""
        rows, columns = (np.arange(1.0 - count, count) for count in self.shape)
        return model.gamma(lag_lengths(model, columns * self.step[0], rows * self.step[1]))


def lag_lengths(model: Model, x: Floats, y: Floats) -> Floats:
    """The isotropic length of every lag (x[j], y[i])."""
    (xu, xv), (yu, yv) = model.isotropic(np.eye(2))
    return np.sqrt((x * xu + y[:, None] * yu) ** 2 + (x * xv + y[:, None] * yv) ** 2)


class Gamma(NamedTuple):
    """rows[point, site], or between two cells table[centre + lag[a] − lag[b]]."""

    rows: Floats
    table: Floats
    lag: Integers


@light_routine
def gamma_between(rows: Floats, table: Floats, lag: Integers, a: int, b: int) -> float:
    if min(a, b) < len(rows):
        return rows[min(a, b), max(a, b)]
    return table[len(table) // 2 + lag[a] - lag[b]]


@dataclass(frozen=True, eq=False)
class Layout:
    model: Model
    points: Floats
    stations: int
    lattice: Lattice | None = None

    @cached_property
    def sites(self) -> Floats:
        return np.vstack([self.points, self.lattice.cells()]) if self.lattice else self.points

    @cached_property
    def gamma(self) -> Gamma:
        rows = self.model.gamma_between(self.points, self.sites)
        lag = np.zeros(len(self.sites), np.int32)
        if not self.lattice:
            return Gamma(rows, np.zeros(1), lag)
        row, column = np.indices(self.lattice.shape).reshape(2, -1)
        lag[len(self.points) :] = row * (2 * self.lattice.shape[1] - 1) + column
        return Gamma(rows, self.lattice.lag_table(self.model).ravel(), lag)
