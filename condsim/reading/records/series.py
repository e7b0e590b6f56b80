"""Any layout of records as flat arrays: whose value, when, and how much."""

import re
from dataclasses import dataclass, field
from pathlib import PurePosixPath

import numpy as np
from numpy.typing import NDArray

from condsim.core import limits
from condsim.core.errors import InputError
from condsim.core.wording import counted, some
from condsim.reading.options import ReadOptions
from condsim.reading.records.flags import Flags, find_flags
from condsim.reading.records.plan import Plan, count_groups
from condsim.reading.records.repeats import check_one_variable
from condsim.reading.records.station_lists import row_labels
from condsim.reading.records.times import NO_YEAR, read_times
from condsim.reading.report import Report
from condsim.reading.tables.cells import plain_ids
from condsim.reading.tables.dates import Times, year_in
from condsim.reading.tables.numbers import read_values
from condsim.reading.tables.table import Table

_DEPTH = re.compile(r"(?i)\b(?:\d*mm|cm|in|inch(?:es)?|millimet\w+|mm/d(?:ay)?|l/m[2²]|kg[ /]m\S*[2²])$")
_STATE = re.compile(
    r"(?i)temp[eé]r|wind(?:[\W_]|$|sp|gesch)|(?<!au)gust|flow(?![a-z])|disch|abfluss|d[eé]bit|caudal|vaz[aã]o|level|stage|pegel|snow.?depth"
    r"|intens|^(?:t|temp|t_?m(?:ax|in)|t[xng]|q)(?:$|[\W_])"
)


@dataclass
class Series:
    """A table's values, without its gaps. With `year` they are block maxima; without, `time` dates them."""

    plan: Plan
    labels: list[str]  # the stations as the file calls them
    owner: NDArray[np.int32]
    value: NDArray[np.float64]
    year: NDArray[np.int32] | None
    time: Times | None
    units: str
    named_after_file: bool
    adds_up: bool  # like rain, and unlike a temperature or a rate
    flags: Flags = field(default_factory=dict)


def read_series(plan: Plan, options: ReadOptions, report: Report) -> Series:
    table = plan.table
    columns = plan.station_columns or list(plan.across.labels if plan.across else [])
    columns = columns or ([] if plan.value is None else [plan.value])
    named_after_file = False
    if plan.station_columns:
        labels = plain_ids([table.columns[column] for column in columns])
        owner = np.arange(len(columns), dtype=np.int32)[None, :]
    elif plan.key_columns or (plan.across and not plan.time):
        row_owner, labels = row_labels(plan)
        owner = row_owner[:, None]
    else:
        named_after_file = True
        labels = [lone_station(table)]
        owner = np.zeros((1, 1), np.int32)
    limits.check_limit(len(labels), limits.FILE_STATIONS, f"stations in {table.name}", "Keep fewer stations.")
    check_one_variable(plan, options, report)
    values = read_values(table, columns, options, report)
    known = np.isfinite(values)
    year, time = read_times(plan, options, report, np.asarray(known.any(1)))
    if year is not None and time is not None:
        # Beside a date, a year is the block's name only if each station has it once.
        repeats = count_groups(table, [*plan.key_columns, plan.time["year"]]) < 0.8 * len(table)
        year = None if repeats else year
    timeless = year == NO_YEAR if year is not None else np.isnat(time)  # type: ignore[arg-type]
    # A row of days has a 31st in every month, and some files fill it with 0.
    if (lost := known & timeless & ((values != 0) | (plan.across is None))).any():
        row, column = np.argwhere(lost)[0]
        where = table.place(row, columns[column])
        report.suspect(
            f"{counted(int(lost.sum()), 'value')} with no date, or on a day that does not exist, "
            f"could not be used. The first is in {where}."
        )
    known &= ~timeless
    if "" in labels and (nameless := known & (owner == labels.index(""))).any():
        where = table.place(int(np.argmax(nameless.any(1))), (plan.key_columns or columns)[0])
        raise InputError(f"{where} names no station. Fill it in.")

    def flat(array: NDArray) -> NDArray:
        return np.broadcast_to(array, values.shape)[known]

    units = {table.value_units or table.unit(column) for column in columns}
    if len(units - {""}) > 1:
        report.suspect(f"the columns have different units ({some(sorted(units - {''}))}).", table.name)
    unit = units.pop() if len(units) == 1 else ""
    heading = "" if plan.value is None else table.columns[plan.value]
    return Series(
        plan,
        labels,
        flat(owner),
        values[known],
        None if year is None else flat(year),
        None if time is None else flat(time),
        unit,
        named_after_file,
        _adds_up(options.units or unit, heading, values[known]),
        {reason: mask[known] for reason, mask in find_flags(plan, columns, values, year is None).items()},
    )


def _adds_up(units: str, heading: str, values: NDArray[np.float64]) -> bool:
    """By the heading and the units, or else by the values: rain has at most a code or two below zero."""
    if _STATE.search(heading):
        return False
    return _DEPTH.search(units) is not None if units else len(np.unique(values[values < 0])) <= 2


def lone_station(table: Table) -> str:
    """What a file with no station column is about."""
    is_named = table.name != table.workbook and not ("year" in table.about and year_in(table.sheet))
    sheet = table.sheet if is_named else ""
    return (
        table.about.get("station")
        or table.about.get("name")
        or sheet
        or PurePosixPath(table.workbook or table.name).stem
    )
