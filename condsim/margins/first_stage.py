"""Margins estimated before the dependence: station-wise GEV, or ranks."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Event

import numpy as np
from scipy.stats import rankdata

from condsim.margins.fitted_margins import InterpolatedMargins, RankMargins, StationGEV
from condsim.margins.gev_likelihood import STATION_SHAPES, fit_station, transform
from condsim.margins.sample import Sample, name_some
from condsim.margins.trend import SURFACES, Terms
from condsim.parallel.stopping import check_stop


@dataclass(frozen=True)
class FirstStage:
    """``u`` is log z as (station, year).

    ``correction`` takes the derivative of the dependence scores in each u, (parameter, station, year), and
    returns what each year adds to those scores by moving the margins. Without it the standard errors would
    treat the margins as known.
    """

    margins: InterpolatedMargins
    u: np.ndarray
    correction: Callable[[np.ndarray], np.ndarray]
    notes: list[str]
    converged: bool = True


def _build(kind: type[InterpolatedMargins], sample: Sample, terms: Terms, own: list) -> InterpolatedMargins:
    columns = dict.fromkeys(["x", "y", *(name for surface in SURFACES for name in terms[surface])])
    return kind(
        stations=list(sample.sites.index),
        places={name: sample.sites[name].tolist() for name in columns},
        terms={surface: list(terms[surface]) for surface in SURFACES},
        own=own,
        units=sample.units,
        minima=sample.minima,
    )


def by_station(sample: Sample, terms: Terms, shape: float | None, stop: Event | None) -> FirstStage:
    maxima, present, fits = sample.maxima, sample.present, []
    influence = np.zeros((3, *maxima.shape))
    for row, record in enumerate(maxima):
        check_stop(stop)
        fits.append(fit_station(record[present[row]], shape))
        influence[:, row, present[row]] = fits[-1].influence
    parameters = np.array([fit.parameters for fit in fits])
    transformed = transform(maxima, *parameters.T[:, :, None])
    assert transformed is not None
    slopes = np.where(present, transformed.slopes, 0.0)

    def correction(cross: np.ndarray) -> np.ndarray:
        return np.einsum("qki,kit->qt", np.einsum("qis,kis->qki", cross, slopes), influence)

    notes = []
    if bounded := [name for name, fit in zip(sample.sites.index, fits, strict=True) if fit.at_bound]:
        notes.append(
            f"The GEV shape is at a bound ({STATION_SHAPES[0]} or {STATION_SHAPES[1]}) at station "
            f"{name_some(bounded)}. Check those records, fix the shape, or use trend margins."
        )
    if failed := [name for name, fit in zip(sample.sites.index, fits, strict=True) if not fit.converged]:
        notes.append(
            f"The GEV fit did not converge at station {name_some(failed)}. Check it or leave it out."
        )
    return FirstStage(
        _build(StationGEV, sample, terms, parameters.tolist()), transformed.u, correction, notes, not failed
    )


def by_rank(sample: Sample, terms: Terms) -> FirstStage:
    maxima, present = sample.maxima, sample.present
    lengths = present.sum(axis=1)
    probability = rankdata(maxima, axis=1, nan_policy="omit") / (lengths[:, None] + 1)
    u = np.ascontiguousarray(-np.log(-np.log(probability)))

    def correction(cross: np.ndarray) -> np.ndarray:
        total = np.zeros((len(cross), u.shape[1]))
        for row, years in enumerate(present):
            record = maxima[row, years]
            by_probability = cross[:, row, years] * np.exp(u[row, years]) / probability[row, years]
            # A year raises the rank of every larger value.
            raises = np.sign(record[:, None] - record) / 2
            total[:, years] += (
                by_probability @ (raises - raises.mean(axis=1, keepdims=True)) / (record.size + 1)
            )
        return total

    own = [np.sort(record[years]).tolist() for record, years in zip(maxima, present, strict=True)]
    return FirstStage(_build(RankMargins, sample, terms, own), u, correction, [])
