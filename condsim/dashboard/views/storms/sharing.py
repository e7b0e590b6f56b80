"""How often two stations share a storm: all pairs at once, and one station's pairs on the map."""

from typing import Any

import numpy as np
from bokeh import events, models

from condsim.dashboard import theme
from condsim.dashboard.base_map import BaseMap
from condsim.dashboard.fields import select
from condsim.dashboard.state import State
from condsim.dashboard.widgets import Text, card, chart, number, on_change, plot_pane
from condsim.study.study import Study
from condsim.summaries.storm_digest import StormDigest

NAMED_STATIONS = 25
SCALE = theme.Scale(theme.VALUES, (0, 100), "Share a storm (% of draws)")


def _titles(study: Study) -> dict[str, str]:
    event = study.event
    names = event["name"].fillna("") if "name" in event else [""] * len(event)
    return {key: f"{key} {name}".strip() for key, name in zip(event.index, names, strict=True)}


class PairsCard:
    def __init__(self) -> None:
        self.source = models.ColumnDataSource({"image": [], "size": []}, name="storm-pairs")
        self.names = models.ColumnDataSource({"station": [], "title": []})
        self.plot = plot = chart("Station", "Station", 450, x_range=(0, 1), y_range=(0, 1))
        mapper = models.LinearColorMapper(palette=SCALE.palette, low=0, high=100)
        image = plot.image("image", -0.5, -0.5, "size", "size", source=self.source, color_mapper=mapper)
        plot.add_layout(models.ColorBar(color_mapper=mapper, width=10, padding=4), "right")
        plot.add_layout(models.Title(text=SCALE.label, align="center", text_font_style="normal"), "right")
        args = {"names": self.names}
        plot.axis.formatter = models.CustomJSTickFormatter(
            args=args,
            code="const id = names.data.station[tick] ?? ''; return id.length > 11 ? `…${id.slice(-9)}` : id",
        )
        name = models.CustomJSHover(args=args, code="return names.data.title[Math.round(value)] ?? ''")
        tooltips = [("Station", "$y{name}"), ("and", "$x{name}"), ("Share a storm", "@image%")]
        formatters = {"$x": name, "$y": name}
        plot.add_tools(
            models.HoverTool(renderers=[image], tooltips=tooltips, formatters=formatters, visible=False)
        )
        plot.axis.ticker = self.ticker = models.FixedTicker(ticks=[])
        plot.xaxis.major_label_orientation = "vertical"
        plot.grid.visible = False
        self.note = Text(kind="note")
        self.layout = card("How often do two stations share a storm?", self.note, plot_pane(plot))

    def show(self, study: Study, digest: StormDigest) -> None:
        stations, titles = list(digest.shared.index), _titles(study)
        self.names.data = {"station": stations, "title": [titles[station] for station in stations]}
        self.source.data = {
            "image": [(100 * digest.shared.to_numpy()).round().astype(np.uint8)],
            "size": [len(stations)],
        }
        self.ticker.ticks = list(range(len(stations))) if len(stations) <= NAMED_STATIONS else []
        for extent in (self.plot.x_range, self.plot.y_range):
            extent.update(start=-0.5, end=len(stations) - 0.5)
        self.note.set(
            "Bright blocks are groups of stations that keep together. Point at a square for its stations. "
            f"Monte Carlo error: up to about {number(100 * digest.shared_error, 2)} points."
        )


class CompanionsCard:
    def __init__(self, state: State) -> None:
        self.map = BaseMap(state, height=400, colour_bar=True)
        self.map.figure.name, self.map.stations.data_source.name = "companions-map", "storm-companions"
        self.map.show_scale(SCALE)
        self._ring = models.ColumnDataSource({"x": [], "y": []})
        self.map.figure.scatter(
            "x", "y", source=self._ring, size=22, fill_alpha=0, color=theme.VERMILION, line_width=3
        )
        self.choice = select("Station", {"": ""})
        self.layout = card(
            "Who shares a storm with one station?",
            self.choice,
            self.map,
            note="Choose the station here, or click near it on the map.",
        )
        self._shown: tuple[Study, StormDigest] | None = None
        on_change(state, [self.choice], self._draw)
        self.map.figure.on_event(events.Tap, state.guard(self._on_click))

    def show(self, study: Study, digest: StormDigest) -> None:
        event, chosen = study.event, self.choice.value
        self._shown = study, digest
        if chosen not in event.index:
            chosen = event["value"].idxmin() if study.margins.minima else event["value"].idxmax()
        self.choice.param.update(options={title: key for key, title in _titles(study).items()}, value=chosen)
        self._draw()

    def _on_click(self, click: Any) -> None:
        if self._shown:
            event = self._shown[0].event
            self.choice.value = np.hypot(event["x"] - click.x, event["y"] - click.y).idxmin()

    def _draw(self) -> None:
        if self._shown is None:
            return
        study, digest = self._shown
        event = study.event
        shares = 100 * digest.shared.loc[self.choice.value, event.index].to_numpy()
        self.map.show_study(study, SCALE.colours(shares))
        self.map.stations.data_source.data["value"] = [
            f"shares the storm in {s:.0f}% of draws" for s in shares
        ]
        self.map.stations.glyph.size = float(np.interp(len(event), [25, 400], [13, 7]))
        self._ring.data = {axis: [event.loc[self.choice.value, axis]] for axis in "xy"}
