"""Correlation families, each as 1 − ρ(t) at t = distance / range, which keeps its digits where ρ is near 1."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, kve

from condsim.core.checks import Floats


def powered_exponential(t: Floats, smooth: float) -> Floats:
    """ρ = exp(−t^smooth)."""
    return -np.expm1(-(t**smooth))


def matern(t: Floats, smooth: float) -> Floats:
    """ρ = 2^(1 − smooth) t^smooth K_smooth(t) / Γ(smooth)."""
    t = np.clip(t, 1e-300, 1e8)
    log_rho = (1 - smooth) * np.log(2) - gammaln(smooth) + smooth * np.log(t) + np.log(kve(smooth, t)) - t
    return -np.expm1(np.minimum(log_rho, 0.0))


def cauchy(t: Floats, smooth: float) -> Floats:
    """ρ = (1 + t²)^−smooth."""
    return -np.expm1(-smooth * np.log1p(t * t))


class Family(NamedTuple):
    variogram: Callable[[Floats, float], Floats]
    smoothest: float


CORRELATIONS = {
    "powered-exponential": Family(powered_exponential, 2.0),
    "matern": Family(matern, 20.0),
    "cauchy": Family(cauchy, 100.0),
}
