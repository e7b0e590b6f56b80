"""The extremal-t model (Opitz 2013) and Schlather's (2002), its case of one degree of freedom."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from scipy.special import stdtr

from condsim.core.checks import Floats
from condsim.core.errors import InputError
from condsim.models.base import Model
from condsim.models.correlations import CORRELATIONS


@dataclass(frozen=True)
class ExtremalT(Model):
    """Storms max(ε, 0)^dof, where ε is standard Gaussian with correlation ρ(h) = (1 − nugget) ρ₀(h / range).

    ρ₀ is "powered-exponential", "matern" or "cauchy". θ(h) = 2 T_{dof+1}(√{(dof + 1)(1 − ρ) / (1 + ρ)}).
    """

    name = "extremal-t"
    dof: float
    _: KW_ONLY
    correlation: str = "powered-exponential"

    def __post_init__(self) -> None:
        if not isinstance(self.correlation, str) or self.correlation not in CORRELATIONS:
            raise InputError(
                f"Unknown correlation {self.correlation!r}. Choose from {', '.join(CORRELATIONS)}."
            )
        super().__post_init__()

    def bounds(self) -> dict[str, tuple[float, float]]:
        smooth = (0.0, CORRELATIONS[self.correlation].smoothest)
        # Below 0.1 degrees of freedom, z^(1/dof) overflows for ordinary values.
        return {**super().bounds(), "smooth": smooth, "nugget": (0.0, 1.0), "dof": (0.1, np.inf)}

    def _reached_bounds(self) -> dict[str, float]:
        return {**super()._reached_bounds(), "smooth": self.bounds()["smooth"][1], "dof": 0.1}

    @property
    def nu(self) -> float:
        return self.dof

    def variogram(self, h: Floats) -> Floats:
        smooth_part = CORRELATIONS[self.correlation].variogram(h / self.range, self.smooth)
        return self.nugget + (1 - self.nugget) * smooth_part

    def _coefficient(self, gamma: Floats) -> Floats:
        return 2 * stdtr(self.dof + 1, np.sqrt((self.dof + 1) * gamma / (2 - gamma)))


@dataclass(frozen=True)
class Schlather(ExtremalT):
    """Extremal-t with one degree of freedom: θ(h) = 1 + √{(1 − ρ(h)) / 2}, which never passes 1.707."""

    name = "schlather"
    dof: float = field(default=1.0, init=False, repr=False)

    def bounds(self) -> dict[str, tuple[float, float]]:
        return {name: interval for name, interval in super().bounds().items() if name != "dof"}

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in super().to_dict().items() if name != "dof"}
