"""Kriging the stations of a strip, from its noise or from its cells. Either is exact wherever they lie.

Each way returns the weights as (block, panel, value of the block, station of the panel), and the covariance that they
explain, less the plane's.
"""

import numpy as np
from scipy.linalg import cholesky, hadamard, lapack, solve_triangular

from condsim.core.checks import Floats
from condsim.sampling.fields.base import Matrix
from condsim.sampling.fields.ring import Ring
from condsim.sampling.fields.strip_products import PANEL, as_panels

_VALUES_AT_A_TIME = 2**16
_CELLS_IN_A_BLOCK = 128


def weights_on_noise(ring: Ring, factors: Floats, positions: Floats) -> tuple[Matrix, Floats]:
    """Overwrites the factors."""
    count, half = len(positions), int(ring.halves[1])
    weights = np.zeros((ring.frequencies, -(-count // PANEL), ring.width, PANEL), np.float32)
    for factor in factors.reshape(-1, half, half) if count else ():
        factor[:] = lapack.dtrtri(factor, lower=True)[0]
    along, across = np.arange(ring.period) + 0.5, np.arange(-half, half) + 0.5
    analysis = ring.analysis(along).reshape(-1, ring.period)
    step = PANEL * max(1, _VALUES_AT_A_TIME // (PANEL * ring.period * 2 * half))
    for first in range(0, count, step):
        x, y = positions[first : first + step].T
        cross = ring.covariance(along[:, None, None] - x, across[:, None] - y)
        cross = (analysis @ cross.reshape(ring.period, -1)).reshape(2, ring.frequencies, 2 * half, -1)
        above, below = cross[:, :, half:], cross[:, :, half - 1 :: -1]
        solved = factors @ np.stack([above + below, above - below], axis=2) / 2
        blocks = np.zeros((ring.frequencies, 4, ring.width // 4, len(x)))
        blocks[:, :, :half] = solved.swapaxes(0, 1).reshape(ring.frequencies, 4, half, -1)
        panels = as_panels(blocks.reshape(ring.frequencies, ring.width - 1, -1).swapaxes(1, 2))
        weights[:, first // PANEL : (first + step) // PANEL, :-1] = panels

    explained = np.zeros((count, count))
    for block in weights:  # summed in double precision, a frequency at a time
        part = block.swapaxes(1, 2).reshape(-1, ring.width)[:count].astype(float)
        explained += part @ part.T
    plane = ring.rise * positions
    weights[:2, :, -1] = as_panels(plane).swapaxes(0, 1)
    return weights, explained


def weights_on_cells(ring: Ring, positions: Floats) -> tuple[Matrix, Floats]:
    """The parts of the field that are even or odd along and across the strip are independent, and are kriged apart."""
    cells, count = ring.cells().reshape(-1, 4), len(positions)
    across, along = np.indices(ring.halves[::-1]).reshape(2, -1) + 0.5
    signs, plane = hadamard(4) / 4, ring.rise * positions
    images = along[:, None] * [1, 1, -1, -1], across[:, None] * [1, -1, 1, -1]
    parts = np.empty((4, count, len(cells)))
    for station, (x, y) in enumerate(positions):
        parts[:, station] = signs @ ring.covariance(images[0] - x, images[1] - y).T

    explained = -plane @ plane.T
    tilts = {1: (ring.rise[1] * across, plane[:, 1]), 2: (ring.rise[0] * along, plane[:, 0])}
    for parity, part in enumerate(parts):
        covariance = _part_covariance(ring, parity)
        if parity in tilts:
            at_cells, at_stations = tilts[parity]
            part += at_stations[:, None] * at_cells
            for row, height in zip(covariance, at_cells, strict=True):
                row += height * at_cells
        factor = cholesky(covariance.T, lower=True, overwrite_a=True, check_finite=False)
        white = solve_triangular(factor, part.T, lower=True, check_finite=False)
        explained += white.T @ white
        part[:] = solve_triangular(factor, white, "T", lower=True, check_finite=False).T

    # The last block has a spare place at least, for the cells that only pad a panel.
    weights: Matrix = np.zeros((count, (cells.size // _CELLS_IN_A_BLOCK + 1) * _CELLS_IN_A_BLOCK), np.float32)
    for station, row in enumerate(weights):
        row[cells] = parts[:, station].T @ signs
    return as_panels(weights.reshape(count, -1, _CELLS_IN_A_BLOCK).swapaxes(0, 1)), explained


def _part_covariance(ring: Ring, parity: int) -> Floats:
    """Among a quarter of the cells, without the plane. The parity's lower bit is set if the part is odd across."""
    along, across = np.arange(int(ring.halves[0])), np.arange(int(ring.halves[1]))
    by_lag: Matrix = ring.covariance(np.arange(2 * len(along)), np.arange(2 * len(across))[:, None]) / 4
    sign_along, sign_across = (-1) ** (parity // 2), (-1) ** parity
    folded = by_lag[:, abs(along[:, None] - along)] + sign_along * by_lag[:, along[:, None] + along + 1]
    covariance = np.empty((len(across), len(along), len(across), len(along)))
    for i, rows in enumerate(covariance):
        rows[:] = (folded[abs(i - across)] + sign_across * folded[i + across + 1]).swapaxes(0, 1)
    return covariance.reshape(len(across) * len(along), -1)
