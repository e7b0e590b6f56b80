"""What a map is to show, and the layers that show it within a frame."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from condsim.geo.maps import geography
from condsim.geo.maps.bands import bands
from condsim.geo.maps.graticule import graticule, scale_bar
from condsim.geo.maps.labels import labels
from condsim.geo.maps.layers import Frame, Marks, Picture, Shapes, shapes_of
from condsim.geo.maps.scales import Scale

Layer = Shapes | Picture | Marks


@dataclass(frozen=True, eq=False)
class Scene:
    """Everything is in km of the frame's CRS.

    `stations` has x and y, and may have `value`, `name`, `shown` (text in place of the value; "" for no
    label), `included` (False makes a station hollow), `named` (False
    writes no name) and `size` (in pixels). `colours` gives each its fill.
    """

    stations: pd.DataFrame = field(default_factory=lambda: pd.DataFrame({"x": [], "y": []}))
    colours: Sequence[str] | None = None
    values: xr.DataArray | None = None
    scale: Scale | None = None
    region: shapely.Geometry | None = None
    catchments: Mapping[str, shapely.Geometry] = field(default_factory=dict)
    selected: str | None = None
    minima: bool = False
    fade: bool = True
    mask_sea: bool = True
    towns: bool = True
    dark: bool = False

    @property
    def included(self) -> np.ndarray:
        return _column(self.stations, "included", True).astype(bool)

    @property
    def gauges(self) -> geography.Points:
        points = self.stations[["x", "y"]].to_numpy(float)[self.included]
        return tuple(map(tuple, points[np.isfinite(points).all(axis=1)].tolist()))

    @property
    def legend(self) -> str:
        """The scale's label, and what paleness means."""
        label = "" if self.scale is None else self.scale.label
        reach = geography.reach_of(self.gauges) if self.fade and self.values is not None else np.inf
        return f"{label} · faded beyond {reach:g} km from a station" if np.isfinite(reach) else label


def describe(scene: Scene, frame: Frame) -> dict[str, Layer]:
    """The layers by their names in STYLES; empty ones may be missing. Unchanged geography comes from a cache."""
    gauges, has_field = scene.gauges, scene.values is not None
    around, stations = shapely.box(*frame.widened(20)), station_marks(scene, frame.width * frame.height)
    layers: dict[str, Layer] = {
        "land": shapes_of(around),
        **geography.lines_and_lakes(frame),
        **geography.seas(frame, gauges if has_field else (), scene.mask_sea, scene.region),
        "shade": geography.shade(
            frame, gauges if scene.fade and has_field else (), scene.dark, scene.mask_sea
        ),
        "graticule": graticule(frame)[0],
        **dict.fromkeys(
            ("bar_casing", "bar"), scale_bar(frame, frame.pixels(stations["x"], stations["y"]))[0]
        ),
        **_outlines(scene, frame, around),
        "stations": stations,
    }
    isohyets: list[tuple[str, np.ndarray]] = []
    if scene.values is not None and scene.scale is not None:
        layers["field"], isohyets = bands(scene.values, scene.scale, frame)
        isohyets = [(text, spots[_uncovered(scene, frame, spots)]) for text, spots in isohyets]
    values = _column(scene.stations, "value", np.nan).astype(float)
    order = np.argsort(values if scene.minima else -values, kind="stable")
    wanted = scene.included & (_column(scene.stations, "shown", None) != "")
    return layers | labels(frame, stations, order[wanted[order]].tolist(), isohyets, scene.towns)


def station_marks(scene: Scene, area: float) -> Marks:
    """The stations' dots, sized for a map of `area` square pixels."""
    table, used = scene.stations, scene.included
    ids = [str(key) for key in table.index]
    names = [name if isinstance(name, str) else "" for name in _column(table, "name", "")]
    titles = [(name.title() if name.isupper() else name) or key for key, name in zip(ids, names, strict=True)]
    values = _column(table, "value", np.nan).astype(float)
    shown = ["" if np.isnan(v) else f"{v:,.0f}" if abs(v) >= 100 else f"{v:.3g}" for v in values]
    shown, owns = [text.replace("-", "−") for text in shown], _column(table, "shown", None)
    size = _column(table, "size", np.interp(area / max(len(table), 1), [500, 8000], [5, 10]).round())
    colours = ["#ffffff"] * len(table) if scene.colours is None else scene.colours
    edges = ["#ffffff" if _is_dark(colour) else "#16191d" for colour in colours]
    return {
        "x": table["x"].tolist(),
        "y": table["y"].tolist(),
        "station": ids,
        "name": np.where(_column(table, "named", True), titles, "").tolist(),
        "label": [f"{key} {name}".strip() for key, name in zip(ids, names, strict=True)],
        "value": [own if isinstance(own, str) else text for own, text in zip(owns, shown, strict=True)],
        "fill": np.where(used, colours, "#ffffff00").tolist(),
        "edge": np.where(used, edges, "#8a8f98").tolist(),
        "size": np.where(used, size, 0.8 * size).tolist(),
    }


def _uncovered(scene: Scene, frame: Frame, points: np.ndarray) -> np.ndarray:
    dry = ~(shapely.contains_xy(geography.open_sea(frame), points) & scene.mask_sea)
    return dry if scene.region is None else dry & shapely.contains_xy(scene.region, points)


def _outlines(scene: Scene, frame: Frame, around: shapely.Geometry) -> dict[str, Shapes]:
    def drawn(*shapes: shapely.Geometry) -> Shapes:
        return shapes_of(
            shapely.simplify(np.array(shapes, object), 0.3 * frame.km_per_pixel, preserve_topology=False)
        )

    layers = dict.fromkeys(("casing", "catchments"), drawn(*scene.catchments.values()))
    if scene.selected in scene.catchments:
        layers["selected"] = drawn(scene.catchments[str(scene.selected)])
    if scene.region is not None:
        layers["region"] = drawn(scene.region)
        # Wound the other way, the region is a hole in the cover.
        holes = [path[::-1] for path in layers["region"].paths]
        cover = shapes_of(shapely.union(around, scene.region.envelope).envelope).paths
        layers["outside"] = Shapes([np.concatenate([*cover, *holes])])
    return layers


def _column(table: pd.DataFrame, name: str, default: Any) -> np.ndarray:
    return table[name].to_numpy() if name in table else np.full(len(table), default)


def _is_dark(colour: str) -> bool:
    return colour.startswith("#") and float(np.dot(list(bytes.fromhex(colour[1:7])), (0.3, 0.59, 0.11))) < 95
