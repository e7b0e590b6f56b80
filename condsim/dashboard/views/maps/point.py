"""One place: what it had in this event, how rare that is there, and its return levels."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from condsim.core.wording import number, years_words
from condsim.dashboard import theme
from condsim.dashboard.charts import Chart, units_of
from condsim.dashboard.state import State
from condsim.dashboard.ui import Box, Table, Text, card
from condsim.dashboard.views.phrases import amount
from condsim.dashboard.views.results import summarise
from condsim.geo.atlas import place_name, position
from condsim.study.points import PointAnswer, answer_point
from condsim.study.study import Study

TABLED_YEARS = [2, 5, 10, 20, 50, 100, 200, 500, 1000]


class Point:
    """`answer` is the headline, and `climate` the rest."""

    def __init__(self, state: State, mark: Any) -> None:
        self.state, self._mark = state, mark
        self._asked: tuple[Any, ...] = ()
        self.place, self.value, self.range = Text(kind="heading"), Text(kind="figure"), Text()
        self.position, self.rarity = Text(kind="note"), Text(kind="note")
        self.levels, self.quantiles = Table(), Table()
        self.curve, self.density = Chart(state, 215, "frequency-curve"), Chart(state, 170)
        self.answer = card(
            "", Box("div.column.tight", self.place, self.value, self.range, self.position), self.rarity
        )
        self.climate = Box(
            "div.column",
            card("How rare is that here?", self.curve, self.levels),
            card("This event against any year", self.density, self.quantiles),
        )
        self.answer.visible = self.climate.visible = False

    def refresh(self) -> None:
        state, run = self.state, self.state.run
        point = [state.study.settings.get(f"maps.point.{side}") for side in ("east", "north")]
        chosen = (point[0], point[1]) if all(isinstance(axis, int | float) for axis in point) else None
        asked = id(run), state.frame, chosen, *map(state.study.settings.get, ("errors", "maps.set"))
        if asked == self._asked:
            return
        self._asked = asked
        work = partial(answer_point, state.run_study, run, chosen, with_climate=not state.running)
        summarise(state, "maps.point", work, partial(self._show, state.run_study), self._refuse)

    def _refuse(self, reason: str) -> None:
        self.answer.visible, self.climate.visible = True, False
        for text in (self.place, self.value, self.position):
            text.set("")
        self.range.set(reason, "info")

    def _show(self, study: Study, answer: PointAnswer) -> None:
        found, units = answer.summary, study.margins.units
        rows, name = found.quantiles, place_name(found.x, found.y, study.crs) if study.crs else ""
        low, median, high = rows["value"][[0.025, 0.5, 0.975]]
        self._mark(found.x, found.y)
        self.answer.visible, self.climate.visible = True, answer.levels is not None
        self.place.set(name[:1].upper() + name[1:] or "At the marked point")
        self.value.set(amount(median, units))
        self.range.set(
            f"With 95% probability between {number(low)} and {amount(high, units)}. "
            f"That has a return period of {years_words(rows['return_period'][0.5])} here.",
            "body",
        )
        self.position.set(f"{position(found.x, found.y, study.crs)}. Click the map for another place.")
        self.rarity.set(answer.rarity)
        if (levels := answer.levels) is None:
            return
        label, tabled = units_of(study.margins), levels.loc[TABLED_YEARS].map(number)
        columns = {
            "Once in": [f"{years:,} years" for years in TABLED_YEARS],
            f"Level ({label})": tabled["estimate"],
        }
        if (levels["lower"] < levels["upper"]).any():
            columns["90% limits"] = tabled["lower"] + " to " + tabled["upper"]
        self.levels.set(pd.DataFrame(columns))
        errors = (
            " ± " + rows["error"].map(partial(number, digits=2))
            if self.state.study.settings.get("errors")
            else ""
        )
        columns = {
            "Chance of less": [f"{100 * level:g}%" for level in rows.index],
            "This event": rows["value"].map(number) + errors,
            "Any year": rows["climate"].map(number),
            "Once in": [years_words(years).removeprefix("about ") for years in rows["return_period"]],
        }
        self.quantiles.set(pd.DataFrame(columns))
        log, ticks = study.margins.logarithmic, [(years, f"{years:,}") for years in (2, 10, 100, 1000)]
        axes = {
            "xlabel": "Return period (years)",
            "ylabel": label,
            "logx": True,
            "logy": log,
            "xticks": ticks,
        }
        self.curve.show(partial(_frequency_curve, levels, rows), **axes)
        self.density.show(partial(_density, found.density), xlabel=label, ylabel="Chance (%)", logx=log)


def _frequency_curve(levels: pd.DataFrame, event: pd.DataFrame, hv: Any) -> Any:
    years, marked = levels.index.to_numpy(float), np.clip(event["return_period"], 1.01, 10_000)
    band = hv.Area(
        (years, *(levels[end].fillna(levels["estimate"]) for end in ("lower", "upper"))), vdims=["y", "upper"]
    )
    return (
        band.opts(color=theme.ACCENT, alpha=0.2, line_alpha=0)
        * hv.Curve((years, levels["estimate"]), label="Climate").opts(color=theme.ACCENT)
        * hv.Curve((marked, event["value"]), label="Its 95% range").opts(color=theme.ORANGE, line_width=3)
        * hv.Scatter([(marked[0.5], event["value"][0.5])], label="This event").opts(
            color=theme.VERMILION, size=11
        )
    )


def _density(bins: pd.DataFrame, hv: Any) -> Any:
    edges = np.r_[bins["left"], bins["right"].iloc[-1]]
    usual = hv.Histogram((edges, 100 * bins["climate"]), label="Any year").opts(
        color=theme.GREY, alpha=0.45, line_alpha=0
    )
    event = hv.Histogram((edges, 100 * bins["conditional"]), label="This event")
    return usual * event.opts(color=theme.ACCENT, alpha=0.75, line_alpha=0)
