"""Cross-validation: hide stations, predict them from the others, and score that beside two baselines."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial.distance import cdist

from condsim.core.checks import whole_number
from condsim.core.errors import InputError
from condsim.geo.sites import SAME_PLACE_KM, coordinates
from condsim.inference.fitting import FitWarning, fit_sample
from condsim.inference.inner_draws import inner_draws, run_in_order
from condsim.inference.kriging import Kriging, frechet_of_scores, normal_scores
from condsim.inference.margin_checks import frechet_values
from condsim.inference.scores import CONDITIONAL, KRIGING, MARGINS, Validation, score_draws
from condsim.inference.screening import usable_stations
from condsim.margins.base import Margins
from condsim.margins.sample import Sample, as_sample, name_some
from condsim.models import Model
from condsim.parallel.executors import Stopped
from condsim.parallel.stopping import Progress, check_stop
from condsim.simulation.simulation import Simulation

_FEWEST_DRAWS = 40  # fewer cannot place a 95% interval


@dataclass(frozen=True)
class _Fold:
    """Which stations are hidden, and what was learnt without them."""

    hidden: np.ndarray
    model: Model
    margins: Margins
    kriging: Kriging
    z: np.ndarray  # (station, year); NaN where a value cannot be conditioned on


@dataclass(frozen=True)
class _Prediction:
    """One year of one fold: all that a worker needs."""

    year: Any
    model: Model
    margins: Margins
    kriging: Kriging
    given: np.ndarray
    z: np.ndarray
    hidden: pd.DataFrame
    observed: np.ndarray
    n: int
    seed: list[int]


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
) -> Validation:
    """Deal the stations at random into ``folds``, and predict each from the rest with ``n`` draws a year.

    With ``given``, those stations predict all the others instead. Station-wise and rank margins forget the
    hidden stations. The model and trend surfaces stay as they are, unless ``refit`` holds a fit's
    ``settings``: each fold is then fitted again without its hidden stations.

    Setting ``stop`` keeps the years that are finished, or raises `Stopped` if there are none.
    """
    n, seed = whole_number(n, "n", _FEWEST_DRAWS), whole_number(seed, "seed", 0)
    whole = as_sample(records)
    sample, notes = usable_stations(whole, 1)
    if (unknown := np.isnan(margins.quantile(0.5, sample.sites))).any():
        notes.append(f"Left out, for a missing covariate: station {name_some(sample.sites.index[unknown])}.")
        sample = sample.keep(np.flatnonzero(~unknown))
    columns = np.arange(sample.years.size) if years is None else sample.columns(years)
    chosen = None if given is None else sample.sites.index.isin(whole.sites.index[whole.rows(given)])
    prepared: list[_Fold] = []
    for hidden in _hidden_sets(len(sample.sites), folds, chosen, seed):
        check_stop(stop)
        shared = prepared[0].kriging if prepared and refit is None else None
        prepared.append(_prepare(sample, hidden, model, margins, refit, shared, notes, stop))
    tasks = list(_predictions(sample, prepared, columns, n, seed))
    if not tasks:
        raise InputError(
            "No year has values at both given and hidden stations. Choose other years or stations."
        )

    tables, unsettled, finished = [], 0, 0
    with suppress(Stopped), closing(run_in_order(_predict, tasks, workers, scheduler, stop)) as results:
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


def _hidden_sets(count: int, folds: int, given: np.ndarray | None, seed: int) -> list[np.ndarray]:
    if count < 2 or (given is not None and given.sum() in (0, count)):
        raise InputError(
            "Cross-validation needs at least one station to give and one to hide. Change the choice."
        )
    if given is not None:
        return [~given]
    folds = min(whole_number(folds, "folds", 2), count)
    dealt = np.random.default_rng(seed).permutation(count) % folds
    return [dealt == fold for fold in range(folds)]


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
    if refit is not None:
        fit = fit_sample(sample.keep(np.flatnonzero(~hidden)), refit, stop)
        model, margins = fit.model, fit.margins
        if not fit.converged:
            notes.append("The fit did not converge in at least one fold.")
    z = frechet_values(sample, margins)
    impossible = (z <= 0) | np.isinf(z)
    if (skipped := impossible.any(axis=1) & ~hidden).any():
        names = name_some(sample.sites.index[skipped])
        notes.append(f"Values that the margins rule out were not conditioned on, at station {names}.")
    z = np.where(impossible, np.nan, z)
    if kriging is None:
        # The baseline learns from the same stations as the model did.
        rows = slice(None) if refit is None else ~hidden
        kriging = Kriging.fit(sample.xy[rows], normal_scores(z[rows]))
    margins = margins.without(sample.sites.index[hidden])
    return _Fold(hidden, model, margins, kriging, z)


def _predictions(
    sample: Sample, folds: list[_Fold], columns: np.ndarray, n: int, seed: int
) -> Iterator[_Prediction]:
    xy, present = sample.xy, sample.present
    earlier_twin = np.tril(cdist(xy, xy) < SAME_PLACE_KM, -1)
    for column in np.sort(columns):
        for number, fold in enumerate(folds):
            given, hidden = ~fold.hidden & ~np.isnan(fold.z[:, column]), fold.hidden & present[:, column]
            given &= ~earlier_twin[:, given].any(axis=1)  # one place can have only one value
            if given.any() and hidden.any():
                yield _Prediction(
                    year=sample.years[column],
                    model=fold.model,
                    margins=fold.margins,
                    kriging=fold.kriging,
                    given=xy[given],
                    z=fold.z[given, column],
                    hidden=sample.sites[hidden],
                    observed=sample.values[hidden, column],
                    n=n,
                    seed=[seed, int(column), number],
                )


def _predict(task: _Prediction, stop: Event | None) -> tuple[pd.DataFrame, bool]:
    random, targets = np.random.default_rng(task.seed), coordinates(task.hidden)
    simulation = Simulation(task.model, targets, task.given, task.z, task.n, int(random.integers(2**31)))
    conditional, converged = inner_draws(simulation, stop)
    mean, deviation = task.kriging.predict(task.given, normal_scores(task.z), targets)
    noise = random.standard_normal((task.n, len(targets)))
    draws = {
        CONDITIONAL: conditional,
        KRIGING: frechet_of_scores(mean + deviation * noise),
        MARGINS: frechet_of_scores(noise),
    }
    places = {"year": task.year, "station": task.hidden.index, "x": targets[:, 0], "y": targets[:, 1]}
    tables = [
        pd.DataFrame(
            {
                "method": method,
                **places,
                **score_draws(task.margins.from_frechet(z, task.hidden), task.observed, random),
            }
        )
        for method, z in draws.items()
    ]
    return pd.concat(tables), converged
