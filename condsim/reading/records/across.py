"""Times in the header: a column for each year, date, month, day or hour."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.records.time_columns import COMPACT_DATE, Parts
from condsim.reading.tables.dates import FIRST_YEAR, LAST_YEAR, read_year, split_date
from condsim.reading.tables.table import Table
from condsim.reading.tables.vocabulary import month_number

Headings = dict[int, str]
_ROMAN = {numeral: n for n, numeral in enumerate("I II III IV V VI VII VIII IX X XI XII".split(), 1)}  # noqa: SIM905
_INITIALS = ("JFMAMJJASOND", "EFMAMJJASOND", "GFMAMGLASOND")


@dataclass(frozen=True)
class Across:
    part: str
    labels: Headings


def find_across(
    table: Table, columns: list[int], time: Parts, has_stations: bool, options: ReadOptions
) -> Across | None:
    headings = {c: table.columns[c] for c in columns if table.content[c] in ("numbers", "nothing")}
    if not table.has_header:
        return _by_count(
            table, [column for column in headings if column > max(time.values(), default=0)], time, options
        )
    lacks_years = not time or (has_stations and "year" not in time)
    if "year" not in time and (found := _dates_or_years(table, headings, lacks_years, has_stations, options)):
        return found
    if "year" in time and "month" not in time and (months := _months(table, headings, has_stations, options)):
        return Across("month", months)
    if options.layout == "wide":
        return None
    if "day" not in time and ("month" in time or "date" in time):
        days = _numbered(table, headings, range(1, 32), 31, options)
        says_day = any(re.search("(?i)^d|day|tag|jour", headings[column]) for column in days)
        if len(days) == 31 and (has_stations or says_day or len(headings) == 31) and _ends_short(table, days):
            return Across("day", days)
    if ("day" in time or "date" in time) and "hour" not in time and 24 <= len(headings) < 28:
        return _hours(table, headings, has_stations, options)
    return None


def _dates_or_years(
    table: Table, headings: Headings, lacks_years: bool, has_stations: bool, options: ReadOptions
) -> Across | None:
    years = {column: text for column, text in headings.items() if read_year(text)}
    if not lacks_years:
        # Beside a column of '14 Jul' stand years. Beside full dates stand stations, whatever their numbers.
        is_calendar = not any(re.search(r"\d{4}|\d\D+\d+\D+\d", text) for text in table.examples(0))
        fits = is_calendar and _in_sequence(years) and len(years) == len(headings)
        return Across("year", years) if fits else None
    dates = {column: date for column, text in headings.items() if (date := _date_in(text))}
    if len(dates) > max(1, len(headings) / 2) and not all(map(read_year, dates.values())):
        return Across("date", dates)
    years = years or _numbered(table, headings, range(FIRST_YEAR, LAST_YEAR), 3, options)
    return (
        Across("year", years) if len(years) > 1 or (years and has_stations and len(headings) == 1) else None
    )


def _in_sequence(years: Headings) -> bool:
    numbers = [read_year(text) or 0 for text in years.values()]
    return len(numbers) > 1 and all(abs(later - year) == 1 for year, later in pairwise(numbers))


def _date_in(heading: str) -> str | None:
    """R and GIS programs put letters before a heading that starts with a digit."""
    texts = (heading, re.sub(r"^[A-Za-z]+_?(?=\d{4})", "", heading))
    return next((text for text in texts if split_date(text) or COMPACT_DATE.fullmatch(text)), None)


def _months(table: Table, headings: Headings, has_stations: bool, options: ReadOptions) -> Headings:
    for number_of in (month_number, _ROMAN.get):
        months = {column: number for column, text in headings.items() if (number := number_of(text))}
        in_order = all((later - month) % 12 == 1 for month, later in pairwise(months.values()))
        if in_order and (
            len(months) == 12 or (number_of is month_number and len(months) > max(2, len(headings) / 2))
        ):
            return {column: str(number) for column, number in months.items()}
    letters = {column: text.upper() for column, text in headings.items() if len(text) == 1}
    for initials in _INITIALS if len(letters) == 12 else ():
        if (first := (2 * initials).find("".join(letters.values()))) >= 0:
            return {column: str((first + n) % 12 + 1) for n, column in enumerate(letters)}
    numbered = _numbered(table, headings, range(1, 13), 12, options)
    is_chosen = has_stations or options.layout == "long"
    return numbered if len(numbered) == 12 and len(headings) < 18 and is_chosen else {}


def _ends_short(table: Table, days: Headings) -> bool:
    """Unlike a 31st station, a 31st day is a gap or a filler in five months of twelve."""
    last = table.lexicon.numbers[table.cells[:1200, list(days)[-1]]]
    return len(last) < 12 or float((last > 0).mean()) < 0.8 or len(set(last)) < 0.7 * len(last)


def _hours(table: Table, headings: Headings, has_stations: bool, options: ReadOptions) -> Across | None:
    clocks = {
        column: match[1]
        for column, text in headings.items()
        if (match := re.fullmatch(r"(\d\d?):00(:00)?", text))
    }
    hours = clocks or _numbered(table, headings, range(25), 24, options)
    if len(hours) != 24:
        return None
    says_hour = clocks or all(re.search(r"(?i)^h|h$|hour", headings[column]) for column in hours)
    if not (says_hour or has_stations or options.layout):
        if not all(headings[column].isdigit() for column in hours):
            return None
        raise ask_for_layout(table, 24, "hours")
    return Across("hour", hours)


def _by_count(table: Table, columns: list[int], time: Parts, options: ReadOptions) -> Across | None:
    """With no header, 31 columns after a month are its days, and 12 after a year may be its months."""
    if options.layout == "wide" or options.value_column:
        return None
    if set(time) == {"year", "month"} and len(columns) in (31, 32):
        return Across("day", {column: str(n) for n, column in enumerate(columns[:31], 1)})
    if set(time) == {"year"} and len(columns) in (12, 13):
        if time["year"] == 0 and options.layout is None:
            raise ask_for_layout(table, len(columns), "months")
        return Across("month", {column: str(n) for n, column in enumerate(columns[:12], 1)})
    return None


def ask_for_layout(table: Table, count: int, parts: str) -> AmbiguityError:
    cause = f"{table.name}: {count} columns could be the {parts} of one station (long) or stations (wide)."
    return AmbiguityError(cause, "layout", ["long", "wide"])


def _numbered(
    table: Table, headings: Headings, numbers: range, fewest: int, options: ReadOptions
) -> Headings:
    """Headings that differ only in a number, such as P_1995, P_1996, with that number."""
    families: dict[str, Headings] = defaultdict(dict)
    for column, text in headings.items():
        for match in re.finditer(r"\d+", text[:60]):
            if int(match[0]) in numbers and table.roles[column] != "flag":
                families[f"{text[: match.start()]}*{text[match.end() :]}"][column] = match[0]
    families = {
        pattern: found
        for pattern, found in families.items()
        if len(found) >= fewest and any(table.content[column] == "numbers" for column in found)
    }
    if len(families) > 1 and options.value_column not in families:
        raise AmbiguityError(f"{table.name} has several sets of columns of values.", "value_column", families)
    table.variables += list(families)
    return families.get(options.value_column or "", next(iter(families.values()), {}))
