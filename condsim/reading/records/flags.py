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
_MOST_MARKED = 0.2  # with more, a 1 may count days, or a no mean not yet checked
_FAILED = re.compile(
    r"(?i)\b(?:suspe[ck]t|suspic|sospech|sospett|suspeit|bad\b|fail|invalid|reject|erron|error|wrong|doubt|"
    r"dubious|question|douteu|duvid|dudos|dubbi|fehlerhaft|zweifel|ung[uü]ltig|verd[aä]cht|unreliab|implausib|"
    r"unplausib|incorrect|faulty|mauvais|rejet|rechaz|(?:not|non|no|nicht)[ -](?:valid[eo]?|ok|passed|plausib\w+)\b)"
)
_ACCUMULATED = re.compile(
    r"(?i)\b(?:ac+umul|accum|akkumul|acc\b|[ck]umul(?!o|us)|multi.?day|aggregat|sammel|mehrtages|"
    r"(?:[2-9]|two|three|four)[ -]?days?'? (?:total|sum)|"
    r"(?:total|sum\w*|somme)\D{1,8}[2-9] ?(?:days|tage|jours|d[ií]as))"
)
_DENIED = re.compile(
    r"(?i)\b(?:no|not|non|without|sans|pas|sin|sem|nicht|keine?|ohne)[ -](?!valid|ok|pass|plaus)\w+|\w+[ -]free"
)
_HARMLESS = re.compile(r"(?i)ok|good|valid(?:ated)?|pass(?:ed)?|checked|approved|verified|t|trace")
_SOUND = re.compile(r"(?i)\b(?:valid[eo]?|pass(?:ed)?|ok|good|g[uü]ltig|plausib\w+)\b")
_YES = set(map(fold, ("1", "true", "yes", "y", "ja", "oui", "si", "sim")))
_NO = set(map(fold, ("0", "false", "no", "n", "nein", "non", "não")))
_CODES = re.compile(r"(?i)q[cf]?|q.?code|ind(?:ic\w+)?|marks?|valid\w*|check\w*|grade")
_REMARKS = re.compile(
    r"(?i)remar[kq]|comm?ent|\bnot[ae]s?\b|(?:be|an|op)merk|hinweis|observa[cç]|osservaz|uwag"
)
_DAYS = r"(?:days|tage|jours|d[ií]as|giorni|dagen|dager|dagar)"
_LENGTH = re.compile(
    r"(?i)period|accum|acumul|(?:day|hour)s?[ _]?(?:cnt|count)|^dapr$|"
    rf"^(?:n|nb|no|num(?:ber)?|anzahl)?[ ._]*(?:(?:of|de)[ _])?{_DAYS}$"
)
_PERHAPS_LENGTH = re.compile(rf"(?i){_DAYS}|hours|stunden|dura[tcçz]|dur[eé]e|dauer|span|interval|length")
_ONE_STEP = (1, 24, 60, 1440)  # in days, hours or minutes


def find_flags(plan: Plan, columns: list[int], values: NDArray[np.float64], is_series: bool) -> Flags:
    """Masks shaped like `values`, from the columns beside them and from marks in their own cells."""
    table, known = plan.table, np.isfinite(values)
    found: Flags = defaultdict(lambda: np.zeros(values.shape, bool))
    spare = sorted(set(plan.spare()) - set(columns))
    flags = [column for column in spare if _is_flag(table, column)]
    remarks = [
        column
        for column in (spare if len(columns) == 1 else [])
        if _REMARKS.search(table.columns[column]) and column not in flags
    ]
    for position, column in enumerate(columns):
        for flag in _flag_columns(plan, flags, column, len(columns)) + remarks:
            index, texts = table.distinct(flag)
            shares = np.bincount(index, known[:, position], len(texts)) / max(1, known[:, position].sum())
            entries = zip(_spelt_out(table.columns[flag], texts, shares), shares, strict=True)
            meanings = np.array(
                [_remark_meaning(*entry) if flag in remarks else _meaning(*entry) for entry in entries]
            )
            for meaning in set(meanings) - {"", "" if is_series else UNEXPLAINED}:
                found[str(meaning)][:, position] |= (meanings == meaning)[index]
    if is_series and len(columns) == 1:
        for column in spare:
            if step := _one_step(table, column):
                # A day has 25 hours when the clocks change.
                found[ACCUMULATED][:, 0] |= table.lexicon.numbers[table.cells[:, column]] > 1.4 * step
    if (
        is_series
        and (is_marked := (table.lexicon.kinds == Kind.ANNOTATED) & (table.lexicon.numbers != 0)).any()
    ):
        marked = is_marked[table.cells[:, columns]]
        found[UNEXPLAINED] |= marked & (marked.sum() < _RARE * known.sum())
    return {reason: mask for reason, mask in found.items() if mask.any()}


def describes_values(table: Table, column: int) -> bool:
    """A column of flags or of the lengths of periods, which measures nothing itself."""
    return _is_flag(table, column) or _one_step(table, column) > 0


def _one_step(table: Table, column: int) -> int:
    """The usual entry of a column that says over how long each value was gathered, and 0 for any other."""
    is_sure = _LENGTH.search(table.columns[column])
    if not (is_sure or _PERHAPS_LENGTH.search(table.columns[column])) or table.content[column] != "numbers":
        return 0
    numbers = table.lexicon.numbers[table.cells[:, column]]
    given = numbers[numbers > 0]
    if (given % 1).any():
        return 0
    least = len(given) / 2 if is_sure else 0.9 * np.sum(numbers >= 0)
    if not is_sure and len(given) < len(numbers) / 2:
        return 0
    usual = next((step for step in _ONE_STEP if np.sum(given == step) > least), 0)
    return usual or int(len(given) < _RARE * len(numbers))


def _is_flag(table: Table, column: int) -> bool:
    """'QC' may be Quebec and 'error' a measurement's, so such headings count only over a few short codes."""
    if table.roles[column] == "flag":
        return True
    heading = table.columns[column].replace("_", " ")
    says = any(pattern.search(heading) for pattern in (_FAILED, _ACCUMULATED, _SOUND))
    if (
        not (says or _CODES.fullmatch(heading))
        or _PERHAPS_LENGTH.search(heading)
        or "period" in heading.lower()
    ):
        return False
    texts = table.examples(column)
    is_coded = table.content[column] == "text" or all(text.isdigit() and len(text) == 1 for text in texts)
    return is_coded and 0 < len(texts) <= min(6, len(table) / 5) and table.roles[column] != "station"


def _spelt_out(heading: str, texts: list[str], shares: NDArray[np.float64]) -> list[str]:
    """Yes and no take their meaning from the heading: 'valid', 'suspect' or 'is_accumulated'."""
    heading, answers = heading.replace("_", " "), list(map(fold, texts))
    if not set(answers) <= _YES | _NO | {"", "na"}:
        return texts
    if _FAILED.search(heading) or _ACCUMULATED.search(heading):
        words = [heading if answer in _YES else "" for answer in answers]
    else:
        words = ["failed" if answer in _NO and _SOUND.search(heading) else "" for answer in answers]
    return words if 0 < shares @ np.array(list(map(bool, words))) < _MOST_MARKED else texts


def _flag_columns(plan: Plan, flags: list[int], column: int, siblings: int) -> list[int]:
    """Those named after the column, or else next to it, or else the only one in a table of one variable."""
    table = plan.table
    word = fold(without_units(table.columns[column]))
    if not flags:
        return []
    named = [c for c in flags if re.search(rf"^{word}(?!\d)|(?<!\d){word}$", fold(table.columns[c]))]
    if named or column + 1 in flags or siblings > 1:
        return named or [c for c in flags if c == column + 1]
    others = [fold(without_units(table.columns[c])) for c in plan.measurements() if c not in flags]
    return [
        c for c in flags if not any(len(other) > 1 and other in fold(table.columns[c]) for other in others)
    ]


def _meaning(text: str, share: float) -> str:
    said = _DENIED.sub("", text.replace("_", " "))
    if _FAILED.search(said):
        return FAILED
    if _ACCUMULATED.search(said) and share < 0.5:
        return ACCUMULATED
    return UNEXPLAINED if said.strip() and share < _RARE and not _HARMLESS.fullmatch(text) else ""


def _remark_meaning(text: str, share: float) -> str:
    """Most remarks are about the weather, and a sentence with 'error' in it may say that one was mended."""
    meaning = _meaning(text, share)
    if meaning == FAILED and len(text.split()) > 1:
        return UNEXPLAINED
    return "" if meaning == UNEXPLAINED else meaning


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
