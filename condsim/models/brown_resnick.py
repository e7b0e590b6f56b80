"""The Brown–Resnick model (Kabluchko, Schlather and de Haan 2009)."""

from dataclasses import dataclass

from condsim.core.checks import Floats
from condsim.models.base import Model


@dataclass(frozen=True)
class BrownResnick(Model):
    """Storms exp{W − γ}, where W has the semivariogram γ(h) = nugget + (h / range)^smooth.

    θ(h) = 2Φ(√(γ(h) / 2)). See `Model` for `ratio` and `angle`.

    Args:
        range: In km.
        smooth: Above 0 and below 2, where W would be a plane and no intensity exists.
        nugget: 0 or more.

    Examples:
        >>> condsim.BrownResnick(range=38, smooth=0.69).extremal_coefficient([10, 100]).round(2)
        array([1.34, 1.68])
    """

    name = "brown-resnick"
    title = "Brown–Resnick"
    summary = "Places far apart have unrelated extremes. The usual choice for rainfall."

    def variogram(self, h: Floats) -> Floats:
        return self.nugget + (h / self.range) ** self.smooth
