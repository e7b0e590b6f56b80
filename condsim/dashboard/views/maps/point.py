"""One point's distribution given the stations, against its climate."""

from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from bokeh import models
from bokeh.plotting import figure

from condsim.dashboard import theme
from condsim.dashboard.state import State
from condsim.dashboard.views.maps.layers import value_label
from condsim.dashboard.views.maps.summarising import summarise
from condsim.dashboard.widgets import Table, Text, card, chart, number, number_input, on_change, plot_pane
from condsim.margins import Margins, UnitFrechet
from condsim.summaries.maps import PointSummary, central_point, point_summary

# A figure cannot change the kind of its axis, so a logarithmic one holds logarithms and relabels them.
TICK_LABEL = "return String(log ? Number((10 ** tick).toPrecision(2)) : Number(tick.toPrecision(10)))"


def _years(years: float) -> str:
    return "over 10,000 years" if years > 10_000 else f"{number(years, 2)} years"


class PointCard:
    """The point lives in two fields, so that the keyboard can set it as well as a click."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.marker = models.ColumnDataSource({"x": [], "y": []})
        self.inputs = [
            state.remember(
                f"maps.point.{name}", number_input(f"{name.title()} (km)", None, 95, margin=(6, 5))
            )
            for name in ("east", "north")
        ]
        self._density = models.ColumnDataSource({"left": [], "right": [], "conditional": [], "climate": []})
        self._plot = self._build_plot()
        self.sentence = Text(margin=(0, 10))
        self.table = Table(width=360, margin=(0, 10))
        self._results = pn.Row(plot_pane(self._plot), self.table, sizing_mode="stretch_width")
        words = pn.Column(
            Text("At one point: click a map to move it", "heading", margin=(0, 10)),
            self.sentence,
            sizing_mode="stretch_width",
        )
        self.layout = card("", pn.Row(words, *self.inputs, sizing_mode="stretch_width"), self._results)
        on_change(state, self.inputs, self.refresh)

    def pick(self, x: float, y: float) -> None:
        for widget, value in zip(self.inputs, (x, y), strict=True):
            widget.value = round(float(value), 2)

    def refresh(self) -> None:
        run, (x, y) = self.state.run, (widget.value for widget in self.inputs)
        if not self.state.has_draws:
            self.marker.data = {"x": [], "y": []}
            return
        grid, margins = run.simulation.targets, run.simulation.margins
        log = isinstance(margins, UnitFrechet)

        def work() -> PointSummary:
            draws = run.draws()
            middle = central_point(draws["field"][0])
            point = middle[0] if x is None else x, middle[1] if y is None else y
            return point_summary(draws, margins, grid, point, log)

        summarise(
            self.state, "maps.point", work, lambda result: self._show(result, margins, log), self._refuse
        )

    def _build_plot(self) -> figure:
        plot = chart("", "Chance (%)", 165, toolbar_location=None)
        bars: dict[str, Any] = {"left": "left", "right": "right", "bottom": 0, "line_color": None}
        climate = plot.quad(top="climate", color=theme.GREY, alpha=0.45, source=self._density, **bars)
        event = plot.quad(top="conditional", color=theme.ACCENT, alpha=0.75, source=self._density, **bars)
        items = [("This event", [event]), ("Any year", [climate])]
        plot.add_layout(models.Legend(items=items, location="top", padding=4, margin=2), "right")
        self._ticks = models.CustomJSTickFormatter(args={"log": False}, code=TICK_LABEL)
        plot.xaxis.formatter = self._ticks
        plot.yaxis.ticker = models.BasicTicker(desired_num_ticks=3)
        plot.xgrid.visible = False
        plot.y_range.start = 0
        return plot

    def _refuse(self, reason: str) -> None:
        self._results.visible = False
        self.marker.data = {"x": [], "y": []}
        self.sentence.set(reason, "info")

    def _show(self, result: PointSummary, margins: Margins, log: bool) -> None:
        self._results.visible = True
        self.marker.data = {"x": [result.x], "y": [result.y]}
        edges, shares = result.density[["left", "right"]], result.density[["conditional", "climate"]]
        columns = (np.log10(edges) if log else edges).join(100 * shares)
        self._density.data = {name: column.to_numpy() for name, column in columns.items()}
        if log != self._ticks.args["log"]:
            self._ticks.args = {"log": log}
        self._plot.xaxis.axis_label = value_label(margins)
        rows = result.quantiles
        self.table.set(
            pd.DataFrame(
                {
                    "Quantile": [f"{100 * level:g}%" for level in rows.index],
                    "This event": [f"{number(r.value)} ± {number(r.error, 2)}" for r in rows.itertuples()],
                    "Any year": rows["climate"].map(number).to_numpy(),
                    "Return period": [_years(years) for years in rows["return_period"]],
                }
            )
        )
        low, median, high = (number(rows["value"][level]) for level in (0.025, 0.5, 0.975))
        self.sentence.set(
            f"About {median} {margins.units}, and between {low} and {high} with 95% probability, "
            f"at {result.x:,.1f} km east, {result.y:,.1f} km north.",
            "body",
        )
