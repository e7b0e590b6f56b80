"""Recognising one station under its several spellings."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import PurePosixPath

import numpy as np

from condsim.reading.records.plan import Plan
from condsim.reading.records.station_lists import StationList
from condsim.reading.tables.table import Table
from condsim.reading.tables.vocabulary import fold, role_of, without_units

Hits = dict[int, int]  # a row in each list that has the station


def spelling(label: str) -> str:
    """'01078', '1078' and '1078.0' agree, as do 'Zürich-Fluntern' and 'ZUERICH FLUNTERN'."""
    if match := re.fullmatch(r"0*(\d+)(?:[.,]0)?", label):
        return match[1]
    return fold(re.sub(r"(?<=\d)[\W_]+(?=\d)", "sep", label))


class Matcher:
    """Finds a label in station lists: as an id, as another spelling of one, or as a name."""

    def __init__(self, lists: list[StationList]) -> None:
        self._tiers: list[dict[str, dict[int, set[int]]]] = [
            defaultdict(lambda: defaultdict(set)) for _ in range(3)
        ]
        self.lists = lists
        self.ambiguous: set[str] = set()
        for number, stations in enumerate(lists):
            for row, label in enumerate(stations.ids):
                self._tiers[0][label][number].add(row)
                self._tiers[1][spelling(label)][number].add(row)
            for names in stations.aliases:
                for row, name in enumerate(names):
                    self._tiers[2][spelling(name)][number].add(row)

    def find(self, label: str) -> Hits:
        for variant in _variants(label):
            if hits := self._look_up(variant, label):
                return hits
        # 'Basel (1078)' or '1078 Basel', where the two halves agree.
        for gap in list(re.finditer(r"[\W_]+", label))[:8]:
            hits = self._look_up(label[: gap.start()], label)
            if hits and hits == self._look_up(label[gap.end() :].rstrip(")]"), label):
                return hits
        return {}

    def find_own(self, label: str, plan: Plan) -> Hits:
        """A gauge that has its own coordinates is not another file's gauge that merely has its label for a name."""
        hits = self.find(label)
        own = next((number for number in hits if self.lists[number].owner is plan), None)
        if own is None:
            return hits
        place = self.lists[own].written_place(hits[own])
        return {
            number: row
            for number, row in hits.items()
            if (other := self.lists[number]).owner is None
            or other.ids[row] == label
            or not (np.abs(other.written_place(row) - place) > 0.02).any()
        }

    def find_lone(self, table: Table) -> Hits:
        """The station of a table with no column of stations: named above it, or by its file."""
        named = (self.find(table.about[role]) for role in ("station", "name") if role in table.about)
        hits = next(filter(None, named), {})
        return hits or (
            {} if table.is_part and "year" not in table.about else self._find_in_file_name(table.name)
        )

    def _find_in_file_name(self, name: str) -> Hits:
        """The station that the longest run of words in a file's name, or else its folder's, identifies."""
        path = PurePosixPath(name)
        for part in (
            path.name.removesuffix(path.suffix if path.suffix[1:].isalpha() else ""),
            path.parent.stem,
        ):
            words = re.findall(r"[^\W_]+", part)[:12]
            runs = [
                [" ".join(words[n : n + k]) for n in range(len(words) - k + 1)]
                for k in range(len(words), 0, -1)
            ]
            for phrases in (*runs, re.findall(r"\d+", part)):
                found = [hits for phrase in phrases if (hits := self._look_up(phrase, name))]
                if found:
                    return found[0] if all(hits == found[0] for hits in found) else {}
        return {}

    def _look_up(self, text: str, label: str) -> Hits:
        rows: dict[int, set[int]] = {}
        for tier, key in zip(self._tiers, (text, spelling(text), spelling(text)), strict=True):
            rows = tier.get(key, {}) | rows if key else rows
        if any(len(found) > 1 for found in rows.values()):
            self.ambiguous.add(label)
        return {number: min(found) for number, found in rows.items() if len(found) == 1}


def _variants(label: str) -> Iterator[str]:
    """The label, then without a unit, then without a prefix such as R's 'X', then an id in brackets."""
    yield label
    yield (bare := without_units(label))
    if (match := re.fullmatch(r"([^\W\d_]+)[\W_]*(\d.*)", bare)) and (
        match[1] == "X" or role_of(match[1]) in ("station", "value")
    ):
        yield match[2]
    if match := re.fullmatch(r"[^\W\d_]+:(.+)|.+[(\[](\w*\d{3}\w*)[)\]]", bare):
        yield match[1] or match[2]
