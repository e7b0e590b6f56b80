"""The files of a folder share their dates, which are then parsed, and held in memory, only once."""

import threading

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condsim.reading.tables.cells import clean, read_cell

_MOST_KEPT = 2**17


class _Parsed(dict[str, int]):
    """Each raw text's position in the arrays. Those that are the same once cleaned share one, and 0 is blank."""

    def __init__(self) -> None:
        self.texts, self.kinds, self.numbers = np.empty(1, object), np.empty(1, np.int8), np.empty(1)
        self._positions: dict[str, int] = {}
        self.__missing__("")

    def __missing__(self, raw: str) -> int:
        if (position := self._positions.get(text := clean(raw))) is None:
            position = len(self._positions)
            if position == len(self.texts):
                self.texts, self.kinds = np.tile(self.texts, 2), np.tile(self.kinds, 2)
                self.numbers = np.tile(self.numbers, 2)
            self.kinds[position], self.numbers[position] = read_cell(text)
            self.texts[position], self._positions[text] = text, position
        self[raw] = position
        return position


_kept: list[_Parsed] = []
_lock = threading.Lock()


def parse_cells(
    raw: list[str],
) -> tuple[NDArray[np.object_], NDArray[np.int8], NDArray[np.float64], NDArray[np.int32]]:
    """The distinct cleaned texts with the blank first, their kinds and numbers, and which each raw text is."""
    with _lock:
        parsed = _kept.pop() if _kept else _Parsed()
    positions = np.zeros(len(raw) + 1, np.intp)
    positions[1:] = np.fromiter(map(parsed.__getitem__, raw), np.intp, len(raw))
    index, used = in_order_of_appearance(positions, len(parsed.texts))
    found = parsed.texts[used], parsed.kinds[used], parsed.numbers[used], index[1:]
    with _lock:
        _kept[:] = [parsed] if len(parsed) <= _MOST_KEPT else []
    return found


def in_order_of_appearance(entries: NDArray, bound: int) -> tuple[NDArray[np.int32], NDArray]:
    """Like `pd.factorize` for numbers below `bound`, which need no hashing if they are few."""
    if not bound / 20 < len(entries) < _MOST_KEPT:
        index, distinct = pd.factorize(entries)
        return index.astype(np.int32), distinct
    entries, rows = entries.astype(np.intp, copy=False), np.arange(len(entries), dtype=np.int32)
    slots = np.full(bound, len(entries), np.int32)
    np.minimum.at(slots, entries, rows)
    distinct = entries[slots.take(entries) == rows]
    slots[distinct] = rows[: len(distinct)]
    return slots.take(entries), distinct
