"""The charts of the Storms view: how many storms, and the chains."""

import numpy as np
import pandas as pd
from bokeh import models

from condsim.dashboard import theme
from condsim.dashboard.glossary import HELP
from condsim.dashboard.views.phrases import chance
from condsim.dashboard.widgets import Table, Text, card, chart, number, plot_pane
from condsim.summaries.storm_digest import TRACE_DRAWS, StormDigest

ENOUGH_DRAWS = 100
KEY = (
    "Each colour is one chain; they should wander over the same range.\n"
    f"R-hat. {HELP['r_hat']}\nEffective sample size. {HELP['ess']}"
)
METHOD_WORDS = {"exact": "Exact", "gibbs": "Gibbs", "augmented": "Augmented chain"}


def _whole_numbers() -> models.AdaptiveTicker:
    return models.AdaptiveTicker(min_interval=1, num_minor_ticks=0)


class SizesCard:
    def __init__(self) -> None:
        columns = ("storms", "chance", "low", "high", "words")
        self.source = models.ColumnDataSource({column: [] for column in columns}, name="storm-sizes")
        self.plot = plot = chart("Number of storms", "Chance (%)", 400, x_range=(0, 5))
        bars = plot.vbar("storms", 0.8, "chance", source=self.source, color=theme.ACCENT)
        plot.segment("storms", "low", "storms", "high", source=self.source, color=theme.ORANGE, line_width=2)
        tooltips = [("Storms", "@storms"), ("Chance", "@words")]
        plot.add_tools(models.HoverTool(renderers=[bars], tooltips=tooltips, visible=False))
        plot.xaxis.ticker = _whole_numbers()
        plot.xgrid.visible = False
        plot.y_range.start = 0
        self.layout = card(
            "How many storms?",
            plot_pane(plot),
            note="The size of the partition. Orange marks span two Monte Carlo errors either way.",
        )

    def show(self, digest: StormDigest) -> None:
        value, error = 100 * np.array(list(digest.sizes.values())).T
        self.source.data = {
            "storms": list(digest.sizes),
            "chance": value,
            "low": np.fmax(value - 2 * error, 0),
            "high": value + 2 * error,
            "words": [chance(estimate) for estimate in digest.sizes.values()],
        }
        self.plot.x_range.update(
            start=max(1, min(digest.sizes) - 1) - 0.6,
            end=min(max(digest.sizes) + 1, len(digest.shared)) + 0.6,
        )


class ChainsCard:
    def __init__(self) -> None:
        self.source = models.ColumnDataSource({"xs": [], "ys": [], "colour": []}, name="storm-traces")
        plot = chart(f"Draw within its chain (the first {TRACE_DRAWS} at most)", "Number of storms", 240)
        plot.multi_line("xs", "ys", source=self.source, color="colour", alpha=0.85, line_width=1.3)
        plot.yaxis.ticker = _whole_numbers()
        self.verdict, self.figures = Text(), Table()
        self.traces = plot_pane(plot)
        self.key = Text(kind="note")
        self.layout = card(
            "Can the sampler be trusted?",
            self.verdict,
            self.figures,
            self.traces,
            self.key,
        )

    def show(self, digest: StormDigest) -> None:
        facts = digest.diagnostics
        self.source.data = {
            "xs": [np.arange(1, len(trace) + 1, dtype=np.int32) for trace in digest.traces],
            "ys": [trace.astype(np.int32) for trace in digest.traces],
            "colour": [theme.category(chain) for chain in range(len(digest.traces))],
        }
        self.traces.visible = bool(facts["thin"])
        self.key.set(KEY if facts["thin"] else "")
        if facts["converged"] and facts["ess"] < ENOUGH_DRAWS:
            self.verdict.set(f"{facts['verdict']} That is few: more draws will steady the results.", "info")
        else:
            self.verdict.set(facts["verdict"], "success" if facts["converged"] else "warning")
        row = {
            "Method": METHOD_WORDS[facts["method"]],
            "Draws": f"{digest.draws:,}",
            "R-hat": number(facts["r_hat"], 4) if facts["thin"] else "not needed",
            "Effective sample size": number(facts["ess"], 1),
        }
        self.figures.set(pd.DataFrame([row]))
