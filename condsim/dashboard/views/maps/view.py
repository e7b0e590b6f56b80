"""The Maps view: three linked live maps, the number of storms, one point and one line."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import panel as pn
from bokeh import events

from condsim.core.errors import InputError
from condsim.dashboard import theme
from condsim.dashboard.base_map import BaseMap
from condsim.dashboard.view import View
from condsim.dashboard.views.maps.controls import MapControls
from condsim.dashboard.views.maps.guide import guide
from condsim.dashboard.views.maps.layers import Layer, Request, level_title, value_scale
from condsim.dashboard.views.maps.map_sets import MAP_SETS
from condsim.dashboard.views.maps.point import PointCard
from condsim.dashboard.views.maps.profile import ProfileCard
from condsim.dashboard.views.maps.storm_counts import StormCounts
from condsim.dashboard.views.maps.summarising import summarise
from condsim.dashboard.views.maps.uncertainty import UncertaintyJob
from condsim.dashboard.widgets import Text, go_to, on_change

# As tall as the window allows with the cards beneath in sight, but not much taller than wide.
MAP_STYLE = {"height": "clamp(320px, min(100vh - 400px, 31vw), 900px)", "min-width": "0"}


class MapsView(View):
    watches = ("run", "frame", "stale", "margins", "year", "credit", *BaseMap.WATCHES)

    def build(self) -> pn.Column:
        state = self.state
        self._held_scales: tuple[Any, list[theme.Scale]] = (None, [])
        self.uncertainty = UncertaintyJob(state, self._request_maps)
        self.controls = MapControls(state, self._request_maps, self.uncertainty.controls)
        self.storm_counts = StormCounts(state)
        self.point = PointCard(state)
        self.profile = ProfileCard(state, self.controls.prompt)
        self.maps: list[BaseMap] = []
        for _ in range(3):
            self._add_map()
        catchment = go_to(state, "Catchment", "My catchment", end_icon="arrow_forward", align="center")
        self.controls.layout.extend([self.profile.button, catchment])
        self.guide = guide(state)
        self._probes = pn.Column(self.point.layout, self.profile.layout, sizing_mode="stretch_width")
        self.results = pn.Row(
            self._probes, self.storm_counts.layout, sizing_mode="stretch_width", visible=False
        )
        self._row = pn.Row(*self.maps, sizing_mode="stretch_width")
        for probe, direction in ((self.point, "column"), (self.profile, "column-reverse")):
            on_change(state, probe.inputs, partial(self._order_probes, direction))
        self.credit = Text(kind="note")
        return pn.Column(
            self.controls.layout,
            self._row,
            self.guide,
            self.results,
            self.credit,
            sizing_mode="stretch_width",
        )

    def refresh(self, changed: set[str]) -> None:
        state = self.state
        study = state.run_study or state.study
        self.credit.set(study.credit)
        self._row.styles = {"opacity": "0.6" if state.stale else "1"}
        for base in self.maps:
            base.show_area(study.bounds, study.crs, study.region)
        if "run" in changed:
            self.uncertainty.clear()
        if not state.has_draws:
            # Between a click on Simulate and its first draws, the previous maps stay.
            if not state.running:
                self._show_stations_alone()
        elif changed & {"run", "frame"}:
            self.controls.suggest_threshold(study)
            self._request_maps()
            self.storm_counts.refresh()
            self.point.refresh()
            self.profile.refresh()

    def _add_map(self) -> None:
        leader = self.maps[0] if self.maps else None
        base = BaseMap(self.state, colour_bar=True, linked_to=leader)
        base.pane.styles = MAP_STYLE
        plot, name = base.figure, f"map-{len(self.maps)}"
        plot.name, base.field.name = name, f"{name}-field"
        for colour, width in (("white", 5), (theme.VERMILION, 2.5)):
            pen = {"line_color": colour, "line_width": width, "level": "annotation"}
            plot.line("x", "y", source=self.profile.line, **pen)
            plot.scatter("x", "y", source=self.point.marker, marker="cross", size=16, **pen)
        plot.scatter("x", "y", source=self.profile.line, color=theme.VERMILION, size=7, level="annotation")
        plot.on_event(events.Tap, self.state.guard(self._on_tap))
        self.maps.append(base)

    def _order_probes(self, direction: str) -> None:
        """The point or the line, whichever changed last, sits right beneath the maps."""
        self._probes.styles = {"flex-direction": direction}

    def _on_tap(self, event: Any) -> None:
        if self.state.has_draws and event.x is not None and event.y is not None:
            (self.profile if self.profile.drawing else self.point).pick(event.x, event.y)

    def _draw_blank(self, titles: Sequence[str] = ("", "", "")) -> None:
        study = self.state.run_study or self.state.study
        scale = value_scale(study.margins, [study.event["value"]])
        self._draw([Layer(title, None, scale, True) for title in titles], study)

    def _show_stations_alone(self) -> None:
        self._draw_blank([level_title(level) for level in (0.025, 0.5, 0.975)])
        self.guide.visible, self.results.visible = True, False
        self.controls.explain()
        self.point.refresh()
        self.profile.refresh()

    def _request_maps(self) -> None:
        state, run, name = self.state, self.state.run, self.controls.map_set.value
        if not state.has_draws:
            return
        try:
            request, final = Request(run, self.controls.choices, self.uncertainty.result), not state.running
        except InputError as error:
            self._refuse(str(error))
            return
        key = (id(run), name, request.choices)

        def show(layers: list[Layer]) -> None:
            self.guide.visible, self.results.visible = False, True
            self.controls.explain(layers)
            self._draw(self._steady(layers, key, final), state.run_study)

        summarise(state, "maps", lambda: MAP_SETS[name].compute(request), show, self._refuse)

    def _refuse(self, reason: str) -> None:
        self.guide.visible, self.results.visible = False, True
        self.controls.explanation.set(reason, "error")
        self._draw_blank()

    def _steady(self, layers: list[Layer], key: Any, final: bool) -> list[Layer]:
        """Keep the first frame's colour scales until the run ends, so that only the maps move."""
        if final or key != self._held_scales[0]:
            self._held_scales = key, [layer.scale for layer in layers]
        return [
            layer._replace(scale=scale) for layer, scale in zip(layers, self._held_scales[1], strict=True)
        ]

    def _draw(self, layers: list[Layer], study: Any) -> None:
        event = study.event
        for base, layer in zip(self.maps, layers, strict=True):
            base.figure.title.text = layer.title
            base.figure.html_attributes = {"role": "figure", "aria-label": f"Map: {layer.title}"}
            base.show_field(layer.field, *layer.scale)
            base.show_scale(layer.scale)
            base.show_stations(event, layer.scale.colours(event["value"]) if layer.shows_values else None)
