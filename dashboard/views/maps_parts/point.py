"""One point's distribution given the stations, against its climate."""

from typing import Any

import pandas as pd
import panel as pn
from bokeh import models

from condsim.errors import InputError
from condsim.map_summaries import PointSummary, point_summary
from condsim.margins import UnitFrechet

from ... import theme
from ...state import State
from ...widgets import Table, Text, card, chart, number, number_input, on_change, plot_pane, units_of


class PointCard:
    """The point lives in two fields, so that the keyboard can set it as well as a click."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.marker = models.ColumnDataSource({"x": [], "y": []})
        self.inputs = [
            state.remember(
                f"maps.point.{name}", number_input(f"{name.title()} (km)", None, 95, margin=(2, 5))
            )
            for name in ("east", "north")
        ]
        self._density = models.ColumnDataSource({"left": [], "right": [], "conditional": [], "climate": []})
        self._plots = {log: self._plot(log) for log in (False, True)}
        self.sentence = Text()
        self.table = Table(width=370)
        self._results = pn.Row(*self._plots.values(), self.table, sizing_mode="stretch_width")
        heading = Text("At one point: click a map", "heading")
        self.layout = card(
            "", pn.Row(heading, *self.inputs, sizing_mode="stretch_width"), self._results, self.sentence
        )
        on_change(state, self.inputs, self.refresh)

    def pick(self, x: float, y: float) -> None:
        for widget, value in zip(self.inputs, (x, y), strict=True):
            widget.value = float(f"{value:.3f}")

    def refresh(self) -> None:
        run = self.state.run
        if not self.state.has_draws:
            self.marker.data = {"x": [], "y": []}
            return
        grid, margins = run.simulation.targets, run.simulation.margins
        x, y = (widget.value for widget in self.inputs)
        point = (grid.x[len(grid.x) // 2] if x is None else x, grid.y[len(grid.y) // 2] if y is None else y)
        log = isinstance(margins, UnitFrechet)

        def summarise() -> PointSummary | InputError:
            try:
                return point_summary(run.draws(), margins, grid, point, log)
            except InputError as error:
                return error

        def show(result: PointSummary | InputError) -> None:
            if self.state.run is run:
                with pn.io.hold():
                    self._show(result, units_of(margins), log)

        self.state.jobs.compute("maps.point", summarise, show)

    def _plot(self, log: bool) -> pn.pane.Bokeh:
        plot = chart("", "Chance (%)", 190, x_axis_type="log" if log else "linear", toolbar_location=None)
        bars: dict[str, Any] = {"left": "left", "right": "right", "bottom": 0, "source": self._density}
        plot.quad(
            top="climate", color=theme.GREY, alpha=0.4, line_color=None, legend_label="Any year", **bars
        )
        plot.quad(
            top="conditional",
            color=theme.ACCENT,
            alpha=0.75,
            line_color=None,
            legend_label="This event",
            **bars,
        )
        plot.legend.update(padding=0, margin=2)
        plot.xaxis.formatter = models.NumeralTickFormatter(format="0,0.[000]")
        plot.xgrid.visible = False
        plot.y_range.start = 0
        pane = plot_pane(plot)
        pane.visible = not log
        return pane

    def _show(self, result: PointSummary | InputError, units: str, log: bool) -> None:
        self._results.visible = isinstance(result, PointSummary)
        if isinstance(result, InputError):
            self.marker.data = {"x": [], "y": []}
            self.sentence.set(str(result), "info")
            return
        self.marker.data = {"x": [result.x], "y": [result.y]}
        shares = result.density.assign(
            conditional=100 * result.density["conditional"], climate=100 * result.density["climate"]
        )
        self._density.data = {name: column.to_numpy() for name, column in shares.items()}
        for is_log, pane in self._plots.items():
            pane.visible = is_log == log
            pane.object.xaxis.axis_label = f"Value ({units})"
        rows = result.quantiles
        self.table.set(
            pd.DataFrame(
                {
                    "Quantile": [f"{100 * level:g}%" for level in rows.index],
                    "This event": [f"{number(r.value)} ± {number(r.error, 2)}" for r in rows.itertuples()],
                    "Any year": rows["climate"].map(number).to_numpy(),
                    "Return period": [f"{number(years, 2)} years" for years in rows["return_period"]],
                }
            )
        )
        low, median, high = (number(rows["value"][level]) for level in (0.025, 0.5, 0.975))
        self.sentence.set(
            f"At {result.x:,.1f} km east, {result.y:,.1f} km north: about {median} {units}, "
            f"and between {low} and {high} with 95% probability.",
            "body",
        )
