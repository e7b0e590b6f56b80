"""Maps: the answer on one large live map, beside one place's figures and the number of storms."""

from typing import Any

from condsim import inference
from condsim.core.errors import InputError
from condsim.dashboard import ui
from condsim.dashboard.charts import units_of
from condsim.dashboard.glossary import HELP
from condsim.dashboard.map import Map, PlaceSearch
from condsim.dashboard.settings import LEVELS
from condsim.dashboard.task import Task, TaskBar
from condsim.dashboard.ui import Box, Button, Element, NumberField, Select, Switch, Text
from condsim.dashboard.view import View, go_to
from condsim.dashboard.views.maps.layers import Layer, Request
from condsim.dashboard.views.maps.map_sets import DRAWS, LINE, MAP_SETS, UNCERTAINTY
from condsim.dashboard.views.maps.point import Point
from condsim.dashboard.views.maps.profile import Profile
from condsim.dashboard.views.maps.storm_counts import StormCounts
from condsim.dashboard.views.results import summarise
from condsim.study.scenes import event_scale
from condsim.study.study import Study
from condsim.summaries.storms import count_chances

ALL, SIDE_BY_SIDE = -1, 3
FEWEST_DRAWS = 200  # with fewer, the ends of a 95% interval are mostly noise


class MapsView(View):
    watches = ("run", "frame", "settings", "stations", "crs", "extent", "region", "margins", "opened")

    def build(self) -> list[Element]:
        state = self.state
        self.maps: list[Map] = []
        self.layers: list[Layer] = []
        self._held: tuple[Any, list[Any]] = None, []
        self._marked: tuple[Any, Any] = (), ()
        self._asked: Any = None
        self.uncertainty, self._uncertain = Task(state.jobs), None
        self.map_set = state.remember("maps.set", Select("Show", list(MAP_SETS)))
        self.switch = Switch("Which map", action=self._draw)
        self.inputs = {
            "threshold": NumberField("Value"),
            "short": NumberField("Years", 10.0),
            "years": NumberField("T (years)", 20.0, hint=HELP["return_period"]),
            "long": NumberField("and", 100.0),
            "coverage": NumberField("Interval (%)", 95.0),
            "draw": NumberField("First draw", 1),
        }
        for name, field in self.inputs.items():
            state.remember(f"maps.{name}", field)
        self.more = Button(
            "Other draws", lambda: self.inputs["draw"].handle((self.inputs["draw"].value or 1) + 3)
        )
        self.compute = Button("Compute", self._compute_uncertainty)
        self.explanation, self.credit = Text(), Text(kind="note")
        self.point = Point(state, lambda x, y: self._mark([x], [y]) if self.map_set.value != LINE else None)
        self.profile, self.counts = Profile(state, self._mark), StormCounts(state, "storm-counts", 135)
        self._advice, self._to_data = Text(), go_to(state, "Data", "Go to the stations")
        self.waiting = ui.card("", self._advice, self._to_data)
        self._panels = Box("div.panels.result")
        controls = Box(
            "div.row.inline", self.map_set, *self.inputs.values(), self.more, self.compute, self.switch,
            TaskBar(self.uncertainty), Box("div.search", PlaceSearch(state, "Find a place", self._go_to)),
        )  # fmt: skip
        self._side = Box(
            "aside.column.result",
            self.waiting,
            self.profile.layout,
            self.point.answer,
            self.counts.layout,
            self.point.climate,
            self.credit,
        )
        self._stage = Box(
            "div.beside", Box("div.column.stage", controls, self.explanation, self._panels), self._side
        )
        return [self._stage]

    def render(self) -> ui.Node:
        node, state = super().render(), self.state
        self.waiting.visible = not state.has_draws and not state.running
        self._advice.set(
            "The maps follow in a moment."
            if state.busy
            else "Give every station its value, and press Simulate."
        )
        self._to_data.visible = not state.busy
        return node

    def refresh(self, changed: set[str]) -> None:
        state, name = self.state, self.map_set.value
        study = state.run_study or state.study
        self.credit.set(study.credit)
        for key, field in self.inputs.items():
            field.visible = key in MAP_SETS[name].choices
        self.inputs["threshold"].label = f"Value ({units_of(study.margins)})"
        self.more.visible, self.compute.visible = name == DRAWS, name == UNCERTAINTY
        self.profile.layout.visible = name == LINE and state.has_draws
        if "run" in changed:
            self.uncertainty.forget()
            self._uncertain = None
        if state.has_draws:
            if changed & {"run", "frame", "settings"}:
                self._request(study, name)
        elif (
            not (state.running and self.layers) or "opened" in changed
        ):  # the last maps stay until the first draws
            self.counts.layout.visible = self.point.answer.visible = self.point.climate.visible = False
            self._mark((), ())
            self._refuse("")

    def _request(self, study: Study, name: str) -> None:
        state, run, settings = self.state, self.state.run, self.state.study.settings
        if self.inputs["threshold"].value is None:
            self.inputs["threshold"].value = study.threshold
        self.point.refresh()
        if name == LINE:
            self.profile.refresh()
        try:
            choices = {key: self.inputs[key].filled() for key in MAP_SETS[name].choices}
        except InputError as error:
            self._refuse(str(error))
            return
        choices |= {
            key: value if isinstance(value := settings.get(f"maps.{key}"), int | float) else usual
            for key, usual in LEVELS.items()
        }
        choices["errors"] = bool(settings.get("errors"))
        key, final = (id(run), name, choices), not state.running
        if self._asked == (asked := (key, state.frame, self._uncertain is None)):
            return
        self._asked, request = asked, Request(run, study, choices, self._uncertain)

        def show(layers: list[Layer]) -> None:
            # The first frame's colours are kept until the run ends, so that only the maps move.
            chosen = self.switch.value if self._held[0] and self._held[0][1] == name else MAP_SETS[name].first
            if final or key != self._held[0] or len(layers) != len(self._held[1]):
                self._held = key, [layer.scale for layer in layers]
            self.layers = [
                layer._replace(scale=scale) for layer, scale in zip(layers, self._held[1], strict=True)
            ]
            self.switch.offer(
                {layer.name: i for i, layer in enumerate(layers)} | {"Side by side": ALL}, chosen
            )
            self.explanation.set(MAP_SETS[name].explanation, "note")
            self._draw()

        summarise(state, "maps", lambda: MAP_SETS[name].compute(request), show, self._refuse)
        self.counts.layout.visible = not study.one_storm
        if self.counts.layout.visible:
            summarise(
                state,
                "maps.storms",
                lambda: count_chances(run.summary.partitions()),
                self.counts.show,
                state.tell,
            )

    def _refuse(self, reason: str) -> None:
        study = self.state.run_study or self.state.study
        self.explanation.set(reason, "error")
        self.layers, self._asked = (
            [Layer("", "", None, event_scale(study, [study.event["value"]]), True)],
            None,
        )
        self._draw()

    def _draw(self) -> None:
        study, chosen = self.state.run_study or self.state.study, self.switch.value
        self.switch.visible = len(self.layers) > 1
        layers = (
            self.layers[:SIDE_BY_SIDE] if chosen == ALL or not self.switch.visible else [self.layers[chosen]]
        )
        while len(self.maps) < len(layers):
            self.maps.append(Map(self.state, f"map-{len(self.maps)}", "var(--map-height)", *self.maps[:1]))
            self.maps[-1].on_click(self._on_click)
        self._panels.children = self.maps[: len(layers)]
        self._stage.tag = "div.beside.abreast" if len(layers) > 1 else "div.beside"
        for base, layer in zip(self.maps, layers, strict=False):
            base.title = layer.title
            base.show_field(layer.field, layer.scale)
            base.show_study(study, layer.scale if layer.shows_values and len(study.event) else None)
            base.show_catchments(self.state.study.catchments)
            base.mark(*self._marked)

    def _mark(self, x: Any, y: Any) -> None:
        if (x, y) != self._marked:
            self._marked = x, y
            for base in self.maps:
                base.mark(x, y)

    def _on_click(self, x: float, y: float) -> None:
        if self.map_set.value == LINE:
            self.profile.pick(x, y)
        else:
            self.state.update(
                settings=self.state.study.settings | {"maps.point.east": x, "maps.point.north": y}
            )

    def _go_to(self, x: float, y: float) -> None:
        for base in self.maps:
            base.go_to(x, y)
        self._on_click(x, y)

    def _compute_uncertainty(self) -> None:
        run, study = self.state.run, self.state.run_study
        if run is None or not study.as_fitted or study.one_storm:
            raise InputError(
                "These maps need a run of a year's maxima with a fitted model. Fit one under Model."
            )
        given = study.fit, run.simulation.targets, study.event.drop(columns="included")
        options = {"n": max(study.draws, FEWEST_DRAWS), "seed": study.seed, "workers": 1}

        def keep(maps: Any) -> None:
            self._uncertain = maps
            self._changed.add("settings")

        self.uncertainty.start(
            "Simulating with other parameters",
            lambda stop, progress: inference.parameter_uncertainty(
                *given, **options, progress=progress, stop=stop
            ),
            keep,
        )
