"""Correlation families, each as 1 − ρ(t) at t = distance / range, which keeps its digits where ρ is near 1."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, kve

from condsim.core.checks import Floats
from condsim.core.errors import InputError
from condsim.models.base import DEFAULT_CORRELATION, Model
from condsim.models.parameters import Parameter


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
    title: str
    variogram: Callable[[Floats, float], Floats]
    smoothest: float
    search: tuple[float, float]


CORRELATIONS = {
    DEFAULT_CORRELATION: Family("Powered exponential", powered_exponential, 2.0, (0.05, 1.99)),
    "matern": Family("Matérn", matern, 20.0, (0.025, 10.0)),
    "cauchy": Family("Cauchy", cauchy, 100.0, (0.01, 20.0)),
}


@dataclass(frozen=True)
class CorrelatedModel(Model):
    """A model on a standard Gaussian field with the correlation ρ(h) = (1 − nugget) ρ₀(h / range)."""

    correlations = CORRELATIONS
    _: KW_ONLY
    correlation: str = DEFAULT_CORRELATION

    @classmethod
    def declared(cls, correlation: str = DEFAULT_CORRELATION) -> dict[str, Parameter]:
        if not isinstance(correlation, str) or correlation not in CORRELATIONS:
            raise InputError(f"Unknown correlation {correlation!r}. Choose from {', '.join(CORRELATIONS)}.")
        family = CORRELATIONS[correlation]
        changes: dict[str, dict] = {
            "smooth": {
                "bounds": (0.0, family.smoothest),
                "reaches": (family.smoothest,),
                "search": family.search,
            },
            "nugget": {"bounds": (0.0, 1.0), "search": (0.0, 0.99)},
        }
        return {
            name: replace(p, **changes[name]) if name in changes else p
            for name, p in super().declared().items()
        }

    @property
    def parameters(self) -> dict[str, Parameter]:
        return self.declared(self.correlation)

    @property
    def label(self) -> str:
        usual = self.correlation == DEFAULT_CORRELATION
        return self.title if usual else f"{self.title}, {CORRELATIONS[self.correlation].title}"

    def variogram(self, h: Floats) -> Floats:
        smooth_part = CORRELATIONS[self.correlation].variogram(h / self.range, self.smooth)
        return self.nugget + (1 - self.nugget) * smooth_part
