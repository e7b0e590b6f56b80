"""A field as smooth bands of colour, whose edges are its isohyets."""

from typing import Any

import contourpy
import numpy as np
import xarray as xr
from scipy import ndimage

from condsim.geo.maps.layers import Frame, Shapes, joined
from condsim.geo.maps.scales import Scale

POINTS_ACROSS = 180  # of the surface that is contoured: it bounds the time and size of a live update
_LINES_LABELLED = 2


def bands(field: xr.DataArray, scale: Scale, frame: Frame) -> tuple[Shapes, list[tuple[str, np.ndarray]]]:
    """A path for each class, and for the longest isohyets their level and some spots along them."""
    if not scale.breaks:
        return _categories(field, scale), []
    surface = _surface(field, scale, frame)
    if surface is None:
        return Shapes(), []
    contours: Any = contourpy.contour_generator(
        *surface, fill_type="ChunkCombinedOffset", line_type="Separate"
    )
    # Contours count a value on a level to the band beneath it, and the scale to the one above.
    levels = np.subtract(scale.breaks, 1e-7 * np.abs(scale.breaks) + 1e-12)
    paths, fills = [], []
    for low, high, colour in zip([-np.inf, *levels], [*levels, np.inf], scale.palette, strict=True):
        (points,), (offsets,) = contours.filled(low, high)
        if points is not None:
            paths.append(joined(points, offsets[1:]))
            fills.append(colour)
    isohyets = [
        (tick, line[(len(line) * np.array([0.5, 0.3, 0.7, 0.1, 0.9])).astype(int)])
        for level, tick in zip(levels, scale.ticks, strict=True)
        for line in sorted(contours.lines(level), key=len)[-_LINES_LABELLED:]
        if np.ptp(line, axis=0).max() > 110 * frame.km_per_pixel
    ]
    return Shapes(paths, fills), isohyets[::-1]


def _categories(field: xr.DataArray, scale: Scale) -> Shapes:
    """Each value is the index of its colour, so nothing is interpolated between cells."""
    x, y = (field[name].to_numpy().astype(float) for name in "xy")
    # Two points just inside each cell's edges make a contour follow the edges.
    axes = [np.add.outer(axis, np.diff(axis).mean() * np.array([-0.48, 0.48])).ravel() for axis in (x, y)]
    values, paths, fills = field.transpose("y", "x").to_numpy().repeat(2, 0).repeat(2, 1), [], []
    for index in np.unique(values[np.isfinite(values)]):
        contours: Any = contourpy.contour_generator(
            axes[0], axes[1], 1.0 * (values == index), fill_type="ChunkCombinedOffset"
        )
        (points,), (offsets,) = contours.filled(0.5, 2)
        paths.append(joined(points, offsets[1:]))
        fills.append(scale.palette[int(index)])
    return Shapes(paths, fills)


def _surface(field: xr.DataArray, scale: Scale, frame: Frame) -> tuple[np.ndarray, ...] | None:
    """The cells in and around the frame, out to their edges: thinned if many, and interpolated if few."""
    field = field.transpose("y", "x")
    values, box = field.to_numpy().astype(float), frame.widened(0.5)
    axes = [field[name].to_numpy().astype(float) for name in "yx"]
    steps = [np.diff(axis).mean() if axis.size > 1 else np.nan for axis in axes]
    steps = list(np.nan_to_num(steps, nan=np.nanmax([*np.abs(steps), frame.km_per_pixel])))
    cuts = [
        np.flatnonzero((axis > low - 2 * abs(step)) & (axis < high + 2 * abs(step)))
        for axis, step, low, high in zip(axes, steps, box[1::-1], box[:1:-1], strict=True)
    ]
    values = values[np.ix_(*cuts)]
    known = ~np.isnan(values)
    if not known.any():
        return None
    # A return period can be endless, and one huge cell would spill into its neighbours' classes.
    room = np.ptp(scale.breaks) or 1.0
    values = values.clip(scale.breaks[0] - room, scale.breaks[-1] + room)
    values = values[
        tuple(ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True))
    ]
    # An odd factor puts a point on each cell's centre, so that no peak is shaved off.
    factor = next((odd for odd in (5, 3) if odd * max(values.shape) <= 1.5 * POINTS_ACROSS), 1)
    stride = -(-max(values.shape) // (2 * POINTS_ACROSS))
    at = [
        np.r_[-0.5, np.arange(-(factor // 2), factor * n - factor // 2, stride) / factor, n - 0.5]
        for n in values.shape
    ]
    mesh = np.meshgrid(*at, indexing="ij")
    smooth = ndimage.map_coordinates(values, mesh, order=3 if factor > 1 else 1, mode="nearest")
    # A spline overshoots, so it is held between the four cells around each point.
    rows, columns = ([f(a).astype(int).clip(0, int(a[-1])) for f in (np.floor, np.ceil)] for a in at)
    corners = [values[np.ix_(row, column)] for row in rows for column in columns]
    smooth = smooth.clip(np.min(corners, axis=0), np.max(corners, axis=0))
    covered = ndimage.map_coordinates(known.astype(float), mesh, order=1, mode="nearest") > 0.15
    y, x = (axis[cut[0]] + step * a for axis, cut, step, a in zip(axes, cuts, steps, at, strict=True))
    return x, y, np.ma.masked_array(smooth, ~covered)
