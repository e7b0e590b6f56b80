"""A table of text cells, whatever file it came from.

Each distinct text is stored and parsed once, and the cells are indices into that lexicon. Daily records
repeat their stations, dates and values so often that ten million rows need only thousands of parses.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condsim.reading.tables.cells import Kind
from condsim.reading.tables.parsed_cells import in_order_of_appearance, parse_cells
from condsim.reading.tables.vocabulary import fold, role_of, unit_in

_PROFILE_ROWS = 20_000


class NotATable(Exception):
    """A file holds no table. Among other files it is left out; alone it is an error."""


@dataclass(frozen=True)
class Lexicon:
    texts: NDArray[np.object_]
    kinds: NDArray[np.int8]
    numbers: NDArray[np.float64]

    @classmethod
    def of(cls, raw: list[str]) -> tuple[Self, NDArray[np.int32]]:
        """The lexicon of cleaned texts, in which 0 is the empty cell, and the index of each raw text."""
        texts, kinds, numbers, index = parse_cells(raw)
        return cls(texts, kinds, numbers), index

    def __add__(self, other: "Lexicon") -> "Lexicon":
        return Lexicon(
            np.r_[self.texts, other.texts], np.r_[self.kinds, other.kinds], np.r_[self.numbers, other.numbers]
        )


@dataclass(eq=False)
class Table:
    name: str
    columns: list[str]
    cells: NDArray[np.int32]
    lexicon: Lexicon
    lines: NDArray[np.int32]  # where each row is in its file
    has_header: bool = True
    typed: bool = False  # the format stores numbers, so a point is a decimal point
    delimiter: str = ""
    units: dict[int, str] = field(default_factory=dict)  # from a row under the header
    value_units: str = ""
    calendar: str = ""  # a climate model's
    crs: Any = None
    geometry: bool = False  # the last two columns are the coordinates of features
    wide: bool = False  # known to be a column of times and a column for each station
    workbook: str = ""
    sheet: str = ""
    variables: list[str] = field(default_factory=list)  # the arrays that this one was chosen from
    about: dict[str, str] = field(default_factory=dict)  # 'Latitude: 47.3' above the header, by role
    above: dict[int, str] = field(default_factory=dict)  # labels in the row over the header
    rows_in_file: int = 0  # where only the first are held, to be shown
    is_gathered: bool = False  # stations from the files of a download, which any list outranks
    is_part: bool = False  # one of several tables in its file or sheet
    header_stations: "Table | None" = None  # coordinates in rows under a header of stations
    # These matter only if the table is used, so they wait until then.
    assumed: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    fault: str = ""

    def __len__(self) -> int:
        return len(self.cells)

    def texts(self, column: int) -> NDArray[np.object_]:
        return self.lexicon.texts[self.cells[:, column]]

    def distinct(self, column: int) -> tuple[NDArray[np.int32], list[str]]:
        """The column's different texts in order of appearance, and which of them each row has."""
        index, entries = in_order_of_appearance(self.cells[:, column], len(self.lexicon.texts))
        return index, self.lexicon.texts[entries].tolist()

    def examples(self, column: int) -> list[str]:
        """A spread of the column's texts, without blanks."""
        entries = in_order_of_appearance(self._sample[:, column], len(self.lexicon.texts))[1]
        return list(self.lexicon.texts[entries[self.lexicon.kinds[entries] > Kind.MISSING][:300]])

    def find(self, heading: str | None) -> int | None:
        """The column of this name, forgiving case, accents and spacing."""
        if heading is None or str(heading) in self.columns:
            return None if heading is None else self.columns.index(str(heading))
        matches = [n for n, name in enumerate(self.columns) if fold(name) == fold(str(heading))]
        return matches[0] if len(matches) == 1 else None

    def unit(self, column: int) -> str:
        return unit_in(self.columns[column]) or self.units.get(column, "")

    def place(self, row: int, column: int) -> str:
        line = "row" if self.typed else "line"
        return f"{self.name}, {line} {self.lines[row]}, column {self.columns[column]!r}"

    def rows(self, keep: NDArray | slice) -> Self:
        return replace(self, cells=self.cells[keep], lines=self.lines[keep])

    def filled_rows(self) -> NDArray[np.bool_]:
        return np.asarray((self.lexicon.kinds > Kind.MISSING).take(self.cells.T).any(0))

    def select(self, columns: list[int]) -> Self:
        def renumbered(labels: dict[int, str]) -> dict[int, str]:
            return {new: labels[old] for new, old in enumerate(columns) if old in labels}

        names, cells = [self.columns[column] for column in columns], self.cells[:, columns]
        return replace(
            self, columns=names, cells=cells, units=renumbered(self.units), above=renumbered(self.above)
        )

    def with_column(self, heading: str, texts: list[str], index: NDArray) -> Self:
        """With a last column in which each row holds the text at its `index`."""
        extra, entries = Lexicon.of(texts)
        entries = np.where(entries > 0, entries + len(self.lexicon.texts), 0).astype(np.int32)
        cells = np.column_stack([self.cells, entries[index]])
        return replace(self, columns=[*self.columns, heading], cells=cells, lexicon=self.lexicon + extra)

    def head(self, count: int = 8, width: int = 60) -> pd.DataFrame:
        return pd.DataFrame(self.lexicon.texts[self.cells[:count, :width]], columns=self.columns[:width])

    @cached_property
    def roles(self) -> list[str | None]:
        return [role_of(name) for name in self.columns]

    @cached_property
    def _sample(self) -> NDArray[np.int32]:
        return self.cells[:: 1 + len(self) // _PROFILE_ROWS]

    @cached_property
    def content(self) -> list[str]:
        """What each column mostly holds: 'numbers', 'dates', 'text' or 'nothing'."""
        kinds = self.lexicon.kinds.take(self._sample.T).T  # sums down a column are faster in this order
        plain, annotated = (kinds >= Kind.WHOLE).sum(0), (kinds == Kind.ANNOTATED).sum(0)
        dates, text = (kinds == Kind.DATE).sum(0), ((kinds == Kind.TEXT) | (kinds == Kind.PLACE)).sum(0)
        # Lone letters are flags, not traces of rain.
        with_digits = ((kinds == Kind.ANNOTATED) & (self.lexicon.numbers != 0).take(self._sample.T).T).sum(0)
        numbers = np.where(plain + with_digits > 0, plain + annotated, 0)
        counts = np.stack([np.full(len(self.columns), 0.5), numbers, dates, text + (annotated > numbers)])
        return [("nothing", "numbers", "dates", "text")[best] for best in counts.argmax(0)]
