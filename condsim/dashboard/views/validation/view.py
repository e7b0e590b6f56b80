"""Validation: hide stations, predict them from the others, and compare with kriging."""

import threading
from typing import Any

from condsim.dashboard import steps
from condsim.dashboard.task import Progress
from condsim.dashboard.ui import (
    Box,
    Button,
    Checkbox,
    Element,
    Fold,
    Select,
    Text,
    Upload,
    card,
    empty_state,
    row,
)
from condsim.dashboard.view import View
from condsim.dashboard.views.validation.results import ValidationResults
from condsim.inference import Fit, validate_fit
from condsim.inference.severity import notable_year
from condsim.study.edits import included_records
from condsim.study.recommended import with_validation
from condsim.study.setup import is_guess

YEARS = {"Some, from mild to severe": "spread", "Every year": "all", "The event's year": "event"}
STATIONS = {"All": "all", "Those included in the event": "included"}
BLOCKS = {"Scattered stations": False, "Whole areas (blocked)": True}
FOLDS = {"A third of the stations": 3, "A fifth": 5, "A tenth": 10, "Half": 2}
INTRODUCTION = (
    "Stations are hidden in turn, from the fit too, and predicted from the others year by year. So are they by "
    "regression kriging, which you would otherwise run, and by two simpler methods."
)


class ValidationView(View):
    watches = ("validation", "records", "model", "margins", "opened")

    def build(self) -> list[Element]:
        state, keep = self.state, self.state.remember
        self.years = keep("validation.years", Select("Years to test", YEARS))
        self.blocked = keep(
            "validation.blocked", Select("Hide", BLOCKS, hint="Areas test a wide gap in the network")
        )
        self.stations = keep("validation.stations", Select("Stations to test", STATIONS))
        self.folds = keep("validation.folds", Select("Hide at a time", FOLDS))
        self.draws = keep(
            "validation.draws", Select("Draws for each prediction", {"100": 100, "200": 200, "1,000": 1000})
        )
        self.refit = keep("validation.refit", Checkbox("Hide the stations from the fit too", True))
        self.whole = keep("validation.whole", Checkbox("The whole network at once, not in patches (slow)"))
        self.caution, self.results = Text(kind="warning"), ValidationResults(state)
        self.controls = card(
            "How well are places without a gauge predicted?",
            row(self.years, self.blocked, Button("Cross-validate", self._validate, "main")),
            Fold(
                "Advanced validation settings",
                Box("div.fields", self.stations, self.folds, self.draws),
                self.refit,
                self.whole,
            ),
            self.caution,
            note=INTRODUCTION,
        )
        self.empty = empty_state(
            "Validation needs records",
            "It predicts hidden stations over past years. Upload records, or open an example.",
            Upload("Upload files", state.upload, "main"),
        )
        return [self.empty, self.controls, self.results]

    def refresh(self, changed: set[str]) -> None:
        study = self.state.study
        self.empty.visible, self.controls.visible = study.records is None, study.records is not None
        self.results.visible, self.refit.disabled = study.validation is not None, not study.as_fitted
        outdated = study.validation is not None and not study.is_validated
        self.results.tag = "div.column.outdated" if outdated else "div.column"
        self.caution.set(
            "The model or the records have changed since these results. Cross-validate again."
            if outdated
            else "The model is only a rough guess: fit it first, under Model." * is_guess(study)
        )

    def _validate(self) -> None:
        state, study = self.state, self.state.study
        records: Any = study.records if self.stations.value == "all" else included_records(study)
        refit = self.refit.value and study.as_fitted
        fit: Any = study.fit if refit else Fit.by_hand(study.model, study.margins, study.crs)
        years = {"all": records["year"].values.tolist(), "event": [study.year or notable_year(records)]}
        options = {
            "years": years.get(self.years.value),
            "n": self.draws.value,
            "seed": study.seed,
            "workers": 1,
        }
        options |= {"folds": self.folds.value, "blocked": self.blocked.value}
        if self.whole.value:
            options["patch"] = None

        def work(stop: threading.Event, progress: Progress) -> Any:
            return with_validation(study, validate_fit(records, fit, **options, progress=progress, stop=stop))

        steps.start_validation(state, work)
