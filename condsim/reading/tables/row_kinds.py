"""Which rows at the top of a file are headings and which are data, judged against the rows lower down."""

import re
from collections import Counter

from condsim.reading.bounds import split_bounds
from condsim.reading.tables.cells import Kind, read_cell
from condsim.reading.tables.dates import read_year
from condsim.reading.tables.details import Row
from condsim.reading.tables.table import NotATable
from condsim.reading.tables.vocabulary import UNIT, role_of

UNIT_CELL = re.compile(rf"(?i)(?:.*[(\[])?({UNIT})[)\]]?")
PROFILED_COLUMNS = 80


def label_rows(rows: list[Row]) -> list[str]:
    """Each row as 'heading', 'data' or 'other'."""
    body = _Body(rows)
    labels: list[str] = []
    for n, row in enumerate(rows):
        if labels[-10:] == ["data"] * 10 and body.continues(n):
            labels.append("data")
            continue
        in_numbers = body.in_number_columns(n)
        count = sum(map(bool, body.kinds[n]))
        is_numeric = in_numbers.count(Kind.TEXT) < len(in_numbers) / 2
        if _is_detail(row, body):
            labels.append("other")
        elif _is_heading(body, n, labels):
            labels.append("heading")
        elif count > 1 and is_numeric and not body.comments[n]:
            labels.append("data")
        else:
            # A first row with a label and nothing but gaps.
            is_blank = count > 1 and labels[-1:] == ["heading"] and not in_numbers and not _is_decoration(row)
            labels.append("data" if is_blank else "other")
    return labels


class _Body:
    """What the lower half of the rows with numbers look like."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows = rows
        self.kinds = kinds = [[read_cell(cell)[0] for cell in row[:PROFILED_COLUMNS]] for row in rows]
        _count_bounds_as_numbers(rows, kinds)
        self.comments = [
            bool(row) and row[0].startswith(("#", "%")) and kinds[n][0] != Kind.MISSING
            for n, row in enumerate(rows)
        ]
        numeric = [n for n, row in enumerate(kinds) if sum(map(bool, row)) > 1 and max(row) >= Kind.DATE]
        numeric = [n for n in numeric if not self.comments[n]] or numeric
        if not numeric:
            raise NotATable("no rows of numbers were found")
        self.lower = lower = numeric[len(numeric) // 2 :]
        filled = Counter(c for n in lower for c, kind in enumerate(kinds[n]) if kind > Kind.MISSING)
        numbers = Counter(c for n in lower for c, kind in enumerate(kinds[n]) if kind >= Kind.DATE)
        self.number_columns = {c for c in numbers if numbers[c] >= filled[c] / 2}
        self.year_columns = {
            c for c in self.number_columns if all(c < len(rows[n]) and read_year(rows[n][c]) for n in lower)
        }
        self.usual = sorted(sum(map(bool, kinds[n])) for n in lower)[len(lower) // 2]
        self.first_column, self.width = min(filled), max(len(rows[n]) for n in lower)

    def in_number_columns(self, n: int) -> list[Kind]:
        return [
            kind for c, kind in enumerate(self.kinds[n]) if c in self.number_columns and kind > Kind.MISSING
        ]

    def continues(self, n: int) -> bool:
        """Whether a row differs from the one above only in its numbers, and is no row of years."""
        row, above = self.rows[n], self.rows[n - 1]
        if len(row) == len(above) < 4 and min(self.kinds[n]) >= Kind.DATE:
            return True
        cells = zip(row, above, self.kinds[n], strict=False)
        is_alike = len(row) == len(above) and all(kind >= Kind.DATE or a == b for a, b, kind in cells)
        return is_alike and (len(row) < 4 or not year_run(row))

    def recurs(self, n: int, column: int) -> bool:
        return any(self.rows[m][column : column + 1] == [self.rows[n][column]] for m in self.lower if m != n)


def _count_bounds_as_numbers(rows: list[Row], kinds: list[list[Kind]]) -> None:
    """Under a heading such as 'rain', a row with 80–120 is data. Anywhere else, that could be an id."""
    for top, row in enumerate(rows[:20]):
        for column, kind in enumerate(kinds[top][:8]):
            if kind == Kind.TEXT and role_of(row[column]) == "value":
                for cells, own in zip(rows[top + 1 :], kinds[top + 1 :], strict=True):
                    if own[column : column + 1] == [Kind.TEXT] and split_bounds(cells[column]):
                        own[column] = Kind.ANNOTATED


def _is_heading(body: _Body, n: int, labels: list[str]) -> bool:
    kinds, in_numbers = body.kinds[n], body.in_number_columns(n)
    count = sum(map(bool, kinds))
    corner = kinds[body.first_column] if len(kinds) > body.first_column else Kind.EMPTY
    # 'Hydro year, 7, 8, 16' or ', 7, 8, 16': stations' numbers beside a corner that is not a time.
    odd_corner = (
        not {"heading", "data"} & set(labels)
        and count >= body.usual - 1
        and not body.comments[n]
        and (corner == Kind.EMPTY or (corner == Kind.TEXT and body.first_column in body.number_columns))
    )
    if count < max(2, body.usual / 2):
        # Merged cells leave few words in a header.
        if len(body.rows[n]) >= body.usual and {"lon", "lat"} <= set(map(role_of, body.rows[n])):
            return max(kinds) <= Kind.TEXT
        return count == 1 and body.usual == 2 and odd_corner and corner == Kind.EMPTY
    # R writes no heading over its row names, so the header is one short and has no year under it.
    is_short = (
        not labels and 0 in body.year_columns and not read_year(body.rows[n][0]) and count == body.usual - 1
    )
    is_wordy = in_numbers.count(Kind.TEXT) > len(in_numbers) / 2
    return (
        odd_corner
        or is_short
        or is_wordy
        or _names_a_column(body, n, labels)
        or _lists_years(body, n, labels)
    )


def _names_a_column(body: _Body, n: int, labels: list[str]) -> bool:
    row, has_words = body.rows[n], Kind.TEXT in body.in_number_columns(n)
    may_be_anywhere = (has_words or "heading" not in labels) and "data" not in labels[-1:]
    for column, kind in enumerate(body.kinds[n]):
        # A lone x is a gap, unless other words stand beside it.
        is_word = kind == Kind.TEXT or (has_words and row[column] in ("x", "X"))
        if not is_word or role_of(row[column]) in (None, "flag", "summary"):
            continue
        if column in body.number_columns or (
            may_be_anywhere and len(row[column]) > 1 and not body.recurs(n, column)
        ):
            return True
    return False


def _lists_years(body: _Body, n: int, labels: list[str]) -> bool:
    """Heights and flows can look like years too, but not a whole row of them."""
    years = [c for c in year_run(body.rows[n]) if c not in body.year_columns]
    numbers = sum(kind >= Kind.DATE for kind in body.kinds[n])
    amid_data = "heading" in labels and labels[-1] == "data"
    return len(years) > max(3 if amid_data else 1, numbers / 2)


def _is_decoration(row: Row) -> bool:
    return all(re.fullmatch(r"[-=_:+ ]*", cell) or UNIT_CELL.fullmatch(cell) for cell in row)


def _is_detail(row: Row, body: _Body) -> bool:
    """'Exported:, 2024-01-01', 'data, first, 1961' over two columns, or the '5s, 15s, 20d' of an RDB file."""
    cells = [cell for cell in row if cell]
    kinds = [read_cell(cell)[0] for cell in cells[:3]]
    if len(cells) == 3 > body.width and kinds[:2] == [Kind.TEXT] * 2 and cells[0][0].islower():
        return (
            kinds[2] >= Kind.DATE
            or sum(row[:1] == other[:1] or len(other) == 3 for other in body.rows[:50]) > 2
        )
    is_keyed = (
        0 < len(cells) <= max(2, body.usual - 1) and cells[0].endswith(":") and not cells[-1].endswith(":")
    )
    return is_keyed or all(re.fullmatch(r"\d+[sdn]", cell) for cell in cells)


def year_run(row: Row) -> list[int]:
    """The columns of a run of rising or falling years, or dates, that are close together."""
    dates = [c for c, cell in enumerate(row[:PROFILED_COLUMNS]) if read_cell(cell)[0] == Kind.DATE]
    if len(dates) > 4 and len(dates) > 0.7 * len(row[:PROFILED_COLUMNS]):
        return [c for c, cell in enumerate(row) if read_cell(cell)[0] == Kind.DATE]
    years = {c: year for c, cell in enumerate(row) if len(cell) >= 4 and (year := read_year(cell))}
    steps = [years[c + 1] - year for c, year in years.items() if c + 1 in years]
    in_step = max(steps.count(1), steps.count(-1))
    return list(years) if steps and in_step > len(steps) / 2 else []
