"""Cross-validation: hide stations, predict them from the others, and score that beside the baselines."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from threading import Event
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial.distance import cdist

from condsim.core.checks import whole_number
from condsim.core.errors import InputError
from condsim.geo.places import in_crs
from condsim.geo.sites import SAME_PLACE_KM
from condsim.inference.fitting import FitWarning, fit_sample
from condsim.inference.folds import hidden_sets, one_patch
from condsim.inference.inner_draws import run_in_order
from condsim.inference.kriging import Kriging, normal_scores
from condsim.inference.margin_checks import frechet_values
from condsim.inference.predictions import Prediction, Predictors, predict
from condsim.inference.regression_kriging import RegressionKriging
from condsim.inference.result import Fit
from condsim.inference.scores import Validation
from condsim.inference.screening import usable_stations
from condsim.inference.severity import rank_years
from condsim.margins.base import Margins
from condsim.margins.sample import Sample, as_sample, name_some
from condsim.models import Model
from condsim.parallel.executors import Stopped
from condsim.parallel.stopping import Progress, check_stop

_FEWEST_DRAWS = 40  # fewer cannot place a 95% interval
_TAIL = 0.1
# `validate_fit` runs unasked, so it keeps to a size that takes seconds.
_USUAL_YEARS, _USUAL_STATIONS, _USUAL_OPTIONS = 12, 150, {"folds": 3, "patch": 28, "n": 100}


@dataclass(frozen=True)
class _Fold:
    hidden: np.ndarray
    predictors: Predictors
    possible: np.ndarray  # (station, year): the values that can be conditioned on


def cross_validate(
    records: xr.Dataset,
    model: Model,
    margins: Margins,
    *,
    folds: int = 5,
    given: Sequence[str] | None = None,
    years: Sequence[int] | None = None,
    n: int = 200,
    seed: int = 0,
    refit: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    stop: Event | None = None,
    blocked: bool = False,
    patch: int | None = None,
) -> Validation:
    """Hide stations, predict them from the others year by year, and score that beside kriging.

    Args:
        records: The stations' yearly extremes.
        model: The dependence, such as `fit.model`.
        margins: The margins, such as `fit.margins`. Those made of the stations' own laws forget the hidden ones.
        folds: The number of groups in which the stations are hidden.
        given: Instead of folds, the stations that predict all the others.
        years: The years to predict; by default all.
        n: Draws for each prediction, 40 or more.
        seed: Seed of the folds and the draws.
        refit: A fit's `settings`. Each fold is then fitted again without its hidden stations, and regression
            kriging joins the baselines. Without it, the model has seen the stations that it predicts.
        workers: Threads to use; by default one for each core.
        scheduler: The address of a Dask scheduler to use instead.
        progress: Called with the number of predictions done, and their total.
        stop: Setting it keeps the years that are finished, or raises `Stopped` if there are none.
        blocked: Hide compact regions, not scattered stations: the test for places far from any gauge.
        patch: Use at most this many given stations in a prediction, to save time. Each year and fold then
            predicts one neighbourhood, chosen at random.

    Returns:
        The predictions with their scores. Intervals that are too narrow also issue a `FitWarning`.

    Examples:
        >>> study = condsim.load_example("colorado")
        >>> few = study.records.isel(station=slice(8))
        >>> condsim.cross_validate(few, study.model, study.margins, folds=2, years=[1990], n=40).methods
        ('Conditional simulation', 'Kriging', 'Margins alone')
    """
    n, seed = whole_number(n, "n", _FEWEST_DRAWS), whole_number(seed, "seed", 0)
    patch = None if patch is None else whole_number(patch, "patch", 2)
    whole = as_sample(in_crs(records, margins.crs if margins.varies_by_place else None))
    sample, notes = usable_stations(whole, 1)
    if (unknown := np.isnan(margins.quantile(0.5, sample.sites))).any():
        notes.append(f"Left out, for a missing covariate: station {name_some(sample.sites.index[unknown])}.")
        sample = sample.keep(np.flatnonzero(~unknown))
    columns = np.arange(sample.years.size) if years is None else sample.columns(years)
    chosen = None if given is None else sample.sites.index.isin(whole.sites.index[whole.rows(given)])
    prepared: list[_Fold] = []
    for hidden in hidden_sets(sample.xy, folds, chosen, blocked, seed):
        check_stop(stop)
        shared = prepared[0].predictors.kriging if prepared and refit is None else None
        prepared.append(_prepare(sample, hidden, model, margins, refit, shared, notes, stop))
    tasks = list(_predictions(sample, prepared, columns, n, seed, patch))
    if not tasks:
        raise InputError(
            "No year has values at both given and hidden stations. Choose other years or stations."
        )

    tables, unsettled, finished = [], 0, 0
    with suppress(Stopped), closing(run_in_order(predict, tasks, workers, scheduler, stop)) as results:
        for done, (table, converged) in enumerate(results, 1):
            tables.append(table)
            unsettled += not converged
            if done == len(tasks) or tasks[done].year != tasks[done - 1].year:
                finished = done
            if progress is not None:
                progress(done, len(tasks))
            check_stop(stop)
    if not finished:
        check_stop(stop)
    if unsettled:
        notes.append(
            f"The chains did not settle in {unsettled} of {len(tables)} predictions; they count as they are."
        )
    if finished < len(tasks):
        notes.append(f"Stopped early: the scores cover the years up to {tasks[finished - 1].year}.")
    predictions = pd.concat(tables[:finished], ignore_index=True)
    result = Validation(predictions, margins.units, finished == len(tasks), list(dict.fromkeys(notes)))
    if result.caution:
        warnings.warn(result.caution, FitWarning, stacklevel=2)
    return result


def validate_fit(
    records: xr.Dataset, fit: Fit, *, years: Sequence[int] | None = None, **options: Any
) -> Validation:
    """The recommended validation: the fit is repeated without the hidden stations, over years mild to severe.

    `options` are those of `cross_validate`. A model that was typed in has no fit to repeat, and is used as it is.
    """
    records, notes = in_crs(records, fit.crs), []
    if (count := records.sizes["station"]) > _USUAL_STATIONS:
        xy = as_sample(records).xy
        central = np.hypot(*(xy - np.median(xy, axis=0)).T).argsort(kind="stable")[:_USUAL_STATIONS]
        records = records.isel(station=np.sort(central))
        notes.append(f"Validated on the {_USUAL_STATIONS} most central of the {count:,} stations.")
    years = spread_years(records, _USUAL_YEARS) if years is None else years
    refit = fit.settings if fit.estimated else None
    options = _USUAL_OPTIONS | options
    result = cross_validate(records, fit.model, fit.margins, years=years, refit=refit, **options)
    return replace(result, notes=notes + result.notes)


def spread_years(records: xr.Dataset, count: int) -> list[int]:
    """Years from mild to severe, among those in which a fair share of the network reported."""
    ranked = rank_years(records)
    ranked = ranked[ranked["stations"] >= max(2, ranked["stations"].max() / 3)]
    # The middle of each share. Taking both ends would overweight extremes, and bend the rank histogram.
    middles = ((np.arange(count) + 0.5) * len(ranked) / count).astype(int)
    return sorted({int(year) for year in ranked.index[middles]}) if len(ranked) else []


def _prepare(
    sample: Sample,
    hidden: np.ndarray,
    model: Model,
    margins: Margins,
    refit: Mapping[str, Any] | None,
    kriging: Kriging | None,
    notes: list[str],
    stop: Event | None,
) -> _Fold:
    given, regression = sample.keep(np.flatnonzero(~hidden)), None
    if refit is not None:
        fit = fit_sample(given, refit, stop)
        model, margins, regression = fit.model, fit.margins, RegressionKriging.fit(given)
        if not fit.converged:
            notes.append("The fit did not converge in at least one fold.")
    if kriging is None:
        # The baseline learns from the same stations as the model did.
        seen = sample if refit is None else given
        kriging = Kriging.fit(seen.xy, normal_scores(_possible_values(seen, margins)))
    margins = margins.without(sample.sites.index[hidden])
    possible = ~np.isnan(_possible_values(sample, margins))
    if (skipped := (sample.present & ~possible).any(axis=1) & ~hidden).any():
        names = name_some(sample.sites.index[skipped])
        notes.append(f"Values that the margins rule out were not conditioned on, at station {names}.")
    threshold = float(np.nanquantile(given.values, _TAIL if sample.minima else 1 - _TAIL))
    return _Fold(hidden, Predictors(model, margins, kriging, regression, threshold), possible)


def _possible_values(sample: Sample, margins: Margins) -> np.ndarray:
    z = frechet_values(sample, margins)
    return np.where((z <= 0) | np.isinf(z), np.nan, z)


def _predictions(
    sample: Sample, folds: list[_Fold], columns: np.ndarray, n: int, seed: int, patch: int | None
) -> Iterator[Prediction]:
    sites, present = sample.sites.copy(), sample.present
    sites.attrs["crs"] = sample.crs
    earlier_twin = np.tril(cdist(sample.xy, sample.xy) < SAME_PLACE_KM, -1)
    for column in np.sort(columns):
        values = sample.values[:, column]
        for number, fold in enumerate(folds):
            given, hidden = ~fold.hidden & fold.possible[:, column], fold.hidden & present[:, column]
            given &= ~earlier_twin[:, given].any(axis=1)  # one place can have only one value
            if given.any() and hidden.any():
                if patch and given.sum() > patch:
                    random = np.random.default_rng([seed, int(column), number, patch])
                    given, hidden = one_patch(sample.xy, given, hidden, patch, random)
                places = sites[given], values[given], sites[hidden], values[hidden]
                yield Prediction(
                    sample.years[column], fold.predictors, *places, n, [seed, int(column), number]
                )
