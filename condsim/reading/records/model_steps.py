"""Time steps on a climate model's calendar, where 1 March may follow 28 February in any year, or the 30th."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from condsim.reading.calendars import MODEL_CALENDARS, Calendar
from condsim.reading.records.seasons import Season
from condsim.reading.records.steps import DAY, Spell, Step


@dataclass(frozen=True)
class _ModelStep(Step):
    calendar: Calendar

    def slots(self, seconds: NDArray[np.int64]) -> NDArray[np.int64]:
        return super().slots(self.calendar.elapsed(seconds.astype("datetime64[s]")))

    def coverage(self, counts: NDArray, years: NDArray, season: Season) -> NDArray[np.float64]:
        days = sum(self.calendar.months[(season.first - 1 + n) % 12] for n in range(season.months))
        return np.minimum(1.0, counts / (days * DAY // self.seconds))


def on_calendars(spells: list[Spell], calendars: dict[int, str]) -> list[Spell]:
    """`calendars` names the model calendar of each station that has one."""
    return [
        replace(spell, step=_ModelStep(spell.step.name, spell.step.seconds, MODEL_CALENDARS[name]))
        if (name := calendars.get(spell.station)) and spell.step.is_fine
        else spell
        for spell in spells
    ]
