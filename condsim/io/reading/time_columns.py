"""Where a table keeps its times: in columns, in its header, or partly in each."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from condsim.io.options import AmbiguityError, ReadOptions
from condsim.io.tables.dates import CLOCK, FIRST_YEAR, LAST_YEAR, read_year, split_date
from condsim.io.tables.table import Table
from condsim.io.tables.vocabulary import mentions_date, month_number

_COMPACT_DATE = re.compile(r"(1[6-9]|2[0-3])\d\d(0[1-9]|1[0-2])([0-3]\d(T?[\d:]{2,8})?)?")
_RANGES = {"month": (1, 12), "day": (1, 31), "day_of_year": (1, 366), "hour": (0, 24), "minute": (0, 59)}


@dataclass(frozen=True)
class Across:
    """Columns headed by a time, or by one part of it: 'year', 'date', 'month' or 'day'."""

    part: str
    labels: dict[int, str]


def find_time_columns(table: Table, columns: list[int], options: ReadOptions) -> dict[str, int]:
    """Columns by the part of the time that each holds."""
    time: dict[str, int] = {}
    if (chosen := table.find(options.time_column)) is not None:
        time["year" if _holds_years(table, chosen) or _holds_counts(table, chosen) else "date"] = chosen
    else:
        for column in sorted(columns, key=lambda column: table.roles[column] not in ("year", "date")):
            if part := _year_or_date(table, column):
                time.setdefault(part, column)
        time = time or _unnamed_years(table, columns)
    if not time:
        return time
    for part, needs in (
        ("month", {"year"}),
        ("day", {"year", "date"}),
        ("day_of_year", {"year"}),
        ("hour", {"day", "day_of_year", "date"}),
        ("minute", {"hour"}),
    ):
        named = [column for column in columns if table.roles[column] == part]
        if not table.has_header and part in ("month", "day") and "year" in time:
            following = time["year"] + 1 + (part == "day")
            named = [following] if following in columns[:-1] and (part == "month" or "month" in time) else []
        if needs & set(time):
            time |= {part: c for c in named[::-1] if c not in time.values() and _holds_part(table, c, part)}
    for column in columns:
        if table.content[column] == "text" and all(map(CLOCK.match, table.examples(column))):
            time.setdefault("clock", column)
    return time


def _most(flags: list[bool]) -> bool:
    return sum(flags) > 0.6 * len(flags)


def _holds_years(table: Table, column: int) -> bool:
    return _most([read_year(text) is not None for text in table.examples(column)])


def _holds_counts(table: Table, column: int) -> bool:
    return _most([text.isdigit() and len(text) <= 4 for text in table.examples(column)])


def _holds_part(table: Table, column: int, part: str) -> bool:
    low, high = _RANGES[part]
    texts = [text.removesuffix(".0") for text in table.examples(column)]
    fits = [
        low <= int(text) <= high if text.isdecimal() else part == "month" and month_number(text) is not None
        for text in texts
    ]
    return bool(fits) and sum(fits) >= 0.8 * len(fits)


def _year_or_date(table: Table, column: int) -> str | None:
    role, heading = table.roles[column], table.columns[column]
    if role == "year" and (_holds_years(table, column) or _holds_counts(table, column)):
        return "year"
    if table.content[column] == "dates" and role not in ("station", "name", "flag", "lon", "lat"):
        return "year" if _holds_years(table, column) else "date"
    if role == "date":
        examples = table.examples(column)
        if _holds_years(table, column):
            return "year"
        return "date" if examples and not all(map(CLOCK.match, examples)) else None
    could_be = role in ("day", "month", "year") or mentions_date(heading) or not table.has_header
    if could_be and _most([bool(_COMPACT_DATE.fullmatch(text)) for text in table.examples(column)]):
        # Six digits are as likely a station's number.
        return "date" if table.has_header or len(table.examples(column)[0]) >= 8 else None
    return None


def _unnamed_years(table: Table, columns: list[int]) -> dict[str, int]:
    """A column of nothing but years, under a heading that does not say so."""
    if sum(read_year(name) is not None for name in table.columns) > 1 and table.roles[0] not in (
        None,
        "station",
    ):
        return {}
    found = []
    # The corner of a wide table may name its header row: 'station', then the years below it.
    corner = (
        [0]
        if table.roles[:1] == ["station"] and sum(map(bool, table.roles)) <= 1 + len(table.roles) / 4
        else []
    )
    for column in [column for column in columns[:4] if table.roles[column] is None or column in corner]:
        years = sorted({read_year(text) or 0 for text in table.examples(column)})
        steps = [later - year for year, later in pairwise(years)]
        if years and years[0] and steps.count(1) >= len(steps) / 2 and (steps or not table.has_header):
            found.append(column)
    if len(found) > 1 and not table.has_header:
        names = [table.columns[column] for column in found]
        raise AmbiguityError(f"{table.name}: more than one column could be the year.", "time_column", names)
    return {"year": found[0]} if found else {}


def find_across(
    table: Table, columns: list[int], time: dict[str, int], has_stations: bool, options: ReadOptions
) -> Across | None:
    headings = {c: table.columns[c] for c in columns if table.content[c] in ("numbers", "nothing")}
    if not table.has_header:
        return None
    if not time or (has_stations and "year" not in time):
        dates = {c: text for c, text in headings.items() if split_date(text) or _COMPACT_DATE.fullmatch(text)}
        if len(dates) > max(1, len(headings) / 2) and not all(map(read_year, dates.values())):
            return Across("date", dates)
        years = {c: text for c, text in headings.items() if read_year(text)}
        years = years or _numbered(table, headings, range(FIRST_YEAR, LAST_YEAR), 3, options)
        if len(years) > 1 or (years and has_stations and len(headings) == 1):
            return Across("year", years)
    if "year" in time and "month" not in time:
        months = {c: number for c, text in headings.items() if (number := month_number(text))}
        in_order = all((later - month) % 12 == 1 for month, later in pairwise(months.values()))
        if len(months) > max(2, len(headings) / 2) and in_order:
            return Across("month", {column: str(number) for column, number in months.items()})
        numbered = _numbered(table, headings, range(1, 13), 12, options)
        if len(numbered) == 12 and len(headings) < 15 and (has_stations or options.layout == "long"):
            return Across("month", numbered)
    if "day" not in time and ("month" in time or "date" in time) and options.layout != "wide":
        days = _numbered(table, headings, range(1, 32), 31, options)
        says_day = any(re.search("(?i)^d|day|tag|jour", headings[column]) for column in days)
        if len(days) == 31 and (has_stations or says_day or len(headings) == 31):
            return Across("day", days)
    return None


def _numbered(
    table: Table, headings: dict[int, str], numbers: range, fewest: int, options: ReadOptions
) -> dict[int, str]:
    """Headings that differ only in a number, such as P_1995, P_1996, with that number."""
    families: dict[str, dict[int, str]] = defaultdict(dict)
    for column, text in headings.items():
        for match in re.finditer(r"\d+", text[:60]):
            if int(match[0]) in numbers and table.roles[column] != "flag":
                families[f"{text[: match.start()]}*{text[match.end() :]}"][column] = match[0]
    families = {pattern: found for pattern, found in families.items() if len(found) >= fewest}
    if len(families) > 1 and options.value_column not in families:
        raise AmbiguityError(f"{table.name} has several sets of columns of values.", "value_column", families)
    table.variables += list(families)
    return families.get(options.value_column or "", next(iter(families.values()), {}))
