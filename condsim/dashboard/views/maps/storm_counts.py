"""The histogram of the number of storms behind the stations' values."""

import numpy as np
from bokeh import models

from condsim.dashboard import theme
from condsim.dashboard.charts import chart, source
from condsim.dashboard.state import State
from condsim.dashboard.ui import Plot, card
from condsim.summaries.monte_carlo import Estimate


class StormCounts:
    def __init__(self, state: State, name: str, height: int) -> None:
        self.state, self.source = state, source("storms", "share", "low", "high", name=name)
        plot = chart("Number of storms (partition size)", "Chance (%)", height, toolbar_location=None)
        bars = plot.vbar("storms", 0.8, "share", source=self.source, color=theme.ACCENT)
        self._errors = plot.segment(
            "storms", "low", "storms", "high", source=self.source, color=theme.ORANGE, line_width=2
        )
        plot.add_tools(models.HoverTool(renderers=[bars], tooltips="@storms storms: @share{0.0}%"))
        plot.xaxis.ticker = models.BasicTicker(min_interval=1, num_minor_ticks=0)
        plot.yaxis.ticker = models.BasicTicker(desired_num_ticks=3)
        plot.xgrid.visible, plot.y_range.start = False, 0
        plot.x_range.update(min_interval=4)
        self.layout = card("How many storms made these values?", Plot(plot))

    def show(self, chances: dict[int, Estimate]) -> None:
        """The marks, for those who have asked for them, span two Monte Carlo errors either way."""
        share, error = 100 * np.array(list(chances.values())).T
        low, high = np.fmax(share - 2 * error, 0), share + 2 * error
        self.source.data = {"storms": list(chances), "share": share, "low": low, "high": high}
        self._errors.visible = bool(self.state.study.settings.get("errors"))
