"""How far apart its dates are tells what a series is. A gauge may change from one step to another."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from condsim.reading.records.observations import Observations
from condsim.reading.records.seasons import Season
from condsim.reading.tables.dates import Times

DAY = 86400
_ANNUAL_GAP = 200 * DAY
_FEWEST_GAPS = 5  # to judge a station by its own dates
_FEWEST_IN_BLOCK = 24  # to judge one of its years


@dataclass(frozen=True)
class Step:
    name: str
    seconds: float

    @classmethod
    def of(cls, gaps: NDArray[np.int64]) -> "Step":
        usual = float(np.sort(gaps)[(len(gaps) - 1) // 2]) if len(gaps) else np.inf
        if usual >= _ANNUAL_GAP:
            return cls("annual", usual)
        if 0.9 * DAY <= usual <= 1.1 * DAY:
            return cls("daily", DAY)
        if np.mean(np.abs(gaps - usual) <= 0.12 * usual) < 0.5:
            return cls("irregular", usual)
        if 28 * DAY <= usual <= 31 * DAY:
            return cls("monthly", usual)
        length, unit = next(
            (size, name)
            for size, name in ((DAY, "day"), (3600, "hour"), (60, "minute"), (1, "second"))
            if usual >= size
        )
        return cls("hourly" if usual == 3600 else f"{usual / length:.3g}-{unit}", usual)

    @property
    def is_fine(self) -> bool:
        """Whether the values come regularly, and at least daily."""
        return self.name != "irregular" and self.seconds <= DAY

    def slots(self, seconds: NDArray[np.int64]) -> NDArray[np.int64]:
        """The number of the step in which each time lies. Times that are a little off still count."""
        if self.name == "daily":
            return seconds // DAY
        if self.name == "monthly":
            return seconds.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
        if not self.is_fine:
            return np.arange(len(seconds))
        length = int(self.seconds)
        return (seconds - seconds[0] + length // 2) // length

    def coverage(self, counts: NDArray, years: NDArray, season: Season) -> NDArray[np.float64]:
        if self.name in ("annual", "irregular"):
            return np.ones(len(years))
        expected = season.months if self.name == "monthly" else season.days(years) * DAY // self.seconds
        return np.minimum(1.0, counts / np.maximum(1, expected))


@dataclass(frozen=True)
class Spell:
    """One station's values over whole blocks in which its step stays the same."""

    station: int
    seconds: NDArray[np.int64]  # since 1970, rising
    values: NDArray[np.float64]
    step: Step

    @property
    def times(self) -> Times:
        return self.seconds.view("datetime64[s]")


def split_spells(series: Observations, season: Season) -> list[Spell]:
    """`series` is sorted by station and time, without repeats."""
    edges = [0, *(np.flatnonzero(series.station[1:] != series.station[:-1]) + 1), len(series.key)]
    rows = np.arange(0, len(series.key) - 1, 1 + len(series.key) // 10**6 * 2)
    rows = rows[series.station[rows] == series.station[rows + 1]]
    gaps = series.key[rows + 1] - series.key[rows]
    once_a_year = len(gaps) < 1000 and not repeats_a_block(series, Season())
    common = Step("annual", np.inf) if once_a_year else Step.of(gaps)
    spells: list[Spell] = []
    for start, stop in pairwise(edges):
        seconds = series.key[start:stop]
        step = Step.of(np.diff(seconds)) if stop - start > _FEWEST_GAPS else common
        # Among daily stations, one with scattered dates is a daily station with many gaps.
        step = common if step.name == "irregular" and common.name != "annual" else step
        spells += _by_step(Spell(int(series.station[start]), seconds, series.value[start:stop], step), season)
    return spells


def repeats_a_block(series: Observations, season: Season) -> bool:
    years, _ = season.blocks(series.key.astype("datetime64[s]"))
    return bool(((np.diff(years) == 0) & (np.diff(series.station) == 0)).any())


def _by_step(whole: Spell, season: Season) -> Iterator[Spell]:
    """A year of finer values, or of daily ones among finer, has a step of its own. Others just have gaps."""
    gaps, usual = np.diff(whole.seconds), whole.step.seconds
    odd = (gaps <= 0.6 * usual) | ((gaps == DAY) & (usual < DAY))
    if whole.step.name in ("annual", "irregular") or odd.sum() < _FEWEST_IN_BLOCK:
        yield whole
        return

    def step_of(block: tuple[int, int]) -> Step:
        own = Step.of(gaps[block[0] : block[1] - 1])
        differs = own.is_fine and (own.seconds <= 0.6 * usual or own.name == "daily")
        return own if differs and block[1] - block[0] > _FEWEST_IN_BLOCK else whole.step

    edges = [0, *(np.flatnonzero(np.diff(season.blocks(whole.times)[0])) + 1), len(whole.seconds)]
    for step, run in groupby(pairwise(edges), step_of):
        blocks = list(run)
        rows = slice(blocks[0][0], blocks[-1][1])
        yield Spell(whole.station, whole.seconds[rows], whole.values[rows], step)
