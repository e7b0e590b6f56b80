"""The layers that come from the atlas. They reach past the frame, so that a short pan shows no edge."""

import io
from functools import lru_cache

import numpy as np
import shapely
from PIL import Image, ImageColor
from scipy.spatial import KDTree

from condsim.geo.atlas.land import AROUND_GAUGES
from condsim.geo.atlas.shapes import degrees_at, shapes_in
from condsim.geo.atlas.terrain import RELIEF_KM, relief_at
from condsim.geo.maps.layers import Frame, Picture, Shapes, shapes_of
from condsim.geo.maps.styles import STYLES

Points = tuple[tuple[float, float], ...]

OVERHANG = 0.25
PALEST = 0.75  # the share of a field's colour that is lost far from every station
FINEST_COAST = 0.15  # km a pixel; closer up the coast is too coarse to hide anything
_SHADE_PIXELS = 640


@lru_cache(maxsize=16)
def lines_and_lakes(frame: Frame) -> dict[str, Shapes]:
    if frame.crs is None:
        return {}
    km, box = frame.km_per_pixel, frame.widened(OVERHANG)
    rank = int(np.interp(np.log(km), np.log([1.5, 30]), [10, 2]))
    ranks = {"rivers": rank, "provinces": 2 if km > 1.5 else rank}
    layers = {
        layer: shapes_of(shapes_in(layer, box, frame.crs, 0.4 * km, ranks.get(layer, 255)))
        for layer in ("rivers", "lakes", "provinces", "borders", "coasts")
    }
    return layers | {"banks": layers["rivers"]}


@lru_cache(maxsize=16)
def seas(frame: Frame, gauges: Points, masked: bool, region: shapely.Geometry | None) -> dict[str, Shapes]:
    """The sea that hides a field, and the shallows that do not, such as the surroundings of each gauge."""
    water = _sea(frame)
    if not masked or frame.km_per_pixel < FINEST_COAST:
        layers = dict.fromkeys(("shallows", "inlets") if masked else ("shallows",), shapes_of(water))
        if region is not None:  # what lies outside it is covered, and needs its sea again
            layers["sea"] = shapes_of(shapely.difference(_mended(water), shapely.make_valid(region)))
        return layers
    if not (gauges and len(water)) or frame.km_per_pixel > AROUND_GAUGES:
        return {"sea": shapes_of(water)}
    discs = shapely.buffer(shapely.points(gauges), AROUND_GAUGES, quad_segs=6)
    tiles, touching = shapely.STRtree(shapely.buffer(discs, -AROUND_GAUGES / 2)).query(water, "intersects")
    tiles, around = np.unique(tiles), shapely.union_all(discs[np.unique(touching)])
    near = _mended(water[tiles])
    return {
        "shallows": shapes_of(shapely.buffer(shapely.intersection(near, around), frame.km_per_pixel)),
        "sea": shapes_of(np.r_[np.delete(water, tiles), shapely.difference(near, around)]),
    }


@lru_cache(maxsize=16)
def open_sea(frame: Frame) -> shapely.Geometry:
    return shapely.MultiPolygon(list(_sea(frame)))


def reach_of(gauges: Points) -> float:
    """How far from a station a field keeps its full colour, in km: about the gaps within the network."""
    points = np.unique(np.reshape(gauges, (-1, 2)), axis=0)
    if len(points) < 3:
        return np.inf
    gaps = KDTree(points).query(points, 2)[0][:, 1]
    return float(f"{max(np.quantile(gaps, 0.9), 0.08 * np.ptp(points, axis=0).max()):.2g}")


@lru_cache(maxsize=16)
def shade(frame: Frame, gauges: Points, dark: bool, masked: bool) -> Picture:
    """To lay over a field: a veil that thickens away from the `gauges`, then the relief's light and shadow."""
    west, south, east, north = box = frame.widened(OVERHANG)
    cell = max(2 * frame.km_per_pixel, max(east - west, north - south) / _SHADE_PIXELS)
    size = max(2, round((east - west) / cell)), max(2, round((north - south) / cell))
    # Whatever varies slowly is worked out on a coarse mesh.
    centres = (np.arange(96) + 0.5) / 96
    x, y = np.meshgrid(west + centres * (east - west), north - centres * (north - south))

    def fine(coarse: np.ndarray, how: Image.Resampling = Image.Resampling.BILINEAR) -> np.ndarray:
        return np.asarray(Image.fromarray(coarse.astype(np.float32)).resize(size, how))

    def sheet(colour: str, opacity: np.ndarray) -> Image.Image:
        picture = Image.new("RGBA", size, ImageColor.getrgb(colour))
        picture.putalpha(Image.fromarray((255 * opacity.clip(0, 1)).astype(np.uint8) & 0xFC))
        return picture

    reach, far = reach_of(gauges), np.zeros(x.shape)
    if np.isfinite(reach):
        far = (KDTree(gauges).query(np.dstack([x, y]))[0] / reach - 1).clip(0, 2) / 2
    veil, styles = fine(PALEST * far * far * (3 - 2 * far)), STYLES[dark]
    picture = sheet(str(styles["land"].fill), veil)
    if not masked and frame.crs is not None:
        at_sea = fine(shapely.contains_xy(open_sea(frame), x, y)) > 0.5
        picture.paste(sheet(str(styles["sea"].fill), veil), mask=Image.fromarray(at_sea))
    # The relief bows out as its cells grow into blots.
    strength = np.interp(RELIEF_KM / frame.km_per_pixel, [4, 10, 40], [1, 0.65, 0])
    if frame.crs is not None and strength > 0:
        lon, lat = np.radians(degrees_at(x, y, frame.crs))
        # Directions, unlike degrees, can be interpolated over a pole and the 180th meridian.
        a, b, c = map(fine, (np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))
        light = strength * relief_at(np.degrees(np.arctan2(b, a)), np.degrees(np.arctan2(c, np.hypot(a, b))))
        picture.alpha_composite(sheet("#10141c", -0.42 * light))
        picture.alpha_composite(sheet("#ffffff", (0.2 if dark else 0.42) * light))
    file = io.BytesIO()
    picture.save(file, "png", compress_level=2)
    return Picture(file.getvalue(), box)


def _mended(polygons: np.ndarray) -> np.ndarray:
    """Thinned shores may cross themselves."""
    return shapely.buffer(shapely.make_valid(polygons), 0)


@lru_cache(maxsize=16)
def _sea(frame: Frame) -> np.ndarray:
    if frame.crs is None:
        return np.empty(0, object)
    return shapes_in("sea", frame.widened(OVERHANG), frame.crs, 0.4 * frame.km_per_pixel)
