"""What each column of a table is used for."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condsim.reading.records.across import Across
from condsim.reading.tables.gap_codes import could_be_codes
from condsim.reading.tables.table import Table
from condsim.reading.tables.vocabulary import fold, is_source, mentions_date

_LABEL = re.compile(r"(?i)(?:id|code|key|nr|no\.?|num(?:ber)?|sensor|serial|logger|instrument|device)$")


@dataclass(eq=False)
class Plan:
    table: Table
    kind: str = "unused"  # or "stations", or "records"
    station: int | None = None
    name: int | None = None
    x: int | None = None
    y: int | None = None
    time: dict[str, int] = field(default_factory=dict)  # year, month, day, date, hour, …
    across: Across | None = None
    value: int | None = None
    station_columns: list[int] = field(default_factory=list)  # a wide table's
    covariates: list[int] = field(default_factory=list)
    owners: tuple[NDArray[np.int32], list[str]] | None = None  # each row's station, where labels are shared

    @property
    def located(self) -> bool:
        return self.x is not None and self.y is not None

    @property
    def key_columns(self) -> list[int]:
        """The columns that tell one station's rows from another's."""
        for columns in ([self.station], [self.name], [self.x, self.y]):
            if None not in columns:
                return [column for column in columns if column is not None]
        return []

    def spare(self) -> list[int]:
        """The columns that nothing has claimed."""
        used = {self.station, self.name, self.x, self.y, self.value, *self.time.values()}
        used |= set(self.across.labels if self.across else ())
        return [column for column in range(len(self.table.columns)) if column not in used]

    def measurements(self) -> list[int]:
        """Spare columns of numbers that are not coordinates, ids, dates or flags."""
        table = self.table
        paired = [
            role for pair in (("lon", "lat"), ("x", "y")) if set(pair) <= set(table.roles) for role in pair
        ]
        # Beside 'utm_y', a bare 'y' is no coordinate.
        longer = {role for role, name in zip(table.roles, table.columns, strict=True) if len(name) > 1}
        return [
            column
            for column in self.spare()
            if table.content[column] == "numbers"
            and table.roles[column] not in ("station", "name", "flag", "year", "date", "variable")
            and not (
                table.roles[column] in paired
                and (len(table.columns[column]) > 1 or table.roles[column] not in longer)
            )
            and not is_source(table.columns[column])
            and not mentions_date(table.columns[column])
            and not is_row_counter(table, column)
        ]


def group_rows(table: Table, columns: list[int]) -> NDArray[np.intp]:
    """Rows that agree in these columns get the same number, counting from 0 in order of appearance."""
    group = np.zeros(len(table), np.intp)
    for column in columns:
        if (table.cells[:, column] == table.cells[:1, column]).all():
            continue
        group = pd.factorize(group * len(table.lexicon.texts) + table.cells[:, column])[0]
    return group


def count_groups(table: Table, columns: list[int]) -> int:
    return int(group_rows(table, columns).max(initial=-1)) + 1


def is_label_column(table: Table, column: int) -> bool:
    """Whole numbers that seldom change, or only count up, label a series: they measure nothing."""
    heading = table.columns[column]
    if is_source(heading):
        return True
    numbers = table.lexicon.numbers[table.cells[:, column]]
    if len(numbers) < 4 or not numbers[0] > 0 or table.roles[column] == "value":
        return False
    numbers = numbers[np.isfinite(numbers)]
    if (numbers % 1).any() or len(numbers) < 4 or could_be_codes(numbers).any():
        return False
    changes = np.diff(numbers)
    if table.roles[column] == "station" or _LABEL.search(heading):
        return bool(
            np.count_nonzero(changes) <= len(numbers) / 6 or (len(numbers) > 8 and (changes > 0).all())
        )
    return bool(
        np.count_nonzero(changes) <= len(numbers) / 100 and (len(numbers) > 300 or numbers.min() >= 1000)
    )


def is_row_counter(table: Table, column: int) -> bool:
    """The 0, 1, 2, … that R, pandas, loggers and GIS programs write beside the data."""
    word = fold(table.columns[column])
    if not re.fullmatch(r"column1|unnamed0|x|[fo]?id|objectid|index|row|record|s?no|nr|", word):
        return False
    numbers = table.lexicon.numbers[table.cells[:1000, column]]
    return (
        len(numbers) > 1
        and (numbers[0] in (0, 1) or word == "record")
        and bool((np.diff(numbers) == 1).all())
    )
