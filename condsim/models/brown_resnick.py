"""The Brown–Resnick model (Kabluchko, Schlather and de Haan 2009)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from condsim.core.checks import Floats
from condsim.models import laws
from condsim.models.base import Model


@dataclass(frozen=True)
class BrownResnick(Model):
    """Storms exp{W − γ}, where W has the semivariogram γ(h) = nugget + (h / range)^smooth.

    θ(h) = 2Φ(√(γ(h) / 2)). `smooth` stays below 2, where W would be a plane and no intensity exists.
    """

    name = "brown-resnick"

    def bounds(self) -> dict[str, tuple[float, float]]:
        return {**super().bounds(), "smooth": (0.0, 2.0)}

    @property
    def nu(self) -> float:
        return laws.LOG_NORMAL

    def variogram(self, h: Floats) -> Floats:
        return self.nugget + (h / self.range) ** self.smooth

    def _coefficient(self, gamma: Floats) -> Floats:
        return 2 * ndtr(np.sqrt(gamma / 2))
