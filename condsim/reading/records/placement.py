"""Which coordinate system, and which unit, a station list's numbers are in."""

import re
from dataclasses import dataclass

import numpy as np
from pyproj import CRS
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import UTMConversion

from condsim.core.checks import Floats
from condsim.geo.projection import LONLAT, from_km, km_per_unit, parse_crs, to_km
from condsim.reading.options import FIXED_CHOICES, PLANE, AmbiguityError, ReadOptions
from condsim.reading.records.plan import Plan
from condsim.reading.report import Report
from condsim.reading.tables.numbers import read_coordinate
from condsim.reading.tables.vocabulary import fold

_ZONE = re.compile(r"(?:utm)?(?:zone|zona|sone|huso|fuso|fuseau)(?:utm)?")
_LARGEST_KM = 10_000  # no projected coordinate in km is larger


@dataclass
class Points:
    """In the units of `crs`; with no CRS, in km on a plane."""

    x: Floats
    y: Floats
    crs: CRS | None

    def swapped(self) -> "Points":
        return Points(self.y, self.x, self.crs)


def read_points(plan: Plan, options: ReadOptions, report: Report) -> Points:
    table = plan.table
    assert plan.x is not None and plan.y is not None
    x, y = (read_coordinate(table, column, options, report) for column in (plan.x, plan.y))
    known = np.isfinite(x) & np.isfinite(y)
    x, y = np.where(known, x, np.nan), np.where(known, y, np.nan)
    is_geometry = table.geometry and plan.x == len(table.columns) - 2
    hints = " ".join([table.columns[plan.x], table.unit(plan.x), *table.examples(plan.x)[:1]])
    named_degrees = table.roles[plan.x] in ("lon", "lat") or bool(re.search(r"(?i)°|wgs ?_?84|deg", hints))
    named_degrees |= is_geometry and table.crs is None and not table.typed
    crs = None if options.crs is None or options.on_plane else parse_crs(options.crs)
    unit = options.coordinate_units or next((u for u in ("m", "km") if u == table.unit(plan.x).lower()), None)
    if not known.any():
        return Points(x, y, crs)
    in_degree_range = np.mean(np.maximum(np.abs(x), np.abs(y))[known] <= 360) > 0.5
    in_degree_range &= np.mean(np.minimum(np.abs(x), np.abs(y))[known] <= 90) > 0.5
    declares = table.crs is not None and (is_geometry or not (table.geometry or named_degrees))
    if declares and not options.on_plane:
        own = parse_crs(table.crs)
        # GeoJSON without a CRS is in degrees by default only, so a user's plane or km overrule it.
        if not (own.is_geographic and options.coordinate_units):
            report.assume(f"the coordinates are in {own.name}, as the file says.", table.name)
            if own.is_geographic:
                return _degrees(Points(x, y, own), crs, plan, report)
            scale = 1 / km_per_unit(own) if table.unit(plan.x) == "km" else 1
            return Points(x * scale, y * scale, own)
    if crs is not None and crs.is_geographic and not in_degree_range:
        raise AmbiguityError(f"{_example(plan)} are not degrees, as {crs.name} needs.", "crs", [PLANE])
    if crs is not None and crs.is_geographic:
        return _degrees(Points(x, y, crs), crs, plan, report)
    if named_degrees and in_degree_range and not options.on_plane and unit != "km":
        report.assume("the coordinates are longitude and latitude on WGS 84.", table.name)
        return _degrees(Points(x, y, parse_crs(LONLAT)), crs, plan, report)
    if crs is not None:
        return _projected(_in_one_zone(Points(x, y, crs), plan, report), unit, plan, report)
    return _on_plane(x, y, unit, bool(in_degree_range), plan, options, report)


def _example(plan: Plan) -> str:
    table = plan.table
    columns = [column for column in (plan.x, plan.y) if column is not None]
    pairs = (f"{table.columns[column]} = {next(iter(table.examples(column)), '')}" for column in columns)
    return f"{table.name}: coordinates such as {', '.join(pairs)}"


def _degrees(points: Points, chosen: CRS | None, plan: Plan, report: Report) -> Points:
    beyond_pole = np.nanmedian(np.abs(points.y)) > 90
    centre = float(np.nanmedian(points.x)), float(np.nanmedian(points.y))
    fits_swapped = (
        chosen is not None and _outside(chosen, *centre) > 5 and _outside(chosen, *centre[::-1]) == 0
    )
    if beyond_pole or fits_swapped:
        report.suspect(
            "longitude and latitude are apparently swapped, and were read the other way round.",
            plan.table.name,
        )
        points = points.swapped()
    minutes = np.abs(np.r_[points.x, points.y])
    minutes = np.unique(minutes[np.isfinite(minutes)])
    spans_degrees = min(np.nanmax(axis) - np.nanmin(axis) for axis in (points.x, points.y)) > 1.5
    if spans_degrees and len(np.unique(np.round(minutes % 1, 4))) >= 15 and (minutes % 1 < 0.6).all():
        report.suspect(
            "no decimal reaches .6, so 47.30 may mean 47°30'. If so, write it that way.", plan.table.name
        )
    impossible = (np.abs(points.x) > 360) | (np.abs(points.y) > 90)
    if impossible.any():
        lines = ", ".join(map(str, plan.table.lines[impossible][:5]))
        report.suspect(
            f"the longitude or latitude is out of range, or they are swapped, on line {lines}.",
            plan.table.name,
        )
    return Points(np.where(impossible, np.nan, points.x), np.where(impossible, np.nan, points.y), points.crs)


def _in_one_zone(points: Points, plan: Plan, report: Report) -> Points:
    """A list with a column of UTM zones may span several, and the chosen CRS names only one."""
    table, crs = plan.table, points.crs
    column = next((c for c, name in enumerate(table.columns) if _ZONE.fullmatch(fold(name))), None)
    if column is None or crs is None or not crs.utm_zone:
        return points
    index, texts = table.distinct(column)
    x, y = points.x.copy(), points.y.copy()
    for number, text in enumerate(texts):
        zone = re.fullmatch(r"0?([1-5]\d|60|[1-9]) ?[A-Z]?", text)
        if zone and zone[1] != crs.utm_zone[:-1]:
            own = ProjectedCRS(UTMConversion(zone[1], crs.utm_zone[-1]), geodetic_crs=crs.geodetic_crs)
            rows = index == number
            x[rows], y[rows] = from_km(*to_km(x[rows], y[rows], CRS(own.to_wkt()), crs), crs)
            report.assume(
                f"each station is in the UTM zone that {table.columns[column]!r} gives.", table.name
            )
    return Points(x, y, crs)


def _outside(crs: CRS, lon: float, lat: float) -> float:
    """How many degrees a point lies outside the area that a CRS is meant for."""
    if not (np.isfinite(lon) and np.isfinite(lat)):
        return np.inf
    area = crs.area_of_use
    if area is None:
        return 0.0
    width = (area.east - area.west) % 360 or 360
    east_west = abs((lon - area.west - width / 2 + 180) % 360 - 180) - width / 2
    return float(max(0, east_west * np.cos(np.radians(lat)), area.south - lat, lat - area.north))


def _projected(points: Points, unit: str | None, plan: Plan, report: Report) -> Points:
    """Of the CRS's own unit and km, and of the two orders of the axes, take what lands in the CRS's area."""
    crs, name = points.crs, plan.table.name
    assert crs is not None
    own = km_per_unit(crs)
    small = max(np.nanmax(np.abs(points.x)), np.nanmax(np.abs(points.y))) < _LARGEST_KM
    scales = [{"m": 0.001, "km": 1.0}[unit]] if unit else [own, 1.0] if small and own != 1 else [own]

    def distance(candidate: Points, km: float) -> float:
        lon, lat = from_km(np.nanmedian(candidate.x) * km, np.nanmedian(candidate.y) * km, crs, LONLAT)
        return _outside(crs, float(lon), float(lat))

    fitting = [km for km in scales if distance(points, km) <= 1]
    if len(fitting) > 1:
        cause = f"{_example(plan)} could be metres or km in {crs.name}."
        raise AmbiguityError(cause, "coordinate_units", FIXED_CHOICES["coordinate_units"])
    if not fitting and (fitting := [km for km in scales if distance(points.swapped(), km) == 0]):
        report.suspect("east and north are apparently swapped, and were read the other way round.", name)
        points = points.swapped()
    km = fitting[0] if fitting else scales[0]
    if not fitting:
        if small or distance(points, km) > 10:
            raise AmbiguityError(
                f"{_example(plan)} lie outside the area of {crs.name}.", "crs", [LONLAT, PLANE]
            )
        report.suspect(f"the stations lie outside the area that {crs.name} is meant for.", name)
    report.assume(
        f"the coordinates are in {crs.name}, in {'km' if km == 1 else unit or crs.axis_info[0].unit_name}.",
        name,
    )
    return Points(points.x * (km / own), points.y * (km / own), crs)


def _on_plane(
    x: Floats,
    y: Floats,
    unit: str | None,
    in_degree_range: bool,
    plan: Plan,
    options: ReadOptions,
    report: Report,
) -> Points:
    largest = max(np.nanmax(np.abs(x)), np.nanmax(np.abs(y)))
    if not (options.on_plane or options.coordinate_units or unit == "km"):
        # Made-up networks lie around the origin or on round numbers; real coordinates do neither.
        extent = max(np.nanmax(x) - np.nanmin(x), np.nanmax(y) - np.nanmin(y))
        near_origin = np.hypot(np.nanmedian(x), np.nanmedian(y)) <= 1.2 * extent
        rounded = largest <= 200 and np.allclose(
            np.r_[x, y], np.round(np.r_[x, y], 1), 0, 1e-9, equal_nan=True
        )
        if largest > 1000 or not (near_origin or rounded):
            could_be = "could be degrees or km" if in_degree_range else "are projected, and no CRS is given"
            choices = [LONLAT, PLANE] if in_degree_range else []
            raise AmbiguityError(
                f"{_example(plan)} {could_be}. Name its EPSG code, or 'plane' for a map with no geography.",
                "crs",
                choices,
            )
    if unit is None and largest >= _LARGEST_KM:
        cause = f"{_example(plan)} could be metres or km."
        raise AmbiguityError(cause, "coordinate_units", FIXED_CHOICES["coordinate_units"])
    otherwise = (
        f" If they are degrees, set crs to {LONLAT}."
        if in_degree_range and not options.on_plane and not unit
        else ""
    )
    report.assume(f"the coordinates are {unit or 'km'} on a plane, with no CRS.{otherwise}", plan.table.name)
    return Points(x / 1000, y / 1000, None) if unit == "m" else Points(x, y, None)
