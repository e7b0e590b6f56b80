"""Which column of a table is what, and whether the table lists stations or holds records."""

from condsim.geo.projection import parse_crs
from condsim.reading.options import ReadOptions
from condsim.reading.records.across import find_across
from condsim.reading.records.plan import Plan, count_groups, is_row_counter
from condsim.reading.records.time_columns import find_calendar_columns, find_time_columns
from condsim.reading.tables.cells import Kind
from condsim.reading.tables.dates import read_year
from condsim.reading.tables.table import Table
from condsim.reading.tables.time_counts import DECIMAL_YEAR
from condsim.reading.tables.vocabulary import role_of, station_rank


def survey(table: Table, options: ReadOptions, as_stations: bool = False) -> Plan:
    """Everything that the table says by itself. Its values are chosen later, once the stations are known."""
    plan = Plan(table, value=table.find(options.value_column))
    if table.wide:
        plan.kind, plan.value, plan.station_columns = "records", None, list(range(1, len(table.columns)))
        is_year = table.content[0] == "numbers" and not any(map(DECIMAL_YEAR.fullmatch, table.examples(0)))
        plan.time = {"year" if is_year else "date": 0}
        return plan
    plan.station, plan.name = table.find(options.station_column), table.find(options.name_column)
    plan.x, plan.y = table.find(options.x_column), table.find(options.y_column)
    chosen = {plan.station, plan.name, plan.x, plan.y, plan.value}
    plan.time = find_time_columns(table, plan.spare(), options)
    _find_identifiers(plan)
    _find_coordinates(plan, options)
    if plan.time and len(table) > 2 and count_groups(table, list(plan.time.values())) == len(table):
        _release_station_codes(plan, chosen)
    plan.across = find_across(table, plan.spare(), plan.time, bool(plan.key_columns), options)
    if plan.across and plan.across.part in ("year", "date"):
        plan.time = {}
        plan.time = find_calendar_columns(table, plan.spare()) if plan.across.part == "year" else {}
    elif not plan.across and not {"month", "date"} & set(plan.time):
        plan.time.pop("day", None)
    _guess_identifier(plan)
    plan.kind = "stations" if as_stations else _kind(plan)
    return plan


def _find_identifiers(plan: Plan) -> None:
    table = plan.table
    filled = [column for column in plan.spare() if table.content[column] != "nothing"]
    ids = [column for column in filled if table.roles[column] == "station"]
    if plan.station is None and ids:
        merits = {
            c: (_has_gaps(table, c), station_rank(table.columns[c]), is_row_counter(table, c)) for c in ids
        }
        best = [column for column in ids if merits[column] == min(merits.values())]
        # Of 'location' and 'gauge', the one that tells more stations apart.
        plan.station = best[0] if len(best) == 1 else max(best, key=lambda c: count_groups(table, [c]))
    if plan.name is None:
        plan.name = next((column for column in filled if table.roles[column] == "name"), None)
    if plan.name is not None and plan.station is not None and table.roles[plan.station] == "station":
        # A GIS numbers the rows of a long table, which says nothing of its stations.
        repeats = count_groups(table, [plan.name]) < len(table) / 2
        if plan.time and repeats and is_row_counter(table, plan.station):
            plan.station = None


def _has_gaps(table: Table, column: int) -> bool:
    return bool((table.lexicon.kinds[table.cells[:10_000, column]] <= Kind.MISSING).mean() > 0.2)


def _find_coordinates(plan: Plan, options: ReadOptions) -> None:
    table = plan.table
    if table.geometry and plan.x is None and plan.y is None:
        plan.x, plan.y = len(table.columns) - 2, len(table.columns) - 1
    if plan.located:
        return
    first: dict[str | None, int] = {}
    # 'y' alone may be the values, so longer names go first.
    for column in sorted(plan.spare(), key=lambda column: len(table.columns[column]) == 1):
        if table.roles[column] and any(map(str.isdigit, "".join(table.examples(column)[:5]))):
            first.setdefault(table.roles[column], column)
    pairs = [("lon", "lat"), ("x", "y")]
    if options.crs is not None and (options.on_plane or parse_crs(options.crs).is_projected):
        pairs.reverse()
    for (east, north), other_pair in (pairs, pairs[::-1]):
        x = first.get(east) if plan.x is None else plan.x
        y = first.get(north) if plan.y is None else plan.y
        chosen_roles = {table.roles[column] for column in (plan.x, plan.y) if column is not None}
        if x is not None and y is not None and not chosen_roles & set(other_pair):
            plan.x, plan.y = x, y
            return


def _release_station_codes(plan: Plan, chosen: set[int | None]) -> None:
    """With one row for each time, columns called X, Y, NO or STA are likely to be stations."""
    table = plan.table
    has_values = plan.value is not None or any(role_of(name) == "value" for name in table.columns if name[1:])
    if plan.located and has_values:
        return  # an event, with a different date at each station
    for part in ("station", "name"):
        column = getattr(plan, part)
        if column in chosen or column is None or table.content[column] != "numbers":
            continue
        if len(table.columns[column]) <= 3 and len(table.examples(column)) > 1 and not _has_long_pair(plan):
            setattr(plan, part, None)
    unnamed = plan.station is None and plan.name is None
    varies = plan.x is not None and len(table.examples(plan.x)) > 1
    if varies and unnamed and plan.x not in chosen and not table.geometry:
        plan.x = plan.y = None


def _has_long_pair(plan: Plan) -> bool:
    return plan.located and plan.x is not None and (plan.table.roles[plan.x] == "lon" or plan.table.geometry)


def _guess_identifier(plan: Plan) -> None:
    """With no usual name to go by, the first column of text or of whole numbers that could be ids."""
    table = plan.table
    if plan.station is not None:
        return
    times = count_groups(table, list(plan.time.values())) if plan.time else 1
    candidates = [column for column in plan.spare() if table.roles[column] is None]
    for column in candidates:
        examples = table.examples(column)
        is_first = column <= min(plan.spare()) and not is_row_counter(table, column)
        whole = (
            is_first
            and all(map(str.isdigit, examples))
            and (len(plan.spare()) > 1 or plan.located or bool(plan.across))
        )
        if not examples or not (table.content[column] == "text" or whole):
            continue
        stations = count_groups(table, [column])
        if plan.time and not plan.across and stations < len(table):
            rows = count_groups(table, [column, *plan.time.values()])
            fits = rows > 1.2 * times and stations < len(table) / 1.5 and times < 0.9 * len(table)
            fits = fits or (stations == 1 and not table.has_header and column == 0)
        else:
            fits = stations >= 0.9 * len(table) and (times < len(table) or plan.located or not plan.time)
            # Where the names repeat over time, a label for each row says nothing of the stations.
            if plan.time and plan.name is not None and count_groups(table, [plan.name]) < len(table) / 2:
                fits = False
            fits = fits or (
                plan.across is not None and column == 0 and (not plan.time or stations < len(table))
            )
        if fits and plan.name is not None:  # a district, if gauges of several names report from it at once
            keys = [column, *plan.time.values()]
            fits = count_groups(table, [*keys, plan.name]) < 1.1 * count_groups(table, keys)
        if fits and (plan.name is None or column == 0) and not (whole and read_year(table.columns[column])):
            plan.station = column
            table.assumed.append(f"{table.columns[column]!r} identifies the stations.")
            return


def _kind(plan: Plan) -> str:
    table = plan.table
    if plan.across:
        return "records"
    if not plan.time:
        return "stations" if plan.key_columns else "unused"
    stations = count_groups(table, plan.key_columns)
    one_row_each = bool(plan.key_columns) and len(table) <= 1.2 * stations + (stations > 2)
    has_values = plan.value is not None or any(table.roles[c] != "elevation" for c in plan.measurements())
    if plan.located:
        return "records" if has_values and not one_row_each else "stations"
    names_values = plan.value is not None or "value" in table.roles
    if (
        one_row_each
        and stations > 1
        and not (names_values and count_groups(table, [*plan.time.values()]) > 1)
    ):
        return "stations"
    return "records" if has_values or not plan.key_columns or "value" in table.roles else "unused"
