"""Validation: hide stations, predict them from the others, and compare with two simpler methods."""

import hashlib
import json
import threading
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from condsim.dashboard.fields import select
from condsim.dashboard.task_bar import Progress, TaskBar
from condsim.dashboard.view import View
from condsim.dashboard.views.model.words import uses_fit
from condsim.dashboard.views.validation.results import ValidationResults
from condsim.dashboard.widgets import Text, button, card, empty_state, folded, go_to
from condsim.inference import cross_validate
from condsim.inference.severity import rank_years
from condsim.study.edits import included_records
from condsim.study.setup import is_guess

YEARS = {"Ten years, mild to severe": "spread", "Every year": "all", "The event's year": "event"}
STATIONS = {"Those included in the event": "included", "All (slow beyond about 50)": "all"}
FOLDS = {
    "A fifth of the stations": 5,
    "A third of the stations": 3,
    "Half of the stations": 2,
    "A tenth of the stations": 10,
}
CHECKED = "validation.inputs"

INTRODUCTION = (
    "Stations are hidden in turn and predicted from the others, year by year (cross-validation). "
    "The same is done with kriging, and with the climate (margins) alone."
)


def fingerprint(records: Any, model: Any, margins: Any) -> str:
    """Saved with the results, so that they are known to be stale even after the study is reopened."""
    digest = hashlib.sha256(json.dumps([model.to_dict(), margins.to_dict()], sort_keys=True).encode())
    for name in ("value", "x", "y") if records is not None else ():
        digest.update(np.nan_to_num(records[name].to_numpy().astype(float)).tobytes())
    return digest.hexdigest()


class ValidationView(View):
    watches = ("validation", "records", "model", "margins", "crs", "tiles", "dark", "opened")

    def build(self) -> pn.Column:
        state = self.state
        self._years = state.remember("validation.years", select("Years to test", YEARS, width=240))
        self._stations = state.remember(
            "validation.stations", select("Stations to test", STATIONS, width=240)
        )
        self._folds = state.remember("validation.folds", select("Hide at a time", FOLDS, width=240))
        draws = select("Draws for each prediction", {"200": 200, "50": 50, "1,000": 1000}, width=240)
        self._draws = state.remember("validation.draws", draws)
        refit = pmui.Checkbox(
            label="Fit again without the hidden stations (slower, stricter)", align="center"
        )
        self._refit = state.remember("validation.refit", refit)
        start = button(state, "Cross-validate", self._validate, variant="contained", margin=(9, 10))
        self.task = TaskBar(state, start, "{done} of {total} predictions")
        self._caution = Text(kind="warning")
        self._controls = card(
            "How well are places without a gauge predicted?",
            pn.Row(self._years, self._stations, start, self.task.layout, sizing_mode="stretch_width"),
            folded("Advanced validation settings", pn.Row(self._folds, self._draws, self._refit)),
            self._caution,
            note=INTRODUCTION,
        )
        self._empty = empty_state(
            "Validation needs records",
            "It predicts hidden stations over past years. Upload records, or open an example.",
            go_to(state, "Data", "Load records", variant="contained"),
        )
        self._not_run = empty_state(
            "Not validated yet",
            "Cross-validation shows the size of the errors, whether the 95% intervals hold, and which "
            "stations are hardest to predict.",
        )
        self._results = ValidationResults(state)
        parts = self._empty, self._controls, self._not_run, self._results.layout
        return pn.Column(*parts, sizing_mode="stretch_width")

    def refresh(self, changed: set[str]) -> None:
        state, validation = self.state, self.state.study.validation
        self._empty.visible, self._controls.visible = (
            state.study.records is None,
            state.study.records is not None,
        )
        self._not_run.visible = state.study.records is not None and validation is None
        if changed & {"validation", "crs", "tiles", "dark", "opened"}:
            self._results.refresh()
        self._refit.disabled = not uses_fit(state.study)
        if validation is not None and state.study.settings.get(CHECKED) != fingerprint(
            state.study.records, state.study.model, state.study.margins
        ):
            self._caution.set(
                "The model or the records have changed since these results. Cross-validate again."
            )
        else:
            self._caution.set(
                "The model is only a rough guess: fit it first, under Model." * is_guess(state.study)
            )

    def _validate(self) -> None:
        state = self.state
        inputs = state.study.records, state.study.model, state.study.margins
        records = state.study.records if self._stations.value == "all" else included_records(state.study)
        options = {
            "folds": self._folds.value,
            "years": self._chosen_years(records),
            "n": self._draws.value,
            "seed": state.study.seed,
            "refit": state.study.fit.settings if self._refit.value and uses_fit(state.study) else None,
        }

        def work(stop: threading.Event, progress: Progress) -> Any:
            return cross_validate(records, *inputs[1:], **options, workers=1, progress=progress, stop=stop)

        def keep(validation: Any) -> None:
            state.set_setting(CHECKED, fingerprint(*inputs))
            state.update(validation=validation)

        self.task.start("Validating", work, keep, keep_partial=True)

    def _chosen_years(self, records: Any) -> list[int] | None:
        if self._years.value == "all":
            return None
        years = rank_years(records).index
        if self._years.value == "event":
            return [int(years[0] if self.state.study.year is None else self.state.study.year)]
        # The middle of each tenth. Taking both ends would overweight extremes, and bend the rank histogram.
        return sorted({int(year) for year in years[((np.arange(10) + 0.5) * len(years) / 10).astype(int)]})
