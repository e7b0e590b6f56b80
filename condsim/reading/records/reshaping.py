"""Tables made for the eye, turned into tables in which each row stands by itself."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from condsim.reading.records.coordinate_columns import gather_coordinates
from condsim.reading.tables.table import Table
from condsim.reading.tables.vocabulary import PLACE_ROLES, fold, role_of, without_units

_MOST_PROPERTIES = 20


def reshape(table: Table) -> list[Table]:
    if table.wide or table.geometry or not len(table):
        return [table]
    return [gather_coordinates(_fill_down(part)) for part in _side_by_side(_upright(table))]


def _upright(table: Table) -> Table:
    """A station list with a column for each station, and rows headed 'lon' and 'lat'."""
    labels = list(table.texts(0)) if len(table) <= _MOST_PROPERTIES else []
    if not (table.has_header and {"lon", "lat"} <= set(map(role_of, labels))):
        return table
    cells = table.cells[:, 1:].T
    turned = replace(table, columns=labels, cells=cells, lines=np.ones(len(cells), np.int32), units={})
    return turned.with_column("station", table.columns[1:], np.arange(len(cells)))


def _side_by_side(table: Table) -> list[Table]:
    """Each station with a column of times of its own: 'year, A, year, B', or 'year, A, date, B, date'."""
    if not table.has_header or {"station", "name"} & set(table.roles):
        return [table]
    width = len(table.columns)
    dates = [column for column, content in enumerate(table.content) if content == "dates"]
    words = [re.sub(r"\d+$", "", fold(name)) for name in table.columns]
    openings = [re.split(r"[\W_]", name)[0] for name in table.columns]
    is_timed = table.roles[0] in ("year", "date") or role_of(openings[0]) in ("year", "date")
    starts = [c for c in range(width) if is_timed and (words[c] == words[0] or openings[c] == openings[0])]
    starts = dates if dates[:1] == [0] and len(dates) > len(starts) else starts
    if len(starts) > 1 and np.diff([*starts, width]).min() > 1:
        groups = [list(range(start, stop)) for start, stop in pairwise([*starts, width])]
    elif (
        len(dates) > 1 and width == 2 * len(dates) + 1 and dates in (list(range(n, width, 2)) for n in (1, 2))
    ):
        groups = [[0, column, column + 1] for column in range(1, width, 2)]
    else:
        return [table]
    names = [_group_name(table, group) for group in groups]
    headings = {tuple(words[column] for column in group) for group in groups}
    # Nameless groups with the same headings are one long table, folded to fit a page.
    if not all(names) and (len(headings) > 1 or groups[1][0] == 0):
        return [table]
    table.assumed.append(f"{len(groups)} tables stand side by side.")
    parts = [table.select(group) for group in groups]
    parts = [part.rows(part.filled_rows()) for part in parts]
    if not all(names):
        return parts
    return [
        replace(part, about={"station": name}, is_part=True) for part, name in zip(parts, names, strict=True)
    ]


def _group_name(table: Table, group: list[int]) -> str:
    """The heading of a group's one column of values, or else the label above the group."""
    own = [c for c in group[1:] if table.roles[c] is None and table.content[c] != "dates"]
    if len(own) == 1 and table.columns.count(table.columns[own[0]]) == 1:
        return without_units(table.columns[own[0]])
    labels = [table.above[column] for column in group[::-1] if column in table.above]
    return labels[0] if labels and role_of(labels[0]) != "value" else ""


def _fill_down(table: Table) -> Table:
    """Merged cells leave a station, a year or a month on the first of its rows only."""
    roles = table.roles
    times = [c for c, role in enumerate(roles) if role in ("year", "date", "month", "day")]
    labels = [c for c, role in enumerate(roles) if role in ("station", "name", "year", "month")]
    written = {c: table.cells[:, c] > 0 for c in {*times, *labels}}
    if not len(table) or not any(written[column].all() for column in times):
        return table
    places = [column for column, role in enumerate(roles) if role in PLACE_ROLES]
    sparse = []
    for column in labels:
        entries = table.cells[written[column], column]
        if written[column][0] and len(entries) < 0.6 * len(table) and np.diff(entries).all():
            sparse.append(column)
    keys = [column for column in labels if roles[column] in ("station", "name")]
    if keys and keys[0] in sparse and not table.cells[:, places][~written[keys[0]]].any():
        sources = dict.fromkeys([*(c for c in keys if c in sparse), *places], written[keys[0]])
    else:
        sources = {}
    sources |= {column: written[column] for column in sparse if column not in keys and column < max(times)}
    if not sources:
        return table
    cells = table.cells.copy()
    for column, source in sources.items():
        cells[:, column] = cells[np.flatnonzero(source)[np.cumsum(source) - 1], column]
        table.assumed.append(f"a blank in {table.columns[column]!r} repeats the entry above.")
    return replace(table, cells=cells)
