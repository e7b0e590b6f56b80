"""One description of a map, which the dashboard and the printed pictures both draw.

`describe(scene, frame)` gives named layers of plain arrays, and `STYLES` says in what order and ink to draw them.
"""

from condsim.geo.maps.layers import Frame, Marks, Picture, Shapes
from condsim.geo.maps.scales import Scale
from condsim.geo.maps.scene import Scene, describe, station_marks
from condsim.geo.maps.styles import STYLES, Style

__all__ = [
    "STYLES",
    "Frame",
    "Marks",
    "Picture",
    "Scale",
    "Scene",
    "Shapes",
    "Style",
    "describe",
    "station_marks",
]
