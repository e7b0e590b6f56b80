"""Names and values placed so that none covers another. What comes first gets the room."""

from functools import lru_cache
from typing import Any

import numpy as np

from condsim.geo.atlas import bundled
from condsim.geo.atlas.towns import towns_in
from condsim.geo.maps.graticule import graticule, scale_bar
from condsim.geo.maps.layers import Frame, Marks
from condsim.geo.maps.styles import STYLES
from condsim.geo.projection import LONLAT, to_km

LONGEST_NAME = 20
_CELL = 3  # pixels
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (0.9, 0.8), (0.9, -0.8), (-0.9, 0.8), (-0.9, -0.8))
# The square pixels of map for each label of a kind.
_ROOM_FOR_NAME, _ROOM_FOR_VALUE, _ROOM_FOR_TOWN = 55_000, 7_000, 24_000


class _Sheet:
    """Keeps track of the room that is taken."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.taken = np.zeros((frame.width // _CELL + 1, frame.height // _CELL + 1), bool)
        self.marks: dict[str, Marks] = {}

    def cells(self, x: float, y: float, across: float, up: float) -> np.ndarray:
        left, right, low, high = (
            max(0, round(end / _CELL)) for end in (x - across, x + across, y - up, y + up)
        )
        return self.taken[left : right + 1, low : high + 1]

    def add(self, layer: str, x: float, y: float, **columns: float | str) -> None:
        km, (west, south, *_) = self.frame.km_per_pixel, self.frame.box
        for name, value in {"x": west + x * km, "y": south + y * km, **columns}.items():
            self.marks.setdefault(layer, {}).setdefault(name, []).append(value)

    def write(self, layer: str, text: str, x: float, y: float, gap: float | None = None) -> bool:
        """On the pixel, or `gap` pixels to any side of it. Returns whether there was room."""
        size = STYLES[False][layer].size
        across, up = text_width(text, size) / 2 + 1, size / 2
        for right, above in ((0, 0),) if gap is None else _SIDES:
            dx, dy = right * (across + (gap or 0)), above * (up + (gap or 0))
            inside = across <= x + dx <= self.frame.width - across and up <= y + dy <= self.frame.height - up
            if inside and not (cells := self.cells(x + dx, y + dy, across, up)).any():
                cells[:] = True
                self.add(layer, x, y, text=text, dx=dx, dy=dy)
                return True
        return False


def text_width(text: str, size: float) -> float:
    """In pixels, on the generous side."""
    ems = (1 if c > "\u2e7f" else 0.32 if c in " .,ijlt'" else 0.74 if c.isupper() else 0.6 for c in text)
    return size * sum(ems)


def labels(
    frame: Frame, stations: Marks, order: list[int], levels: list[tuple[str, np.ndarray]], towns: bool
) -> dict[str, Marks]:
    """`order` lists the stations that deserve a label, the most extreme first. `levels` is from `bands`."""
    sheet, area = _Sheet(frame), frame.width * frame.height
    pixels = frame.pixels(stations["x"], stations["y"])
    _, caption, length = scale_bar(frame, pixels)
    sheet.write("margin", *caption)
    sheet.cells(caption[1], 27, length / 2 + 3, 6)[:] = True
    visible: Any = ((pixels >= 0) & (pixels <= (frame.width, frame.height))).all(axis=1)
    for row in np.flatnonzero(visible).tolist():
        radius = stations["size"][row] / 2 - 1.5
        sheet.cells(pixels[row, 0], pixels[row, 1], radius, radius)[:] = True
    for label in graticule(frame)[1]:
        sheet.write("margin", *label)

    def write_station(row: int, named: bool) -> bool:
        name, value = stations["name"][row], stations["value"][row]
        name = name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1].rstrip()}…"
        texts = filter(None, [f"{name}  {value}".strip() if named else "", value])
        x, y = pixels[row]
        return any(sheet.write("values", text, x, y, stations["size"][row] / 2 + 3) for text in texts)

    order = [row for row in order if visible[row]]
    named = len(order) if len(order) < 3 * area / _ROOM_FOR_NAME else 1 + area // _ROOM_FOR_NAME // 2
    for row in order[:3]:
        write_station(row, row in order[:named])
    if towns:
        _write_towns(sheet, 2 + area // _ROOM_FOR_TOWN)
    # Where there are too many, values are written for stations spread over the map.
    apart = 0.0 if len(order) < area / _ROOM_FOR_VALUE else 0.8 * _ROOM_FOR_VALUE**0.5
    written = list(order[:3])
    for place, row in enumerate(order[3:], 3):
        alone = np.hypot(*(pixels[written] - pixels[row]).T).min() >= apart
        if (alone or place < named) and write_station(row, place < named):
            written.append(row)
    for text, spots in levels[: area // _ROOM_FOR_TOWN]:
        any(sheet.write("levels", text, x, y) for x, y in frame.pixels(*spots.T))
    return sheet.marks


def _write_towns(sheet: _Sheet, most: int) -> None:
    placed = [(-1e9, -1e9)]
    for name, x, y in _towns(sheet.frame):
        if len(placed) > most:
            break
        alone = np.hypot(*np.subtract(placed, (x, y)).T).min() > 70
        if alone and sheet.write("town_names", name, x, y, 9 if sheet.cells(x, y, 2, 2).any() else 5):
            sheet.cells(x, y, 2, 2)[:] = True
            sheet.add("towns", x, y, size=5.5)
            placed.append((x, y))


@lru_cache(maxsize=16)
def _towns(frame: Frame) -> list[tuple[str, float, float]]:
    if frame.crs is None:
        return []
    towns, rows = bundled.towns(), towns_in(frame.box, frame.crs, 600)
    pixels = frame.pixels(*to_km(towns.lon[rows], towns.lat[rows], LONLAT, frame.crs))
    inside = ((pixels > 0) & (pixels < (frame.width, frame.height))).all(axis=1)
    return [(towns.names[row], x, y) for row, (x, y) in zip(rows[inside], pixels[inside], strict=True)]
