"""A record as three statistics that smooth well, and the GEV law that they stand for.

The statistics are a level, a spread and the L-skewness. For a quantity that varies in proportion to its size,
as rain does, the first two are the log mean and the log L-CV; otherwise the mean and the log L-scale.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gamma

from condsim.core.checks import Floats
from condsim.margins.base import GEVMargins
from condsim.margins.gev_likelihood import reduced_variate

_SHAPES = np.linspace(-0.6, 0.6, 1200)  # without 0, where the formulas need their limits
_SKEWNESS = 2 * (1 - 3**_SHAPES) / (1 - 2**_SHAPES) - 3
_SCALE = _SHAPES / ((2**_SHAPES - 1) * gamma(1 - _SHAPES))  # per unit of L-scale
_MEAN = (gamma(1 - _SHAPES) - 1) / _SHAPES  # of the reduced variate
_LENGTHS = np.array([3, 4, 6, 10, 20, 50])
_LOW, _HIGH, _LOW_STRETCH = -1.7, 6.91, 0.5


def l_moments(records: Floats) -> tuple[Floats, Floats, Floats]:
    """The first three, along the last axis, which may have gaps."""
    n, rank = (~np.isnan(records)).sum(axis=-1, keepdims=True), np.arange(records.shape[-1])
    ordered = np.nan_to_num(np.sort(records, axis=-1)) / n
    weights = 1, rank / (n - 1), rank * (rank - 1) / ((n - 1) * (n - 2))
    b0, b1, b2 = ((ordered * weight).sum(axis=-1) for weight in weights)
    return b0, 2 * b1 - b0, 6 * b2 - 6 * b1 + b0


def skewness_of(shape: float) -> float:
    return float(np.interp(shape, _SHAPES, _SKEWNESS))


def shape_of(skewness: float) -> float:
    return float(np.interp(skewness, _SKEWNESS, _SHAPES))


@dataclass(frozen=True)
class Statistics:
    """`sign` is that of the maxima where they vary in proportion to their size, and otherwise 0."""

    sign: int

    def of(self, maxima: Floats) -> Floats:
        mean, scale, third = l_moments(maxima)
        if not self.sign:
            return np.array([mean, np.log(scale), third / scale])
        return np.array([np.log(abs(mean)), np.log(scale / abs(mean)), third / scale])

    def gev(self, statistics: Floats) -> tuple[Floats, Floats, Floats]:
        level, spread, skewness = statistics
        mean = self.sign * np.exp(level) if self.sign else level
        place = np.interp(skewness, _SKEWNESS, np.arange(_SHAPES.size))
        row = np.minimum(place.astype(int), _SHAPES.size - 2)
        shape, ratio, offset = (t[row] + (place - row) * np.diff(t)[row] for t in (_SHAPES, _SCALE, _MEAN))
        scale = np.exp(level + spread if self.sign else spread) * ratio
        return mean - scale * offset, scale, shape

    def sampling_law(self, regional: Floats, lengths: Floats) -> tuple[Floats, Floats, Floats]:
        """Bias and standard error as (statistic, record), and the errors' correlation, by simulation."""
        loc, scale, shape = self.gev(regional)
        u = np.random.default_rng(0).gumbel(size=(2000, _LENGTHS[-1]))
        records = loc + scale * reduced_variate(u, min(float(shape), 0.35))
        found = np.array([self.of(records[:, :n]) for n in _LENGTHS])
        bias = (found.mean(axis=2) - self.of(records.ravel())).T * _LENGTHS
        variance = found.var(axis=2).T * _LENGTHS
        bias, variance = (
            np.array([np.interp(lengths, _LENGTHS, row) for row in table]) / lengths
            for table in (bias, variance)
        )
        return bias, np.sqrt(variance), np.corrcoef(found[-1])


class OpenGEV(GEVMargins):
    """A GEV without end points, since a smoothed law must admit any value that a gauge may show.

    The lowest 0.4% has a longer tail than the GEV's, and so has the highest 0.1% if the shape is negative.
    """

    @staticmethod
    def growth(u: Floats, shape: Floats) -> Floats:
        inside = np.clip(u, _LOW, np.where(shape < 0, _HIGH, 700))
        beyond = np.where(u < _LOW, -_LOW_STRETCH * np.expm1((_LOW - u) / _LOW_STRETCH), u - inside)
        grown = np.expm1(shape * inside)
        return grown + shape * (1 + grown) * beyond

    @staticmethod
    def log_frechet_of(variate: Floats, shape: Floats) -> Floats:
        low, high = (
            np.expm1(shape * _LOW) / shape,
            np.where(shape < 0, np.expm1(shape * _HIGH) / shape, 1e300),
        )
        inside = np.clip(variate, low, high)
        beyond = (variate - inside) / (1 + shape * inside)
        below = -_LOW_STRETCH * np.log1p(np.maximum(-beyond, 0) / _LOW_STRETCH)
        return np.log1p(shape * inside) / shape + np.where(beyond < 0, below, beyond)
