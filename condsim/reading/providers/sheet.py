"""Finding a known header in a text file, and reading a few of its columns quickly.

Headings are compared by their letters and digits, and the separator is taken from the header, so that a file
is still recognised after a spreadsheet has saved it again.
"""

import csv
import io
import re
import string
from collections.abc import Iterable
from functools import cached_property, lru_cache
from itertools import islice
from typing import TextIO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condsim.core.errors import InputError
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.providers.variables import Numbers
from condsim.reading.sources import Source
from condsim.reading.tables.angles import read_angle
from condsim.reading.tables.cells import Kind, clean, plain_ids, read_cell
from condsim.reading.tables.columns import Column, split_columns, unquoted
from condsim.reading.tables.dates import Times, read_dates
from condsim.reading.tables.decoding import open_text

_TOP_BYTES = 100_000
_SEPARATORS = ";\t|, "
_NOT_IN_KEYS = bytes(set(range(256)) - set((string.ascii_letters + string.digits + "\n").encode()))


def _squeezed(text: str) -> bytes:
    return text.encode("ascii", "ignore").translate(None, _NOT_IN_KEYS).lower()


def _letters(text: str) -> bytes:
    return text.encode("ascii", "ignore").translate(None, _NOT_IN_KEYS + b"0123456789\n").lower()


@lru_cache(maxsize=4096)
def key(heading: str) -> bytes:
    return _squeezed(heading)


@lru_cache(maxsize=2**16)
def _cleaned(raw: str) -> str:
    return clean(unquoted(raw))


def split(line: str, separator: str) -> list[str]:
    line = line.strip() if separator == " " else line
    return [
        clean(cell)
        for cell in next(csv.reader([line[:20_000]], delimiter=separator, skipinitialspace=True), [])
    ]


def number(text: str) -> float:
    """A coordinate or a height, NaN if it is neither."""
    kind, value = read_cell(clean(text))
    angle = read_angle(text, "") if kind == Kind.PLACE else None
    return np.nan if text.startswith("(") else value if angle is None else angle


class Text:
    """A file that may be in a known format. Only its top is held as text."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.source, self.name, self.options = source, source.name, options
        self.guessed_encoding: str | None = None
        self._start = Source(source.name, source.data[:_TOP_BYTES])
        # Signatures are ASCII, so there is no need yet to guess a code page.
        self.top = open_text(self._start, "latin-1")[0].read().replace("\x00", "")
        self._letters = _letters(self.top)

    def stream(self) -> TextIO:
        stream, guessed = open_text(self.source, self.options.encoding or self.guessed_encoding)
        self.guessed_encoding = self.guessed_encoding or guessed
        return stream

    def whole(self) -> str:
        return self.stream().read()

    def mentions(self, words: str) -> bool:
        return _letters(words) in self._letters

    def lines(self, count: int) -> list[str]:
        """The first lines, properly decoded."""
        start = Source(
            self.name, self._start.data[: 4 * len("\n".join(self.top.split("\n", count)[:count])) + 8]
        )
        return (
            open_text(start, self.options.encoding)[0].read().replace("\x00", "").split("\n", count)[:count]
        )

    def sheet(self, *headings: str) -> "Sheet | None":
        """The table under the first line that has all these headings."""
        if not all(map(self.mentions, headings)):
            return None
        keys = set(map(key, headings))
        for position, squeezed in enumerate(_squeezed(self.top).split(b"\n", 2000)[:2000]):
            if all(wanted in squeezed for wanted in keys):
                lines = self.lines(position + 12)
                header = (
                    re.sub(r"^\W*?(?:#|//)\s*", "", lines[position])
                    if lines[position][:1] != '"'
                    else lines[position]
                )
                for separator in _SEPARATORS:
                    if keys <= set(map(key, cells := split(header, separator))):
                        return Sheet(
                            self, cells, separator, lines[:position], lines[position + 1 :], position + 1
                        )
        return None


class Sheet:
    """A header, and the lines around it."""

    def __init__(
        self, text: Text, headings: list[str], separator: str, above: list[str], first: list[str], start: int
    ) -> None:
        self.text, self.headings, self.separator, self.above, self.start = (
            text,
            headings,
            separator,
            above,
            start,
        )
        self.first_rows = [split(line, separator) for line in first if re.search(r"\d", line)]
        self.used: set[int] = set()
        self.station_column: int | None = None
        self._columns = {key(heading): column for column, heading in reversed(list(enumerate(headings)))}
        self._columns.pop(b"", None)

    def has(self, heading: str) -> bool:
        return self.column(heading) is not None

    def one_of(self, *headings: str) -> str:
        return next(filter(self.has, headings), "")

    def column(self, heading: str | int) -> int | None:
        return heading if isinstance(heading, int) else self._columns.get(key(heading))

    def first(self, heading: str) -> str:
        column = self.column(heading)
        return next((row[column] for row in self.first_rows if column is not None and column < len(row)), "")

    @cached_property
    def about(self) -> dict[bytes, list[str]]:
        """The cells of each line above the header, by the key of the first."""
        rows = (split(line, self.separator) for line in reversed(self.above))
        return {key(row[0]): row[1:] for row in rows if row}

    def read(self, *headings: str | int) -> "Rows":
        """These columns, in one pass. One that the file lacks is blank."""
        columns = {column for column in map(self.column, headings) if column is not None}
        self.used |= columns
        return self._parse(columns)

    def varies(self, headings: Iterable[str]) -> bool:
        """Whether any of these columns has two different entries."""
        columns = {column for column in map(self.column, headings) if column is not None}
        if not columns:
            return False
        for column in columns:
            if len({row[column] for row in self.first_rows[:-1] if column < len(row)} - {""}) > 1:
                return True
        rows = self._parse(columns)
        return any(len(set(rows.texts(column)[1]) - {""}) > 1 for column in columns)

    def _parse(self, columns: set[int]) -> "Rows":
        stream = self.text.stream()
        list(islice(stream, self.start))
        separator = self.separator
        if separator == " ":
            stream, separator = io.StringIO("".join("\t".join(line.split()) + "\n" for line in stream)), "\t"
        # One column past the header shows the lines that have a field too many.
        counts, found = split_columns(stream, separator, {*columns, len(self.headings)})
        return Rows(self, found, np.arange(len(counts)) + self.start + 1)


class Rows:
    """Some columns of a sheet. Each distinct text is parsed once."""

    def __init__(self, sheet: Sheet, columns: dict[int, Column], lines: NDArray[np.intp]) -> None:
        self.sheet, self._columns, self._lines = sheet, columns, lines
        self._options = sheet.text.options

    def where(self, keep: NDArray) -> "Rows":
        columns = {}
        for position, (entries, texts) in self._columns.items():
            index, used = pd.factorize(entries[keep])
            columns[position] = Column(index.astype(np.int32), [texts[entry] for entry in used.tolist()])
        return Rows(self.sheet, columns, self._lines[keep])

    def texts(self, heading: str | int) -> tuple[NDArray[np.int32], list[str]]:
        """Which of the column's texts each row has, and those texts."""
        index, texts = self._raw(heading)
        return index, list(map(_cleaned, texts))

    def among(self, heading: str | int, pattern: str) -> NDArray[np.bool_]:
        index, texts = self.texts(heading)
        return np.array([re.fullmatch(pattern, text) is not None for text in texts], bool)[index]

    def stations(self, heading: str) -> tuple[NDArray[np.int32], list[str]]:
        self.sheet.station_column = self.sheet.column(heading)
        return self.labels(heading)

    def labels(self, heading: str) -> tuple[NDArray[np.int32], list[str]]:
        """Like `texts`, with each label once."""
        index, texts = self.texts(heading)
        merged, ids = pd.factorize(np.array(plain_ids(texts), object))
        return merged.astype(np.int32)[index], list(ids)

    def codes(self, heading: str | int) -> Numbers:
        """Numbers, and NaN for anything else."""
        index, texts = self.texts(heading)
        return np.array([read_cell(text)[1] for text in texts])[index]

    def values(self, heading: str, time: Times, gap: float = np.nan, whole: bool = False) -> Numbers:
        """Measurements. In a row with a `time`, anything else is an error. In `whole` ones 1,234 is thousands."""
        self._check_widths(time)
        index, texts = self.texts(heading)
        cells = [read_cell(text) for text in texts]
        kinds, numbers = np.array([cell[0] for cell in cells]), np.array([cell[1] for cell in cells], float)
        numbers = np.where(whole & (kinds >= Kind.POINT_OR_GROUP), (numbers * 1000).round(), numbers)
        declared = np.array([text in self._options.missing for text in texts], bool)
        is_word = np.isin(kinds, (Kind.TEXT, Kind.DATE, Kind.PLACE)) & ~declared
        if is_word.any() and (wrong := is_word[index] & ~np.isnat(time)).any():
            row = int(np.argmax(wrong))
            raise AmbiguityError(
                f"{self._line(row)}, column {heading!r}: {texts[index[row]][:40]!r} is not a number. "
                "Correct it, or declare it a code for a missing value.",
                "missing",
                [texts[index[row]]],
            )
        return np.where(declared | (numbers == gap), np.nan, numbers)[index]

    def dates(self, heading: str, usual_order: str = "day-first") -> Times:
        """NaT in a row that has none, such as a footnote."""
        index, texts = self._raw(heading)
        if "".join(texts).encode().translate(None, b"0123456789-/.:"):
            texts = list(map(_cleaned, texts))
        if re.fullmatch(r"\d+[., ]\d{3}[., ]\d{3}.*|\d[.,]\d+[eE]\+?\d+", texts[len(texts) // 2]):
            texts = [
                f"{number(text):.0f}" for text in texts
            ]  # 20000731, which a spreadsheet took for an amount
        try:
            return read_dates(texts, self._options.date_order, self.sheet.text.name)[0][index]
        except AmbiguityError:
            return read_dates(texts, usual_order, self.sheet.text.name)[0][index]

    def places(self, station: str, name: str, lon: str, lat: str, height: str = "") -> pd.DataFrame | None:
        """Each station where its last row puts it."""
        if not (self.sheet.has(lon) and self.sheet.has(lat)):
            return None
        owner, ids = self.stations(station)
        rows = np.full(len(ids), -1)
        placed = np.flatnonzero(np.isfinite(self.codes(lon)))
        rows[owner[placed]] = placed
        last = self.where(rows[rows >= 0])
        frame = pd.DataFrame({"station": np.array(ids, object)[rows >= 0]})
        if self.sheet.has(name):
            index, names = last.texts(name)
            frame["name"] = np.array(names, object)[index]
        numeric = {"lon": lon, "lat": lat} | ({height: height} if self.sheet.has(height) else {})
        for label, heading in numeric.items():
            index, texts = last.texts(heading)
            frame[label] = np.array(list(map(number, texts)), float)[index]
        return frame

    def _raw(self, heading: str | int) -> Column:
        column = self.sheet.column(heading)
        if column is None or not len(self._lines):
            return Column(np.zeros(len(self._lines), np.int32), [""])
        return self._columns[column]

    def _line(self, row: int) -> str:
        return f"{self.sheet.text.name}, line {self._lines[row]}"

    def _check_widths(self, time: Times) -> None:
        if (long := self.among(len(self.sheet.headings), r".*\d.*") & ~np.isnat(time)).any():
            raise InputError(
                f"{self._line(int(np.argmax(long)))} has more fields than the header. Look for a stray separator "
                "or decimal comma, and put quotes around text that contains the separator."
            )
