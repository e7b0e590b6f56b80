"""Covariances of bounded support that have the model's semivariogram among the sites, and so can be made periodic.

Out to the diameter D of the sites, the covariance is K(h) = a + b·(h/D)² − γ(h); beyond it a tail takes K smoothly
to zero at reach·D. Log-normal storms need only increments, so a random plane may cancel the square (Stein 2002).
Otherwise b = 0, and a constant makes up the variance (Gneiting et al. 2006). Either is exact wherever K is positive
definite, which the generators check.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from condsim.core.checks import Floats
from condsim.models import Model, laws
from condsim.sampling.fields.layout import Lattice, Layout

_REACHES = (1.0, 1.15, 1.3, 1.5, 1.75, 2.0, 2.5, 3.0, 4.0, 6.0, 9.0)


@dataclass(frozen=True)
class Cutoff:
    """`extent` is that of the sites along x and y."""

    model: Model
    lattice: Lattice
    extent: Floats
    reach: float
    has_plane: bool

    @cached_property
    def diameter(self) -> float:
        return float(np.linalg.norm(self.model.isotropic(self.extent * [[1, 1], [1, -1]]), axis=1).max())

    @cached_property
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

    @property
    def level(self) -> float:
        return 1 - self.coefficients[0] if laws.is_student(self.model.nu) else 0.0

    @property
    def slope(self) -> float:
        """The standard deviation of the plane's slope along each isotropic axis."""
        return float(np.sqrt(2 * self.coefficients[1])) / self.diameter

    @property
    def support(self) -> Floats:
        """How far K reaches along x and y."""
        stretch = np.linalg.norm(np.linalg.inv(self.model.isotropic(np.eye(2))), axis=0)
        return self.reach * self.diameter * stretch

    @property
    def periods(self) -> Floats:
        """The fewest cells along x and y after which no wrapped copy of K reaches back to the sites."""
        return np.ceil((self.extent + self.support) / np.abs(self.lattice.step)) + 1

    def covariance(self, h: Floats) -> Floats:
        """K at isotropic distances."""
        constant, square, tail = self.coefficients
        r, total = h / self.diameter, np.zeros(h.shape)
        near, fading = r <= 1, (r > 1) & (r < self.reach)
        total[near] = constant + square * r[near] ** 2 - self.model.gamma(h[near])
        total[fading] = tail * (self.reach - r[fading]) ** 3 / r[fading]
        return total

    def covariance_among(self, points: Floats) -> Floats:
        isotropic = self.model.isotropic(points)
        return self.covariance(cdist(isotropic, isotropic)) + self.level


def candidate_cutoffs(layout: Layout, lattice: Lattice) -> Iterator[Cutoff]:
    """Those of the shortest reach first."""
    last = np.add(lattice.corner, np.multiply(lattice.step, np.subtract(lattice.shape[::-1], 1)))
    extent = np.ptp(np.vstack([layout.points, lattice.corner, last]), axis=0)
    for reach in _REACHES:
        for has_plane in (False,) if laws.is_student(layout.model.nu) else (True, False):
            cutoff = Cutoff(layout.model, lattice, extent, reach, has_plane)
            if cutoff.coefficients[1] >= 0:  # the plane's variance
                yield cutoff
