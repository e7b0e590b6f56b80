"""Model: choose the storms and the climate, or fit them to the records, and check them."""

from condsim.dashboard.ui import Button, Element, Files, Fold, Text, Upload, row
from condsim.dashboard.view import View
from condsim.dashboard.views.model.checks import GroupCheck, StationCheck
from condsim.dashboard.views.model.dependence import Dependence
from condsim.dashboard.views.model.fit_form import FitForm
from condsim.dashboard.views.model.fit_results import FitResults, use_fit
from condsim.dashboard.views.model.margins_form import MarginsForm
from condsim.study.edits import event_problems
from condsim.study.setup import adopt_model, is_guess
from condsim.writing.model_file import model_from_json, model_to_json


class ModelView(View):
    watches = ("model", "margins", "fit", "records", "stations", "rasters", "opened")

    def build(self) -> list[Element]:
        state = self.state
        self.origin, self.problems = Text(), Text(kind="warning")
        self.back = Button("Back to the fitted values", lambda: use_fit(state, state.study.fit))
        self.fit_form, self.dependence, self.margins = FitForm(state), Dependence(state), MarginsForm(state)
        self.results = Fold("Estimates, and which model fits best", FitResults(state))
        self.checks = [
            Fold("Check: does the climate fit each station?", StationCheck(state)),
            Fold("Check: do stations peak together as they should?", GroupCheck(state)),
        ]
        files = Upload("Open model", self._open), Button("Save model", self._save)
        top = row(self.origin, self.back, *files)
        return [top, self.problems, self.fit_form, self.dependence, self.margins, self.results, *self.checks]

    def refresh(self, changed: set[str]) -> None:
        study = self.state.study
        for part in (self.fit_form, *self.checks):
            part.visible = study.records is not None
        self.results.visible = study.fit is not None
        self.back.visible = study.fit is not None and not study.as_fitted
        if is_guess(study):
            remedy = (
                "Type your own below, or upload records to fit it to," if study.records is None else "Fit it"
            )
            self.origin.set(f"This model is only a rough guess. {remedy} before you trust a map.", "warning")
        elif self.back.visible:
            self.origin.set("You have changed the fitted model. Simulate uses your values.", "info")
        else:
            self.origin.set("Simulate uses the storms and the climate below. You can edit both.", "note")
        unmapped = [
            f"The margins use {name}, so the maps need a raster of it. Upload one, or do without it."
            for name in study.margins.needs
            if name not in study.rasters
        ]
        self.state.jobs.compute(
            "model.problems", lambda: "\n".join([*event_problems(study), *unmapped]), self.problems.set
        )

    def _save(self) -> None:
        study = self.state.study
        fit = study.present_fit
        self.state.download("_model.json", lambda file: file.write(model_to_json(fit).encode()))

    def _open(self, files: Files) -> None:
        name, content = files[0]
        fit = model_from_json(content)
        self.state.edit(**adopt_model(self.state.study, fit), fit=fit if fit.estimated else None, ranking=[])
        self.state.tell(f"Opened {name}: {fit.label}.", "success")
