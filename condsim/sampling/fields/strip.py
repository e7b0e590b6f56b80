"""Gaussian fields on a lattice that is made periodic along one axis only.

Along that axis the field is a sum of independent waves. Across it, each wave's amplitudes come from two small Cholesky
factors, of their even and their odd part. That takes a quarter of the work of `MirroredFields` on 50 × 50 cells, and
less than half of the noise of a torus.
"""

import numpy as np

from condsim.core.checks import Floats
from condsim.sampling.fields.base import FieldGenerator, Matrix, finest_between, residual_factor
from condsim.sampling.fields.layout import Layout
from condsim.sampling.fields.noise import noise_streams
from condsim.sampling.fields.ring import Ring
from condsim.sampling.fields.strip_products import LANES, PANEL, Strip, as_panels, draw_fields
from condsim.sampling.fields.strip_stations import weights_on_cells, weights_on_noise
from condsim.sampling.precision import field_precision

# Many stations' weights come from main memory, so more fields share a pass over them.
_STATIONS_FOR_A_GROUP, _MOST_GROUPS = 64, 4


class TooFine(Exception):
    """The field's detail needs double precision, which a strip lacks."""


class StripFields(FieldGenerator):
    """Raises LinAlgError if this ring cannot carry the model."""

    dtype, together = np.float32, LANES

    def __init__(self, layout: Layout, ring: Ring) -> None:
        factors, cutoff, points = ring.factors(), ring.cutoff, len(layout.points)
        variance = cutoff.coefficients[0] + cutoff.level
        pivots = np.diagonal(factors, axis1=2, axis2=3)
        self.finest = min(ring.period / np.mean(pivots**-2.0), finest_between(layout))
        if field_precision(self.finest, variance) != np.float32:
            raise TooFine

        panels = np.concatenate([_panel(factors, end) for end in range(ring.width // 4, 0, -PANEL)], axis=2)
        positions, from_cells = ring.positions(layout.points), ring.kriges_from_cells(points)
        weights, explained = (
            weights_on_cells(ring, positions) if from_cells else weights_on_noise(ring, factors, positions)
        )
        self._residual = residual_factor(cutoff.covariance_among(layout.points) - explained, variance)

        cells = ring.cells()
        cells = np.pad(cells, [(0, 0), (0, -cells.shape[1] % PANEL), (0, 0)], constant_values=cells.size)
        along, across = (np.arange(count) + 0.5 for count in cells.shape[1::-1])
        self._strip = Strip(
            ring.width,
            panels,
            as_panels(ring.waves(along)),
            weights,
            from_cells,
            (ring.rise[0] * along).astype(np.float32),
            (ring.rise[1] * across).astype(np.float32),
            cells,
        )
        self._sites = len(layout.sites)
        self._groups = min(max(1, points // _STATIONS_FOR_A_GROUP), _MOST_GROUPS)
        self.seconds = ring.seconds(points)
        self.bulk = LANES * max(self._groups, 2**13 // self._sites)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        fields, points = np.empty((count + -count % LANES, self._sites)), len(self._residual)
        draw_fields(fields, points, self._strip, self._groups, noise_streams(rng), rng)
        fields[:count, :points] += rng.standard_normal((count, points)) @ self._residual
        return fields[:count]


def _panel(factors: Floats, end: int) -> Matrix:
    """The PANEL rows of each triangle before row `end`, which may lie past its last."""
    rows = factors[:, :, end - PANEL : end, :end]
    return np.pad(as_panels(rows)[:, :, 0], [(0, 0), (0, 0), (0, end - rows.shape[3]), (0, 0)])
