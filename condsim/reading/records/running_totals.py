"""Totals that pass for the rain of one step: a logger's running total, or a reading after days away."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from condsim.core.wording import counted, some
from condsim.reading.records.observations import Observations
from condsim.reading.records.steps import DAY, Spell
from condsim.reading.report import Report

_FEWEST_RISES = 8
_MOST_FALLS = 0.15  # of the steps that start above zero. Rain falls off in nearly half or more
_FEWEST_PAUSES = 0.05
_MOST_GAPS = 0.2  # with more, the file may list wet days only
_LONGEST_ABSENCE = 31  # days


def undo_running_totals(spells: list[Spell], ids: list[str], report: Report) -> list[Spell]:
    """A total that pauses in dry weather becomes its increments. One that is less clear is only reported."""
    undone: dict[str, None] = {}
    doubted: dict[str, None] = {}
    result = []
    for spell in spells:
        if spell.step.name != "annual" and _accumulates(spell):
            is_clear = spell.step.is_fine and _is_clear(spell)
            (undone if is_clear else doubted)[ids[spell.station]] = None
            spell = _increments(spell) if is_clear else spell
        result.append(spell)
    if undone:
        report.suspect(
            f"The values at {some(undone)} are a running total, which falls only when it is reset. "
            "The rise over each step is used instead, except across a gap."
        )
    if doubted:
        report.suspect(
            f"The values at {some(doubted)} hardly ever fall, like a running total, and are kept. "
            "If they are cumulative, give their differences instead."
        )
    return result


def _accumulates(spell: Spell) -> bool:
    before, change = spell.values[:-1], np.diff(spell.values)
    if spell.step.is_fine and _is_reset_daily(spell.seconds[1:] % DAY, change):
        return True
    before, change = before[before > 0], change[before > 0]
    rises, falls = int((change > 0).sum()), change < 0
    if rises < _FEWEST_RISES:
        return False
    resets = change < -before / 2
    # A weighing gauge wavers and evaporates, but loses little of what it gained. A river loses it all.
    leaks = -change[falls & ~resets].sum() / change[change > 0].sum()
    return bool(resets.mean() < _MOST_FALLS and rises > 1.5 * resets.sum() and leaks < 0.1)


def _is_reset_daily(clock: NDArray[np.int64], change: NDArray[np.float64]) -> bool:
    """'Rain since 9 am' falls at that time alone, or an hour off in summer, and rises at any."""
    falls, rises = clock[change < 0], clock[change > 0]
    if min(len(falls), len(rises)) < _FEWEST_RISES:
        return False
    times, counts = np.unique(falls, return_counts=True)
    usual = times[np.argsort(counts)[-2:]]
    is_spread = len(np.unique(rises)) > 6 and np.isin(rises, usual).mean() < 0.3
    return bool(is_spread and np.isin(falls, usual).mean() > 0.9)


def _is_clear(spell: Spell) -> bool:
    before, change = spell.values[:-1], np.diff(spell.values)
    wavers = (change < 0) & (change >= -before / 2)
    return bool(np.mean(change == 0) >= _FEWEST_PAUSES and wavers.sum() <= 0.1 * (change > 0).sum())


def _increments(spell: Spell) -> Spell:
    """A total that fell started again from zero, if it reached zero or a month began. Else it was emptied."""
    before, after = spell.values[:-1], spell.values[1:]
    falls = after < 0.9 * before
    new_month = np.diff(spell.times.astype("datetime64[M]").astype(np.int64)) > 0
    from_zero = new_month | (np.sum(after[falls] == 0) > falls.sum() / 3) | (after == 0)
    rises = np.where(falls, after, np.maximum(after - before, 0)).round(9)
    known = (np.diff(spell.step.slots(spell.seconds)) == 1) & (from_zero | ~falls)
    return replace(spell, seconds=spell.seconds[1:][known], values=rises[known]) if known.any() else spell


def doubt_totals_after_gaps(
    spells: list[Spell], maxima: Observations, ids: list[str], report: Report
) -> None:
    """An observer who was away finds several days' rain in the gauge, and few files say so."""
    dates: dict[int, NDArray] = {}
    if maxima.date is not None:
        edges = np.flatnonzero(np.diff(maxima.station, prepend=-1))
        dates = dict(zip(maxima.station[edges].tolist(), np.split(maxima.date, edges[1:]), strict=True))
    found = []
    for spell in spells:
        if spell.step.name == "daily" and spell.station in dates:
            absent = np.diff(spell.seconds // DAY) - 1
            if 0 < np.count_nonzero(absent) < _MOST_GAPS * len(absent):
                after = spell.times[1:][(absent >= 2) & (absent <= _LONGEST_ABSENCE)]
                days = np.intersect1d(after, dates[spell.station]).astype("datetime64[D]")
                found += [f"{ids[spell.station]} on {day}" for day in days]
    if found:
        report.suspect(
            f"{counted(len(found), 'day')} with a year's maximum came just after a gap, and may hold rain "
            f"accumulated over several days. They are kept: {some(found)}."
        )
