"""A histogram for every target, from which quantiles are read in memory that does not grow with the draws."""

import math

import numpy as np

from condsim.core.checks import Floats, Integers
from condsim.sampling.compiled import kernel, routine

BINS = 256


class Histograms:
    """Bins are even in t / (2 + |t|), where t = asinh{(value − centre) / spread}.

    They cover the whole line, finely near the centre and ever more widely in heavy tails. Centre and spread are
    each target's median and half its quartile range in the `pilot` draws, which are sorted (draw, target).
    """

    def __init__(self, pilot: Floats) -> None:
        lower, self._centre, upper = (pilot[round(p * (len(pilot) - 1))].copy() for p in (0.25, 0.5, 0.75))
        self._spread = np.maximum((upper - lower) / 2, 1e-300)
        self._least, self._most = pilot[0].copy(), pilot[-1].copy()
        self._counts = np.zeros((pilot.shape[1], BINS), np.uint32)
        self.add(pilot)

    def add(self, values: Floats) -> None:
        np.minimum(self._least, values.min(axis=0), out=self._least)
        np.maximum(self._most, values.max(axis=0), out=self._most)
        _count(self._positions(values), self._counts)

    def quantiles(self, levels: Floats) -> Floats:
        even = 2 * _quantile_positions(self._counts, levels) / BINS - 1
        with np.errstate(all="ignore"):
            values = self._centre + self._spread * np.sinh(2 * even / (1 - np.abs(even)))
        return np.clip(values, self._least, self._most)

    def exceedance(self, threshold: Floats) -> Floats:
        share = _share_above(self._counts, self._positions(threshold))
        return np.where(threshold >= self._most, 0.0, np.where(threshold < self._least, 1.0, share))

    def _positions(self, values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            t = np.arcsinh(np.clip((values - self._centre) / self._spread, -1e30, 1e30).astype(np.float32))
        return (t / (2 + np.abs(t)) + 1) * np.float32(BINS / 2)


@routine
def _bin(position: float) -> int:
    return 0 if math.isnan(position) else int(position)


@kernel
def _count(positions: Floats, counts: Integers) -> None:
    for start in range(0, len(counts), 64):  # a few targets at a time, whose bins stay in the cache
        for draw in range(len(positions)):
            for target in range(start, min(start + 64, len(counts))):
                counts[target, _bin(positions[draw, target])] += 1


@kernel
def _quantile_positions(counts: Integers, levels: Floats) -> Floats:
    positions = np.empty((len(levels), len(counts)))
    total = counts[0].sum()
    for target in range(len(counts)):
        for i in range(len(levels)):
            left, place = levels[i] * (total - 1) + 0.5, 0
            while left > counts[target, place]:
                left -= counts[target, place]
                place += 1
            positions[i, target] = place + left / counts[target, place]
    return positions


@kernel
def _share_above(counts: Integers, positions: Floats) -> Floats:
    share, total = np.empty(len(counts)), counts[0].sum()
    for target in range(len(counts)):
        place = _bin(positions[target])
        above = counts[target, place] * (place + 1 - positions[target])
        for higher in range(place + 1, BINS):
            above += counts[target, higher]
        share[target] = above / total
    return share
