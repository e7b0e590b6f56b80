"""The times of a NetCDF series: counted from an origin, on any calendar, and perhaps with bounds."""

import re
import warnings
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from condsim.core.checks import Floats
from condsim.core.errors import InputError
from condsim.reading.calendars import MODEL_CALENDARS
from condsim.reading.tables.dates import FIRST_YEAR, LAST_YEAR, NO_TIME, Times, compose

_DAY = 86400
_SPELLINGS = {
    "no_leap": "noleap",
    "365": "noleap",
    "365_days": "noleap",
    "360": "360_day",
    "360_days": "360_day",
}


@dataclass
class TimeAxis:
    times: NDArray
    calendar: str = ""  # one of MODEL_CALENDARS, if it is one
    overlong: NDArray[np.bool_] | None = None  # steps whose bounds span several of the usual ones
    assumed: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def bounds_of(time: xr.DataArray | xr.Variable) -> str:
    return str(time.attrs.get("bounds", ""))


def read_time_axis(data: xr.Dataset, name: str, file_name: str) -> TimeAxis:
    time = data[name]
    units = str(time.attrs.get("units", ""))
    if " since " not in units:
        return TimeAxis(time.values)
    calendar = str(time.attrs.get("calendar", "standard")).strip().lower().replace("-", "_")
    calendar = _SPELLINGS.get(calendar, calendar)
    axis = TimeAxis(time.values, calendar if calendar in MODEL_CALENDARS else "")
    bounds = data.variables.get(bounds_of(time))
    try:
        counts = time.values.astype(float)
        if bounds is not None and bounds.shape == (*time.shape, 2) and np.isfinite(bounds.values).any():
            counts = _within_bounds(counts, np.sort(bounds.values.astype(float)), units, calendar, axis)
        with warnings.catch_warnings(action="ignore"):
            axis.times = _decode(counts, units, calendar, axis)
    except (ValueError, OverflowError, TypeError):
        raise InputError(
            f"{file_name}: times in {units!r} on the {calendar} calendar cannot be read. "
            f"Save them as days since a date, between the years {FIRST_YEAR} and {LAST_YEAR}."
        ) from None
    if axis.calendar:
        axis.assumed.append(
            f"the calendar is {calendar}, with years of {sum(MODEL_CALENDARS[calendar].months)} days."
        )
    return axis


def _steps_per_day(units: str, calendar: str) -> float:
    import cftime

    if match := re.match(r"(?i)\s*(month|year)", units):
        return 1 / (30.4 if match[1].lower() == "month" else 365)
    start, later = cftime.num2date([0, 1000], units, calendar)
    return 1000 * _DAY / (later - start).total_seconds()


def _within_bounds(stamps: Floats, bounds: Floats, units: str, calendar: str, axis: TimeAxis) -> Floats:
    """A total stamped with the end of its day, month or year would count towards the next one."""
    start, end, day = bounds[..., 0], bounds[..., 1], _steps_per_day(units, calendar)
    length = end - start
    usual = np.nanmedian(length)
    if np.mean(np.abs(length - usual) <= 0.12 * usual) > 0.5 and usual > 0:
        axis.overlong = length > 1.5 * usual
    if usual > 45 * day:
        # A block is named after the year in which it ends. A stamp off its middle dates the maximum itself.
        dated = (start < stamps) & (stamps < end) & (np.abs(stamps - (start + end) / 2) > day)
        inside = np.where(dated.mean() > 0.5 or (length <= day), stamps, end - day)
    elif np.mean((start <= stamps) & (stamps < end)) > 0.5:
        inside = stamps
    else:
        # Half a day after a rain day starts, it is the date on which most of it lies.
        inside = start + (day / 2) * (0.9 * day < usual < 1.1 * day)
    inside = np.where(length > 0, inside, stamps)
    if not np.array_equal(inside, stamps, equal_nan=True):
        axis.assumed.append("each value is dated by its time bounds.")
    return inside


def _decode(counts: Floats, units: str, calendar: str, axis: TimeAxis) -> Times:
    known = np.isfinite(counts) & (np.abs(counts) < 1e30)
    distinct, index = np.unique(counts[known], return_inverse=True)
    step, _, origin = (part.strip() for part in units.partition(" since "))
    if step.lower().removesuffix("s") in ("month", "year"):
        months = np.floor(distinct * (12 if step.lower().startswith("y") else 1)).astype(int)
        decoded = (np.datetime64(pd.Timestamp(origin), "M") + months).astype("datetime64[s]")
    else:
        decoded = _ordinary_times(distinct, units, calendar)
        decoded = _times_by_parts(distinct, units, calendar, axis) if decoded is None else decoded
    times = np.full(counts.shape, NO_TIME)
    times[known] = decoded[index]
    return times


def _ordinary_times(counts: Floats, units: str, calendar: str) -> Times | None:
    """The quick way, for the real calendar and a modern origin."""
    variable = xr.Variable("time", counts, {"units": units, "calendar": calendar})
    try:
        times = xr.coders.CFDatetimeCoder(use_cftime=False, time_unit="s").decode(variable).values
    except (ValueError, OverflowError):
        return None
    seconds = (times + np.timedelta64(500, "ms")).astype("datetime64[s]")
    return seconds if (seconds >= np.datetime64(str(FIRST_YEAR))).all() else None


def _times_by_parts(counts: Floats, units: str, calendar: str, axis: TimeAxis) -> Times:
    import cftime

    # Half a second rounds away the error of a fraction of a day.
    dates = cftime.num2date(counts + 0.5 * _steps_per_day(units, calendar) / _DAY, units, calendar)
    parts = [(d.year, d.month, d.day, 3600 * d.hour + 60 * d.minute + d.second) for d in dates]
    year, month, day, seconds = np.array(parts, np.int64).reshape(-1, 4).T
    if year.size and year.min() < FIRST_YEAR:
        shift = 2000 if year.max() + 2000 <= LAST_YEAR else FIRST_YEAR
        axis.doubts.append(f"the model's year {year.min()} is called {year.min() + shift}, and so on.")
        year = year + shift
    if year.size and not FIRST_YEAR <= year.min() <= year.max() <= LAST_YEAR:
        raise ValueError("years out of range")
    if axis.calendar:
        return MODEL_CALENDARS[calendar].to_times(year, month, day, seconds)
    return compose(year, month, day, seconds)
