"""Estimates from one number per draw, each with its Monte Carlo standard error."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from condsim.core.checks import Floats


class Estimate(NamedTuple):
    value: float
    error: float  # Monte Carlo standard error; NaN from fewer than two draws


def effective_draws(series: ArrayLike, chain: ArrayLike | None = None) -> float:
    """How many independent draws `series` is worth, at most its length.

    Successive draws of one chain may resemble each other. Their autocorrelations, taken about the
    overall mean so that chains which disagree count for little, are summed in pairs while the pairs
    stay positive (Geyer's initial positive sequence). Without `chain` the draws are independent.
    """
    values = np.asarray(series, dtype=float)
    if chain is None or np.ptp(values) == 0:
        return float(len(values))
    chain = np.asarray(chain)
    centred = values - values.mean()
    covariance = np.zeros(len(values) + 1)
    for label in np.unique(chain):
        own = centred[chain == label]
        covariance[: len(own)] += np.fft.irfft(np.abs(np.fft.rfft(own, 2 * len(own))) ** 2)[: len(own)]
    pairs = (covariance[0:-1:2] + covariance[1::2]) / covariance[0]
    positive = pairs[np.logical_and.accumulate(pairs > 0)]
    return len(values) / max(1.0, 2 * float(positive.sum()) - 1)


def estimate_mean(series: ArrayLike, chain: ArrayLike | None = None) -> Estimate:
    """The mean of the series; of true and false values, the probability."""
    values = np.asarray(series, dtype=float)
    if len(values) < 2:
        return Estimate(float(values.mean()), np.nan)
    return Estimate(float(values.mean()), float(values.std(ddof=1) / np.sqrt(effective_draws(values, chain))))


def estimate_quantile(series: ArrayLike, level: float, chain: ArrayLike | None = None) -> Estimate:
    """A quantile of the series."""
    values = np.asarray(series, dtype=float)
    quantile = float(np.quantile(values, level))
    if len(values) < 2:
        return Estimate(quantile, np.nan)
    draws = effective_draws(values <= quantile, chain)
    return Estimate(
        quantile, float(quantile_errors(partial(np.quantile, values), np.array([level]), draws)[0])
    )


def share_error(share: Any, draws: float) -> Any:
    """The standard error of a share of so many effective draws."""
    return (share * (1 - share) / draws) ** 0.5


def quantile_errors(quantiles: Callable[[Floats], Floats], levels: Floats, draws: float) -> Floats:
    """Each level's binomial error times the slope of `quantiles`, which puts the levels first."""
    step = share_error(levels, draws)
    low, high = np.clip(levels - 2 * step, 0, 1), np.clip(levels + 2 * step, 0, 1)
    below, above = np.split(quantiles(np.concatenate([low, high])), 2)
    return ((above - below).T * step / np.maximum(high - low, 1e-300)).T
