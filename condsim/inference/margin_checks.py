"""How well margins describe each station's record."""

from functools import lru_cache

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import betaincinv

from condsim.core.errors import InputError
from condsim.margins.base import Margins
from condsim.margins.gev_likelihood import fit_station, reduced_variate, transform
from condsim.margins.sample import Sample, as_sample

FLAG_LEVEL = 0.01


def frechet_values(sample: Sample, margins: Margins) -> np.ndarray:
    """The records on the unit Fréchet scale as (station, year): 0 or infinity outside the support."""
    if bool(margins.minima) != sample.minima:
        kinds = ("minima", "maxima") if sample.minima else ("maxima", "minima")
        raise InputError("The records are {} but the margins are for {}. Make them agree.".format(*kinds))
    return margins.frechet_unchecked(margins.restate(sample).values.T, sample.sites).T


def station_check(records: xr.Dataset, margins: Margins, station: str) -> pd.DataFrame:
    """One station's values, mildest first, against the margins.

    Args:
        records: What `read_records` gives.
        margins: Such as a fit's. If they follow a trend, the values are restated in the margins' year.
        station: Its id.

    Returns:
        `observed` against `expected` is the QQ plot, and both against `period` (years) the return-level plot.
        If the margins are right, each value lies between `lower` and `upper` 95% of the time.

    Examples:
        >>> example = condsim.load_example("colorado")
        >>> list(condsim.station_check(example.records, example.margins, "052220"))
        ['year', 'observed', 'expected', 'lower', 'upper', 'period']
    """
    sample = as_sample(records)
    sample = margins.restate(sample.keep(sample.rows([station])))
    n = int(sample.present.sum())
    order, rank = np.argsort(sample.maxima[0], kind="stable")[:n], np.arange(1, n + 1)
    probability = np.array([betaincinv(rank, n + 1 - rank, level) for level in (0.5, 0.025, 0.975)])
    expected, *ends = margins.from_frechet(-1 / np.log(probability)[..., None], sample.sites)[..., 0]
    return pd.DataFrame(
        {
            "year": sample.years[order],
            "observed": sample.values[0, order],
            "expected": expected,
            "lower": np.minimum(*ends),
            "upper": np.maximum(*ends),
            "period": 1 / (1 - probability[0]),
        }
    )


def margin_flags(records: xr.Dataset, margins: Margins) -> pd.DataFrame:
    """An Anderson–Darling test at each station, flagged at the 1% level, with the reason in words.

    The p-values are simulated, and allow for the fitting where a station has its own GEV. Rank margins match
    their own stations by construction, so they are not tested there.

    Args:
        records: What `read_records` gives.
        margins: Such as a fit's.

    Returns:
        By station: its `years`, the `statistic`, its `p_value`, whether it is `flagged`, and the `reason`.

    Examples:
        >>> example = condsim.load_example("colorado")
        >>> bool(condsim.margin_flags(example.records, example.margins)["flagged"].mean() < 0.05)
        True
    """
    sample = as_sample(records)
    with np.errstate(divide="ignore"):
        probability = np.exp(-1 / frechet_values(_untied(sample), margins))
    z = frechet_values(sample, margins)
    own = np.array([margins.own_parameters(name) for name in sample.sites.index])
    shape = _typical_shape(margins, sample.sites[own > 0]) if own.any() else 0.0
    rows = []
    for row, years in enumerate(sample.present):
        ordered = np.sort(probability[row, years])
        outside = sample.years[(z[row] <= 0) | np.isinf(z[row])]
        if not years.any() or np.isnan(ordered).any() or own[row] == np.inf:
            rows.append((years.sum(), np.nan, np.nan, False, ""))
            continue
        statistic = float(_anderson_darling(ordered))
        null = _null_when_fitted(shape) if own[row] else _null_when_known()
        p_value = 0.0 if outside.size else (1 + np.sum(null >= statistic)) / (1 + null.size)
        reason = _reason(ordered, outside, sample.minima) if p_value < FLAG_LEVEL else ""
        rows.append((years.sum(), statistic, p_value, bool(reason), reason))
    return pd.DataFrame(
        rows, index=sample.sites.index, columns=["years", "statistic", "p_value", "flagged", "reason"]
    )


def _typical_shape(margins: Margins, sites: pd.DataFrame) -> float:
    """Quantiles evenly spaced in log z have gaps that grow by exp(shape)."""
    gaps = np.diff(margins.from_frechet(np.exp([[0.0], [1.0], [2.0]]), sites), axis=0)
    return round(float(np.nanmedian(np.log(gaps[1] / gaps[0]))), 1)


def _untied(sample: Sample) -> Sample:
    """Spread tied values over their rounding interval; otherwise whole degrees alone would fail the test."""
    values = sample.values.copy()
    for record in values:
        distinct, counts = np.unique(record[~np.isnan(record)], return_counts=True)
        if distinct.size > 1:
            step = np.diff(distinct).min()
            for value, count in zip(distinct[counts > 1], counts[counts > 1], strict=True):
                record[record == value] += step * ((np.arange(count) + 0.5) / count - 0.5)
    return Sample(values, sample.sites, sample.years, sample.units, sample.minima, sample.crs)


def _anderson_darling(ordered: np.ndarray) -> np.ndarray:
    n, p = ordered.shape[-1], np.clip(ordered, 1e-12, 1 - 1e-12)
    return -n - ((2 * np.arange(n) + 1) * (np.log(p) + np.log1p(-p[..., ::-1]))).mean(axis=-1)


# The statistic's law hardly depends on the length of the record, so one length serves for all.
@lru_cache(maxsize=1)
def _null_when_known() -> np.ndarray:
    return _anderson_darling(np.sort(np.random.default_rng(0).random((10_000, 40))))


@lru_cache(maxsize=16)
def _null_when_fitted(shape: float) -> np.ndarray:
    statistics = []
    for record in reduced_variate(np.sort(np.random.default_rng(0).gumbel(size=(500, 40))), shape):
        transformed = transform(record, *fit_station(record).parameters)
        assert transformed is not None
        statistics.append(_anderson_darling(np.exp(-np.exp(-transformed.u))))
    return np.array(statistics)


def _reason(probability: np.ndarray, outside: np.ndarray, minima: bool) -> str:
    if outside.size:
        return f"The value of {outside[0]} is impossible under the margins."
    shift = (probability.mean() - 0.5) * np.sqrt(12 * probability.size)
    if abs(shift) > 2:
        return f"The record runs {'higher' if (shift > 0) != minima else 'lower'} than the margins."
    excess = (probability.var() - 1 / 12) * np.sqrt(180 * probability.size)
    if abs(excess) > 2:
        return f"The record varies {'more' if excess > 0 else 'less'} than the margins allow."
    return "The record's distribution has another shape than the margins."
