"""Gaussian fields on a lattice that is made periodic along one axis only.

Along that axis the field is a sum of independent waves. Across it, each wave's amplitudes come from two small Cholesky
factors, of their even and their odd part. That takes a quarter of the work of `MirroredFields` on 50 × 50 cells, and
less than half of the noise of a torus. The stations are drawn given the noise, which is exact wherever they lie.
"""

import numpy as np
from scipy.linalg import lapack

from condsim.core.checks import Floats, Integers
from condsim.sampling.fields.base import (
    FieldGenerator,
    Matrix,
    finest_between,
    precision_for,
    residual_factor,
)
from condsim.sampling.fields.cutoffs import Cutoff
from condsim.sampling.fields.layout import Layout
from condsim.sampling.fields.noise import noise_streams
from condsim.sampling.fields.strip_products import LANES, PANEL, Strip, as_panels, draw_fields

# Many stations' weights come from main memory, so more fields share a pass over them.
_STATIONS_FOR_A_GROUP, _MOST_GROUPS = 64, 4
_VALUES_AT_A_TIME = 2**16


class Ring:
    """The periodic lattice. It runs along `axis` (0 for x), and positions count cells from the lattice's middle."""

    def __init__(self, cutoff: Cutoff) -> None:
        self.cutoff, counts = cutoff, np.array(cutoff.lattice.shape[::-1])
        self.axis = int((cutoff.periods / counts).argmin())
        self._order = [self.axis, 1 - self.axis]
        self.frequencies = int(cutoff.periods[self.axis]) // 2 + 1
        self.period = 2 * self.frequencies - 1
        self.halves = (counts[self._order] + 1) // 2  # an odd count gains a row or a column
        self.width = 4 * PANEL * int(-(-self.halves[1] // PANEL)) + 1
        stretch = np.linalg.norm(cutoff.model.isotropic(np.eye(2)), axis=1)
        self.spacing = (stretch * np.abs(cutoff.lattice.step))[self._order]

    def seconds(self, points: int) -> float:
        """A rough cost of one field."""
        along, across = self.halves
        noise = self.frequencies * self.width
        return float(noise * (7e-10 + 3e-11 * (across / 2 + along + points)) + 4e-9 * along * across)

    @property
    def factor_bytes(self) -> int:
        return self.frequencies * self.width**2 // 4

    def positions(self, points: Floats) -> Floats:
        lattice = self.cutoff.lattice
        return ((points - lattice.corner) / lattice.step)[:, self._order] - (self.halves - 0.5)

    def waves(self, along: Matrix) -> Floats:
        """(cosine or sine, position, frequency)."""
        phase = 2 * np.pi / self.period * along[:, None] * np.arange(self.frequencies)
        return np.array([np.cos(phase), np.sin(phase)])

    def analysis(self, along: Matrix) -> Floats:
        """(cosine or sine, frequency, position): from values at these positions, all round the ring, to amplitudes."""
        return self.waves(along).swapaxes(1, 2) * (2 - np.eye(self.frequencies, 1)) / self.period

    def covariance(self, along: Matrix, across: Matrix) -> Floats:
        """At these lags, both ways round the ring."""
        ahead = along % self.period
        lags = np.minimum(ahead, self.period - ahead), np.maximum(ahead, self.period - ahead)
        near, far = (np.sqrt((lag * self.spacing[0]) ** 2 + (across * self.spacing[1]) ** 2) for lag in lags)
        return self.cutoff.covariance(near) + self.cutoff.covariance(far) + self.cutoff.level

    def factors(self) -> Floats:
        """(frequency, parity, row, column). Raises LinAlgError if this ring cannot carry the model."""
        ring, index = np.arange(self.period), np.arange(self.halves[1])
        by_lag = self.analysis(ring)[0] @ self.covariance(ring[:, None], np.arange(2 * len(index)))
        factors = np.empty((self.frequencies, 2, len(index), len(index)))
        for factor, covariance in zip(factors[::-1], by_lag[::-1], strict=True):
            same, opposite = covariance[abs(index[:, None] - index)], covariance[index[:, None] + index + 1]
            factor[:] = np.linalg.cholesky([(same + opposite) / 2, (same - opposite) / 2])
        return factors

    def cells(self) -> Integers:
        """(across, along, image): the cells' numbers, and the lattice's size for those outside it."""
        lattice, (along, across) = self.cutoff.lattice, self.halves
        index = np.arange(lattice.size).reshape(lattice.shape)
        index = index.T if self.axis else index
        even = np.full((2 * across, 2 * along), lattice.size)
        even[: len(index), : index.shape[1]] = index
        images = [even[::down, ::right][across:, along:] for right in (1, -1) for down in (1, -1)]
        padding = (0, 0), (0, -along % PANEL), (0, 0)
        return np.pad(np.stack(images, axis=2), padding, constant_values=lattice.size).astype(np.int32)


class TooFine(Exception):
    """The field's detail needs double precision, which a strip lacks."""


class StripFields(FieldGenerator):
    """Raises LinAlgError if this ring cannot carry the model."""

    dtype, together = np.float32, LANES

    def __init__(self, layout: Layout, ring: Ring) -> None:
        factors, cutoff, half = ring.factors(), ring.cutoff, ring.width // 4
        variance = cutoff.coefficients[0] + cutoff.level
        pivots = np.diagonal(factors, axis1=2, axis2=3)
        self.finest = min(ring.period / np.mean(pivots**-2.0), finest_between(layout))
        if precision_for(self.finest, variance) != np.float32:
            raise TooFine

        padded = np.zeros((ring.frequencies, 2, PANEL, half), np.float32)
        panels = []
        for end in range(half, 0, -PANEL):
            rows = factors[:, :, end - PANEL : end]
            padded[:, :, : rows.shape[2], : rows.shape[3]] = rows
            panels.append(padded[..., :end].swapaxes(2, 3).copy())
        weights, explained = _station_weights(ring, factors, ring.positions(layout.points))
        self._residual = residual_factor(cutoff.covariance_among(layout.points) - explained, variance)

        cells = ring.cells()
        along, across = (np.arange(count) + 0.5 for count in cells.shape[1::-1])
        rise = cutoff.slope * ring.spacing
        self._strip = Strip(
            np.concatenate(panels, axis=2),
            as_panels(ring.waves(along)),
            weights,
            (rise[0] * along).astype(np.float32),
            (rise[1] * across).astype(np.float32),
            cells,
        )
        self._sites = len(layout.sites)
        self._groups = min(max(1, len(layout.points) // _STATIONS_FOR_A_GROUP), _MOST_GROUPS)
        self.seconds = ring.seconds(len(layout.points))
        self.bulk = LANES * max(self._groups, 2**13 // self._sites)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        fields, points = np.empty((count, self._sites)), len(self._residual)
        draw_fields(fields, points, self._strip, self._groups, noise_streams(rng), rng)
        fields[:, :points] += rng.standard_normal((count, points)) @ self._residual
        return fields


def _station_weights(ring: Ring, factors: Floats, positions: Floats) -> tuple[Matrix, Floats]:
    """The stations' weights on the noise as panels, and their covariance without the plane. Overwrites the factors."""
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
    plane = ring.cutoff.slope * ring.spacing * positions
    weights[:2, :, -1] = as_panels(plane).swapaxes(0, 1)
    return weights, explained
