"""The steps of a read, in order: tables, their plans, station lists, series, and the result."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from condsim.core.errors import InputError
from condsim.core.wording import counted, some
from condsim.reading.options import ReadOptions
from condsim.reading.records.events import choose_event_values, is_dated_event
from condsim.reading.records.families import families, follow_values, naming_odd_file, read_all, survey_all
from condsim.reading.records.loading import load_tables
from condsim.reading.records.matching import Hits, Matcher
from condsim.reading.records.namesakes import check_moves, place_in_title, tell_apart
from condsim.reading.records.network import build_network
from condsim.reading.records.plan import Plan
from condsim.reading.records.provided import Provided
from condsim.reading.records.questions import (
    ask_for_coordinates,
    check_one_event,
    check_options,
    nothing_found,
    nothing_matches,
)
from condsim.reading.records.records import build_records, gather_maxima, match_by_order, name_stations
from condsim.reading.records.repeats import filter_rows
from condsim.reading.records.result import Reading
from condsim.reading.records.series import lone_station
from condsim.reading.records.station_lists import StationList, station_list
from condsim.reading.records.survey import survey
from condsim.reading.records.suspects import check_records, check_stations
from condsim.reading.records.value_columns import choose_record_values, take_as_matrix
from condsim.reading.records.yearly_tables import date_by_context
from condsim.reading.report import Report
from condsim.reading.tables.table import Table


class Pipeline:
    """Fills in a Reading step by step, so that whatever was learnt before an error can be shown."""

    def __init__(self, reading: Reading, options: ReadOptions) -> None:
        self.reading, self.options, self.report = reading, options, reading.report
        self.plans: list[Plan] = []
        self.given: list[Plan] = []
        self.provided = Provided(options, self.report)

    def run(self, files: Any, stations: Any, only_stations: bool) -> None:
        options = self.options
        listed, tables = self._load(files, stations, only_stations)
        self.plans = [Plan(table) for table in tables]
        check_options(options, [plan.table for plan in self.provided.plans] + tables)
        self.plans = survey_all([filter_rows(table, options) for table in tables], options)
        self.given = self.plans[: len(listed)]
        for plan in self.given:
            plan.kind = (
                "stations" if plan.located or (plan.key_columns and plan.kind == "stations") else "unused"
            )
            plan.time = plan.time if plan.kind == "stations" else {}
        if self.given and not any(plan.located for plan in self.given):
            raise ask_for_coordinates(self.given[0])
        self._choose_sheet()
        if len(records := self._of_kind("records")) == 1 and is_dated_event(records[0], only_stations):
            records[0].kind = "stations"
        if not only_stations:
            self.plans[len(listed) :] = date_by_context(self.plans[len(listed) :], options)
        if only_stations or not (self._choose_values() or self.provided.series):
            self._read_stations()
        else:
            self._read_records()

    def _load(self, files: Any, stations: Any, only_stations: bool) -> tuple[list[Table], list[Table]]:
        """The tables that were given as stations, and all tables, with those first."""
        options, provided = self.options, self.provided
        options.check()
        provided.only_stations = only_stations
        tables = load_tables(files, options, self.report, provided)
        tables += provided.station_table(tables)
        listed = [] if stations is None else load_tables(stations, options, self.report, provided, True)
        listed += provided.station_table(tables)
        return listed, listed + tables

    def _choose_sheet(self) -> None:
        """A chosen sheet displaces the others of its kind, so a sheet of stations still serves it."""
        kinds = {(p.table.workbook, p.kind) for p in self.plans if p.table.sheet == self.options.sheet}
        for plan in self.plans:
            is_other = plan.table.sheet != self.options.sheet and (plan.table.workbook, plan.kind) in kinds
            if is_other or not len(plan.table):
                plan.kind, plan.x, plan.y, plan.time = "unused", None, None, {}

    def _of_kind(self, kind: str) -> list[Plan]:
        return [plan for plan in self.plans if plan.kind == kind]

    def _choose_values(self) -> bool:
        """Settle the columns of every table of records, and say whether there is one."""
        listed = [plan for plan in self._of_kind("stations") if plan.located or plan.table.has_header]
        matcher = Matcher([station_list(plan) for plan in listed])

        for plan in self._of_kind("unused") + self._of_kind("stations"):
            is_free = not (plan.time or plan.located or plan in self.given)
            if is_free and self.options.sheet in (None, plan.table.sheet):
                take_as_matrix(plan, self.options, matcher)
        kin = families(self._of_kind("records"))
        # The largest table first, so that it is the one asked about.
        for family in kin:
            for plan in family:
                if plan.table.fault and (plan.value is not None or self.options.value_column is None):
                    raise InputError(plan.table.fault)
                shared = len(family) > 1 and "value" in plan.table.roles
                follow_values(plan, family[0])
                with naming_odd_file(family, kin):
                    choose_record_values(plan, self.options, matcher, shared, self.report)
        return bool(self._of_kind("records"))

    def _station_lists(self) -> list[StationList]:
        lists = [station_list(plan) for plan in self._of_kind("stations")]
        for plan in self._of_kind("records"):
            table = plan.table
            if plan.located:
                alone = len(plan.key_columns) == 2 and not (plan.across and not plan.time)
                lists.append(station_list(plan, lone_station(table) if alone else None))
                lists[-1].owner = plan
            elif table.header_stations:
                header = survey(table.header_stations, self.options, as_stations=True)
                lists.append(replace(station_list(header), owner=plan))
            elif title := place_in_title(plan, self.options):
                lists.append(replace(station_list(title), owner=plan))
        return lists

    def _read_stations(self) -> None:
        for plan in self._of_kind("stations"):
            choose_event_values(plan, self.options)
            if plan.located and len(plan.key_columns) == 1 and not (plan.time and plan.value is None):
                tell_apart([plan], self.options, self.report)
        tell_apart(self._of_kind("records"), self.options, self.report)
        for plan in self._of_kind("records"):
            plan.covariates = [
                column for column in plan.measurements() if plan.table.roles[column] == "elevation"
            ]
        lists = self._station_lists()
        if not any(stations.plan.located for stations in lists):
            raise nothing_found(self.plans)
        events = [one for one in lists if one.origin.kind == "stations" and one.plan.value is not None]
        check_one_event(events)
        matcher = Matcher(lists)
        wanted: dict[str, Hits] = {}
        seen: set[tuple[int, int]] = set()
        for stations in events or sorted(lists, key=lambda stations: -len(stations.ids)):
            number = lists.index(stations)
            numbered = len(stations.plan.key_columns) != 1 and len(stations.ids) > 1
            for row, label in enumerate(stations.ids):
                if (number, row) not in seen and (stations.plan.located or events) and label not in wanted:
                    wanted[label] = ({} if numbered else matcher.find(label)) | {number: row}
                    seen.update(wanted[label].items())
        self._place(wanted, lists)
        for plan in self._of_kind("unused") if not (events or self.options.sheet) else []:
            if len(plan.table) > 4 and "numbers" in plan.table.content and not plan.located:
                self.report.suspect(
                    "no records were recognised. If it has some, set time_column.", plan.table.name
                )
        if events:
            self.reading.units = self.options.units or events[0].plan.table.unit(events[0].plan.value or 0)
            self.reading.stations.attrs["units"] = self.reading.units  # type: ignore[union-attr]

    def _read_records(self) -> None:
        options, report, reading = self.options, self.report, self.reading
        plans = self._of_kind("records")
        tell_apart(plans, options, report)
        series = read_all(plans, options, report) + self.provided.series
        for plan in self._of_kind("stations"):
            plan.value = None
        lists = self._station_lists()
        located = [stations for stations in lists if stations.plan.located]
        own_lists = {stations.origin: stations for stations in lists}
        for one in series:
            if len(one.labels) == 1 and one.plan in own_lists:
                one.labels = list(own_lists[one.plan].ids) or one.labels
            elif len(located) == 1:
                match_by_order(one, located[0], report)
        wanted = name_stations(series, lists, Matcher(lists), report)
        if located and not any(lists[number].plan.located for hits in wanted.values() for number in hits):
            raise nothing_matches(list(wanted), series, located[0])
        if located:
            used = self._place(wanted, lists)
            for listed in used:
                if listed.conflicts and listed.origin.kind == "stations" and listed.plan.time:
                    check_moves(listed.origin, set(wanted), options, report)
            self._report_unrecorded(wanted, lists, used, {label for one in series for label in one.labels})
            stations = reading.stations
        elif lists and len(lists[0].plan.measurements()) > 1:
            raise ask_for_coordinates(lists[0].origin)
        else:
            report.suspect("The stations have no coordinates. Add the list of stations to map or fit them.")
            stations = pd.DataFrame({"x": np.nan, "y": np.nan}, index=list(wanted))
            self._close_report([])
        assert stations is not None
        maxima, days = gather_maxima(series, list(stations.index), options, report)
        reading.records = build_records(maxima, days, stations, reading.crs, series, options)
        reading.units = reading.records.attrs["units"]
        if len(units := {one.units for one in series} - {""}) > 1:
            report.suspect(f"The files have different units ({some(sorted(units))}), and none was converted.")
        check_records(reading.records, report)

    def _place(self, wanted: dict[str, Hits], lists: list[StationList]) -> list[StationList]:
        given = sum(stations.origin in self.given for stations in lists)
        frame, used = build_network(wanted, lists, given, self.options, self.report)
        self.reading.stations, self.reading.crs = frame, frame.attrs["crs"]
        check_stations(frame, self.reading.crs, self.report)
        self._close_report(used)
        return used

    def _report_unrecorded(
        self, wanted: dict[str, Hits], lists: list[StationList], used: list[StationList], named: set[str]
    ) -> None:
        for stations in used[:1]:
            number = lists.index(stations)
            rows = {hits.get(number) for hits in wanted.values()}
            if idle := [
                label for row, label in enumerate(stations.ids) if row not in rows and label not in named
            ]:
                what = f"{counted(len(idle), 'listed station')} with no records, left out: {some(idle)}."
                self.report.suspect(what, stations.plan.table.name)

    def _close_report(self, used: list[StationList]) -> None:
        """Only now is it known which tables matter, and so which of their remarks do."""
        origins = {stations.origin for stations in used}
        for plan in self.plans:
            if plan.kind == "stations" and plan not in origins:
                plan.kind = "unused"
            _pass_on_remarks(plan, self.report)


def _pass_on_remarks(plan: Plan, report: Report) -> None:
    table = plan.table
    if plan.kind == "unused":
        report.leave_out("not needed, or holds neither stations nor these records.", table.name)
        return
    for remarks, add in (
        (table.assumed, report.assume),
        (table.skipped, report.leave_out),
        (table.doubts, report.suspect),
    ):
        for remark in remarks:
            add(remark, table.name)
