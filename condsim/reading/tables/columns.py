"""Delimited text split by whole columns, many times faster than line by line. No cell spans two lines."""

from collections.abc import Collection, Iterator
from functools import reduce
from typing import NamedTuple, TextIO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_CHUNK = 2**22  # characters
_LONGEST = 48  # bytes; a longer cell is cut out by itself
_NEWLINE, _QUOTE = ord("\n"), ord('"')
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # odd, so that a key and the later words settle the first
_LOW_BYTES = np.array([2 ** (8 * count) - 1 for count in range(9)], "<u8")


class Column(NamedTuple):
    """Each line's cell as an index into `texts`, which keep their padding and quotes, and may repeat."""

    entries: NDArray[np.int32]
    texts: list[str]


def split_columns(
    stream: TextIO, separator: str, wanted: Collection[int]
) -> tuple[NDArray[np.int32], dict[int, Column]]:
    """How many cells each line has, and the wanted columns, in which a line that is too short is blank."""
    counts = [np.zeros(0, np.int32)]
    entries: dict[int, list[NDArray[np.int32]]] = {column: [np.zeros(0, np.int32)] for column in wanted}
    texts: dict[int, list[str]] = {column: [] for column in wanted}
    for data in _chunks(stream):
        letters = np.frombuffer(data + bytes(_LONGEST + 8), np.uint8)
        ends = _cell_ends(letters, ord(separator), b'"' in data)
        lasts = np.flatnonzero(letters.take(ends) == _NEWLINE)
        firsts = np.r_[0, lasts[:-1] + 1]
        counts.append((lasts - firsts + 1).astype(np.int32))
        for column in wanted:
            cells = np.minimum(firsts + column, lasts)
            starts = (ends[cells - 1] + 1) * (cells > 0)
            index, distinct = _distinct(letters, starts, (ends[cells] - starts) * (column < counts[-1]))
            entries[column].append((index + len(texts[column])).astype(np.int32))
            texts[column] += distinct
    return np.concatenate(counts), {c: Column(np.concatenate(entries[c]), texts[c]) for c in wanted}


def unquoted(text: str) -> str:
    bare = text.strip()
    return bare[1:-1].replace('""', '"') if len(bare) > 1 and bare[0] == bare[-1] == '"' else text


def _chunks(stream: TextIO) -> Iterator[bytes]:
    while text := stream.read(_CHUNK):
        text += stream.readline()
        yield (text if text.endswith("\n") else text + "\n").encode(errors="replace").replace(b"\0", b"")


def _cell_ends(letters: NDArray[np.uint8], separator: int, has_quotes: bool) -> NDArray[np.intp]:
    ends = np.flatnonzero((letters == separator) | (letters == _NEWLINE))
    if not has_quotes:
        return ends
    is_last = letters[ends] == _NEWLINE
    quotes = np.cumsum(letters == _QUOTE, dtype=np.int32)[ends]
    return ends[is_last | ((quotes - np.maximum.accumulate(quotes * is_last)) % 2 == 0)]


def _distinct(
    letters: NDArray[np.uint8], starts: NDArray, lengths: NDArray
) -> tuple[NDArray[np.intp], list[str]]:
    """Cells are compared as words of eight bytes, padded with zeros."""
    if not lengths.any():
        return np.zeros(len(starts), np.intp), [""]
    long = np.flatnonzero(lengths > _LONGEST)
    own = [letters[starts[row] : starts[row] + lengths[row]].tobytes().decode() for row in long.tolist()]
    lengths[long] = 0
    every_word = np.ndarray(len(letters) - 7, "<u8", letters, strides=1)
    words = [
        every_word[starts + offset] & _LOW_BYTES.take(lengths - offset, mode="clip")
        for offset in range(0, max(1, int(lengths.max())), 8)
    ]
    index, rows = _number_rows(words)
    index[long] = len(rows) + np.arange(len(long))
    lines = np.column_stack([*(word[rows] for word in words), np.full(len(rows), _NEWLINE, "<u8")])
    return index, lines.tobytes().translate(None, b"\0").decode().split("\n")[:-1] + own


def _number_rows(words: list[NDArray[np.uint64]]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """A number for each distinct row, in order of appearance, and a row that has each number."""
    if all((word == word[0]).all() for word in words):
        return np.zeros(len(words[0]), np.intp), np.zeros(1, np.intp)
    index, found = pd.factorize(reduce(lambda key, word: (key ^ key >> 29) * _MIXER + word, words))
    rows = np.zeros(len(found), np.intp)
    rows[index] = np.arange(len(index))
    if len(found) < len(index) and any((word[rows][index] != word).any() for word in words[1:]):
        return np.arange(len(index)), np.arange(len(index))  # two rows shared a key
    return index, rows
