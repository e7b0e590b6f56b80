"""Several values for one station and time: a slip to report, or a sign of mixed variables."""

import numpy as np
import pandas as pd

from condsim.core.errors import InputError
from condsim.core.wording import counted, some
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.records.observations import Observations
from condsim.reading.records.plan import Plan, count_groups
from condsim.reading.report import Report
from condsim.reading.tables.table import Table

_MOST_CATEGORIES = 100


def filter_rows(table: Table, options: ReadOptions) -> Table:
    """Apply `where` to a table that has its column."""
    heading, _, wanted = (part.strip() for part in (options.where or "").partition("="))
    column = table.find(heading) if heading else None
    if column is None:
        return table
    index, texts = table.distinct(column)
    keep = np.array([text.casefold() == wanted.casefold() for text in texts])[index]
    kept = table.rows(keep)
    kept.skipped.append(f"rows where {table.columns[column]} is not {wanted!r}.")
    return kept


def check_one_variable(plan: Plan, options: ReadOptions, report: Report) -> None:
    """Rows of several variables or units must not be mixed, even where they share no station and time."""
    table = plan.table
    for column in (c for c in plan.spare() if table.roles[c] in ("variable", "units")):
        entries = [text for text in table.distinct(column)[1] if text]
        if len(entries) > 1 and options.where:
            report.suspect(f"rows differ in {table.columns[column]!r}: {some(entries)}.", table.name)
        elif len(entries) > 1:
            choices = [f"{table.columns[column]}={text}" for text in entries[:_MOST_CATEGORIES]]
            raise AmbiguityError(
                f"{table.name}: the rows differ in {table.columns[column]!r}.", "where", choices
            )
        elif entries and table.roles[column] == "units":
            table.value_units = entries[0]


def drop_repeats(
    series: Observations, dated: bool, ids: list[str], plans: list[Plan], options: ReadOptions, report: Report
) -> Observations:
    """Sorted by station and time, with the more extreme of any two values that share both."""
    if not len(series.key):
        return series
    rank = series.station.astype(np.int64) << 40
    rank += series.key - series.key.min()
    if (np.diff(rank) > 0).all():
        return series
    order = np.argsort(rank, kind="stable")
    repeats = np.flatnonzero(np.diff(rank[order]) == 0) + 1
    del rank
    series = series.take(order)
    if not repeats.size:
        return series
    clashes = repeats[series.value[repeats] != series.value[repeats - 1]]

    def describe(rows: np.ndarray) -> list[str]:
        times = pd.to_datetime(series.key[rows], unit="s").astype(str) if dated else series.key[rows]
        return [
            f"{ids[station]} in {time}" for station, time in zip(series.station[rows], times, strict=True)
        ]

    # Dry days agree in any two variables, so they say nothing either way.
    informative = np.count_nonzero(series.value)
    if len(clashes) > max(2, informative / 10):
        _explain(plans, describe(clashes[:1])[0], dated, options)
    what = f"{counted(len(repeats), 'duplicate')} of a station and time"
    if clashes.size:
        report.suspect(
            f"{what}, {len(clashes):,} with another value, of which the more extreme is kept: "
            f"{some(describe(clashes[:4]), 4)}{' …' if len(clashes) > 4 else ''}."
        )
    else:
        report.suspect(f"{what}, with equal values, counted once. The first is {describe(repeats[:1])[0]}.")
    is_first = np.ones(len(series.key), bool)
    is_first[repeats] = False
    firsts = np.flatnonzero(is_first)
    extremes = (np.minimum if options.minima else np.maximum).reduceat(series.value, firsts)
    hits = np.flatnonzero(series.value == extremes[np.cumsum(is_first) - 1])
    return series.take(hits[np.searchsorted(hits, firsts)])


def _explain(plans: list[Plan], example: str, dated: bool, options: ReadOptions) -> None:
    """Raise the question whose answer would leave one value for each station and time."""
    cause = f"Many stations have several values for one time, such as {example}."
    for plan in (plan for plan in plans if not plan.table.rows_in_file):
        table, keys = plan.table, [*plan.key_columns, *plan.time.values()]
        groups = count_groups(table, keys)
        if not keys or groups == len(table):
            continue
        for column in plan.spare():
            examples = table.examples(column)
            if (
                1 < len(examples) <= _MOST_CATEGORIES
                and len(table) - count_groups(table, [*keys, column]) <= (len(table) - groups) / 20
            ):
                choices = [f"{table.columns[column]}={text}" for text in examples]
                raise AmbiguityError(f"{cause} They differ in {table.columns[column]!r}.", "where", choices)
        if not plan.key_columns:
            names = [table.columns[column] for column in plan.spare()]
            if names:
                raise AmbiguityError(f"{cause} No column names the station.", "station_column", names)
        if groups > len(table) / 2.5:
            continue
        if options.completeness == 0:
            return
        lacking = "time of day" if dated else "date"
        raise AmbiguityError(
            f"{cause} With no {lacking}, {table.name} cannot be checked for gaps. "
            "Add it, or do without the check.",
            "completeness",
            ["0"],
        )
    sheets = [plan.table.sheet for plan in plans if plan.table.sheet]
    if len(set(sheets)) > 1:
        raise AmbiguityError(f"{cause} The sheets disagree.", "sheet", sheets)
    headings = [plan.table.columns[plan.value] for plan in plans if plan.value is not None]
    if len(set(headings)) > 1:
        raise AmbiguityError(f"{cause} The files hold different variables.", "value_column", headings)
    files = some(dict.fromkeys(plan.table.name for plan in plans))
    raise InputError(f"{cause} Give one series for each station, under its own id. Read: {files}.")
