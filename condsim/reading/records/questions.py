"""Options that fit no file, and files in which nothing can be found: what to ask the user."""

from collections import Counter

from condsim.core.errors import InputError
from condsim.core.wording import some
from condsim.geo.projection import parse_crs
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.records.durations import Duration
from condsim.reading.records.plan import Plan
from condsim.reading.records.repeats import filter_rows
from condsim.reading.records.result import COLUMN_OPTIONS
from condsim.reading.records.seasons import Season
from condsim.reading.records.series import Series
from condsim.reading.records.station_lists import StationList, station_list
from condsim.reading.tables.table import Table


def check_options(options: ReadOptions, tables: list[Table]) -> None:
    options.check()
    Season.parse(options.season)
    if options.duration is not None:
        Duration.parse(options.duration)
    if options.crs is not None and not options.on_plane:
        try:
            parse_crs(options.crs)
        except InputError as error:
            raise AmbiguityError(str(error), "crs") from None
    headings = [name for table in tables for name in table.variables + table.columns[:100]]
    wanted = {option: getattr(options, option) for option in COLUMN_OPTIONS}
    wanted["where"] = options.where and options.where.partition("=")[0].strip()
    for option, name in wanted.items():
        is_pattern = option == "value_column" and "*" in str(name)
        if name and not is_pattern and all(t.find(name) is None and name not in t.variables for t in tables):
            raise AmbiguityError(f"No file has a column {name!r}.", option, headings)
    if options.where and not any(
        len(filter_rows(t, options)) for t in tables if t.find(wanted["where"]) is not None
    ):
        raise AmbiguityError(f"No row has {options.where}.", "where")
    sheets = [table.sheet for table in tables if table.sheet]
    if options.sheet and sheets and options.sheet not in sheets:
        raise AmbiguityError(f"No workbook has a table on a sheet {options.sheet!r}.", "sheet", sheets)


def check_one_event(events: list[StationList]) -> None:
    ids = Counter(label for event in events for label in event.ids)
    if repeated := [label for label, count in ids.items() if count > 1]:
        cause = f"{some(event.plan.table.name for event in events)} each give a value for {repeated[0]}."
        if sheets := [event.plan.table.sheet for event in events if event.plan.table.sheet]:
            raise AmbiguityError(cause, "sheet", sheets)
        raise InputError(f"{cause} Read one event at a time.")


def nothing_found(plans: list[Plan]) -> InputError:
    plan = max(plans, key=lambda plan: (plan.kind == "stations", plan.table.cells.size))
    table = plan.table
    if table.fault:
        return InputError(table.fault)
    if plan.kind == "records":
        return InputError(f"{table.name} holds records with no coordinates. Add the list of stations.")
    half = plan.x is not None or plan.y is not None or {"lon", "lat", "x"} & set(table.roles)
    repeats = plan.key_columns and len(station_list(plan).ids) < len(table) / 2
    if not half and not plan.time and (repeats or len(table.columns) > 8):
        cause = f"{table.name}: no column holds years, dates or coordinates."
        return AmbiguityError(cause, "time_column", table.columns)
    if not half and plan.time and not plan.measurements():
        return AmbiguityError(f"{table.name}: no column holds numbers.", "value_column", table.columns)
    return ask_for_coordinates(plan)


def ask_for_coordinates(plan: Plan) -> AmbiguityError:
    table = plan.table
    half = plan.x is not None or (plan.y is None and {"lon", "x"} & set(table.roles))
    absent, option = ("latitude or northing", "y_column") if half else ("longitude or easting", "x_column")
    cause = f"{table.name}: no column has a usual name for the {absent}."
    if not half and plan.y is None and "value" in table.roles:
        cause += " If the coordinates are in another file, add it."
    return AmbiguityError(cause, option, table.columns)


def nothing_matches(labels: list[str], series: list[Series], stations: StationList) -> InputError:
    table = stations.plan.table
    cause = f"No station of the records ({some(labels, 3)}) is in {table.name} ({some(stations.ids, 3)})."
    if all(one.named_after_file for one in series):
        return InputError(f"{cause} Put the station's id in each file's name, or in a column.")
    if all(one.plan.station_columns for one in series):
        cause += " If those columns are variables of one station, set value_column instead."
    return AmbiguityError(cause, "station_column", table.columns)
