"""The extremal-t model (Opitz 2013) and Schlather's (2002), its case of one degree of freedom."""

from dataclasses import dataclass, field
from math import inf
from typing import Annotated

from condsim.models.correlations import CorrelatedModel
from condsim.models.parameters import Parameter

DOF = Parameter(
    "Degrees of freedom",
    "Extremal-t's degrees of freedom: more of them loosen the link between distant places.",
    bounds=(0.1, inf),  # below it, z^(1/dof) overflows for ordinary values
    reaches=(0.1,),
    search=(0.2, 50.0),
    starts=(3.0, 8.0, 1.0),
    advice=("Try Schlather.", "Brown–Resnick is the limit of many degrees of freedom; use it."),
)


@dataclass(frozen=True)
class ExtremalT(CorrelatedModel):
    """Storms max(ε, 0)^dof, where ε is standard Gaussian with correlation ρ(h) = (1 − nugget) ρ₀(h / range).

    θ(h) = 2 T_{dof+1}(√{(dof + 1)(1 − ρ) / (1 + ρ)}). See `Model` for `ratio` and `angle`.

    Args:
        range: In km.
        smooth: Above 0, and at most 2, 20 or 100 for the three correlations.
        dof: Degrees of freedom, 0.1 or more.
        nugget: From 0 to below 1.
        correlation: ρ₀: "powered-exponential", "matern" or "cauchy".

    Examples:
        >>> condsim.ExtremalT(100, 1, dof=3, correlation="matern").extremal_coefficient([10, 1e4]).round(2)
        array([1.13, 1.88])
    """

    name = "extremal-t"
    title = "Extremal-t"
    summary = (
        "Between Schlather and Brown–Resnick: the degrees of freedom set the link between distant places."
    )
    dof: Annotated[float, DOF]

    @property
    def nu(self) -> float:
        return self.dof


@dataclass(frozen=True)
class Schlather(ExtremalT):
    """`ExtremalT` with one degree of freedom, and its other arguments: θ(h) = 1 + √{(1 − ρ(h)) / 2}.

    Examples:
        >>> condsim.Schlather(range=260, smooth=0.52).extremal_coefficient([10, 1e6]).round(3)
        array([1.29 , 1.707])
    """

    name = "schlather"
    title = "Schlather"
    summary = "Places stay linked however far apart. It suits heat waves in a small region."
    dof: float = field(default=1.0, init=False, repr=False)
