"""Model: choose the storms and the climate, or fit them to the records, and check them."""

import io

import panel as pn
import panel_material_ui as pmui

from condsim.dashboard.fields import Files, UploadButton
from condsim.dashboard.view import View
from condsim.dashboard.views.model.checks import Checks
from condsim.dashboard.views.model.curve import CoefficientCurve
from condsim.dashboard.views.model.dependence import DependenceForm
from condsim.dashboard.views.model.fit_form import FitForm
from condsim.dashboard.views.model.fit_results import FitResults
from condsim.dashboard.views.model.margins_form import MarginsForm
from condsim.dashboard.views.model.words import uses_fit
from condsim.dashboard.widgets import Text, even_row
from condsim.inference import Fit
from condsim.study.edits import event_problems
from condsim.study.setup import adopt_model, is_guess
from condsim.writing.model_file import model_from_json, model_to_json


class ModelView(View):
    watches = ("model", "margins", "fit", "ranking", "records", "stations", "rasters", "extent", "opened")

    def build(self) -> pn.Column:
        state = self.state
        self.curve = CoefficientCurve(state)
        self.dependence = DependenceForm(state, self.curve.show_model)
        self.margins = MarginsForm(state)
        self.fit_form = FitForm(state)
        self.results = FitResults(state)
        self.checks = Checks(state)
        self._origin, self._problems = Text(kind="note", align="center"), Text(kind="warning")
        save = pmui.FileDownload(
            label="Save model", filename="model.json", callback=state.guard(self._saved), variant="outlined",
            margin=(5, 6),
        )  # fmt: skip
        opener = UploadButton(state, "Open model", self._open, multiple=False, icon="folder_open")
        return pn.Column(
            pn.Row(self._origin, opener, save, sizing_mode="stretch_width"),
            self._problems,
            self.fit_form.layout,
            even_row(self.dependence.layout, self.curve.layout),
            self.results.layout,
            self.margins.layout,
            self.checks.layout,
            sizing_mode="stretch_width",
        )

    def refresh(self, changed: set[str]) -> None:
        if changed & {"model", "opened"}:
            self.dependence.refresh()
        if changed & {"margins", "fit", "stations", "rasters", "opened"}:
            self.margins.refresh(opened="opened" in changed)
        if changed & {"records", "rasters", "opened"}:
            self.fit_form.refresh()
        if "records" in changed:
            self.curve.show_records()
        if changed & {"records", "model", "margins"}:
            self.checks.refresh(changed)
        self.curve.show_model(self.state.study.model)
        self.results.refresh()
        self._show_status()

    def _show_status(self) -> None:
        study = self.state.study
        if is_guess(study):
            remedy = "Type your own below" if study.records is None else "Click Fit"
            self._origin.set(f"This model is only a rough guess. {remedy} before you trust a map.", "warning")
        elif uses_fit(study):
            self._origin.set(
                f"Simulate uses the fitted model: {study.fit.label}. You can edit it below.", "note"
            )
        else:
            self._origin.set("Simulate uses the storms and the climate that are set below.", "note")
        unmapped = [name for name in study.margins.covariates if name not in study.rasters]
        problems = [
            f"The margins use {name}, so the maps need a raster of it. "
            "Upload one under Data, or do without it."
            for name in unmapped
        ]
        self._problems.set("\n".join([*event_problems(study), *problems]))

    def _saved(self) -> io.BytesIO:
        state = self.state
        fit = (
            state.study.fit
            if uses_fit(state.study)
            else Fit.by_hand(state.study.model, state.study.margins, state.study.crs)
        )
        return io.BytesIO(model_to_json(fit).encode())

    def _open(self, files: Files) -> None:
        name, content = files[0]
        fit = model_from_json(content)
        changes = adopt_model(self.state.study, fit)
        self.state.edit(**changes, fit=fit if fit.estimated else None, ranking=[])
        self.state.tell(f"Opened {name}: {fit.label}.", "success")
