"""What the cross-validation found: scores, the rank histogram, and the stations predicted worst."""

from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from bokeh import models

from condsim.dashboard import theme
from condsim.dashboard.base_map import BaseMap
from condsim.dashboard.legend import legend_below
from condsim.dashboard.state import State
from condsim.dashboard.station_chooser import station_labels
from condsim.dashboard.widgets import Table, Text, card, chart, even_row, number, plot_pane
from condsim.study.study import bounds_around

METHODS = {"Conditional simulation": theme.ACCENT, "Kriging": theme.ORANGE, "Margins alone": theme.GREY}
RANK_BINS, WORST_LISTED = 10, 10
SCORES_NOTE = (
    "The error (CRPS) is like a mean absolute error, for a whole predicted distribution: lower is better. "
    "An honest 95% interval holds about 95% of the hidden values."
)
RANKS_NOTE = (
    "Where the hidden values fell within their predictions (rank histogram). "
    "Flat is right, a U is overconfident, and a slope is a bias."
)
WORST_NOTE = "A station predicted badly may stand alone, have a climate of its own, or have faulty records."


class ValidationResults:
    def __init__(self, state: State) -> None:
        self.state = state
        self._verdict, self._notes = Text(kind="info"), Text(kind="note")
        self._advice = Text(kind="warning")
        self._scores, self._worst = Table(), Table()
        wide = {"sizing_mode": "stretch_width"}
        self.layout = pn.Column(
            self._advice,
            even_row(
                card("Scores", self._verdict, self._scores, self._notes, note=SCORES_NOTE),
                card("Are the predictions honest?", self._build_ranks(), note=RANKS_NOTE),
            ),
            card(
                "The stations predicted worst",
                pn.Row(self._worst, self._build_map(), **wide),
                note=WORST_NOTE,
            ),
            **wide,
        )

    def refresh(self) -> None:
        validation = self.state.study.validation
        self.layout.visible = validation is not None
        if validation is not None:
            self._show_scores(validation)
            self._show_ranks(validation.rank_histogram(RANK_BINS))
            self._show_stations(validation)

    def _build_ranks(self) -> pn.pane.Bokeh:
        plot = chart(
            "Hidden value's place in its prediction (%)", "Share of hidden values (%)", 250, x_range=(0, 100)
        )
        columns: dict[str, list] = {name: [] for name in ("centre", *METHODS)}
        self._ranks = models.ColumnDataSource(columns, name="rank-histogram")
        bars, width = {}, 100 / RANK_BINS / (len(METHODS) + 1)
        for index, (method, colour) in enumerate(METHODS.items()):
            centre = {"field": "centre", "transform": models.Dodge(value=(index - 1) * width)}
            bars[method] = plot.vbar(centre, width, method, source=self._ranks, color=colour, line_color=None)
        self._flat = models.Span(location=100 / RANK_BINS, dimension="width", line_dash="dashed")
        plot.add_layout(self._flat)
        plot.y_range.start, plot.xgrid.visible = 0, False
        legend_below(plot, bars)
        return plot_pane(plot)

    def _build_map(self) -> BaseMap:
        self._map = BaseMap(self.state, height=350)
        self._map.stations.visible = False
        plot = self._map.figure
        self._errors = models.ColumnDataSource({"x": [], "y": [], "station": [], "crps": [], "size": []})
        colours = models.LinearColorMapper(palette=theme.VALUES)
        fill = {"field": "crps", "transform": colours}
        dots = plot.scatter(
            "x", "y", source=self._errors, size="size", fill_color=fill, line_color=theme.GREY
        )
        _, self._bar_label = self._map.add_colour_bar(colours)
        tooltips = [("Station", "@station"), ("Error (CRPS)", "@crps{0.[000]}")]
        plot.add_tools(models.HoverTool(renderers=[dots], tooltips=tooltips, visible=False))
        return self._map

    def _show_scores(self, validation: Any) -> None:
        scores, units = validation.scores, _in(validation.units)
        errors = [f"{number(row.crps)} ± {number(row.crps_error, 2)}" for row in scores.itertuples()]
        rows = {
            "Method": scores.index,
            f"Error{units} ± std. error": errors,
            "95% interval holds": scores["coverage"].map("{:.1%}".format),
            f"Its width{units}": scores["width"].map(number),
        }
        self._scores.set(pd.DataFrame(rows))
        self._verdict.set(validation.verdict)
        self._advice.set(validation.caution)
        self._notes.set("\n".join(validation.notes))

    def _show_ranks(self, shares: pd.DataFrame) -> None:
        self._flat.line_color = theme.ink(self.state.dark)
        columns = {method: 100 * shares[method].to_numpy() for method in METHODS}
        self._ranks.data = {"centre": 100 * shares.index.to_numpy(), **columns}

    def _show_stations(self, validation: Any) -> None:
        stations, units = validation.by_station, _in(validation.units)
        labels = station_labels(self.state.study.stations.reindex(stations.index))
        worst = stations.head(WORST_LISTED)
        rows = {
            "Station": labels[:WORST_LISTED],
            "Years": worst["years"],
            f"Error{units}": worst["crps"].map(number),
            "Kriging's": worst["crps_kriging"].map(number),
            "Margins'": worst["crps_margins"].map(number),
            f"Bias{units}": worst["bias"].map(lambda bias: number(bias, 2)),
            "Interval holds": worst["coverage"].map("{:.0%}".format),
        }
        self._worst.set(pd.DataFrame(rows))
        self._map.show_area(bounds_around(stations), self.state.study.crs)
        self._bar_label.text = f"Error{units}"
        columns = {name: stations[name].to_numpy() for name in ("x", "y", "crps")}
        sizes = np.where(np.arange(len(stations)) < WORST_LISTED, 15, 8)
        self._errors.data = {**columns, "station": labels, "size": sizes}


def _in(units: str) -> str:
    return f" ({units})" if units else ""
