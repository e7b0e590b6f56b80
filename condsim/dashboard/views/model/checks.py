"""Plots that set the present model and margins against the records."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import panel as pn
from bokeh import models

from condsim.core.errors import InputError
from condsim.dashboard import theme
from condsim.dashboard.state import State
from condsim.dashboard.station_chooser import StationChooser
from condsim.dashboard.widgets import Table, Text, card, chart, plot_pane, units_of
from condsim.inference import group_maxima, margin_flags, station_check

FLAGS_LISTED = 6
STATION_NOTE = "Dots are the recorded years. If the margins are right, about 95% of them lie in the band."
GROUP_NOTE = (
    "Each year's largest value over a group of stations, recorded against simulated, on the Gumbel scale "
    "(no units). If the storms are modelled well, the dots follow the line within its 95% band."
)


class BandPlot:
    """Observed values as dots, over the expected line and its band."""

    def __init__(self, x: str, x_label: str, y_label: str, source: str | None = None, **options: Any) -> None:
        self.plot = plot = chart(x_label, y_label, 260, **options)
        columns = ("year", "period", "observed", "expected", "lower", "upper")
        self.source = models.ColumnDataSource({name: [] for name in columns}, name=source)
        plot.varea(x, "lower", "upper", source=self.source, color=theme.ACCENT, alpha=0.2)
        plot.line(x, "expected", source=self.source, color=theme.ACCENT, line_width=2)
        dots = plot.scatter(
            x, "observed", source=self.source, size=6, color=theme.ORANGE, line_color="#202124"
        )
        tooltips = [("Recorded", "@observed{0.[00]}"), ("Expected", "@expected{0.[00]}")]
        self.hover = models.HoverTool(renderers=[dots], tooltips=tooltips, visible=False)
        plot.add_tools(self.hover)
        self.pane = plot_pane(plot)

    def show(self, rows: pd.DataFrame | None) -> None:
        self.pane.visible = rows is not None
        if rows is not None:
            self.source.data = {
                name: column.to_numpy() for name, column in rows.select_dtypes("number").items()
            }


class Checks:
    def __init__(self, state: State) -> None:
        self.state = state
        self._chooser = StationChooser(state, "Station to check", self._check_station)
        self._quantiles = BandPlot("expected", "", "", "station-check", title="Quantiles (QQ plot)")
        self._levels = BandPlot(
            "period", "Return period (years)", "", title="Return levels", x_axis_type="log"
        )
        self._levels.plot.xaxis.ticker = models.FixedTicker(ticks=[1, 2, 5, 10, 20, 50, 100, 200, 500])
        self._levels.plot.xaxis.formatter = models.NumeralTickFormatter(format="0")
        for plot in (self._quantiles, self._levels):
            plot.hover.tooltips = [("Year", "@year"), *plot.hover.tooltips]
        self._groups: list[BandPlot] = []
        self._group_row = pn.Row(sizing_mode="stretch_width")
        self._verdict, self._flags = Text(), Table()
        self._problems = {name: Text(kind="warning") for name in ("station", "flags", "groups")}
        side = pn.Column(self._chooser.widget, self._verdict, self._problems["flags"], self._flags, width=380)
        plots = pn.Row(self._quantiles.pane, self._levels.pane, sizing_mode="stretch_width")
        right = pn.Column(self._problems["station"], plots, sizing_mode="stretch_width")
        self.layout = pn.Column(
            card(
                "Check: does the climate fit each station?",
                pn.Row(side, right, sizing_mode="stretch_width"),
                note=STATION_NOTE,
            ),
            card(
                "Check: do stations peak together as they should?",
                self._problems["groups"],
                self._group_row,
                note=GROUP_NOTE,
            ),
            sizing_mode="stretch_width",
        )

    def refresh(self, changed: set[str]) -> None:
        records, model, margins = self.state.study.records, self.state.study.model, self.state.study.margins
        self.layout.visible = records is not None
        if records is None:
            return
        if "records" in changed:
            self._chooser.offer_records(records)
        if changed & {"records", "margins"}:
            self._check_station()
            self._compute("flags", lambda: margin_flags(records, margins), self._show_flags)
        self._compute("groups", lambda: group_maxima(records, model, margins), self._show_groups)

    def _compute(self, name: str, function: Callable[[], Any], show: Callable[[Any], None]) -> None:
        """A check that cannot be made says why in its own place, since nobody clicked for it."""

        def attempt() -> tuple[Any, str]:
            try:
                return function(), ""
            except InputError as error:
                return None, str(error)

        def deliver(outcome: tuple[Any, str]) -> None:
            show(outcome[0])
            self._problems[name].set(outcome[1])

        self.state.jobs.compute(f"check.{name}", attempt, deliver)

    def _check_station(self) -> None:
        records, margins, station = self.state.study.records, self.state.study.margins, self._chooser.value
        if records is not None and station is not None:
            self._compute("station", lambda: station_check(records, margins, station), self._show_station)

    def _show_station(self, rows: pd.DataFrame | None) -> None:
        units = units_of(self.state.study.margins)
        self._quantiles.plot.xaxis.axis_label = f"Expected ({units})"
        for plot in (self._quantiles, self._levels):
            plot.plot.yaxis.axis_label = f"Recorded ({units})"
            plot.show(rows)

    def _show_flags(self, flags: pd.DataFrame | None) -> None:
        if flags is None:
            self._verdict.set("")
            self._flags.set(None)
            return
        poor = flags[flags["flagged"]].sort_values(["p_value", "statistic"], ascending=[True, False])
        if poor.empty:
            self._verdict.set(f"None of the {len(flags):,} stations shows a bad fit.", "success")
        else:
            advice = "A covariate, or station-by-station margins, may help."
            self._verdict.set(
                f"The margins fit badly at {len(poor):,} of {len(flags):,} stations. {advice}", "warning"
            )
        worst = poor.head(FLAGS_LISTED)
        self._flags.set(pd.DataFrame({"Worst stations": worst.index, "Why": worst["reason"].to_numpy()}))

    def _show_groups(self, rows: pd.DataFrame | None) -> None:
        groups = [] if rows is None else list(rows.groupby("group", sort=False))
        while len(self._groups) < len(groups):
            source = f"group-check-{len(self._groups)}"
            self._groups.append(
                BandPlot("expected", "Simulated (Gumbel)", "Recorded (Gumbel)", source, title=" ")
            )
            self._group_row.append(self._groups[-1].pane)
        for plot in self._groups[len(groups) :]:
            plot.show(None)
        for plot, (label, group) in zip(self._groups, groups, strict=False):
            plot.plot.title.text = str(label)
            plot.show(group)
