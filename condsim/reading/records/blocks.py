"""Block maxima of dated series, and which blocks are complete enough to have one."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from condsim.core.wording import counted, some
from condsim.reading.options import AmbiguityError, ReadOptions
from condsim.reading.records.observations import Observations
from condsim.reading.records.seasons import SEASON_CHOICES, Season
from condsim.reading.records.steps import DAY, Spell, repeats_a_block
from condsim.reading.report import Report
from condsim.reading.tables.dates import Times


def block_maxima(
    series: Observations, spells: list[Spell], ids: list[str], options: ReadOptions, report: Report
) -> Observations:
    """The maxima of the `spells` of `series`, keyed by year. NaN stands for a window with a gap."""
    season = Season.parse(options.season)
    parts, steps, dropped, outside = [], Counter[str](), Counter[int](), 0
    best, patchy = 0.0, []
    for spell in spells:
        step = spell.step
        stamps = step.name == "annual" and _are_stamps(spell.times, series)
        years, inside = (Season() if stamps else season).blocks(spell.times)
        outside += int((~inside).sum())
        steps[step.name] += 1
        if not inside.any():
            continue
        years, times, values = years[inside], spell.times[inside], spell.values[inside]
        firsts = np.r_[0, np.flatnonzero(np.diff(years)) + 1]
        labels, counts = years[firsts], np.diff(firsts, append=len(years))
        if step.name == "annual" and (counts > 1).any():
            _two_in_a_block(series, ids[spell.station], int(labels[np.argmax(counts)]), options, report)
        extremes = (np.fmin if options.minima else np.fmax).reduceat(values, firsts)
        hits = np.flatnonzero((values == np.repeat(extremes, counts)) | np.repeat(np.isnan(extremes), counts))
        dates = times[hits[np.searchsorted(hits, firsts)]]
        coverage = step.coverage(_filled_steps(step.slots(spell.seconds[inside]), firsts), labels, season)
        coverage[np.isnan(extremes)] = 0
        complete = (coverage >= options.completeness - 1e-9) & ~np.isnan(extremes)
        best = max(best, coverage.max())
        dropped.update(labels[~complete].tolist())
        whole_windows = np.add.reduceat(~np.isnan(values), firsts, dtype=np.int64) / counts
        patchy += [f"{ids[spell.station]} in {year}" for year in labels[complete & (whole_windows < 0.8)]]
        station = np.full(len(labels), spell.station, np.int32)
        parts.append(Observations(station, labels, extremes, None if stamps else dates).take(complete))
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
    if patchy:
        report.suspect(
            f"Scattered gaps break over a fifth of the windows, so the maximum may be missed: {some(patchy)}."
        )
    _describe(steps, dropped, outside, set(maxima.key.tolist()), season, options, report)
    return maxima


def _filled_steps(slots: NDArray[np.int64], firsts: NDArray[np.intp]) -> NDArray[np.int64]:
    """In each block. Many values within one day fill only that day."""
    is_new = np.r_[True, np.diff(slots) != 0]
    is_new[firsts] = True
    return np.add.reduceat(is_new, firsts, dtype=np.int64)


def _are_stamps(times: Times, series: Observations) -> bool:
    """Dates that only label their year, such as every 1 January."""
    times = times if len(times) > 2 else series.key[:1000].astype("datetime64[s]")
    months = times.astype("datetime64[M]")
    first_or_last = (times == months) | ((times + DAY).astype("datetime64[M]") > months)
    return bool(first_or_last.all() and np.isin(months.astype(np.int64) % 12, (0, 11)).all())


def _season_covered(series: Observations) -> Season | None:
    """The run of months that a series of several years keeps to, if it leaves any out."""
    counts = np.unique(series.key.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64))
    months = set((counts % 12).tolist())
    firsts = [month for month in months if (month - 1) % 12 not in months]
    if len(firsts) != 1 or len(counts) < 2 * len(months):
        return None
    return Season(firsts[0] + 1, (firsts[0] + len(months) - 1) % 12 + 1)


def _two_in_a_block(
    series: Observations, station: str, year: int, options: ReadOptions, report: Report
) -> None:
    if options.season is None:
        others = [Season(first, first - 1) for first in (10, 11, 9, 7, 4, 8, 12, 6, 5, 3, 2)]
        if fitting := [str(season) for season in others if not repeats_a_block(series, season)]:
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
    if len(steps) > 1 and not options.duration:
        report.suspect(
            f"The series have different time steps ({some(steps)}), so their maxima may not compare. "
            "Set duration to take them all over the same time."
        )
    if outside:
        report.leave_out(f"{counted(outside, 'value')} outside the season {season}.")
    if dropped:
        gone = sorted(set(dropped) - kept)
        everywhere = f" Incomplete at every station: {some(gone, 8)}." if gone else ""
        report.leave_out(f"{counted(dropped.total(), 'incomplete station-year')}.{everywhere}")
