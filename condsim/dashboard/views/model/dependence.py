"""The controls of the max-stable model: its family and parameters."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel_material_ui as pmui

from condsim.core.errors import InputError
from condsim.dashboard.fields import NumberField, select
from condsim.dashboard.state import State
from condsim.dashboard.views.model.words import CORRELATIONS, FAMILIES
from condsim.dashboard.widgets import Text, card, folded, on_change
from condsim.models import PARAMETERS, Model, model_class, model_from_dict
from condsim.models.base import DEFAULT_CORRELATION

UNSEEN_LABEL = [".MuiFormLabel-root {display: none}"]  # the box above names it; screen readers still hear it


class DependenceForm:
    """`preview` gets the model under a slider while it is dragged, and the state gets it on release."""

    def __init__(self, state: State, preview: Callable[[Model], None]) -> None:
        self.state, self._preview = state, preview
        self._showing = False
        self.family = select("Model family", FAMILIES)
        self.correlation = select("Correlation", CORRELATIONS)
        self.fields = {name: NumberField(declared.label) for name, declared in PARAMETERS.items()}
        self.sliders = {name: self._slider(name) for name in ("range", "smooth")}
        self._family_help, self._problem = Text(kind="note", margin=(0, 10, 6, 10)), Text(kind="error")
        inputs = {name: field.widget for name, field in self.fields.items()}
        for name, declared in PARAMETERS.items():
            inputs[name].description = declared.help
        on_change(state, [self.correlation, *inputs.values()], self._commit)
        on_change(state, [self.family], self._change_family)
        advanced = [self.correlation, *(inputs[name] for name in inputs if PARAMETERS[name].option)]
        main = [name for name in inputs if not PARAMETERS[name].option]
        self.layout = card(
            "Storms (dependence)",
            *(self.family, self._family_help),
            *(group[name] for name in main for group in (inputs, self.sliders) if name in group),
            self._problem,
            folded("Advanced", *advanced),
            width=320,
        )

    def refresh(self) -> None:
        model, (west, south, east, north) = self.state.study.model, self.state.study.bounds
        values = {name: declared.starts[0] for name, declared in PARAMETERS.items()} | model.to_dict()
        self._showing = True
        try:
            self.family.value = model.name
            self.correlation.value = getattr(model, "correlation", DEFAULT_CORRELATION)
            for name, field in self.fields.items():
                field.show(values[name])
            reach = float(f"{max(east - west, north - south, 1.2 * model.range):.2g}")
            if not model.range <= self.sliders["range"].end <= 5 * reach:
                self.sliders["range"].param.update(start=reach / 200, end=reach, step=reach / 200)
            self.sliders["smooth"].end = max(min(model.bounds()["smooth"][1], 5), model.smooth)
            for name, slider in self.sliders.items():
                slider.value = max(values[name], slider.start)
        finally:
            self._showing = False
        self._show_family()
        self._problem.set("")

    def _slider(self, name: str) -> pmui.FloatSlider:
        slider = pmui.FloatSlider(
            start=0.05, end=2 if name == "smooth" else 0.1, step=0.05, value=0.05, size="small",
            label=PARAMETERS[name].label + " slider", stylesheets=UNSEEN_LABEL, show_value=False,
            sizing_mode="stretch_width", margin=(0, 18, 4, 18),
        )  # fmt: skip
        slider.param.watch(self.state.guard(partial(self._on_drag, name)), "value")
        slider.param.watch(self.state.guard(partial(self._on_release, name)), "value_throttled")
        return slider

    def _on_drag(self, name: str, event: Any) -> None:
        if not self._showing:
            self._preview(self.state.study.model.changed({name: event.new}))

    def _on_release(self, name: str, event: Any) -> None:
        if not self._showing:
            self.state.edit(model=self.state.study.model.changed({name: float(f"{event.new:.4g}")}))

    def _show_family(self) -> None:
        family = model_class(self.family.value)
        self._family_help.set(family.summary)
        self.correlation.visible = bool(family.correlations)
        for name, field in self.fields.items():
            field.widget.visible = name in family.declared()

    def _change_family(self) -> None:
        self._show_family()
        self._commit()

    def _commit(self) -> None:
        if self._showing:
            return
        family = model_class(self.family.value)
        try:
            parameters: dict[str, Any] = {name: self.fields[name].read() for name in family.declared()}
            if family.correlations:
                parameters["correlation"] = self.correlation.value
            model = model_from_dict({"name": family.name, **parameters})
        except InputError as error:
            self._problem.set(f"{error} Until then the previous model is used.")
            return
        self._problem.set("")
        self.state.edit(model=model)
