"""The standard normal law, for kernels."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri_exp

from condsim.core.checks import Floats
from condsim.sampling.compiled import light_routine

_LOG_SQRT_2PI = 0.5 * math.log(2 * math.pi)
# Each try of the samplers below succeeds with probability over 0.3, so that all fail has probability under 1e-39.
_TRIES = 256
# If one of several bounds is under this, the hazards past the tables' end are nothing beside its own.
_NEAR = 4.0


def _pieces(function: Callable[[Floats], Floats], start: int, end: int) -> Floats:
    """A polynomial for each sixteenth of the interval. They are good to 1e-12, and far faster than erfc and log."""
    nodes = (1 + np.polynomial.chebyshev.chebpts1(7)) / 2
    values = function((np.arange(16 * start, 16 * end) + nodes[:, None]) / 16)
    return np.ascontiguousarray(np.linalg.solve(np.vander(nodes, increasing=True), values).T, float)


# `normal_cdf` and `normal_hazard` hold from here up, to a billionth; past FAR they are as good as 1 and 0.
LEAST_TABULATED, FAR = -8.0, 9.0
_LAST = 17 - 1e-9
_CDF = _pieces(ndtr, -8, 9)
_LOG_CDF = _pieces(log_ndtr, -8, 9)
_HAZARD = _pieces(lambda u: np.exp(-u * u / 2 - _LOG_SQRT_2PI) / ndtr(u), -8, 9)
_QUANTILE = _pieces(lambda root: ndtri_exp(-(root**2) / 2), 1, 13)


@light_routine
def _evaluate(c: Floats, past_start: float) -> float:
    whole = int(16.0 * past_start)
    piece, t = np.uint64(whole), 16.0 * past_start - whole
    high = c[piece, 3] + t * (c[piece, 4] + t * (c[piece, 5] + t * c[piece, 6]))
    return c[piece, 0] + t * (c[piece, 1] + t * (c[piece, 2] + t * high))


@light_routine
def _place(u: float) -> float:
    """Where u lies in the tables; NaN stays inside them too."""
    past_start = u - LEAST_TABULATED if u > LEAST_TABULATED else 0.0
    return past_start if past_start < _LAST else _LAST


@light_routine
def normal_cdf(u: float) -> float:
    return _evaluate(_CDF, _place(u))


@light_routine
def normal_hazard(u: float) -> float:
    """Density / cdf."""
    return _evaluate(_HAZARD, _place(u))


@light_routine
def log_normal_cdf(u: float) -> float:
    return _evaluate(_LOG_CDF, _place(u)) if u > LEAST_TABULATED else _log_far_tail(u)


@light_routine
def _log_far_tail(u: float) -> float:
    if u > -35.0:
        return math.log(0.5 * math.erfc(-u * math.sqrt(0.5)))
    r = 1.0 / (u * u)
    return -0.5 * u * u - _LOG_SQRT_2PI - math.log(-u) + math.log1p(r * (-1 + r * (3 - 15 * r)))


@light_routine
def log_normal_pdf(u: float) -> float:
    return -0.5 * u * u - _LOG_SQRT_2PI


@light_routine
def to_hazards(values: Floats, scale: Floats, count: int) -> tuple[float, float]:
    """Turn standardised bounds into the hazards of laws with these scales; an infinite bound has none.

    They come in a unit that keeps them finite. Returns its logarithm, and their sum.
    """
    least, total = np.inf, 0.0
    for j in range(count):
        least = min(least, values[j])
    if LEAST_TABULATED < least < _NEAR:
        for j in range(count):
            values[j] = normal_hazard(values[j]) / scale[j] if values[j] < FAR else 0.0
            total += values[j]
        return 0.0, total
    log_unit = log_normal_pdf(least) - log_normal_cdf(least)
    for j in range(count):
        log_hazard = log_normal_pdf(values[j]) - log_normal_cdf(values[j])
        values[j] = math.exp(log_hazard - log_unit) / scale[j] if log_hazard > log_unit - 40.0 else 0.0
        total += values[j]
    return log_unit, total


@light_routine
def normal_quantile(p: float) -> float:
    """Chances nearer than 1e-36 to 0 or 1 count as that."""
    tail = min(p, 1.0 - p)
    below = _evaluate(_QUANTILE, math.sqrt(-2.0 * math.log(tail if tail > 1e-36 else 1e-36)) - 1.0)
    return below if p < 0.5 else -below


@light_routine
def normal_below(bound: float, rng: np.random.Generator) -> float:
    """A standard normal value below `bound`; in the tail, by Robert's (1995) exponential rejection."""
    if bound > -0.3:
        for _ in range(_TRIES):
            value = rng.standard_normal()
            if value < bound:
                return value
    else:
        rate = 0.5 * (math.sqrt(bound * bound + 4.0) - bound)
        for _ in range(_TRIES):
            excess = rng.standard_exponential()
            if 2.0 * rng.standard_exponential() > ((excess - 1.0) / rate) ** 2:
                return bound - excess / rate
    return bound


@light_routine
def normal_between(low: float, high: float, rng: np.random.Generator) -> float:
    """A standard normal value between the bounds."""
    sign = -1.0 if low + high > 0 else 1.0
    low, high = min(sign * low, sign * high), max(sign * low, sign * high)
    nearest = min(high, 0.0)
    narrow = (high - low) * max(1.0, -nearest) < 1.5
    for _ in range(_TRIES):
        value = low + (high - low) * rng.random() if narrow else normal_below(high, rng)
        if (
            2.0 * rng.standard_exponential() > (value - nearest) * (value + nearest)
            if narrow
            else value > low
        ):
            return sign * value
    return sign * high
