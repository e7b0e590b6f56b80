"""Fit a max-stable model to station records."""

import warnings
from collections.abc import Mapping, Sequence
from threading import Event
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.linalg import block_diag
from scipy.spatial import KDTree

from condsim.core.checks import finite_number
from condsim.core.errors import ConvergenceWarning, InputError
from condsim.core.optimiser import Optimum, difference_step
from condsim.inference.dependence import Dependence
from condsim.inference.likelihood import PairwiseLikelihood
from condsim.inference.notes import estimate_notes, size_notes
from condsim.inference.pairs import usable_pairs
from condsim.inference.result import Fit
from condsim.inference.sandwich import Sandwich, error_freedom, sandwich
from condsim.inference.screening import screen
from condsim.margins.change import Yearly, checked_yearly, unmodelled_change
from condsim.margins.covariates import AXES
from condsim.margins.estimation import SURFACES, Estimation, check_covariates, estimation_class
from condsim.margins.sample import Sample, as_sample
from condsim.models.base import DEFAULT_CORRELATION, Model, model_class
from condsim.simulation.checks import distorted_distances

Covariates = Sequence[str] | None


def fit(
    records: xr.Dataset,
    model: str | type[Model] = "brown-resnick",
    margins: str = "trend",
    loc: Covariates = None,
    scale: Covariates = None,
    shape: Covariates = None,
    *,
    covariates: Covariates = None,
    trend: Yearly | None = None,
    correlation: str = DEFAULT_CORRELATION,
    nugget: bool = False,
    anisotropy: bool = False,
    fixed: Mapping[str, float] | None = None,
    cutoff: float | None = None,
    stop: Event | None = None,
) -> Fit:
    """Estimate a dependence model and its margins from station records, by maximum pairwise likelihood.

    Args:
        records: What `read_records` gives: 2 to 1,000 stations and at least 5 years, with gaps.
        model: "brown-resnick", "schlather", "extremal-t", "geometric-gaussian", or your own subclass of `Model`.
        margins: "pooled" (recommended: neighbours share strength, and draws carry the uncertainty), "trend"
            (GEV surfaces), "station" (a GEV for each station) or "ranks".
        loc: Covariates of the GEV location; x and y are in km. By default x and y for a trend, and for pooled
            margins those and every covariate of the records.
        scale: Those of the scale, with the same default.
        shape: Those of the shape; by default none.
        covariates: Those of both `loc` and `scale`, besides x and y.
        trend: Lets pooled margins follow the "year", or a Series by year such as global temperature.
        correlation: "powered-exponential", "matern" or "cauchy", for the models that take one.
        nugget: Fit a jump in the dependence at distance zero.
        anisotropy: Let the range depend on the direction.
        fixed: Parameters to hold, such as `{"smooth": 1, "shape": 0}`.
        cutoff: Leaves out pairs of stations further apart, in km.
        stop: Setting it from another thread raises `Stopped`.

    Returns:
        The fit. Its `notes` say what to distrust, and are also issued as a `FitWarning`.

    Examples:
        >>> records = condsim.load_example("colorado").records.isel(station=slice(20))
        >>> fit = condsim.fit(records, margins="pooled")
        >>> fit.converged, fit.margins.covariates
        (True, ('elevation',))
    """
    settings = {
        "model": model,
        "margins": margins,
        "loc": loc,
        "scale": scale,
        "shape": shape,
        "covariates": covariates,
        "trend": trend,
        "correlation": correlation,
        "nugget": bool(nugget),
        "anisotropy": bool(anisotropy),
        "fixed": fixed,
        "cutoff": cutoff,
    }
    result = fit_sample(as_sample(records), settings, stop)
    if not result.converged:
        warnings.warn(" ".join(result.notes), ConvergenceWarning, stacklevel=2)
    elif result.notes:
        warnings.warn(" ".join(result.notes), FitWarning, stacklevel=2)
    return result


class FitWarning(UserWarning):
    """The fit converged, but its notes hold something the user should know."""


def fit_sample(sample: Sample, settings: Mapping[str, Any], stop: Event | None = None) -> Fit:
    """`fit` without the warnings. ``settings`` holds every one of its keywords."""
    kind = estimation_class(settings["margins"])
    sample, notes = screen(sample, kind.shortest)
    terms, trend = _terms(sample, kind, settings), checked_yearly(settings.get("trend"))
    if trend is not None and not kind.follows_years:
        raise InputError(f'{kind.name} margins cannot follow a trend in time. Use margins="pooled".')
    model = model_class(settings["model"])
    own = list(model.declared())
    held = _held(settings["fixed"] or {}, own, kind, terms)
    cutoff = None if settings["cutoff"] is None else finite_number(settings["cutoff"], "cutoff")
    pairs, pair_notes = usable_pairs(sample, cutoff)
    dependence = Dependence.choose(
        model,
        settings["correlation"],
        settings["nugget"],
        settings["anisotropy"],
        {name: value for name, value in held.items() if name in own},
        pairs,
    )

    stage = kind(sample, terms, {name: value for name, value in held.items() if name not in own}, stop, trend)
    start = stage.start()
    likelihood = PairwiseLikelihood(dependence, stage, pairs, sample.present, stop)
    best = None if start is None else likelihood.maximum(start)
    if best is None:
        remedy = "Free the fixed parameters or change them." if held else "Try ranks, or check the records."
        raise InputError(
            " ".join(["No parameters were found under which these records are possible.", remedy, *notes])
        )
    used = {name: value for name, value in settings.items() if name not in ("covariates", "trend")}
    used |= {**terms, "model": model.name, "fixed": held, "cutoff": cutoff} | (
        {"trend": trend} if trend else {}
    )
    notes += unmodelled_change(sample) if trend is None else []
    if distorted := distorted_distances(sample.crs, None, sample.sites):
        notes.append(distorted)
    return _assemble(likelihood, best, sandwich(likelihood, best), sample, used, notes + pair_notes)


def _terms(sample: Sample, kind: type[Estimation], settings: Mapping[str, Any]) -> dict[str, list[str]]:
    def checked(option: str) -> list[str]:
        given = [settings[option]] if isinstance(settings[option], str) else settings[option]
        names = [name for name in dict.fromkeys(given) if name != "intercept"]
        check_covariates(sample.sites, option, names, kind.mends_covariates)
        return names

    terms = kind.default_terms(sample.sites)
    if settings.get("covariates") is not None:
        for surface in ("loc", "scale"):
            terms[surface] = list(
                dict.fromkeys([*(t for t in terms[surface] if t in AXES), *checked("covariates")])
            )
    return terms | {surface: checked(surface) for surface in SURFACES if settings[surface] is not None}


def _held(
    fixed: Mapping[str, float], own: list[str], kind: type[Estimation], terms: Mapping[str, list[str]]
) -> dict[str, float]:
    coefficients, held = kind.fixable(terms), {}
    for given, value in fixed.items():
        name = f"{given}_intercept" if given in SURFACES else given
        if name not in (*own, *coefficients):
            raise InputError(
                f"There is no parameter {given!r} to fix with this model and {kind.name} margins. "
                f"Choose from {', '.join([*own, *coefficients])}."
            )
        held[name] = finite_number(value, f"The fixed {given}")
    if not terms["shape"] and not -1 < held.get("shape_intercept", 0) <= 2:
        raise InputError(
            f"The fixed shape is {held['shape_intercept']:g}; it must be above −1 and at most 2."
        )
    return held


def _dependence_error(dependence: Dependence, point: np.ndarray, moves: np.ndarray, sample: Sample) -> float:
    """The standard error of log(θ − 1) between neighbours, which sets how far a place strays from a station."""
    places = np.unique(sample.xy, axis=0)
    spacing = np.median(KDTree(places).query(places, k=2)[0][:, 1])

    def strays(at: np.ndarray) -> float:
        return float(np.log(max(float(dependence.build(at).extremal_coefficient(spacing)) - 1, 1e-9)))

    steps = [difference_step(point, axis, dependence.box()[1]) for axis in range(point.size)]
    slopes = np.array([(strays(point + step) - strays(point)) / step.sum() for step in steps])
    return min(float(np.linalg.norm(slopes @ moves)), 0.5)


def _assemble(
    likelihood: PairwiseLikelihood,
    best: Optimum,
    errors: Sandwich,
    sample: Sample,
    settings: dict[str, Any],
    notes: list[str],
) -> Fit:
    dependence, stage = likelihood.dependence, likelihood.margins
    tie, trend = likelihood.split(best.point)
    params, names, to_user = dependence.values(tie), list(dependence.bounds), np.diag(dependence.units(tie))
    params |= stage.values(trend)
    names, to_user = names + stage.names, block_diag(to_user, stage.to_user)
    moves = to_user @ errors.moves
    covariance = moves @ moves.T
    unknown = errors.at_bound | errors.undetermined
    covariance[unknown] = covariance[:, unknown] = np.nan
    margins = stage.build(trend, _dependence_error(dependence, tie, errors.moves[: tie.size], sample))
    return Fit(
        model=dependence.build(tie),
        margins=margins,
        params=params,
        covariance=pd.DataFrame(covariance, index=names, columns=names),
        loglik=best.value,
        tic=errors.tic,
        converged=best.converged and stage.converged,
        notes=[
            *estimate_notes(params, names, best.converged, errors, dependence),
            *notes,
            *stage.remarks(margins),
            *size_notes(sample, len(names)),
        ],
        settings=settings,
        crs=sample.crs,
        stations=list(sample.sites.index),
        n_years=int(sample.years.size),
        n_pairs=len(likelihood.pairs),
        error_freedom=dict(zip(names, map(error_freedom, moves), strict=True)),
    )
