"""A logger's running total, told from the rain of each step by how seldom it falls."""

from dataclasses import replace

import numpy as np

from condsim.reading.records.steps import Spell
from condsim.reading.report import Report, some

_FEWEST_RISES = 8
_MOST_FALLS = 0.15  # of the steps that start above zero. Rain falls off in nearly half or more
_FEWEST_PAUSES = 0.05


def undo_running_totals(spells: list[Spell], ids: list[str], report: Report) -> list[Spell]:
    """A total that pauses in dry weather becomes its increments. One that is less clear is only reported."""
    undone: dict[str, None] = {}
    doubted: dict[str, None] = {}
    result = []
    for spell in spells:
        if spell.step.is_fine and _accumulates(spell):
            is_clear = _is_clear(spell)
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
    before, change = before[before > 0], change[before > 0]
    rises, falls = int((change > 0).sum()), change < 0
    if rises < _FEWEST_RISES:
        return False
    resets = change < -before / 2
    # A weighing gauge wavers and evaporates, but loses little of what it gained. A river loses it all.
    leaks = -change[falls & ~resets].sum() / change[change > 0].sum()
    return bool(resets.mean() < _MOST_FALLS and rises > 1.5 * resets.sum() and leaks < 0.1)


def _is_clear(spell: Spell) -> bool:
    before, change = spell.values[:-1], np.diff(spell.values)
    wavers = (change < 0) & (change >= -before / 2)
    return bool(np.mean(change == 0) >= _FEWEST_PAUSES and wavers.sum() <= 0.1 * (change > 0).sum())


def _increments(spell: Spell) -> Spell:
    before, after = spell.values[:-1], spell.values[1:]
    rises = np.where(after < before / 2, after, np.maximum(after - before, 0)).round(9)
    known = np.diff(spell.step.slots(spell.seconds)) == 1
    return replace(spell, seconds=spell.seconds[1:][known], values=rises[known]) if known.any() else spell
