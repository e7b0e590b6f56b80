"""The year or the time of each value in a table."""

import numpy as np
from numpy.typing import NDArray

from condsim.errors import InputError
from condsim.io.options import ReadOptions
from condsim.io.read_report import Report
from condsim.io.reading.plan import Plan
from condsim.io.tables.cells import Kind, read_cell
from condsim.io.tables.dates import CLOCK, Times, clock_seconds, compose, full_year, read_dates, read_year
from condsim.io.tables.table import Table
from condsim.io.tables.vocabulary import month_number

NO_YEAR = -1


def read_times(
    plan: Plan, options: ReadOptions, report: Report, needed: NDArray[np.bool_]
) -> tuple[NDArray[np.int32] | None, Times | None]:
    """Years and times, either of which may be absent, shaped to broadcast over the table's values.

    Only the `needed` rows, those with a value, must have a time that can be read.
    """
    table, across = plan.table, plan.across
    labels = list(across.labels.values()) if across else []
    if across and across.part == "year":
        return np.array([[read_year(label) for label in labels]], np.int32), None
    if across and across.part == "date":
        dates, assumed = read_dates(labels, options.date_order, f"{table.name}, the header")
        _note(assumed, table, report)
        return None, dates[None, :]
    if not plan.time:
        return np.arange(1, len(table) + 1, dtype=np.int32)[:, None], None

    parts = {
        part: _read_part(table, column, part, needed, options, report)[:, None]
        for part, column in plan.time.items()
    }
    if across:
        parts[across.part] = np.array([[int(label) for label in labels]])
    if across and across.part == "month" and (np.diff(parts["month"]) < 0).any():
        report.assume("a row that runs through December belongs to the year in which it ends.", table.name)
        parts["year"] = parts["year"] - (parts["month"] > parts["month"][0, -1])
    seconds = parts.get("clock", 0) + 3600 * parts.get("hour", 0) + 60 * parts.get("minute", 0)
    seconds = np.clip(seconds, 0, 86399)
    if "date" in parts:
        date = parts["date"]
        if across:
            months = date.astype("datetime64[M]").astype(np.int64)
            return None, compose(months // 12 + 1970, months % 12 + 1, parts["day"])
        if np.any(seconds):
            date = np.where(date == date.astype("datetime64[D]"), date + seconds, date)
        return parts.get("year"), date
    if "month" in parts:
        return None, compose(parts["year"], parts["month"], parts.get("day", np.array(1)), seconds)
    if "day_of_year" in parts:
        return None, compose(
            parts["year"], np.array(1), np.array(1), 86400 * (parts["day_of_year"] - 1) + seconds
        )
    return parts["year"], None


def _read_part(
    table: Table, column: int, part: str, needed: NDArray[np.bool_], options: ReadOptions, report: Report
) -> NDArray:
    index, texts = table.distinct(column)
    blank = np.array([read_cell(text)[0] <= Kind.MISSING for text in texts])
    written = [text for text, is_blank in zip(texts, blank, strict=True) if not is_blank]
    values: NDArray
    if part == "date":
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
        example = {"date": "2000-07-31", "year": "2000", "clock": "14:30"}.get(part, "7")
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
    if all(len(text) == 2 for text in texts):
        counts = [full_year(count) if count >= 0 else count for count in counts]
        report.assume(f"two-digit years run from {min(counts)} to {max(counts)}.", table.name)
    return counts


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
