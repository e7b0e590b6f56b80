"""The calendars of climate models, whose years have 360, 365 or 366 days.

Their dates travel as ordinary times with the same year, month and day, so seasons need no care. Days that
February does not always have share its 28th, in order, and `elapsed` spreads them out again.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from condsim.reading.tables.dates import Times, compose

_DAY = 86400
Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Calendar:
    months: tuple[int, ...]  # their lengths

    def to_times(self, year: Integers, month: Integers, day: Integers, seconds: Integers) -> Times:
        shared = (month == 2) & (day >= 28)
        squeezed = ((day - 28) * _DAY + seconds) // (self.months[1] - 27)
        return compose(year, month, np.where(shared, 28, day), np.where(shared, squeezed, seconds))

    def elapsed(self, times: Times) -> Integers:
        """Seconds since 1970 on this calendar."""
        starts = times.astype("datetime64[M]")
        year, month = np.divmod(starts.astype(np.int64), 12)
        within = (times - starts).astype("timedelta64[s]").astype(np.int64)
        within += (month == 1) * np.maximum(0, within - 27 * _DAY) * (self.months[1] - 28)
        return (year * sum(self.months) + np.cumsum([0, *self.months])[month]) * _DAY + within


_NO_LEAP, _ALL_LEAP = (Calendar((31, days, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)) for days in (28, 29))
MODEL_CALENDARS = {
    "noleap": _NO_LEAP,
    "365_day": _NO_LEAP,
    "all_leap": _ALL_LEAP,
    "366_day": _ALL_LEAP,
    "360_day": Calendar((30,) * 12),
}
