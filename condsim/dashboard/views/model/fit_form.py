"""What to fit, and the button that fits it in the background."""

import math
import threading
from typing import Any

import panel as pn
import panel_material_ui as pmui

from condsim.core.errors import InputError
from condsim.dashboard.fields import NumberField, multi_select, select
from condsim.dashboard.state import State
from condsim.dashboard.task_bar import Progress, TaskBar
from condsim.dashboard.views.model.words import CORRELATIONS, FAMILIES
from condsim.dashboard.widgets import Text, button, card, folded, go_to, on_change
from condsim.inference import Fit, covariate_names, fit_models
from condsim.margins import ESTIMATIONS, GEV, parse_fixed
from condsim.study.edits import included_records

MARGINS = {kind.title: name for name, kind in ESTIMATIONS.items()}
TERM_LABELS = {"loc": "Typical size varies with", "scale": "Spread varies with", "shape": "Tail varies with"}
AXES = {"x": "east", "y": "north"}


def use_fit(state: State, fit: Fit, **others: Any) -> None:
    """One step that Undo takes back."""
    state.edit(fit=fit, model=fit.model, margins=fit.margins, **others)


class FitForm:
    def __init__(self, state: State) -> None:
        self.state = state
        self._showing = False
        keep = state.remember
        self.models = keep(
            "fit.model", select("Model to fit", {"Try them all": "all", **FAMILIES}, width=170)
        )
        self.margins = keep("fit.margins", select("Climate to fit (margins)", MARGINS, width=250))
        self.correlation = keep("fit.correlation", select("Correlation to fit", CORRELATIONS))
        self.nugget = keep("fit.nugget", pmui.Checkbox(label="Fit local noise (nugget)"))
        self.anisotropy = keep("fit.anisotropy", pmui.Checkbox(label="Fit elongated storms (anisotropy)"))
        self.included = keep("fit.included", pmui.Checkbox(label="Fit to the included stations only"))
        self.cutoff = NumberField("Use pairs within (km)", blank=math.inf, placeholder="all pairs")
        keep("fit.cutoff", self.cutoff.widget)
        wide = {"size": "small", "sizing_mode": "stretch_width", "margin": (8, 10)}
        self.held = keep(
            "fit.held", pmui.TextInput(label="Hold fixed", placeholder="smooth = 1, shape = 0", **wide)
        )
        self.terms = {surface: multi_select(label) for surface, label in TERM_LABELS.items()}
        on_change(state, list(self.terms.values()), self._remember_terms)
        on_change(state, [self.margins], self._show_terms)
        start = button(state, "Fit", self._fit, variant="contained", margin=(9, 10), width=90)
        self.task = TaskBar(state, start, "{done} of {total} models done")
        advanced = folded(
            "Advanced fit settings",
            pn.Row(self.terms["scale"], self.terms["shape"], sizing_mode="stretch_width"),
            pn.Row(self.correlation, self.cutoff.widget, self.held, sizing_mode="stretch_width"),
            pn.Row(self.nugget, self.anisotropy, self.included),
        )
        main = pn.Row(self.models, self.margins, self.terms["loc"], start, sizing_mode="stretch_width")
        self._form = pn.Column(main, self.task.layout, advanced, sizing_mode="stretch_width")
        advice = "With several years of records at each station, the model is estimated for you."
        self._no_records = pn.Row(
            Text(advice, "note", align="center"),
            go_to(state, "Data", "Load records"),
            sizing_mode="stretch_width",
        )
        self.layout = card("Fit to the records", self._form, self._no_records)

    def refresh(self) -> None:
        self._form.visible = self.state.study.records is not None
        self._no_records.visible = self.state.study.records is None
        if (fit := self.state.study.fit) is not None and "fit.margins" not in self.state.study.settings:
            self.margins.value = fit.settings["margins"]  # an example's, or a model file's
        self._show_terms()

    def _show_terms(self) -> None:
        if self.state.study.records is None:
            return
        names = list(dict.fromkeys([*AXES, *covariate_names(self.state.study.records)]))
        chosen = self.state.study.settings.get(self._terms_key) or self._usual_terms()
        self._showing = True
        try:
            for surface, choice in self.terms.items():
                value = [name for name in chosen.get(surface, []) if name in names]
                choice.param.update(options={AXES.get(name, name): name for name in names}, value=value)
        finally:
            self._showing = False

    @property
    def _terms_key(self) -> str:
        return f"fit.terms.{self.margins.value}"

    def _usual_terms(self) -> dict[str, list[str]]:
        """Those of the present fit, or else what the maps can use: the axes, and covariates with a raster."""
        fit, mapped = self.state.study.fit, list(self.state.study.rasters)
        if fit is not None and fit.settings["margins"] == self.margins.value:
            return {surface: fit.settings[surface] for surface in self.terms}
        return (
            {"loc": [*AXES, *mapped], "scale": list(AXES)}
            if self.margins.value == "trend"
            else {"loc": mapped}
        )

    def _remember_terms(self) -> None:
        if not self._showing:
            self.state.set_setting(self._terms_key, self._chosen_terms())

    def _chosen_terms(self) -> dict[str, list[str]]:
        return {surface: list(choice.value) for surface, choice in self.terms.items()}

    def _fit(self) -> None:
        records = included_records(self.state.study) if self.included.value else self.state.study.records
        cutoff = self.cutoff.read()
        if (
            isinstance(margins := self.state.study.margins, GEV)
            and margins.units
            and not records.attrs.get("units")
        ):
            records = records.assign_attrs(units=margins.units)
        models = list(FAMILIES.values()) if self.models.value == "all" else [self.models.value]
        settings: dict[str, Any] = {
            **self._chosen_terms(),
            "margins": self.margins.value,
            "correlation": self.correlation.value,
            "nugget": self.nugget.value,
            "anisotropy": self.anisotropy.value,
            "fixed": parse_fixed(self.held.value),
            "cutoff": None if math.isinf(cutoff) else cutoff,
        }

        def work(stop: threading.Event, progress: Progress) -> list[Fit]:
            progress(0, len(models))
            return fit_models(records, models, progress=progress, stop=stop, **settings)

        self.task.start("Fitting", work, self._use_best)

    def _use_best(self, fits: list[Fit]) -> None:
        best = fits[0]
        if best.crs != self.state.study.crs:
            raise InputError("The coordinate system changed during the fit. Fit again.")
        use_fit(self.state, best, ranking=fits)
        if best.converged:
            self.state.tell(f"Fitted: {best.label}. Simulate now uses it.", "success")
        else:
            self.state.tell(
                "The fit did not converge. Read its notes under Model before using it.", "warning"
            )
