"""The files that scripts/make_atlas.py writes, each read once. All are in longitude and latitude."""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from condsim.core.checks import Floats

STEP = 0.002  # degrees, to which positions are rounded
METRES = 5  # to which elevations are rounded
SIZES_PER_DECADE = 20  # of population
AREAS, LINES = ("sea", "lakes"), ("coasts", "rivers", "borders", "provinces")


class Shapes(NamedTuple):
    geometries: NDArray[np.object_]
    boxes: Floats  # west, south, east and north of each
    ranks: NDArray[np.uint8]  # 0 is the most important


class Towns(NamedTuple):
    names: list[str]
    aliases: list[str]
    countries: list[str]
    states: list[str]  # in the US alone
    lon: Floats
    lat: Floats
    population: Floats
    nations: dict[str, str]  # names by code


def _arrays(name: str, prefix: str = "") -> dict[str, np.ndarray]:
    with files("condsim.data").joinpath(f"atlas_{name}.npz").open("rb") as file, np.load(file) as stored:
        return {key.removeprefix(prefix): stored[key] for key in stored if key.startswith(prefix)}


@cache
def shapes(layer: str) -> Shapes:
    stored = _arrays("shapes", f"{layer}.")
    kind = shapely.GeometryType.POLYGON if layer in AREAS else shapely.GeometryType.LINESTRING
    offsets = tuple(stored[key] for key in sorted(stored) if key.startswith("offsets"))
    points = np.ascontiguousarray(stored["moves"].cumsum(axis=1).T * STEP)
    geometries = shapely.from_ragged_array(kind, points, offsets)
    return Shapes(geometries, shapely.bounds(geometries), stored["ranks"])


@cache
def towns() -> Towns:
    stored = _arrays("towns")
    names, aliases, countries, states, nations = (
        stored[key].tobytes().decode().split("\n")
        for key in ("names", "aliases", "countries", "states", "nations")
    )
    lon, lat = stored["moves"].cumsum(axis=1) * STEP
    population = 10 ** (stored["sizes"] / SIZES_PER_DECADE)
    return Towns(names, aliases, countries, states, lon, lat, population, {n[:2]: n[3:] for n in nations})


@cache
def elevation() -> NDArray[np.int16]:
    """Metres, every 5′ from the South Pole northwards and from Greenwich eastwards."""
    return _arrays("elevation")["steps"].cumsum(axis=1, dtype=np.int16) * np.int16(METRES)


@cache
def relief() -> NDArray[np.uint8]:
    """Light and shadow around 128, in cells of 2′ from the North Pole and the 180th meridian."""
    from PIL import Image

    with files("condsim.data").joinpath("atlas_relief.jpg").open("rb") as file:
        return np.asarray(Image.open(file))


def load_all() -> None:
    """Read everything now, so that no map has to wait for it."""
    for layer in (*AREAS, *LINES):
        shapes(layer)
    towns()
    relief()
