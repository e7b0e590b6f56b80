"""The histogram of the number of storms behind the stations' values."""

import numpy as np
import xarray as xr
from bokeh import models

from condsim.dashboard import theme
from condsim.dashboard.state import State
from condsim.dashboard.views.maps.summarising import summarise
from condsim.dashboard.widgets import Text, card, chart, plot_pane
from condsim.summaries.storms import count_chances

NOTE = "Partition size, ± two Monte Carlo errors."


def count_shares(partitions: xr.Dataset) -> dict[str, np.ndarray]:
    """Percentages of the draws, give or take two Monte Carlo standard errors."""
    chances = count_chances(partitions)
    storms, (share, error) = np.array(list(chances)), 100 * np.array(list(chances.values())).T
    return {"storms": storms, "share": share, "low": np.fmax(share - 2 * error, 0), "high": share + 2 * error}


class StormCounts:
    def __init__(self, state: State) -> None:
        self.state = state
        self.source = models.ColumnDataSource(
            {"storms": [], "share": [], "low": [], "high": []}, name="storm-counts"
        )
        plot = chart("Number of storms", "Chance (%)", 160, toolbar_location=None)
        bars = plot.vbar("storms", 0.8, "share", source=self.source, color=theme.ACCENT)
        plot.segment("storms", "low", "storms", "high", source=self.source, color=theme.ORANGE, line_width=2)
        tooltip = "@storms storms: @share{0.0}% (@low{0.0} to @high{0.0})"
        plot.add_tools(models.HoverTool(renderers=[bars], tooltips=tooltip))
        plot.xaxis.ticker = models.BasicTicker(min_interval=1, num_minor_ticks=0)
        plot.yaxis.ticker = models.BasicTicker(desired_num_ticks=3)
        plot.xgrid.visible = False
        plot.y_range.start = 0
        self.verdict = Text(kind="note")
        self.layout = card("How many storms?", plot_pane(plot), self.verdict, width=290)

    def refresh(self) -> None:
        run, final = self.state.run, not self.state.running

        def work() -> tuple[dict[str, np.ndarray], dict]:
            partitions = run.summary.partitions()
            return count_shares(partitions), partitions.attrs

        def show(result: tuple[dict[str, np.ndarray], dict]) -> None:
            self.source.data, diagnostics = result
            doubtful = final and not diagnostics["converged"]
            self.verdict.set(*((diagnostics["verdict"], "warning") if doubtful else (NOTE, "note")))

        summarise(self.state, "maps.storms", work, show, self.verdict.set)
