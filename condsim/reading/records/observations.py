"""The values of many stations, as flat arrays."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from condsim.reading.tables.dates import NO_TIME, Times


@dataclass
class Observations:
    station: NDArray[np.int32]
    key: NDArray[np.int64]  # a year, or seconds since 1970
    value: NDArray[np.float64]
    date: Times | None = None

    def take(self, index: NDArray | slice) -> "Observations":
        date = None if self.date is None else self.date[index]
        return Observations(self.station[index], self.key[index], self.value[index], date)

    @staticmethod
    def join(parts: list["Observations"]) -> "Observations":
        if len(parts) == 1:
            return parts[0]
        dates = None
        if any(part.date is not None for part in parts):
            dates = np.concatenate(
                [np.full(len(p.key), NO_TIME) if p.date is None else p.date for p in parts]
            )
        arrays = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("station", "key", "value")
        )
        return Observations(*arrays, date=dates)  # type: ignore[misc]
