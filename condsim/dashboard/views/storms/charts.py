"""The charts of the Storms view: how many storms, which pairs share one, and the chains."""

from typing import Any

import numpy as np
import pandas as pd
from bokeh import models

from condsim.core.wording import number
from condsim.dashboard import theme, ui
from condsim.dashboard.charts import Chart
from condsim.dashboard.glossary import HELP
from condsim.dashboard.state import State
from condsim.dashboard.views.maps.storm_counts import StormCounts
from condsim.dashboard.views.phrases import station_labels
from condsim.geo.maps.scales import CHANCE
from condsim.study.study import Study
from condsim.summaries.storm_digest import TRACE_DRAWS, StormDigest

ENOUGH_DRAWS, NAMED_STATIONS = 100, 25
KEY = (
    "Each colour is one chain; they should wander over the same range.\n"
    f"R-hat. {HELP['r_hat']}\nEffective sample size. {HELP['ess']}"
)
METHOD_WORDS = {"exact": "Exact", "gibbs": "Gibbs", "augmented": "Augmented chain"}


def whole_numbers() -> models.AdaptiveTicker:
    return models.AdaptiveTicker(min_interval=1, num_minor_ticks=0)


class Sizes:
    def __init__(self, state: State) -> None:
        self._counts = StormCounts(state, "storm-sizes", 440)
        self.parts = self._counts.layout.children[-1:]

    def show(self, study: Study, digest: StormDigest) -> None:
        self._counts.show(digest.sizes)


class Pairs:
    def __init__(self, state: State) -> None:
        self._chart, self._note = Chart(state, 480, "storm-pairs"), ui.Text(kind="note")
        self.parts = [self._note, self._chart]

    def show(self, study: Study, digest: StormDigest) -> None:
        names, places = station_labels(study.event.loc[digest.shared.index]), np.arange(len(digest.shared))

        def draw(hv: Any) -> Any:
            name = models.CustomJSHover(args={"names": names}, code="return names[Math.round(value)] ?? ''")
            tooltips = [("Station", "$y{name}"), ("and", "$x{name}"), ("Share a storm", "@image{0}%")]
            hover = models.HoverTool(tooltips=tooltips, formatters={"$x": name, "$y": name}, visible=False)
            image = hv.Image((places, places, (100 * digest.shared.to_numpy()).astype(np.float32)))
            return image.opts(cmap=list(CHANCE.palette), clim=(0, 100), colorbar=True, tools=[hover])

        ticks = [(i, name[:14]) for i, name in enumerate(names)] if len(names) <= NAMED_STATIONS else 0
        self._chart.show(draw, xlabel="Station", ylabel="Station", xticks=ticks, yticks=ticks, xrotation=90)
        self._note.set(
            "The share of the draws, in %. Dark blocks are groups of stations that keep together. Point at a square "
            f"for its stations. Monte Carlo error: up to about {number(100 * digest.shared_error, 2)} points."
        )


class Chains:
    def __init__(self, state: State) -> None:
        self._verdict, self._figures, self._chart = ui.Text(), ui.Table(), Chart(state, 240, "storm-traces")
        self._traces = ui.column(self._chart, ui.Text(KEY, "note"))
        self.parts = [self._verdict, self._figures, self._traces]

    def show(self, study: Study, digest: StormDigest) -> None:
        facts = digest.diagnostics
        self._traces.visible = bool(facts["thin"])
        if facts["converged"] and facts["ess"] < ENOUGH_DRAWS:
            self._verdict.set(f"{facts['verdict']} That is few: more draws will steady the results.", "info")
        else:
            self._verdict.set(facts["verdict"], "success" if facts["converged"] else "warning")
        row = {
            "Method": METHOD_WORDS.get(facts["method"], facts["method"]),
            "Draws": f"{digest.draws:,}",
            "R-hat": number(facts["r_hat"], 4) if facts["thin"] else "not needed",
            "Effective sample size": number(facts["ess"], 1),
        }
        self._figures.set(pd.DataFrame([row]))
        self._chart.show(
            lambda hv: hv.Overlay(
                [
                    hv.Curve(trace).opts(color=theme.category(i), line_width=1.3)
                    for i, trace in enumerate(digest.traces)
                ]
            ),
            xlabel=f"Draw within its chain (the first {TRACE_DRAWS} at most)",
            ylabel="Number of storms",
            yticks=whole_numbers(),
        )
