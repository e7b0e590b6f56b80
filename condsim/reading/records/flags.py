"""Values that are marked as unsound or as totals of several steps, and so must not become maxima."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from condsim.core.wording import counted, some
from condsim.reading.options import ReadOptions
from condsim.reading.records.observations import Observations
from condsim.reading.records.plan import Plan
from condsim.reading.records.seasons import Season
from condsim.reading.report import Report
from condsim.reading.tables.cells import Kind
from condsim.reading.tables.table import Table
from condsim.reading.tables.vocabulary import fold, without_units

Flags = dict[str, NDArray[np.bool_]]

FAILED = "flagged as suspect by a quality check"
ACCUMULATED = "accumulated over several days or steps"
UNEXPLAINED = "unexplained"  # these are kept

_RARE = 0.05  # of the values, for a flag that marks exceptions
_FAILED = re.compile(
    r"(?i)(?<!not )(?<!non-)\b(?:suspe[ck]t|suspic|sospech|bad\b|fail|invalid|reject|erron|error|wrong|doubt|"
    r"dubious|question|douteu|duvid|dudos|dubbi|fehlerhaft|zweifel|ung[uü]ltig|verdacht)"
)
_ACCUMULATED = re.compile(r"(?i)\b(?:ac+umul|accum|acc\b|cumul|multi.?day|aggregat|sammel)")
_HARMLESS = re.compile(r"(?i)ok|good|valid(?:ated)?|pass(?:ed)?|checked|approved|verified|t|trace")
_LENGTH = re.compile(
    r"(?i)period|accum|acumul|(?:day|hour)s?[ _]?(?:cnt|count)|^(?:n|no|num(?:ber)?)?[ ._]*(?:of[ _])?days$|^dapr$"
)


def find_flags(plan: Plan, columns: list[int], values: NDArray[np.float64], is_series: bool) -> Flags:
    """Masks shaped like `values`, from the columns beside them and from marks in their own cells."""
    table, known = plan.table, np.isfinite(values)
    found: Flags = defaultdict(lambda: np.zeros(values.shape, bool))
    for position, column in enumerate(columns):
        for flag in _flag_columns(plan, column, len(columns)):
            index, texts = table.distinct(flag)
            shares = np.bincount(index, known[:, position], len(texts)) / max(1, known[:, position].sum())
            meanings = np.array([_meaning(*entry, is_series) for entry in zip(texts, shares, strict=True)])
            for meaning in set(meanings) - {""}:
                found[str(meaning)][:, position] |= (meanings == meaning)[index]
    if is_series and len(columns) == 1:
        for column in (column for column in plan.spare() if counts_steps(table, column)):
            found[ACCUMULATED][:, 0] |= table.lexicon.numbers[table.cells[:, column]] > 1
    if (
        is_series
        and (is_marked := (table.lexicon.kinds == Kind.ANNOTATED) & (table.lexicon.numbers != 0)).any()
    ):
        marked = is_marked[table.cells[:, columns]]
        found[UNEXPLAINED] |= marked & (marked.sum() < _RARE * known.sum())
    return {reason: mask for reason, mask in found.items() if mask.any()}


def counts_steps(table: Table, column: int) -> bool:
    """A column that says over how many days or steps each value was gathered: nearly always one."""
    if not _LENGTH.search(table.columns[column]) or table.content[column] != "numbers":
        return False
    numbers = table.lexicon.numbers[table.cells[:, column]]
    given = numbers[numbers > 0]
    is_usually_one = np.sum(given == 1) > len(given) / 2 or len(given) < _RARE * len(numbers)
    return bool(is_usually_one and not (given % 1).any())


def _flag_columns(plan: Plan, column: int, siblings: int) -> list[int]:
    """Those named after the column, or else next to it, or else the only one in a table of one variable."""
    table = plan.table
    flags = [c for c, role in enumerate(table.roles) if role == "flag"]
    word = fold(without_units(table.columns[column]))
    if not flags:
        return []
    named = [c for c in flags if re.search(rf"^{word}(?!\d)|(?<!\d){word}$", fold(table.columns[c]))]
    if named or column + 1 in flags or siblings > 1:
        return named or [c for c in flags if c == column + 1]
    others = [fold(without_units(table.columns[c])) for c in plan.measurements()]
    return [
        c for c in flags if not any(len(other) > 1 and other in fold(table.columns[c]) for other in others)
    ]


def _meaning(text: str, share: float, is_series: bool) -> str:
    if _FAILED.search(text):
        return FAILED
    if _ACCUMULATED.search(text) and share < 0.5:
        return ACCUMULATED
    return UNEXPLAINED if is_series and text and share < _RARE and not _HARMLESS.fullmatch(text) else ""


class Flagged:
    """Sets flagged values aside, and later says which of them would have been maxima."""

    def __init__(self, options: ReadOptions) -> None:
        self._season, self._sign = Season.parse(options.season), -1 if options.minima else 1
        self._aside: dict[str, list[Observations]] = defaultdict(list)

    def sound(self, part: Observations, flags: Flags, is_dated: bool) -> NDArray[np.bool_]:
        """Which values to keep."""
        keep = part.station >= 0
        for reason, mask in flags.items():
            aside = part.take(mask & keep)
            if is_dated:
                years, inside = self._season.blocks(aside.key.view("datetime64[s]"))
                aside = Observations(aside.station, years, aside.value).take(inside)
            self._aside[reason].append(aside)
            keep = keep if reason == UNEXPLAINED else keep & ~mask
        return keep

    def describe(self, maxima: Observations, ids: list[str], report: Report) -> None:
        if not self._aside:
            return
        kept = pd.Series(self._sign * maxima.value, pd.MultiIndex.from_arrays([maxima.station, maxima.key]))
        for reason, parts in self._aside.items():
            aside = Observations.join(parts)
            values = pd.Series(self._sign * aside.value).groupby([aside.station, aside.key]).max()
            excess = values - kept.reindex(values.index)
            notable = values[excess == 0 if reason == UNEXPLAINED else excess > 0].sort_values(
                ascending=False
            )
            cases = some(f"{ids[s]} in {year} ({self._sign * v:.10g})" for (s, year), v in notable.items())
            if reason == UNEXPLAINED:
                if cases:
                    report.suspect(
                        f"These extremes carry an unusual flag, and are kept: {cases}. If it marks a failed "
                        "quality check or a multi-day total, blank those values."
                    )
            elif len(aside.value):
                report.leave_out(f"{counted(len(aside.value), 'value')} {reason}.")
                if cases:
                    report.suspect(f"Values {reason} are left out, and would have been extremes: {cases}.")
