"""From rows of text, as they come out of a file, to a table."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import chain, count, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from condsim.core import limits
from condsim.core.wording import counted, some
from condsim.reading.tables.cells import Kind, clean, is_datum, read_cell
from condsim.reading.tables.columns import Column
from condsim.reading.tables.details import Row, read_details
from condsim.reading.tables.header import Header, find_header
from condsim.reading.tables.remarks import sort_rows
from condsim.reading.tables.sections import split_sections
from condsim.reading.tables.table import Lexicon, Table
from condsim.reading.tables.vocabulary import role_of

Cells = NDArray[np.int32]
ByColumns = Callable[[int, int], tuple[Cells, list[Column]] | None]  # from this row on, so many columns
_TOP_ROWS = 300
_FEW_ROWS = 75
_NUMERALS = str.maketrans("", "", "0123456789.,- ")
_MOST_LONG_ROWS = 100_000
_CHUNK_CELLS = 2_000  # small enough that the rows die before the garbage collector looks at them


def tables_from_rows(
    name: str,
    rows: Iterator[Row],
    *,
    spaced: bool = False,
    by_columns: ByColumns | None = None,
    **details: Any,
) -> list[Table]:
    """In `spaced` text a missing cell shifts its neighbours, so a short row is a fault there.

    `by_columns` is a faster way to the same cells, for a long and regular file.
    """
    top = list(islice(rows, _TOP_ROWS))
    cleaned = [list(map(clean, row)) for row in (top[:_FEW_ROWS] if _is_even(top) else top)]
    header = find_header(cleaned)
    body = [row for row in cleaned[header.start :] if any(map(is_datum, row))] or [cleaned[header.start]]
    width = _settle_width(header, body, spaced)
    is_long = len(top) == _TOP_ROWS and width < _TOP_ROWS
    encoded = _encode_columns(by_columns(header.start, width), width) if by_columns and is_long else None
    lexicon, cells, lengths, overflow = encoded or _encode(chain(top[header.start :], rows), width, name)
    lines = np.arange(len(cells), dtype=np.int32) + header.start + 1
    names = (header.names + [""] * width)[:width]
    table = Table(name, names, cells, lexicon, lines, bool(header.names), units=header.units, **details)
    table.above = {column: label for column, label in enumerate(header.above) if label}
    preamble = [cleaned[n] for n in header.others]
    table.about = read_details(preamble)
    keep, notes = sort_rows(table, lengths)
    _describe(table, header, preamble, notes)
    _drop_trailing_words(table, keep, lengths, overflow)
    _check_lengths(table, keep, lengths, Counter(map(len, body)).most_common(1)[0][0], spaced)
    if header.place_rows:
        table.header_stations = _header_stations(name, names, header.place_rows)
    used = [n for n in range(width) if names[n] or cells[:, n].any()]
    breaks = {0: preamble}
    if notes.any():
        for row, position in zip(np.flatnonzero(notes), np.cumsum(keep)[notes], strict=True):
            texts = [*lexicon.texts[cells[row, used]], *overflow.get(int(row), [])]
            breaks.setdefault(int(position), []).append(texts)
        breaks.pop(int(keep.sum()), None)
    table.columns = [heading or f"column {n + 1}" for n, heading in enumerate(names)]
    table = table if keep.all() else table.rows(keep)
    return split_sections(table if len(used) == width else table.select(used), breaks)


def _is_even(top: list[Row]) -> bool:
    """Whether the rows from well above `_FEW_ROWS` on differ only in their numbers, so that few need a look."""
    lines = "\n".join(map("\t".join, top[_FEW_ROWS // 3 :]))
    shapes = set(lines.translate(_NUMERALS).split("\n"))
    return (
        len(top) == _TOP_ROWS
        and len(shapes) == 1
        and all(sum(map(is_datum, row)) > 1 for row in top[_FEW_ROWS // 3 : _FEW_ROWS])
    )


def _describe(table: Table, header: Header, preamble: list[Row], notes: NDArray[np.bool_]) -> None:
    if preamble:
        table.skipped.append(f"{counted(len(preamble), 'line')} of titles or notes above the data.")
    width = max(3, len(table.columns) - 1)
    like_data = [
        n + 1
        for n, row in zip(header.others, preamble, strict=True)
        if sum(map(bool, row)) >= width
        and sum(map(is_datum, row)) > 0.6 * len(row)
        and table.about.get("lat") not in row
    ]
    if like_data:
        table.doubts.append(f"numbers above the table are not read, on line {some(like_data)}.")
    if not header.names:
        table.assumed.append("there is no header, so the columns are numbered.")
    if notes.any():
        rows = np.flatnonzero(notes)[:1000]
        starts = [next(filter(None, table.lexicon.texts[table.cells[row]]))[:30] for row in rows]
        shown = [f"{line} ({start!r})" for line, start in zip(table.lines[rows], starts, strict=True)]
        table.skipped.append(f"notes, totals or repeated headers on line {some(shown, 3)}.")


def _settle_width(header: Header, body: list[Row], spaced: bool) -> int:
    if not header.names:
        lengths = Counter(map(len, body))
        return max(
            length for length, rows in lengths.items() if rows >= lengths.total() / 10 or len(lengths) > 3
        )
    if all(len(row) == len(header.names) + 1 for row in body) and any(row[-1] for row in body):
        # R writes no heading over its row names.
        labels = [row[0] for row in body]
        numbered = labels == [str(n + 1) for n in range(len(body))]
        unlabelled = role_of(header.names[0]) not in ("station", "name", "year", "date")
        if len(set(labels)) == len(labels) and (numbered or unlabelled) and (spaced or unlabelled):
            header.names.insert(0, "")
    return len(header.names)


def _encode(rows: Iterator[Row], width: int, name: str) -> tuple[Lexicon, Cells, Cells, dict[int, Row]]:
    """The cells, how many each row had, and what long rows had past `width`. Empty cells make no row long."""
    entries: dict[str, int] = defaultdict(count().__next__)
    overflow: dict[int, Row] = {}
    blocks, lengths, total = [], [], 0
    while chunk := list(islice(rows, 1 + _CHUNK_CELLS // width)):
        sizes = np.fromiter(map(len, chunk), np.int32, len(chunk))
        for n in np.flatnonzero(sizes != width).tolist():
            if sizes[n] > width and not clean("".join(chunk[n][width:])):
                sizes[n] = width
            elif sizes[n] > width and len(overflow) < _MOST_LONG_ROWS:
                overflow[total + n] = [clean(cell) for cell in chunk[n][width : width + 20]]
            chunk[n] = (chunk[n] + [""] * width)[:width]
        total += len(chunk)
        limits.check_limit(total * width, limits.UNPACKED_BYTES // 2, f"cells in {name}", "Split the file.")
        blocks.append(np.fromiter(map(entries.__getitem__, chain.from_iterable(chunk)), np.int32))
        lengths.append(sizes)
    lexicon, index = Lexicon.of(list(entries))
    for block in blocks:
        block[:] = index[block]
    return lexicon, np.concatenate(blocks).reshape(-1, width), np.concatenate(lengths), overflow


def _encode_columns(
    split: tuple[Cells, list[Column]] | None, width: int
) -> tuple[Lexicon, Cells, Cells, dict[int, Row]] | None:
    if split is None:
        return None
    lengths, columns = split
    lexicon, index = Lexicon.of(list(chain.from_iterable(column.texts for column in columns)))
    offsets = np.cumsum([0, *(len(column.texts) for column in columns)])
    cells = np.empty((len(lengths), width), np.int32, order="F")  # they are read by column
    for position, column in enumerate(columns):
        cells[:, position] = index[offsets[position] :].take(column.entries)
    return lexicon, cells, lengths, {}


def _drop_trailing_words(table: Table, keep: NDArray, lengths: NDArray, overflow: dict[int, Row]) -> None:
    """A flag after a row's last number is harmless: a stray separator would push a number out instead."""
    rows = [row for row, extra in overflow.items() if keep[row] and not re.search(r"\d", "".join(extra))]
    rows = [row for row in rows if max(read_cell(cell)[0] for cell in overflow[row]) > Kind.MISSING]
    if not rows:
        return
    last = table.lexicon.kinds[table.cells[keep, -1]]
    if (last == Kind.TEXT).any() or np.mean(last == Kind.EMPTY) > 0.5:
        return
    lengths[rows] = len(table.columns)
    words = dict.fromkeys(repr(" ".join(overflow[row]).strip()) for row in rows)
    table.skipped.append(f"flags or remarks after the last column are not applied ({some(words, 3)}).")


def _check_lengths(table: Table, keep: NDArray, lengths: NDArray, usual: int, spaced: bool) -> None:
    width = len(table.columns)
    short = keep & (lengths < min(width, width if spaced else usual))
    wrong = (keep & (lengths > width)) | (short & spaced)
    if wrong.any():
        row = int(np.argmax(wrong))
        remedy = (
            "Write NA for each missing value" if spaced else "Look for a stray separator or decimal comma"
        )
        table.fault = (
            f"{table.name}, line {table.lines[row]} has {lengths[row]} fields where the table has {width}. "
            f"{remedy}, and put quotes around text that contains the separator."
        )
    elif short.any():
        table.doubts.append(f"fields are missing at the end of line {some(table.lines[short][:1000])}.")


def _header_stations(name: str, names: Row, place_rows: list[Row]) -> Table:
    corner = next(n for n, cell in enumerate(place_rows[0]) if cell)
    rows = [(row + [""] * len(names))[corner : len(names)] for row in (names, *place_rows)]
    stations = (list(cells) for cells in list(zip(*rows, strict=True))[1:])
    lexicon, cells, *_ = _encode(stations, len(rows), name)
    headings = ["station", *(row[0] for row in rows[1:])]
    return Table(f"{name} (header)", headings, cells, lexicon, np.ones(len(cells), np.int32))
