"""Finding the column names among titles, export details, units and rules."""

import re
from dataclasses import dataclass, field

from condsim.reading.tables.details import Row
from condsim.reading.tables.row_kinds import PROFILED_COLUMNS, UNIT_CELL, label_rows, year_run
from condsim.reading.tables.table import NotATable
from condsim.reading.tables.vocabulary import PLACE_ROLES, UNIT, role_of

_VALUES = r"(?:\w+ )?(?:values|data|werte|daten|valeurs|données|datos|valores|dati|valori|waarden)"
_OPENING = re.compile(rf"(?i)\[{_VALUES}\]|{_VALUES} ?:")
_WEIGHTS = {"station": 3, "year": 3, "date": 3, "flag": 0, "summary": 0, None: 0}


@dataclass
class Header:
    names: Row  # empty when the table has none
    start: int  # the first row of data
    units: dict[int, str] = field(default_factory=dict)
    above: Row = field(default_factory=list)  # the row just over the names
    place_rows: list[Row] = field(default_factory=list)  # 'lat, 46.8, 47.0, …' under a row of stations
    others: list[int] = field(default_factory=list)  # rows above the data that were not used


def find_header(rows: list[Row]) -> Header:
    """`rows` is the cleaned top of a file."""
    labels = label_rows(rows)
    if opening := _opening_of_values(rows, labels):
        labels[:opening] = ["other"] * opening
    start = _first_data_row(rows, labels)
    block = [n for n in range(start) if labels[n] == "heading"]
    block = [n for n in block if "data" not in labels[n:start]]
    if not block:
        return Header([], start, others=_filled(rows, range(start)))
    block = _without_prose(rows, block, len(rows[start]))
    places = [n for n in block if _is_place_row(rows[n])]
    best = max([n for n in block if n not in places] or block, key=lambda n: _merit(rows, n))
    header = Header([rows[best][0].lstrip("#% "), *rows[best][1:]], start)
    used = {best}
    for n in block:
        if n in places and n != best and len(rows[n]) > 2:
            header.place_rows.append(rows[n])
            used.add(n)
        elif n != best and _merge(header, rows[n], below=n > best, adjacent=abs(n - best) == 1):
            used.add(n)
    header.above = rows[best - 1] if best else []
    header.others = _filled(rows, [n for n in range(start) if n not in used])
    return header


def _opening_of_values(rows: list[Row], labels: list[str]) -> int:
    """The one row such as 'Values:' or '[Data]' that ends a file's description, or 0."""
    found = [n for n, row in enumerate(rows) if sum(map(bool, row)) == 1 and _OPENING.fullmatch(row[0])]
    if len(found) != 1 or labels[found[0] - 1] == "heading":
        return 0
    return found[0] if labels[found[0] :].count("data") > labels[: found[0]].count("data") else 0


def _filled(rows: list[Row], numbers: range | list[int]) -> list[int]:
    return [n for n in numbers if any(rows[n])]


def _first_data_row(rows: list[Row], labels: list[str]) -> int:
    """The start of the first long run of data: export details can look like a row or two of it."""
    needed = min(10, (labels.count("data") + 1) // 2)
    start, length, heading = None, 0, None
    for n, label in enumerate(labels):
        if label == "heading":
            start, length, heading = None, 0, rows[n]
        elif label == "data":
            start, length = n if start is None else start, length + 1
            # A heading just below outranks a short run, unless it heads another block of the same kind.
            is_long = length >= needed and (length >= 10 or not _heads_as_much(labels[n + 1 :], length))
            if is_long or heading in rows[n:]:
                return start
    if "data" not in labels:
        raise NotATable("no rows of data were found")
    return labels.index("data")


def _heads_as_much(labels: list[str], length: int) -> bool:
    return "heading" in labels and labels[labels.index("heading") :].count("data") > length


def _without_prose(rows: list[Row], block: list[int], width: int) -> list[int]:
    """Split at spaces, a sentence has more words than the header below it that fits the data."""
    fitting = [n for n in block if len(rows[n]) == width and {"year", "date"} & set(map(role_of, rows[n]))]
    return [n for n in block if not (fitting and n < fitting[-1] and sum(map(bool, rows[n])) > width + 1)]


def _is_place_row(row: Row) -> bool:
    label, *rest = [cell for cell in row if cell]
    return role_of(label) in (*PLACE_ROLES, "name") and not any(map(role_of, rest[:3])) and not year_run(row)


def _merit(rows: list[Row], n: int) -> tuple[float, ...]:
    row = rows[n]
    roles = {role_of(cell) for cell in row[:PROFILED_COLUMNS] if not UNIT_CELL.fullmatch(cell) or "(" in cell}
    known = sum(_WEIGHTS.get(role, 1) for role in roles) + 100 * (len(year_run(row)) > 1)
    distinct = len({cell for cell in row if cell and not re.fullmatch(f"(?i){UNIT}", cell)})
    blank_lines_above = sum(not any(other) for other in rows[:n])
    return distinct > 1, known, distinct, blank_lines_above, -n


def _merge(header: Header, row: Row, below: bool, adjacent: bool) -> bool:
    """Take units from a row under the names, and names that the main row lacks from one next to it."""
    times = set(year_run(header.names))
    used = False
    for column, cell in enumerate(row[: len(header.names)]):
        own = header.names[column]
        unit = UNIT_CELL.fullmatch(cell)
        is_better = role_of(cell) and times and column not in times and role_of(own) in (None, "year", "date")
        if below and unit and own:
            header.units[column], used = unit[1], True
        elif cell and adjacent and (not own or is_better):
            header.names[column], used = cell, True
    return used
