"""Finding the column names among titles, export details, units and rules."""

import re
from collections import Counter
from dataclasses import dataclass, field

from condsim.io.tables.cells import Kind, read_cell
from condsim.io.tables.dates import read_year
from condsim.io.tables.table import NotATable
from condsim.io.tables.vocabulary import UNIT, role_of

Row = list[str]
_PLACE_ROLES = ("lon", "lat", "x", "y", "elevation", "name")
_WEIGHTS = {"station": 3, "year": 3, "date": 3, "flag": 0, "summary": 0, None: 0}
_UNIT_CELL = re.compile(rf"(?i)(?:.*[(\[])?({UNIT})[)\]]?")
_PROFILED_COLUMNS = 80


@dataclass
class Header:
    names: Row  # empty when the table has none
    start: int  # the first row of data
    units: dict[int, str] = field(default_factory=dict)
    about: dict[str, str] = field(default_factory=dict)
    place_rows: list[Row] = field(default_factory=list)  # 'lat, 46.8, 47.0, …' under a row of stations
    others: list[int] = field(default_factory=list)  # rows above the data that were not used


def find_header(rows: list[Row]) -> Header:
    """`rows` is the cleaned top of a file."""
    labels = _label_rows(rows)
    start = _first_data_row(labels)
    block = [n for n in range(start) if labels[n] == "heading"]
    block = [n for n in block if "data" not in labels[n:start]]
    if not block:
        return Header([], start, about=_about(rows[:start]), others=_filled(rows, range(start)))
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
    header.about = _about(rows[:best])
    header.others = _filled(rows, [n for n in range(start) if n not in used])
    return header


def _filled(rows: list[Row], numbers: range | list[int]) -> list[int]:
    return [n for n in numbers if any(rows[n])]


def _label_rows(rows: list[Row]) -> list[str]:
    """Each row as 'heading', 'data' or 'other', judged against what the lower rows hold."""
    kinds = [[read_cell(cell)[0] for cell in row[:_PROFILED_COLUMNS]] for row in rows]
    comments = [
        bool(row) and row[0].startswith(("#", "%")) and kinds[n][0] != Kind.MISSING
        for n, row in enumerate(rows)
    ]
    numeric = [n for n, row in enumerate(kinds) if sum(map(bool, row)) > 1 and max(row) >= Kind.DATE]
    numeric = [n for n in numeric if not comments[n]] or numeric
    if not numeric:
        raise NotATable("no rows of numbers were found")
    body = numeric[len(numeric) // 2 :]
    filled = Counter(c for n in body for c, kind in enumerate(kinds[n]) if kind > Kind.MISSING)
    numbers = Counter(c for n in body for c, kind in enumerate(kinds[n]) if kind >= Kind.DATE)
    number_columns = {c for c in numbers if numbers[c] >= filled[c] / 2}
    year_columns = {
        c for c in number_columns if all(c < len(rows[n]) and read_year(rows[n][c]) for n in body)
    }
    usual = sorted(sum(map(bool, kinds[n])) for n in body)[len(body) // 2]
    first_column = min(filled)

    labels: list[str] = []
    for n, row in enumerate(rows):
        in_numbers = [kind for c, kind in enumerate(kinds[n]) if c in number_columns and kind > Kind.MISSING]
        words = in_numbers.count(Kind.TEXT)
        count = sum(map(bool, kinds[n]))
        named = any(
            kind in (Kind.TEXT, Kind.MISSING)
            and (
                c in number_columns
                or (len(row[c]) > 1 and (words or "heading" not in labels) and "data" not in labels[-1:])
            )
            and (kind == Kind.TEXT or row[c] in "xX")
            and role_of(row[c]) not in (None, "flag", "summary")
            and not (kind == Kind.MISSING and not words)
            and (c in number_columns or all(rows[m][c : c + 1] != [row[c]] for m in body if m != n))
            for c, kind in enumerate(kinds[n])
        )
        corner = kinds[n][first_column] if len(kinds[n]) > first_column else Kind.EMPTY
        # 'Hydro year, 7, 8, 16' or ', 7, 8, 16': stations' numbers beside a corner that is not a time.
        odd_corner = (
            "heading" not in labels
            and "data" not in labels
            and count >= usual - 1
            and not comments[n]
            and (corner == Kind.EMPTY or (corner == Kind.TEXT and first_column in number_columns))
        )
        years = [c for c in _year_run(row) if c not in year_columns]
        wide = count >= max(2, usual / 2) or (count == 1 and usual == 2 and odd_corner and not corner)
        if wide and (named or odd_corner or len(years) > 1 or words > len(in_numbers) / 2):
            labels.append("heading")
        elif count > 1 and len(in_numbers) > words and not comments[n] and not _is_detail(row, usual):
            labels.append("data")
        elif count > 1 and labels[-1:] == ["heading"] and not in_numbers and not _is_decoration(row):
            labels.append("data")
        else:
            labels.append("other")
    return labels


def _is_decoration(row: Row) -> bool:
    return all(re.fullmatch(r"[-=_:+ ]*", cell) or _UNIT_CELL.fullmatch(cell) for cell in row)


def _is_detail(row: Row, usual: int) -> bool:
    """'Exported:, 2024-01-01', or the '5s, 15s, 20d' of a tab-delimited RDB file."""
    cells = [cell for cell in row if cell]
    return (len(cells) < usual and cells[0].endswith(":")) or all(
        re.fullmatch(r"\d+[sdn]", cell) for cell in cells
    )


def _year_run(row: Row) -> list[int]:
    """The columns of a run of rising or falling years, or dates, that are close together."""
    dates = [c for c, cell in enumerate(row[:_PROFILED_COLUMNS]) if read_cell(cell)[0] == Kind.DATE]
    if len(dates) > 4 and len(dates) > 0.7 * len(row[:_PROFILED_COLUMNS]):
        return [c for c, cell in enumerate(row) if read_cell(cell)[0] == Kind.DATE]
    years = {c: year for c, cell in enumerate(row) if len(cell) >= 4 and (year := read_year(cell))}
    steps = [years[c + 1] - year for c, year in years.items() if c + 1 in years]
    in_step = max(steps.count(1), steps.count(-1))
    return list(years) if steps and in_step > len(steps) / 2 else []


def _first_data_row(labels: list[str]) -> int:
    """The start of the first long run of data: export details can look like a row or two of it."""
    needed = min(10, (labels.count("data") + 1) // 2)
    start, length = None, 0
    for n, label in enumerate(labels):
        if label == "heading":
            start, length = None, 0
        elif label == "data":
            start, length = n if start is None else start, length + 1
            # A heading just below outranks a short run.
            if length >= needed and (length >= 10 or not _heads_as_much(labels[n + 1 :], length)):
                return start
    if "data" not in labels:
        raise NotATable("no rows of data were found")
    return labels.index("data")


def _heads_as_much(labels: list[str], length: int) -> bool:
    return "heading" in labels and labels[labels.index("heading") :].count("data") > length


def _is_place_row(row: Row) -> bool:
    label, *rest = [cell for cell in row if cell]
    return role_of(label) in _PLACE_ROLES and not any(map(role_of, rest[:3])) and not _year_run(row)


def _merit(rows: list[Row], n: int) -> tuple[float, ...]:
    row = rows[n]
    roles = {
        role_of(cell) for cell in row[:_PROFILED_COLUMNS] if not _UNIT_CELL.fullmatch(cell) or "(" in cell
    }
    known = sum(_WEIGHTS.get(role, 1) for role in roles) + 100 * (len(_year_run(row)) > 1)
    distinct = len({cell for cell in row if cell and not re.fullmatch(f"(?i){UNIT}", cell)})
    blank_lines_above = sum(not any(other) for other in rows[:n])
    return distinct > 1, known, distinct, blank_lines_above, -n


def _merge(header: Header, row: Row, below: bool, adjacent: bool) -> bool:
    """Take units from a row under the names, and names that the main row lacks from one next to it."""
    times = set(_year_run(header.names))
    used = False
    for column, cell in enumerate(row[: len(header.names)]):
        own = header.names[column]
        unit = _UNIT_CELL.fullmatch(cell)
        is_better = role_of(cell) and times and column not in times and role_of(own) in (None, "year", "date")
        if below and unit and own:
            header.units[column], used = unit[1], True
        elif cell and adjacent and (not own or is_better):
            header.names[column], used = cell, True
    return used


def _about(rows: list[Row]) -> dict[str, str]:
    """Details such as 'Station: Basel' or 'Latitude (DD); 47.5' above a table."""
    about: dict[str, str] = {}
    for row in rows:
        cells = [cell for cell in row if cell]
        parts = re.split(r"\s*[:=]\s*", " ".join(cells), maxsplit=1)
        parts = parts if len(parts) == 2 else cells
        if len(parts) == 2 and (role := role_of(parts[0])) in ("station", *_PLACE_ROLES):
            about.setdefault(str(role), parts[1])
    return about
