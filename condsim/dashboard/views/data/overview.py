"""What the maps of the Data view have in common: they frame everything, over shaded terrain."""

import numpy as np

from condsim.dashboard import theme
from condsim.dashboard.base_map import BaseMap
from condsim.study.layers import raster_preview
from condsim.study.study import Bounds, Study, bounds_around

# Translucent, so that it suits both themes and never competes with the stations' colours.
SHADES = tuple(f"{theme.GREY}{opacity:02x}" for opacity in range(0, 192, 3))


def overview_bounds(study: Study) -> Bounds:
    """The mapped area and the stations, excluded ones too."""
    boxes = np.array([study.bounds, *([bounds_around(study.stations)] * (len(study.stations) > 1))])
    west, south, east, north = map(float, (*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0)))
    return west, south, east, north


def show_terrain(base: BaseMap, study: Study) -> None:
    """Shade the framed area by the first raster, if there is one."""
    field = raster_preview(study, next(iter(study.rasters)), base.bounds) if study.rasters else None
    base.show_field(field if field is not None and field.notnull().any() else None, SHADES)
