"""Fit several dependence models to the same records and rank them."""

import warnings
from collections.abc import Mapping, Sequence
from inspect import signature
from threading import Event
from typing import Any

import pandas as pd
import xarray as xr

from condsim.core.errors import ConvergenceWarning, InputError
from condsim.inference.fitting import fit, fit_sample
from condsim.inference.result import Fit
from condsim.margins.sample import as_sample
from condsim.models import PARAMETERS, Model, model_class
from condsim.parallel.stopping import Progress

_DEFAULTS = {
    name: p.default for name, p in signature(fit).parameters.items() if name not in ("records", "stop")
}


def fit_models(
    records: xr.Dataset,
    models: Sequence[str | type[Model] | Mapping[str, Any]] = ("brown-resnick", "schlather", "extremal-t"),
    *,
    progress: Progress | None = None,
    stop: Event | None = None,
    **settings: Any,
) -> list[Fit]:
    """Fit each model and return the fits, lowest TIC first; any that did not converge come last.

    Args:
        records: What `read_records` gives.
        models: Each a name, a subclass of `Model`, or keywords of `fit` such as
            `{"model": "schlather", "nugget": True}`.
        progress: Called with the number of fits done, and their total.
        stop: Setting it from another thread raises `Stopped`.
        **settings: Keywords of `fit`, for every model that has a use for them.

    Examples:
        >>> records = condsim.load_example("colorado").records.isel(station=slice(8))
        >>> len(condsim.fit_models(records, ["brown-resnick", "schlather"], margins="ranks"))
        2
    """
    entries = [
        _settings(entry, settings) for entry in ([models] if isinstance(models, str | type) else models)
    ]
    if not entries:
        raise InputError("There is no model to fit. Choose at least one.")
    for name in ("margins", "cutoff"):
        if any(entry[name] != entries[0][name] for entry in entries):
            raise InputError(f"TIC cannot compare fits that differ in {name}. Give all the models the same.")
    sample, fits = as_sample(records), []
    for entry in entries:
        fits.append(fit_sample(sample, entry, stop))
        if progress is not None:
            progress(len(fits), len(entries))
    if failed := [result.label for result in fits if not result.converged]:
        warnings.warn(f"Not converged: {'; '.join(failed)}. See the notes.", ConvergenceWarning, stacklevel=2)
    return sorted(fits, key=lambda result: (not result.converged, result.tic))


def _settings(entry: str | type[Model] | Mapping[str, Any], common: Mapping[str, Any]) -> dict[str, Any]:
    own = dict(entry) if isinstance(entry, Mapping) else {"model": entry}
    if unknown := sorted({*own, *common} - set(_DEFAULTS)):
        raise InputError(f"Unknown setting {unknown[0]!r}. Choose from {', '.join(_DEFAULTS)}.")
    merged = _DEFAULTS | dict(common)
    model = model_class(own.get("model", merged["model"]))
    if not model.correlations:
        merged["correlation"] = _DEFAULTS["correlation"]
    foreign = PARAMETERS.keys() - model.declared().keys()
    merged["fixed"] = {name: value for name, value in (merged["fixed"] or {}).items() if name not in foreign}
    return merged | own


def ranking_table(fits: Sequence[Fit]) -> pd.DataFrame:
    """Compare fits of the same records. A lower TIC is better.

    Args:
        fits: What `fit_models` gives.

    Returns:
        One row a fit, in the order given: model, tic, tic_difference, loglik, parameters and converged.

    Examples:
        >>> condsim.ranking_table([condsim.load_example("colorado").fit])["tic_difference"].tolist()
        [0.0]
    """
    table = pd.DataFrame(
        [(f.label, f.tic, 0.0, f.loglik, len(f.covariance), f.converged) for f in fits],
        columns=["model", "tic", "tic_difference", "loglik", "parameters", "converged"],
    )
    return table.assign(tic_difference=table["tic"] - table["tic"].min())
