"""The block of each year over which a maximum is taken."""

import calendar
import re
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from condsim.reading.options import AmbiguityError
from condsim.reading.tables.dates import Times
from condsim.reading.tables.vocabulary import fold, month_number

SEASON_CHOICES = ["year", "water-year", "Nov-Oct", "Mar-May", "Jun-Aug", "Sep-Nov", "Dec-Feb", "Apr-Sep"]
_NAMED = {"year": (1, 12), "calendaryear": (1, 12), "annual": (1, 12), "wateryear": (10, 9), "water": (10, 9)}
_INITIALS = "jfmamjjasond" * 2


@dataclass(frozen=True)
class Season:
    """Whole months from `first` to `last`. A block is named after the year in which it ends."""

    first: int = 1
    last: int = 12

    @classmethod
    def parse(cls, text: str | None) -> Self:
        word = fold(text or "year")
        if word in _NAMED:
            return cls(*_NAMED[word])
        ends = re.split(r"\s*(?:[-–:]|\bto\b)\s*", str(text))
        months = [int(end) if end.isdecimal() else month_number(end) or 0 for end in ends]
        if len(months) <= 2 and all(1 <= month <= 12 for month in months):
            return cls(months[0], months[-1])
        if 2 <= len(word) <= 12 and word in _INITIALS:
            start = _INITIALS.index(word)
            return cls(start + 1, (start + len(word) - 1) % 12 + 1)
        raise AmbiguityError(
            f"{text!r} is not a season: name its first and last month.", "season", SEASON_CHOICES
        )

    @property
    def months(self) -> int:
        return (self.last - self.first) % 12 + 1

    def __str__(self) -> str:
        if self.first == 1 and self.last == 12:
            return "year"
        return "-".join(calendar.month_abbr[month] for month in dict.fromkeys((self.first, self.last)))

    def blocks(self, times: Times) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """The year of each time's block, and whether the time falls within the season."""
        year, month = np.divmod(times.astype("datetime64[M]").astype(np.int64) - (self.first - 1), 12)
        return year + 1970 + (self.last < self.first), month < self.months

    def days(self, years: NDArray[np.int64]) -> NDArray[np.int64]:
        end = ((years - 1970) * 12 + self.last).astype("datetime64[M]")
        return (end.astype("datetime64[D]") - (end - self.months).astype("datetime64[D]")).astype(np.int64)
