"""Running windows: the total, or the mean, over a duration that ends at each time step."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from condsim.core.wording import some
from condsim.reading.options import AmbiguityError
from condsim.reading.records.steps import DAY, Spell
from condsim.reading.report import Report

DURATION_CHOICES = ["1 h", "3 h", "6 h", "12 h", "1 day", "2 days", "3 days", "5 days"]
_WRITTEN = re.compile(r"(?i)(\d{1,6}(?:[.,]\d+)?)?[ -]*(?:(m|mins?|minutes?)|(h|hrs?|hours?)|(d|days?))")
_LONGEST = 92 * DAY


@dataclass(frozen=True)
class Duration:
    seconds: int

    @classmethod
    def parse(cls, text: str) -> Self:
        match = _WRITTEN.fullmatch(str(text))
        unit = 0 if not match else 60 if match[2] else 3600 if match[3] else DAY
        seconds = round(float((match[1] or "1").replace(",", ".")) * unit) if match else 0
        if not 60 <= seconds <= _LONGEST:
            cause = f"{text!r} is not a duration: give a number with its unit, from 1 min to 92 days."
            raise AmbiguityError(cause, "duration", DURATION_CHOICES)
        return cls(seconds)

    def __str__(self) -> str:
        if self.seconds % DAY == 0:
            return "1 day" if self.seconds == DAY else f"{self.seconds // DAY} days"
        return f"{self.seconds // 3600} h" if self.seconds % 3600 == 0 else f"{self.seconds / 60:g} min"

    def fits(self, spell: Spell) -> bool:
        return spell.step.is_fine and self.seconds % spell.step.seconds == 0


def running_windows(
    spells: list[Spell], duration: Duration, adds_up: bool, ids: list[str], report: Report
) -> list[Spell]:
    """Each value becomes that of the window which ends with it, or NaN if the window has a gap."""
    fitting = [spell for spell in spells if duration.fits(spell)]
    unfit = [spell for spell in spells if not duration.fits(spell)]
    steps = some(dict.fromkeys(spell.step.name for spell in unfit))
    if not fitting:
        choices = [text for text in DURATION_CHOICES if Duration.parse(text).fits(unfit[0])]
        cause = f"The series is {steps}, and {duration} is not a whole number of regular steps up to a day."
        raise AmbiguityError(cause, "duration", choices)
    if unfit:
        names = some(dict.fromkeys(ids[spell.station] for spell in unfit))
        report.suspect(f"Values that are {steps} cannot make up {duration}, and are left out at {names}.")
    report.assume(
        f"The values are {'added up' if adds_up else 'averaged'} over running windows of {duration}. "
        "A window with a gap does not count, and each is dated by its last step."
    )
    return [_windows(spell, int(duration.seconds // spell.step.seconds), adds_up) for spell in fitting]


def _windows(spell: Spell, length: int, adds_up: bool) -> Spell:
    values = np.full(len(spell.values), np.nan)
    if len(values) >= length:
        advance = np.diff(spell.step.slots(spell.seconds))
        # Values that share a step, as a few hours do among days, are no measure of that step.
        crowded = np.r_[False, advance == 0] | np.r_[advance == 0, False]
        breaks = np.r_[0, np.cumsum(advance != 1)]
        unbroken = breaks[length - 1 :] == breaks[: len(values) - length + 1]
        # Summed afresh, not from a cumulative sum, in which one huge value would blur all that follow.
        totals = np.convolve(np.where(crowded, np.nan, spell.values), np.ones(length), "valid")
        values[length - 1 :] = np.where(unbroken, totals if adds_up else totals / length, np.nan)
    return replace(spell, values=values.round(9) if length > 1 else values)
