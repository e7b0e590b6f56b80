"""The answer for one catchment: a sentence first, then the distributions and their quantiles."""

from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from bokeh import models

from condsim.core.wording import counted
from condsim.dashboard import theme
from condsim.dashboard.views.phrases import chance, with_error
from condsim.dashboard.widgets import Table, Text, chart, number, plot_pane
from condsim.summaries.catchment_answer import Answer
from condsim.summaries.monte_carlo import Estimate

LEVELS = {"Low (2.5%)": 0.025, "Median": 0.5, "High (97.5%)": 0.975}
BINS = 24
CHARTED = (0.0025, 0.9925)  # a heavy tail would squeeze the histogram into its first bar


class Histogram:
    def __init__(self, name: str) -> None:
        self.bars = models.ColumnDataSource({"left": [], "right": [], "share": []}, name=name)
        self.marks = models.ColumnDataSource({"x": [], "width": []})
        self.plot = plot = chart("", "Draws (%)", 200, title=" ", toolbar_location=None)
        plot.quad("left", "right", "share", 0, source=self.bars, color=theme.ACCENT, line_color=None)
        plot.vspan("x", source=self.marks, line_color=theme.ORANGE, line_width="width")
        plot.axis.ticker = models.BasicTicker(desired_num_ticks=4, num_minor_ticks=0)
        plot.y_range.start = 0
        plot.xgrid.visible = False

    def show(self, values: np.ndarray, interval: np.ndarray, title: str, axis: str, span: Any) -> None:
        low, high = span or np.quantile(values, CHARTED)
        if high - low < 1e-6 * abs(high):
            low, high = low - 0.5, low + 0.5
        counts, edges = np.histogram(values, BINS, (low, high))
        self.bars.data = {"left": edges[:-1], "right": edges[1:], "share": 100 * counts / len(values)}
        self.marks.data = {"x": interval, "width": [1, 2.5, 1]}
        self.plot.title.text, self.plot.xaxis.axis_label = title, axis


class AnswerPanel:
    def __init__(self) -> None:
        self.sentence = Text(kind="heading", css_classes=["catchment-answer"])
        self.details, self.footnote = Text(), Text(kind="note")
        self.histograms = [Histogram(f"catchment-{name}") for name in ("mean", "extreme", "share")]
        self.table = Table(css_classes=["catchment-quantiles"])
        charts = pn.Row(*(plot_pane(h.plot) for h in self.histograms), sizing_mode="stretch_width")
        self.layout = pn.Column(
            self.sentence,
            self.details,
            charts,
            self.table,
            self.footnote,
            sizing_mode="stretch_width",
        )

    def show(self, answer: Answer, units: str) -> None:
        self.sentence.set(_sentence(answer, units))
        self.details.set(_details(answer, units))
        rows = []
        side = "below" if answer.minima else "above"
        titles = (
            "Areal mean",
            f"Areal {answer.shown[1]}",
            f"Area {side} {_amount(answer.threshold, units, 'g')}",
        )
        for histogram, statistic, title in zip(self.histograms, answer.shown, titles, strict=True):
            is_share = statistic.startswith("share")
            scale, unit = (100, "% of the area") if is_share else (1, units or "no units")
            values, interval = scale * answer.statistics[statistic].values, scale * answer.interval(statistic)
            histogram.show(values, interval, title, unit, (0, 100) if is_share else None)
            estimates = answer.quantiles.loc[statistic].itertuples(index=False)
            rows.append((f"{title} ({unit})", *(with_error(Estimate(*pair), scale) for pair in estimates)))
        self.table.set(pd.DataFrame(rows, columns=["", *LEVELS]))
        facts = answer.statistics
        self.footnote.set(
            f"{number(float(facts['area']))} km² over {counted(int(facts['cells']), 'cell')}, from "
            f"{counted(facts.sizes['draw'], 'joint draw')}. Orange lines mark the table's three values; ± "
            "is the Monte Carlo error, which more draws shrink. The model is taken as known. Values are "
            "those at the cells' centres, so a peak between them, even at a gauge, is missed."
        )


def _amount(value: float, units: str, form: str = "") -> str:
    return f"{format(value, form) if form else number(value)} {units}".strip()


def _sentence(answer: Answer, units: str) -> str:
    low, median, high = answer.interval("mean")
    kind = "minimum" if answer.minima else "maximum"
    return (
        f"{answer.name}: the year's {kind} averaged about {_amount(median, units)} over the area, and with "
        f"95% probability between {number(low)} and {_amount(high, units)}."
    )


def _details(answer: Answer, units: str) -> str:
    low, median, high = answer.interval(answer.shown[1])
    extreme, side = ("lowest", "below") if answer.minima else ("highest", "above")
    return (
        f"Its {extreme} cell had about {_amount(median, units)} ({number(low)} to {number(high)}). "
        f"The chance that the average was {side} {_amount(answer.threshold, units, 'g')} is "
        f"{_chance(answer, 'mean')}; that some part of it was, {_chance(answer, 'anywhere')}."
    )


def _chance(answer: Answer, event: str) -> str:
    estimate, draws = answer.chances[event], answer.statistics.sizes["draw"]
    if 0 < estimate.value < 1:
        return chance(estimate)
    return f"near 100% (all {draws:,} draws)" if estimate.value else f"near 0 (none of {draws:,} draws)"
