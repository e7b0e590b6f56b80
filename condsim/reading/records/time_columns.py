"""The columns in which a table keeps its times, whole or in parts."""

import re
from itertools import pairwise

from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.tables.dates import CLOCK, read_year, with_leap_year
from condsim.reading.tables.table import Table
from condsim.reading.tables.time_counts import DECIMAL_YEAR
from condsim.reading.tables.vocabulary import fold, mentions_date, month_number

Parts = dict[str, int]
COMPACT_DATE = re.compile(r"(1[6-9]|2[0-3])\d\d(0[1-9]|1[0-2])([0-3]\d(T?[\d:]{2,8})?)?")
_RANGES = {"month": (1, 12), "day": (1, 31), "day_of_year": (1, 366), "hour": (0, 24), "minute": (0, 59)}
_NEEDS = {
    "month": {"year"},
    "day": {"year", "date"},
    "day_of_year": {"year"},
    "hour": {"day", "day_of_year", "date"},
    "minute": {"hour"},
}
_YEAR_INITIALS = ("y", "yy", "a", "aa", "j", "jj")


def find_time_columns(table: Table, columns: list[int], options: ReadOptions) -> Parts:
    """Columns by the part of the time that each holds: year, date, month, day, hour and so on."""
    time = _years_and_dates(table, columns, options) if columns else {}
    if not time:
        return time
    if "date" in time and "year" in time and _lacks_years(table, time["date"], time["year"]):
        time["day_and_month"] = time.pop("date")
        return time
    for part, needs in _NEEDS.items():
        free = [column for column in columns if column not in time.values()]
        if needs & set(time) and (column := _find_part(table, free, part, time)) is not None:
            time[part] = column
    for column in columns:
        if table.content[column] == "text" and all(map(CLOCK.match, table.examples(column))):
            time.setdefault("clock", column)
    return time


def find_calendar_columns(table: Table, columns: list[int]) -> Parts:
    """Days or months with no year, for a table that has a column for each year."""
    time: Parts = {}
    for column in columns[:4]:
        texts = table.examples(column)
        if len(texts) > 2 and all(map(month_number, texts)):
            time.setdefault("month", column)
        elif (
            len(texts) > 2
            and table.roles[column] in (None, "date", "day")
            and _most(list(map(with_leap_year, texts)))
        ):
            is_number = table.content[column] == "numbers" and table.roles[column] is None
            if not is_number:
                return {"day_and_month": column}
        elif table.roles[column] in ("month", "day", "day_of_year"):
            parts = ["month"] if table.roles[column] == "month" else ["day", "day_of_year"]
            if part := next((part for part in parts if _holds_part(table, column, part)), None):
                time.setdefault(part, column)
    if "day" in time and "month" not in time:
        time["day_of_year"] = time.pop("day")
    return time


def _years_and_dates(table: Table, columns: list[int], options: ReadOptions) -> Parts:
    if (chosen := table.find(options.time_column)) is not None:
        return {"year" if _holds_years(table, chosen) or _holds_counts(table, chosen) else "date": chosen}
    time: Parts = {}
    for column in sorted(columns, key=lambda column: table.roles[column] not in ("year", "date")):
        if part := _year_or_date(table, column):
            time.setdefault(part, column)
    for column in columns if not time else []:
        beside = [fold(name) for name in table.columns[max(0, column - 2) : column + 2]]
        if (
            fold(table.columns[column]) in _YEAR_INITIALS
            and {"m", "mm"} & set(beside)
            and _holds_counts(table, column)
        ):
            return {"year": column}
    return time or _unnamed_years(table, columns)


def _find_part(table: Table, columns: list[int], part: str, time: Parts) -> int | None:
    roles = (part, "day") if part == "day_of_year" and not {"month", "date"} & set(time) else (part,)
    named = [column for column in columns if table.roles[column] in roles]
    if not named and "date" not in time and (part == "month" or (part == "day" and "month" in time)):
        named = [column for column in _neighbours(table, part, time) if column in columns]
    return next((column for column in named if _holds_part(table, column, part)), None)


def _neighbours(table: Table, part: str, time: Parts) -> list[int]:
    """Columns with no usual name that stand where a month or a day would, and count like one."""
    year = time["year"]
    if part == "month":
        places = [year + 1, year - 1, year - 2]
    else:
        places = [2 * time["month"] - year if abs(time["month"] - year) == 1 else year - 1]
    # With no header, the last column holds the values.
    unnamed = [
        c for c in places if 0 <= c < len(table.columns) - (not table.has_header) and not table.roles[c]
    ]
    if part == "month":
        return [column for column in unnamed if _is_month(table, column, year)]
    return [column for column in unnamed if len(_counts(table, column)) >= 28]


def _is_month(table: Table, column: int, year: int) -> bool:
    texts, counts = table.examples(column), _counts(table, column)
    if len(texts) > 2 and all(map(month_number, texts)):
        return True
    if len(counts) < 3 or max(counts) > 12:
        return False
    if table.has_header:
        return fold(table.columns[column]).startswith("m")
    day = column + 1 if column > year else 2 * year - 3 - column
    has_day = day >= 0 and len(days := _counts(table, day)) >= 28 and max(days) <= 31
    # A few small numbers from 1, or any before the year, are more likely to be stations.
    return has_day or (column > year and (len(counts) == 12 or min(counts) > 1))


def _counts(table: Table, column: int) -> set[int]:
    return {int(text) for text in table.examples(column) if text.isdecimal() and len(text) < 9}


def _most(flags: list) -> bool:
    return sum(map(bool, flags)) > 0.6 * len(flags)


def _lacks_years(table: Table, column: int, year: int) -> bool:
    """'14 Jul' has no year, but 'Jul-14' beside 2014 has."""
    texts, years = table.texts(column)[:300], table.texts(year)[:300]
    repeats_year = _most([text.endswith(own[-2:]) for text, own in zip(texts, years, strict=True) if text])
    return _most(list(map(with_leap_year, table.examples(column)))) and not repeats_year


def _holds_years(table: Table, column: int) -> bool:
    return _most([read_year(text) for text in table.examples(column)])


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
    if role == "year" and _most([DECIMAL_YEAR.fullmatch(text) for text in table.examples(column)]):
        return "date"
    if table.content[column] == "dates" and role not in ("station", "name", "flag", "lon", "lat"):
        return "year" if _holds_years(table, column) else "date"
    if role == "date":
        examples = table.examples(column)
        if _holds_years(table, column):
            return "year"
        return "date" if examples and not all(map(CLOCK.match, examples)) else None
    could_be = role in ("day", "month", "year") or mentions_date(heading) or not table.has_header
    if could_be and _most([COMPACT_DATE.fullmatch(text) for text in table.examples(column)]):
        # Six digits are as likely a station's number.
        return "date" if table.has_header or len(table.examples(column)[0]) >= 8 else None
    return None


def _unnamed_years(table: Table, columns: list[int]) -> Parts:
    """A column of nothing but years, under a heading that does not say so."""
    if sum(read_year(name) is not None for name in table.columns) > 1:
        # Under a header of years, only the corner can hold the real ones.
        columns = [0] if 0 in columns and not read_year(table.columns[0]) else []
    found = []
    # The corner of a wide table may name its header row: 'station', then the years below it.
    has_corner = table.roles[:1] == ["station"] and sum(map(bool, table.roles)) <= 1 + len(table.roles) / 4
    for column in [c for c in columns[:5] if table.roles[c] is None or (has_corner and c == 0)]:
        years = sorted({read_year(text) or 0 for text in table.examples(column)})
        steps = [later - year for year, later in pairwise(years)]
        if years and years[0] and steps.count(1) >= len(steps) / 2 and (steps or not table.has_header):
            found.append(column)
    # A station's number can look like one year, but not like several.
    found = [column for column in found if len(table.examples(column)) > 1] or found
    if len(found) > 1 and not table.has_header:
        names = [table.columns[column] for column in found]
        raise AmbiguityError(f"{table.name}: more than one column could be the year.", "time_column", names)
    return {"year": found[0]} if found else {}
