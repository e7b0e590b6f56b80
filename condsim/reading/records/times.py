"""The year or the time of each value in a table."""

import re
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from condsim.core.errors import InputError
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.records.across import Across
from condsim.reading.records.plan import Plan
from condsim.reading.records.seasons import Season
from condsim.reading.report import Report
from condsim.reading.tables.cells import Kind, read_cell
from condsim.reading.tables.dates import (
    CLOCK,
    NO_TIME,
    Times,
    clock_seconds,
    compose,
    end_of_split_year,
    full_years,
    read_dates,
    read_year,
    with_leap_year,
)
from condsim.reading.tables.table import Table
from condsim.reading.tables.vocabulary import fold, month_number

NO_YEAR = -1
_DAY = 86400


def read_times(
    plan: Plan, options: ReadOptions, report: Report, needed: NDArray[np.bool_]
) -> tuple[NDArray[np.int32] | None, Times | None]:
    """Years and times, either of which may be absent, shaped to broadcast over the table's values.

    Only the `needed` rows, those with a value, must have a time that can be read.
    """
    table = plan.table
    if not (plan.time or plan.across):
        return np.arange(1, len(table) + 1, dtype=np.int32)[:, None], None
    parts = {
        part: _read_part(table, c, part, needed, options, report)[:, None] for part, c in plan.time.items()
    }
    if len(plan.time) > 1:
        columns = (f"the {part.replace('_', ' ')} in {table.columns[c]!r}" for part, c in plan.time.items())
        report.assume(f"times have {', '.join(columns)}.", table.name)
    if plan.across:
        parts[plan.across.part] = _read_header(plan.across, table, options, report)[None, :]
    if "day_and_month" in parts:
        dates = parts.pop("day_and_month")
        parts["month"] = np.where(np.isnat(dates), 0, _month_count(dates) % 12 + 1)
        parts["day"] = (dates - dates.astype("datetime64[M]")).astype(np.int64) // _DAY + 1
    seconds = np.clip(
        parts.get("clock", 0) + 3600 * parts.get("hour", 0) + 60 * parts.get("minute", 0), 0, _DAY - 1
    )
    if "date" in parts:
        date = parts["date"]
        if plan.across and plan.across.part == "day":
            return None, compose(_month_count(date) // 12 + 1970, _month_count(date) % 12 + 1, parts["day"])
        if np.any(seconds):
            date = np.where(date == date.astype("datetime64[D]"), date + seconds, date)
        return None if plan.across else parts.get("year"), date
    if "month" in parts:
        year = _calendar_years(plan, parts["year"], parts["month"], options, report)
        return None, compose(year, parts["month"], parts.get("day", np.array(1)), seconds)
    if "day_of_year" in parts:
        times = compose(parts["year"], np.array(1), np.array(1), _DAY * (parts["day_of_year"] - 1) + seconds)
        return None, np.where(_month_count(times) // 12 + 1970 == parts["year"], times, NO_TIME)
    return parts["year"], None


def _month_count(times: Times) -> NDArray[np.int64]:
    return times.astype("datetime64[M]").astype(np.int64)


def _read_header(across: Across, table: Table, options: ReadOptions, report: Report) -> NDArray:
    labels = list(across.labels.values())
    if across.part != "date":
        return np.array(
            [read_year(label) if across.part == "year" else int(label) for label in labels], np.int32
        )
    dates, assumed = read_dates(labels, options.date_order, f"{table.name}, the header")
    _note(assumed, table, report)
    return dates


def _calendar_years(
    plan: Plan, year: NDArray, month: NDArray, options: ReadOptions, report: Report
) -> NDArray:
    """The autumn of a water year lies in the calendar year before."""
    table, order = plan.table, month.ravel()
    one_cycle = plan.across is not None and (
        plan.across.part == "month" or (plan.across.part == "year" and not plan.key_columns)
    )
    if one_cycle and np.count_nonzero(np.diff(order[order > 0]) < 0) == 1:
        last = int(order[order > 0][-1])
    elif "year" in plan.time and _is_water_year(table, plan.time["year"]):
        last = Season.parse(options.season).last
        if options.season is None:
            cause = f"{table.name} has months within water years, and does not say when those start."
            raise AmbiguityError(cause, "season", ["water-year", "Nov-Oct", "Sep-Aug", "Jul-Jun", "year"])
        if Season.parse(options.season).months < 12:
            raise InputError(
                f"{table.name} has months within water years. Write calendar years to take a part."
            )
    else:
        return year
    report.assume("months that run through December belong to the year in which they end.", table.name)
    return year - (month > last)


def _is_water_year(table: Table, column: int) -> bool:
    is_split = any(map(end_of_split_year, table.examples(column)))
    return is_split or re.search("water|h[yi]?dro|idro|^wy$", fold(table.columns[column])) is not None


def _read_part(
    table: Table, column: int, part: str, needed: NDArray[np.bool_], options: ReadOptions, report: Report
) -> NDArray:
    index, texts = table.distinct(column)
    blank = np.zeros(len(texts), bool)
    blank[index] = table.lexicon.kinds[table.cells[:, column]] <= Kind.MISSING
    written = list(compress(texts, (~blank).tolist())) if blank.any() else texts
    values: NDArray
    if part in ("date", "day_and_month"):
        written = written if part == "date" else [with_leap_year(text) or "" for text in written]
        where = f"{table.name}, column {table.columns[column]!r}"
        dates, assumed = read_dates(written, options.date_order, where)
        _note(assumed, table, report)
        values = np.full(len(texts), "NaT", "datetime64[s]")
        values[~blank] = dates
        unread = np.isnat(values)
    else:
        values = np.full(len(texts), NO_YEAR, np.int32)
        values[~blank] = (
            _years(written, table, report) if part == "year" else [_count(t, part) for t in written]
        )
        unread = values == NO_YEAR
    if (wrong := (unread & ~blank)[index] & needed).any():
        row = int(np.argmax(wrong))
        example = {"date": "2000-07-31", "year": "2000", "clock": "14:30", "day_and_month": "31 Jul"}.get(
            part, "7"
        )
        raise InputError(
            f"{table.place(row, column)}: {texts[index[row]][:40]!r} is not a {part.replace('_', ' ')}. "
            f"Write it like {example}, or delete the line."
        )
    return values[index]


def _years(texts: list[str], table: Table, report: Report) -> list[int]:
    years = [read_year(text) for text in texts]
    if any(
        year and not text.replace(".", "").isdigit() and len(text) > 6
        for year, text in zip(years, texts, strict=True)
    ):
        report.assume("a year such as 1999/00 is named after the year in which it ends.", table.name)
    if sum(year is not None for year in years) >= len(years) / 2:
        return [year or NO_YEAR for year in years]
    counts = [year or _count(text, "year") for year, text in zip(years, texts, strict=True)]
    if min(counts) >= 0 and (all(len(text) == 2 for text in texts) or _wraps(counts)):
        counts = full_years(np.array(counts)).tolist()
        report.assume(f"two-digit years run from {min(counts)} to {max(counts)}.", table.name)
    return counts


def _wraps(counts: list[int]) -> bool:
    """…, 98, 99, 0, 1, …"""
    return min(counts) == 0 and max(counts) == 99 and len(set(counts)) < 100


def _count(text: str, part: str) -> int:
    if part == "clock":
        match = CLOCK.match(text)
        return clock_seconds(match) if match else NO_YEAR
    number = read_cell(text)[1]
    if 0 <= number < 10_000 and number.is_integer():
        return int(number)
    return (month_number(text) if part == "month" else None) or NO_YEAR


def _note(assumed: list[str], table: Table, report: Report) -> None:
    for text in assumed:
        report.assume(text, table.name)
