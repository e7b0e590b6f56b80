"""Files with one header hold one kind of table. What a short one cannot show, the longer ones do."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from condsim.core.errors import InputError
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.records.plan import Plan
from condsim.reading.records.series import Series, read_series
from condsim.reading.records.survey import survey
from condsim.reading.report import Report
from condsim.reading.tables.cells import Kind
from condsim.reading.tables.dates import split_date
from condsim.reading.tables.table import Table
from condsim.reading.tables.vocabulary import is_area


def families(plans: list[Plan]) -> list[list[Plan]]:
    """Each with its longest table first."""
    found: dict[tuple[object, ...], list[Plan]] = defaultdict(list)
    for plan in sorted(plans, key=lambda plan: -plan.table.cells.size):
        found[plan.table.has_header, *plan.table.columns].append(plan)
    return list(found.values())


def survey_all(tables: list[Table], options: ReadOptions) -> list[Plan]:
    plans: dict[Table, Plan] = {}
    for longest, *others in families([Plan(table) for table in tables]):
        model = plans[longest.table] = survey(longest.table, options)
        for table in (other.table for other in others):
            plans[table] = _survey_like(model, table, options)
        if model.kind == "records" and options.station_column is None:
            _look_within_areas([plans[plan.table] for plan in (longest, *others)])
    return [plans[table] for table in tables]


def _survey_like(model: Plan, table: Table, options: ReadOptions) -> Plan:
    can_follow = model.kind == "records" and len(table) > 0
    try:
        own = survey(table, options)
    except AmbiguityError:
        if not can_follow:
            raise
    else:
        is_short = len(table) < len(model.table) / 2
        finds_all = (
            own.kind == "records" and model.time.items() <= own.time.items() and own.across == model.across
        )
        finds_all &= not is_short or all(
            getattr(own, part) == getattr(model, part) for part in ("station", "x")
        )
        # With no header, only the number of columns is shared, which a list of stations may have too.
        is_kin = table.has_header or (bool(own.time) and own.time.items() <= model.time.items())
        if finds_all or not (can_follow and is_kin):
            return own
    station = model.station if model.station is None or table.content[model.station] != "nothing" else None
    return replace(model, table=table, station=station, time=dict(model.time))


def _look_within_areas(family: list[Plan]) -> None:
    """Where a municipality was taken for the station, but another column tells its gauges apart."""
    model, area = family[0], family[0].station
    if area is None or not is_area(model.table.columns[area]) or any(plan.station != area for plan in family):
        return
    for column in model.spare():
        heading = model.table.columns[column]
        if (
            model.table.roles[column] not in (None, "name")
            or model.table.content[column] != "text"
            or is_area(heading)
        ):
            continue
        pairs = {
            pair
            for plan in family
            for pair in zip(plan.table.texts(area), plan.table.texts(column), strict=True)
        }
        areas, gauges = (set(texts) for texts in zip(*pairs, strict=True))
        repeats = len(pairs) <= sum(len(plan.table) for plan in family) / 3 or not model.time
        if repeats and "" not in gauges and len(gauges) > max(len(areas), 0.8 * len(pairs)):
            for plan in family:
                plan.station = column
                others = [text for text in plan.table.assumed if "identifies" not in text]
                plan.table.assumed = [*others, f"{heading!r} identifies the stations."]
            return


def follow_values(plan: Plan, model: Plan) -> None:
    """Give a much shorter table the longest's column of values, if that has one."""
    is_alike = (plan.time, plan.key_columns, plan.across) == (model.time, model.key_columns, model.across)
    if is_alike and plan.value is None and len(plan.table) < len(model.table) / 2:
        plan.value = model.value


@contextmanager
def naming_odd_file(family: list[Plan], kin: list[list[Plan]]) -> Iterator[None]:
    """An option holds for every file, so it is no remedy for one that differs from the rest."""
    try:
        yield
    except AmbiguityError as question:
        usual = max(kin, key=len)
        if len(family) > 1 or len(usual) < 2 or usual[0].table.columns == family[0].table.columns:
            raise
        if any(usual[0].table.find(choice) is not None for choice in question.choices):
            raise
        raise InputError(
            f"{question.cause} Its columns are not those of the other files, such as {usual[0].table.name}. "
            "Give it their header, or take it out."
        ) from None


def read_all(plans: list[Plan], options: ReadOptions, report: Report) -> list[Series]:
    """The order of day and month, and the decimal mark, may show in only some of the files."""
    kin = {plan: family for family in families(plans) for plan in family}
    return [_read_one(plan, kin[plan], options, report) for plan in plans]


def _read_one(plan: Plan, family: list[Plan], options: ReadOptions, report: Report) -> Series:
    try:
        return read_series(plan, options, report)
    except AmbiguityError as question:
        answers = {answer for other in family for answer in _shown(other.table, question.option)}
        if len(answers) != 1 or getattr(options, question.option):
            raise
        settled: dict[str, Any] = {question.option: answers.pop()}
    return _read_one(plan, family, replace(options, **settled), report)


def _shown(table: Table, option: str) -> set[str]:
    kinds, texts = table.lexicon.kinds, table.lexicon.texts
    if option == "decimal":
        return {mark for mark, kind in ((".", Kind.POINT), (",", Kind.COMMA)) if (kinds == kind).any()}
    dates = map(split_date, texts[kinds == Kind.DATE][:400]) if option == "date_order" else ()
    return {
        "day-first" if date.day > 12 else "month-first"
        for date in dates
        if date and date.either_order and max(date.day, date.month) > 12
    }
