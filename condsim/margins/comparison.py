"""Whether pooled margins would clearly beat the ones that were fitted."""

from dataclasses import replace
from threading import Event

import numpy as np

from condsim.core.wording import number
from condsim.margins.base import Margins
from condsim.margins.covariates import AXES, usable_covariates
from condsim.margins.pooled import Pooling, pooled_margins
from condsim.margins.sample import FEWEST_YEARS, Sample

_STATIONS = 8, 150  # enough to judge by, and few enough to cost little
_CLEAR = 1.012  # the ratio of the errors in a year's value


def pooling_notes(sample: Sample, margins: Margins, stop: Event | None = None) -> list[str]:
    """Each station's mean is predicted from the others, by these margins and by pooled ones.

    Conditioning on an event mends part of a misfit, so these margins' residuals are kriged as an event is.
    """
    rows = np.flatnonzero(sample.present.sum(axis=1) >= FEWEST_YEARS)
    rows = rows[np.argsort(np.hypot(*(sample.xy[rows] - sample.xy.mean(axis=0)).T))[: _STATIONS[1]]]
    if len(np.unique(sample.xy[rows], axis=0)) < _STATIONS[0]:
        return []
    sample = sample.keep(rows)
    offered = [name for name in Pooling.default_terms(sample.sites)["loc"] if name not in AXES]
    sites = usable_covariates(sample.sites, offered)[0]
    pooled = pooled_margins(
        replace(sample, sites=sites), {"loc": list(sites), "scale": [], "shape": []}, stop=stop
    )
    seen, surface = pooled.observed[0], pooled.climate.surfaces[0]
    means = margins.quantile((np.arange(200)[:, None] + 0.5) / 200, sample.sites).mean(axis=0)
    level = np.log(np.maximum(means, 1e-9)) if pooled.sign else means * (-1 if sample.minima else 1)
    precision = np.linalg.inv(seen.errors + 100 * seen.errors.max())  # a common offset is no misfit
    own, better = (
        (precision @ (seen.values - level) / np.diag(precision)) ** 2,
        surface.left_out_errors() ** 2,
    )
    yearly, gains = np.mean(sample.present.sum(axis=1) / np.diag(precision)), own - better
    ratio = np.sqrt((yearly + own.mean()) / (yearly + better.mean()))
    if ratio < _CLEAR or gains.mean() < 0.5 * gains.std() / np.sqrt(gains.size):
        return []
    size, unit = (100, "%") if pooled.sign else (1, f" {sample.units}".rstrip())
    unused = ", ".join(name for name in sites.columns[2:] if name not in margins.covariates)
    also = unused and f", which also use {unused}"
    return [
        f"Pooled margins would clearly do better here: these surfaces miss a station's mean by "
        f"{number(size * np.sqrt(own.mean()), 2)}{unit}, against {number(size * np.sqrt(better.mean()), 2)}{unit} "
        f'for pooled margins{also}. Fit with margins="pooled".'
    ]
