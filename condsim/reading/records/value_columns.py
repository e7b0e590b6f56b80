"""Which columns hold the values, and which the covariates."""

import re
from dataclasses import replace

import pandas as pd

from condsim.core.wording import some
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.records.across import ask_for_layout
from condsim.reading.records.flags import describes_values
from condsim.reading.records.matching import Matcher
from condsim.reading.records.plan import Plan, group_rows, is_label_column, is_row_counter
from condsim.reading.report import Report
from condsim.reading.tables.cells import Kind
from condsim.reading.tables.vocabulary import is_bookkeeping, is_plain_value, is_statistic


def choose_record_values(
    plan: Plan, options: ReadOptions, matcher: Matcher, shared: bool, report: Report
) -> None:
    """`shared` says that other files have the same columns."""
    table = plan.table
    if plan.station_columns:
        return
    if plan.across:
        plan.covariates = _constant_by_station(plan, plan.measurements())
        report.assume(f"there is a column for each {plan.across.part}.", table.name)
        return
    if not plan.key_columns and plan.value is None and _is_wide(plan, options, matcher, shared):
        _take_station_columns(plan, matcher, report)
        return
    candidates = [
        column
        for column in plan.measurements()
        if not (is_bookkeeping(table.columns[column]) or describes_values(table, column))
    ]
    constant = _constant_by_station(plan, candidates)
    if plan.value is None and options.value_column is not None:
        plan.kind = "stations" if plan.located else "unused"
        return
    if plan.value is None:
        named = [column for column in plan.spare() if table.roles[column] == "value"]
        varying = [c for c in candidates if c not in constant and table.roles[c] != "elevation"]
        varying = [column for column in varying if not is_label_column(table, column)]
        plain = [column for column in named if is_plain_value(table.columns[column])]
        choices = plain or varying or named or candidates
        if len(choices) != 1:
            cause = "several columns could hold the values" if choices else "no column holds numbers"
            names = [table.columns[column] for column in choices or plan.spare()]
            raise AmbiguityError(f"{table.name}: {cause}.", "value_column", names)
        plan.value = choices[0]
        report.assume(f"the values are in {table.columns[plan.value]!r}.", table.name)
    if {"year", "date"} <= set(plan.time) and table.content[plan.value + 1 : plan.value + 2] == ["dates"]:
        plan.time["date"] = plan.value + 1  # of several variables, each may have its own date
    plan.covariates = [column for column in constant if column != plan.value]
    if flags := [table.columns[column] for column in plan.spare() if table.roles[column] == "flag"]:
        report.leave_out(
            f"flags count only where they say suspect, failed or accumulated ({some(flags, 3)}).", table.name
        )


def _constant_by_station(plan: Plan, columns: list[int]) -> list[int]:
    """The columns that are filled in and have one entry for each station, bar the odd move."""
    table = plan.table
    table = table.rows(slice(None, None, 1 + len(table) // 200_000))
    if plan.across and not plan.time:
        return columns
    station = group_rows(table, plan.key_columns)
    constant = []
    for column in columns:
        filled = table.lexicon.kinds[table.cells[:, column]] > Kind.MISSING
        entries = pd.unique(station[filled] * len(table.lexicon.texts) + table.cells[filled, column])
        if table.roles[column] == "elevation" or len(entries) == len(pd.unique(station[filled])):
            constant += [column] if filled.mean() > 0.5 else []
    return constant


def _is_wide(plan: Plan, options: ReadOptions, matcher: Matcher, shared: bool) -> bool:
    """Beside the times there is either a column for each station or several variables of one station."""
    table = plan.table
    if options.layout:
        return options.layout == "wide"
    columns = _number_columns(plan)
    headings = [table.columns[column] for column in columns]
    if not table.has_header:
        if len(columns) > 5 and options.value_column is None:
            raise ask_for_layout(table, len(columns), "variables")
        return False
    known = sum(bool(matcher.find(heading)) for heading in headings)
    if table.header_stations or known >= max(1, len(headings) / 2):
        return True
    is_listed = bool(matcher.find_lone(table))
    if options.value_column is not None or len(headings) < 2 or "station" in table.about or is_listed:
        return known > 0 and not is_listed
    if headings[:13] == [str(month) for month in range(1, 13)] and list(plan.time) == ["year"]:
        raise ask_for_layout(table, 12, "months")
    if len({table.unit(column) for column in columns} - {""}) > 1:
        return False
    variables = [c for c in columns if table.roles[c] == "value" and len(table.columns[c]) > 1]
    if sum(map(is_statistic, headings)) < len(headings) / 2:
        variables = [column for column in variables if not is_statistic(table.columns[column])]
    return not (shared or all(map(is_statistic, headings))) and len(variables) < len(headings) / 4


def _number_columns(plan: Plan) -> list[int]:
    table = plan.table
    return [
        column
        for column in plan.spare()
        if table.content[column] in ("numbers", "nothing")
        and not is_bookkeeping(table.columns[column])
        and not is_row_counter(table, column)
        and not describes_values(table, column)
        and not is_label_column(table, column)
    ]


def _take_station_columns(plan: Plan, matcher: Matcher, report: Report) -> None:
    table = plan.table
    numeric = set(_number_columns(plan))
    for column in plan.spare():
        heading = table.columns[column]
        is_other = table.roles[column] in ("year", "month", "day", "date") or is_statistic(heading)
        nameless = table.has_header and heading == f"column {column + 1}"
        if (matcher.find(heading) and not nameless) or (column in numeric and not (is_other or nameless)):
            plan.station_columns.append(column)
    if others := sorted(set(plan.spare()) - set(plan.station_columns)):
        names = some(repr(table.columns[column]) for column in others)
        report.leave_out(f"columns that are not stations: {names}.", table.name)
    report.assume("there is a column for each station.", table.name)


def take_as_matrix(plan: Plan, options: ReadOptions, matcher: Matcher) -> None:
    """A table with no times is records only if it has a column for each station and nothing else."""
    table = plan.table
    if (
        not table.has_header
        and len(table) > 1
        and all(map(matcher.find, top := list(table.head(1, 10**5).iloc[0])))
    ):
        # Only the station list shows that a first row of numbers is a header.
        plan.table = table = replace(table.rows(slice(1, None)), columns=top, has_header=True, assumed=[])
    columns = [column for column in range(len(table.columns)) if not is_row_counter(table, column)]
    all_numbers = all(table.content[column] in ("numbers", "nothing") for column in columns)
    headings = [table.columns[column] for column in columns]
    is_matrix = (table.has_header and are_made_up(headings)) or all(map(matcher.find, headings))
    if all_numbers and columns and (options.layout == "wide" or is_matrix):
        plan.kind, plan.station_columns = "records", columns
        plan.station = plan.name = plan.x = plan.y = None
        table.assumed.append(f"the rows have no years, so they are numbered from 1 to {len(table)}.")


def are_made_up(headings: list[str]) -> bool:
    """R's V1, V2, …, or the numbers given to columns with no header."""
    return len(headings) > 1 and all(re.fullmatch(r"V\d+|column \d+", heading) for heading in headings)
