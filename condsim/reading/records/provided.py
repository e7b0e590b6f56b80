"""The files of a read that are in a weather service's format: one variable from them all, and their stations."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from condsim.core import limits
from condsim.core.errors import InputError
from condsim.core.wording import counted, some
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.providers import FORMATS
from condsim.reading.providers.base import Format, Mask, Values
from condsim.reading.providers.sheet import Text
from condsim.reading.providers.variables import (
    AMOUNTS,
    CONVERSIONS,
    LOWEST_TEMPERATURE,
    PRECIPITATION,
    Variable,
    names_meant,
)
from condsim.reading.records.durations import Duration
from condsim.reading.records.flags import ACCUMULATED, FAILED
from condsim.reading.records.plan import Plan
from condsim.reading.records.series import Series
from condsim.reading.records.steps import DAY
from condsim.reading.report import Report
from condsim.reading.sources import Source
from condsim.reading.tables.cells import read_cell
from condsim.reading.tables.table import Lexicon, Table
from condsim.reading.tables.typed import table_from_frame
from condsim.reading.tables.vocabulary import fold

_OWN_COLUMNS = ("station_column", "name_column", "x_column", "y_column", "time_column")


@dataclass
class _Read:
    plan: Plan  # only to show: its table has the file's first rows
    variable: Variable
    values: Values
    title: str


class Provided:
    """Takes the files that it knows. A call that names other columns than a format's own is left to the rest."""

    def __init__(self, options: ReadOptions, report: Report) -> None:
        self.options, self.report = options, report
        self.only_stations = False
        self.plans: list[Plan] = []
        self.series: list[Series] = []
        self._formats: set[type[Format]] = set()
        self._places: list[tuple[str, pd.DataFrame]] = []
        self._lists: list[tuple[str, pd.DataFrame]] = []
        self._renamed: dict[str, str] = {}

    @property
    def has_any(self) -> bool:
        return bool(self.plans or self._lists)

    def take_series(self, sources: list[Source]) -> list[Source]:
        """Returns the files that are left."""
        known = {number: file for number, source in enumerate(sources) if (file := self._recognise(source))}
        offers = {number: file.variables() for number, file in known.items()}
        plans = {number: _preview(file, offers[number]) for number, file in known.items()}
        self.plans += plans.values()
        wanted = self._wanted(
            list(dict.fromkeys(each for variables in offers.values() for each in variables))
        )
        reads, taken = [], set()
        for number, file in known.items():
            plan, variable = plans[number], next((each for each in offers[number] if each in wanted), None)
            if variable is None and not self._is_for_the_general_reader(file, bool(wanted)):
                self.report.leave_out("it does not hold the variable that is read.", plan.table.name)
                taken.add(number)
            elif variable and self._suits(file, values := file.read(variable)):
                reads.append(_Read(plan, variable, values, file.title))
                taken.add(number)
            else:
                self.plans.remove(plan)
        for number in taken:
            self._report_encoding(known[number].sheet.text)
        self._formats |= {type(known[number]) for number in taken}
        self._deliver(self._one_step_each(reads))
        return [source for number, source in enumerate(sources) if number not in taken]

    def take_other(self, source: Source) -> bool:
        """Whether the file is a service's list of stations, or came with a download and is of no use."""
        formats = [each for each in FORMATS if each in self._formats or each.lists_stand_alone]
        text = Text(source, self.options)
        for each in formats:
            if (places := each.station_list(text)) is not None:
                self._lists.append((source.name, places))
                self._report_encoding(text)
                return True
        name = PurePosixPath(source.name).name
        if any(each in self._formats and re.fullmatch(each.companions, name) for each in formats):
            self.report.leave_out("not needed, or holds neither stations nor these records.", source.name)
            return True
        return False

    def station_table(self, others: list[Table]) -> list[Table]:
        """The places found since it was last asked, as one table. A service's list has thousands too many."""
        is_gathered = bool(self._places) or len(self._lists) > 1
        found, self._lists, self._places = self._lists + self._places, [], []
        if not found:
            return []
        # Later entries win, so what stands beside the values outranks the service's list.
        frames = [_with_one_height(frame, found) for _, frame in found]
        frame = pd.concat(frames, ignore_index=True).query("station != ''")
        frame["station"] = [self._renamed.get(station, station) for station in frame["station"]]
        frame["key"] = list(map(_plain_id, frame["station"]))
        if self.series or len(frame) > limits.FILE_STATIONS // 4:
            wanted = {label for one in self.series for label in one.labels}
            for table in others:
                wanted |= {*table.columns, *table.lexicon.texts, *re.split(r"[\W_]", table.name)}
            is_wanted = frame["key"].isin(set(map(_plain_id, wanted)))
            frame = frame[is_wanted] if is_wanted.any() else frame[: limits.FILE_STATIONS + (not wanted)]
        frame = frame.replace({"name": {"": None}}).groupby("key", sort=False).last().reset_index(drop=True)
        names = list(dict.fromkeys(name for name, _ in found))
        name = names[0] if len(names) == 1 else f"{PurePosixPath(names[0]).name} and {len(names) - 1:,} more"
        return [replace(table_from_frame(name, frame), is_gathered=is_gathered)]

    def _report_encoding(self, text: Text) -> None:
        if text.guessed_encoding not in (None, "cp1252"):
            remark = f"the text is taken to be in the code page {text.guessed_encoding}"
            self.report.suspect(f"{remark}; if names look wrong, set encoding.", text.name)

    def _recognise(self, source: Source) -> Format | None:
        options = self.options
        chosen = [getattr(options, name) for name in (*_OWN_COLUMNS, "value_column", "where")]
        if options.layout == "wide" or any(re.match(r"column \d", str(name)) for name in chosen):
            return None
        text = Text(source, options)
        return next(filter(None, (each.recognise(text) for each in FORMATS)), None)

    def _wanted(self, offered: list[Variable]) -> set[Variable]:
        """A heading means that column, and a plain name whatever each file calls it."""
        names = list(dict.fromkeys(variable.name for variable in offered))
        if asked := self.options.value_column:
            if own := set(filter(self._is_asked_as_written, offered)):
                return own
            names = [name for meant in names_meant(asked) for name in names if fold(name) == meant][:1]
        elif len(names) > 1 and not self.only_stations:
            usual = LOWEST_TEMPERATURE if self.options.minima else PRECIPITATION
            if usual not in names:
                raise AmbiguityError("The files hold several variables.", "value_column", names)
            others = some((repr(name) for name in names if name != usual), 10)
            self.report.assume(f"The variable is {usual}. Set value_column for {others}.")
            names = [usual]
        return {variable for variable in offered if variable.name in names}

    def _is_asked_as_written(self, variable: Variable) -> bool:
        return fold(variable.column) == fold(self.options.value_column or "")

    def _is_for_the_general_reader(self, file: Format, others_have_it: bool) -> bool:
        asked = self.options.value_column
        if self.only_stations or (asked and file.sheet.has(asked) and not others_have_it):
            return True
        return not (others_have_it or (asked and file.variables()))

    def _suits(self, file: Format, values: Values) -> bool:
        """Not if the file is one day's event, or an option points to a column that the format does not use."""
        sheet, options = file.sheet, self.options
        columns = {sheet.column(getattr(options, name) or "") for name in _OWN_COLUMNS} - {None}
        if columns - sheet.used or sheet.has((options.where or "").partition("=")[0]):
            return False
        if sheet.column(options.station_column or "") not in (None, sheet.station_column):
            return False
        is_event = 1 < len(values.value) <= len(values.ids)
        return not (is_event or (self.only_stations and values.places is None))

    def _one_step_each(self, reads: list[_Read]) -> list[_Read]:
        """Of a station that was downloaded both by day and by hour, or both raw and checked, one is used."""
        duration = Duration.parse(self.options.duration).seconds if self.options.duration else None
        merits, best = [], defaultdict[str, tuple](tuple)
        for read in reads:
            gaps = np.diff(read.values.time[:2000].view(np.int64))
            gaps = gaps[(gaps > 1) & (gaps < 400 * DAY)]
            step = np.quantile(gaps, 0.1, method="lower") if gaps.size else DAY
            step = next(usual for usual in (365 * DAY, 28 * DAY, DAY, 3600, 1) if step >= 0.9 * usual)
            fits = step <= DAY and (duration or DAY) % step == 0
            merits.append((fits, step if fits else -step, not read.values.is_provisional))
            for station in _stations_with(read.values, np.isfinite(read.values.value)):
                best[station] = max(best[station], merits[-1])
        for read, merit in zip(reads, merits, strict=True):
            if beaten := [n for n, station in enumerate(read.values.ids) if best[station] > merit]:
                read.values.value[np.isin(read.values.owner, beaten)] = np.nan
                read.values.skipped.append(
                    "values that another file has checked, or at a more suitable step."
                )
        return reads

    def _deliver(self, reads: list[_Read]) -> None:
        by_heading = all(self._is_asked_as_written(read.variable) for read in reads)
        is_plain = not self.options.value_column and all(read.values.is_only_column for read in reads)
        units = {
            read.values.units or read.variable.units for read in reads if np.isfinite(read.values.value).any()
        }
        as_written = (by_heading or is_plain) and len(units) < 2
        pairs = {pair for read in reads for pair in read.values.known_as.items()}
        names = dict(pairs)
        is_one_to_one = len(set(names.values())) == len(pairs)
        if (by_heading or is_plain) and is_one_to_one and not self.options.station_column:
            self._renamed |= names
        for read in reads:
            if read.values.places is not None:
                self._places.append((read.plan.table.name, read.values.places))
            if not self.only_stations:
                self.series.append(self._series(read, as_written))

    def _series(self, read: _Read, as_written: bool) -> Series:
        values, variable, table = read.values, read.variable, read.plan.table
        units, value = values.units or variable.units, values.value
        value[np.isin(value, [read_cell(code)[1] for code in self.options.missing])] = np.nan
        if not np.isfinite(value).any():
            units, values.assumed = "", []
        what = f"the format is {read.title}, with the {variable.name} in {variable.column!r}"
        if units in CONVERSIONS and as_written:
            what += f", kept in {units}. Set value_column to {variable.name!r} for {CONVERSIONS[units][0]}"
        elif units in CONVERSIONS:
            what += f", converted from {units} to {CONVERSIONS[units][0]}"
            units, value = CONVERSIONS[units][0], CONVERSIONS[units][1](value)
        for remark in (f"{what}.", *values.assumed):
            self.report.assume(remark, table.name)
        for remark in values.skipped:
            self.report.leave_out(remark, table.name)
        known, dated = np.isfinite(value), ~np.isnat(values.time)
        if (lost := int((known & ~dated).sum())) > known.sum() / 2:
            raise InputError(
                f"{table.name}: the dates are not as {read.title} writes them. Download it again."
            )
        if lost:
            self.report.suspect(
                f"{counted(lost, 'value')} with no date that exists could not be used.", table.name
            )
        known &= dated
        if "" in values.ids and (values.owner[known] == values.ids.index("")).any():
            raise InputError(f"{table.name} has values that name no station. Fill it in.")
        read.plan.kind, read.plan.value, table.rows_in_file = (
            "records",
            table.find(variable.column),
            len(value),
        )
        table.variables += [self.options.value_column] if self.options.value_column else []
        flags = {FAILED: values.failed, ACCUMULATED: values.accumulated}
        recorded = _stations_with(values, dated)  # and not the footnotes
        return Series(
            read.plan,
            [self._renamed.get(station, station) if station in recorded else "" for station in values.ids],
            values.owner[known],
            value[known],
            None,
            values.time[known],
            units,
            named_after_file=False,
            adds_up=variable.name in AMOUNTS,
            flags={reason: mask[known] for reason, mask in flags.items() if mask is not None and mask.any()},
        )


def _stations_with(values: Values, rows: Mask) -> set[str]:
    counts = np.bincount(values.owner[rows], minlength=len(values.ids))
    return {station for station, count in zip(values.ids, counts, strict=True) if count}


def _preview(file: Format, variables: list[Variable]) -> Plan:
    sheet, width = file.sheet, len(file.sheet.headings)
    lexicon, index = Lexicon.of(
        [cell for row in sheet.first_rows[:8] for cell in (row + [""] * width)[:width]]
    )
    cells = index.reshape(-1, width)
    headings = [heading or f"column {n + 1}" for n, heading in enumerate(sheet.headings)]
    table = Table(sheet.text.name, headings, cells, lexicon, np.arange(len(cells), dtype=np.int32))
    table.variables = list(dict.fromkeys(variable.name for variable in variables))
    return Plan(table)


def _plain_id(station: str) -> str:
    return station.removeprefix("GHCND:").lstrip("0")


def _with_one_height(frame: pd.DataFrame, found: list[tuple[str, pd.DataFrame]]) -> pd.DataFrame:
    """The height keeps the service's heading, unless several services call it differently."""
    heights = {other.columns[-1] for _, other in found[:: 1 + len(found) // 50]} - {"lon", "lat", "name"}
    is_height = frame.columns[-1] in heights
    return frame.rename(columns={frame.columns[-1]: "elevation"}) if is_height and len(heights) > 1 else frame
