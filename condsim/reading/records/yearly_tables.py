"""A table for each year: pages of a yearbook, sheets called 1998 and 1999, or one file a year."""

from collections import defaultdict
from pathlib import PurePosixPath

import numpy as np

from condsim.reading.options import ReadOptions
from condsim.reading.records.plan import Plan
from condsim.reading.records.survey import survey
from condsim.reading.tables.dates import year_in
from condsim.reading.tables.table import Table


def date_by_context(plans: list[Plan], options: ReadOptions) -> list[Plan]:
    """Give a year to tables that have none of their own, and join tables of one year each into records."""
    plans = [_dated(plan, options) if _is_calendar(plan) else plan for plan in plans]
    if any(plan.kind == "records" for plan in plans):
        return plans
    families: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for number, plan in enumerate(plans):
        if plan.kind == "stations" and (plan.value is not None or "value" in plan.table.roles):
            families[tuple(plan.table.columns)].append(number)
    for numbers in (numbers for numbers in families.values() if len(numbers) > 1 and not options.sheet):
        dated = [
            plans[number] if plans[number].time else _dated(plans[number], options) for number in numbers
        ]
        if all(plan.time for plan in dated) and len(set(map(_first_time, dated))) > 1:
            for number, plan in zip(numbers, dated, strict=True):
                plans[number], plan.kind = plan, "records"
    return plans


def _is_calendar(plan: Plan) -> bool:
    return not (plan.time or plan.across) and bool({"day", "month", "day_of_year"} & set(plan.table.roles))


def _dated(plan: Plan, options: ReadOptions) -> Plan:
    table = plan.table
    if (year := _year_of(table)) is None:
        return plan
    table = table.with_column("year", [str(year)], np.zeros(len(table), np.intp))
    table.about = table.about | {"year": str(year)}
    table.assumed = [*table.assumed, "the year is the one in the table's title, sheet or file name."]
    return survey(table, options)


def _year_of(table: Table) -> int | None:
    labels = (table.about.get("year", ""), table.sheet, PurePosixPath(table.workbook or table.name).name)
    return next((year for label in labels if (year := year_in(label))), None)


def _first_time(plan: Plan) -> tuple[str, ...]:
    return tuple(plan.table.texts(column)[0] for column in plan.time.values())
