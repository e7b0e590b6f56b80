"""From a name to a place, and from a place to words."""

import re
import unicodedata
from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from condsim.core.checks import Floats
from condsim.geo.atlas import bundled
from condsim.geo.atlas.shapes import KM_PER_DEGREE, Box, degree_box
from condsim.geo.projection import LONLAT, from_km

WIDE_KM = 1000  # a study this wide is named by its countries
NEAR_KM = 150
_SPELLINGS = {"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ı": "i", "-": " "}
_DEGREES = r"([-+]?\d+(?:\.\d*)?)\s*°?\s*"
_COORDINATES = re.compile(rf"{_DEGREES}([NS]?)[\s,;]+{_DEGREES}([EW]?)", re.IGNORECASE)


class Place(NamedTuple):
    label: str
    lon: float
    lat: float


def folded(text: str) -> str:
    """Without case, accents or punctuation, so that Tromso finds Tromsø."""
    text = re.sub(r"[\u0300-\u036f.'’‘]", "", unicodedata.normalize("NFKD", text.casefold()))
    for letter, plain in _SPELLINGS.items():
        text = text.replace(letter, plain)
    return text.replace("saint ", "st ")


def find_places(text: str, near: tuple[float, float] | None = None, most: int = 8) -> list[Place]:
    """Towns whose names begin with `text`: exact names first, then the large and those `near` (lon, lat).

    A country or US state may follow a comma, as in "Boulder, CO". Latitude and longitude are taken as they are.
    """
    if typed := _COORDINATES.fullmatch(text.strip().replace("−", "-")):
        lat, lon = (float(typed[i]) * (-1 if typed[i + 1].upper() in ("S", "W") else 1) for i in (1, 3))
        lon = lon - 360 if 180 < lon <= 360 else lon
        return [Place(_in_degrees(lon, lat, 3), lon, lat)] if abs(lat) <= 90 and abs(lon) <= 180 else []
    name, *within = (" ".join(part.split()) for part in folded(text).replace("|", " ").split(","))
    if len(name) < 2:
        return []
    towns, (index, starts) = bundled.towns(), _index()
    weights: dict[int, float] = {}
    for match in re.finditer(rf"\|{re.escape(name)}(?=(\|?))", index):
        row = int(starts.searchsorted(match.start(), "right")) - 1
        weight = (300 if match[1] else 1) * (1 if match.start() == starts[row] else 0.03)
        weights[row] = max(weight, weights.get(row, 0))
    rows = np.array([row for row in weights if all(_lies_in(row, part) for part in within)], int)
    scores = towns.population[rows] * [weights[row] for row in rows]
    if near is not None:
        scores = scores / (1 + _km_from(*near, rows) / 100)
    best = rows[np.argsort(-scores, kind="stable")[:most]]
    return [Place(_label(row), float(towns.lon[row]), float(towns.lat[row])) for row in best]


def place_name(x: ArrayLike, y: ArrayLike, crs: str | None) -> str:
    """Where some points are, as in "near Boulder, US" or "across Norway". Empty on a plane."""
    east, north = np.ravel(np.asarray(x, float)), np.ravel(np.asarray(y, float))
    east, north = east[np.isfinite(east + north)], north[np.isfinite(east + north)]
    if crs is None or not east.size:
        return ""
    towns, span = bundled.towns(), max(np.ptp(east), np.ptp(north))
    if span > WIDE_KM and (countries := _countries(*from_km(east, north, crs, LONLAT))):
        return f"across {countries}"
    lon, lat = map(float, from_km(east.mean(), north.mean(), crs, LONLAT))
    if not np.isfinite(lon + lat):
        return ""
    km = _km_from(lon, lat, slice(None))
    row = int(np.argmax((km < max(NEAR_KM, span / 2)) * towns.population / (km + 2 + span / 8) ** 3))
    if km[row] >= max(NEAR_KM, span / 2):
        return f"near {_in_degrees(lon, lat, 1)}"
    return f"near {towns.names[row]}, {towns.countries[row]}"


def position(x: float, y: float, crs: str | None) -> str:
    """One point, as in "40.01°N, 105.27°W", or in km on a plane."""
    if crs is None:
        return f"x {x:,.1f} km, y {y:,.1f} km".replace("-", "−")
    lon, lat = map(float, from_km(x, y, crs, LONLAT))
    return _in_degrees(lon, lat, 2)


def towns_in(box: Box, crs: str, most: int) -> NDArray[np.int_]:
    """The rows of the largest towns in and around a box of km, the largest first."""
    towns, degrees = bundled.towns(), degree_box(box, crs)
    if degrees is None:
        return np.empty(0, int)
    west, south, east, north = degrees
    rows = np.flatnonzero((towns.lat > south) & (towns.lat < north))
    rows = rows[(towns.lon[rows] - west) % 360 <= east - west]
    return rows[np.argsort(-towns.population[rows], kind="stable")[:most]]


@cache
def _index() -> tuple[str, NDArray[np.int_]]:
    """One text of every town's names, each between bars, and where each town's part of it starts."""
    towns = bundled.towns()
    names = folded("\n".join(towns.names)).split("\n")
    parts = [f"|{name}|{aliases}|" for name, aliases in zip(names, towns.aliases, strict=True)]
    return "".join(parts), np.cumsum([0, *map(len, parts)])


def _lies_in(row: int, area: str) -> bool:
    towns = bundled.towns()
    code = towns.countries[row]
    nation = folded(towns.nations.get(code, "")).removeprefix("the ")
    codes = (code, towns.states[row], {"US": "USA", "GB": "UK"}.get(code, code))
    return area.upper() in codes or nation.startswith(area.removeprefix("the "))


def _label(row: int) -> str:
    towns = bundled.towns()
    parts = towns.names[row], towns.states[row], towns.nations.get(towns.countries[row], "")
    return ", ".join(filter(None, parts))


def _countries(lon: Floats, lat: Floats) -> str:
    """The countries that hold a good share of the points, going by the nearest town."""
    towns, every = bundled.towns(), -(-len(lon) // 20)
    points = [point for point in zip(lon[::every], lat[::every], strict=True) if np.isfinite(sum(point))]
    bands = [np.flatnonzero(np.abs(towns.lat - point[1]) < 2) for point in points]
    nearest = [(rows, _km_from(*point, rows)) for point, rows in zip(points, bands, strict=True) if rows.size]
    counts = Counter(towns.countries[rows[km.argmin()]] for rows, km in nearest if km.min() < 2 * NEAR_KM)
    names = [towns.nations.get(code, code) for code, n in counts.most_common(3) if n > 0.15 * len(points)]
    return " and ".join(re.sub("^The |^(?=United)", "the ", name) for name in names)


def _km_from(lon: float, lat: float, rows: NDArray[np.int_] | slice) -> Floats:
    towns = bundled.towns()
    here, there, apart = np.radians(lat), np.radians(towns.lat[rows]), np.radians(towns.lon[rows] - lon)
    cosine = np.sin(here) * np.sin(there) + np.cos(here) * np.cos(there) * np.cos(apart)
    return KM_PER_DEGREE * np.degrees(np.arccos(cosine.clip(-1, 1)))


def _in_degrees(lon: float, lat: float, digits: int) -> str:
    return f"{abs(lat):.{digits}f}°{'NS'[int(lat < 0)]}, {abs(lon):.{digits}f}°{'EW'[int(lon < 0)]}"
