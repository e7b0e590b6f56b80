"""Rows among the data that are not data: comments, repeated headers, totals and footnotes."""

import re

import numpy as np
from numpy.typing import NDArray

from condsim.reading.tables.cells import Kind
from condsim.reading.tables.dates import read_year
from condsim.reading.tables.details import read_details
from condsim.reading.tables.table import Table
from condsim.reading.tables.vocabulary import is_statistic, month_number, role_of

Mask = NDArray[np.bool_]
_TOP_ROWS = 300


def sort_rows(table: Table, lengths: NDArray[np.int32]) -> tuple[Mask, Mask]:
    """Which rows are data and which are remarks. The rest are empty."""
    texts, kinds = table.lexicon.texts, table.lexicon.kinds.take(table.cells.T).T
    filled = table.filled_rows()
    column = int(np.argmax((kinds[:_TOP_ROWS] > Kind.EMPTY).any(0)))
    first = table.cells[:, column]
    occurs = np.zeros(len(texts), bool)
    occurs[first] = True
    labels = np.flatnonzero(occurs & (table.lexicon.kinds == Kind.TEXT))
    timed = _holds_times(table, column)
    headings = [entry for entry in labels if texts[entry] == table.columns[column]]
    remarks = [entry for entry in labels if _is_remark(texts[entry], timed)]
    # A row without a number is a station with nothing known, unless it is a lone phrase or a header.
    wordy = filled & (kinds < Kind.DATE).all(1)
    notes = filled & np.isin(first, remarks + headings)
    notes[wordy] |= timed | ((kinds[wordy] > 0).sum(1) == 1) | (lengths[wordy] != len(table.columns))
    if headings:
        # A lone number just above a repeated header is the title of the next block.
        rows = np.flatnonzero(filled)
        above = rows[:-1][np.isin(first[rows[1:]], headings)]
        notes[above] |= (kinds[above] > 0).sum(1) == 1
    others = [] if timed else [entry for entry in labels if role_of(texts[entry]) in ("year", "date")]
    if (second := np.isin(first[1:], others) & ~filled[:-1] & ~notes[1:]).any():
        line = table.lines[np.argmax(second) + 1]
        table.fault = f"{table.name}: another table starts on line {line}. Move it to its own file or sheet."
    return filled & ~notes, notes


def _holds_times(table: Table, column: int) -> bool:
    top = table.cells[:_TOP_ROWS, column]
    top = top[top > 0]
    kinds = table.lexicon.kinds[top]
    if role_of(table.columns[column]) in ("year", "date", "month", "day"):
        return bool((kinds >= Kind.DATE).sum() > len(top) / 2)
    years = {read_year(text) for text in table.lexicon.texts[top]}
    in_sequence = sum(year + 1 in years for year in years if year)
    return bool((kinds == Kind.DATE).sum() > len(top) / 2 or in_sequence > len(years) / 2)


def _is_remark(text: str, among_times: bool) -> bool:
    if text.startswith(("# ", "##", "// ")) or text == "#" or role_of(text) == "summary":
        return True
    if not among_times or month_number(text):
        return False
    # Other text with a digit in it may be a mistyped time, which is for the user to correct.
    is_phrase = re.match(r"[#*]|\D+:", text) or not re.search(r"\d", text)
    return bool(is_phrase or is_statistic(text) or read_details([[text]]))
