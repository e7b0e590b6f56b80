"""The charts of the Storms view: how many storms, which pairs share one, and the chains."""

import numpy as np
import pandas as pd
import panel as pn
from bokeh import models

from condsim.storm_digest import StormDigest

from ... import theme
from ...glossary import HELP
from ...widgets import Table, Text, card, chart, number, plot_pane
from ..phrases import chance

NAMED_STATIONS = 30


def _whole_numbers() -> models.AdaptiveTicker:
    return models.AdaptiveTicker(min_interval=1, num_minor_ticks=0)


class SizesCard:
    def __init__(self) -> None:
        columns = ("storms", "chance", "low", "high", "words")
        self.source = models.ColumnDataSource({column: [] for column in columns}, name="storm-sizes")
        self.plot = plot = chart("Number of storms", "Chance (%)", 380, x_range=(0, 5))
        bars = plot.vbar("storms", 0.8, "chance", source=self.source, color=theme.ACCENT)
        plot.segment("storms", "low", "storms", "high", source=self.source, color=theme.ORANGE, line_width=3)
        tooltips = [("Storms", "@storms"), ("Chance", "@words")]
        plot.add_tools(models.HoverTool(renderers=[bars], tooltips=tooltips, visible=False))
        plot.xaxis.ticker = _whole_numbers()
        plot.xgrid.visible = False
        plot.y_range.start = 0
        self.layout = card(
            "How many storms?",
            plot_pane(plot),
            note="The size of the partition. Orange marks span one Monte Carlo error either way.",
        )

    def show(self, digest: StormDigest) -> None:
        value, error = 100 * np.array(list(digest.sizes.values())).T
        self.source.data = {
            "storms": list(digest.sizes),
            "chance": value,
            "low": value - error,
            "high": value + error,
            "words": [chance(estimate) for estimate in digest.sizes.values()],
        }
        self.plot.x_range.update(start=max(1, min(digest.sizes) - 1) - 0.6, end=max(digest.sizes) + 1.6)


class PairsCard:
    def __init__(self) -> None:
        self.source = models.ColumnDataSource({"image": [], "size": []}, name="storm-pairs")
        self.names = models.ColumnDataSource({"station": []})
        self.plot = plot = chart("Station", "Station", 400, x_range=(0, 1), y_range=(0, 1))
        mapper = models.LinearColorMapper(palette=theme.VALUES, low=0, high=100)
        image = plot.image("image", -0.5, -0.5, "size", "size", source=self.source, color_mapper=mapper)
        plot.add_layout(models.ColorBar(color_mapper=mapper, title="Share of draws (%)", width=12), "right")
        args = {"names": self.names}
        plot.axis.formatter = models.CustomJSTickFormatter(
            args=args, code="return (names.data.station[tick] ?? '').slice(0, 14)"
        )
        name = models.CustomJSHover(args=args, code="return names.data.station[Math.round(value)] ?? ''")
        tooltips = [("Station", "$y{name}"), ("and", "$x{name}"), ("Share a storm", "@image%")]
        formatters = {"$x": name, "$y": name}
        plot.add_tools(
            models.HoverTool(renderers=[image], tooltips=tooltips, formatters=formatters, visible=False)
        )
        plot.axis.ticker = self.ticker = models.FixedTicker(ticks=[])
        plot.axis.major_label_text_font_size = "9px"
        plot.xaxis.major_label_orientation = "vertical"
        plot.grid.visible = False
        self.note = Text(kind="note")
        self.layout = card("How often do two stations share a storm?", self.note, plot_pane(plot))

    def show(self, digest: StormDigest) -> None:
        count = len(digest.shared)
        self.names.data = {"station": list(digest.shared.index)}
        self.source.data = {
            "image": [(100 * digest.shared.to_numpy()).round().astype(np.uint8)],
            "size": [count],
        }
        self.ticker.ticks = list(range(count)) if count <= NAMED_STATIONS else []
        for extent in (self.plot.x_range, self.plot.y_range):
            extent.update(start=-0.5, end=count - 0.5)
        self.note.set(
            "Bright blocks are groups of stations that keep together. Point at a square for its stations. "
            f"Monte Carlo error: up to about {number(100 * digest.shared_error, 2)} points."
        )


class ChainsCard:
    def __init__(self) -> None:
        self.source = models.ColumnDataSource({"xs": [], "ys": [], "colour": []}, name="storm-traces")
        plot = chart("Draw within its chain (one colour for each chain)", "Number of storms", 220)
        plot.multi_line("xs", "ys", source=self.source, color="colour", alpha=0.75)
        plot.yaxis.ticker = _whole_numbers()
        self.verdict, self.figures = Text(), Table()
        words = pn.Column(
            self.verdict,
            self.figures,
            Text(f"R-hat: {HELP['r_hat']}\nEffective sample size: {HELP['ess']}", "note"),
            width=440,
        )
        self.layout = card(
            "Can the sampler be trusted?", pn.Row(words, plot_pane(plot), sizing_mode="stretch_width")
        )

    def show(self, digest: StormDigest) -> None:
        facts = digest.diagnostics
        self.source.data = {
            "xs": [np.arange(1, len(trace) + 1, dtype=np.int32) for trace in digest.traces],
            "ys": [trace.astype(np.int32) for trace in digest.traces],
            "colour": [theme.category(chain) for chain in range(len(digest.traces))],
        }
        self.verdict.set(facts["verdict"], "success" if facts["converged"] else "warning")
        row = {
            "Method": facts["method"],
            "Draws": f"{digest.draws:,}",
            "R-hat": number(facts["r_hat"], 4),
            "Effective sample size": number(facts["ess"], 1),
        }
        self.figures.set(pd.DataFrame([row]))
