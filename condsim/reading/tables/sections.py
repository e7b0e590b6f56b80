"""Several tables stacked in one file: a block for each station, or a page for each year."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from condsim.core.wording import some
from condsim.reading.tables.dates import year_in
from condsim.reading.tables.details import Row, read_details
from condsim.reading.tables.table import Table
from condsim.reading.tables.vocabulary import PLACE_ROLES, UNIT, is_statistic

_DECORATION = re.compile(rf"(?i)[-=_:+#* ]*|[(\[]?(?:{UNIT})[)\]]?")


def split_sections(table: Table, breaks: dict[int, list[Row]]) -> list[Table]:
    """`breaks` holds the lines of text that stand above a row of the table, by that row, starting with 0."""
    if len(breaks) < 2:
        return [table]
    sections: list[Table] = []
    titles = []
    for start, stop in pairwise([*breaks, len(table)]):
        before = sections[-1] if sections else table
        headers = [row for row in breaks[start] if start and row[:1] == table.columns[:1]]
        above = [row for row in breaks[start] if row not in headers]
        columns = before.columns
        if headers:
            names = headers[-1] + [""] * len(columns)
            columns = [names[n] or f"column {n + 1}" for n in range(len(columns))]
        about = read_details(above)
        if not {"station", "name"} & set(about):
            about = before.about | about
        sections.append(replace(table.rows(slice(start, stop)), columns=columns, about=about, is_part=True))
        titles.append(_title(above))
    # What a column says of each row needs no heading.
    known = set(table.roles) | ({"year"} if "dates" in table.content else set())
    known |= {"station", "name", *PLACE_ROLES} if known & {"station", "name"} else set()
    signatures = {
        (
            *one.columns,
            *(one.about.get(role) for role in {"station", "name", "year", "lon", "lat", "x", "y"} - known),
        )
        for one in sections
    }
    if len(signatures) > 1:
        return sections
    if not all(titles) or len(set(titles)) < len(titles):
        return [table]
    if "year" not in known and all(map(year_in, titles)):
        return [
            replace(one, about=one.about | {"year": str(year_in(title))})
            for one, title in zip(sections, titles, strict=True)
        ]
    if "station" in known:
        return [table]
    if sum(len(np.unique(one.cells[:, 0])) for one in sections) > len(np.unique(table.cells[:, 0])) + 1:
        return [replace(one, about={"name": title}) for one, title in zip(sections, titles, strict=True)]
    table.doubts.append(f"the blocks under {some(map(repr, titles), 3)} are read as one station.")
    return [table]


def _title(rows: list[Row]) -> str:
    """The last line with something to say."""
    for row in reversed(rows):
        cells = [cell for cell in row if not _DECORATION.fullmatch(cell)]
        if cells and not is_statistic(cells[0]):
            return " ".join(cells).strip("#: ")
    return ""
