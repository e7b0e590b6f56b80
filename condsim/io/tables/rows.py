"""From rows of text, as they come out of a file, to a table."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain, count, islice

import numpy as np
from numpy.typing import NDArray

from condsim import limits
from condsim.io.read_report import counted, some
from condsim.io.tables.cells import Kind, clean, is_datum
from condsim.io.tables.header import Header, Row, find_header
from condsim.io.tables.table import Lexicon, Table
from condsim.io.tables.vocabulary import role_of

_TOP_ROWS = 300
_CHUNK_CELLS = 2_000  # small enough that the rows die before the garbage collector looks at them


def table_from_rows(name: str, rows: Iterator[Row], *, spaced: bool = False) -> Table:
    """In `spaced` text a missing cell shifts its neighbours, so a short row is a fault there."""
    top = list(islice(rows, _TOP_ROWS))
    cleaned = [[clean(cell) for cell in row] for row in top]
    header = find_header(cleaned)
    body = [row for row in cleaned[header.start :] if any(map(is_datum, row))] or [cleaned[header.start]]
    width = _settle_width(header, body, spaced)
    lexicon, cells, lengths = _encode(chain(top[header.start :], rows), width, name)
    lines = np.arange(len(cells), dtype=np.int32) + header.start + 1
    names = (header.names + [""] * width)[:width]
    table = Table(name, names, cells, lexicon, lines, has_header=bool(header.names), about=header.about)
    if header.others:
        table.skipped.append(f"{counted(len(header.others), 'line')} of titles or notes above the data.")
    if not header.names:
        table.assumed.append("there is no header, so the columns are numbered.")
    keep = _data_rows(table, lengths)
    _check_lengths(table, keep, lengths, Counter(map(len, body)).most_common(1)[0][0], spaced)
    if header.place_rows:
        table.header_stations = _header_stations(name, names, header.place_rows)
    used = [n for n in range(width) if names[n] or cells[:, n].any()]
    if not keep.all():
        table = table.rows(keep)
    if len(used) < width:
        table.cells = table.cells[:, used]
    table.columns = [names[n] or f"column {n + 1}" for n in used]
    table.units = {used.index(n): unit for n, unit in header.units.items() if n in used}
    return table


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


def _encode(
    rows: Iterator[Row], width: int, name: str
) -> tuple[Lexicon, NDArray[np.int32], NDArray[np.int32]]:
    """The cells, and how many each row had. A row counts as long only if its extra cells are filled."""
    entries: dict[str, int] = defaultdict(count().__next__)
    blocks, lengths, total = [], [], 0
    while chunk := list(islice(rows, 1 + _CHUNK_CELLS // width)):
        sizes = np.fromiter(map(len, chunk), np.int32, len(chunk))
        for n in np.flatnonzero(sizes != width):
            if sizes[n] > width and not clean("".join(chunk[n][width:])):
                sizes[n] = width
            chunk[n] = (chunk[n] + [""] * width)[:width]
        total += len(chunk) * width
        limits.check_limit(total, limits.UNPACKED_BYTES // 2, f"cells in {name}", "Split the file.")
        blocks.append(np.fromiter(map(entries.__getitem__, chain.from_iterable(chunk)), np.int32))
        lengths.append(sizes)
    lexicon, index = Lexicon.of(list(entries))
    for block in blocks:
        block[:] = index[block]
    return lexicon, np.concatenate(blocks).reshape(-1, width), np.concatenate(lengths)


def _data_rows(table: Table, lengths: NDArray[np.int32]) -> NDArray[np.bool_]:
    """False for empty rows, comments, repeated headers, totals and footnotes."""
    texts, kinds = table.lexicon.texts, table.lexicon.kinds[table.cells]
    keep = (kinds > Kind.MISSING).any(1)
    first = table.cells[:, int(np.argmax(kinds[:_TOP_ROWS].any(0)))]
    labels = np.flatnonzero(
        np.bincount(first, minlength=len(texts)).astype(bool) & (table.lexicon.kinds == Kind.TEXT)
    )
    remarks = [entry for entry in labels if _is_remark(texts[entry], table.columns)]
    # A row without a number is a station with nothing known, unless it is a lone phrase or a header.
    wordy = keep & (kinds < Kind.DATE).all(1)
    lone = np.zeros(len(keep), bool)
    lone[wordy] = ((kinds[wordy] > 0).sum(1) == 1) | (lengths[wordy] != len(table.columns))
    notes = keep & (np.isin(first, remarks) | lone)
    if notes.any():
        shown = [f"{table.lines[n]} ({texts[first[n]][:30]!r})" for n in np.flatnonzero(notes)[:1000]]
        table.skipped.append(f"notes, totals or repeated headers on line {some(shown, 3)}.")
    return keep & ~notes


def _is_remark(text: str, names: Row) -> bool:
    is_heading = text == next((name for name in names if name), None)
    return is_heading or text.startswith(("# ", "##", "// ")) or text == "#" or role_of(text) == "summary"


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
    lexicon, cells, _ = _encode(stations, len(rows), name)
    headings = ["station", *(row[0] for row in rows[1:])]
    return Table(f"{name} (header)", headings, cells, lexicon, np.ones(len(cells), np.int32))
