"""The extremal coefficient against distance: the model's curve, over the records' own values."""

from contextlib import suppress
from typing import Any

import numpy as np
from bokeh import models

from condsim.core.errors import InputError
from condsim.dashboard import theme
from condsim.dashboard.glossary import HELP
from condsim.dashboard.legend import legend_below
from condsim.dashboard.state import State
from condsim.dashboard.widgets import card, chart, plot_pane
from condsim.inference import extremal_coefficients
from condsim.models import Model

PAIRS_SHOWN = 3000


class CoefficientCurve:
    def __init__(self, state: State) -> None:
        self.state = state
        self._furthest_pair = 0.0
        self.plot = plot = chart(
            "Distance (km)", "Extremal coefficient θ", 290, x_range=(0, 100), y_range=(0.97, 2.1)
        )
        self._pairs, self._binned, self._across = (_source() for _ in range(3))
        self._curve = _source(name="coefficient-curve")
        xy = "distance", "theta"
        pairs = plot.scatter(*xy, source=self._pairs, size=3, color=theme.GREY, alpha=0.35, line_color=None)
        curve = plot.line(*xy, source=self._curve, color=theme.ACCENT, line_width=3)
        across = plot.line(*xy, source=self._across, color=theme.ACCENT, line_width=2, line_dash="dashed")
        binned = plot.scatter(*xy, source=self._binned, size=9, color=theme.ORANGE, line_color="#202124")
        tooltips = [("Distance", "@distance{0.[0]} km"), ("θ", "@theta{0.00}")]
        plot.add_tools(models.HoverTool(renderers=[curve, binned], tooltips=tooltips, visible=False))
        entries = {"Model": curve, "Across": across, "Pairs of stations": pairs, "Their average": binned}
        self._legend = legend_below(plot, entries)
        note = f"The extremal coefficient is {HELP['extremal_coefficient']}"
        self.layout = card("How far do storms reach?", plot_pane(plot), note=note)

    def show_model(self, model: Model) -> None:
        west, south, east, north = self.state.study.bounds
        reach = self._furthest_pair or float(np.hypot(east - west, north - south))
        distance = reach * np.linspace(1e-3, 1, 150) ** 2  # dense where the curve is steep
        self._curve.data = {"distance": distance, "theta": model.extremal_coefficient(distance)}
        across = distance if model.ratio != 1 else distance[:0]
        self._across.data = {"distance": across, "theta": model.extremal_coefficient(across * model.ratio)}
        self._legend["Across"].visible = model.ratio != 1
        self.plot.x_range.update(start=0, end=reach)

    def show_records(self) -> None:
        records = self.state.study.records
        self._show_pairs(None)
        if records is not None and records.sizes["station"] > 1:

            def estimate() -> Any:
                with suppress(InputError):  # Fit says why, and the model's curve stands alone meanwhile
                    return extremal_coefficients(records)
                return None

            def show(coefficients: Any) -> None:
                if self.state.study.records is records:
                    self._show_pairs(coefficients)

            self.state.jobs.compute("coefficients", estimate, show)

    def _show_pairs(self, coefficients: Any) -> None:
        known = coefficients is not None and len(coefficients.pairs) > 0
        self._legend["Pairs of stations"].visible = self._legend["Their average"].visible = known
        self._furthest_pair = float(coefficients.pairs["distance"].max()) if known else 0.0
        if known:
            pairs = coefficients.pairs
            tables = pairs.sample(min(len(pairs), PAIRS_SHOWN), random_state=0), coefficients.binned
        # An estimate from a few years can pass 2, which no model does.
        self.plot.y_range.end = float(np.clip(pairs["theta"].quantile(0.99), 2.1, 2.5)) if known else 2.1
        for index, source in enumerate((self._pairs, self._binned)):
            source.data = {name: tables[index][name].to_numpy() if known else [] for name in source.data}
        self.show_model(self.state.study.model)


def _source(**options: Any) -> models.ColumnDataSource:
    return models.ColumnDataSource({"distance": [], "theta": []}, **options)
