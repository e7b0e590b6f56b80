"""Catchment: how much fell on an area, how sure and how rare that is, and what to design for."""

from typing import Any

from condsim.dashboard import ui
from condsim.dashboard.map import Map
from condsim.dashboard.task import Task, TaskBar
from condsim.dashboard.view import View
from condsim.dashboard.views.catchment.answer import AnswerPanel
from condsim.dashboard.views.catchment.comparison import Comparison
from condsim.dashboard.views.catchment.design import DesignPanel
from condsim.dashboard.views.catchment.editor import CatchmentEditor
from condsim.study.catchments import answer_catchment
from condsim.study.scenes import catchment_scene, event_scale, labelled
from condsim.study.study import THRESHOLD, Study

NOT_ONE_STORM = (
    "These are a year's extremes, not one storm: each place had its own on its own day, so their average is "
    "more extreme than any one day's. For one event, map one storm, or use the design values below."
)
CLIMATE = {"model", "margins", "fit", "rasters", "seed", "crs", "year", "day"}
EVENT = {"stations", "one_storm", "storm_fit", "date_gap", "draws", "method", *CLIMATE}
AREA = {"extent", "region", "mask_sea"}


class CatchmentView(View):
    watches = (*EVENT, *AREA, "catchments", "settings", "opened")

    def build(self) -> list[ui.Element]:
        state = self.state
        self.map, self._task = Map(state, "catchment-map", "var(--map-height)"), Task(state.jobs)
        self.editor, self.answer = CatchmentEditor(state, self.map), AnswerPanel(state)
        self.design, self.comparison = DesignPanel(state), Comparison(state)
        self._outline: Any = None
        self._shown: Any = None
        self._waiting = self._design_due = False
        self._asked: tuple[Any, ...] = ()
        self._threshold: ui.NumberField = ui.NumberField(
            "Threshold", action=lambda: state.set_setting(THRESHOLD, self._threshold.value)
        )
        self._reminder = ui.Text(kind="note")
        self._invitation = ui.column(
            ui.Text("How much fell on your catchment?", "title"),
            ui.Text(
                "Draw its outline on the map, or upload it. You get its average and its highest point with their "
                "uncertainty, how rare that was, and its design rainfall. It needs no gauge of its own."
            ),
        )
        self._answered = ui.column(self.answer.words, ui.row(self._threshold), self._reminder)
        self._more = ui.columns(self.answer.card, self.design.card)
        side = ui.card("", self._invitation, TaskBar(self._task), self._answered, self.editor.shortcuts)
        return [self.editor, ui.Box("div.beside", self.map, side), self._more, self.comparison.fold]

    def render(self) -> ui.Node:
        node, state = super().render(), self.state
        # An answer from the first guess would only be replaced when the fit arrives.
        if self._waiting and not state.fitting.active:
            self._ask(state.study)
        return node

    def refresh(self, changed: set[str]) -> None:
        study, name = self.state.study, self.editor.selected
        outline = study.catchments.get(name or "")
        if "opened" in changed:
            self.editor.sketch.cancel()
        self.editor.refresh()
        self._invitation.visible = name is None
        self._reminder.set("" if study.one_storm else NOT_ONE_STORM)
        threshold = study.threshold if study.threshold == study.threshold else None
        self._threshold.value = threshold
        self._threshold.label = f"Threshold ({study.margins.units})" if study.margins.units else "Threshold"
        self.map.show_catchments(study.catchments, name)
        another = outline is not self._outline
        if another or changed & (EVENT | AREA):
            self.map.show_field(None)
            self.map.show_study(study, event_scale(study, [study.event["value"]]))
            self._answered.visible = self.answer.card.visible = False
        if another or changed & (EVENT | AREA) or (name, threshold) != self._asked:
            self._task.forget()
            self._waiting = self._more.visible = name is not None
        if changed & {*EVENT, "catchments"} or (threshold,) != self._asked[1:]:
            self.comparison.show(study)
        self._design_due |= another or bool(changed & CLIMATE)
        self._asked, self._outline = (name, threshold), outline

    def _ask(self, study: Study) -> None:
        name, self._waiting = str(self.editor.selected), False

        def work(stop: Any, _: Any) -> tuple[Any, ...]:
            return answer_catchment(study, name, stop=stop), *catchment_scene(study, name)

        def present(result: tuple[Any, ...]) -> None:
            answer, scene, area = result
            self._answered.visible = self.answer.card.visible = True
            self.answer.show(answer)
            self.map.show_area(study.bounds, study.crs, scene.region, mask_sea=False)
            self.map.show_field(scene.values, scene.scale, fade=False)
            self.map.show_stations(labelled(study.event), scene.scale)
            if self._shown is not study.catchments[name]:
                self._shown = study.catchments[name]
                west, south, east, north = area
                self.map.go_to((west + east) / 2, (south + north) / 2, max(east - west, north - south))

        self._task.start(f"Simulating {name}", work, present)
        if self._design_due:
            self._design_due = False
            self.design.show(study, name)
