"""The order in which step 3 settles the targets, and the earlier sites at which it first tries each proposal."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from condsim.core.checks import Floats, Integers
from condsim.models import laws
from condsim.sampling.compiled import kernel, light_routine
from condsim.sampling.fields.base import Matrix
from condsim.sampling.fields.layout import Gamma, Layout, gamma_between
from condsim.sampling.fields.triangles import LEAST_VARIANCE, finish_row, row_start
from condsim.sampling.lanes import add_product, load, store, zeros

_STORED_FACTOR_BYTES = 64 * 2**20
_BUCKET = 128
_TOGETHER = 16
_COARSER = 4  # each level of the order has this many times fewer points than the next


class Screen(NamedTuple):
    """For the target order[t]: its first counts[t] `neighbours`.

    Of the first `stored` of those, `away` is their semivariogram to it, and `factors` their packed factor.
    """

    order: Integers
    neighbours: Integers
    counts: Integers
    away: Matrix
    factors: Matrix
    stored: int


def build_screen(layout: Layout, targets: Integers, field_seconds: float, dtype: type) -> Screen:
    stations = layout.stations
    xy = layout.model.isotropic(layout.sites - layout.sites[0])
    order = targets[maximin_order(xy[targets], xy[:stations])]
    sequence = np.concatenate([np.arange(stations), order]).astype(np.int32)
    # Screening to depth q costs q³ and saves whole fields, so the depth grows with a field's cost.
    depth = int(np.clip(1800 * field_seconds ** (1 / 3), 12, 160))
    nearest = _nearest_earlier(xy[sequence], min(depth // 2, 32))
    neighbours, count = _with_coarser(nearest, sequence, depth)
    stored = min(depth, int(np.sqrt(_STORED_FACTOR_BYTES / 4 / max(1, len(order)))))
    factors: Matrix = np.empty((len(order), stored * (stored + 1) // 2), dtype)
    away: Matrix = np.empty((len(order), stored), dtype)
    screen = Screen(order.astype(np.int32), neighbours[stations:], count[stations:], away, factors, stored)
    _store_factors(screen, layout.gamma, layout.model.nu)
    return screen


def maximin_order(xy: Floats, settled: Floats) -> Integers:
    """Coarse to fine: each point is the farthest from the settled sites and the points before it."""
    if not len(xy):
        return np.empty(0, np.int64)
    local = KDTree(xy).indices
    distance = KDTree(settled).query(xy[local])[0] if len(settled) else np.full(len(xy), 1e100)
    starts = np.arange(0, len(xy), _BUCKET)
    boxes = np.hstack([np.minimum.reduceat(xy[local], starts), np.maximum.reduceat(xy[local], starts)])
    return local[_farthest_first(xy[local], distance**2, boxes)]


@kernel
def _farthest_first(xy: Floats, square: Floats, boxes: Floats) -> Integers:
    """Points come in compact buckets, so that each choice revisits only the buckets near it."""
    order, best = np.empty(len(xy), np.int64), np.empty(len(boxes), np.int64)
    largest, x, y, chosen = np.full(len(boxes), np.inf), 1e150, 1e150, -1
    for step in range(len(xy)):
        farthest = 0
        for bucket in range(len(boxes)):
            across = max(boxes[bucket, 0] - x, x - boxes[bucket, 2], 0.0)
            up = max(boxes[bucket, 1] - y, y - boxes[bucket, 3], 0.0)
            if across * across + up * up < largest[bucket] or bucket == chosen // _BUCKET:
                largest[bucket] = -1.0
                for i in range(bucket * _BUCKET, min(len(xy), (bucket + 1) * _BUCKET)):
                    square[i] = min(square[i], (xy[i, 0] - x) ** 2 + (xy[i, 1] - y) ** 2)
                    if square[i] > largest[bucket]:
                        largest[bucket], best[bucket] = square[i], i
            if largest[bucket] > largest[farthest]:
                farthest = bucket
        order[step] = chosen = best[farthest]
        x, y, square[chosen] = xy[chosen, 0], xy[chosen, 1], -1.0
    return order


def _nearest_earlier(xy: Floats, count: int) -> Integers:
    """Up to `count` earlier points near each point, nearest first, padded with −1."""
    nearest, start = np.full((len(xy), count), -1, np.int32), 0
    while start < len(xy):
        end = min(len(xy), max(start + start // 4, 2 * count))
        _, found = KDTree(xy[:end]).query(xy[start:end], np.arange(1, 2 * count + 1))
        earlier = found < np.arange(start, end)[:, None]
        first = np.argsort(~earlier, axis=1, kind="stable")[:, :count]
        nearest[start:end] = np.take_along_axis(np.where(earlier, found, -1), first, axis=1)
        start = end
    return nearest


@kernel
def _with_coarser(nearest: Integers, sites: Integers, depth: int) -> tuple[Integers, Integers]:
    """As `sites`: each point's nearest earlier points, then those of a nearby point of a coarser level, and so on up.

    A proposal that survives next door mostly fails far away, where a few coarse sites stand for many fine ones.
    """
    size, width = nearest.shape
    neighbours, count = np.zeros((size, depth), np.int32), np.zeros(size, np.int32)
    seen = np.full(size, -1)
    for point in range(size):
        centre, found = point, 0
        while centre > 0 and found < depth:
            # What is left of the depth is shared among the levels still to come.
            levels = max(1.0, np.log(centre / 8) / np.log(_COARSER))
            quota = depth if centre == point else min(depth, found + int(np.ceil((depth - found) / levels)))
            parent = 0 if nearest[centre, 0] < 0 else nearest[centre, 0]
            for n in range(width):
                other = nearest[centre, n]
                if other >= 0 and seen[other] != point and found < quota:
                    neighbours[point, found], seen[other] = sites[other], point
                    found += 1
                if other >= 0 and parent * _COARSER > centre:
                    parent = min(parent, other)
            centre = parent
        count[point] = found
    return neighbours, count


@light_routine
def add_factor_row(
    factor: Floats, n: int, anchor: int, neighbours: Integers, gamma: Gamma, nu: float, away: Floats
) -> None:
    """Row n of the neighbours' factor. away[:n + 1] holds their semivariogram to the anchor."""
    rows, table, lag = gamma
    start = row_start(n)
    for m in range(n + 1):
        between = gamma_between(rows, table, lag, neighbours[n], neighbours[m])
        factor[start + m] = laws.anchored_covariance(away[n], away[m], between, nu)
    finish_row(factor, n)


@kernel
def _store_factors(screen: Screen, gamma: Gamma, nu: float) -> None:
    """Each step of a small factorisation waits for the one before, so several targets go side by side."""
    (order, neighbours, counts, stored_away, factors, stored), (rows, table, lag) = screen, gamma
    together, away = np.zeros((row_start(stored), _TOGETHER)), np.zeros((stored, _TOGETHER))
    inverse, nothing = np.empty((stored, _TOGETHER)), zeros(away, _TOGETHER)
    for first in range(0, len(order), _TOGETHER):
        width = min(_TOGETHER, len(order) - first)
        for lane in range(width):
            near = neighbours[first + lane]
            for n in range(min(stored, counts[first + lane])):
                away[n, lane] = gamma_between(rows, table, lag, order[first + lane], near[n])
                stored_away[first + lane, n], row = away[n, lane], together[row_start(n) :]
                for m in range(n + 1):
                    between = gamma_between(rows, table, lag, near[n], near[m])
                    row[m, lane] = laws.anchored_covariance(away[n, lane], away[m, lane], between, nu)
        for n in range(stored):
            row = together[row_start(n) :]
            for m in range(n + 1):
                earlier, explained = together[row_start(m) :], nothing
                for at in range(0, m * _TOGETHER, _TOGETHER):
                    explained = add_product(explained, load(row, at, _TOGETHER), load(earlier, at, _TOGETHER))
                rest = add_product(load(row, m * _TOGETHER, _TOGETHER), -1, explained)
                if m < n:
                    rest = add_product(nothing, load(inverse, m * _TOGETHER, _TOGETHER), rest)
                store(row, m * _TOGETHER, rest)
            for lane in range(_TOGETHER):
                row[n, lane] = math.sqrt(max(row[n, lane], LEAST_VARIANCE))
                inverse[n, lane] = 1 / row[n, lane]
        for lane in range(width):
            for entry in range(row_start(min(stored, counts[first + lane]))):
                factors[first + lane, entry] = together[entry, lane]
