"""A lattice that is made periodic along one axis only, and the covariance on it."""

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.sampling.fields.base import Matrix
from condsim.sampling.fields.cutoffs import Cutoff
from condsim.sampling.fields.strip_products import PANEL

# Kriging from the cells solves four systems of a quarter of them each, which enough stations repay in 100 draws or so.
_LARGEST_SYSTEM, _ENTRIES_FOR_A_STATION = 2_600, 15_000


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
        self.rise = cutoff.slope * self.spacing  # the standard deviation of the plane's slope, for each cell

    def kriges_from_cells(self, points: int) -> bool:
        """Otherwise the points are kriged from the noise, which has over twice as many values but needs no solving."""
        size = int(self.halves.prod())
        return size <= _LARGEST_SYSTEM and size**2 <= _ENTRIES_FOR_A_STATION * points

    def weight_count(self, points: int) -> int:
        cells, noise = 4 * int(self.halves.prod()), self.frequencies * self.width
        return points * (cells if self.kriges_from_cells(points) else noise)

    def seconds(self, points: int) -> float:
        """A rough cost of one field."""
        along, across = self.halves
        noise = self.frequencies * self.width
        products = noise * (across / 2 + along) + self.weight_count(points)
        return float(7e-10 * noise + 3e-11 * products + 4e-9 * along * across)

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
        """(across, along, image): the cells' numbers. Those of an added row or column come after the lattice's."""
        lattice, (along, across) = self.cutoff.lattice, self.halves
        index = np.arange(lattice.size).reshape(lattice.shape)
        index = index.T if self.axis else index
        even = np.full((2 * across, 2 * along), -1, np.int32)
        even[: len(index), : index.shape[1]] = index
        even[even < 0] = np.arange(lattice.size, even.size)
        images = [even[::down, ::right][across:, along:] for right in (1, -1) for down in (1, -1)]
        return np.stack(images, axis=2)
