"""Which site of the sampler stands for each target: repeats share one, and a target on a station is that station."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from condsim.core import limits
from condsim.core.checks import Floats, Integers
from condsim.geo.grid import Grid
from condsim.geo.sites import SAME_PLACE_KM, coordinates
from condsim.models import Model
from condsim.sampling.fields.generators import check_size
from condsim.sampling.fields.layout import Lattice, Layout

_FEW_CELLS = 400


def place_targets(
    model: Model, stations: Floats, targets: pd.DataFrame, wanted: Integers, grid: Grid | None
) -> tuple[Layout, Integers]:
    """The sampler's sites, and the site of each target; −1 for those not `wanted`."""
    xy, count = coordinates(targets), len(stations)
    site = np.full(len(xy), -1)
    if count:
        distance, nearest = KDTree(stations).query(xy, distance_upper_bound=2 * SAME_PLACE_KM)
        site = np.where(wanted & np.isfinite(distance), nearest, -1)
    free = np.flatnonzero(wanted & (site < 0))

    lattice = _lattice(grid, len(free)) if grid else None
    if lattice:
        site[free] = count + free
        layout = Layout(model, stations, count, lattice)
        check_size(layout)
        return layout, site
    limits.check_limit(len(free), limits.SCATTERED_TARGETS, "scattered targets", "Use fewer, or use a Grid.")
    distinct, repeat = _distinct(xy[free])
    site[free] = count + repeat
    return Layout(model, np.vstack([stations, distinct]), count), site


def _lattice(grid: Grid, wanted: int) -> Lattice | None:
    """None where the wanted cells are cheaper as scattered points."""
    rows, columns = grid.shape
    if min(rows, columns) == 1 or wanted <= max(_FEW_CELLS, min(rows * columns // 4, 3000)):
        return None
    step = (grid.x[-1] - grid.x[0]) / (columns - 1), (grid.y[-1] - grid.y[0]) / (rows - 1)
    return Lattice(grid.shape, (grid.x[0], grid.y[0]), step)


def _distinct(xy: Floats) -> tuple[Floats, Integers]:
    unique, repeat = np.unique(xy, axis=0, return_inverse=True)
    first, second = KDTree(unique).query_pairs(2 * SAME_PLACE_KM, output_type="ndarray").T
    if not len(first):
        return unique, repeat
    _, group = connected_components(coo_array((np.ones(len(first)), (first, second)), (len(unique),) * 2))
    return unique[np.unique(group, return_index=True)[1]], group[repeat]
