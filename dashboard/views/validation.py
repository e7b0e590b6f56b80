"""Validation: hide stations, predict them from the others, and compare with two simpler methods."""

import hashlib
import json
import threading
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
import panel_material_ui as pmui
from bokeh import models

from condsim.inference import cross_validate
from condsim.severity import rank_years
from condsim.study import bounds_around
from condsim.study_setup import is_guess

from .. import theme
from ..base_map import BaseMap
from ..fields import select
from ..legend import legend_below
from ..station_chooser import station_labels
from ..task_bar import Progress, TaskBar
from ..view import View
from ..widgets import Table, Text, button, card, chart, empty_state, folded, go_to, number, plot_pane
from .model_parts.words import uses_fit

METHODS = {"Conditional simulation": theme.ACCENT, "Kriging": theme.ORANGE, "Margins alone": theme.GREY}
YEARS = {"Every year": "all", "Ten years, evenly spread": "spread", "The event's year": "event"}
FOLDS = {
    "A fifth of the stations": 5,
    "A third of the stations": 3,
    "Half of the stations": 2,
    "A tenth of the stations": 10,
}
RANK_BINS, WORST_LISTED = 10, 10
CHECKED = "validation.inputs"

INTRODUCTION = (
    "Stations are hidden in turn and predicted from the others, year by year (cross-validation). "
    "The same is done with kriging, and with the climate (margins) alone."
)
SCORES_NOTE = (
    "The error (CRPS) is like a mean absolute error, for a whole predicted distribution: lower is better. "
    "An honest 95% interval holds about 95% of the hidden values."
)
RANKS_NOTE = (
    "Where the hidden values fell within their predictions (rank histogram). "
    "Flat is right, a U is overconfident, and a slope is a bias."
)
WORST_NOTE = "A station predicted badly may stand alone, have a climate of its own, or have faulty records."


def fingerprint(records: Any, model: Any, margins: Any) -> str:
    """Saved with the results, so that they are known to be stale even after the study is reopened."""
    digest = hashlib.sha256(json.dumps([model.to_dict(), margins.to_dict()], sort_keys=True).encode())
    for name in ("value", "x", "y") if records is not None else ():
        digest.update(np.nan_to_num(records[name].to_numpy().astype(float)).tobytes())
    return digest.hexdigest()


class ValidationView(View):
    watches = ("validation", "records", "model", "margins", "crs", "tiles", "dark", "opened")

    def build(self) -> pn.Column:
        state = self.state
        self._years = state.remember("validation.years", select("Years to test", YEARS, width=240))
        self._folds = state.remember("validation.folds", select("Hide at a time", FOLDS, width=240))
        draws = select("Draws for each prediction", {"200": 200, "50": 50, "1,000": 1000}, width=240)
        self._draws = state.remember("validation.draws", draws)
        refit = pmui.Checkbox(
            label="Fit again without the hidden stations (slower, stricter)", align="center"
        )
        self._refit = state.remember("validation.refit", refit)
        start = button(state, "Cross-validate", self._validate, variant="contained", margin=(9, 10))
        self.task = TaskBar(state, start, "{done} of {total} predictions")
        self._caution = Text(kind="warning")
        self._controls = card(
            "How well are places without a gauge predicted?",
            pn.Row(self._years, self._folds, start, self.task.layout, sizing_mode="stretch_width"),
            folded("Advanced validation settings", pn.Row(self._draws, self._refit)),
            self._caution,
            note=INTRODUCTION,
        )
        self._empty = empty_state(
            "Validation needs records",
            "It predicts hidden stations over past years. Upload records, or open an example.",
            go_to(state, "Data", "Load records", variant="contained"),
        )
        self._verdict, self._notes, self._scores, self._worst = (
            Text(kind="info"),
            Text(kind="note"),
            Table(),
            Table(),
        )
        wide = {"sizing_mode": "stretch_width"}
        self._results = pn.Column(
            pn.Row(
                card("Scores", self._verdict, self._scores, self._notes, note=SCORES_NOTE),
                card("Are the predictions honest?", self._build_ranks(), note=RANKS_NOTE),
                **wide,
            ),
            card(
                "The stations predicted worst",
                pn.Row(self._worst, self._build_map(), **wide),
                note=WORST_NOTE,
            ),
            **wide,
        )
        return pn.Column(self._empty, self._controls, self._results, **wide)

    def refresh(self, changed: set[str]) -> None:
        state, validation = self.state, self.state.validation
        self._empty.visible, self._controls.visible = state.records is None, state.records is not None
        self._results.visible = validation is not None
        self._refit.disabled = not uses_fit(state)
        if validation is not None and state.settings.get(CHECKED) != fingerprint(
            state.records, state.model, state.margins
        ):
            self._caution.set(
                "The model or the records have changed since these results. Cross-validate again."
            )
        else:
            self._caution.set(
                "The model is only a rough guess: fit it first, under Model." * is_guess(state.study)
            )
        if validation is not None:
            self._show_scores(validation)
            self._show_ranks(validation.rank_histogram(RANK_BINS))
            self._show_stations(validation)

    def _validate(self) -> None:
        state = self.state
        inputs = state.records, state.model, state.margins
        options = {
            "folds": self._folds.value,
            "years": self._chosen_years(),
            "n": self._draws.value,
            "seed": state.seed,
            "refit": state.fit.settings if self._refit.value and uses_fit(state) else None,
        }

        def work(stop: threading.Event, progress: Progress) -> Any:
            return cross_validate(*inputs, **options, workers=1, progress=progress, stop=stop)

        def keep(validation: Any) -> None:
            state.set_setting(CHECKED, fingerprint(*inputs))
            state.validation = validation

        self.task.start("Validating", work, keep, keep_partial=True)

    def _chosen_years(self) -> list[int] | None:
        if self._years.value == "all":
            return None
        years = rank_years(self.state.records).index
        if self._years.value == "event":
            return [int(years[0] if self.state.year is None else self.state.year)]
        return sorted({int(year) for year in years[np.linspace(0, len(years) - 1, 10).round().astype(int)]})

    def _build_ranks(self) -> pn.pane.Bokeh:
        plot = chart(
            "Hidden value's place in its prediction (%)", "Share of hidden values (%)", 250, x_range=(0, 100)
        )
        columns = {name: [] for name in ("centre", *METHODS)}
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
        colours = models.LinearColorMapper(palette=theme.PROBABILITY)
        fill = {"field": "crps", "transform": colours}
        dots = plot.scatter(
            "x", "y", source=self._errors, size="size", fill_color=fill, line_color=theme.GREY
        )
        self._bar = models.ColorBar(color_mapper=colours, width=10, padding=4)
        plot.add_layout(self._bar, "right")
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
        self._notes.set("\n".join(validation.notes))

    def _show_ranks(self, shares: pd.DataFrame) -> None:
        self._flat.line_color = theme.ink(self.state.dark)
        columns = {method: 100 * shares[method].to_numpy() for method in METHODS}
        self._ranks.data = {"centre": 100 * shares.index.to_numpy(), **columns}

    def _show_stations(self, validation: Any) -> None:
        stations, units = validation.by_station, _in(validation.units)
        labels = station_labels(self.state.stations.reindex(stations.index))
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
        self._map.show_area(bounds_around(stations), self.state.crs)
        self._bar.title = f"Error{units}"
        columns = {name: stations[name].to_numpy() for name in ("x", "y", "crps")}
        sizes = np.where(np.arange(len(stations)) < WORST_LISTED, 15, 8)
        self._errors.data = {**columns, "station": labels, "size": sizes}


def _in(units: str) -> str:
    return f" ({units})" if units else ""
