"""Completing a proposal that has survived its screen, and checking it at every site.

The sum of `completion` has a term for each known site at each site. Most of step 3's own work lies there, so it has a
copy of γ of its own: in stretches that run along the lattice's rows, and in single precision where that suffices.
"""

from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.sampling.compiled import light_routine
from condsim.sampling.fields.base import Matrix
from condsim.sampling.fields.layout import Layout
from condsim.sampling.lanes import add_product, load, store, zeros

WIDE = 8 + 16 + 32  # as many sums as the registers hold


class Stretches(NamedTuple):
    """γ from site s to the points begins at values[starts[0, s]].

    To row r of the lattice, it begins at values[starts[1, s] + 2·columns·r].
    """

    values: Matrix
    starts: Integers
    points: int
    columns: int


def arrange_stretches(layout: Layout, dtype: type) -> Stretches:
    gamma, (points, sites) = layout.gamma, layout.gamma.rows.shape
    rows, columns = layout.lattice.shape if layout.lattice else (0, 1)
    # A row of lags is twice as long as the lattice's, so the points' rows lie side by side in pairs.
    pairs, lags, stride = (points + 1) // 2, max(2 * rows - 1, 0), 2 * columns
    values = np.zeros(sites * points + (pairs * rows + lags) * stride + WIDE, dtype)
    values[: sites * points].reshape(sites, points)[:] = gamma.rows.T
    lattice = values[sites * points : -WIDE].reshape(-1, stride)
    paired = lattice[: pairs * rows].reshape(pairs, rows, 2, columns)
    for point, row in enumerate(gamma.rows[:, points:] if rows else ()):
        paired[point // 2, :, point % 2] = row.reshape(rows, columns)
    lattice[pairs * rows :, :-1] = gamma.table.reshape(-1, stride - 1)

    (pair, side), (row, column) = np.divmod(np.arange(points), 2), np.indices((rows, columns)).reshape(2, -1)
    of_cells = (pairs * rows + rows - 1 - row) * stride + columns - 1 - column
    to_lattice = sites * points + np.concatenate([pair * rows * stride + side * columns, of_cells])
    return Stretches(values, np.array([points * np.arange(sites), to_lattice]), points, columns)


@light_routine
def complete_below(
    storm: Floats,
    constant: float,
    scale: float,
    weights: Matrix,
    starts: Integers,
    anchor: int,
    stretches: Stretches,
    ceiling: Floats,
    sums: Matrix,
) -> bool:
    """Turn the field into the storm, and say whether it stays below the ceiling.

    `weights` and `starts` are those of the known sites. The weights are in units of the scale, which can lie outside
    single precision's range. The lattice is done row by row outwards from the anchor, so that a failure shows early.
    `sums` has room for a row or the points, and WIDE more.
    """
    values, _, points, columns = stretches
    lattice_rows, own_row = (len(storm) - points) // columns, max(anchor - points, 0) // columns
    for step in range(1, 2 * lattice_rows):
        row = own_row + (step // 2 if step % 2 else -(step // 2))
        if 0 <= row < lattice_rows:
            _sum_stretches(sums, columns, values, 2 * columns * row, starts[1], weights)
            if _passes(storm, points + row * columns, columns, constant, scale, sums, ceiling):
                return False
    _sum_stretches(sums, points, values, 0, starts[0], weights)
    return not _passes(storm, 0, points, constant, scale, sums, ceiling)


@light_routine
def _sum_stretches(
    sums: Matrix, length: int, values: Matrix, shift: int, starts: Integers, weights: Matrix
) -> None:
    """sums[i] = Σ weights[n] · values[shift + starts[n] + i]."""
    for first in range(0, length, WIDE):
        a, b, c = zeros(values, 8), zeros(values, 16), zeros(values, 32)
        for n in range(len(weights)):
            at = shift + first + starts[n]
            a = add_product(a, weights[n], load(values, at, 8))
            b = add_product(b, weights[n], load(values, at + 8, 16))
            if length - first > 24:
                c = add_product(c, weights[n], load(values, at + 24, 32))
        store(sums, first, a)
        store(sums, first + 8, b)
        store(sums, first + 24, c)


@light_routine
def _passes(
    storm: Floats, first: int, count: int, constant: float, scale: float, sums: Matrix, ceiling: Floats
) -> bool:
    """Finish the storm at `count` sites, and say whether it passes the ceiling there."""
    above = False
    for i in range(count):
        site = np.uint64(first + i)  # unsigned indices need no wrap-around test, so the loop vectorises
        storm[site] = value = constant + scale * (storm[site] + sums[i])
        above |= value > ceiling[site]
    return above
