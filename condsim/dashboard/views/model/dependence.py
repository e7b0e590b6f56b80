"""The max-stable model: its family and parameters, and how far they make storms reach."""

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from condsim.core.errors import InputError
from condsim.dashboard import theme
from condsim.dashboard.charts import add_legend, chart, source
from condsim.dashboard.glossary import HELP
from condsim.dashboard.ui import Box, Element, Fold, NumberField, Plot, Select, Slider, Text, card, columns
from condsim.dashboard.view import View
from condsim.inference import extremal_coefficients
from condsim.models import MODELS, PARAMETERS, Model, correlations, model_class, model_from_dict

FAMILIES = {model.title: name for name, model in MODELS.items()}
CORRELATIONS = {family.title: name for name, family in correlations.CORRELATIONS.items()}
SLIDERS = {"range": "Small to large storms", "smooth": "Ragged to smooth"}
PAIRS_SHOWN = 3000


class Dependence(View):
    watches = ("model", "records", "extent", "opened")

    def build(self) -> list[Element]:
        self.family = Select("Model family", FAMILIES, action=self._store)
        self.correlation = Select("Correlation", CORRELATIONS, action=self._store)
        self.fields = {
            name: NumberField(one.label, None, self._store, one.help) for name, one in PARAMETERS.items()
        }
        self.sliders = {name: Slider(label, 1, 0.05, 2, 0.05) for name, label in SLIDERS.items()}
        for name, slider in self.sliders.items():
            slider.on_drag = lambda value, name=name: self._show_curve(
                self.state.study.model.changed({name: value})
            )  # type: ignore[misc]
            slider.actions.append(partial(self._on_release, name))
        self.summary, self._furthest = Text(kind="note"), 0.0
        main, advanced = (
            [field for name, field in self.fields.items() if bool(PARAMETERS[name].option) == on]
            for on in (False, True)
        )
        form = card(
            "Storms: how large and how smooth?",
            *(self.family, self.summary, Box("div.fields", *main), Box("div.fields", *self.sliders.values())),
            Fold(
                "Local noise, elongated storms and correlation",
                Box("div.fields", self.correlation, *advanced),
            ),
        )
        note = f"The extremal coefficient is {HELP['extremal_coefficient']}"
        return [columns(form, card("How far do storms reach?", self._build_curve(), note=note))]

    def refresh(self, changed: set[str]) -> None:
        study = self.state.study
        model, (west, south, east, north) = study.model, study.bounds
        self.family.offer(FAMILIES, model.name)
        self.summary.set(model.summary)
        self.correlation.offer(CORRELATIONS, getattr(model, "correlation", None))
        self.correlation.visible = bool(model.correlations)
        for name, field in self.fields.items():
            field.value, field.visible = (
                getattr(model, name, PARAMETERS[name].starts[0]),
                name in model.parameters,
            )
        reach, size = (
            float(f"{max(east - west, north - south, 1.2 * model.range):.2g}"),
            self.sliders["range"],
        )
        if not model.range <= size.end <= 5 * reach or "opened" in changed:
            size.start, size.end, size.step = reach / 200, reach, reach / 200
        self.sliders["smooth"].end = max(min(model.bounds()["smooth"][1], 5), model.smooth)
        size.value, self.sliders["smooth"].value = model.range, model.smooth
        self._show_curve(model)
        if "records" in changed:
            self.state.jobs.compute("coefficients", partial(_coefficients, study.records), self._show_pairs)

    def _on_release(self, name: str) -> None:
        self.state.edit(
            model=self.state.study.model.changed({name: float(f"{self.sliders[name].value:.4g}")})
        )

    def _store(self) -> None:
        family = model_class(self.family.value)
        parameters: dict[str, Any] = {name: self.fields[name].filled() for name in family.declared()}
        if family.correlations:
            parameters["correlation"] = self.correlation.value
        try:
            self.state.edit(model=model_from_dict({"name": family.name, **parameters}))
        except InputError as error:
            raise InputError(f"{error} Until then the previous model is used.") from None

    def _build_curve(self) -> Plot:
        self.plot = plot = chart(
            "Distance (km)", "Extremal coefficient θ", 250, x_range=(0, 100), y_range=(0.97, 2.1)
        )
        xy = "distance", "theta"
        self._pairs, self._binned, self._across = (source(*xy) for _ in range(3))
        self._curve = source(*xy, name="coefficient-curve")
        pairs = plot.scatter(*xy, source=self._pairs, size=3, color=theme.GREY, alpha=0.35, line_color=None)
        curve = plot.line(*xy, source=self._curve, color=theme.ACCENT, line_width=3)
        across = plot.line(*xy, source=self._across, color=theme.ACCENT, line_width=2, line_dash="dashed")
        binned = plot.scatter(*xy, source=self._binned, size=9, color=theme.ORANGE, line_color="#202124")
        self._legend = add_legend(
            plot, {"Model": curve, "Across": across, "Pairs": pairs, "Their average": binned}
        )
        return Plot(plot)

    def _show_curve(self, model: Model) -> None:
        west, south, east, north = self.state.study.bounds
        reach = self._furthest or float(np.hypot(east - west, north - south))
        distance = reach * np.linspace(1e-3, 1, 150) ** 2  # dense where the curve is steep
        self._curve.data = {"distance": distance, "theta": model.extremal_coefficient(distance)}
        across = distance if model.ratio != 1 else distance[:0]
        self._across.data = {"distance": across, "theta": model.extremal_coefficient(across * model.ratio)}
        self._legend[1].visible = model.ratio != 1
        self.plot.x_range.update(start=0, end=reach)

    def _show_pairs(self, found: Any) -> None:
        known = self._legend[2].visible = self._legend[3].visible = found is not None and len(found.pairs) > 0
        self._furthest = float(found.pairs["distance"].max()) if known else 0.0
        # An estimate from a few years can pass 2, which no model does.
        self.plot.y_range.end = (
            float(np.clip(found.pairs["theta"].quantile(0.99), 2.1, 2.5)) if known else 2.1
        )
        pairs: Any = known and found.pairs.sample(min(len(found.pairs), PAIRS_SHOWN), random_state=0)
        for dots, table in ((self._pairs, pairs), (self._binned, found.binned if known else pairs)):
            dots.data = {name: table[name].to_numpy() if known else [] for name in dots.data}
        self._show_curve(self.state.study.model)


def _coefficients(records: Any) -> Any:
    with suppress(InputError):  # Fit says why, and the model's curve stands alone meanwhile
        return None if records is None else extremal_coefficients(records)
    return None
