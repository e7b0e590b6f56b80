"""From records to a model that can be trusted, with the recommended settings.

Each step returns the fields of the study that change, so that it can run in the background.
"""

import threading
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import xarray as xr

from condsim.core.errors import InputError
from condsim.inference import FitWarning, Validation, fit, validate_fit
from condsim.inference.notes import covariate_lines
from condsim.inference.storm_fit import fit_storms
from condsim.reading.records.days import has_days
from condsim.simulation.checks import warn_of
from condsim.study.edits import Changes
from condsim.study.setup import is_guess
from condsim.study.study import VALIDATED, StormFit, Study


def made_ready(study: Study, validate: bool, workers: int | None, say: Callable[[str], None]) -> Study:
    """Every step that the study still lacks, each announced by `say`. A failed validation is a warning."""
    if is_guess(study) and study.records is not None:
        study = fitted(study, say)
    study = replace(study, **storm_refit(study))
    if validate and study.as_fitted and study.records is not None and not study.is_validated:
        say("Validating at hidden stations")
        try:
            study = replace(
                study,
                **recommended_validation(
                    study, workers, progress=lambda done, total: say(f"{done} of {total} predictions")
                ),
            )
        except InputError as error:
            warn_of([f"The model could not be validated. {error}"])
    return study


def fitted(study: Study, say: Callable[[str], None], **options: Any) -> Study:
    """The study with its recommended fit, whose notes and covariates are told."""
    say("Fitting pooled margins and the dependence")
    changes = recommended_fit(study, **options)
    result = changes["fit"]
    for note in (
        *covariate_lines(result.covariate_table()),
        *([result.trend.words] if result.trend else []),
        *result.notes,
    ):
        say(f"Note: {note}")
    return replace(study, **changes)


def recommended_fit(study: Study, stop: threading.Event | None = None, **options: Any) -> Changes:
    """Pooled margins with every covariate, from all the records. `options` are those of `fit`."""
    with warnings.catch_warnings(action="ignore", category=FitWarning):  # the fit keeps them as its notes
        result = fit(_records(study), margins="pooled", stop=stop, **options)
    changes = {
        "model": result.model,
        "margins": result.margins,
        "fit": result,
        "ranking": [],
        "storm_fit": None,
    }
    return changes | storm_refit(replace(study, **changes))  # type: ignore[arg-type]


def storm_refit(study: Study) -> Changes:
    """Fit the dependence to the wettest days, if the study is of one storm, has a series and lacks that fit."""
    records = study.records
    if (
        not study.one_storm
        or records is None
        or not has_days(records)
        or study.event_model is not study.model
    ):
        return {}
    return {"storm_fit": StormFit(study.model, fit_storms(records, study.model, study.margins))}


def recommended_validation(study: Study, workers: int | None = 1, **options: Any) -> Changes:
    """Hide stations from the fit, and compare with regression kriging. `options` are those of `validate_fit`."""
    return with_validation(
        study, validate_fit(_records(study), study.present_fit, workers=workers, **options)
    )


def with_validation(study: Study, result: Validation) -> Changes:
    """Keep a validation of the study as it is, so that a later change is known to outdate it."""
    return {"validation": result, "settings": {**study.settings, VALIDATED: study.fingerprint}}


def _records(study: Study) -> xr.Dataset:
    if study.records is None:
        raise InputError(
            "A fit needs records of several years, and there is only one event. Add the records."
        )
    return study.records
