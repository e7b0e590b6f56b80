"""Design storms: fields of single storms that bring a catchment, or a point, its T-year depth."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from condsim.core import limits
from condsim.core.checks import Floats, Integers, float_array, whole_number
from condsim.core.errors import InputError
from condsim.geo.grid import Grid
from condsim.geo.sites import coordinates
from condsim.margins import Margins
from condsim.models import Model, laws
from condsim.sampling.fields.base import FieldGenerator, FieldSupply
from condsim.sampling.fields.generators import field_generator
from condsim.sampling.fields.layout import Layout
from condsim.sampling.one_storm.shapes import StormShapes, resized
from condsim.sampling.randomness import Stream, settle_seed, stream
from condsim.sampling.storms.extension import StormExtender
from condsim.simulation.batches import guarded
from condsim.simulation.frame import common_frame
from condsim.simulation.placement import place_targets
from condsim.simulation.results import TargetAxes
from condsim.summaries.areal.areas import MOST_PLACES, Area, area_of, weighted_area
from condsim.summaries.areal.law import LONGEST_YEARS, ArealLaw, checked_years, yearly_rate
from condsim.summaries.areal.levels import CAUTION
from condsim.summaries.catchment import cell_overlaps, repaired_outline

_CANDIDATES, _KEPT_OF_THEM = 2000, 100
_SOLVED_PERIODS = 40
_MOST_PAIRS = 2 * 10**7  # of a place and a cell
_LEAST_COVER = 0.95


def design_storms(
    model: Model,
    margins: Margins,
    grid: Grid,
    years: ArrayLike = 100,
    n: int = 20,
    seed: int | None = 0,
    *,
    catchment: BaseGeometry | None = None,
    point: ArrayLike | None = None,
    at_least: bool = False,
) -> xr.Dataset:
    """Draw storms whose depth over a catchment, or at a point, has a given return period.

    They differ in where the rain falls, as the model says that such storms do.

    Args:
        model: Fitted to annual maxima.
        margins: Those of the annual maxima. Their duration is the storms'.
        grid: The cells to draw, in km.
        years: One or more return periods.
        n: How many storms for each.
        seed: The same seed gives the same storms.
        catchment: A shapely polygon in the grid's km; by default, all of its unmasked cells.
        point: Instead, an (x, y) in km. The cell that holds it gets the depth.
        at_least: Draw storms that reach the depth or pass it, each with a return period of its own.

    Returns:
        `field` (storm, y, x); each storm's `return_period` and mean `depth`; and `weight` (y, x), each cell's
        share in that mean.

    Examples:
        >>> model, rain = condsim.BrownResnick(25, 1), condsim.GEV(loc=30, scale=10, shape=0.1, units="mm")
        >>> grid = condsim.Grid(np.arange(0, 50, 10), np.arange(0, 50, 10))
        >>> storms = condsim.design_storms(model, rain, grid, years=100, n=3, point=(20, 20))
        >>> storms.field.sel(x=20, y=20).values.round(1)
        array([88.4, 88.4, 88.4])
    """
    if not isinstance(grid, Grid) or min(grid.shape) < 2:
        raise InputError("Design storms need a Grid of at least 2 × 2 cells.")
    periods, n, seed = checked_years(years), whole_number(n, "The number of storms n", 1), settle_seed(seed)
    size = 8 * n * len(periods) * grid.x.size * grid.y.size
    limits.check_limit(
        size, limits.RESULT_BYTES // 2, "bytes of storms", "Ask for fewer, or use a coarser grid."
    )
    whole = area_of(model, margins, grid)
    grid = common_frame(model, margins, None, grid).targets
    cells = _cells_of(whole, grid, catchment, point)
    law = ArealLaw(cells, seed, min(MOST_PLACES, _MOST_PAIRS // (grid.x.size * grid.y.size)))
    # The depths are those of areal_return_levels, however coarse the grid.
    reference = ArealLaw(cells if catchment is None else area_of(model, margins, grid, catchment), seed)
    rng, period = stream(seed, Stream.DESIGN), np.repeat(periods, n)
    if at_least:  # the yearly rate of a storm that passes a level is uniform below that level's
        rates = yearly_rate(period) * (1 - rng.random(len(period)))
        period = -1 / np.expm1(-np.maximum(rates, yearly_rate(np.array(100.0 * LONGEST_YEARS))))
    depths = _depths(reference, period)
    field = guarded(_fields, law, whole, grid, depths, rng)

    axes, weight = TargetAxes(grid), np.zeros(field.shape[1])
    weight[cells.sites.index] = cells.weights
    where = "at the point" if point is not None else "over the catchment"
    return xr.Dataset(
        {
            "field": axes.variable(field, "storm", long_name="design storm", units=margins.units),
            "weight": axes.variable(weight, long_name="share of the cell in the depth", units="1"),
        },
        {
            "storm": np.arange(1, len(period) + 1),
            "return_period": ("storm", period, {"long_name": f"return period {where}", "units": "years"}),
            "depth": ("storm", depths, {"long_name": f"depth {where}", "units": margins.units}),
        },
        {"model": json.dumps(whole.model.to_dict()), "seed": seed, "units": margins.units}
        | ({} if point is not None else {"area": reference.area.size, "caution": CAUTION})
        | ({"crs": grid.crs} if grid.crs else {}),
    ).assign_coords(axes.coords)


def _depths(law: ArealLaw, years: Floats) -> Floats:
    """Solved at a few return periods, since the shortfall from the levels at points changes slowly."""
    nodes = np.unique(years)
    if len(nodes) > _SOLVED_PERIODS:
        nodes = 1 + np.geomspace(nodes[0] - 1, nodes[-1] - 1, _SOLVED_PERIODS)
    shortfall = law.point_levels(nodes) - law.levels(nodes)
    return law.point_levels(years) - np.interp(np.log(years - 1), np.log(nodes - 1), shortfall)


def _cells_of(whole: Area, grid: Grid, catchment: BaseGeometry | None, point: ArrayLike | None) -> Area:
    """The cells whose mean is to have the depth."""
    if catchment is not None and point is not None:
        raise InputError("Give a catchment or a point, not both.")
    steps = np.abs([grid.x[1] - grid.x[0], grid.y[1] - grid.y[0]])
    if point is not None:
        xy = float_array(point, "The point").ravel()
        if xy.shape != (2,):
            raise InputError("The point must be one (x, y), in km.")
        away = (np.abs(coordinates(whole.sites) - xy) / steps).max(axis=1)
        if not away.min() <= 0.5:
            raise InputError(
                "The point lies on no cell that is drawn. Widen the grid, or check the point's km."
            )
        return Area(whole.model, whole.margins, whole.sites.iloc[[away.argmin()]], np.ones(1), 0.0)
    if catchment is None:
        return whole
    outline = repaired_outline(catchment, "The catchment")
    overlaps = cell_overlaps(grid.x, grid.y, outline).ravel()[whole.sites.index]
    if overlaps.sum() < _LEAST_COVER * outline.area:
        raise InputError(
            f"The grid's drawn cells cover only {overlaps.sum() / outline.area:.0%} of the catchment. "
            "Widen the grid, or check the catchment's coordinate system."
        )
    return weighted_area(
        whole.model, whole.margins, whole.sites.assign(weight=overlaps), outline.area, "The catchment"
    )


def _fields(law: ArealLaw, whole: Area, grid: Grid, depths: Floats, rng: np.random.Generator) -> Floats:
    """(storm, cell). Each is drawn at the area's places, extended to the grid, and sized to its depth."""
    nu, drawn = whole.model.nu, np.isin(np.arange(grid.x.size * grid.y.size), whole.sites.index)
    layout, site = place_targets(whole.model, coordinates(law.area.sites), grid.sites(), drawn, grid)
    generator = (
        _CellFields(layout, law.area.sites.index.to_numpy()) if layout.lattice else field_generator(layout)
    )
    extender, supply = StormExtender(layout), FieldSupply(generator, rng)
    field, done = np.full((len(depths), len(drawn)), np.nan), 0
    inside, scale = whole.sites.index.get_indexer(law.whole.sites.index), law.scale.at(whole.sites)
    for storms in _storms_at_places(law, depths, rng):
        for extended in extender.extend(storms, supply, rng):
            z, rows = laws.from_working(extended[:, site[drawn]], nu), slice(done, done + len(extended))
            z *= _sizes_for(law, z[:, inside], depths[rows])
            field[rows, drawn] = scale.values(z)
            done = rows.stop
    return field


class _CellFields(FieldGenerator):
    """For stations that are cells of the lattice, which then need none of a station's costly set-up."""

    def __init__(self, layout: Layout, cells: Integers) -> None:
        self._lattice, self._cells = (
            field_generator(Layout(layout.model, np.empty((0, 2)), 0, layout.lattice)),
            cells,
        )
        self.bulk, self.together = self._lattice.bulk, self._lattice.together

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        fields = self._lattice.draw(count, rng)
        return np.hstack([fields[:, self._cells], fields])


def _storms_at_places(law: ArealLaw, depths: Floats, rng: np.random.Generator) -> Iterator[Floats]:
    """Working-scale storms of about these depths, resampled from many more shapes so that few repeat."""
    area, nu = law.area, law.area.model.nu
    shapes = StormShapes(area.model, coordinates(area.sites), area.weights)
    for start in range(0, len(depths), _KEPT_OF_THEM):
        candidates = shapes.draw(_CANDIDATES, rng)
        curves = law.curves_of(laws.from_working(candidates, nu))
        chosen, log_sizes = list[int](), []
        for severity in law.sign * depths[start : start + _KEPT_OF_THEM]:
            shares = curves.shares(severity)
            shares[chosen] = 0
            chosen.append(rng.choice(_CANDIDATES, p=shares / shares.sum()))
            log_sizes.append(curves.crossing(severity)[0][chosen[-1]])
        yield resized(candidates[chosen], np.exp(log_sizes), nu)


def _sizes_for(law: ArealLaw, z: Floats, depths: Floats) -> Floats:
    """(storm, 1): the factors, all near 1, that make the mean over every cell of the area exact."""

    def excess(log_size: Floats) -> Floats:
        return law.whole_scale.values(z * np.exp(log_size[:, None])) @ law.whole.weights - depths

    log_size = np.zeros(len(z))
    for _ in range(5):  # Newton's method
        here = excess(log_size)
        log_size -= (1e-5 * here / (excess(log_size + 1e-5) - here)).clip(-1, 1)
    return np.exp(log_size[:, None])
