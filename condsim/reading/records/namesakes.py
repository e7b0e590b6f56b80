"""A station is one place. Gauges that share a name, a number or a municipality are told apart by theirs."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condsim.core import limits
from condsim.core.checks import Floats
from condsim.core.errors import InputError
from condsim.core.wording import some
from condsim.geo.projection import LONLAT, from_km, km_per_unit
from condsim.reading.options import ReadOptions
from condsim.reading.records.matching import spelling
from condsim.reading.records.placement import read_points
from condsim.reading.records.plan import Plan, group_rows
from condsim.reading.records.series import lone_station
from condsim.reading.records.station_lists import row_labels
from condsim.reading.records.survey import survey
from condsim.reading.report import Report
from condsim.reading.tables.cells import Kind
from condsim.reading.tables.gap_codes import could_be_codes
from condsim.reading.tables.typed import table_from_frame
from condsim.reading.tables.vocabulary import has_coordinates, is_area, station_rank

# A gauge that is moved keeps its id over a longer way than its name, which the next village may have too.
_SAME_NAME_KM = 2
_SAME_ID_KM = 15
_SAME_HEIGHT = 100
_MOST_MOVES = 50  # with more, the coordinates are a receiver's, which jitter
_EARTH_KM = 6371


@dataclass(eq=False)
class _Stay:
    """The rows of one table, or one column, that have the same label and the same coordinates."""

    plan: Plan
    label: str
    places: Plan  # the table that has the coordinates
    row: int  # in that table
    rows: NDArray[np.intp] | None = None  # None for the whole table
    column: int | None = None

    @property
    def written(self) -> tuple[str, ...]:
        table = self.places.table
        return tuple(table.lexicon.texts[table.cells[self.row, [self.places.x or 0, self.places.y or 0]]])


def place_in_title(plan: Plan, options: ReadOptions) -> Plan | None:
    """A list of the one station whose coordinates stand above its table."""
    table = plan.table
    if plan.station_columns or not has_coordinates(table.about):
        return None
    label = row_labels(plan)[1][0] if plan.key_columns else lone_station(table)
    frame = pd.DataFrame([table.about | {"station": label}]).drop(columns="year", errors="ignore")
    return survey(table_from_frame(table.name, frame), options, as_stations=True)


def tell_apart(plans: list[Plan], options: ReadOptions, report: Report) -> None:
    """Give each place its own label. A plan's stays are renamed where `row_labels` and `lone_station` look."""
    _number_by_place([plan for plan in plans if len(plan.key_columns) == 2 and plan.time])
    shared: dict[str, list[_Stay]] = defaultdict(list)
    for stay in (stay for plan in plans for stay in _stays(plan, options) if stay.label):
        shared[spelling(stay.label)].append(stay)
    split, moved = [], []
    renamed: dict[Plan, dict[_Stay, str]] = defaultdict(dict)
    for stays in shared.values():
        if len({stay.written for stay in stays}) == 1:
            continue
        points = _points(stays, options)
        gauges = _gauges(stays, points)
        if len(gauges) == 1:
            if (way := _extent(points)) > _SAME_NAME_KM:
                moved.append(f"{stays[0].label} ({way:.0f} km)")
            continue
        labels = [Counter(stay.label for stay in gauge).most_common(1)[0][0] for gauge in gauges]
        if len(set(labels)) < len(labels):  # 'São José' and 'Sao Jose' can stay as they are
            labels = _labels(gauges)
        split.append(f"{stays[0].label} is {some(labels, 3)}")
        for gauge, label in zip(gauges, labels, strict=True):
            for stay in gauge:
                renamed[stay.plan][stay] = label
    for plan, new in renamed.items():
        _rename(plan, new)
    for plan in (plan for plan in plans if not plan.table.header_stations):
        headings = Counter(plan.table.columns[column] for column in plan.station_columns)
        if twice := [heading for heading, count in headings.items() if count > 1]:
            what = f"several columns are headed {some(twice)}, and are joined. If they are two gauges, rename one."
            report.suspect(what, plan.table.name)
    for plan in (plan for plan in plans if plan.kind == "records" and not plan.located):
        _doubt_names(plan, report)
    if split:
        report.suspect(
            f"Gauges at different places share a label, and are kept apart: {'; '.join(split[:5])}"
            f"{'; and more' * (len(split) > 5)}. If they are one, give them the same coordinates."
        )
    if moved:
        report.suspect(f"Stations whose coordinates change are taken to have moved: {some(moved)}.")


def check_moves(plan: Plan, used: set[str], options: ReadOptions, report: Report) -> None:
    """Records that know a station only by its label cannot be shared out among a list's namesakes."""
    stays = defaultdict(list)
    for stay in _stays(plan, options):
        stays[stay.label].append(stay)
    far = [
        label
        for label, own in stays.items()
        if label in used and len(own) > 1 and _extent(_points(own, options)) > _SAME_ID_KM
    ]
    if far:
        report.suspect(
            f"listed at places far apart, so perhaps several gauges: {some(far)}.", plan.table.name
        )


def _doubt_names(plan: Plan, report: Report) -> None:
    """With no coordinates, a name in two districts or at two heights is all that gives namesakes away."""
    table = plan.table
    if len(plan.key_columns) != 1:
        return
    for column in plan.spare():
        heading, is_height = table.columns[column], table.roles[column] == "elevation"
        if not (is_height or is_area(heading)) or plan.station_columns:
            continue
        owner, labels = row_labels(plan)
        cells = table.cells[:, column]
        filled = (table.lexicon.kinds[cells] > Kind.MISSING) & ~could_be_codes(table.lexicon.numbers)[cells]
        entries = pd.Series((table.lexicon.numbers[cells] if is_height else cells)[filled]).groupby(
            owner[filled]
        )
        differs = entries.max() - entries.min() > (_SAME_HEIGHT if is_height else 0)
        if names := [labels[n] for n in differs.index[differs] if not any(map(str.isdigit, labels[n]))]:
            report.suspect(
                f"{heading!r} changes within the record of {some(names)}. If several gauges share a name, "
                "they are joined: give each its own id, or its coordinates.",
                table.name,
            )
            return


def _number_by_place(plans: list[Plan]) -> None:
    """Files with no ids need not list their stations in one order."""
    groups = {plan: group_rows(plan.table, plan.key_columns) for plan in plans}
    numbers: dict[tuple[object, ...], str] = {}
    for plan, group in groups.items():
        if len(plans) > 1 and group.any():
            lexicon, cells = plan.table.lexicon, plan.table.cells[np.unique(group, return_index=True)[1]]
            places = [
                tuple(
                    lexicon.numbers[e] if lexicon.kinds[e] >= Kind.WHOLE else lexicon.texts[e] for e in pair
                )
                for pair in cells[:, plan.key_columns]
            ]
            labels = [numbers.setdefault(place, str(len(numbers) + 1)) for place in places]
            plan.owners = group.astype(np.int32), labels


def _stays(plan: Plan, options: ReadOptions) -> list[_Stay]:
    table = plan.table
    if plan.x is not None and plan.y is not None:
        owner, labels = row_labels(plan)
        if len(plan.key_columns) == 2 and len(labels) == 1:
            labels = [lone_station(table)]
        group = pd.factorize(group_rows(table, [plan.x, plan.y]) * len(labels) + owner)[0]
        parts = np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])
        return [_Stay(plan, labels[owner[rows[0]]], plan, int(rows[0]), rows) for rows in parts if len(rows)]
    if table.header_stations:
        places = survey(table.header_stations, options, as_stations=True)
        first = len(table.columns) - len(places.table)
        labels = list(places.table.texts(0)) if places.located and first >= 0 else []
        return [_Stay(plan, label, places, row, column=first + row) for row, label in enumerate(labels)]
    title = place_in_title(plan, options)
    return [_Stay(plan, row_labels(title)[1][0], title, 0)] if title and title.located else []


def _points(stays: list[_Stay], options: ReadOptions) -> Floats:
    """A row for each stay, in km from the centre of the earth or on the plane. NaN where it is not known."""
    points = np.empty((len(stays), 3))
    by_table = defaultdict(list)
    for number, stay in enumerate(stays):
        by_table[stay.places].append(number)
    for places, numbers in by_table.items():
        table = places.table.rows(np.array([stays[number].row for number in numbers]))
        points[numbers] = _in_space(replace(places, table=table), options)
    return points


def _in_space(places: Plan, options: ReadOptions) -> Floats:
    try:
        points = read_points(places, options, Report())
        x, y, crs = points.x, points.y, points.crs
    except InputError:  # a few rows may say too little of their CRS; the whole list is asked about later
        x, y = places.table.lexicon.numbers[places.table.cells[:, [places.x or 0, places.y or 0]]].T
        x, y, crs = *((x / 1000, y / 1000) if (np.hypot(x, y) > 10_000).any() else (x, y)), None
    if crs is None:
        return np.column_stack([x, y, np.zeros(len(x))])
    if crs.is_projected:
        x, y = from_km(x * km_per_unit(crs), y * km_per_unit(crs), crs, LONLAT)
    unknown = ((x == 0) & (y == 0)) | np.isinf(x + y)  # 0, 0 is how some write it
    lon, lat = np.radians(np.where(unknown, np.nan, [x, y]))
    return _EARTH_KM * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _extent(points: Floats) -> float:
    known = points[np.isfinite(points).all(1)]
    return float(np.linalg.norm(np.ptp(known, axis=0))) if len(known) else 0.0


def _gauges(stays: list[_Stay], points: Floats) -> list[list[_Stay]]:
    """A stay joins the first gauge that is near it, unless the two measured different things at one time."""
    is_id = _is_id(stays[0])
    reach = _SAME_ID_KM if is_id else _SAME_NAME_KM
    if (is_id or len(stays) > _MOST_MOVES) and _extent(points) <= reach:
        return [stays]
    limits.check_limit(
        len(stays), limits.FILE_STATIONS, f"places of {stays[0].label}", "Give each gauge an id."
    )
    gauges: list[list[_Stay]] = []
    member = np.zeros(len(stays), np.intp)
    for number, stay in enumerate(stays):
        # NaN is never far, so a stay with no coordinates joins the first gauge.
        distances = np.linalg.norm(points[:number] - points[number], axis=1)
        for gauge in np.flatnonzero(np.bincount(member[:number], distances > reach) == 0).tolist():
            others = np.flatnonzero((member[:number] == gauge) & (distances > 0))[:3]
            if is_id or not any(_disagree(stay, stays[other]) for other in others):
                break
        else:
            gauge = len(gauges)
            gauges.append([])
        member[number] = gauge
        gauges[gauge].append(stay)
    return gauges


def _is_id(stay: _Stay) -> bool:
    plan = stay.plan
    if plan.station is None:
        return "station" in plan.table.about and any(map(str.isdigit, stay.label))
    heading = plan.table.columns[plan.station]
    return not is_area(heading) and (any(map(str.isdigit, stay.label)) or station_rank(heading) in (0, 2))


def _disagree(first: _Stay, second: _Stay) -> bool:
    one, other = _readings(first), _readings(second)
    both = [key for key in one.keys() & other.keys() if one[key] or other[key]]
    return sum(one[key] != other[key] for key in both) > max(first.plan.kind == "records", len(both) / 2)


def _readings(stay: _Stay) -> dict[tuple[str, ...], float]:
    """The numbers by the times and the heading that they are written under."""
    plan = stay.plan
    table = plan.table if stay.rows is None else plan.table.rows(stay.rows)
    columns = list(plan.across.labels) if plan.across else [stay.column or plan.value or 0]
    times = [tuple(row) for row in table.lexicon.texts[table.cells[:, list(plan.time.values())]]]
    return {
        (*time, table.columns[column] if plan.across else ""): number
        for column in columns
        for time, number in zip(times, table.lexicon.numbers[table.cells[:, column]].tolist(), strict=True)
        if not np.isnan(number)
    }


def _labels(gauges: list[list[_Stay]]) -> list[str]:
    """The label, with the entry of a column of text in which the gauges differ, or else with a number."""
    entries = [_texts(gauge[0]) for gauge in gauges]
    for heading in entries[0]:
        own = [entry.get(heading, "") for entry in entries]
        if all(own) and len(set(map(spelling, own))) == len(own):
            break
    else:
        own = [str(number + 1) for number in range(len(gauges))]
    return [f"{gauge[0].label} ({text})" for gauge, text in zip(gauges, own, strict=True)]


def _texts(stay: _Stay) -> dict[str, str]:
    plan, table = stay.places, stay.places.table
    columns = [c for c in (plan.name, *plan.spare()) if c is not None and table.content[c] == "text"]
    texts = table.lexicon.texts[table.cells[stay.row]]
    return {table.columns[column]: texts[column] for column in columns if table.roles[column] != "flag"}


def _rename(plan: Plan, new: dict[_Stay, str]) -> None:
    table = plan.table
    if places := table.header_stations:
        by_column = {stay.column: label for stay, label in new.items()}
        table.columns = [by_column.get(column, name) for column, name in enumerate(table.columns)]
        names = table.columns[-len(places) :]
        renamed = places.with_column(places.columns[0], names, np.arange(len(names)))
        table.header_stations = renamed.select([len(places.columns), *range(1, len(places.columns))])
    elif plan.key_columns:
        owner, labels = row_labels(plan)
        by_row = np.array(labels, object)[owner]
        for stay, label in new.items():
            by_row[slice(None) if stay.rows is None else stay.rows] = label
        index, kept = pd.factorize(by_row)
        plan.owners = index.astype(np.int32), list(kept)
    else:
        table.about = table.about | {"station": next(iter(new.values()))}
