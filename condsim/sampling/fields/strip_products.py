"""The products that turn a strip's noise into fields, for LANES fields at once.

Its many small matrices are arranged once, which BLAS would do at every call: as panels of PANEL rows, column by column.
The fields lie in the vector registers' lanes.
"""

from typing import NamedTuple

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.sampling.compiled import kernel, light_routine, routine
from condsim.sampling.fields.base import Matrix
from condsim.sampling.fields.noise import fill_noise
from condsim.sampling.lanes import add_product, load, store, store_columns, zeros

LANES, PANEL = 16, 5
_FOUR_SITES = 4 * LANES


class Strip(NamedTuple):
    """Each frequency's noise is four blocks, (cosine, sine) × (even, odd) across the strip, and one spare value.

    factors[frequency, parity] holds a triangle's panels from the last up; waves[cosine or sine] are those along the
    strip; weights[block] are the stations', on a frequency's noise or, if `from_cells`, on a block of cells. The first
    two spare values are the plane's slopes, and `along` and `across` its rise from the middle. cells[across, along] are
    the four sites at that distance from the middle.
    """

    width: int
    factors: Matrix
    waves: Matrix
    weights: Matrix
    from_cells: bool
    along: Matrix
    across: Matrix
    cells: Integers


def as_panels(matrix: Floats) -> Matrix:
    """(..., row, column) as (..., panel, column, row of the panel), padded with rows of zeros."""
    *leading, rows, columns = matrix.shape
    padded = np.zeros((*leading, rows + -rows % PANEL, columns), np.float32)
    padded[..., :rows, :] = matrix
    return padded.reshape(*leading, -(-rows // PANEL), PANEL, columns).swapaxes(-1, -2).copy()


@kernel
def draw_fields(
    fields: Floats, points: int, strip: Strip, groups: int, streams: Integers, rng: np.random.Generator
) -> None:
    """The fields come in whole groups of LANES, and so many `groups` share one pass over the stations' weights."""
    noise = np.empty((groups, len(strip.factors), strip.width, LANES), np.float32)
    for first in range(0, len(fields), groups * LANES):
        needed = noise[: (len(fields) - first) // LANES]
        fill_noise(needed.reshape(-1), streams, rng)
        fields_from_noise(fields[first:], points, strip, needed)


@routine
def fields_from_noise(fields: Floats, points: int, strip: Strip, noise: Matrix) -> None:
    """Overwrites the noise."""
    (groups, frequencies, width, _), (blocks, panels, depth, _) = noise.shape, strip.weights.shape
    half, cells = width // 4, fields.shape[1] - points
    at_points = np.zeros((groups, panels * PANEL, LANES), np.float32)
    for j in range(frequencies):
        for group in range(groups):
            block = noise[group, j]
            if not strip.from_cells:
                _add_weighted(at_points[group], strip.weights[j], block)
            for part in range(4):
                factor, start = strip.factors[j, part % 2], 0
                for end in range(half, 0, -PANEL):  # from the last rows up, which works in place
                    _multiply(
                        block, part * half + end - PANEL, False, factor, start, end, block, part * half, 1
                    )
                    start += end

    room = blocks * depth if strip.from_cells else strip.cells.size + 1
    parts, on_lattice = np.empty((4, PANEL, LANES), np.float32), np.empty((groups, room, LANES), np.float32)
    for group in range(groups):
        on_lattice[group, cells:] = 0.0  # no weight cancels a NaN
        _add_waves(on_lattice[group], strip, noise[group], parts)
        _unpack(fields[group * LANES :], points, on_lattice[group], cells)
    for j in range(blocks if strip.from_cells else 0):
        for group in range(groups):
            _add_weighted(at_points[group], strip.weights[j], on_lattice[group, j * depth :])
    for group in range(groups):
        _unpack(fields[group * LANES :], 0, at_points[group], points)


@light_routine
def _add_weighted(sums: Matrix, weights: Matrix, source: Matrix) -> None:
    for panel in range(len(weights)):
        _multiply(sums, panel * PANEL, True, weights[panel], 0, weights.shape[1], source, 0, 1)


@light_routine
def _add_waves(on_lattice: Matrix, strip: Strip, amplitudes: Matrix, parts: Matrix) -> None:
    frequencies, width, _ = amplitudes.shape
    half = width // 4
    plane_along, plane_across = (
        load(amplitudes, (width - 1) * LANES, LANES),
        load(amplitudes, (2 * width - 1) * LANES, LANES),
    )
    for i in range(len(strip.cells)):
        for panel in range(strip.waves.shape[1]):
            for part in range(4):
                waves = strip.waves[part // 2, panel]
                _multiply(
                    parts, part * PANEL, False, waves, 0, frequencies, amplitudes, part * half + i, width
                )
            for row in range(PANEL):
                x = panel * PANEL + row
                level, twist = load(parts, row * LANES, LANES), load(parts, (3 * PANEL + row) * LANES, LANES)
                across = add_product(load(parts, (PANEL + row) * LANES, LANES), strip.across[i], plane_across)
                along = add_product(
                    load(parts, (2 * PANEL + row) * LANES, LANES), strip.along[x], plane_along
                )
                for side in range(2):
                    even, odd = (
                        add_product(level, 1 - 2 * side, across),
                        add_product(along, 1 - 2 * side, twist),
                    )
                    store(on_lattice, strip.cells[i, x, side] * LANES, add_product(even, 1, odd))
                    store(on_lattice, strip.cells[i, x, 2 + side] * LANES, add_product(even, -1, odd))


@light_routine
def _multiply(
    out: Matrix,
    row: int,
    adding: bool,
    panel: Matrix,
    column: int,
    count: int,
    source: Matrix,
    first: int,
    step: int,
) -> None:
    """PANEL rows of `out` from `row` on: `count` columns of a panel times every `step`th row of `source`."""
    a = b = c = d = e = zeros(out, LANES)
    at, weights = row * LANES, panel[column:]
    if adding:
        a, b, c = load(out, at, LANES), load(out, at + LANES, LANES), load(out, at + 2 * LANES, LANES)
        d, e = load(out, at + 3 * LANES, LANES), load(out, at + 4 * LANES, LANES)
    for n in range(count):
        values = load(source, (first + n * step) * LANES, LANES)
        a = add_product(a, weights[n, 0], values)
        b = add_product(b, weights[n, 1], values)
        c = add_product(c, weights[n, 2], values)
        d = add_product(d, weights[n, 3], values)
        e = add_product(e, weights[n, 4], values)
    store(out, at, a)
    store(out, at + LANES, b)
    store(out, at + 2 * LANES, c)
    store(out, at + 3 * LANES, d)
    store(out, at + 4 * LANES, e)


@light_routine
def _unpack(fields: Floats, start: int, packed: Matrix, count: int) -> None:
    for site in range(0, count - 3, 4):
        store_columns(fields, start + site, fields.shape[1], load(packed, site * LANES, _FOUR_SITES))
    for site in range(count - count % 4, count):
        for lane in range(LANES):
            fields[lane, start + site] = packed[site, lane]
