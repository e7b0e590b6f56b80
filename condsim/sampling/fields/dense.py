"""Gaussian fields from Cholesky factors.

A lattice with an even number of rows and columns maps onto itself under reflections. The parts of a field that are
even or odd under each are independent, so the covariance splits into four blocks (two for a tilted anisotropy):
a quarter of the work for each field, and a sixteenth for the factors.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import hadamard, solve_triangular

from condsim.core.checks import Floats, Integers
from condsim.models import Model, laws
from condsim.sampling.compiled import kernel
from condsim.sampling.fields.base import FieldGenerator, Matrix, finest_between, residual_factor
from condsim.sampling.fields.layout import Lattice, Layout
from condsim.sampling.fields.noise import white_noise
from condsim.sampling.precision import field_precision

_PANEL = 128


def mirror_count(model: Model) -> int:
    return 4 if model.ratio == 1 or model.angle % 90 == 0 else 2


def mirrored_seconds(layout: Layout, lattice: Lattice) -> float:
    return lattice.size * (
        2e-11 * (lattice.size / mirror_count(layout.model) + 2 * len(layout.points)) + 3e-9
    )


class _Triangle:
    """noise ↦ noise · L', as panels of columns that skip the factor's zeros."""

    def __init__(self, factor: Floats, dtype: type) -> None:
        edges = [*range(0, len(factor), max(_PANEL, len(factor) // 256 * 16)), len(factor)]
        self._panels: list[tuple[int, int, Matrix]] = [
            (a, b, factor[a:b, :b].T.astype(dtype, order="C")) for a, b in pairwise(edges)
        ]

    def apply(self, noise: Matrix, out: Matrix) -> None:
        for start, end, panel in self._panels:
            np.matmul(noise[:, :end], panel, out=out[:, start:end])


class PointFields(FieldGenerator):
    """Scattered sites: one factor."""

    def __init__(self, layout: Layout) -> None:
        model, rows = layout.model, layout.gamma.rows
        to_origin = model.gamma_between(np.median(layout.points, axis=0)[None], layout.points)[0]
        level = float(np.median(to_origin)) + 1e-6
        covariance = laws.field_covariance(to_origin[:, None], to_origin, rows, level, model.nu)
        factor = np.linalg.cholesky(covariance)
        self.finest = np.diag(factor).min() ** 2
        self.dtype = field_precision(self.finest, np.diag(covariance).max())
        self._triangle, self._size = _Triangle(factor, self.dtype), len(factor)
        self.seconds = 1.2e-11 * self._size**2 + 4e-9 * self._size
        self.bulk = max(128, 2**17 // self._size)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        noise = white_noise((count, self._size), self.dtype, rng)
        fields = np.empty_like(noise)
        self._triangle.apply(noise, fields)
        return fields.astype(float, copy=False)


class MirroredFields(FieldGenerator):
    """A lattice, block by block, and then the stations given the lattice."""

    def __init__(self, layout: Layout, lattice: Lattice) -> None:
        model, nu, points = layout.model, layout.model.nu, layout.points
        rows, columns = lattice.shape
        even = replace(lattice, shape=(rows + rows % 2, columns + columns % 2))
        cells, mirrors = even.cells(), mirror_count(model)
        index = np.arange(even.size).reshape(even.shape)
        orbits = np.array([image.ravel() for image in _images(index, mirrors)])
        signs = hadamard(mirrors)

        origin = cells.mean(axis=0)[None]
        to_origin, points_to_origin = (model.gamma_between(origin, sites)[0] for sites in (cells, points))
        level, first = float(to_origin.mean()), to_origin[orbits[0]]
        # lags[i, j, k, l] is γ between the cells (i, j) and (k, l).
        lags = sliding_window_view(even.lag_table(model), even.shape)[::-1, ::-1]
        images = _images(lags[: len(index) // 2, : index.shape[1] * 2 // mirrors], mirrors)
        away = points_to_origin[:, None]
        cross = laws.field_covariance(away, to_origin, model.gamma_between(points, cells), level, nu)
        residual = laws.field_covariance(away, away.T, layout.gamma.rows[:, : len(points)], level, nu)
        largest = float(laws.field_covariance(to_origin, to_origin, np.zeros(1), level, nu).max())
        largest = max(largest, np.diag(residual).max(initial=0.0))

        factors, weights = [], []
        for parity in signs:
            gamma = sum(sign / mirrors * image for sign, image in zip(parity, images, strict=True))
            gamma = np.reshape(gamma, (len(first), -1))
            # Every term but −γ is even under all the reflections.
            block = (
                laws.field_covariance(first[:, None], first, gamma, level, nu) if parity.min() > 0 else -gamma
            )
            factors.append(np.linalg.cholesky(block))
            toward = np.tensordot(cross[:, orbits], parity / mirrors, (1, 0)).T
            weights.append(solve_triangular(factors[-1], toward, lower=True) if len(points) else toward)
            residual = residual - weights[-1].T @ weights[-1]

        self.finest = min(finest_between(layout), *(np.diag(factor).min() ** 2 for factor in factors))
        self.dtype = field_precision(self.finest, largest)
        self._triangles = [_Triangle(factor, self.dtype) for factor in factors]
        self._weights: Matrix = np.array(weights, self.dtype)
        self._residual = residual_factor(residual, largest)
        self._signs = signs.astype(self.dtype)
        # Where each cell lies in (mirror, position); the added row and column are left out.
        place = np.argsort(orbits.ravel())[index[:rows, :columns].ravel()]
        self._mirror, self._position = (part.astype(np.uint32) for part in np.divmod(place, len(first)))
        self.seconds = mirrored_seconds(layout, lattice)
        self.bulk = max(96, 2**17 // even.size)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        mirrors, size, points = self._weights.shape
        noise = white_noise((mirrors, count, size), self.dtype, rng)
        parts = np.empty_like(noise)
        for triangle, white, part in zip(self._triangles, noise, parts, strict=True):
            triangle.apply(white, part)
        fields = np.empty((count, points + len(self._position)))
        fields[:, :points] = (noise @ self._weights).sum(axis=0) + rng.standard_normal(
            (count, points)
        ) @ self._residual
        np.matmul(self._signs, parts.reshape(mirrors, -1), out=noise.reshape(mirrors, -1))
        _unfold(noise, self._mirror, self._position, fields)
        return fields


def _images(array: Matrix, mirrors: int) -> list[Matrix]:
    """One part of the last two axes, and its reflections, in the order of the Hadamard matrix's columns."""
    rows, columns = array.shape[-2] // 2, array.shape[-1] * 2 // mirrors
    flips = [(1, 1), (1, -1), (-1, 1), (-1, -1)] if mirrors == 4 else [(1, 1), (-1, -1)]
    return [array[..., ::down, ::across][..., :rows, :columns] for down, across in flips]


@kernel
def _unfold(images: Matrix, mirror: Integers, position: Integers, fields: Floats) -> None:
    for field in range(len(fields)):
        cells = fields[field, fields.shape[1] - len(position) :]
        for cell in range(len(position)):
            cells[cell] = images[mirror[cell], field, position[cell]]
