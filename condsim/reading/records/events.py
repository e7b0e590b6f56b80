"""One event in a list of stations: its values, bounds on them, and their dates."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from condsim.core.errors import InputError
from condsim.core.wording import counted, some
from condsim.reading.bounds import Observation, split_bounds
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.records.plan import Plan, count_groups
from condsim.reading.records.times import read_times
from condsim.reading.report import Report
from condsim.reading.tables.cells import Kind
from condsim.reading.tables.dates import Times, with_leap_year
from condsim.reading.tables.numbers import read_bounds, read_values
from condsim.reading.tables.table import Table
from condsim.reading.tables.vocabulary import fold, is_plain_value, without_units

_SIDES = {
    "lower": re.compile("lower(?:bound|limit)?|atleast|untergrenze"),
    "upper": re.compile("upper(?:bound|limit)?|atmost|obergrenze"),
}
_LONGEST_EVENT = np.timedelta64(550, "D")  # a water year's maxima, with room to spare


def choose_event_values(plan: Plan, options: ReadOptions) -> None:
    """The column of a station list that holds an event, if there is one."""
    table = plan.table
    if plan.value is not None or options.value_column is not None:
        return
    named = [c for c in plan.spare() if table.roles[c] == "value" and _holds_observations(table, c)]
    named = [column for column in plan.spare() if is_plain_value(table.columns[column])] or named
    if len(named) > 1:
        names = [table.columns[column] for column in named]
        raise AmbiguityError(f"{table.name}: several columns could hold the event.", "value_column", names)
    # On a plane z is the process, as in the literature. On a map it is the height.
    on_plane = options.on_plane or (options.crs is None and table.crs is None and "lon" not in table.roles)
    if not named and on_plane:
        named = [c for c in plan.spare() if fold(table.columns[c]) == "z" and _holds_observations(table, c)]
    if not named and len(bound_columns(plan)) == 2 and not table.geometry:
        plan.table = table.with_column("value", [""], np.zeros(len(table), np.intp))
        plan.value = len(table.columns)
    elif named:
        plan.value = named[0]
        table.assumed.append(f"the event's values are in {table.columns[plan.value]!r}.")


def _holds_observations(table: Table, column: int) -> bool:
    texts = table.examples(column)
    return table.content[column] in ("numbers", "nothing") or sum(map(_is_bound, texts)) > len(texts) / 4


def _is_bound(text: str) -> bool:
    return split_bounds(text) is not None


def is_dated_event(plan: Plan, only_stations: bool) -> bool:
    """A date and a value for each station would pass for records of one year, which cannot hold bounds."""
    table = plan.table
    if plan.across or not plan.key_columns or not 1 < count_groups(table, plan.key_columns) == len(table):
        return False
    values = [c for c, role in enumerate(table.roles) if role == "value" or c == plan.value]
    return only_stations or any(_is_bound(text) for column in values for text in table.examples(column))


def bound_columns(plan: Plan) -> dict[str, int]:
    """Bounds in columns of their own, as in a table that `read_stations` gave."""
    headings = {fold(without_units(plan.table.columns[column])): column for column in plan.measurements()}
    return {side: c for side, name in _SIDES.items() for word, c in headings.items() if name.fullmatch(word)}


def read_event(plan: Plan, options: ReadOptions, report: Report) -> dict[str, NDArray]:
    """`value`; `lower` and `upper` if any station has a bound; and `date` if any has one."""
    assert plan.value is not None
    table = plan.table
    bounded = np.array([_is_bound(text) and text not in options.missing for text in table.texts(plan.value)])
    found = np.full((len(table), 3), np.nan)
    found[~bounded, 0] = read_values(table.rows(~bounded), [plan.value], options, report)[:, 0]
    entries = table.cells[:, plan.value]
    for entry, bounds in read_bounds(table, [plan.value], entries[bounded].tolist(), options).items():
        found[entries == entry] = bounds
    for side, column in bound_columns(plan).items():
        limits = read_values(table, [column], options, report)[:, 0]
        free = np.isnan(found[:, 0]) & ~bounded
        found[free, Observation._fields.index(side)] = limits[free]
        if np.isfinite(limits[~free]).any():
            report.leave_out(f"{table.columns[column]!r} where a station has a value.", table.name)
    if (crossed := np.flatnonzero(found[:, 1] > found[:, 2])).size:
        where = table.place(crossed[0], bound_columns(plan)["lower"])
        raise InputError(f"{where}: the lower bound is above the upper one. Swap them.")
    columns: dict[str, NDArray] = {"value": found[:, 0]}
    if count := int(np.isfinite(found[:, 1:]).any(1).sum()):
        columns |= {"lower": found[:, 1], "upper": found[:, 2]}
        report.assume(f"at {counted(count, 'station')}, only bounds on the value are known.", table.name)
    if (dates := _read_dates(plan, options, report)) is not None:
        columns["date"] = dates
    return columns


def _read_dates(plan: Plan, options: ReadOptions, report: Report) -> Times | None:
    """Dates are an extra, so those that cannot be read cost a warning and not the event."""
    table, column = plan.table, plan.time.get("date", plan.time.get("day_and_month"))
    if column is None and not {"day", "day_of_year"} & set(plan.time):
        return None
    if "date" in plan.time and column is not None and all(map(with_leap_year, table.examples(column))):
        report.suspect(f"the dates in {table.columns[column]!r} have no year, and are not used.", table.name)
        return None
    try:
        times = read_times(replace(plan, across=None), options, report, np.zeros(len(table), bool))[1]
    except InputError as error:
        report.suspect(f"The event's dates are not used. {error}")
        return None
    if times is None or np.isnat(dates := times[:, 0]).all():
        return None
    if column is not None:
        span = np.ptp(dates[~np.isnat(dates)])
        if table.roles[column] != "date" and options.time_column is None and span > _LONGEST_EVENT:
            return None  # such as the days on which the stations opened
        written = table.lexicon.kinds[table.cells[:, column]] > Kind.MISSING
        if (unread := table.texts(column)[written & np.isnat(dates)]).size:
            report.suspect(
                f"these are no dates, and count as unknown: {some(map(repr, unread))}.", table.name
            )
    return dates
