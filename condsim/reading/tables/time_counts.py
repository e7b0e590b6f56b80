"""Times written as one number: spreadsheet days, Unix seconds, decimal years, or a year and its day."""

import re

import numpy as np
from numpy.typing import NDArray

from condsim.core.checks import Floats

_DAY = 86400
_SPREADSHEET_1970 = 25569
DECIMAL_YEAR = re.compile(r"(?:18|19|20)\d\d[.,]\d*[1-9]\d*")


def read_time_counts(texts: list[str]) -> tuple[Floats, str] | None:
    """Seconds since 1970, NaN where a text is no number, and what the numbers were taken for."""
    if all(re.fullmatch(r"(?:18|19|20)\d\d-?[0-3]\d\d", text) for text in texts):
        years, days = np.array([(int(text[:4]), int(text[-3:])) for text in texts]).T
        return _month_start(years, 0) + (days - 1.0) * _DAY, "a year and the day of that year"
    numbers = np.array(
        [float(t.replace(",", ".")) if re.fullmatch(r"-?\d+([.,]\d+)?", t) else np.nan for t in texts]
    )
    known = np.isfinite(numbers)
    if known.sum() <= len(texts) / 2:
        return None
    low, high = numbers[known].min(), np.abs(numbers[known]).max()
    if known.all() and low >= 1800 and high < 2100:
        return _decimal_years(numbers)
    if low > 60 and 3000 < high < 80_000:
        return (numbers - _SPREADSHEET_1970) * _DAY, "spreadsheet day numbers (1900 system)"
    if 1e8 < high < 5e9:
        return numbers, "seconds since 1970"
    if 1e11 < high < 5e12:
        return numbers / 1000, "milliseconds since 1970"
    return None


def _decimal_years(numbers: Floats) -> tuple[Floats, str]:
    years, fraction = np.floor(numbers).astype(int), numbers % 1
    if np.isin(np.round(100 * fraction, 6), range(1, 13)).all():
        return _month_start(years, np.round(100 * fraction).astype(int) - 1), "a year, a point and a month"
    # The fractions are rounded, so the start of a month or a day may fall just before it.
    if (np.abs(12 * fraction - np.round(12 * fraction)) < 0.07).all():
        return _month_start(years, np.round(12 * fraction).astype(int)), "decimal years"
    start = _month_start(years, 0)
    days = fraction * (_month_start(years, 12) - start) / _DAY
    is_daily = np.diff(np.unique(numbers)).min(initial=1) > 0.6 / 365
    return start + _DAY * (np.floor(days + 0.25) if is_daily else days), "decimal years"


def _month_start(years: NDArray, months: NDArray | int) -> Floats:
    return ((years - 1970) * 12 + months).astype("datetime64[M]").astype("datetime64[s]").astype(float)
