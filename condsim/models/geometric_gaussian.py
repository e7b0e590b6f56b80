"""The geometric Gaussian model (Davison, Padoan and Ribatet 2012)."""

from dataclasses import dataclass
from typing import Annotated

from condsim.core.checks import Floats
from condsim.models.correlations import CorrelatedModel
from condsim.models.parameters import Parameter

VARIANCE = Parameter(
    "Variance",
    "The geometric Gaussian model's variance: a larger one loosens the link between distant places.",
    search=(0.02, 100.0),
    starts=(4.0, 10.0, 1.5),
    advice=("The stations look fully dependent.", "Brown–Resnick is the limit of a large variance; use it."),
)


@dataclass(frozen=True)
class GeometricGaussian(CorrelatedModel):
    """Storms exp{σε − σ²/2}, where ε is standard Gaussian with correlation ρ and σ² is the `variance`.

    The semivariogram is γ(h) = variance · (1 − ρ(h)), and θ(h) = 2Φ(√(γ(h) / 2)). `range`, `smooth`,
    `nugget` and `correlation` give ρ as in `ExtremalT`.

    Args:
        variance: Above 0. It sets θ between distant places.

    Examples:
        >>> condsim.GeometricGaussian(range=40, smooth=1, variance=4).extremal_coefficient([10, 1e4]).round(2)
        array([1.49, 1.84])
    """

    name = "geometric-gaussian"
    title = "Geometric Gaussian"
    summary = "Like Brown–Resnick nearby, but distant places keep a link, which the variance sets."
    variance: Annotated[float, VARIANCE]

    def variogram(self, h: Floats) -> Floats:
        return self.variance * super().variogram(h)
