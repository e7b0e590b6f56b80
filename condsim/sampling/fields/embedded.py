"""Gaussian fields on large lattices by circulant embedding, with no dense matrix.

Out to the diameter D of the sites, the torus carries the covariance K(h) = a + b·(h/D)² − γ(h); beyond it a tail
takes K smoothly to zero at reach·D. Log-normal storms need only increments, so a random plane may cancel
the square (Stein 2002). Otherwise b = 0, and a constant makes up the variance (Gneiting et al. 2006).
Either is exact whenever the torus's spectrum is positive, which is checked.

The stations are drawn given the noise of the whole torus, which is exact wherever they lie.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import fft

from condsim.core.checks import Floats
from condsim.models import Model, laws
from condsim.sampling.fields.base import FieldGenerator, Matrix, precision_for, residual_factor
from condsim.sampling.fields.layout import Lattice, Layout, lag_lengths
from condsim.sampling.fields.noise import white_noise

_REACHES = (1.0, 1.15, 1.3, 1.5, 1.75, 2.0, 2.5, 3.0, 4.0, 6.0, 9.0)
_MOST_TORUS_CELLS = 24 * 10**6
_MOST_STATION_WEIGHTS = 6 * 10**8


@dataclass(frozen=True)
class Torus:
    model: Model
    lattice: Lattice
    diameter: float
    reach: float
    shape: tuple[int, int]
    has_plane: bool

    def coefficients(self) -> tuple[float, float, float]:
        """a, b, and the weight of the tail (reach − r)³ / r, matched in value and derivatives at r = h/D = 1."""
        step, excess = 1e-3, self.reach - 1
        before, value, after = self.model.gamma(self.diameter * np.array([1 - step, 1, 1 + step]))
        slope, bend = (after - before) / (2 * step), (after - 2 * value + before) / step**2
        tail_slope, tail_bend = -(3 * excess**2 + excess**3), 6 * excess + 6 * excess**2 + 2 * excess**3
        if not self.has_plane:
            tail, square = (-slope / tail_slope if excess else 0.0), 0.0
        else:
            tail = (slope - bend) / (tail_bend - tail_slope) if excess else 0.0
            square = (slope + tail * tail_slope) / 2
        return value - square + tail * excess**3, square, tail

    def covariance(self, h: Floats) -> Floats:
        """K at isotropic distances."""
        constant, square, tail = self.coefficients()
        r, total = h / self.diameter, np.zeros(h.shape)
        near, fading = r <= 1, (r > 1) & (r < self.reach)
        total[near] = constant + square * r[near] ** 2 - self.model.gamma(h[near])
        total[fading] = tail * (self.reach - r[fading]) ** 3 / r[fading]
        return total

    @property
    def level(self) -> float:
        return 1 - self.coefficients()[0] if laws.is_student(self.model.nu) else 0.0

    def covariance_with(self, offset: Floats) -> Floats:
        """Between every cell of the torus and the point at `offset` from the lattice's corner."""
        lags = []
        for count, step, shift in zip(self.shape[::-1], self.lattice.step, offset, strict=True):
            ahead = (np.arange(count) - shift / step) % count
            lags.append((ahead * step, (ahead - count) * step))
        total = np.full(self.shape, self.level)
        limit_x, limit_y = _half_widths(self.model, self.reach * self.diameter)
        for x, y in product(*lags):
            columns, rows = np.abs(x) <= limit_x, np.abs(y) <= limit_y
            total[np.ix_(rows, columns)] += self.covariance(lag_lengths(self.model, x[columns], y[rows]))
        return total


def _half_widths(model: Model, radius: float) -> Floats:
    """How far along x and y an isotropic distance reaches."""
    return radius * np.linalg.norm(np.linalg.inv(model.isotropic(np.eye(2))), axis=0)


def candidate_tori(layout: Layout, lattice: Lattice) -> Iterator[Torus]:
    """The tori that fit in memory, smallest first."""
    last = np.add(lattice.corner, np.multiply(lattice.step, np.subtract(lattice.shape[::-1], 1)))
    extent = np.ptp(np.vstack([layout.points, lattice.corner, last]), axis=0)
    diameter = float(np.linalg.norm(layout.model.isotropic(extent * [[1, 1], [1, -1]]), axis=1).max())
    for reach in _REACHES:
        # No wrapped copy of K reaches back to the sites once the period is their extent plus K's support.
        cells = np.ceil((extent + _half_widths(layout.model, reach * diameter)) / np.abs(lattice.step)) + 1
        if cells.prod() > min(_MOST_TORUS_CELLS, _MOST_STATION_WEIGHTS / max(1, len(layout.points))):
            return
        columns, rows = (fft.next_fast_len(int(count), real=True) for count in cells)
        for has_plane in (False,) if laws.is_student(layout.model.nu) else (True, False):
            torus = Torus(layout.model, lattice, diameter, reach, (rows, columns), has_plane)
            if torus.coefficients()[1] >= 0:  # the plane's variance
                yield torus


class EmbeddedFields(FieldGenerator):
    """Raises LinAlgError if this torus cannot carry the model."""

    def __init__(self, layout: Layout, torus: Torus) -> None:
        self._lattice, points = torus.lattice, layout.points - torus.lattice.corner
        first_row = torus.covariance_with(np.zeros(2))
        spectrum, variance, size = _hartley(first_row), first_row[0, 0], first_row.size
        rounding = 1e-15 * spectrum.max()
        if spectrum.min() < -10 * rounding:
            raise np.linalg.LinAlgError("the torus's spectrum is not positive")
        resolved = spectrum > rounding
        amplitude = np.sqrt(np.where(resolved, spectrum, 0.0) / size)

        between = layout.gamma.rows[:, : len(points)]
        finest = 1 / np.mean(1 / np.maximum(spectrum, rounding))
        self.dtype = precision_for(between[np.triu_indices(len(points), 1)].min(initial=finest), variance)
        self._amplitude: Matrix = amplitude.astype(self.dtype)
        self._weights: Matrix = np.empty((len(points), size), self.dtype)
        inverse = np.divide(1, size * amplitude, out=np.zeros_like(amplitude), where=resolved)
        for row, point in zip(self._weights, points, strict=True):
            row[:] = (_hartley(torus.covariance_with(point)) * inverse).ravel()
        isotropic = layout.model.isotropic(points)
        residual = torus.covariance(np.linalg.norm(isotropic[:, None] - isotropic, axis=2)) + torus.level
        for start in range(0, size, 2**14):  # summed in double precision, a slice at a time
            part = self._weights[:, start : start + 2**14].astype(float)
            residual -= part @ part.T
        self._residual = residual_factor(residual, variance)

        slope = np.sqrt(2 * torus.coefficients()[1]) / torus.diameter
        self._plane = slope * layout.model.isotropic(layout.sites - torus.lattice.corner).T.copy()
        self.seconds = size * (6e-9 + 4e-11 * len(points))
        self.bulk = int(np.clip(2**22 // size, 4, 32))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        (rows, columns), points = self._lattice.shape, len(self._weights)
        noise = white_noise((count, *self._amplitude.shape), self.dtype, rng)
        fields = rng.standard_normal((count, 2)) @ self._plane
        fields[:, :points] += (self._weights @ noise.reshape(count, -1).T).T
        fields[:, :points] += rng.standard_normal((count, points)) @ self._residual
        for field, white in zip(fields, noise, strict=True):
            white *= self._amplitude
            # Only the lattice's own columns need the second pass of the transform.
            waves = fft.fft(fft.rfft(white)[:, :columns], axis=0)[:rows]
            field[points:] += (waves.real - waves.imag).ravel()
        return fields


def _hartley(values: Matrix) -> Floats:
    """The real counterpart of the Fourier transform, with cos + sin for its waves."""
    waves = fft.fft2(values)
    return waves.real - waves.imag
