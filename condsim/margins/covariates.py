"""Covariates for pooled margins, which make do where one is missing or useless."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from condsim.core.checks import Floats, float_array
from condsim.geo.sites import coordinates
from condsim.margins.estimation import design, free_axes
from condsim.margins.interpolation import Neighbours
from condsim.margins.sample import name_some

_REDUNDANT = 0.02  # the share of its deviation that a covariate must have to itself
_FURTHEST = 3.0  # past so many standard deviations, more distance adds no more doubt
AXES = ("x", "y")


class Located(NamedTuple):
    """`columns` are ones and the standardised covariates; `doubt` is how far off each may be."""

    xy: Floats
    columns: Floats
    doubt: Floats

    def take(self, rows: slice | np.ndarray) -> "Located":
        return Located(self.xy[rows], self.columns[rows], self.doubt[rows])


class Covariates:
    """Puts covariates on the stations' scale, and stands in for those that a site lacks."""

    def __init__(self, stations: pd.DataFrame) -> None:
        self.stations, self.names = stations, ["intercept", *stations]
        self.centre, self.scale = stations.mean(), stations.std(ddof=0)
        self.scale[list(AXES)] = np.sqrt(stations[list(AXES)].var(ddof=0).mean())
        self.scale = self.scale.where(self.scale > 0, 1.0)

    def columns(self, terms: Sequence[str]) -> list[int]:
        return [self.names.index(name) for name in ("intercept", *terms)]

    def locate(self, sites: pd.DataFrame) -> Located:
        columns, doubts, near = [np.ones(len(sites))], [np.zeros(len(sites))], None
        for name, own in self.stations.items():
            known = (own.to_numpy() - self.centre[name]) / self.scale[name]
            given = (
                float_array(sites[name], f"The covariate {name!r}") if name in sites else columns[0] * np.nan
            )
            values, doubt = (given - self.centre[name]) / self.scale[name], np.zeros(len(sites))
            if (lacking := ~np.isfinite(values)).any():
                near = near or Neighbours.find(self.stations, sites)
                values = np.where(lacking, near.average(known), values)
                doubt = lacking * self._guessing_error(known, near)
            # A slope is not followed far beyond the stations: it levels off, and the rest becomes doubt.
            inside, reach = np.clip(values, known.min(), known.max()), 1.0 if name in AXES else _FURTHEST
            kept = inside + reach * np.tanh((values - inside) / reach)
            columns.append(kept)
            doubts.append(doubt + np.minimum(abs(values - kept), _FURTHEST))
        return Located(coordinates(sites), np.column_stack(columns), np.column_stack(doubts))

    def _guessing_error(self, known: Floats, near: Neighbours) -> Floats:
        """How much neighbouring stations differ; nothing on a station, and all of the variation far away."""
        xy = coordinates(self.stations)
        apart = cdist(xy, xy) + np.diag(np.full(len(xy), np.inf))
        steps = np.abs(known - known[apart.argmin(axis=1)])
        usual = np.sqrt((near.average(steps**2) + np.mean(steps**2)) / 2)
        gaps = np.hypot(*(coordinates(near.sites) - xy[near.rows[:, 0]]).T) / max(
            np.median(apart.min(axis=1)), 1e-6
        )
        return np.minimum(usual * gaps**0.25, np.maximum(usual, 1.0))


def usable_covariates(sites: pd.DataFrame, names: Sequence[str]) -> tuple[pd.DataFrame, list[str]]:
    """x, y and those covariates that tell the stations apart, with their gaps filled; and notes on the rest."""
    kept, notes = sites[list(AXES)].copy(), []
    for name in names:
        values = sites[name].to_numpy(float, copy=True)
        known = np.isfinite(values)
        if known.sum() < max(2, len(known) / 2):
            notes += [f"The covariate {name} was dropped: most stations lack it."] * bool(known.any())
            continue
        values[~known] = Neighbours.find(sites[known], sites[~known]).average(values[known])
        # Through three or four stations a plane fits anything, which is no reason to prefer it.
        others = [*(free_axes(sites) if len(sites) > 4 else []), *kept.columns[2:]]
        columns = design(kept - kept.mean(), ["intercept", *others])
        if values.std() <= 1e-9 * np.abs(values).max():
            notes.append(f"The covariate {name} was dropped: it is constant, the same at every station.")
        elif (values - columns @ np.linalg.lstsq(columns, values)[0]).std() < _REDUNDANT * values.std():
            notes.append(f"The covariate {name} was dropped: it is collinear with {', '.join(others)}.")
        else:
            kept[name] = values
            if not known.all():
                notes.append(
                    f"Station {name_some(sites.index[~known])} has no {name}; its neighbours' is used."
                )
    return kept, notes
