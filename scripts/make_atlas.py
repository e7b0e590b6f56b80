"""Rebuild the bundled map layers. condsim/data/README.md says where each source comes from.

python scripts/make_atlas.py shapes usr/share/magics/10m
python scripts/make_atlas.py towns cities1000.json countries.json
python scripts/make_atlas.py elevation etopo5.cdf
python scripts/make_atlas.py relief shadedrelief.jpg
"""

import json
import re
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
import xarray as xr
from PIL import Image
from scipy import ndimage

from condsim.geo.atlas import bundled
from condsim.geo.atlas.towns import folded

DATA = Path(__file__).parents[1] / "condsim" / "data"
TOLERANCE = 0.002  # degrees, about 200 m
TILE = 5  # degrees
PIECE = 200  # points of a line
ALIASED = 100_000  # inhabitants, from which a town is also found by its other names


def shapes(folder: str) -> None:
    def read(name: str) -> gpd.GeoDataFrame:
        table = gpd.read_file(Path(folder) / f"ne_10m_{name}.shp").rename(columns=str.lower)
        table = table[table.geometry.notna()]
        return table.set_geometry(table.simplify(TOLERANCE)).explode()

    rivers, provinces = read("rivers_lake_centerlines"), read("admin_1_states_provinces_lines")
    rivers = rivers[rivers["featurecla"] == "River"]
    provinces = provinces[provinces["scalerank"] <= 6]
    water = read("ocean")  # Magics has added the lakes to it
    is_sea = water["featurecla"] == "Ocean"
    sea = water[is_sea].make_valid().union_all()
    coasts = shapely.get_parts(shapely.clip_by_rect(sea.boundary, -179.999, -89, 179.999, 89))
    layers = {
        "sea": _tiles(sea),
        "lakes": _ranked(water[~is_sea]),
        "coasts": _pieces(coasts, np.zeros(len(coasts))),
        "rivers": _pieces(*_ranked(rivers)),
        "borders": _pieces(*_ranked(read("admin_0_boundary_lines_land"))),
        "provinces": _pieces(*_ranked(provinces)),
    }
    arrays = {}
    for name, (geometries, ranks) in layers.items():
        _, points, offsets = shapely.to_ragged_array(geometries)
        moves = np.diff(np.rint(points / bundled.STEP).astype(np.int32), axis=0, prepend=0)
        arrays |= {f"{name}.moves": moves.T.astype(np.int32, order="C"), f"{name}.ranks": np.uint8(ranks)}
        arrays |= {f"{name}.offsets{depth}": part for depth, part in enumerate(offsets)}
    np.savez_compressed(DATA / "atlas_shapes.npz", **arrays)


def _ranked(table: gpd.GeoDataFrame) -> tuple[np.ndarray, np.ndarray]:
    return table.geometry.to_numpy(), table["scalerank"].fillna(0).clip(0).to_numpy()


def _tiles(sea: shapely.Geometry) -> tuple[np.ndarray, np.ndarray]:
    """Small pieces can be projected anywhere, also around a pole and across the 180th meridian."""
    tiles = []
    for west in range(-180, 180, TILE):
        strip = sea.intersection(shapely.box(west, -90, west + TILE, 90))
        tiles += [strip.intersection(shapely.box(-180, s, 180, s + TILE)) for s in range(-90, 90, TILE)]
    parts = shapely.get_parts(shapely.set_precision(tiles, bundled.STEP))
    parts = parts[shapely.area(parts) > 0]
    return parts, np.zeros(len(parts))


def _pieces(lines: np.ndarray, ranks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    pieces = [
        (shapely.LineString(points[start : start + PIECE + 1]), rank)
        for points, rank in zip(map(shapely.get_coordinates, lines), ranks, strict=True)
        for start in range(0, len(points) - 1, PIECE)
    ]
    return np.array([piece for piece, _ in pieces]), np.array([rank for _, rank in pieces])


def towns(cities: str, countries: str) -> None:
    rows, nations = (json.loads(Path(name).read_text(encoding="utf-8")) for name in (cities, countries))
    # Names with brackets, slashes or figures are those of a city's districts.
    rows = [row for row in rows.values() if not re.search(r"[(/\d]", row["name"])]
    rows.sort(key=lambda row: (row["countrycode"], row["admin1code"], row["name"]))

    def aliases(row: dict) -> str:
        names = {folded(name) for name in row["alternatenames"]} if row["population"] >= ALIASED else set()
        return "|".join(sorted(name for name in names if name.isascii() and 3 < len(name) < 20))

    def text(lines: list[str]) -> np.ndarray:
        return np.frombuffer("\n".join(lines).encode(), np.uint8)

    degrees = np.array([[row[axis] for row in rows] for axis in ("longitude", "latitude")])
    population = np.array([row["population"] for row in rows])
    np.savez_compressed(
        DATA / "atlas_towns.npz",
        names=text([row["name"] for row in rows]),
        aliases=text([aliases(row) for row in rows]),
        countries=text([row["countrycode"] for row in rows]),
        states=text([row["admin1code"] if row["countrycode"] == "US" else "" for row in rows]),
        nations=text([f"{code} {nation['name'].strip()}" for code, nation in nations.items()]),
        moves=np.diff(np.rint(degrees / bundled.STEP), axis=1, prepend=0).astype(np.int32),
        sizes=np.rint(bundled.SIZES_PER_DECADE * np.log10(np.maximum(population, 500))).astype(np.uint8),
    )


def elevation(etopo5: str) -> None:
    metres = xr.open_dataset(etopo5, engine="scipy")["ROSE"].to_numpy().clip(0)
    steps = np.diff(np.rint(metres / bundled.METRES), axis=1, prepend=0).astype(np.int16)
    np.savez_compressed(DATA / "atlas_elevation.npz", steps=steps)


def relief(picture: str) -> None:
    """Keep the light and shadow, as departures from mid-grey, and drop the tints and the sea floor."""
    colours = Image.open(picture)
    red, _, blue = (np.asarray(band, np.int16) for band in colours.split())
    land = ndimage.minimum_filter(blue - red < 28, 3).astype(np.float32)
    light = np.asarray(colours.convert("L"), np.float32)
    usual = ndimage.uniform_filter(light * land, 15) / ndimage.uniform_filter(land, 15).clip(1e-3)
    shade = np.clip(128 + 1.5 * (light - usual) * land, 0, 255).astype(np.uint8)
    Image.fromarray(shade).save(DATA / "atlas_relief.jpg", quality=72, optimize=True)


if __name__ == "__main__":
    {"shapes": shapes, "towns": towns, "elevation": elevation, "relief": relief}[sys.argv[1]](*sys.argv[2:])
