"""Block maxima of dated series. How far apart its dates are tells what a series is."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.records.seasons import SEASON_CHOICES, Season
from condsim.reading.report import Report, counted, some
from condsim.reading.tables.dates import NO_TIME, Times

_DAY = 86400
_ANNUAL_GAP = 200 * _DAY
_FEWEST_GAPS = 5  # to judge a station by its own dates


@dataclass
class Observations:
    station: NDArray[np.int32]
    key: NDArray[np.int64]  # a year, or seconds since 1970
    value: NDArray[np.float64]
    date: Times | None = None

    def take(self, index: NDArray) -> "Observations":
        date = None if self.date is None else self.date[index]
        return Observations(self.station[index], self.key[index], self.value[index], date)

    @staticmethod
    def join(parts: list["Observations"]) -> "Observations":
        if len(parts) == 1:
            return parts[0]
        dates = None
        if any(part.date is not None for part in parts):
            dates = np.concatenate(
                [np.full(len(p.key), NO_TIME) if p.date is None else p.date for p in parts]
            )
        arrays = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("station", "key", "value")
        )
        return Observations(*arrays, date=dates)  # type: ignore[misc]


@dataclass(frozen=True)
class Step:
    name: str
    seconds: float

    @classmethod
    def of(cls, gaps: NDArray[np.int64]) -> "Step":
        usual = float(np.sort(gaps)[(len(gaps) - 1) // 2]) if len(gaps) else np.inf
        if usual >= _ANNUAL_GAP:
            return cls("annual", usual)
        if 0.9 * _DAY <= usual <= 1.1 * _DAY:
            return cls("daily", _DAY)
        if np.mean(np.abs(gaps - usual) <= 0.12 * usual) < 0.5:
            return cls("irregular", usual)
        if 28 * _DAY <= usual <= 31 * _DAY:
            return cls("monthly", usual)
        length, unit = next(
            (size, name)
            for size, name in ((_DAY, "day"), (3600, "hour"), (60, "minute"), (1, "second"))
            if usual >= size
        )
        return cls("hourly" if usual == 3600 else f"{usual / length:.3g}-{unit}", usual)

    def coverage(self, counts: NDArray, years: NDArray, season: Season) -> NDArray[np.float64]:
        if self.name in ("annual", "irregular"):
            return np.ones(len(years))
        expected = season.months if self.name == "monthly" else season.days(years) * _DAY // self.seconds
        return np.minimum(1.0, counts / np.maximum(1, expected))


def block_maxima(series: Observations, ids: list[str], options: ReadOptions, report: Report) -> Observations:
    """`series` is sorted by station and time, without repeats. The result is keyed by year."""
    season = Season.parse(options.season)
    edges = [0, *(np.flatnonzero(np.diff(series.station)) + 1), len(series.key)]
    gaps = np.diff(series.key)[np.diff(series.station) == 0]
    once_a_year = len(gaps) < 1000 and not _repeats_a_block(series, Season())
    common = Step("annual", np.inf) if once_a_year else Step.of(gaps[:: 1 + len(gaps) // 10**6 * 2])
    parts, steps, dropped, outside = [], Counter[str](), Counter[int](), 0
    best = 0.0
    for start, stop in pairwise(edges):
        own = series.take(np.arange(start, stop))
        step = Step.of(np.diff(own.key)) if stop - start > _FEWEST_GAPS else common
        # Among daily stations, one with scattered dates is a daily station with many gaps.
        step = common if step.name == "irregular" and common.name != "annual" else step
        times = own.key.astype("datetime64[s]")
        stamps = step.name == "annual" and _are_stamps(times, series)
        years, inside = (Season() if stamps else season).blocks(times)
        outside += int((~inside).sum())
        steps[step.name] += 1
        if not inside.any():
            continue
        years, times, values = years[inside], times[inside], own.value[inside]
        labels, firsts, counts = np.unique(years, return_index=True, return_counts=True)
        if step.name == "annual" and (counts > 1).any():
            _two_in_a_block(series, ids[own.station[0]], int(labels[np.argmax(counts)]), options, report)
        extremes = (np.minimum if options.minima else np.maximum).reduceat(values, firsts)
        hits = np.flatnonzero(values == np.repeat(extremes, counts))
        dates = times[hits[np.searchsorted(hits, firsts)]]
        coverage = step.coverage(counts, labels, season)
        complete = coverage >= options.completeness - 1e-9
        best = max(best, coverage.max())
        dropped.update(labels[~complete].tolist())
        blocks = Observations(own.station[: len(labels)], labels, extremes, None if stamps else dates)
        parts.append(blocks.take(complete))
    if not parts:
        raise AmbiguityError(f"No value falls within the season {season}.", "season", SEASON_CHOICES)
    maxima = Observations.join(parts)
    if not len(maxima.key):
        if options.season is None and (covered := _season_covered(series)):
            raise AmbiguityError(f"The records cover only {covered} of each year.", "season", [str(covered)])
        raise AmbiguityError(
            f"The records are a {steps.most_common(1)[0][0]} series, and no block ({season}) has "
            f"{options.completeness:.0%} of its values: the best has {best:.0%}. "
            "Choose a season that they cover, or ask for less.",
            "completeness",
            [f"{np.floor(best * 100) / 100:g}", "0"],
        )
    _describe(steps, dropped, outside, set(maxima.key.tolist()), season, options, report)
    return maxima


def _are_stamps(times: Times, series: Observations) -> bool:
    """Dates that only label their year, such as every 1 January."""
    times = times if len(times) > 2 else series.key[:1000].astype("datetime64[s]")
    months = times.astype("datetime64[M]")
    first_or_last = (times == months) | ((times + _DAY).astype("datetime64[M]") > months)
    return bool(first_or_last.all() and np.isin(months.astype(np.int64) % 12, (0, 11)).all())


def _season_covered(series: Observations) -> Season | None:
    """The run of months that a series of several years keeps to, if it leaves any out."""
    counts = np.unique(series.key.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64))
    months = set((counts % 12).tolist())
    firsts = [month for month in months if (month - 1) % 12 not in months]
    if len(firsts) != 1 or len(counts) < 2 * len(months):
        return None
    return Season(firsts[0] + 1, (firsts[0] + len(months) - 1) % 12 + 1)


def _repeats_a_block(series: Observations, season: Season) -> bool:
    years, _ = season.blocks(series.key.astype("datetime64[s]"))
    return bool(((np.diff(years) == 0) & (np.diff(series.station) == 0)).any())


def _two_in_a_block(
    series: Observations, station: str, year: int, options: ReadOptions, report: Report
) -> None:
    if options.season is None:
        others = [Season(first, first - 1) for first in (10, 11, 9, 7, 4, 8, 12, 6, 5, 3, 2)]
        if fitting := [str(season) for season in others if not _repeats_a_block(series, season)]:
            cause = f"Station {station} has two annual maxima in {year}, as if they were taken by water year."
            raise AmbiguityError(cause, "season", [*fitting, "year"])
    report.suspect("two annual values fall in one block, and the more extreme is kept.", f"station {station}")


def _describe(
    steps: Counter[str],
    dropped: Counter[int],
    outside: int,
    kept: set[int],
    season: Season,
    options: ReadOptions,
    report: Report,
) -> None:
    extreme = "minimum" if options.minima else "maximum"
    block = (
        "calendar year" if season == Season() else f"season {season}, named after the year in which it ends"
    )
    for name in steps:
        if name == "annual":
            report.assume(f"Dates about a year apart give one {extreme} for each {block}.")
        elif name == "irregular":
            report.suspect(
                f"The dates of {counted(steps[name], 'station')} are irregular, so the {extreme} of each "
                f"{block} is taken with no check that it is complete."
            )
        else:
            report.assume(
                f"The {name} values become the {extreme} of each {block}, "
                f"where at least {options.completeness:.0%} of them are present."
            )
    if len(steps) > 1:
        report.suspect(
            f"The stations have different time steps ({some(steps)}), so their maxima may not compare."
        )
    if outside:
        report.leave_out(f"{counted(outside, 'value')} outside the season {season}.")
    if dropped:
        gone = sorted(set(dropped) - kept)
        everywhere = f" Incomplete at every station: {some(gone, 8)}." if gone else ""
        report.leave_out(f"{counted(dropped.total(), 'incomplete station-year')}.{everywhere}")
