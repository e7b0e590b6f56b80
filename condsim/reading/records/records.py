"""From series and station lists to one Dataset of block maxima."""

import re
from collections import defaultdict

import geopandas as gpd
import numpy as np
import xarray as xr

from condsim.core import limits
from condsim.core.errors import InputError
from condsim.core.wording import counted, some
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.records.blocks import block_maxima
from condsim.reading.records.days import Days, keep_days, store_days
from condsim.reading.records.durations import Duration, running_windows
from condsim.reading.records.flags import Flagged
from condsim.reading.records.matching import Hits, Matcher, spelling
from condsim.reading.records.model_steps import on_calendars
from condsim.reading.records.observations import Observations
from condsim.reading.records.repeats import drop_repeats
from condsim.reading.records.running_totals import doubt_totals_after_gaps, undo_running_totals
from condsim.reading.records.seasons import Season
from condsim.reading.records.series import Series
from condsim.reading.records.station_lists import StationList
from condsim.reading.records.steps import split_spells
from condsim.reading.records.value_columns import are_made_up
from condsim.reading.report import Report
from condsim.reading.tables.dates import NO_TIME
from condsim.reading.tables.vocabulary import without_units


def match_by_order(series: Series, stations: StationList, report: Report) -> None:
    """A bare matrix with a column for each listed station."""
    labels, ids = series.labels, stations.ids
    if are_made_up(labels) and len(labels) == len(ids) and not set(labels) & set(ids):
        series.labels = list(ids)
        report.suspect("the columns have no ids, and are taken in the list's order.", series.plan.table.name)


def name_stations(
    series: list[Series], lists: list[StationList], matcher: Matcher, report: Report
) -> dict[str, Hits]:
    """The stations that have values, and where they are listed. Each series' labels become their ids."""
    wanted: dict[str, Hits] = {}
    names: dict[tuple[int, int], str] = {}
    empty: dict[str, None] = {}
    respelled: dict[str, None] = {}
    joined: dict[tuple[int, int], dict[str, str]] = defaultdict(dict)
    for one in series:
        filled = np.bincount(one.owner, minlength=len(one.labels)) > 0
        for number, label in enumerate(one.labels):
            hits = matcher.find_own(label, one.plan)
            if not hits and one.named_after_file:
                hits = matcher.find_lone(one.plan.table)
                if hits:
                    # Files of one station differ in their years, and those of two in an id or a word.
                    joined[min(hits.items())].setdefault(
                        re.sub(r"(?:18|19|20)\d\d(?:\d{4})?", "", label), label
                    )
            station = without_units(label) if one.plan.station_columns else label
            if hits:
                first = min(hits.items())
                listed = lists[first[0]].ids[first[1]]
                same_number = label.isdigit() and spelling(label) == spelling(listed)
                station = names.setdefault(first, label if same_number else listed)
                respelled |= {f"{label} is {listed}": None} if label != listed else {}
            one.labels[number] = station
            if filled[number]:
                wanted.setdefault(station, hits)
            elif label:
                empty[station] = None
    limits.check_limit(len(wanted), limits.FILE_STATIONS, "stations", "Keep fewer stations.")
    if not wanted:
        raise InputError(f"{some(one.plan.table.name for one in series)}: every value is missing.")
    if respelled:
        report.assume(
            f"Stations are matched to the list by another spelling or by name: {some(respelled, 3)}."
        )
    if spliced := [
        f"{some(files.values(), 3)} as {names[row]}" for row, files in joined.items() if len(files) > 1
    ]:
        report.suspect(
            f"Several files are joined into one station: {'; '.join(spliced[:5])}. "
            "If they are different gauges, list each under its own id."
        )
    spellings = defaultdict(list)
    for station in (station for station, hits in wanted.items() if not hits):
        spellings[spelling(station)].append(station)
    if alike := [" and ".join(labels[:3]) for key, labels in spellings.items() if key and len(labels) > 1]:
        report.suspect(f"Stations that differ only in spelling are kept apart: {some(alike, 3)}.")
    if unsure := [station for station, hits in wanted.items() if not hits and station in matcher.ambiguous]:
        report.suspect(f"More than one listed station could be {some(unsure)}. Use their ids in the records.")
    if nothing := [station for station in empty if station not in wanted]:
        report.suspect(f"{counted(len(nothing), 'station')} with no records, left out: {some(nothing)}.")
    return wanted


def gather_maxima(
    series: list[Series], ids: list[str], options: ReadOptions, report: Report
) -> tuple[Observations, Days | None]:
    """One value for each station and year, and the days to keep. A station is its position in `ids`."""
    position = {station: number for number, station in enumerate(ids)}
    annual: list[Observations] = []
    dated: list[Observations] = []
    flagged = Flagged(options)
    for one in series:
        station = np.array([position.get(label, -1) for label in one.labels], np.int32)[one.owner]
        if one.year is not None:
            part = Observations(station, one.year.astype(np.int64), one.value, one.time)
        else:
            assert one.time is not None
            part = Observations(station, one.time.view(np.int64), one.value)
        keep = flagged.sound(part, one.flags, one.year is None)
        part = part if keep.all() else part.take(keep)
        if len(part.key):
            (annual if one.year is not None else dated).append(part)
    if not (annual or dated):
        raise InputError(
            "Every value is flagged as suspect or accumulated, or its station has no coordinates."
        )
    plans = [one.plan for one in series]
    if annual and options.duration:
        yearly = some(one.plan.table.name for one in series if one.year is not None)
        cause = f"{yearly}: the values are yearly already, and a duration needs daily or finer ones."
        raise AmbiguityError(cause, "duration")
    if annual:
        report.assume(
            f"A value given for a year is that year's {'minimum' if options.minima else 'maximum'}."
        )
    if annual and not dated and options.season:
        report.assume(
            f"The values are yearly already, so the season {Season.parse(options.season)} only names them."
        )
    days = None
    if dated:
        timed = drop_repeats(Observations.join(dated), True, ids, plans, options, report)
        del dated, part
        calendars = {
            position.get(label, -1): one.plan.table.calendar for one in series for label in one.labels
        }
        spells = on_calendars(split_spells(timed, Season.parse(options.season)), calendars)
        adds_up = all(one.adds_up for one in series)
        if adds_up:
            spells = undo_running_totals(spells, ids, report)
        if options.duration:
            spells = running_windows(spells, Duration.parse(options.duration), adds_up, ids, report)
        annual.append(block_maxima(timed, spells, ids, options, report))
        if adds_up and not (options.minima or all(one.plan.table.rows_in_file for one in series)):
            doubt_totals_after_gaps(spells, annual[-1], ids, report)
        days = keep_days(spells, ids, options)
    maxima = drop_repeats(Observations.join(annual), False, ids, plans, options, report)
    flagged.describe(maxima, ids, report)
    return maxima, days


def build_records(
    maxima: Observations,
    days: Days | None,
    stations: gpd.GeoDataFrame,
    crs: str | None,
    series: list[Series],
    options: ReadOptions,
) -> xr.Dataset:
    years, row = np.unique(maxima.key, return_inverse=True)
    shape = len(years), len(stations)
    limits.check_limit(
        16 * shape[0] * shape[1], limits.UNPACKED_BYTES, "bytes of records", "Keep fewer years."
    )
    values = np.full(shape, np.nan)
    values[row, maxima.station] = maxima.value
    coords = {name: ("station", stations[name].to_numpy()) for name in stations.columns if name != "geometry"}
    records = xr.Dataset(
        {"value": (("year", "station"), values)},
        coords={"year": years, "station": np.array(stations.index, object), **coords},
    )
    if maxima.date is not None:
        dates = np.full(shape, NO_TIME)
        dates[row, maxima.station] = maxima.date
        records["date"] = (("year", "station"), dates)
    units = {one.units for one in series} - {""}
    records.attrs = {
        "units": options.units or (units.pop() if len(units) == 1 else ""),
        "minima": int(options.minima),
    }
    if crs:
        records.attrs["crs"] = crs
    if options.season or any(one.year is None for one in series):
        records.attrs["season"] = str(Season.parse(options.season))
    if options.duration:
        records.attrs["duration"] = str(Duration.parse(options.duration))
        if all(one.adds_up for one in series):
            records.attrs["units"] = re.sub(r"/d(?:ay)?$", "", records.attrs["units"])
    if days:
        store_days(records, days)
    return records
