"""The stations that one table names: a row for each."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condsim.core import limits
from condsim.core.wording import some
from condsim.reading.options import ReadOptions
from condsim.reading.records.events import bound_columns, read_event
from condsim.reading.records.plan import Plan, group_rows
from condsim.reading.report import Report
from condsim.reading.tables.cells import Kind, plain_ids
from condsim.reading.tables.numbers import read_covariate
from condsim.reading.tables.vocabulary import identifier

NOT_COVARIATES = ("x", "y", "name", "value", "lower", "upper", "date", "geometry")
_RESERVED = {*NOT_COVARIATES, "station", "year", "draw", "site", "intercept", ""}


@dataclass(eq=False)
class StationList:
    plan: Plan  # whose table has one row for each station
    origin: Plan
    ids: list[str]
    aliases: list[list[str]]
    conflicts: list[str]  # stations with rows that disagree
    duplicates: list[str]
    owner: Plan | None = None  # the table of records whose own stations these are

    def written_place(self, row: int) -> NDArray[np.float64]:
        table = self.plan.table
        return table.lexicon.numbers[table.cells[row, [self.plan.x or 0, self.plan.y or 0]]]

    def details(self, options: ReadOptions, report: Report) -> pd.DataFrame:
        """Names, an event's values and covariates."""
        plan, table = self.plan, self.plan.table
        columns: dict[str, NDArray] = {}
        if plan.name is not None:
            columns["name"] = table.texts(plan.name)
        covariates = self.origin.covariates if self.origin.kind == "records" else plan.measurements()
        if self.origin.kind == "stations" and plan.value is not None:
            columns |= read_event(plan, options, report)
            covariates = [column for column in covariates if column not in bound_columns(plan).values()]
        for column in covariates:
            name = identifier(table.columns[column])
            if name not in ("value", "zone", "utm_zone"):
                name += "_" * (name in _RESERVED or name in columns)
                columns[name] = read_covariate(table, column, options, report)
        return pd.DataFrame(columns, index=range(len(table)))

    def report_duplicates(self, report: Report) -> None:
        is_event = self.origin.kind == "stations" and self.plan.value is not None
        name, has_history = self.plan.table.name, bool(self.plan.time) and not is_event
        if self.conflicts and has_history:
            report.assume("a station that has moved stands where it is listed last.", name)
        elif self.conflicts:
            report.suspect(
                f"duplicate ids with different entries, of which the first is kept: {some(self.conflicts)}.",
                name,
            )
        elif self.duplicates and self.origin.kind == "stations" and not has_history:
            report.suspect(f"duplicate rows, counted once: {some(self.duplicates)}.", name)


def row_labels(plan: Plan) -> tuple[NDArray[np.int32], list[str]]:
    """Each row's station, as an index into the labels. Stations with no id or name are numbered."""
    table, keys = plan.table, plan.key_columns
    if plan.owners:
        return plan.owners[0], list(plan.owners[1])
    if len(keys) == 1:
        index, labels = table.distinct(keys[0])
        return index, plain_ids(labels)
    by_place = plan.kind == "records" and plan.time
    group = group_rows(table, keys) if by_place else np.arange(len(table))
    return group.astype(np.int32), [str(number + 1) for number in range(group.max(initial=-1) + 1)]


def station_list(plan: Plan, lone_label: str | None = None) -> StationList:
    """`lone_label` names the station of a file that has its coordinates but no id."""
    table = plan.table
    index, labels = row_labels(plan)
    limits.check_limit(len(labels), limits.FILE_STATIONS, f"stations in {table.name}", "Keep fewer stations.")
    if lone_label and len(labels) == 1 and not plan.owners:
        labels = [lone_label]
    elif len(plan.key_columns) != 1:
        table.assumed.append("the stations have no ids, so they are numbered in order from 1.")
    if "" in labels and plan.kind == "stations" and plan.located:
        index = index.copy()
        nameless = np.flatnonzero(index == labels.index(""))
        index[nameless] = len(labels) + np.arange(len(nameless))
        labels = labels + [f"line {line}" for line in table.lines[nameless]]
        table.doubts.append(f"stations with no id are named after their line: {some(table.lines[nameless])}.")
    places = [column for column in (plan.x, plan.y) if column is not None]
    placed = np.asarray((table.lexicon.kinds[table.cells[:, places]] > Kind.MISSING).all(1))
    # Later assignments win: rows with coordinates, and among them the latest of a history or else the first.
    is_event = plan.kind == "stations" and plan.value is not None
    order = np.arange(len(table))[:: 1 if plan.time and not is_event else -1]
    rows = np.full(len(labels), -1)
    for candidates in (order, order[placed[order]]):
        rows[index[candidates]] = candidates
    compared = places + ([plan.value] if plan.value is not None and is_event else [])
    cells = table.cells[:, compared]
    differs = (cells != cells[rows[index]]).any(1) & placed
    named = [number for number, label in enumerate(labels) if label and rows[number] >= 0]
    single = table.rows(rows[named])
    other_ids = [c for c in plan.spare() if table.roles[c] in ("station", "name")]
    return StationList(
        replace(plan, table=single),
        plan,
        [labels[number] for number in named],
        [list(single.texts(column)) for column in (plan.name, *other_ids) if column is not None],
        [labels[number] for number in np.unique(index[differs])],
        [labels[number] for number in np.flatnonzero(np.bincount(index) > 1)],
    )
