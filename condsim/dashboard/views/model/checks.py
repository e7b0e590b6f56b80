"""Plots that set the present model and margins against the records."""

from functools import cache, partial
from typing import Any

import pandas as pd

from condsim.dashboard import theme
from condsim.dashboard.charts import Chart, units_of
from condsim.dashboard.ui import Element, Select, Table, Text, column, columns
from condsim.dashboard.view import View
from condsim.dashboard.views.phrases import recorded_stations
from condsim.dashboard.views.results import attempt
from condsim.inference import group_maxima, margin_flags, station_check

FLAGS_LISTED = 6
STATION_NOTE = "Dots are the recorded years. If the margins are right, about 95% of them lie in the band."
GROUP_NOTE = (
    "Each year's largest value over a group of stations, recorded against simulated, on the Gumbel scale "
    "(no units). If the storms are modelled well, the dots follow the line within its 95% band."
)


def _band_plot(rows: pd.DataFrame, x: str, hv: Any) -> Any:
    """Observed values as dots, over the expected line and its band."""
    band = hv.Area((rows[x], rows["lower"], rows["upper"]), vdims=["y", "upper"])
    dots = hv.Scatter(rows, x, ["observed", *rows.filter(["year"])]).opts(
        color=theme.ORANGE, size=6, tools=["hover"]
    )
    return (
        band.opts(color=theme.ACCENT, alpha=0.2, line_alpha=0)
        * hv.Curve((rows[x], rows["expected"])).opts(color=theme.ACCENT)
        * dots
    )


class StationCheck(View):
    watches = ("records", "margins")

    def build(self) -> list[Element]:
        self.station = Select("Station to check", action=self._plot)
        self.verdict, self.flags = Text(), Table()
        self.quantiles, self.levels = Chart(self.state, 260, "station-check"), Chart(self.state, 260)
        side = column(self.station, self.verdict, self.flags)
        return [Text(STATION_NOTE, "note"), columns(side, self.quantiles, self.levels)]

    def refresh(self, changed: set[str]) -> None:
        study = self.state.study
        self.station.offer(recorded_stations(study))
        self._plot()
        flags = partial(margin_flags, study.records, study.margins)
        attempt(
            self.state, "check.flags", flags, self._show_flags, lambda why: self.verdict.set(why, "warning")
        )

    def _plot(self) -> None:
        study = self.state.study
        rows, units = (
            cache(partial(station_check, study.records, study.margins, self.station.value)),
            units_of(study.margins),
        )
        labels = {"xlabel": f"Expected ({units})", "ylabel": f"Recorded ({units})"}
        self.quantiles.show(
            lambda hv: _band_plot(rows(), "expected", hv), **labels, title="Quantiles (QQ plot)"
        )
        labels |= {"xlabel": "Return period (years)", "title": "Return levels", "xformatter": "%g"}
        self.levels.show(lambda hv: _band_plot(rows(), "period", hv), **labels, logx=True)

    def _show_flags(self, flags: pd.DataFrame) -> None:
        poor = flags[flags["flagged"]].sort_values(["p_value", "statistic"], ascending=[True, False])
        if poor.empty:
            self.verdict.set(f"None of the {len(flags):,} stations shows a bad fit.", "success")
        else:
            words = f"The margins fit badly at {len(poor):,} of {len(flags):,} stations. A map of your own may help."
            self.verdict.set(words, "warning")
        worst = poor.head(FLAGS_LISTED)
        self.flags.set(pd.DataFrame({"Worst stations": worst.index, "Why": worst["reason"].to_numpy()}))


class GroupCheck(View):
    watches = ("records", "margins", "model")

    def build(self) -> list[Element]:
        self.note, self.plots = Text(), columns()
        return [self.note, self.plots]

    def refresh(self, changed: set[str]) -> None:
        study = self.state.study
        self.note.set(GROUP_NOTE, "note")
        work = partial(group_maxima, study.records, study.model, study.margins)
        attempt(self.state, "check.groups", work, self._show, lambda why: self.note.set(why, "warning"))

    def _show(self, rows: pd.DataFrame) -> None:
        self.plots.children = []
        for label, group in rows.groupby("group", sort=False):
            self.plots.children.append(plot := Chart(self.state, 260, "group-check"))
            plot.show(
                partial(_band_plot, group, "expected"),
                title=str(label),
                xlabel="Simulated",
                ylabel="Recorded",
            )
