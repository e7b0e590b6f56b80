"""What to fit, the button that fits it in the background, and what the fit has to say."""

import threading
from functools import partial
from typing import Any

import pandas as pd

from condsim.core.errors import InputError
from condsim.dashboard import steps, ui
from condsim.dashboard.task import Progress
from condsim.dashboard.ui import (
    Box,
    Button,
    Checkbox,
    Checklist,
    Fold,
    NumberField,
    Select,
    Text,
    TextField,
    Upload,
)
from condsim.dashboard.view import View
from condsim.dashboard.views.model.dependence import CORRELATIONS, FAMILIES
from condsim.dashboard.views.model.fit_results import use_fit
from condsim.inference import Fit, covariate_names, fit_models
from condsim.inference.notes import covariate_lines
from condsim.margins import ESTIMATIONS, parse_fixed
from condsim.reading.yearly_series import read_yearly_series
from condsim.study.edits import included_records

TERM_LABELS = {"loc": "Typical size varies with", "scale": "Spread varies with", "shape": "Tail varies with"}
AXES = {"x": "east", "y": "north"}
TRENDS = {"Steady": None, "Changes with the year": "year", "Follows a series of mine": "series"}
SERIES = "fit.series"


class FitForm(View):
    watches = ("records", "rasters", "fit", "settings")

    def build(self) -> list[ui.Element]:
        state, keep = self.state, self.state.remember
        kinds = {kind.title: name for name, kind in ESTIMATIONS.items()}
        self.models = keep("fit.model", Select("Model to fit", {**FAMILIES, "Try them all": "all"}))
        self.margins = keep("fit.margins", Select("Climate to fit (margins)", kinds, "pooled"))
        self.trend = keep("fit.trend", Select("Over the years", TRENDS))
        self.series = Upload(
            "Upload the series", self._read_series, hint="Two columns: the year, and a value"
        )
        self.correlation = keep("fit.correlation", Select("Correlation to fit", CORRELATIONS))
        self.nugget = keep("fit.nugget", Checkbox("Fit local noise (nugget)"))
        self.anisotropy = keep("fit.anisotropy", Checkbox("Fit elongated storms (anisotropy)"))
        self.included = keep("fit.included", Checkbox("Fit to the included stations only"))
        self.cutoff = keep("fit.within", NumberField("Use pairs within (km)", placeholder="all pairs"))
        self.held = keep("fit.held", TextField("Hold fixed", placeholder="smooth = 1, shape = 0"))
        self.terms = {
            surface: Checklist(label, action=self._remember_terms) for surface, label in TERM_LABELS.items()
        }
        self.notes, self.change, self.helped = Text(), Text(kind="info"), Text()
        add = Upload(
            "Add a map of your own",
            partial(state.upload, as_region=True),
            hint="Such as mean annual rainfall",
        )
        advanced = Fold(
            "Advanced fit settings",
            *self.terms.values(),
            Box("div.fields", self.correlation, self.cutoff, self.held),
            ui.row(self.nugget, self.anisotropy, self.included),
        )
        main = ui.row(
            self.models, self.margins, self.trend, self.series, Button("Fit", self._fit, "main"), add
        )
        return [ui.card("Fit to the records", main, advanced, self.change, self.helped, self.notes)]

    def refresh(self, changed: set[str]) -> None:
        study, kind = self.state.study, self.margins.value
        assert study.records is not None
        fit, names = study.fit, list(dict.fromkeys([*AXES, *covariate_names(study.records)]))
        pooled = self.trend.visible = kind == "pooled"
        self.series.visible = pooled and self.trend.value == "series"
        # Those of the present fit, or else what the maps can use: the axes, and covariates with a raster.
        usual = ESTIMATIONS[kind].default_terms(study.stations)
        usual["loc"] = [*usual["loc"], *study.rasters]
        chosen = study.settings.get(f"fit.terms.{kind}") or (
            fit.settings if fit and fit.settings.get("margins") == kind else usual
        )
        for surface, boxes in self.terms.items():
            boxes.offer(
                {AXES.get(name, name): name for name in names},
                [name for name in chosen.get(surface) or [] if name in names],
            )
            boxes.visible = not pooled
        if "fit" in changed:
            self._show_findings(fit)

    def _show_findings(self, fit: Fit | None) -> None:
        self.notes.set("\n".join(fit.notes if fit else []), "note" if fit and fit.converged else "error")
        self.change.set(fit.trend.words if fit and fit.trend else "")
        self.helped.set("\n".join(covariate_lines(fit.covariate_table()) if fit else []))

    def _remember_terms(self) -> None:
        terms = {surface: boxes.value for surface, boxes in self.terms.items()}
        self.state.set_setting(f"fit.terms.{self.margins.value}", terms)

    def _read_series(self, files: ui.Files) -> None:
        series = read_yearly_series(files[0])
        self.state.set_setting(
            SERIES, {"name": series.name, "index": series.index.tolist(), "data": series.tolist()}
        )
        self.state.tell(
            f"Read {series.name}, {series.index.min()}–{series.index.max()}. Press Fit.", "success"
        )

    def _fit(self) -> None:
        study = self.state.study
        records: Any = included_records(study) if self.included.value else study.records
        if not study.margins.standard and not records.attrs.get("units"):
            records = records.assign_attrs(units=study.margins.units)
        models = list(FAMILIES.values()) if self.models.value == "all" else [self.models.value]
        settings: dict[str, Any] = {
            surface: boxes.value for surface, boxes in self.terms.items() if boxes.visible
        }
        settings |= {
            name: getattr(self, name).value
            for name in ("margins", "correlation", "nugget", "anisotropy", "cutoff")
        }
        if self.series.visible and SERIES not in study.settings:
            raise InputError("Upload the yearly series that the climate follows, such as global temperature.")
        if self.trend.visible:
            settings["trend"] = (
                pd.Series(**study.settings[SERIES]) if self.series.visible else self.trend.value
            )
        settings["fixed"] = parse_fixed(self.held.value)

        def work(stop: threading.Event, progress: Progress) -> list[Fit]:
            return fit_models(records, models, progress=progress, stop=stop, **settings)

        self.state.fitting.start("Fitting", work, self._use_best)

    def _use_best(self, fits: list[Fit]) -> None:
        best = fits[0]
        if best.crs != self.state.study.crs:
            raise InputError("The coordinate system changed during the fit. Fit again.")
        use_fit(self.state, best, ranking=fits)
        if best.converged:
            self.state.tell(f"Fitted: {best.label}.", "success")
        else:
            self.state.tell("The fit did not converge. Read its notes before using it.", "warning")
        steps.answer(self.state)
