"""What a map is measured by: meridians and parallels, or km on a plane, and a scale bar."""

from functools import lru_cache

import numpy as np
import shapely

from condsim.geo.atlas.shapes import KM_PER_DEGREE, degree_box, projected
from condsim.geo.maps.layers import Frame, Shapes, shapes_of
from condsim.geo.maps.scales import round_step

Label = tuple[str, float, float]  # its text, and the pixel at its centre

_APART = 150  # pixels between lines, at least
_INSET = 9


@lru_cache(maxsize=16)
def graticule(frame: Frame) -> tuple[Shapes, list[Label]]:
    """The lines, each named where it meets the lower or the left edge."""
    box = frame.widened(0.25) if frame.crs is None else degree_box(frame.widened(0.25), frame.crs)
    if box is None:
        return Shapes(), []
    least = min(_APART, frame.width / 3.5) * frame.km_per_pixel
    steps = [round_step(least)] * 2
    if frame.crs is not None:
        squeeze = np.cos(np.radians((box[1] + box[3]) / 2))
        steps = [_degree_step(0.8 * least / KM_PER_DEGREE / shrunk) for shrunk in (squeeze, 1)]
    west, south, east, north = frame.box
    inset, lines, labels = _INSET * frame.km_per_pixel, [], []
    edges = ([(west, south + inset), (east, south + inset)], [(west + inset, south), (west + inset, north)])
    for axis, (step, edge) in enumerate(zip(steps, shapely.linestrings(edges), strict=True)):
        for value in step * np.arange(np.ceil(box[axis] / step), box[axis + 2] / step):
            ends = np.reshape(box, (2, 2)).astype(float)
            ends[:, axis] = value
            line = shapely.linestrings([ends])
            lines += list(line if frame.crs is None else projected(line, box, frame.crs))
            text = _name(value, axis, frame.crs is None)
            crossings = shapely.get_coordinates(shapely.intersection(lines[-1:], edge))
            labels += [(text, x + axis * (3 * len(text) - 4), y) for x, y in frame.pixels(*crossings.T)]
    return shapes_of(np.array(lines, object)), labels


def scale_bar(frame: Frame, stations: np.ndarray) -> tuple[Shapes, Label, float]:
    """The bar, its label, and its length in pixels. It moves left if it would cover `stations`, in pixels."""
    km = frame.km_per_pixel
    length = round_step(min(60, frame.width / 8) * km)
    pixels, low = length / km, stations[(stations[:, 1] > 15) & (stations[:, 1] < 47), 0]
    places = np.linspace(frame.width - 14 - pixels / 2, 50 + pixels / 2, 6)
    middle = float(min(places, key=lambda place: (np.abs(low - place) < pixels / 2 + 8).sum()))
    x = frame.box[0] + km * middle + length / 2 * np.array([-1, -1, 1, 1])
    y = frame.box[1] + km * np.array([29, 24, 24, 29])
    text = f"{length:,g} km" if length >= 1 else f"{1000 * length:g} m"
    return shapes_of(shapely.linestrings(x, y)), (text, middle, 34), pixels


def _degree_step(least: float) -> float:
    return round_step(least) if least <= 10 else next((step for step in (15, 30) if step >= least), 45)


def _name(value: float, axis: int, plane: bool) -> str:
    value = round(value, 8) + 0.0
    if plane:
        return f"{value:,.10g} km".replace("-", "−")
    value = value if axis else (value + 180) % 360 - 180
    side = "" if value in (0, -180) else ("EW", "NS")[axis][int(value < 0)]
    return f"{abs(value):.8g}°{side}"
