"""The dates of the maxima: as a check of the drawn storms, in this year and in all, or as a condition."""

from typing import Any

import pandas as pd

from condsim.core.wording import counted, percent
from condsim.dashboard import theme, ui
from condsim.dashboard.charts import Chart
from condsim.dashboard.map import Map
from condsim.dashboard.state import State
from condsim.dashboard.task import Task, TaskBar
from condsim.dashboard.views.storms.charts import whole_numbers
from condsim.dashboard.views.storms.maps import show_storms
from condsim.study.climate import counts_by_date
from condsim.study.study import Study
from condsim.summaries.storm_digest import StormDigest
from condsim.summaries.storms import UNKNOWN, largest_first


class Dates:
    def __init__(self, state: State) -> None:
        self._map = Map(state, "dates-map")
        self._verdict, self._listed = ui.Text(kind="note"), ui.Table()
        self.parts = [self._map, self._verdict, ui.Fold("List the dates", self._listed)]

    def show(self, study: Study, digest: StormDigest) -> None:
        assert digest.dates is not None
        storm = digest.dates["storm"].to_numpy().copy()
        known = storm != UNKNOWN
        storm[known] = largest_first(storm[known])[storm[known]]
        groups = digest.dates["date"][known].groupby(storm[known] + 1)
        rows = [(number, _days(dates), len(dates)) for number, dates in groups]
        self._listed.set(pd.DataFrame(rows, columns=["Storm", "Date", "Stations"]))
        sentences = [
            f"The dates show {counted(len(rows), 'storm')} at {counted(int(known.sum()), 'station')}."
        ]
        if study.date_gap is not None:
            sentences.append("Every draw keeps to them.")
        elif agreement := digest.agreement:
            sentences.append(
                "The simulation has not seen them, so they are a fair check. Under Data you can condition on them."
            )
            for pairs, share in (("Same-date", agreement.same_date), ("Other", agreement.different_dates)):
                sentences += (
                    [f"{pairs} pairs share a storm in {percent(share.value)} of draws."] if share else []
                )
        self._verdict.set(" ".join([*sentences, show_storms(self._map, study, storm)]))


class AllYears:
    def __init__(self, state: State) -> None:
        self._task, self._verdict, self._chart = (
            Task(state.jobs),
            ui.Text(),
            Chart(state, 300, "counts-by-date"),
        )
        self._checked: tuple[Any, ...] = ()
        self.parts = [TaskBar(self._task), self._verdict, self._chart]

    def show(self, study: Study, digest: StormDigest) -> None:
        asked = study.fingerprint, study.date_gap, tuple(study.stations["included"])
        if asked != self._checked:
            self._checked, self._verdict.text, self._chart.visible = asked, "", False
            self._task.start("Drawing each year's storms", lambda *_: counts_by_date(study), self._present)

    def _present(self, table: pd.DataFrame) -> None:
        def draw(hv: Any) -> Any:
            years = table.index.to_numpy()
            spread = hv.Segments((years, table["storms_lower"], years, table["storms_upper"]))
            drawn = hv.Scatter((years, table["storms_drawn"]), label="Drawn, with 95% interval")
            dated = hv.Scatter((years, table["storms_by_date"]), label="By date")
            return (
                spread.opts(color=theme.ACCENT, line_width=5, alpha=0.35)
                * drawn.opts(color=theme.ACCENT, size=6)
                * dated.opts(color=theme.ORANGE, size=9, marker="diamond")
            )

        self._verdict.text, self._chart.visible = table.attrs["verdict"], True
        self._chart.show(
            draw,
            xlabel="Year",
            ylabel="Number of storms",
            ylim=(0, None),
            xticks=whole_numbers(),
            yticks=whole_numbers(),
        )


def _days(dates: pd.Series) -> str:
    first, last = (f"{day.day} {day:%b %Y}" for day in (dates.min(), dates.max()))
    return first if first == last else f"{first} to {last}"
