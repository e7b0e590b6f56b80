"""Catchment: how much fell on an area, and how sure that is."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import panel as pn
import panel_material_ui as pmui

from condsim.core.errors import InputError
from condsim.dashboard.base_map import BaseMap
from condsim.dashboard.fields import select
from condsim.dashboard.view import View
from condsim.dashboard.views.catchment.answer import AnswerPanel
from condsim.dashboard.views.catchment.comparison import Comparison
from condsim.dashboard.views.catchment.editor import CatchmentEditor
from condsim.dashboard.views.run_status import RunResults
from condsim.dashboard.widgets import Text, button, empty_state, number_input, on_change, units_of
from condsim.margins import Margins, UnitFrechet
from condsim.study.study import Study, bounds_around
from condsim.summaries.catchment import caution
from condsim.summaries.catchment_answer import Answer, answer_for

NOT_ONE_DAY = (
    "A field of annual maxima is not one day's rainfall: different places may have had their maximum on "
    "different days. Its areal mean is an upper bound on the wettest day's, not the input for a flood model."
)
NOT_ONE_DAYS_WEATHER = (
    "A field of annual extremes is not one day's weather: places may have had theirs on different days."
)
RAIN_UNITS = ("mm", "cm", "in")
COMPARED = 100


class CatchmentView(View):
    watches = (*RunResults.WATCHES, *BaseMap.WATCHES, "catchments", "settings")

    def build(self) -> Any:
        state = self.state
        self.reminder = Text(kind="info")
        self.editor, self.answer = CatchmentEditor(state, self.reminder), AnswerPanel()
        self._filling = False
        self._asked: tuple | None = None
        self.choice = select("Catchment", [""], margin=(10, 6))
        self.name_field = pmui.TextInput(
            label="Rename",
            max_length=80,
            size="small",
            width=170,
            margin=(10, 6),
            sx={"& input": {"padding": "6.5px 12px"}},
        )
        self.threshold = number_input("Threshold", None, 150, margin=(10, 6))
        on_change(state, [self.threshold], self._store_threshold)
        on_change(state, [self.choice], self._select)
        on_change(state, [self.name_field], self._rename)
        remove = button(state, "Remove", self.editor.remove, align="center", variant="text")

        self.problem, self.comparison = Text(kind="warning"), Comparison()
        self.refit = button(state, "Map just this area", self._map_catchment, align="center", visible=False)
        self.results = RunResults(
            state,
            "Nothing simulated yet",
            "The catchment is ready. Simulate to learn how much fell on it.",
            pn.Row(self.problem, self.refit, sizing_mode="stretch_width"),
            self.answer.layout,
            self.comparison.layout,
        )
        controls = pn.Row(self.choice, self.name_field, self.threshold, remove, sizing_mode="stretch_width")
        self.with_catchment = pn.Column(controls, self.results, sizing_mode="stretch_width")
        self.without_catchment = empty_state(
            "How much fell on your catchment?",
            "Draw its outline on the map, or upload it. You will get its average, its highest point and the "
            "share of it above a threshold, each with its uncertainty. It needs no gauge of its own.",
        )
        right = pn.Column(
            self.without_catchment,
            self.with_catchment,
            sizing_mode="stretch_width",
            styles={"min-width": "0"},
        )
        return pn.Row(self.editor.layout, right, sizing_mode="stretch_width")

    def refresh(self, changed: set[str]) -> None:
        state, name = self.state, self.editor.selected
        study = state.run_study or state.study
        if "opened" in changed:
            self.editor.reset()
        if changed & {"run", *BaseMap.WATCHES}:
            self.editor.map.show_study(study)
        if changed & {"catchments", "settings"}:
            self.editor.show_catchments()
            self._fill_controls(name)
        self.results.refresh()
        self.reminder.set(_reminder(study.margins))
        self._show_threshold(study)
        more_draws = bool(changed & {"run", "frame"}) and self.results.due()
        if more_draws or not state.has_draws:
            self._request_median()
        if name is not None and state.has_draws:
            self._request_answer(study, name, more_draws)

    def _show_threshold(self, study: Study) -> None:
        if not self.state.has_draws and self.state.study.settings.get("catchment.threshold") is None:
            value = None  # the usual one needs a checked event
        else:
            value = replace(study, settings=self.state.study.settings).threshold
        self._filling = True
        self.threshold.param.update(value=value, label=f"Threshold ({units_of(study.margins)})")
        self._filling = False

    def _select(self) -> None:
        if not self._filling:
            self.editor.select(self.choice.value)

    def _rename(self) -> None:
        if not self._filling:
            self.editor.rename(self.name_field.value)

    def _store_threshold(self) -> None:
        if not self._filling and self.threshold.value is not None:
            self.state.set_setting("catchment.threshold", self.threshold.value)

    def _fill_controls(self, name: str | None) -> None:
        self.with_catchment.visible, self.without_catchment.visible = name is not None, name is None
        if name is not None:
            self._filling = True
            self.choice.param.update(options=list(self.state.study.catchments), value=name)
            self.name_field.value = name
            self._filling = False

    def _map_catchment(self) -> None:
        """Simulate again on a grid around the chosen catchment, as a step that Undo takes back."""
        state = self.state
        outline = state.study.catchments[self.editor.selected]
        west, south, east, north = outline.bounds
        extent = bounds_around(pd.DataFrame({"x": [west, east], "y": [south, north]}))
        region = (
            state.study.region
            if state.study.region is not None and state.study.region.covers(outline)
            else None
        )
        state.edit(extent=extent, region=region)
        state.simulate()

    def _request_median(self) -> None:
        run = self.state.run
        if not self.state.has_draws:
            self.editor.map.show_field(None)
            return

        def present(median: Any) -> None:
            if run is self.state.run:
                label = f"Median of the draws ({units_of(self.state.run_study.margins)})"
                self.editor.map.show_field(median[0], label=label)

        self.state.jobs.compute("catchment-median", partial(run.summary.quantiles, [0.5]), present)

    def _request_answer(self, study: Study, name: str, more_draws: bool) -> None:
        state = self.state
        threshold = replace(study, settings=state.study.settings).threshold
        asked = name, state.study.catchments, threshold
        if asked == self._asked and not more_draws:
            return
        self._asked = asked
        work = partial(_answer_or_problem, state.run.draws(), threshold, study.margins.minima)
        state.jobs.compute(
            "catchment", partial(work, name, state.study.catchments[name]), partial(self._present, study)
        )
        compared = list(state.study.catchments.items())[:COMPARED]
        if len(compared) == 1 or state.running:
            self.comparison.layout.visible = False
        else:
            state.jobs.compute(
                "catchments",
                lambda: {name: work(name, outline) for name, outline in compared},
                partial(self._present_comparison, study),
            )

    def _present(self, study: Study, answer: Answer | str) -> None:
        if study is not self.state.run_study:
            return
        with pn.io.hold():
            self.problem.set(answer if isinstance(answer, str) else caution(answer.statistics))
            self.refit.visible = bool(self.problem.text)
            self.answer.layout.visible = isinstance(answer, Answer)
            if isinstance(answer, Answer):
                self.answer.show(answer, study.margins.units)

    def _present_comparison(self, study: Study, answers: dict[str, Answer | str]) -> None:
        if study is self.state.run_study:
            self.comparison.show(answers, len(self.state.study.catchments), units_of(study.margins))


def _reminder(margins: Margins) -> str:
    is_rain = isinstance(margins, UnitFrechet) or margins.units.lower().startswith(RAIN_UNITS)
    return NOT_ONE_DAY if is_rain and not margins.minima else NOT_ONE_DAYS_WEATHER


def _answer_or_problem(draws: Any, threshold: float, minima: bool, name: str, outline: Any) -> Answer | str:
    try:
        return answer_for(draws, name, outline, threshold, minima)
    except InputError as error:
        return str(error)
