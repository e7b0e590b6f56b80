"""Gaussian fields on large lattices by circulant embedding, with no dense matrix.

The stations are drawn given the noise of the whole torus, which is exact wherever they lie.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import fft

from condsim.core.checks import Floats
from condsim.sampling.fields.base import FieldGenerator, Matrix, finest_between, residual_factor
from condsim.sampling.fields.cutoffs import Cutoff, candidate_cutoffs
from condsim.sampling.fields.layout import Lattice, Layout, lag_lengths
from condsim.sampling.fields.noise import white_noise
from condsim.sampling.precision import field_precision

_MOST_TORUS_CELLS = 24 * 10**6
MOST_STATION_WEIGHTS = 6 * 10**8


@dataclass(frozen=True)
class Torus:
    cutoff: Cutoff
    shape: tuple[int, int]

    def covariance_with(self, offset: Floats) -> Floats:
        """Between every cell of the torus and the point at `offset` from the lattice's corner."""
        cutoff, lags = self.cutoff, []
        for count, step, shift in zip(self.shape[::-1], cutoff.lattice.step, offset, strict=True):
            ahead = (np.arange(count) - shift / step) % count
            lags.append((ahead * step, (ahead - count) * step))
        total = np.full(self.shape, cutoff.level)
        limit_x, limit_y = cutoff.support
        for x, y in product(*lags):
            columns, rows = np.abs(x) <= limit_x, np.abs(y) <= limit_y
            total[np.ix_(rows, columns)] += cutoff.covariance(lag_lengths(cutoff.model, x[columns], y[rows]))
        return total


def candidate_tori(layout: Layout, lattice: Lattice) -> Iterator[Torus]:
    """The tori that fit in memory, smallest first."""
    for cutoff in candidate_cutoffs(layout, lattice):
        if cutoff.periods.prod() > min(_MOST_TORUS_CELLS, MOST_STATION_WEIGHTS / max(1, len(layout.points))):
            return
        columns, rows = (fft.next_fast_len(int(count), real=True) for count in cutoff.periods)
        yield Torus(cutoff, (rows, columns))


class EmbeddedFields(FieldGenerator):
    """Raises LinAlgError if this torus cannot carry the model."""

    def __init__(self, layout: Layout, torus: Torus) -> None:
        self._lattice = torus.cutoff.lattice
        points = layout.points - self._lattice.corner
        first_row = torus.covariance_with(np.zeros(2))
        spectrum, variance, size = _hartley(first_row), first_row[0, 0], first_row.size
        rounding = 1e-15 * spectrum.max()
        if spectrum.min() < -10 * rounding:
            raise np.linalg.LinAlgError("the torus's spectrum is not positive")
        resolved = spectrum > rounding
        amplitude = np.sqrt(np.where(resolved, spectrum, 0.0) / size)

        self.finest = min(1 / np.mean(1 / np.maximum(spectrum, rounding)), finest_between(layout))
        self.dtype = field_precision(self.finest, variance)
        self._amplitude: Matrix = amplitude.astype(self.dtype)
        self._weights: Matrix = np.empty((len(points), size), self.dtype)
        inverse = np.divide(1, size * amplitude, out=np.zeros_like(amplitude), where=resolved)
        for row, point in zip(self._weights, points, strict=True):
            row[:] = (_hartley(torus.covariance_with(point)) * inverse).ravel()
        residual = torus.cutoff.covariance_among(points)
        for start in range(0, size, 2**14):  # summed in double precision, a slice at a time
            part = self._weights[:, start : start + 2**14].astype(float)
            residual -= part @ part.T
        self._residual = residual_factor(residual, variance)

        self._plane = (
            torus.cutoff.slope * layout.model.isotropic(layout.sites - self._lattice.corner).T.copy()
        )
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
