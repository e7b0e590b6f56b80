"""Columns as numbers: decimal marks, missing codes, and degrees with minutes and seconds."""

import re

import numpy as np
from numpy.typing import NDArray

from condsim.core.checks import Floats
from condsim.core.errors import InputError
from condsim.core.wording import some
from condsim.reading.bounds import Observation, read_observation, split_bounds
from condsim.reading.options import FIXED_CHOICES, AmbiguityError, ReadOptions
from condsim.reading.report import Report
from condsim.reading.tables.angles import counts_south_or_west, read_angle
from condsim.reading.tables.cells import Kind, read_cell
from condsim.reading.tables.gap_codes import NEGATIVE_CODES, could_be_codes, judge_codes
from condsim.reading.tables.table import Table

_WORDS = (Kind.TEXT, Kind.DATE, Kind.PLACE)


def read_values(table: Table, columns: list[int], options: ReadOptions, report: Report) -> Floats:
    """The measurements in `columns`, with NaN for gaps. A cell that is no number is an error."""
    cells, present, numbers = _look_up(table, columns, options, report)
    kinds, texts = table.lexicon.kinds[present], table.lexicon.texts[present]
    worded = present[np.isin(kinds, (*_WORDS, Kind.ANNOTATED)) & ~np.isin(texts, options.missing)]
    if limits := _limits_among(worded, cells, table, columns):
        _read_limits(numbers, limits, table, columns, options, report)
    flagged = (kinds == Kind.ANNOTATED) & np.isfinite(numbers[present]) & ~np.isin(present, limits)
    if (annotated := texts[flagged]).size:
        shown = some(map(repr, annotated), 3)
        report.assume(f"flags and units beside numbers are ignored, and a trace is 0: {shown}.", table.name)
    if bracketed := [text for text in annotated if text.startswith("(")]:
        report.suspect(
            f"numbers in brackets are read as estimates, not as negative: {some(bracketed, 3)}.", table.name
        )
    _blank_gaps(numbers, present, cells, table, options, report)
    _doubt_lone_negative(numbers, present, cells, table, report)
    return numbers[cells]


def _limits_among(
    worded: NDArray[np.intp], cells: NDArray[np.int32], table: Table, columns: list[int]
) -> list[int]:
    """Which of these entries are like '>150'. Any other that is no number is an error."""
    texts = table.lexicon.texts
    bounds = {entry: sides for entry in worded.tolist() if (sides := split_bounds(texts[entry]))}
    limits = [entry for entry, sides in bounds.items() if "" in sides]
    if (unreadable := np.setdiff1d(worded[np.isin(table.lexicon.kinds[worded], _WORDS)], limits)).size:
        row, column = np.argwhere(np.isin(cells, unreadable))[0]
        first = cells[row, column]
        fault = "a range, which only an event may hold" if first in bounds else "not a number"
        raise AmbiguityError(
            f"{table.place(row, columns[column])}: {texts[first][:40]!r} is {fault}. "
            "Correct it, or declare it a code for a missing value.",
            "missing",
            [texts[first], *texts[unreadable[:10].astype(np.intp)]],
        )
    return limits


def read_bounds(
    table: Table, columns: list[int], entries: list[int], options: ReadOptions
) -> dict[int, Observation]:
    """The lexicon's `entries`, which are bounds, with the decimal mark of the columns that they stand in."""
    cells, texts = table.cells[:, columns], table.lexicon.texts
    sides = {entry: [read_cell(side)[0] for side in split_bounds(texts[entry]) or ()] for entry in entries}
    kinds = np.concatenate([np.unique(table.lexicon.kinds[cells]), *sides.values()])
    found = {}
    for entry, own in sides.items():
        mark = "," if Kind.COMMA_OR_GROUP in own else "."
        decimal = options.decimal or _decimal_mark(table, kinds, mark)
        try:
            if decimal is None and Kind.POINT_OR_GROUP in own:
                raise InputError(
                    f"In {texts[entry]!r} the point could mark decimals or thousands. Set decimal."
                )
            found[entry] = read_observation(texts[entry], decimal)
        except InputError as error:
            row, column = np.argwhere(cells == entry)[0]
            raise InputError(f"{table.place(row, columns[column])}: {error}") from None
    return found


def _read_limits(
    numbers: Floats,
    entries: list[int],
    table: Table,
    columns: list[int],
    options: ReadOptions,
    report: Report,
) -> None:
    """Records cannot hold '>150', and the limit is nearer the truth than a gap would be."""
    cells, doubtful = table.cells[:, columns], []
    largest = np.nanmax(numbers[cells], initial=0)
    for entry, (_, lower, upper) in read_bounds(table, columns, entries, options).items():
        numbers[entry] = np.fmax(lower, upper)
        # '<0.1' is how some services write a trace of rain, which is never a maximum.
        is_trace = 0 < upper <= min(1, largest / 5) and not options.minima
        if is_trace:
            report.assume(f"a trace such as {table.lexicon.texts[entry]!r} counts as its limit.", table.name)
        else:
            doubtful.append(entry)
    if doubtful:
        row, column = np.argwhere(np.isin(cells, doubtful))[0]
        report.suspect(
            f"Records cannot hold bounds, so {some(map(repr, table.lexicon.texts[doubtful]), 3)} count as "
            f"the limits themselves, first in {table.place(row, columns[column])}. "
            "To leave them out, set missing."
        )


def _doubt_lone_negative(
    numbers: Floats, present: NDArray[np.intp], cells: NDArray[np.int32], table: Table, report: Report
) -> None:
    """-1 may be a gap, a trace or a frost, so it is kept. A frost is seldom the only one, again and again."""
    negative = present[numbers[present] < 0]
    if len(negative) == 1 and len(present) > 10 and (count := int((cells == negative[0]).sum())) > 2:
        report.suspect(
            f"{numbers[negative[0]]:g} is the only negative value, {count:,} times, and is kept. "
            "If it stands for a gap, set missing.",
            table.name,
        )


def read_covariate(table: Table, column: int, options: ReadOptions, report: Report) -> Floats:
    cells, present, numbers = _look_up(table, [column], options, report)
    _blank_gaps(numbers, present, cells, table, options, report, measured=False)
    if bounds := [text for text in table.lexicon.texts[present] if text.startswith(("<", ">"))]:
        report.suspect(
            f"column {table.columns[column]!r} has bounds, read as values: {some(bounds, 3)}.", table.name
        )
    if (words := present[np.isin(table.lexicon.kinds[present], _WORDS)]).size:
        shown = some(map(repr, table.lexicon.texts[words]), 3)
        report.suspect(f"column {table.columns[column]!r} is left blank where it says {shown}.", table.name)
    return numbers[cells[:, 0]]


def read_coordinate(table: Table, column: int, options: ReadOptions, report: Report) -> Floats:
    """Like `read_values`, but -99.9 is a longitude, and 46°47'33"N is understood."""
    cells, present, numbers = _look_up(table, [column], options, report)
    heading = table.columns[column]
    for entry in present[np.isin(table.lexicon.kinds[present], (*_WORDS, Kind.ANNOTATED))]:
        text = table.lexicon.texts[entry]
        if text in options.missing:
            continue
        angle = read_angle(text, heading)
        if angle is not None:
            numbers[entry] = angle
            report.assume("degrees, minutes, seconds and compass letters became decimal degrees.", table.name)
        elif not re.fullmatch(r"[-+\d.,]+ ?k?m", text):
            raise InputError(
                f"{table.place(int(np.argmax(cells[:, 0] == entry)), column)}: "
                f"{text[:40]!r} is not a coordinate. "
                "Write a number, or degrees such as 46°47'33\"N."
            )
    codes = [code for code in NEGATIVE_CODES if code <= -999]
    _blank_codes(numbers, present[np.isin(numbers[present], codes)], table, report)
    if (
        table.roles[column] in ("lon", "lat")
        and counts_south_or_west(heading)
        and not (numbers[present] < 0).any()
    ):
        report.assume(f"{heading!r} counts degrees south or west.", table.name)
        numbers = -numbers
    return numbers[cells[:, 0]]


def _look_up(
    table: Table, columns: list[int], options: ReadOptions, report: Report
) -> tuple[NDArray[np.int32], NDArray[np.intp], Floats]:
    """The cells, the lexicon's entries that occur in them, and each entry's number."""
    cells = table.cells[:, columns]
    occurs = np.zeros(len(table.lexicon.texts), bool)
    occurs[cells] = True
    present = np.flatnonzero(occurs)
    kinds, numbers = table.lexicon.kinds[present], table.lexicon.numbers.copy()
    for unclear, mark in ((Kind.POINT_OR_GROUP, "."), (Kind.COMMA_OR_GROUP, ",")):
        entries = present[kinds == unclear]
        if not entries.size or (table.typed and mark == "." and not _writes_commas(table)):
            continue
        is_angle = table.roles[columns[0]] in ("lon", "lat")
        decimal = options.decimal or (mark if is_angle else _decimal_mark(table, kinds, mark))
        if decimal is None:
            row, column = np.argwhere(cells == entries[0])[0]
            raise AmbiguityError(
                f"{table.place(row, columns[column])}: in {table.lexicon.texts[entries[0]]!r} the {mark!r} "
                "could mark decimals or thousands.",
                "decimal",
                FIXED_CHOICES["decimal"],
            )
        if decimal != mark:
            numbers[entries] = np.round(numbers[entries] * 1000)
            report.assume(f"{mark!r} separates thousands.", table.name)
    if (kinds == Kind.COMMA).any():
        report.assume("the decimal mark is a comma.", table.name)
    if options.missing:
        # '>150' or 'T' stands only for itself, and not for every 150 or 0.
        codes = [number for kind, number in map(read_cell, options.missing) if kind >= Kind.WHOLE]
        _blank_codes(numbers, present[np.isin(numbers[present], codes)], table, report)
        numbers[present[np.isin(table.lexicon.texts[present], options.missing)]] = np.nan
    return cells, present, numbers


def _writes_commas(table: Table) -> bool:
    return bool((table.lexicon.kinds == Kind.COMMA).any() and not (table.lexicon.kinds == Kind.POINT).any())


def _decimal_mark(table: Table, kinds: NDArray[np.int8], mark: str) -> str | None:
    """What the other numbers of these columns, or else of the file, use."""
    if table.typed and mark == ".":
        return None  # beside text with decimal commas, 1.028 may be text too, or a stored number
    for evidence in (kinds, table.lexicon.kinds):
        point, comma = (evidence == Kind.POINT).any(), (evidence == Kind.COMMA).any()
        if point != comma and not (table.typed and point):
            return "." if point else ","
        if point and comma:
            return None
    # Semicolons suggest a continental spreadsheet, where 1.878 beside 316 is in thousands.
    continental = table.delimiter == ";" and (kinds == Kind.WHOLE).any()
    return "." if mark == "." and not continental else None


def _blank_gaps(
    numbers: Floats,
    present: NDArray[np.intp],
    cells: NDArray[np.int32],
    table: Table,
    options: ReadOptions,
    report: Report,
    measured: bool = True,
) -> None:
    """A user who declares NA to be the code says that a doubtful number is a value."""
    is_settled = "NA" in options.missing
    known = present[np.isfinite(numbers[present])]
    if not could_be_codes(numbers[known]).any():
        return
    distinct, index = np.unique(numbers[known], return_inverse=True)
    counts = np.bincount(index, np.bincount(cells.ravel())[known]).astype(np.intp)
    for code, (is_gap, is_sure) in judge_codes(distinct, counts, measured).items():
        if is_gap and (is_sure or not is_settled):
            _blank_codes(numbers, known[numbers[known] == code], table, report)
        if not (is_sure or is_settled):
            report.suspect(
                f"{code:.10g} could be a value or a code for a gap, and is taken for "
                + (
                    "a gap. To keep it, set missing to NA."
                    if is_gap
                    else "a value. If it is a code, set missing."
                ),
                table.name,
            )


def _blank_codes(numbers: Floats, entries: NDArray[np.intp], table: Table, report: Report) -> None:
    for code in np.unique(numbers[entries]):
        report.assume(f"{code:.10g} stands for a missing value.", table.name)
    numbers[entries] = np.nan
