"""One table of stations, in km, from any number of station lists."""

from collections import Counter, defaultdict

import geopandas as gpd
import numpy as np
import pandas as pd

from condsim.core.errors import InputError
from condsim.core.wording import counted, some
from condsim.geo.projection import (
    DISTORTION_TOLERANCE,
    LONLAT,
    crs_string,
    distortion,
    distortion_remark,
    from_km,
    parse_crs,
    to_km,
    working_crs,
)
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.records.matching import Hits
from condsim.reading.records.placement import Points, read_points
from condsim.reading.records.station_lists import NOT_COVARIATES, StationList
from condsim.reading.report import Report


def build_network(
    wanted: dict[str, Hits], lists: list[StationList], given: int, options: ReadOptions, report: Report
) -> tuple[gpd.GeoDataFrame, list[StationList]]:
    """The wanted stations that have coordinates, and the lists that were used.

    The first `given` lists were passed as stations and outrank the rest. Then the fullest list goes first.
    """
    rows: dict[int, dict[str, int]] = defaultdict(dict)
    for station, hits in wanted.items():
        for number, row in hits.items():
            rows[number][station] = row

    def rank(number: int) -> tuple[int, ...]:
        plan = lists[number].origin
        is_event = plan.kind == "stations" and plan.value is not None
        width = len(plan.table.columns) * bool(plan.time)
        return not is_event, number >= given, plan.table.is_gathered, -len(rows[number]), width

    placed: dict[str, None] = {}
    pieces: list[Points] = []
    details: dict[str, dict[str, object]] = defaultdict(dict)
    used: list[StationList] = []
    for number in sorted(rows, key=rank):
        stations = lists[number]
        new = [station for station in rows[number] if station not in placed] if stations.plan.located else []
        completes = len(rows[number]) == len(wanted) and not (
            stations.duplicates or stations.plan.table.is_gathered
        )
        if not (new or completes or not rank(number)[0]):
            continue
        if stations.plan.table.fault:
            raise InputError(stations.plan.table.fault)
        if new:
            points = read_points(stations.plan, options, report)
            new = [station for station in new if np.isfinite(points.x[rows[number][station]])]
            index = [rows[number][station] for station in new]
            pieces += [Points(points.x[index], points.y[index], points.crs)] if new else []
            placed |= dict.fromkeys(new)
        for column, entries in stations.details(options, report).items():
            values = entries.to_numpy()
            found = {
                station: values[row] for station, row in rows[number].items() if not pd.isna(values[row])
            }
            # Two lists often hold one covariate under different names.
            if not used or column in NOT_COVARIATES or found not in details.values():
                details[str(column)] = found | details[str(column)]
        stations.report_duplicates(report)
        used.append(stations)

    if unplaced := [station for station in wanted if station not in placed]:
        if not placed:
            raise InputError(f"No station has coordinates ({some(unplaced)}). Fill them in.")
        report.suspect(
            f"{counted(len(unplaced), 'station')} with no coordinates, left out: {some(unplaced)}."
        )
    frame = _in_km(pieces, list(placed), options, report)
    frame = frame.loc[[station for station in wanted if station in placed]]
    for column, found in details.items():
        blank = {"name": "", "date": pd.NaT}.get(column, np.nan)
        filled = pd.Series([found.get(station, blank) for station in frame.index], frame.index)
        if column in NOT_COVARIATES or filled.notna().any():
            frame.insert(2 if column == "name" else len(frame.columns) - 1, column, filled)
    return frame, used


def _in_km(pieces: list[Points], ids: list[str], options: ReadOptions, report: Report) -> gpd.GeoDataFrame:
    systems = Counter[object]()
    for piece in pieces:
        systems[piece.crs] += len(piece.x)
    if None in systems and len(systems) > 1:
        raise AmbiguityError("Some stations have a coordinate system and others have none.", "crs")
    crs = None
    if None not in systems:
        main = parse_crs(systems.most_common(1)[0][0])
        if options.crs is not None and parse_crs(options.crs).is_projected:
            main = parse_crs(options.crs)
        own = [piece for piece in pieces if piece.crs == main] or pieces[:1]
        x, y = np.concatenate([piece.x for piece in own]), np.concatenate([piece.y for piece in own])
        if own[0].crs != main:
            x, y = from_km(*to_km(x, y, own[0].crs, main), main)
        crs = working_crs(main, x, y)
        error = distortion(*to_km(x, y, main, main), main) if main.is_projected else 0
        if error > DISTORTION_TOLERANCE and crs != crs_string(main):
            report.suspect(
                f"{main.name} distorts distances here by up to {error:.0%}, so x and y are in a local projection."
            )
    km = [to_km(piece.x, piece.y, piece.crs, crs) for piece in pieces]
    x, y = np.concatenate([east for east, _ in km]), np.concatenate([north for _, north in km])
    if not (finite := np.isfinite(x + y)).all():
        cause = f"Station {ids[int(np.argmin(finite))]} lies outside the coordinate system."
        raise AmbiguityError(cause, "crs", [LONLAT])
    if remark := distortion_remark(x, y, crs):
        report.suspect(remark)
    geometry = gpd.points_from_xy(*from_km(x, y, crs))
    frame = gpd.GeoDataFrame(
        {"x": x, "y": y}, index=pd.Index(ids, name="station"), geometry=geometry, crs=crs
    )
    frame.attrs["crs"] = crs and crs_string(crs)
    return frame
