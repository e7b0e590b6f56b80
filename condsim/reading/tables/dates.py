"""Dates as people write them. Times are taken as written, whatever their zone."""

import datetime
import re
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from condsim.reading.options import FIXED_CHOICES, AmbiguityError
from condsim.reading.tables.time_counts import read_time_counts
from condsim.reading.tables.vocabulary import month_number

Times = NDArray[np.datetime64]
NO_TIME = np.datetime64("NaT", "s")
FIRST_YEAR, LAST_YEAR = 1600, 2400
_MONTH_STARTS = (
    np.arange(f"{FIRST_YEAR}-01", f"{LAST_YEAR + 1}-02", dtype="M8[M]").astype("M8[D]").astype(np.int64)
)

CLOCK = re.compile(
    r"(?i)(?:^|[ T_,]+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)?"
    r" ?(?:Z|[A-Z]{3,4})? ?(?:[-+]\d\d(?::?\d\d)?)?$"
)
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/._ 年년] ?(\d{1,2}) ?[-/._ 月월] ?(\d{1,2})[.日일]?(?:T\d\d|Z)?")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)")
_MONTH_ONLY = re.compile(r"(\d{4})[-/M](\d{1,2})|(\d{1,2})[-/.](\d{4})")
_TWO_YEARS = re.compile(r"(\d{4}) ?[-/–] ?(\d{4}|\d\d)")
_COMPACT = re.compile(r"(\d{4})(\d\d)(?:(\d\d)(?:T?(\d\d):?(\d\d)?(\d\d)?Z?)?)?")
_CLOCK_FIELDS = r"(?:[ T](?P<H>\d\d):(?P<M>\d\d)(?::(?P<S>\d\d))?)?"
_FIXED_LAYOUTS = [
    re.compile(layout, re.ASCII)
    for layout in (
        r"(?P<y>\d{4})[-/.](?P<m>\d\d)[-/.](?P<d>\d\d)" + _CLOCK_FIELDS,
        r"(?P<d>\d\d)([-/.])(?P<m>\d\d)\2(?P<y>\d{4})" + _CLOCK_FIELDS,
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)(?P<H>\d\d)?(?P<M>\d\d)?(?P<S>\d\d)?",
    )
]


class Written(NamedTuple):
    """The parts of a date. Where `either_order`, month and day may be the other way round."""

    year: int
    month: int
    day: int  # 0 when only the month is given
    seconds: int = 0
    either_order: bool = False


def clock_seconds(match: re.Match[str]) -> int:
    hour = int(match[1])
    if match[4]:
        hour = hour % 12 + 12 * (match[4].lower() == "p")
    # 24:00 closes its own day.
    return min(3600 * hour + 60 * int(match[2]) + int(match[3] or 0), 86399)


def split_date(text: str) -> Written | None:
    """A date with separators or a month's name; None for anything else, bare digits included."""
    seconds = 0
    if ":" in text and (clock := CLOCK.search(text)):
        text, seconds = text[: clock.start()], clock_seconds(clock)
    if match := _YEAR_FIRST.fullmatch(text):
        return Written(int(match[1]), int(match[2]), int(match[3]), seconds)
    if match := _YEAR_LAST.fullmatch(text):
        return Written(int(match[4]), int(match[3]), int(match[1]), seconds, True)
    if match := _MONTH_ONLY.fullmatch(text):
        year, month = int(match[1] or match[4]), int(match[2] or match[3])
        if FIRST_YEAR <= year <= LAST_YEAR and 1 <= month <= 12:
            return Written(year, month, 0)
    if year_end := end_of_split_year(text):
        return Written(year_end, 0, 0)
    return _with_month_name(text, seconds)


def _with_month_name(text: str, seconds: int) -> Written | None:
    numbers = re.findall(r"\d+", text)
    if not 1 <= len(numbers) <= 2:
        return None
    words = re.findall(r"[^\W\d_]{3,}", text)
    month = month_number(words[-1]) if 1 <= len(words) <= 2 else None
    if not month:
        return None
    if len(numbers) == 1:
        return Written(int(numbers[0]), month, 0) if len(numbers[0]) in (2, 4) and len(words) == 1 else None
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return Written(int(year), month, int(day), seconds) if len(year) in (2, 4) and len(day) <= 2 else None


def end_of_split_year(text: str) -> int | None:
    """2000 for '1999/00' or '1999-2000'."""
    match = _TWO_YEARS.fullmatch(text)
    following = int(match[1]) + 1 if match else 0
    return following if match and int(match[2]) in (following, following % 100) else None


@lru_cache(maxsize=2**14)
def read_year(text: str) -> int | None:
    match = re.fullmatch(r"(\d)[ ,.'’]?(\d{3})(?:[.,]0+)?\*?", text)
    year = int(match[1] + match[2]) if match else end_of_split_year(text)
    return year if year and FIRST_YEAR <= year <= LAST_YEAR else None


def year_in(label: str) -> int | None:
    """The one year that a title or a file's name mentions."""
    years = re.findall(r"(?<!\d)(?:18|19|20)\d\d(?!\d)", label)
    return int(years[0]) if len(years) == 1 else None


def with_leap_year(text: str) -> str | None:
    """'14 Jul' or '14.07.', which lack a year, as a date in a year that has every day."""
    if match := re.fullmatch(r"(\d\d?)([-/.])(\d\d?)\.?", text):
        return match[2].join([match[1], match[3], "2000"])
    numbers = re.findall(r"\d+", text)
    is_day = len(numbers) == 1 and len(numbers[0]) <= 2 and 1 <= int(numbers[0]) <= 31
    return f"{text} 2000" if is_day and _with_month_name(f"{text} 2000", 0) else None


def full_years(short: NDArray) -> NDArray[np.int64]:
    """Two-digit years are the latest that are not in the future and keep a record in one piece."""
    now = datetime.date.today().year
    years = now - (now - np.asarray(short, np.int64)) % 100
    distinct = np.unique(years)
    gaps = np.diff(distinct)
    if gaps.size and gaps.max() > distinct[0] + 100 - distinct[-1]:
        return np.where(years > distinct[np.argmax(gaps)], years - 100, years)
    return years


def compose(year: NDArray, month: NDArray, day: NDArray, seconds: NDArray | int = 0) -> Times:
    """Times from their parts, with NaT for a day that does not exist."""
    real = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12)
    months = ((np.asarray(year, np.int64) - FIRST_YEAR) * 12 + month - 1) * real
    days = _MONTH_STARTS[months] + (day - 1)
    real = real & (day >= 1) & (days < _MONTH_STARTS[months + 1])
    return np.where(real, np.asarray(86400 * days + seconds).astype("datetime64[s]"), NO_TIME)


def read_dates(texts: list[str], order: str | None, where: str) -> tuple[Times, list[str]]:
    """The distinct cells of one column as times (NaT where unreadable), and what was assumed."""
    parts = _split_all(texts)
    assumed: list[str] = []
    if np.count_nonzero(parts[:, 0] >= 0) < len(texts) / 2 and (counts := read_time_counts(texts)):
        elapsed, meaning = counts
        times = np.round(np.nan_to_num(elapsed)).astype(np.int64).astype("datetime64[s]")
        return np.where(np.isfinite(elapsed), times, NO_TIME), [f"dates are {meaning}."]
    year, month, day, seconds, either = parts.T
    if (short := (year >= 0) & (year < 100)).any():
        year[short] = full_years(year[short])
        assumed.append(f"two-digit years run from {year[short].min()} to {year[short].max()}.")
    if (open_ := either.astype(bool)).any():
        examples = list(compress(texts, open_.tolist()))
        order = order or _infer_order(day[open_], month[open_], examples, where)
        assumed.append(f"dates are {order}.")
        if _half_converted(day, month, open_):
            assumed.append(
                "a spreadsheet swapped day and month wherever it could, and they are swapped back."
            )
            day[~open_], month[~open_] = month[~open_], day[~open_]
        if order == "month-first":
            day[open_], month[open_] = month[open_], day[open_]
    return compose(year, month, np.where(open_, day, np.maximum(day, 1)), seconds), assumed


def _split_all(texts: list[str]) -> NDArray[np.int64]:
    """A row of `Written` for each text. Those laid out like the middle one are read together, by position."""
    parts, done = np.zeros((5, len(texts)), np.int64).T, np.zeros(len(texts), bool)
    model = texts[len(texts) // 2] if len(texts) > 100 else ""
    if match := next(filter(None, (layout.fullmatch(model) for layout in _FIXED_LAYOUTS)), None):
        letters = _letters(texts, len(model))
        digits = letters - np.uint8(ord("0"))
        done[:] = True
        for position, letter in enumerate(model):
            done &= digits[position] <= 9 if letter.isdigit() else letters[position] == ord(letter)

        def field(name: str) -> NDArray[np.int32]:
            number = np.zeros(len(texts), np.int32)
            for position in range(*match.span(name)):
                number = 10 * number + digits[position]
            return number

        year, month, day, hour = map(field, "ymdH")
        seconds = np.minimum(3600 * hour + 60 * field("M") + field("S"), 86399)
        either_order = match.start("y") > 0
        parts[:, :4], parts[:, 4] = np.array([year, month, day, seconds]).T, either_order
        done &= (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (hour <= 24)
        done &= either_order | ((month >= 1) & (month <= 12) & (day <= 31))
    if len(rest := np.flatnonzero(~done)):
        parts[rest] = [_written(texts[row]) for row in rest.tolist()]
    return parts


def _letters(texts: list[str], length: int) -> NDArray[np.uint8]:
    """A row for each position. A text of another length is blank."""
    if set(map(len, texts)) != {length}:
        texts = [text if len(text) == length else " " * length for text in texts]
    lines = "".join(texts).encode("ascii", "replace")
    return np.frombuffer(lines, np.uint8).reshape(-1, length).T.copy()


@lru_cache(maxsize=2**16)
def _written(text: str) -> tuple[int, ...]:
    return tuple(split_date(text) or _compact(text) or Written(-1, 0, 0))


def _half_converted(day: NDArray, month: NDArray, is_text: NDArray[np.bool_]) -> bool:
    """A spreadsheet that expects the other order makes dates of 01/02 to 12/02, and leaves 13/02 as text."""
    could_swap = (np.maximum(day, month) <= 12) & (day > 0)
    return min(is_text.sum(), (~is_text).sum()) >= 12 and bool((could_swap != is_text).all())


def _compact(text: str) -> Written | None:
    if match := re.fullmatch(r"([0-3]\d)([0-3]\d)((?:18|19|20)\d\d)", text):
        return Written(int(match[3]), int(match[2]), int(match[1]), 0, True)
    match = _COMPACT.fullmatch(text.removesuffix(".0"))
    if not match:
        return None
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups())
    if not (FIRST_YEAR <= year <= LAST_YEAR and 1 <= month <= 12 and day <= 31 and hour <= 24):
        return None
    return Written(year, month, day, min(3600 * hour + 60 * minute + second, 86399))


def _infer_order(first: NDArray, second: NDArray, examples: list[str], where: str) -> str:
    day_first, month_first = (first > 12).any(), (second > 12).any()
    if day_first and month_first:
        pair = f"{examples[np.argmax(first > 12)]!r} and {examples[np.argmax(second > 12)]!r}"
        cause = f"{where} mixes dates such as {pair}. Correct those that are in the wrong order."
    elif month_first or _starts_months(second, first):
        return "month-first"
    elif (
        day_first
        or _starts_months(first, second)
        or (first == second).all()
        or all("." in text[:3] for text in examples)
    ):
        return "day-first"
    else:
        cause = f"{where}: {examples[np.argmax(first != second)]!r} could have the day or the month first."
    raise AmbiguityError(cause, "date_order", FIXED_CHOICES["date_order"])


def _starts_months(day: NDArray, month: NDArray) -> bool:
    """The first of every month for years on end, rather than only the first twelve days of each January."""
    return len(day) >= 24 and bool((day == 1).all()) and len(set(month.tolist())) == 12
